"""Each charge on the lines, worked by hand from Delegated Regulation 2015/35."""

from dataclasses import replace

import numpy as np
import pytest

from ownfunds.model.alm.tables.line_traits import LineTraits
from ownfunds.model.alm.tables.portfolio import ISSUERS, Derivatives, Holdings
from ownfunds.model.monitoring.proxy import FullCalculation
from ownfunds.model.monitoring.settings import INDICES
from ownfunds.model.orsa.future_formula import FutureFormula
from ownfunds.model.own_funds.settings import OwnFundsSettings
from ownfunds.model.standard_formula.calculation import estimate
from ownfunds.model.standard_formula.exposure import find_exposure
from ownfunds.model.standard_formula.lines.charges import line_risks
from ownfunds.model.standard_formula.margin import find_position
from ownfunds.model.standard_formula.settings import StandardFormulaSettings
from ownfunds.model.standard_formula.spread import bond_losses, credit_quality, spread_stress
from ownfunds.model.valuation.engine import Engine

from support import funds
from support.solvency import CERTAIN, RULES, WORLD, solve


def held(kind, value, name="", rating="", treatment="", currency="EUR", forward=np.nan, equity=1):
    return kind, value, equity, name, rating, currency, treatment, "", forward


def columns(lines):
    kind, value, equity, *traits = map(np.array, zip(*lines, strict=True))
    return kind, value.astype(float), equity, LineTraits(*traits)


def fund_of(*lines, points=None):
    """Its bonds are five-year zeros, and its one policy shares no profit."""
    points = points or funds.product_points(
        ["term_assurance"], age=60, term=3, benefit=1e3, reserve=10
    )
    fund = funds.cash_fund(points, 0, funds.flat(0.04), 0, funds.MORTALITY, years=3)
    kind, value, equity, traits = columns([x for x in lines if x[0] not in ISSUERS])
    portfolio = replace(fund.portfolio, holdings=Holdings(kind, value, value, equity, traits))
    if debt := [x for x in lines if x[0] in ISSUERS]:
        kind, value, _, traits = columns(debt)
        bonds = funds.bonds(
            value, 0 * value, 5 + 0 * value, value, value, [*map(ISSUERS.index, kind)]
        )
        portfolio = replace(portfolio, bonds=replace(bonds, rating=traits.rating, traits=traits))
    return replace(fund, portfolio=portfolio)


def test_concentration():
    fund = fund_of(
        held("sovereign", 280, "France"),
        held("sovereign", 100, "USA", "AA", "non_eea"),
        held("sovereign", 50, "Japan", "A", "non_eea"),
        held("corporate", 60, "Bank", "A"),
        held("corporate", 200, "Bank", "AAA", "covered"),
        held("corporate", 30, "Maker", "AAA"),
        held("equity", 20, "Maker"),
        held("corporate", 40, "Shop", "A"),
        held("corporate", 1, "Shop", "BBB"),
        held("corporate", 14, "Small", "B"),
        held("property", 130, "Tower"),
        held("equity", 75),
        held("cash", 500, "Bank", "A"),
    )
    # Cash is out of the base, which is 1,000. Maker's mean step is 20 x 5 / 50 = 2, and Shop's
    # 2.02 rounds up to 3. The United States take 0%, and Small is under 1.5%.
    expected = {
        ("Japan", "non_eea"): (50 - 30) * 0.12,
        ("Bank", "ordinary"): (60 - 30) * 0.21,
        ("Bank", "covered"): (200 - 150) * 0.12,
        ("Maker", "ordinary"): (50 - 30) * 0.21,
        ("Shop", "ordinary"): (41 - 15) * 0.27,
        ("Tower", "property"): (130 - 100) * 0.12,
    }
    found = line_risks(fund, RULES).concentration
    names = zip(found.name.tolist(), found.sort.tolist(), strict=True)
    assert dict(zip(names, found.charge, strict=True)) == pytest.approx(expected)
    assert found.total == pytest.approx(161.3304**0.5)


def test_each_currency_takes_its_worse_way_and_none_offsets_another():
    fund = fund_of(
        held("equity", 100, currency="USD"),
        held("corporate", 60, currency="USD"),
        held("cash", 2, treatment="derivative", currency="USD", forward=-40),
        held("cash", -20, currency="GBP"),
        held("property", 900),
    )
    assert line_risks(fund, RULES).currency.total == pytest.approx(0.25 * 120 + 0.25 * 20)


@pytest.mark.parametrize(
    ("rating", "treatment", "charge"),
    [
        ("A", "", 300 * (0.0005 * 0.9995) ** 0.5),
        ("", "regulated_bank", 500 * (0.005 * 0.995) ** 0.5),  # a deviation of 7.05%
        ("BB", "", 500 * (0.012 * 0.988) ** 0.5),
        ("", "", 100),  # of 20.06%
    ],
)
def test_default_of_one_bank_whose_variance_is_a_coin_tosss(rating, treatment, charge):
    fund = fund_of(held("cash", 100, "Bank", rating, treatment))
    assert line_risks(fund, RULES).default.total == pytest.approx(charge)


def test_default_of_both_types():
    fund = fund_of(
        held("cash", 70, "One", "A"),
        held("cash", 30, "One", "A"),
        held("cash", 50, "Two", "A"),
        held("cash", 4, "Three", "BBB", "derivative", "USD", forward=-144),
        held("cash", -9, "Four", "CCC"),
        held("cash", 10, treatment="overdue"),
        held("cash", 40, treatment="receivable"),
    )
    a, b, forward = 0.0005, 0.0024, 0.9 * (4 + 0.25 * 144)
    u, v = a * (1 - a), b * (1 - b)
    inter = u * u / (2.5 * a - a * a) * 150**2 + v * v / (2.5 * b - b * b) * forward**2
    inter += 2 * u * v / (1.25 * (a + b) - a * b) * 150 * forward
    intra = 1.5 * u / (2.5 - a) * (100**2 + 50**2) + 1.5 * v / (2.5 - b) * forward**2
    first, second = 3 * (inter + intra) ** 0.5, 0.9 * 10 + 0.15 * 40
    total = (first**2 + 1.5 * first * second + second**2) ** 0.5
    assert line_risks(fund, RULES).default.total == pytest.approx(total)


def test_a_hedges_counterparty_owes_its_value_and_its_gain_under_the_shock():
    fund = fund_of(held("equity", 1000))
    *_, traits = columns([held("", 0, "Cap seller", "A"), held("", 0, "Put seller", "A")])
    figures = np.array([(100, 100), (0.04, 0.9), (1, 1), (1, 1), (2, 3), (2, 3)], float)
    hedges = Derivatives(np.array(["cap", "put"]), *figures, traits)
    fund = replace(fund, portfolio=replace(fund.portfolio, derivatives=hedges))
    gains = np.array([49, 100 * (1 - 1.04 / 1.068)])  # the one-year rate rises by 70%
    assert line_risks(fund, RULES).default.loss == pytest.approx(0.9 * (gains + np.array([3, 2])))
    # With no value given, the model prices it: a one-year swap that receives 6%.
    swap = replace(hedges, kind=np.array(["receiver_swap"] * 2), strike=np.full(2, 0.06))
    swap = replace(swap, market_value=np.full(2, np.nan), book_value=np.full(2, np.nan))
    fund = replace(fund, portfolio=replace(fund.portfolio, derivatives=swap))
    shocked = 106 / 1.01 - 100  # the rate falls by 75%
    assert line_risks(fund, RULES).default.loss == pytest.approx([0.9 * shocked] * 2)


@pytest.mark.parametrize(
    ("treatment", "rating", "duration", "stress"),
    [
        ("covered", "AAA", 4, 0.028),
        ("covered", "AA", 12, 0.045 + 7 * 0.005),
        ("covered", "A", 4, 0.056),
        ("covered", "", 4, 0.12),
        ("non_eea", "AA", 30, 0),
        ("non_eea", "A", 12, 0.084 + 2 * 0.005),
        ("non_eea", "BB", 7, 0.125 + 2 * 0.015),
        ("non_eea", "CCC", 3, 0.135),
        ("non_eea", "", 4, 0.12),
        ("as_corporate", "BBB", 4, 0.1),
        ("securitisation", "AAA", 1, 1),
    ],
)
def test_specific_exposures_follow_article_180(treatment, rating, duration, stress):
    steps, years = np.array([credit_quality(rating)]), np.array([duration])
    assert spread_stress(RULES.spread, steps, years, np.array([treatment])) == pytest.approx(stress)


MIXED = (
    held("sovereign", 600, "France"),
    held("sovereign", 200, "Japan", "A", "non_eea", "JPY"),
    held("corporate", 100, "Bank", "AAA", "covered"),
    held("equity", 50),
    held("equity", 30, treatment="long_term"),
    held("equity", 20, treatment="strategic", equity=2),
    held("cash", 100, "Bank", "BB"),
)
DEFAULT = 500 * (0.012 * 0.988) ** 0.5


def test_the_lines_reach_the_scr_unless_the_study_gives_the_amount():
    fund = fund_of(*MIXED)
    needed = solve(fund, symmetric_adjustment=0.02).requirement
    found = {name: estimate(x) for name, x in needed.gross.market.items()}
    assert found["spread"] == pytest.approx((200 * 0.011 + 100 * 0.007) * 5 / 1.04)
    assert found["equity_type_1"] == pytest.approx(50 * 0.41 + 30 * 0.22)
    assert found["equity_type_2"] == pytest.approx(20 * 0.22)
    assert (found["currency"], found["concentration"]) == pytest.approx((50, 170 * 0.12))
    assert estimate(needed.gross.default) == pytest.approx(DEFAULT)
    given = solve(fund, default=0.0, currency=7.0).requirement
    assert (estimate(given.gross.default), estimate(given.gross.market["currency"])) == (0, 7)
    life, operational = estimate(needed.gross.life["total"]), estimate(needed.operational)
    capital = (life**2 + 0.5 * life * DEFAULT + DEFAULT**2) ** 0.5 + operational
    ratio = estimate(needed.risk_margin / given.risk_margin)
    assert ratio == pytest.approx(capital / (life + operational))
    # A year on, a one-year sovereign rung is a quarter Japanese.
    assert bond_losses(fund, RULES.spread, 1)[:, 1] == pytest.approx([0.011 / 4, 0.007])


def test_unit_linked_funds_take_the_whole_shock_beside_long_term_equity():
    points = funds.product_points(["unit_linked"], reserve=1000, equity_share=1.0, loading=0.02)
    losses = [
        estimate(solve(fund_of(*lines, points=points)).requirement.net.market["equity_type_1"])
        for lines in ([held("cash", 100)], [held("equity", 100, treatment="long_term")])
    ]
    assert losses[0] > 1
    assert losses[1] - losses[0] == pytest.approx(22)


def test_they_reach_the_risk_margin_of_other_jobs_the_monitor_and_later_years():
    fund = fund_of(*MIXED)
    engine, company = Engine(fund, CERTAIN, WORLD, 1), OwnFundsSettings()
    given = (RULES, StandardFormulaSettings(paths=128, mcr_floor=0.0), company)
    position = find_position(engine, fund.curve, *given, 128, "own-funds")
    assert position.risk_margin == pytest.approx(estimate(solve(fund).requirement.risk_margin))

    doubled = 1.0 * (np.array(INDICES) == "equity")  # the base grows from 1,000 to 1,100
    moved = FullCalculation(engine, fund.curve, *given).requirement(doubled, 128, "test")
    assert estimate(moved.gross.market["concentration"]) == pytest.approx((200 - 33) * 0.12)

    exposure = find_exposure(fund, CERTAIN, RULES.life)
    formula = FutureFormula(engine, fund.curve, exposure, *given, 1)
    losses = formula.losses(formula.points(np.zeros((1, 1, len(WORLD.names)))), 16, "test")
    later = formula.requirement(losses, formula.business())
    assert losses.central["assets"] != pytest.approx(1100, rel=0.005)
    assert later.net.default == pytest.approx(DEFAULT * losses.central["assets"] / 1100)
