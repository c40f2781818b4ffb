"""What `stress`, `explain` and `allocate` cost on the example, in standard-formula calculations.

Name some of the three to run only those. Costs are ratios of CPU time, after the set-up. The
example is grouped into 12 model points and projected for 30 years, unless `whole` is named.
"""

import sys
import tempfile
import time
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

from _common import REFERENCE, report

import ownfunds
from ownfunds.model.board.allocate.frontier import find_frontier
from ownfunds.model.board.allocate.settings import AllocateSettings
from ownfunds.model.board.allocate.trades import reallocated
from ownfunds.model.board.explain.walk import Period, calculate_route, plan_route
from ownfunds.model.board.situation import Solvency
from ownfunds.model.board.stress.pack import default_pack
from ownfunds.model.board.stress.testing import run_pack
from ownfunds.model.parallel import using_threads

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.board import from_files, three_closings

MIN_RATIO = 2.0
KEYS = {} if "whole" in sys.argv else {"grouping.points": 12, "fund.years": 30}


def controlled(study=None, overrides=None):
    situation = from_files(study, KEYS | (overrides or {}))
    return replace(situation, engine=situation.engine.with_controls())


def timed(function, *arguments):
    started = time.process_time()
    return function(*arguments), time.process_time() - started


def worst_error(pairs):
    errors = (after.since(before)["solvency_ratio_se"] for before, after in pairs)
    report("  The largest standard error of a change, in points", f"{100 * max(errors):.2f}", "0.5")


def stress(_, unit):
    today = controlled(None, {"curve.va": True, "curve.volatility_adjustment": 0.0014})
    test, seconds = timed(run_pack, today, default_pack(today), 1.0, 0.005)
    report("stress: the default pack, with its limits", f"{seconds / unit:.1f}", "at most 15")
    worst_error((test.today, outcome.solvency) for outcome in test.outcomes)
    misses = [abs(x.breach.solvency.ratio - 1) for x in test.outcomes if x.breach]
    report(
        f"  The worst miss of the {len(misses)} limits found, in points", f"{100 * max(misses):.2f}"
    )


def explain(_, unit):
    if not (REFERENCE / "data").is_dir():
        return report("explain", "skipped", "set OWNFUNDS_REFERENCE")
    with tempfile.TemporaryDirectory() as folder:
        study = ownfunds.init(Path(folder) / "study").parent
        closings, years = three_closings(study, REFERENCE, {"strict": False}, controlled)
    for (old, new), period in zip(pairwise(closings), years, strict=True):
        route, planning = timed(plan_route, old, new, Period(period))
        walk, seconds = timed(calculate_route, old, route, new)
        report("explain: a quarter", f"{(planning + seconds) / unit:.1f}", "at most 15")
        ends = [Solvency.of(x) for x in (walk.opening, *walk.stages.values(), walk.closing)]
        worst_error(pairwise(ends))
        for name, start in (
            ("Unexplained", "capital"),
            ("With experience and trading", "new_business"),
        ):
            left = ends[-1].since(Solvency.of(walk.stages[start]))
            shares = (f"{left[x] / ends[-1].scr[0]:+.2%}" for x in ("own_funds", "scr"))
            report(f"  {name}: own funds and SCR, over the SCR", " ".join(shares), "within 1%")


def allocate(today, unit):
    found, seconds = timed(find_frontier, today, AllocateSettings(), MIN_RATIO)
    report("allocate: the frontier, the best and its doubts", f"{seconds / unit:.1f}", "at most 40")
    errors = (x.solvency.levels()["solvency_ratio_se"] for x in found.points)
    report("  The largest standard error of a ratio, in points", f"{100 * max(errors):.2f}", "0.5")
    best = reallocated(today, found.best.weights, found.best.term)[0]
    again = Solvency.of(best.calculate(purpose="benchmark")).ratio
    report("  The best's ratio, on yet other paths", f"{again:.1%}", f"at least {MIN_RATIO:.0%}")
    returns = (f"{x.expected_return:.2%}" for x in (found.current, found.best))
    report("  Expected return: today, and the best", " ".join(returns))


def main():
    with using_threads(1):
        today = controlled()
        today.calculate(1 / 32)  # compiles, if need be
        _, unit = timed(today.calculate)
        report("One standard-formula calculation, CPU seconds", f"{unit:.1f}")
        jobs = (stress, explain, allocate)
        for job in [job for job in jobs if job.__name__ in sys.argv] or jobs:
            job(today, unit)


if __name__ == "__main__":
    main()
