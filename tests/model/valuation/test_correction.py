"""Corrected pools give the rows' answer, however poor the pools, and their errors say how well."""

from dataclasses import replace

import numpy as np
import pytest

from ownfunds.model.alm.pooling.choice import Pooling
from ownfunds.model.compiled import PAIRS
from ownfunds.model.esg.checks.martingale import generate
from ownfunds.model.parallel import using_threads
from ownfunds.model.standard_formula import twins
from ownfunds.model.standard_formula.calculation import estimate, standard_error
from ownfunds.model.standard_formula.exposure import LIFE_SHOCKS, find_exposure
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.accounts import project_accounts
from ownfunds.model.valuation.engine import Engine
from ownfunds.model.valuation.path_sets import collect
from ownfunds.model.valuation.pool_tuning import COUNTS, LEAST_NOISE

from support import funds
from support.solvency import RULES, WORLD, solve

ROWS = funds.large_fund(1, copies=8, pooling="never")
#: So few pools that they are plainly wrong, and a correction that is plainly noisy.
POOR = funds.with_keys(ROWS, pooling="always").tuned_to(Pooling(1, 2**-6))


@pytest.fixture(scope="module")
def engine():
    """Of the rows, with control variates."""
    return Engine(ROWS, funds.ECONOMY, WORLD, 1, pilots=0.1).with_controls()


@pytest.fixture(scope="module")
def truth(engine):
    return engine.today(100_000)


def test_the_correction_removes_the_bias_of_poor_pools(engine, truth):
    pooled = replace(engine, fund=POOR, seed=2)
    found, raw = pooled.today(50_000), pooled.in_pools.today(50_000)
    error = np.hypot(found.best_estimate_se, truth.best_estimate_se)
    assert abs(found.best_estimate - truth.best_estimate) < 3 * error
    assert abs(raw.best_estimate - truth.best_estimate) > 6 * error
    assert found.best_estimate - raw.best_estimate == pytest.approx(found.pooling.difference)
    assert found.best_estimate_se == pytest.approx(
        np.hypot(raw.best_estimate_se, found.pooling.difference_se)
    )
    assert (truth.pooling, raw.pooling) == (None, None)


def test_stated_errors_cover_the_gap_to_the_rows_over_many_seeds(engine, truth):
    found = [replace(engine, fund=POOR, seed=seed).today(2048) for seed in range(40)]
    scores = [(each.nav - truth.nav) / each.nav_se for each in found]
    assert all(each.pooling for each in found)
    assert 0.7 < np.sqrt(np.mean(np.square(scores))) < 1.35


def test_values_in_a_year_are_the_rows_at_each_point(engine):
    points, pooled = WORLD.draw(64, Stream(1, "years")), replace(engine, fund=POOR)
    exact, found = engine.in_one_year(points, 1024, "a"), pooled.in_one_year(points, 1024, "b")
    errors = np.hypot(exact.error["surplus"], found.error["surplus"])
    scores = (found.mean["surplus"] - exact.mean["surplus"]) / errors
    assert abs(scores.mean()) < 3 / 8
    assert 0.7 < scores.std() < 1.3
    alone = pooled.in_one_year(points[5:6], 1024, "b", ids=np.array([6]))
    assert alone.mean["surplus"][0] == pytest.approx(found.mean["surplus"][5], rel=1e-12)


def test_a_fitted_correction_brings_many_rough_values_to_the_rows(engine):
    points, pooled = WORLD.draw(2048, Stream(1, "years")), replace(engine, fund=POOR)
    exact, raw, found = (
        each.in_one_year(points, 4, "a", smooth=True).mean["surplus"]
        for each in (engine, pooled.in_pools, pooled)
    )
    assert abs((found - exact).mean()) < 0.3 * abs((raw - exact).mean())


def test_the_number_of_threads_changes_nothing(engine):
    def valued(threads):
        with using_threads(threads):
            pooled = replace(engine, fund=POOR).with_controls()
            return pooled.today(4096), estimate(
                solve(POOR, funds.ECONOMY, paths=2048).requirement.scr
            )

    assert valued(1) == valued(2)


def test_the_pilot_splits_pools_that_leave_a_noisy_correction():
    hard = funds.large_fund(1, copies=100)
    alike = hard.portfolio.model_points.take(np.tile(np.arange(6), 200))
    easy, hard = (
        Engine(fund, funds.ECONOMY, WORLD, 1, pilots=0.1).with_controls().fund.pooling
        for fund in (funds.holding(hard, model_points=alike), hard)
    )
    assert easy == Pooling(COUNTS[0], LEAST_NOISE)
    assert hard.pools > easy.pools
    assert hard.noise > easy.noise


def test_each_charge_of_the_standard_formula_is_that_of_the_rows(engine):
    exact, found = (
        solve(fund, funds.ECONOMY, seed=seed, controls=engine.controls, paths=8192)
        for seed, fund in enumerate((ROWS, POOR))
    )
    assert exact.pooling is None
    assert abs(found.pooling.difference) > 4 * found.pooling.difference_se
    for name, losses in exact.losses.net.items():
        ours = found.losses.net[name]
        error = np.sqrt((ours.var() + losses.var()) / len(losses))
        assert abs(ours.mean() - losses.mean()) <= 3.5 * error, name
    scrs = exact.requirement.scr, found.requirement.scr
    assert abs(np.subtract(*map(estimate, scrs))) < 3 * np.hypot(*map(standard_error, scrs))


def test_life_shocks_are_judged_beside_fine_pools_however_poor_those_that_value(monkeypatch):
    monkeypatch.setattr(twins, "HOST_POOLS", 16)
    assert twins.Twins(POOR, funds.ECONOMY, None).host.pools >= 16
    exact, found = (find_exposure(x, funds.ECONOMY, RULES.life, 256) for x in (ROWS, POOR))
    same = np.array([exact.costs[name] == found.costs[name] for name in LIFE_SHOCKS])
    assert same.mean() > 0.99
    assert 0.1 < np.mean(list(exact.costs.values())) < 0.9


def test_the_projected_accounts_are_those_of_the_rows():
    exact, found = (project_accounts(x, funds.ECONOMY, 256, Stream(1, "a")) for x in (ROWS, POOR))
    assert all((found.mean[name] == line).all() for name, line in exact.mean.items())


def test_an_imported_table_values_the_rows_whatever_the_seed():
    paths, years = 8 * PAIRS, ROWS.rules.years
    blocks = generate(funds.ECONOMY, ROWS.curve, years, ROWS.terms.max(), paths, Stream(1, "a"))
    table = collect(blocks, ROWS.curve, paths)
    exact, found = (Engine(x, table, WORLD, seed) for seed, x in enumerate((ROWS, POOR)))
    assert found.today(paths) == exact.today(paths)
    assert found.fund.pool_count == 0


def test_kinds_that_are_kept_apart_do_not_use_up_the_pools():
    starved, enough = (ROWS.with_pools(x).today.opening for x in (4, ROWS.book.enough(4)))
    kinds = len(starved.reserves) + len(starved.lives)
    assert kinds > 4
    assert len(starved.reserves) <= 2 < len(enough.reserves)
    assert len(enough.reserves) + len(enough.lives) == kinds + 3
