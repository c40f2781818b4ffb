from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from ownfunds.data_contracts.rules.regulation import load_regulation, regulation_at
from ownfunds.model.alm.tables.portfolio import Holdings
from ownfunds.model.curves.shocks import CurveShock
from ownfunds.model.standard_formula.aggregation import combine
from ownfunds.model.standard_formula.calculation import (
    estimate,
    standard_error,
)
from ownfunds.model.standard_formula.exposure import find_exposure
from ownfunds.model.standard_formula.spread import credit_quality, spread_stress
from ownfunds.model.valuation.engine import Engine

from support import funds
from support.solvency import CERTAIN, RULES, WORLD, solve

NEW_RULES = load_regulation(2027)


def test_the_published_aggregations_come_out():
    market = combine({"equity": 640, "property": 235}, RULES.correlations.market_up)
    life = combine({"lapse": 214, "mortality": 16, "expense": 86}, RULES.correlations.life)
    bscr = combine({"market": market, "life": life}, RULES.correlations.basic)
    assert (market, life, bscr) == pytest.approx((831, 269, 935), abs=0.6)


def test_the_valuation_date_picks_the_rules():
    assert [regulation_at(date(2027, 1, day)).year for day in (29, 30)] == [2016, 2027]
    assert regulation_at(date(2025, 12, 31), 2027).year == 2027


@pytest.mark.parametrize(
    ("rate", "direction", "expected"),
    [
        (0.03, "up", 0.03 * 1.30 + 0.0105),
        (0.03, "down", 0.03 * 0.60 - 0.0061),
        (-0.005, "down", -0.005 * 0.60 - 0.0061),
        (-0.011, "down", -0.0125 + (0.0125 - 0.00893) * 3 / 13),
        (-0.02, "down", -0.02),
    ],
)
def test_the_2027_shocks_to_the_ten_year_rate(rate, direction, expected):
    curve = funds.flat(rate)
    logs = CurveShock(NEW_RULES.interest, direction, curve, curve)(curve.log_discounts[:, None])[
        :, 0
    ]
    assert np.expm1(-logs[10] / 10) == pytest.approx(expected)
    shift = 0.0015 if direction == "up" else -0.0015
    if rate > 0:  # below, the floor holds the long rates
        assert np.expm1(logs[149] - logs[150]) == pytest.approx(rate + shift, abs=1e-7)


@pytest.mark.parametrize(
    ("rating", "duration", "stress"),
    [("AAA", 0.2, 0.009), ("A+", 5, 0.07), ("Baa3", 7, 0.155), ("NR", 12, 0.259), ("CCC", 99, 1)],
)
def test_spread_stresses_follow_article_176(rating, duration, stress):
    steps = np.array([credit_quality(rating)])
    assert spread_stress(RULES.spread, steps, np.array([duration])) == pytest.approx(stress)


def test_a_small_fund_worked_by_hand():
    # One year, at 4%. The term assurance shares no profit: it pays 10m x q, and costs 1,000.
    # Assets: equity of both types, property, and a five-year zero-coupon bond rated BBB.
    q = funds.MORTALITY.qx[0, 60]
    points = funds.product_points(["term_assurance"], age=60, term=1, benefit=1e7, reserve=1e5)
    rules = {"years": 1, "expense_per_policy": 100.0, "tax_rate": 0.25}
    fund = funds.cash_fund(points, 0, funds.flat(0.04), 0, funds.MORTALITY, **rules)
    values = np.array([2e5, 1e5, 3e5])
    holdings = Holdings(
        np.array(["equity", "equity", "property"]), values, values, np.array([1, 2, 1])
    )
    bond = replace(funds.bonds([5e5], [0], [5], [4e5], [3e5], 1), rating=np.array(["BBB"]))
    fund = replace(fund, portfolio=replace(fund.portfolio, holdings=holdings, bonds=bond))
    needed = solve(fund, symmetric_adjustment=0.02, default=5000.0).requirement

    liability = (1e7 * q + 1000) / 1.04
    up = 4e5 * (1 - (1.04 / 1.062) ** 5) - liability * (1 - 1.04 / 1.068)
    first, second = 2e5 * 0.41, 1e5 * 0.51
    equity = np.sqrt(first**2 + second**2 + 1.5 * first * second)
    estate, spread = 3e5 * 0.25, 4e5 * 0.025 * 5 / 1.04
    cross = 0.75 * equity * estate + 0.75 * equity * spread + 0.5 * estate * spread
    market = np.sqrt(up**2 + equity**2 + estate**2 + spread**2 + 2 * cross)
    death, disaster = 0.15 * 1e7 * q / 1.04, 0.0015 * 1e7 / 1.04
    costs = 1000 * (1.1 * 1.01 - 1) / 1.04
    cross = death * disaster + death * costs + disaster * costs
    life = np.sqrt(death**2 + disaster**2 + costs**2 + 0.5 * cross)
    bscr = np.sqrt(market**2 + life**2 + 5000**2 + 0.5 * (market * life + (market + life) * 5000))
    operational = 0.0045 * liability
    margin = 0.06 / 1.04 * (np.sqrt(life**2 + 5000**2 + 0.5 * life * 5000) + operational)
    tax = 0.25 * ((1e6 - liability - margin) - (9e5 - 1e5))
    scr = bscr + operational - min(tax, 0.25 * (bscr + operational))
    linear = 0.021 * liability + 0.0007 * (1e7 - liability)

    assert estimate(needed.gross.market["total"]) == pytest.approx(market)
    assert estimate(needed.gross.life["total"]) == pytest.approx(life)
    assert estimate(needed.scr) == pytest.approx(scr)
    assert estimate(needed.own_funds) == pytest.approx(1e6 - liability - tax - margin)
    assert estimate(needed.mcr) == pytest.approx(np.clip(linear, 0.25 * scr, 0.45 * scr))


def test_each_life_shock_reaches_only_the_policies_where_it_costs():
    points = funds.product_points(
        ["euro", "euro", "term_assurance", "annuity"],
        age=70,
        guaranteed_rate=[0.05, 0, 0, 0],
        profit_share=0,
        loading=0.05,
        benefit=[0, 0, 1e7, 1e5],
        term=[0, 0, 10, 0],
    )
    fund = funds.cash_fund(points, 4e6, funds.flat(0.02), 0.05, funds.MORTALITY, years=20)
    fund = replace(fund, rules=replace(fund.rules, expense_rate=0.0))
    costs = find_exposure(fund, CERTAIN, RULES.life).costs
    assert costs["mortality"][[0, 2, 3]].tolist() == [False, True, False]
    assert costs["longevity"][[0, 2, 3]].tolist() == [True, False, True]
    assert costs["lapse_down"][[0, 2, 3]].tolist() == [True, True, False]
    assert not costs["lapse_mass"][[0, 2, 3]].any()


def test_a_mass_lapse_costs_the_future_fees():
    points = funds.product_points(["unit_linked"], loading=0.01, term=5, equity_share=0)
    needed = solve(funds.cash_fund(points, 1e5, funds.flat(0.02), years=5)).requirement
    assert estimate(needed.gross.life["lapse"]) == pytest.approx(0.4 * 1e6 * (1 - 0.99**5))


def shared_fund(bond=0.0):
    """1m that is due in two years with 90% of the yield, and nothing guaranteed beyond it."""
    fund = funds.cash_fund(funds.model_points(), 1e6 - bond, funds.flat(0.04), years=2)
    line = funds.bonds([bond], [0.04], [1], [bond], [bond]) if bond else funds.bonds()
    return replace(fund, portfolio=replace(fund.portfolio, bonds=line))


def test_a_gross_charge_holds_the_value_of_discretionary_benefits():
    # The assets are cash, so only the guaranteed million moves: 4% falls by 65%, to 1.4%.
    needed = solve(shared_fund()).requirement
    assert estimate(needed.gross.market["interest_down"]) == pytest.approx(
        1e6 / 1.014**2 - 1e6 / 1.04**2
    )
    assert estimate(needed.net.market["interest_down"]) < 6000


@pytest.mark.parametrize("name", ["default", "concentration", "currency"])
def test_discretionary_benefits_absorb_a_given_charge(name):
    # The loss cuts the first year's income, and the policyholders get 90% of that.
    needed = solve(shared_fund(bond=1e6), **{name: 1e4}).requirement
    gross, net = (
        estimate((m.market | {"default": m.default})[name]) for m in (needed.gross, needed.net)
    )
    assert gross == 1e4
    assert net == pytest.approx(0.1 * 1e4, rel=0.05)


@pytest.fixture(scope="module")
def stochastic():
    fund = funds.random_fund(1, years=12)
    controls = Engine(fund, funds.ECONOMY, WORLD, 1).with_controls().controls
    return fund, [
        solve(fund, funds.ECONOMY, seed=s, controls=controls, paths=1024) for s in range(16)
    ]


def test_discretionary_benefits_absorb_part_of_a_loss(stochastic):
    fund, (result, *_) = stochastic
    needed, equity = result.requirement, fund.portfolio.holdings.total("equity")[0]
    assert estimate(needed.gross.market["equity"]) == pytest.approx(0.39 * equity)
    assert 0 < estimate(needed.net.market["equity"]) < 0.9 * 0.39 * equity
    assert 0 < -estimate(needed.by_benefits) <= estimate(needed.discretionary)


def test_the_standard_error_is_borne_out(stochastic):
    scrs = [result.requirement.scr for result in stochastic[1]]
    stated = np.mean([standard_error(scr) for scr in scrs])
    assert np.std([estimate(scr) for scr in scrs], ddof=1) == pytest.approx(stated, rel=0.45)


def test_a_fund_that_earns_nothing_is_worth_its_surplus():
    points = funds.product_points(["unit_linked"], equity_share=0)
    fund = funds.cash_fund(points, 1e5, funds.flat(0.03), years=10, tax_rate=0.25)
    value = solve(fund).embedded_value
    assert (value.adjusted_net_assets, value.total) == pytest.approx((1e5, 1e5))
    assert (value.pvfp, value.tvog) == pytest.approx((0, 0), abs=1e-6)
