"""What the standard formula's runs share or refine must not change what they estimate."""

from functools import partial

import numpy as np
import pytest

from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.shock import Shock
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.real_world.paths import draw_years
from ownfunds.model.standard_formula import exposure, twins
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.outer_points import OverYears
from ownfunds.model.valuation.projection import Projector

from support import funds
from support.instruments import with_instruments
from support.solvency import RULES, WORLD


def test_shocks_that_share_their_real_world_years_give_what_each_gives_alone():
    fund = with_instruments(funds.rich_fund(1))
    years = OverYears(WORLD.names, draw_years(WORLD, LANES, 2, Stream(1, "a")), np.arange(LANES))
    outlook = years.outlook(fund, slice(0, LANES))
    paths = Paths(Stream(1, "b"), np.zeros(PAIRS, int), np.arange(PAIRS))
    alone, shared = (Projector(fund, funds.ECONOMY, fund.plan(2, PolicyShock()), 2) for _ in "ab")
    alone.project(outlook, paths)
    branch = shared.branching(outlook, paths, alone.market)
    for shock in (Shock(equity=-0.4), Shock(policies=PolicyShock(1.2, 1.5, 0.01, 0.3)), Shock()):
        alone.plan = fund.plan(2, shock.policies)
        expected, found = (
            alone.project(outlook, paths, shock=shock),
            branch(alone.plan, shock, None),
        )
        for name in ("assets", "best_estimate", "nav"):
            assert found[name] == pytest.approx(expected[name], rel=1e-12)


def test_points_near_break_even_are_put_on_the_side_that_many_plain_paths_give(monkeypatch):
    fund = funds.random_fund(1)
    terms = {"profit_share": 0.9, "loading": 0.03, "guaranteed_rate": np.linspace(0.004, 0.008, 24)}
    points = funds.model_points(24, reserve=fund.reserves / 24, **terms)
    fund, row = funds.holding(fund, model_points=points), exposure.LIFE_SHOCKS.index("lapse_mass")

    def costs():
        return exposure.find_exposure(fund, funds.ECONOMY, RULES.life, 256).costs["lapse_mass"]

    refined = costs()
    monkeypatch.setattr(exposure, "CLOSE", 0.0)
    rough = costs()
    monkeypatch.setattr(twins, "STREAM", Stream(7, "truth"))
    judge = twins.Twins(fund, funds.ECONOMY, partial(exposure._by_number, RULES.life))
    _, truth, errors = judge.roughly(16_384, (np.full(24, row), np.arange(24)))
    sure, dearer = np.abs(truth) > 3 * errors, truth > 0
    assert (refined == dearer)[sure].all()
    assert (rough != dearer)[sure].any()


def test_the_calls_that_are_made_again_are_those_where_a_wrong_one_loses_most(monkeypatch):
    costs, errors = np.array([[0.0, 30, -2, 0, 9], [1, 10, 4, 0, 9]])
    draws = costs + errors * np.random.default_rng(1).standard_normal((100_000, 1))
    lost = np.maximum(np.where(costs > 0, -draws, draws), 0).mean(axis=0)
    for most in (1, 2, 3, 4):
        monkeypatch.setattr(exposure, "MOST_DOUBTFUL", most)
        chosen = np.flatnonzero(exposure._most_at_stake(costs, errors))
        assert set(chosen) == set(np.argsort(-lost)[:most])
