"""The engine beside lifelib's savings model, and what size and instruments cost.

The parts are against_lifelib, sizes and instruments. Times are of the processor, on one thread and
in double precision.
"""

import os
import sys
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import numpy as np
from _common import report

from ownfunds.api.common import EXAMPLE, quick_setup
from ownfunds.model.parallel import using_threads

PATHS = 32_768


def seconds(work, *arguments, rounds=3):
    def once():
        started = time.process_time()
        work(*arguments)
        return time.process_time() - started

    return min(once() for _ in range(rounds))


def lifelib_rate():
    """Model point x scenario x month steps per CPU second of CashValue_ME_EX4.

    Its system time, spent mapping gigabytes of memory, is left out in its favour.
    """
    import lifelib
    import modelx

    model = modelx.read_model(Path(lifelib.__file__).parent / "libraries/savings/CashValue_ME_EX4")
    projection = model.Projection
    projection.scen_size = 10_000
    started = os.times().user
    projection.result_pv()
    taken = os.times().user - started
    steps = len(projection.model_point()) * projection.max_proj_len()
    model.close()
    return steps / taken


def against_lifelib(engine):
    steps = PATHS * len(engine.fund.portfolio.model_points) * engine.fund.rules.years
    ours, theirs = steps / seconds(engine.today, PATHS), max(lifelib_rate() for _ in range(2))
    report("Million steps per CPU second: ours, lifelib's", f"{ours / 1e6:.0f}, {theirs / 1e6:.1f}")
    report("  the ratio", f"{ours / theirs:.0f}")


def with_points(engine, count, **rules):
    """The example's rows again and again, at other ages, seniorities and sizes."""
    rng, fund = np.random.default_rng(1), engine.fund
    few, size = fund.portfolio.model_points, rng.lognormal(0, 0.8, count)
    points = few.take(np.arange(count) % len(few))
    points = replace(
        points,
        age=points.age + rng.integers(-8, 9, count),
        seniority=np.maximum(points.seniority + rng.integers(-3, 4, count), 0),
        policies=points.policies * len(few) / count,
        reserve=points.reserve * size * few.reserve.sum() / (points.reserve @ size),
    )
    portfolio = replace(fund.portfolio, model_points=points)
    return replace(
        engine, fund=replace(fund, portfolio=portfolio, rules=replace(fund.rules, **rules))
    )


def sizes(engine):
    base = seconds(engine.today, PATHS)
    report(
        "1,000 model points row by row, over 100",
        f"{seconds(with_points(engine, 1000, pooling='never').today, PATHS) / base:.1f}",
    )
    for paths in (PATHS, 10 * PATHS):
        tracemalloc.start()
        engine.today(paths)
        report(f"Memory for {paths:,} paths, MB", f"{tracemalloc.get_traced_memory()[1] / 1e6:.1f}")
        tracemalloc.stop()


def instruments(engine):
    fund, mutual = engine.fund, quick_setup(EXAMPLE / "mutual", None).engine
    points, bonds = engine.real_world.draw(256, engine.stream("benchmark")), fund.portfolio.bonds

    def holding(**parts):
        return replace(engine, fund=replace(fund, portfolio=replace(fund.portfolio, **parts)))

    kinds = np.resize(["fixed", "floating", "inflation"], len(bonds.nominal))
    cases = {
        "Floaters and linkers": holding(bonds=replace(bonds, kind=kinds)),
        "The mutual's derivatives": holding(derivatives=mutual.fund.portfolio.derivatives),
        "Credit in the run-off": replace(
            engine, source=replace(engine.source, credit=mutual.source.credit)
        ),
    }
    for name, case in cases.items():
        own, plain = (seconds(x.in_one_year, points, 64, "a", rounds=5) for x in (case, engine))
        report(f"{name}, over the plain example", f"{own / plain:.2f}")


if __name__ == "__main__":
    with using_threads(1):
        example = quick_setup(None, None).engine.with_controls()
        for part in (against_lifelib, sizes, instruments):
            if part.__name__ in sys.argv or len(sys.argv) == 1:
                part(example)
