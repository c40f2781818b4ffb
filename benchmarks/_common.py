"""What the benchmarks share. Each prints its figures beside their targets."""

import json
import os
import subprocess
import sys
import tarfile
import time
from io import BytesIO
from pathlib import Path

import numpy as np
import psutil

ROOT = Path(__file__).parents[1]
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


def check_out_release(folder, commit):
    """The environment in which `ownfunds` is that commit of this repository."""
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    with tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder / "files", filter="data")
    package = (folder / "files/app").rename(folder / "ownfunds")
    for layer in ("flows", "tasks", "data_contracts", "model"):
        (folder / "files" / layer).rename(package / layer)
    subprocess.run([sys.executable, "-m", "compileall", "-q", package], check=True)
    return {"PYTHONPATH": str(folder)}


def in_turn(name, measure, sides, target, rounds=3, form=".1f"):
    """The median of each side's figures, and of their ratio round by round."""
    ours, theirs = np.array([[measure(side) for side in sides] for _ in range(rounds)]).T
    figures = f"{np.median(ours):{form}} for {np.median(theirs):{form}}"
    report(f"{name}: {figures}", f"{np.median(ours / theirs):.2f}", target)
