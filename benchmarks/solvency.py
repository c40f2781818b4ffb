"""The standard formula's cost and noise; and flexing on 10,000 model points."""

import time
from dataclasses import replace

import numpy as np
from _common import report

from ownfunds.api.common import open_study, quick_setup
from ownfunds.data_contracts.rules.regulation import load_regulation
from ownfunds.model.own_funds.settings import OwnFundsSettings
from ownfunds.model.parallel import using_threads
from ownfunds.model.standard_formula import calculation as formula
from ownfunds.model.standard_formula.exposure import find_exposure

MODEL_POINTS, PATHS = 10_000, 20_000


def standard_formula(study, engine):
    started, rules = time.perf_counter(), load_regulation(2016)
    engine = engine.with_controls()
    exposure = find_exposure(engine.fund, engine.source, rules.life)
    given, settings = (engine, engine.fund.curve, rules, exposure), study.standard_formula
    scr = formula.assess(
        *given, formula.project_shocks(*given, settings, 1), settings, 1, OwnFundsSettings()
    ).requirement.scr
    report("Standard formula, seconds", f"{time.perf_counter() - started:.1f}", "at most 30")
    error = formula.standard_error(scr) / formula.estimate(scr)
    report("Its standard error over the SCR", f"{error:.2%}", "under 0.5%")


def with_many_points(fund):
    """Each of the example's rows becomes a hundred, of other ages, seniorities and sizes."""
    rng, few = np.random.default_rng(1), fund.portfolio.model_points
    points = few.take(np.arange(MODEL_POINTS) % len(few))
    size = rng.lognormal(0, 0.8, MODEL_POINTS)
    points = replace(
        points,
        age=points.age + rng.integers(-8, 9, MODEL_POINTS),
        seniority=np.maximum(points.seniority + rng.integers(-3, 4, MODEL_POINTS), 0),
        policies=points.policies * len(few) / MODEL_POINTS,
        reserve=points.reserve * size * few.reserve.sum() / (points.reserve @ size),
    )
    return replace(fund, portfolio=replace(fund.portfolio, model_points=points))


def flexing(engine):
    full, found = with_many_points(engine.fund), []
    for fund in (full, replace(full, rules=replace(full.rules, flexing=True))):
        started = time.perf_counter()
        value = replace(engine, fund=fund).today(PATHS).best_estimate
        found.append((value, time.perf_counter() - started))
    (slow, slow_seconds), (quick, quick_seconds) = found
    report(
        "Flexing 10,000 model points: times faster",
        f"{slow_seconds / quick_seconds:.0f}",
        "at least 20",
    )
    report("Its error on the best estimate", f"{quick / slow - 1:+.4%}", "within 0.1%")


def main():
    study = open_study(None, None)
    engine = quick_setup(None, None).engine
    with using_threads(None):
        engine.with_controls().today(4)  # compiles, if need be
        standard_formula(study, engine)
        flexing(engine)


if __name__ == "__main__":
    main()
