"""Times as ratios to the first release's, taken in turn in one run: `speed.py [PART...]`.

The parts are projections, commands, main_job, first_run and orsa. The release is checked out from
this repository's history, and runs on the same libraries. Keep the machine otherwise idle.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from _common import check_out_release, in_turn, timed_command

import ownfunds

RELEASE = "192612d"
#: For each line that it reads, prints the paths per CPU second at real-world years, as in `run`.
PROJECTING = """
import sys, time
from ownfunds.api import common
from ownfunds.model.parallel import using_threads
if hasattr(common, "build_engine"):
    engine = common.build_engine(common.open_study(None, None))
else:
    from ownfunds.model.valuation.arithmetic import in_{arithmetic} as rounded
    engine = rounded(common.quick_setup(None, None).engine)
with using_threads(1):
    engine = engine.with_controls()
    points = engine.real_world.draw(512, engine.stream("speed"))
    for _ in sys.stdin:
        started = time.process_time()
        engine.in_one_year(points, 64, "speed")
        print(512 * 64 / (time.process_time() - started), flush=True)
"""


def projections(sides, _):
    """In short turns, since a shared machine's speed changes from one second to the next."""

    def rate(process):
        print(file=process.stdin, flush=True)
        return float(process.stdout.readline())

    for arithmetic, target in (("single", "at least 1.6"), ("double", "")):
        command = [sys.executable, "-P", "-c", PROJECTING.format(arithmetic=arithmetic)]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        ours, theirs = (subprocess.Popen(command, env=os.environ | x, **pipes) for x in sides)
        with ours, theirs:
            in_turn(f"Paths per CPU second, {arithmetic}", rate, (ours, theirs), target, 21, ",.0f")


def run_seconds(folder, side):
    workspace = tempfile.mkdtemp(dir=folder)
    result, seconds, memory = timed_command("run", "--workspace", workspace, **side)
    print(f"    {seconds:.1f} s, {memory:.1f} GB, error {result['scr_se'] / result['scr']:.2%}")
    return seconds


def main_job(sides, folder):
    in_turn("`run`, seconds", lambda side: run_seconds(folder, side), sides, "at most 0.5", 5)


def first_run(sides, folder):
    def seconds(side):
        cache = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"), tempfile.mkdtemp(dir=folder))
        return run_seconds(folder, side | cache)

    in_turn("`run` with nothing compiled, seconds", seconds, sides, "at most 0.7")


def orsa(sides, folder):
    def seconds(side):
        result, taken, _ = timed_command(
            "orsa", "--workspace", tempfile.mkdtemp(dir=folder), **side
        )
        assert result["passed"], result
        return taken

    timed_command("value", "--paths", 256)  # compiles double precision, if need be
    in_turn("`orsa`, seconds", seconds, sides, "at most 1", 1)


def commands(sides, folder):
    ownfunds.design(kind="real-world", count=20).to_csv(folder / "points.csv", index=False)
    study = folder / "study"
    timed_command("init", study, **sides[1])
    points = pd.read_csv(study / "model_points.csv")
    predicting = "predict", folder / "points.csv", "--proxy", "example", "--out", folder / "out.csv"

    def timing(*words):
        def seconds(side):
            result, taken, _ = timed_command(*words, **side)
            assert "error" not in result, result
            return taken

        return seconds

    def after_an_edit(side):
        points["reserve"] += time.time() % 1
        points.to_csv(study / "model_points.csv", index=False)
        return timing("check", study)(side)

    in_turn("`check`, seconds", timing("check"), sides, "at most 0.5")
    in_turn("`check` after an edit, seconds", after_an_edit, sides, "at most 0.5")
    in_turn("`proxies list`, seconds", timing("proxies", "list"), sides, "at most 0.5")
    in_turn("`predict` on 20 points, seconds", timing(*predicting), sides, "at most 0.5")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        both = [{}, check_out_release(scratch / "release", RELEASE)]
        for number, each in enumerate(both):  # compiles, and leaves a proxy to list and to use
            each["OWNFUNDS_HOME"] = str(scratch / f"workspace {number}")
            timed_command("run", "--set", "budget=0.25", **each)
        for part in (projections, commands, main_job, first_run, orsa):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(both, scratch)
