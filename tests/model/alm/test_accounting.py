"""Each rule of law and tax, on a case worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.tables.mortality import MortalityTable
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.generator.economy import Economy

from support import funds

CERTAIN = Economy.certain(0.0)


def accounts(fund, shock=None):
    table = funds.project(fund, CERTAIN, shock=shock)[0].accounts
    return {name: table[name][..., 0] for name in table.dtype.names}


def forwards(*rates):
    """A curve with these one-year rates, the last of them for ever."""
    growth = np.cumprod(1 + np.r_[rates, np.full(150 - len(rates), rates[-1])])
    return Curve.from_spot(growth ** (1 / funds.YEARS) - 1)


def test_a_mass_lapse_is_paid_at_once_from_assets_sold_at_once():
    # 400,000 leave. A third of the equity is sold for them, at a gain of 100,000. Those who stay
    # pay a loading of 1% on 600,000, and 800,000 stay invested.
    fund = funds.cash_fund(funds.model_points(loading=0.01), 0, funds.flat(0.02), dividend_yield=0)
    fund = funds.holding(fund, holdings=funds.holdings(equity=(1.2e6, 9e5)))
    year = accounts(
        replace(fund, rules=replace(fund.rules, realisable_gains=0)), PolicyShock(mass_lapse=0.4)
    )
    assert year["mass_lapse"][:2] == pytest.approx([4e5, 0])
    assert year["opening_assets"][0] == pytest.approx(8e5)
    assert year["loadings"][0] == pytest.approx(6_000)
    assert year["income"][0] == pytest.approx(1e5)


def test_a_debit_of_the_legal_account_is_carried_to_the_next_year():
    # Year 1: 85% of -20,000 is a debit of 17,000. Year 2: 85% of 30,000, less that debit.
    points = funds.model_points(profit_share=0.0)
    year = accounts(funds.cash_fund(points, 1e6, forwards(-0.02, 0.03)))
    assert year["allocated"][:2] == pytest.approx([0, 25_500 - 17_000])


def test_guarantees_that_the_income_does_not_cover_are_not_a_debit():
    points = funds.model_points(profit_share=0.0, guaranteed_rate=0.02)
    year = accounts(funds.cash_fund(points, 1e6, forwards(0.01, 0.04)))
    assert year["allocated"][:2] == pytest.approx([0, 1.02e6 * (0.85 * 0.04 - 0.02)])


def test_annuities_share_the_financial_result_beyond_their_technical_interest():
    provision = 1e5 * (1 - 1.01**-10) / 0.01
    terms = {"benefit": 1e5, "reserve": provision, "guaranteed_rate": 0.01, "term": 10}
    fund = funds.cash_fund(funds.product_points(["annuity"], **terms), 2e6, funds.flat(0.04))
    assert accounts(fund)["allocated"][0] == pytest.approx(provision * (0.85 * 0.04 - 0.01))
    apart = replace(fund, rules=replace(fund.rules, legal_minimum="savings"))
    assert not accounts(apart)["allocated"].any()


@pytest.mark.parametrize(("death_rate", "kept"), [(0.001, 9_000), (0.008, 4_500)])
def test_term_assurance_shares_all_but_a_tenth_of_its_profit_or_some_premium(death_rate, kept):
    points = funds.product_points(["term_assurance"], benefit=1e7, premium=1e5, reserve=0, term=1)
    table = MortalityTable(np.full((1, 200), death_rate))
    fund = funds.cash_fund(points, 1e6, funds.flat(0), 0, table, term_premiums="due_now")
    assert accounts(fund)["allocated"][0] == pytest.approx(1e5 - 1e7 * death_rate - kept)


@pytest.mark.parametrize(
    ("book", "reserve", "income", "tax"),
    [
        (0.9e6, 20_000 + 0.75 * 40_000, 0, 10_000),
        (1.025e6, 20_000 - 0.75 * 10_000, 0, 0),
        (1.1e6, 0.25 * 20_000, -20_000, 0),
    ],
)
def test_the_capitalisation_reserve_moves_net_of_tax(book, reserve, income, tax):
    # 40% of a bond worth 1,000,000 is sold. The rest amortises over ten years.
    rules = {"capitalisation_reserve": 20_000, "tax_rate": 0.25, "legal_minimum": "none"}
    fund = funds.cash_fund(funds.model_points(profit_share=0.0), 0, funds.flat(0), **rules)
    fund = funds.holding(fund, bonds=funds.bonds([1e6], [0], [10], [1e6], [book]))
    year, amortised = accounts(fund, PolicyShock(mass_lapse=0.4)), 0.6 * (1e6 - book) / 10
    assert year["opening_capitalisation"][1] == pytest.approx(reserve)
    assert year["income"][0] == pytest.approx(income + amortised)
    assert year["tax"][0] == pytest.approx(tax + 0.25 * max(amortised, 0))


def test_the_capitalisation_reserve_is_released_free_of_tax():
    rules = {"capitalisation_reserve": 5e4, "tax_rate": 0.25, "years": 3}
    fund = funds.cash_fund(funds.model_points(), 1.05e6, funds.flat(0), **rules)
    assert funds.project(fund, CERTAIN)[2]["nav"] == pytest.approx(5e4)


def test_the_pre_is_not_deductible():
    # A third of the unrealised loss of 30,000 takes the whole loading of 10,000, which is taxed.
    rules = {"tax_rate": 0.25, "legal_minimum": "none", "dividend_yield": 0}
    points = funds.model_points(loading=0.01, guaranteed_rate=-0.01, profit_share=0.0)
    fund = funds.cash_fund(points, 0, funds.flat(0), **rules)
    year = accounts(funds.holding(fund, holdings=funds.holdings(equity=(1e6, 1.03e6))))
    assert year["result"][0] == pytest.approx(0, abs=1e-6)
    assert year["tax"][0] == pytest.approx(2_500)


def test_tax_losses_offset_a_million_and_half_of_the_rest():
    # A loss of 4 million, then profits of 5: 3 are offset, and then the last 1.
    points = funds.model_points(reserve=1e8, profit_share=0.0)
    fund = funds.cash_fund(points, 1e8, forwards(-0.04, 0.05), tax_rate=0.25, legal_minimum="none")
    assert accounts(fund)["tax"][:4] == pytest.approx([0, 0.5e6, 1e6, 1.25e6])


@pytest.mark.parametrize("given", [None, [np.nan], [20_000.0]])
def test_accrued_interest_is_not_earned_again(given):
    # Coupons of 40,000 fall in six and in eighteen months. Half of the first was last year's.
    bond = funds.bonds([1e6], [0.04], [1.5], [1.08e6], [1e6])
    bond = replace(bond, accrued_interest=given and np.array(given))
    rules = {"years": 3, "legal_minimum": "none"}
    fund = funds.cash_fund(funds.model_points(profit_share=0.0), 0, funds.flat(0), **rules)
    fund = funds.holding(fund, bonds=bond)
    year = accounts(fund)
    assert fund.book_equity == pytest.approx(20_000)
    assert (year["income"] + year["bond_sales"]).sum() == pytest.approx(60_000)


def test_nothing_has_accrued_on_a_coupon_date():
    days = np.array([365, 1096, 1826])
    assert funds.bonds([100] * 3, [0.04] * 3, days / 365.25).accrued == pytest.approx(0, abs=0.01)


def test_a_fund_that_lagged_the_market_is_not_expected_to_pay_less():
    def first_year(credited):
        rules = {"last_credited_rate": credited, "target_rate_spread": 0.0}
        return accounts(funds.cash_fund(funds.model_points(), 1e6, funds.flat(0.03), **rules))

    assert first_year(0.0)["wanted"][0] == pytest.approx(25_000)
    assert first_year(0.035)["wanted"][0] == pytest.approx(25_000)


def test_each_points_value_adds_up_to_the_best_estimate():
    fund = funds.random_fund(4)
    projector, _, totals = funds.project(fund)
    last, deflator = projector.accounts[-1], projector.market.deflator[-1]
    shared = last["final_bonus"] + last["opening_ppb"] + last["allocated"] - last["released"]
    points = projector.state.details["value"].sum(axis=0)
    assert points + deflator * shared == pytest.approx(totals["best_estimate"], rel=1e-10)
