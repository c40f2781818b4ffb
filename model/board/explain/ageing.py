"""The expected passage of time: the tables as they would read later, had the forwards come true.

The kernel projects a whole year of policies and provisions, and a part of a year takes that part
of each change. Assets are aged line by line. Results stay in the fund, as cash.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.state import State
from ownfunds.model.alm.tables.portfolio import ISSUERS, Bonds, Holdings, ModelPoints
from ownfunds.model.arrays import Floats
from ownfunds.model.board import lines
from ownfunds.model.board.situation import Situation
from ownfunds.model.compiled import PAIRS
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.accounts import certain_accounts
from ownfunds.model.valuation.blocks import Piece, blocks
from ownfunds.model.valuation.outer_points import Today
from ownfunds.model.valuation.projection import Projector

#: What leaves the assets in a year, beside the premiums that come in.
OUTGO = (
    *("benefits", "social_levies", "expenses", "tax"),
    *("unit_linked_net_flows", "protection_net_flows"),
)
#: The study's key for each of the kernel's books.
BOOKED = {
    "capitalisation_reserve": "capitalisation",
    "pre": "pre",
    "legal_debit": "legal_debit",
    "last_credited_rate": "credited_rate",
    "last_expected_rate": "expected_rate",
}


def aged(situation: Situation, years: float) -> Situation:
    while years > lines.A_DAY:
        part = 1.0 if years > 1 - lines.A_DAY else years
        situation, years = _within_a_year(situation, part), years - part
    return situation


def forward_curve(curve: Curve, years: float) -> Curve:
    later = years + np.arange(len(curve.log_discounts))
    return replace(curve, log_discounts=curve.log_discount(later) - curve.log_discount(years))


def _within_a_year(situation: Situation, part: float) -> Situation:
    fund, inflation = situation.fund, situation.economy.expected_inflation
    before, after = _first_year(fund, inflation)

    def between(name: str) -> Any:
        start, end = (state.books[0][name][..., 0] for state in (before, after))
        return start + part * (end - start)

    growth, portfolio = 1 / float(fund.curve.discount(part)), fund.portfolio
    costs = (1 + inflation) ** part
    moved = situation.with_tables(
        model_points=_policies(fund, before, after, part, costs),
        bonds=_bonds(situation, part),
        holdings=_holdings(fund, after, part, growth),
        derivatives=_derivatives(fund, part, growth),
        valuation_year=portfolio.valuation_year + round(part),
    ).with_keys(
        pdd=replace(fund.rules.pdd, equity=between("equity_pdd"), property=between("property_pdd")),
        ppb=tuple(between("vintages").tolist()),
        expense_per_policy=fund.rules.expense_per_policy * costs,
        **{key: float(between(name)) for key, name in BOOKED.items()},
    )
    moved = moved.on_curves(*(forward_curve(x, part) for x in (fund.curve, situation.basic_curve)))
    flows = certain_accounts(fund, inflation).mean
    paid = part * float(sum(flows[name][0] for name in OUTGO) - flows["premiums"][0])
    earned = fund.assets * (growth - 1) + _carry(situation, part)
    cash = fund.assets + earned - paid - moved.fund.assets
    return moved.with_tables(holdings=lines.with_more(moved.fund.portfolio.holdings, "cash", cash))


def _carry(situation: Situation, part: float) -> float:
    """What the bonds earn above the valuation's curve, as no issuer defaults."""
    bonds, curve = situation.fund.portfolio.bonds, situation.basic_curve
    spread, inflation = lines.spreads(bonds, curve)[0], situation.economy.expected_inflation
    spread += bonds.are("inflation") * np.log1p(inflation)
    growth = np.exp(spread * part) / curve.discount(part)
    return float(bonds.market_value @ (growth - 1 / situation.fund.curve.discount(part)))


def _first_year(fund: Fund, inflation: float) -> tuple[State, State]:
    projector = Projector(fund, Economy.certain(inflation), fund.plan(0, PolicyShock()), 0)
    block = next(blocks(fund, Today(), Stream(0, "certain"), Piece(slice(0, 1), range(PAIRS))))
    states = projector.year_by_year(*block)
    before, after = (State(*(part.copy() for part in next(states))) for _ in range(2))
    return before, after


def _by_row(fund: Fund, state: State) -> dict[str, Floats]:
    """Each model point's policies and amounts, in that state."""
    points, (euro, other) = fund.portfolio.model_points, fund.rows
    book, contracts = fund.book.today, state.contracts
    found = {x: np.zeros(len(points)) for x in ("policies", "reserve", "benefit", "unit_reserve")}
    policies, account, base, provision, uplift = (
        contracts[name][:, 0] for name in ("policies", "account", "base", "provision", "uplift")
    )
    found["policies"][euro], found["policies"][other] = state.points["policies"][:, 0], policies
    growth = state.groups["growth"][book.group_of, 0]
    found["reserve"][euro] = state.points["reserve"][:, 0] * growth
    found["reserve"][other] = np.where(points.holds_units[other], policies * account, provision)
    found["benefit"][other] = policies * base * uplift
    found["unit_reserve"][euro[book.pockets["point"][0]]] = state.pockets["units"][:, 0]
    return found


def _policies(fund: Fund, before: State, after: State, part: float, costs: float) -> ModelPoints:
    """Ages and terms are whole years, so they move only if half a year or more goes by."""
    points, start, end = fund.portfolio.model_points, _by_row(fund, before), _by_row(fund, after)
    now, whole = {x: start[x] + part * (end[x] - start[x]) for x in start}, round(part)
    clauses = None if points.clauses is None else points.clauses.copy()
    if clauses is not None:
        clauses["unit_reserve"] = now["unit_reserve"]
        clauses["expense_per_policy"] *= costs
        for name in ("guarantee_years", "premium_years", "deferral"):
            clauses[name] = np.maximum(clauses[name] - whole, 0)
    staying = now["policies"] / np.where(points.policies > 0, points.policies, 1.0)
    older = replace(
        points,
        age=points.age + whole,
        seniority=points.seniority + whole,
        term=np.where(points.term > 0, np.maximum(points.term - whole, 1), 0),
        policies=now["policies"],
        reserve=now["reserve"],
        premium=points.premium * staying,
        products=points.products and replace(points.products, benefit=now["benefit"]),
        clauses=clauses,
    )
    return older.take(np.flatnonzero(now["policies"] > 0))


def _bonds(situation: Situation, part: float) -> Bonds:
    """Each line keeps its spread. What is redeemed buys new bonds of the same class."""
    fund, curve = situation.fund, situation.basic_curve
    bonds = fund.portfolio.bonds
    dates, amounts = lines.payments(bonds)
    left, spread = bonds.maturity - part, lines.spreads(bonds, curve)[0]
    values = amounts * curve.discount(dates) * np.exp(-spread[:, None] * dates)
    to_come = (values * (dates > part + lines.A_DAY)).sum(axis=1)
    amortised = np.minimum(part / bonds.maturity, 1.0) * (bonds.nominal - bonds.book_value)
    indexed = np.where(bonds.are("inflation"), 1 + situation.economy.expected_inflation, 1) ** part
    older = replace(
        bonds,
        maturity=left,
        nominal=bonds.nominal * indexed,
        market_value=to_come * indexed * np.exp(spread * part) / curve.discount(part),
        book_value=bonds.book_value + amortised,
        accrued_interest=None,
    )
    if bonds.accrued_interest is not None:  # a given 0 says that the book value includes it
        gap = np.nan_to_num(bonds.accrued - replace(bonds, accrued_interest=None).accrued)
        older = replace(older, accrued_interest=np.where(gap == 0, np.nan, older.accrued + gap))
    held, later = lines.take(older, np.flatnonzero(left > lines.A_DAY)), forward_curve(curve, part)
    for issuer in range(len(ISSUERS)):
        redeemed = float(bonds.nominal[(left <= lines.A_DAY) & (bonds.issuer == issuer)].sum())
        for term, share in fund.rules.purchases:
            coupon = lines.par_coupon(later, lines.issuer_spread(bonds, issuer, curve), term)
            held = lines.with_new_bonds(held, issuer, share * redeemed, term, coupon)
    return held


def _holdings(fund: Fund, after: State, part: float, growth: float) -> Holdings:
    """The book values rise by the gains that the kernel realises to pay the year's bonuses."""
    holdings, books = fund.portfolio.holdings, after.books[0]
    value, book = holdings.market_value.copy(), holdings.book_value.copy()
    for kind, paid in (
        ("equity", fund.rules.dividend_yield),
        ("property", fund.rules.rental_yield),
    ):
        rows, (worth, cost) = holdings.kind == kind, holdings.total(kind)
        value[rows] *= growth * (1 - paid) ** part
        if cost > 0 and books[kind][0] > 0:
            at_year_end = worth * (1 - paid) / float(fund.curve.discount(1))
            realised = at_year_end * books[f"{kind}_book"][0] / books[kind][0] - cost
            book[rows] *= 1 + part * realised / cost
    return replace(holdings, market_value=value, book_value=book)


def _derivatives(fund: Fund, part: float, growth: float) -> Any:
    if (held := fund.portfolio.derivatives) is None:
        return None
    older = replace(held, maturity=held.maturity - part, market_value=held.market_value * growth)
    running = np.flatnonzero(older.maturity > lines.A_DAY)
    return lines.take(older, running) if len(running) else None
