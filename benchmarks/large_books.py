"""A real insurer's book, timed as a user would: `large_books.py [PART...]`.

The parts are insurer, hard_books, board, mutual and row_by_row. A unit is the wall time of `run` on
the example in the release before pooling, measured again before each part. Keep the machine idle.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from _books import EXAMPLE, a_quarter_later, write_book
from _common import check_out_release, in_turn, report, timed_command

RELEASE = "acaab95"
#: For each line that it reads, prints the paths per CPU second at real-world years, as in `run`.
PROJECTING = """
import sys, time
from ownfunds.api.common import quick_setup
from ownfunds.model.parallel import using_threads
from ownfunds.model.valuation.arithmetic import in_single
with using_threads(1):
    engine = in_single(quick_setup({study!r}, {keys}).engine)
    points = engine.real_world.draw({points}, engine.stream("speed"))
    engine.in_one_year(points[:1], 2, "speed")
    for _ in sys.stdin:
        started = time.process_time()
        engine.in_one_year(points, 64, "speed")
        print(len(points) * 64 / (time.process_time() - started), flush=True)
"""


class Timer:
    """Each command gets a new workspace, so that it finds nothing already computed."""

    def __init__(self, folder, release):
        self.folder, self.release = folder, release
        self.unit = self._run("run", **release)[1]
        report("The unit: the release's `run` on the example, seconds", f"{self.unit:.1f}")

    def time(self, name, target, *words):
        """The command's seconds, once they are reported."""
        result, seconds, memory = self._run(*words)
        precision = f", SCR ± {result['scr_se'] / result['scr']:.2%}" if "scr_se" in result else ""
        verdict = ", FAILED" if result.get("passed") is False else ""
        title = f"{name}: {seconds:.0f} s, {memory:.1f} GB{precision}{verdict}"
        report(title, f"{seconds / self.unit:.2f}", target and f"at most {target}")
        return seconds

    def _run(self, *words, **side):
        found = timed_command(*words, OWNFUNDS_HOME=tempfile.mkdtemp(dir=self.folder), **side)
        assert "error" not in found[0], found[0]
        return found


def insurer(timer):
    book, larger = (write_book(timer.folder / f"{n} rows", rows=n) for n in (3000, 30_000))
    for command, target in (("run", 5), ("standard-formula", 4), ("value", 2)):
        seconds = timer.time(f"`{command}`", target, command, book)
        more = timer.time("  on ten times the rows", "", command, larger)
        report("  that time over the first", f"{more / seconds:.2f}", "at most 2, in under 4 GB")
    timer.time("`standard-formula` at 0.05", 1, "standard-formula", book, "--set", "budget=0.05")


def hard_books(timer):
    for name in ("bespoke", "guarantees"):
        book = write_book(timer.folder / name, name)
        for command, target in (("run", 5), ("standard-formula", 4), ("value", 2)):
            timer.time(f"{name}, `{command}`", target, command, book)


def board(timer):
    book = write_book(timer.folder / "insurer")
    timer.time("`stress`", 25, "stress", book)
    timer.time("`explain`", 25, "explain", book, a_quarter_later(book))
    timer.time("`orsa`", 25, "orsa", book)


def mutual(timer):
    for command, target in (("run", 1.5), ("stress", 12)):
        timer.time(f"The mutual, `{command}`", target, command, EXAMPLE / "mutual")


def row_by_row(timer):
    """In short turns, since a shared machine's speed changes from one second to the next."""

    def rate(process):
        print(file=process.stdin, flush=True)
        return float(process.stdout.readline())

    def started(study, points, keys, side):
        code = PROJECTING.format(study=str(study), keys=keys, points=points)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        return subprocess.Popen([sys.executable, "-P", "-c", code], env=os.environ | side, **pipes)

    cases = (
        ("The insurer", write_book(timer.folder / "insurer"), 16, "at least 3"),
        ("The mutual", EXAMPLE / "mutual", 256, ""),
        ("The example", EXAMPLE, 512, "at least 1"),
    )
    for name, study, points, target in cases:
        ours = started(study, points, {"fund.pooling": "never"}, {})
        with ours, started(study, points, {}, timer.release) as theirs:
            in_turn(f"{name}, paths per CPU second", rate, (ours, theirs), target, 11, ",.0f")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        former = check_out_release(scratch / "release", RELEASE)
        for each in ({}, former):  # compiles, if need be
            timed_command(
                "run", "--set", "budget=0.1", "--workspace", tempfile.mkdtemp(dir=scratch), **each
            )
        timed_command("value", "--paths", 256)
        for part in (insurer, hard_books, board, mutual, row_by_row):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(Timer(scratch, former))
