"""Pools before any correction, against the rows that they stand for."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from ownfunds.model.alm.pooling.choice import Pooling
from ownfunds.model.alm.pooling.means import Members
from ownfunds.model.alm.rules import Switches
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.partition import partition

from support import funds

STILL = replace(funds.FundRules().dynamic_lapses, least=0, most=0)
SHOCKS = [
    PolicyShock(),
    PolicyShock(mortality=1.15, catastrophe=0.0015),
    PolicyShock(lapses=1.5, mass_lapse=0.4),
]


def values(fund, source=funds.ECONOMY, shock=None):
    totals = funds.project(fund, source, shock=shock)[2]
    return np.array([totals["best_estimate"], totals["nav"]])


def savings(count, seed=1, **columns):
    """Euro rows that differ in age, seniority, term and size."""
    rng, fund = np.random.default_rng(seed), funds.random_fund(seed, dynamic_lapses=STILL)
    lives = {
        "age": rng.integers(30, 90, count),
        "seniority": rng.integers(0, 12, count),
        "term": rng.choice([0, 0, 5, 9], count),
        "policies": rng.uniform(1, 50, count),
        "reserve": fund.reserves * rng.dirichlet(np.ones(count)),
    }
    return funds.holding(fund, model_points=funds.model_points(count, **lives | columns))


@pytest.mark.parametrize("shock", SHOCKS)
def test_a_pool_of_one_euro_row_is_that_row_on_every_path(shock):
    fund = funds.rich_fund(1)
    fund = funds.holding(fund, model_points=fund.portfolio.model_points.take(np.arange(6)))
    assert values(fund.with_pools(6), shock=shock) == pytest.approx(
        values(fund, shock=shock), abs=1e-6 * fund.assets
    )


@pytest.mark.parametrize("shock", SHOCKS)
def test_one_pool_is_exact_for_rows_that_differ_only_in_their_run_off(shock):
    fund = savings(40, guaranteed_rate=0.01, loading=0.005)
    assert len(fund.with_pools(1).today.opening.reserves) == 1
    assert values(fund.with_pools(1), shock=shock) == pytest.approx(
        values(fund, shock=shock), rel=1e-9, abs=1e-3
    )


def test_a_shock_may_strike_only_some_of_a_pools_rows():
    fund, struck = savings(40), np.arange(40) % 3 == 0
    shock = PolicyShock(mortality=1 + 0.15 * struck, mass_lapse=0.4 * struck)
    assert values(fund.with_pools(1), shock=shock) == pytest.approx(
        values(fund, shock=shock), rel=1e-9, abs=1e-3
    )


@pytest.mark.parametrize("shock", SHOCKS)
def test_pools_of_annuities_and_of_cover_pay_what_their_rows_do(shock):
    rng, kinds = np.random.default_rng(3), ["annuity", "term_assurance"] * 15
    is_cover = np.array(kinds) == "term_assurance"
    points = funds.product_points(
        kinds,
        age=rng.integers(45, 80, 30),
        term=rng.integers(5, 16, 30),
        benefit=rng.uniform(1, 2, 30) * np.where(is_cover, 1e5, 5e3),
        premium=2e3 * is_cover,
        reserve=np.where(is_cover, 1e3, 6e4),
        profit_share=0.0,
    )
    others = {"reversion": rng.choice([0, 0.6], 30), "deferral": rng.choice([0, 3], 30)}
    points = funds.with_clauses(points, **{name: x * ~is_cover for name, x in others.items()})
    fund = funds.cash_fund(
        points, 2e6, funds.RISING, 0.05, funds.MORTALITY, years=18, legal_minimum="none"
    )
    assert len(fund.with_pools(2).today.opening.lives) == 2
    assert values(fund.with_pools(2), shock=shock) == pytest.approx(
        values(fund, shock=shock), rel=1e-8
    )


@pytest.mark.parametrize("product", ["unit_linked", "gmdb", "gmab", "gmib", "gmwb"])
def test_pools_of_guarantees_on_units_come_closer_as_they_are_split(product):
    rng = np.random.default_rng(4)
    points = funds.product_points(
        [product] * 60,
        age=rng.integers(50, 75, 60),
        reserve=1e4,
        benefit=1e4 * rng.uniform(0.7, 1.3, 60) * (product != "unit_linked"),
        loading=rng.uniform(0.005, 0.02, 60),
        equity_share=rng.uniform(0.3, 1, 60),
        term=8 * (product in ("gmab", "gmib")),
        payout_rate=0.05 * (product in ("gmib", "gmwb")),
    )
    fund = funds.cash_fund(points, 1e5, funds.RISING, 0.04, funds.MORTALITY, years=18)
    exact = values(fund)[0]
    one, many, all_ = (np.std(values(fund.with_pools(n))[0] - exact) for n in (1, 16, 60))
    assert all_ < 1e-6 * fund.units < many < one / 3


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_pools_of_every_product_and_term_follow_the_rows_from_path_to_path(seed):
    fund = funds.large_fund(seed)
    exact, pooled = values(fund), values(fund.with_pools(32))
    assert np.abs(pooled - exact).mean() < 5e-4 * fund.assets
    assert np.corrcoef(pooled[1], exact[1])[0, 1] > 0.9995


def test_the_pools_lose_no_money():
    fund = funds.large_fund(2, switches=Switches(0.02, 0.03))
    certain = Economy.certain(0.0)
    totals = funds.project(fund.with_pools(12), certain, shock=SHOCKS[2])[2]
    paid = totals["best_estimate"] + totals["nav"] + totals["tax"]
    assert paid == pytest.approx(fund.assets, rel=1e-10)


def test_terms_that_differ_on_every_row_are_banded():
    rates = np.random.default_rng(5).uniform(0, 0.04, 400)
    fund = savings(400, guaranteed_rate=rates)
    pools = fund.book.members(12)[0]
    by_pool = [rates[fund.rows[0]][pools == pool] for pool in np.unique(pools)]
    assert len(by_pool) == 12
    assert max(map(np.ptp, by_pool)) < 0.015


def test_rows_are_told_apart_by_the_terms_that_a_studys_own_rule_reads():
    loadings = np.random.default_rng(6).choice([0.006, 0.01], 200)
    plain = savings(200, loading=loadings)
    rule = "def dynamic_lapse(loading):\n    return 0.1 if loading > 0.007 else 0.0\n"
    fund = funds.with_rules(plain, rule)
    exact = values(fund)[1]
    blind = fund.standing_on(plain.with_pools(4).today)
    assert np.abs(values(fund.with_pools(4))[1] - exact).mean() < 1e-4 * fund.assets
    assert np.abs(values(blind)[1] - exact).mean() > 1e-3 * fund.assets


def test_a_book_is_pooled_where_that_pays_or_when_the_study_says_so():
    small, large = funds.rich_fund(1), funds.large_fund(1, copies=100)
    assert (small.pooling, large.pooling) == (None, Pooling(large.book.enough(32)))
    assert funds.with_keys(large, pooling="never", flexing=True).pooling is None
    for keys in ({"pooling": "always"}, {"flexing": True}):
        assert funds.with_keys(small, **keys).pool_count == 11
    assert large.tuned_to(Pooling(512, 1.0)).pooling is None


def test_a_fund_sent_to_a_cluster_makes_the_same_pools():
    fund = funds.large_fund(1).with_pools(16)
    expected = values(fund)
    assert (values(pickle.loads(pickle.dumps(fund))) == expected).all()


def test_a_rate_that_all_rows_share_is_kept_to_its_last_digit():
    members, weights = Members(np.array([0, 0, 0, 1, 1])), np.array([0.1, 0.7, 0.3, 1.0, 3.0])
    means = members.mean(np.array([0.035, 0.035, 0.035, 0.01, 0.03]), weights)
    assert means[0] == 0.035
    assert means[1] == pytest.approx(0.025)


def test_a_partition_finds_clusters_and_never_mixes_kinds():
    rng = np.random.default_rng(7)
    cluster, kinds = rng.integers(3, size=90), np.arange(90) % 2
    traits = np.array([[0, 0], [5, 1], [1, 9]])[cluster] + rng.normal(0, 0.1, (90, 2))
    groups = partition(traits, rng.uniform(1, 2, 90), kinds, 6)
    assert sorted(np.concatenate(groups)) == list(range(90))
    assert [len({*zip(cluster[x], kinds[x], strict=True)}) for x in groups] == [1] * 6


def test_pools_are_the_same_however_their_rows_are_cut_into_batches(monkeypatch):
    whole = values(funds.large_fund(1, copies=8).with_pools(16), shock=SHOCKS[2])
    monkeypatch.setattr("ownfunds.model.alm.pooling.savings._BATCH", 5)
    cut = values(funds.large_fund(1, copies=8).with_pools(16), shock=SHOCKS[2])
    assert cut == pytest.approx(whole, rel=1e-12)
