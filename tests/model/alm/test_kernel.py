from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from ownfunds.model.alm.allocation import Allocation
from ownfunds.model.alm.ladder import build_ladder
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.tables.portfolio import Holdings
from ownfunds.model.alm.year.policies import dynamic_lapse_rate
from ownfunds.model.compiled import LANES
from ownfunds.model.esg.conditions import Conditions, Outlook
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.esg.generator.settings import EsgSettings
from ownfunds.model.esg.rates.hull_white import HullWhite
from ownfunds.model.real_world.risk_factors import apply_factors
from ownfunds.model.real_world.settings import RealWorldSettings
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.outer_points import InOneYear

from support import funds
from support.oracle.fund import value_path

WORLD = RealWorldSettings().build()
CERTAIN = Economy.certain(0.02)
GLIDING = Allocation(equity=0.2, sovereign=0.3, corporate=0.35, years=4, corridor=0.015)
MIX = {"3": 0.25, "20": 0.75}


@dataclass
class Years:
    """Several real-world years, then an instant move."""

    horizon: int

    def outlook(self, fund, rows):
        conditions, years = Conditions.today(fund.curve, fund.reach, LANES), []
        for year in range(self.horizon + 1):
            start = conditions.a_year_later() if year < self.horizon else conditions.unmoved()
            draws = WORLD.draw(LANES, Stream(year, "years"))
            conditions = apply_factors(start, WORLD.names, draws, fund.curve)
            years.append(conditions)
        return Outlook(tuple(years[:-1]), years[-1])


def test_the_kernel_matches_the_plain_oracle():
    one_year = InOneYear.numbered(WORLD.names, WORLD.draw(LANES, Stream(1, "points")))
    cases = [
        (funds.random_fund(1), None, 0.0),
        (funds.random_fund(2, funds.NEGATIVE), one_year, 0.0),
        (funds.random_fund(3, cover=0.6), None, 0.9),
        (funds.random_fund(4, years=30, last_credited_rate=0.04), Years(3), 0.4),
        (funds.random_fund(5), Years(0), 1.0),
        (funds.random_fund(6, allocation=GLIDING, reinvestment_mix=MIX), one_year, 0.2),
    ]
    seen = set()
    for fund, points, mass_lapse in cases:
        shock = PolicyShock(mass_lapse=mass_lapse)
        projector, outlook, totals = funds.project(fund, points=points, shock=shock)
        for lane in range(0, LANES, 17):
            expected, rules = value_path(fund, outlook, projector.market, lane, 0.02, mass_lapse)
            seen |= rules
            for name in ("nav", "best_estimate", "tax", "guaranteed"):
                assert totals[name][lane] == pytest.approx(expected[name], rel=1e-9, abs=1e-5)
    assert seen == {
        "capitalisation reserve emptied",
        "contractual share",
        "debit carried",
        "gains realised",
        "legal minimum",
        "liquidity provision",
        "margin given up",
        "oldest vintage forced out",
        "ruin",
        "tax losses capped",
    }


@settings(max_examples=60)
@given(
    seed=st.integers(0, 10_000),
    rate=st.floats(-0.03, 0.12),
    cover=st.floats(0.3, 2.0),
    mass_lapse=st.sampled_from([0.0, 0.4, 1.0]),
    volatility=st.floats(0, 0.015),
    years=st.integers(2, 60),
)
@example(seed=1, rate=-0.03, cover=0.3, mass_lapse=1.0, volatility=0.015, years=60)
def test_the_books_balance_on_every_path(seed, rate, cover, mass_lapse, volatility, years):
    fund = funds.random_fund(seed, funds.flat(rate), cover, years=years)
    esg = EsgSettings(equity_volatility=0.3, hull_white=HullWhite(0.05, volatility))
    shock = PolicyShock(mass_lapse=mass_lapse)
    projector, _, totals = funds.project(fund, Economy.from_settings(esg), shock=shock, seed=seed)

    flows = totals["best_estimate"] + totals["nav"] + totals["tax"]
    assert np.abs(flows - fund.assets - totals["gains"]).max() <= 1e-9 * fund.assets
    accounts = projector.accounts
    assert (accounts["tax"] >= 0).all()
    assert (accounts["released"] >= 0).all()
    assert (accounts["allocated"] >= accounts["owed"]).all()


def test_a_bare_guarantee_is_worth_its_discounted_flows():
    points = funds.model_points(guaranteed_rate=0.03)
    fund = funds.cash_fund(points, 1e6, funds.flat(0.01), lapse=0.1, years=20)
    years = np.arange(1, 21)
    leaving = 0.9 ** (years - 1) * np.where(years < 20, 0.1, 1.0)
    expected = 1e6 * np.sum(leaving * (1.03 / 1.01) ** years)

    totals = funds.project(fund, CERTAIN)[2]
    assert totals["best_estimate"] == pytest.approx(expected, rel=1e-12)
    assert totals["guaranteed"] == pytest.approx(expected, rel=1e-12)
    assert totals["nav"] == pytest.approx(1e6 - expected, rel=1e-10)


def test_a_year_worked_by_hand():
    # 1,200,000 earn 5%. The reserve's part is 50,000, of which the law gives 85%, plus 90% of the
    # technical profit of 6,000 - 2,000. Interest of 16,000 is already credited, so 30,100 is owed,
    # more than the contract's 24,000. The result is 60,000 + 4,000 - 16,000 - 30,100.
    points = funds.model_points(guaranteed_rate=0.01, loading=0.006, profit_share=0.8)
    fund = funds.cash_fund(points, 1.2e6, funds.flat(0.05), expense_rate=0.002, tax_rate=0.25)
    year = funds.project(fund, CERTAIN)[0].accounts[0]
    assert year["allocated"] == pytest.approx(30_100)
    assert year["tax"] == pytest.approx(0.25 * 17_900)
    assert year["dividend"] == pytest.approx(0.75 * 17_900)


def test_a_profit_set_aside_is_paid_eight_years_later():
    fund = funds.cash_fund(funds.model_points(), 1e6, funds.flat(0.03), years=12)
    accounts = funds.project(fund, CERTAIN)[0].accounts
    assert not accounts["released"][:8].any()
    assert accounts["released"][8] == pytest.approx(0.9 * 30_000)


def test_a_replay_keeps_the_discretionary_benefits():
    fund = funds.random_fund(6)
    base, _, totals = funds.project(fund)
    costly = replace(fund, rules=replace(fund.rules, expense_rate=0.01))
    replayed, free = funds.project(costly, replay=base.accounts)[2], funds.project(costly)[2]

    def discretionary(run):
        return run["best_estimate"] - run["guaranteed"]

    assert discretionary(replayed) == pytest.approx(discretionary(totals), rel=1e-9, abs=1e-6)
    assert discretionary(free).mean() < 0.99 * discretionary(totals).mean()


def test_a_shock_reaches_only_the_model_points_that_it_names():
    points = funds.model_points(2, guaranteed_rate=[0.04, 0.02])
    fund = funds.cash_fund(points, 2e6, funds.flat(0.01), years=10)
    shock = PolicyShock(mass_lapse=np.array([1.0, 0.0]))
    expected = 1e6 * (1 + (1.02 / 1.01) ** 10)
    assert funds.project(fund, CERTAIN, shock=shock)[2]["best_estimate"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("gap", "rate"), [(-0.08, 0.30), (-0.03, 0.15), (0.0, 0.0), (0.02, -0.025), (0.05, -0.05)]
)
def test_dynamic_lapses_average_the_acpr_floor_and_ceiling(gap, rate):
    rules = funds.random_fund(1).plan(0, PolicyShock()).rules.view(np.recarray)[0]
    assert dynamic_lapse_rate.py_func(gap, rules) == pytest.approx(rate)


def test_a_maturity_between_year_ends_is_split_and_keeps_its_value():
    curve = funds.flat(0.02)
    ladder = build_ladder(funds.bonds([100], [0.02], [2.25], [97], [99]), curve)
    assert ladder.nominal[0] == pytest.approx([0, 0, 0.75 * 97, 0.25 * 97])
    assert ladder.book[0] == pytest.approx([0, 0, 0.75 * 100.5, 0.25 * 100.5])  # 1.5 is accrued
    assert ladder.overall_scale == pytest.approx(0.97)
    zero_coupon = build_ladder(funds.bonds([100], [0], [7], [90], [90]), curve)
    assert zero_coupon.duration == pytest.approx([7])


def test_type_2_equity_follows_its_own_index():
    fund = funds.cash_fund(funds.model_points(), 0, funds.flat(0.02), years=2, dividend_yield=0)
    lines = Holdings(np.array(["equity"] * 2), np.array([3e5, 7e5]), np.ones(2), np.array([1, 2]))
    projector = funds.project(replace(fund, portfolio=replace(fund.portfolio, holdings=lines)))[0]
    market, year = projector.market, projector.accounts[0]
    expected = market.deflator[1] * (3e5 * market.equity[1] + 7e5 * market.other_equity[1]) - 1e6
    assert year["equity_gain"] == pytest.approx(expected, abs=1e-6)
    assert not np.allclose(market.equity[1], market.other_equity[1])
