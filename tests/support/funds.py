"""Small funds, built without files."""

from dataclasses import replace

import numpy as np

from ownfunds.model.alm.allocation import Allocation
from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.own_rules.parsing import parse_rules
from ownfunds.model.alm.rules import FundRules, Switches
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.tables.clauses import LapseTables, no_clauses
from ownfunds.model.alm.tables.mortality import MortalityTable
from ownfunds.model.alm.tables.portfolio import (
    Bonds,
    Holdings,
    ModelPoints,
    Portfolio,
    Products,
    RuleFile,
)
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.esg.generator.settings import EsgSettings
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.outer_points import Today
from ownfunds.model.valuation.projection import Projector

YEARS = np.arange(1, 151)
RISING = Curve.from_spot(0.01 + 0.02 * (1 - np.exp(-YEARS / 8)))
NEGATIVE = Curve.from_spot(-0.012 + 0.01 * (1 - np.exp(-YEARS / 20)))
ECONOMY = Economy.from_settings(EsgSettings())
MORTALITY = MortalityTable(np.minimum(5e-5 * np.exp(0.095 * np.arange(106.0)), 1.0)[None])
IMMORTAL = MortalityTable(np.zeros((1, 250)))


def flat(rate):
    return Curve.from_spot(np.full(150, rate))


def model_points(count=1, **columns):
    defaults = {
        "female": False,
        "age": 50,
        "seniority": 3,
        "policies": 10.0,
        "reserve": 1e6,
        "guaranteed_rate": 0.0,
        "profit_share": 0.9,
        "loading": 0.0,
        "premium": 0.0,
        "term": 0,
        "start": 0,
    }
    return ModelPoints(
        **{name: np.full(count, columns.get(name, v), type(v)) for name, v in defaults.items()}
    )


def product_points(names, **columns):
    defaults = {"benefit": 0.0, "payout_rate": 0.0, "ratchet": False, "equity_share": 1.0}
    own = {name: np.full(len(names), columns.get(name, v), type(v)) for name, v in defaults.items()}
    products = Products(np.array(names), **own)
    return replace(model_points(len(names), **columns), products=products)


def with_clauses(points, **columns):
    clauses = no_clauses(len(points))
    for name, values in columns.items():
        clauses[name] = values
    return replace(points, clauses=clauses)


def holding(fund, **parts):
    """With these parts of its portfolio replaced."""
    return replace(fund, portfolio=replace(fund.portfolio, **parts))


def with_rules(fund, text):
    return holding(fund, own_rules=RuleFile("own.rules", text, tuple(parse_rules(text))))


def bonds(nominal=(), coupon_rate=(), maturity=(), market_value=(), book_value=(), issuer=0):
    figures = (
        np.array(x, float) for x in (nominal, coupon_rate, maturity, market_value, book_value)
    )
    return Bonds(*figures, np.full(len(nominal), issuer), np.full(len(nominal), ""))


def holdings(cash=0.0, equity=(0.0, 0.0), property=(0.0, 0.0)):
    market, book = np.array([equity, property, (cash, cash)], float).T
    return Holdings(np.array(["equity", "property", "cash"]), market, book, np.ones(3, int))


def cash_fund(points, cash, curve, lapse=0.0, mortality=IMMORTAL, **rules):
    """All in cash, with no cost, levy, tax, target rate or dynamic lapse unless `rules` say so."""
    bare = FundRules(
        expense_per_policy=0,
        expense_rate=0,
        social_levies=0,
        tax_rate=0,
        target_rate_spread=-1.0,
        dynamic_lapses=replace(FundRules().dynamic_lapses, least=0, most=0),
    )
    tables = (np.array([lapse]), mortality, mortality, 2025)
    return Fund(Portfolio(points, bonds(), holdings(cash), *tables), replace(bare, **rules), curve)


def random_fund(seed, curve=RISING, cover=1.08, **rules):
    """Seven model points with every feature, and assets worth about `cover` times the reserves."""
    rng = np.random.default_rng(seed)
    points = model_points(
        7,
        female=rng.random(7) < 0.5,
        age=rng.integers(25, 100, 7),
        seniority=rng.integers(0, 12, 7),
        policies=rng.uniform(1, 50, 7),
        reserve=rng.uniform(2e5, 1e6, 7),
        guaranteed_rate=rng.choice([-0.002, 0, 0.01, 0.035], 7),
        profit_share=rng.choice([0.8, 0.95], 7),
        loading=rng.choice([0, 0.007], 7),
        premium=rng.choice([0, 2e4], 7),
        term=rng.choice([0, 0, 4, 11], 7),
        start=[0, 0, 0, 0, 0, 1, 2],
    )
    size = cover * points.reserve[:5].sum()
    nominal = 0.78 * size * rng.dirichlet(np.ones(5))
    prices = rng.uniform(0.9, 1.1, (2, 5))
    maturity = [0.4, *rng.uniform(1, 16, 4)]
    lines = bonds(nominal, rng.uniform(0, 0.05, 5), maturity, *nominal * prices, [0, 1, 0, 1, 0])
    equity, property_ = (size * w * np.array([1, rng.uniform(0.7, 1.2)]) for w in (0.12, 0.07))
    portfolio = Portfolio(
        points,
        lines,
        holdings(0.03 * size, equity, property_),
        rng.uniform(0.01, 0.1, 9),
        MORTALITY,
        MortalityTable(np.minimum(0.7 * MORTALITY.qx, 1.0)),
        2025,
    )
    opening = {
        "years": 18,
        "ppb": tuple(rng.uniform(0, 0.005 * size, 6)),
        "capitalisation_reserve": 0.004 * size,
        "pre": 0.001 * size,
        "reinvestment_term": 7,
        "tax_loss_allowance": 0.001 * size,
        "target_rate_spread": 0.002,
    }
    return Fund(portfolio, FundRules(**opening | rules), curve)


def rich_fund(seed, curve=RISING, cover=1.5, **rules):
    """Every clause and every key at once: six euro rows, units, term cover and three annuities."""
    rng, nan = np.random.default_rng(seed), np.nan

    def pick(*choices, rows=6, otherwise=0.0):
        return np.r_[rng.choice(choices, rows), np.full(11 - rows, otherwise)]

    points = product_points(
        ["euro"] * 6 + ["unit_linked", "term_assurance"] + ["annuity"] * 3,
        female=rng.random(11) < 0.5,
        age=rng.integers(40, 70, 11),
        seniority=rng.integers(0, 12, 11),
        policies=rng.uniform(5, 50, 11),
        reserve=np.r_[rng.uniform(2e5, 6e5, 7), 1e4, 2e5, 1.5e5, 1e5],
        benefit=[0] * 7 + [3e6, 1e4, 1.2e4, 1e4],
        guaranteed_rate=np.r_[rng.choice([0, 0.01, 0.03], 6), 0, 0.005, 0.01, 0, 0.02],
        profit_share=rng.choice([0.8, 0.95], 11),
        loading=rng.choice([0.002, 0.007], 11),
        premium=np.r_[rng.choice([0, 2e4], 7), 4e4, 0, 3e3, 0],
        term=[0, 0, 9, 0, 0, 0, 11, 8, 0, 0, 12],
        start=[0] * 5 + [1] + [0] * 5,
        equity_share=0.6,
    )
    points = with_clauses(
        points,
        guarantee_years=pick(nan, 1, 5, otherwise=nan),
        later_guaranteed_rate=pick(0, 0.005),
        gross_guarantee=pick(0, 1),
        commission_rate=pick(0, 0.003, rows=11),
        expense_per_policy=pick(nan, 5, 90, rows=11),
        entry_charge=pick(0, 0.03, rows=7),
        exit_charge=pick(0, 0.04, 0.04, rows=7),
        premium_years=pick(nan, 2, 5, rows=11),
        last_credited_rate=pick(nan, 0.0, 0.04, otherwise=nan),
        target_spread=pick(nan, -0.005, 0.01, otherwise=nan),
        unit_reserve=[2e5, 0, 1e5] + [0] * 8,
        unit_loading=pick(nan, 0.01, otherwise=nan),
        unit_premium_share=pick(0, 0.4, 1, rows=4),
        unit_equity_share=0.7,
        deferral=[0] * 9 + [6, 2],
        reversion=[0] * 8 + [0.6, 0, 1],
        spouse_age_gap=-3,
        revalued=[0] * 8 + [1, 1, 0],
        lapse_table=["old", "", "old"] + [""] * 8,
    )
    names = ("", "old", "unit_linked")
    lapses = LapseTables(names, *(rng.uniform(0, most, (3, 65, 9)) for most in (0.1, 0.04)))
    keys = {
        "allocation": Allocation(
            equity=0.15, sovereign=0.35, corporate=0.35, years=3, corridor=0.01
        ),
        "reinvestment_mix": {"4": 0.5, "9": 0.5},
        "switches": Switches(0.02, 0.03, 0.5, 0.4),
        "investment_expense_rate": 0.001,
        "contract_boundary": 4,
        "term_premiums": "through_the_year",
        "ppb_floor": 0.004,
        "ppb_ceiling": 0.02,
        "ppb_order": "year_first" if seed % 3 else "oldest_first",
        "years": 14,
    }
    fund = random_fund(seed, curve, cover, **keys | rules)
    return holding(fund, model_points=points, lapse_rates=lapses)


def project(fund, source=ECONOMY, points=None, shock=None, replay=None, seed=1):
    """One block with every option on: the projector, the outlook and each path's totals."""
    points = points or Today(np.zeros(LANES, int))
    plan = fund.plan(points.horizon, shock or PolicyShock())
    projector = Projector(fund, source, plan, points.horizon, split=True, keep_accounts=True)
    outlook = points.outlook(fund, slice(0, LANES))
    paths = Paths(Stream(seed, "test"), np.zeros(PAIRS, int), np.arange(PAIRS))
    return projector, outlook, projector.project(outlook, paths, replay)


def with_keys(fund, **rules):
    """With these keys of `[fund]` replaced."""
    return replace(fund, rules=replace(fund.rules, **rules))


def large_fund(seed, copies=30, **rules):
    """`rich_fund` with each row cut into that many, which differ in size, age and every rate."""
    fund, rng = rich_fund(seed, **rules), np.random.default_rng(seed)
    points = fund.portfolio.model_points
    points = points.take(np.tile(np.arange(len(points)), copies))
    points, count = points.scaled(rng.uniform(0.2, 1.8, len(points)) / copies), len(points)
    points = replace(
        points,
        age=points.age + rng.integers(-8, 9, count),
        guaranteed_rate=points.guaranteed_rate + rng.uniform(0, 0.01, count) * points.in_euros,
        loading=points.loading * rng.uniform(0.5, 1.5, count),
        profit_share=points.profit_share + rng.uniform(-0.05, 0.05, count),
    )
    return holding(fund, model_points=points)
