"""Single precision against double, on the same paths."""

from dataclasses import replace

import numpy as np
import pytest

from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.esg.generator.credit import Credit
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.esg.generator.settings import EsgSettings
from ownfunds.model.parallel import using_threads
from ownfunds.model.real_world.settings import RealWorldSettings
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.arithmetic import in_single, in_single_if_safe
from ownfunds.model.valuation.engine import Engine

from support import funds

WORLD = RealWorldSettings().build()
POINTS = WORLD.draw(8, Stream(1, "points"))
RULE = """
def target_rate(guaranteed_rate, expected_rate):
    return expected_rate + (0.01 if guaranteed_rate {} else 0)
"""


def engine_of(fund, **esg):
    return Engine(fund, Economy.from_settings(EsgSettings(**esg)), WORLD, 1)


@pytest.mark.parametrize(
    ("fund", "esg"),
    [
        (funds.random_fund(1, years=50), {}),
        (funds.random_fund(2, funds.NEGATIVE, cover=0.9), {"rates_model": "g2"}),
        (funds.rich_fund(3), {"rates_model": "lmm"}),
        (funds.rich_fund(4), {"credit": Credit(True, 0.004, 0.015)}),
        (funds.with_rules(funds.rich_fund(5), RULE.format("> 0.02")), {}),
    ],
)
def test_the_gap_is_under_a_hundredth_of_the_noise(fund, esg):
    engine = engine_of(fund, **esg)
    double, single = (x.in_one_year(POINTS, 1024, "a") for x in (engine, in_single_if_safe(engine)))
    for name in ("nav", "best_estimate", "tax"):
        gaps = np.abs(single.mean[name] - double.mean[name])
        assert 0 < (gaps / double.error[name]).max() < 0.01


@pytest.mark.parametrize("size", [1e-6, 1e9])
def test_it_holds_in_any_unit_and_once_everyone_has_left(size):
    points = funds.model_points(reserve=1e6 * size, guaranteed_rate=0.01)
    fund = funds.cash_fund(points, 1.2e6 * size, funds.RISING, 0.1, ppb=(1e4 * size,))
    for shock in (PolicyShock(), PolicyShock(mass_lapse=1.0)):
        projector, _, single = funds.project(replace(fund, single=True), shock=shock)
        double = funds.project(fund, shock=shock)[2]
        assert single["nav"] == pytest.approx(double["nav"], abs=1e-5 * fund.assets)
        assert np.isfinite(projector.controls).all()


def test_a_rule_that_rounding_would_turn_keeps_the_engine_in_double():
    points = funds.model_points(guaranteed_rate=0.03)
    fund = funds.holding(funds.random_fund(1, cover=2.0), model_points=points)
    exact, plain = (
        in_single_if_safe(engine_of(funds.with_rules(fund, RULE.format(test))))
        for test in ("+ 1e-12 > 0.03", "> 0.02")
    )
    assert (exact.fund.single, plain.fund.single) == (False, True)


def test_it_depends_neither_on_threads_nor_on_the_other_points():
    engine = in_single(engine_of(funds.rich_fund(1))).with_controls()
    found = []
    for threads in (1, 3):
        with using_threads(threads):
            found.append(engine.in_one_year(POINTS, 1500, "a").mean["nav"])
    alone = engine.in_one_year(POINTS[5:6], 1500, "a", np.array([6])).mean["nav"]
    assert found[0].tolist() == found[1].tolist()
    assert alone[0] == found[0][5]
