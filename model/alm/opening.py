"""Today's balance sheet, as the kernel's state."""

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.ladder import Ladder, Rungs
from ownfunds.model.alm.rules import PPB_VINTAGES
from ownfunds.model.alm.state import (
    BOOKS,
    CONTRACT,
    DETAIL,
    GROUP,
    HEDGE,
    ISSUER,
    POCKET,
    POINT,
    PROSPECT,
    RUNG,
    State,
)
from ownfunds.model.arrays import Integers, Records


def opening_state(fund: Fund, detailed: bool = False) -> State:
    """Today's balance sheet on every path of a block."""
    tariffs, _, reserve, policies, *_ = fund.opening_savings
    points = np.zeros(len(reserve), POINT)
    points["reserve"], points["policies"] = reserve[:, None], policies[:, None]
    details = np.zeros(len(reserve) * detailed, DETAIL)
    details["guaranteed"] = reserve[: len(details), None]
    groups, credited = np.zeros(tariffs.shape[1], GROUP), tariffs["last_credited_rate"][0]
    groups["reserve"] = np.add.reduceat(reserve, tariffs["first"][0])[:, None]
    groups["credited_rate"], groups["growth"] = credited[:, None], 1.0
    held = fund.opening_savings.pockets["point"][0]
    pockets = np.zeros(len(held), POCKET)
    pockets["units"] = fund.portfolio.model_points.units[fund.rows[0][held], None]

    issuers, rungs, *indexed = _opening_bonds(fund.ladder, fund.bond_terms)
    assets = *indexed, np.zeros(len(fund.hedges_book) - 1, HEDGE)
    books = _opening_books(fund, float(reserve.sum()), float(policies.sum()))
    if reserve.sum() > 0:
        books["credited_rate"] = np.average(credited, weights=groups["reserve"][:, 0])
    contracts = _opening_contracts(fund)
    return State(books, issuers, rungs, groups, points, details, contracts, pockets, *assets)


def _opening_contracts(fund: Fund) -> Records:
    terms, points = fund.contracts.terms, fund.portfolio.model_points
    contracts = np.zeros(len(terms), CONTRACT)
    contracts["policies"] = (points.policies * (points.start == 0))[fund.rows[1], None]
    provided = points.reserve * (points.start == 0) * ~points.holds_units
    contracts["provision"] = provided[fund.rows[1], None]
    contracts["uplift"] = contracts["assured"] = 1.0
    contracts["couples"] = contracts["policies"] * (terms["reversion"] > 0)[:, None]
    contracts["account"], contracts["base"] = (
        terms["account"][:, None],
        terms["benefit"][:, None],
    )
    return contracts


def _opening_books(fund: Fund, reserves: float, policies: float) -> Records:
    holdings, rules, points = fund.portfolio.holdings, fund.rules, fund.portfolio.model_points
    books = np.zeros(1, BOOKS)
    books["cash"] = holdings.total("cash")[0]
    books["equity"], books["equity_book"] = holdings.total("equity")
    books["property"], books["property_book"] = holdings.total("property")
    books["equity_pdd"], books["property_pdd"] = rules.pdd.equity, rules.pdd.property
    books["hedges_book"] = fund.hedges_book[0]
    books["reserves"], books["policies"], books["units"] = reserves, policies, fund.units
    protection = ~points.in_euros & ~points.holds_units & (points.start == 0)
    books["provisions"] = points.reserve[protection].sum()
    books["vintages"][0, PPB_VINTAGES - len(rules.ppb) :] = np.array(rules.ppb)[:, None]
    books["ppb"] = sum(rules.ppb)
    books["capitalisation"], books["pre"] = rules.capitalisation_reserve, rules.pre
    books["legal_debit"] = rules.legal_debit
    books["expected_rate"] = fund.last_expected_rate
    for name in ("price_index", "lapse_factor", "mortality_factor", "expense_factor"):
        books[name] = 1.0
    return books


def _opening_bonds(ladder: Ladder, terms: Integers) -> tuple[Records, ...]:
    """The state's `issuers`, `ladder`, `floaters`, `linkers` and `prospects`.

    `terms` is the longest maturity that the ladder can hold at each date.
    """
    fixed = _on_every_path(
        Rungs(ladder.nominal, ladder.coupon, ladder.book), len(terms) + terms[-1]
    )
    indexed = (_on_every_path(x, x.nominal.shape[1]) for x in (ladder.floaters, ladder.linkers))
    prospects = np.zeros(terms[0] + 1, PROSPECT)
    prospects["inflation"][: ladder.longest + 1] = ladder.price_index[:, None]
    return np.zeros(len(ladder.issuers), ISSUER), fixed, *indexed, prospects


def _on_every_path(rungs: Rungs, dates: int) -> Records:
    records = np.zeros((len(rungs.nominal), dates), RUNG)
    for name, amounts in rungs._asdict().items():
        records[name][:, : amounts.shape[1]] = amounts[..., None]
    return records
