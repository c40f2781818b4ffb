"""Each of a contract's own terms on a case worked by hand; then all of them against the oracle."""

import numpy as np
import pytest

from ownfunds.model.alm.rules import Switches
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.tables.clauses import LapseTables
from ownfunds.model.compiled import LANES
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.real_world.settings import RealWorldSettings
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.accounts import certain_accounts
from ownfunds.model.valuation.outer_points import InOneYear

from support import funds
from support.oracle.fund import value_path

CERTAIN, WORLD = Economy.certain(0.0), RealWorldSettings().build()
Q = funds.MORTALITY.qx[0]
RULES = """
def expected_rate(built_in, equity_return):
    return built_in + 0.01 * clip(equity_return, -0.1, 0.2)

def target_rate(built_in, credited_rate):
    return max(built_in, credited_rate - 0.003)

def dynamic_lapse(credited_rate, expected_rate, guaranteed_rate):
    gap = credited_rate - expected_rate
    if guaranteed_rate >= 0.02 or gap > -0.01:
        return 0
    return min(7.5 * (-0.01 - gap), 0.30)

def switch_to_units(built_in, age):
    return built_in * exp((50 - age) / 30)

def switch_to_euros(unit_return):
    return -unit_return

def equity_weight(built_in, market_rate):
    return built_in + 8 * (0.03 - market_rate)

def gains_to_realise(built_in, unrealised_gains, year):
    return built_in + (0.3 * unrealised_gains if year > 3 else -1000)

def ppb_allocation(built_in, margin):
    return built_in + 0.1 * margin

def ppb_release(wanted, opening_ppb):
    return wanted + 0.1 * opening_ppb
"""


def savings(clauses, lapse=0.0, rate=0.0, rules=None, **columns):
    """With no profit to share, so that only the clauses move the reserve."""
    points = funds.with_clauses(funds.model_points(**{"profit_share": 0.0, **columns}), **clauses)
    keys = {"years": 6, "legal_minimum": "none", **(rules or {})}
    return funds.cash_fund(points, 1e6, funds.flat(rate), lapse, **keys)


def lines(fund):
    return certain_accounts(fund, 0.0).mean


def test_a_guarantee_steps_down_and_a_gross_one_bears_the_loading():
    clauses = {"guarantee_years": 2, "later_guaranteed_rate": 0.01}
    for gross, rates in ((0, [0.03, 0.03, 0.01, 0.01]), (1, [0.024, 0.024, 0.004, 0.004])):
        fund = savings(clauses | {"gross_guarantee": gross}, guaranteed_rate=0.03, loading=0.006)
        assert lines(fund)["closing_reserves"][:4] == pytest.approx(
            1e6 * np.cumprod(np.add(1, rates))
        )


def test_commissions_and_expenses_by_row_and_on_investments():
    clauses = {"commission_rate": 0.003, "expense_per_policy": 50}
    fund = savings(clauses, rules={"investment_expense_rate": 0.001, "expense_per_policy": 20})
    year = lines(funds.holding(fund, holdings=funds.holdings(1.5e6)))
    assert year["expenses"][0] == pytest.approx(3_000 + 500 + 1_000)
    assert year["financial_result"][0] == pytest.approx(-1_000)
    assert year["technical_result"][0] == pytest.approx(-3_500)


def test_charges_on_entry_and_on_surrender_until_the_tenth_year():
    clauses = {"entry_charge": 0.02, "exit_charge": 0.05}
    year = lines(savings(clauses, lapse=0.1, seniority=9, premium=1e4))
    assert year["lapses"][:2] == pytest.approx([95_000, 0.1 * (9e5 + 0.98 * 9_000)])
    assert year["loadings"][:2] == pytest.approx([5_000 + 180, 162])


def test_premiums_stop_at_their_end_or_at_the_contract_boundary():
    assert lines(savings({"premium_years": 2}, premium=1e4))["premiums"][:3] == pytest.approx(
        [1e4, 1e4, 0]
    )
    bounded = savings({}, premium=1e4, rules={"contract_boundary": 1})
    assert lines(bounded)["premiums"][:3] == pytest.approx([1e4, 0, 0])


def test_partial_surrenders_take_savings_and_leave_the_policies():
    by_age = np.where(np.arange(60) < 51, 0.1, 0.2)[None, :, None]
    tables = LapseTables(("euro",), 0 * by_age + 0.5, by_age)
    year = lines(funds.holding(savings({}), lapse_rates=tables))
    assert year["partial_surrenders"][:2] == pytest.approx([50_000, 45_000])
    assert year["opening_policies"][:3] == pytest.approx([10, 5, 2.5])


def test_a_row_has_its_own_last_rate_and_target():
    rules = {"dynamic_lapses": funds.FundRules().dynamic_lapses, "target_rate_spread": 0.0}
    year = lines(savings({"last_credited_rate": 0.005, "target_spread": 0.01}, 0, 0.04, rules))
    assert year["lapses"][0] == pytest.approx(150_000)  # 3 points under the 3.5% expected
    assert year["wanted"][0] == pytest.approx(850_000 * 0.045)


def test_switches_move_savings_between_euros_and_units():
    clauses = {"unit_reserve": 5e5, "unit_loading": 0.01, "unit_premium_share": 0.25}
    fund = savings(clauses, 0.2, rules={"switches": Switches(0.1, 0.04)}, premium=1e4)
    year, units = lines(fund), 5e5 * 0.99 * 0.8
    assert fund.assets == pytest.approx(1.5e6)
    assert year["opening_reserves"][1] == pytest.approx(720_000 + 0.04 * units + 6_000)
    assert year["opening_units"][1] == pytest.approx(0.96 * units + 80_000 + 2_000)
    assert year["other_products_result"][0] == pytest.approx(5_000)


def annuity(clauses, rate=0.02, **columns):
    points = funds.product_points(["annuity"], age=70, benefit=1e5, **columns)
    keys = {"years": 45, "legal_minimum": "none"}
    points = funds.with_clauses(points, **clauses)
    return funds.cash_fund(points, 2e6, funds.flat(rate), 0, funds.MORTALITY, **keys)


def test_a_deferred_reversionary_annuity_is_its_expected_flows():
    own, spouse = (np.cumprod(1 - np.r_[Q[age:], np.ones(20)])[:45] for age in (70, 66))
    flows = 1e5 * (own + 0.6 * (1 - own) * spouse) * (np.arange(45) >= 5)
    value = flows @ 1.02 ** -np.arange(1.0, 46)
    clauses = {"deferral": 5, "reversion": 0.6, "spouse_age_gap": -4}
    year = lines(annuity(clauses, reserve=value, guaranteed_rate=0.02))
    assert year["protection_net_flows"] == pytest.approx(flows)
    assert year["other_products_result"] == pytest.approx(-0.02 * year["opening_other_provisions"])


def test_a_revalued_annuity_rises_by_its_share_of_the_yield_beyond_its_rate():
    terms = {"guaranteed_rate": 0.01, "profit_share": 0.9, "loading": 0.005}
    fund = annuity({"revalued": 1}, 0.04, **terms)
    expected = 1e5 * np.cumprod(1 - Q[70:75]) * 1.021 ** np.arange(5)
    assert lines(fund)["protection_net_flows"][:5] == pytest.approx(expected)
    level = funds.project(annuity({}, 0.04, **terms), CERTAIN)[2]["best_estimate"]
    assert funds.project(fund, CERTAIN)[2]["guaranteed"] == pytest.approx(level)


def test_the_ppb_stays_in_its_corridor():
    keys = {"ppb": (5e4,), "ppb_floor": 0.02, "ppb_ceiling": 0.03}
    assert lines(savings({}, rules=keys))["released_from_ppb"][0] == pytest.approx(20_000)
    eager = savings({"target_spread": 0.1}, rules=keys)
    assert lines(eager)["released_from_ppb"][0] == pytest.approx(30_000)


@pytest.mark.parametrize(("order", "left"), [("oldest_first", 0), ("year_first", 1e4)])
def test_paying_from_the_oldest_vintage_renews_the_ppb(order, left):
    # The year's share of 27,000 just pays the target.
    keys = {"ppb": (1e4,) + (0,) * 6, "ppb_order": order, "last_expected_rate": 0.027}
    keys |= {"expected_rate_memory": 1.0}
    fund = savings({"target_spread": 0.0}, 0, 0.03, keys, profit_share=0.9)
    assert lines(fund)["expiring_ppb"][1] == pytest.approx(left)


@pytest.mark.parametrize("seed", range(8))
def test_the_oracle_and_the_identity_hold_with_everything_on(seed):
    horizon, ruled, mass_lapse = seed % 2, seed // 2 % 2, 0.4 * (seed // 4)
    rate, cover = np.random.default_rng(seed).uniform([-0.01, 0.8], [0.06, 2.0])
    fund = funds.rich_fund(seed, funds.flat(rate), cover)
    fund = funds.with_rules(fund, RULES) if ruled else fund
    draws = WORLD.draw(LANES, Stream(seed, "points"))
    points = InOneYear.numbered(WORLD.names, draws) if horizon else None
    shock = PolicyShock(mass_lapse=mass_lapse)
    projector, outlook, totals = funds.project(fund, points=points, shock=shock, seed=seed)
    for lane in (3, 200):
        expected, _ = value_path(fund, outlook, projector.market, lane, 0.02, mass_lapse)
        for name in ("nav", "best_estimate", "tax", "guaranteed"):
            assert totals[name][lane] == pytest.approx(expected[name], rel=1e-9, abs=1e-5)
    flows = totals["best_estimate"] + totals["nav"] + totals["tax"] - totals["gains"]
    gap = flows - totals["assets"]
    assert np.abs(gap - projector.reach_horizon(outlook)).max() <= 1e-9 * fund.assets


def test_the_rows_values_add_up_to_the_best_estimate_with_everything_on():
    fund = funds.rich_fund(4, investment_expense_rate=0.0)
    projector, _, totals = funds.project(fund, shock=PolicyShock(mass_lapse=0.3))
    last, deflator, state = projector.accounts[-1], projector.market.deflator[-1], projector.state
    shared = last["final_bonus"] + last["opening_ppb"] + last["allocated"] - last["released"]
    rows = state.details["value"].sum(axis=0) + state.contracts["value"].sum(axis=0)
    assert rows + deflator * shared == pytest.approx(totals["best_estimate"], rel=1e-10)
