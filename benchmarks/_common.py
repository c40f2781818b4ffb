"""What the benchmarks share. Each prints its figures beside their targets."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

REFERENCE = Path(os.environ.get("OWNFUNDS_REFERENCE", Path(__file__).parents[2] / "shared"))


def report(name, measured, target=""):
    print(f"{name:<68}{measured:>16}   {target}", flush=True)


def timed_command(*words, **environment):
    """A command's JSON, its seconds, and the peak memory of all its processes in GB."""
    started, peak = time.perf_counter(), 0
    command = [sys.executable, "-P", "-m", "ownfunds", *map(str, words), "--json"]
    process = psutil.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=os.environ | environment
    )
    while True:
        try:
            output = process.communicate(timeout=0.5)[0]
            return json.loads(output), time.perf_counter() - started, peak / 1e9
        except subprocess.TimeoutExpired:
            peak = max(peak, _memory(process))


def _memory(process):
    try:
        return sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])
    except psutil.NoSuchProcess:
        return 0
