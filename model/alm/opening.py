"""Today's balance sheet, as the kernel's state."""

from typing import Any

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.ladder import Ladder, Rungs
from ownfunds.model.alm.liabilities import Liabilities, Opening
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
    WORK,
    State,
    with_paths,
)
from ownfunds.model.arrays import Integers, Records


def opening_state(fund: Fund, detailed: bool = False) -> State:
    """Today's balance sheet, on one path."""
    book = fund.today
    tariffs, (reserve, policies, units, *_) = book.tariffs, book.opening
    points = _zeros(len(reserve), POINT)
    points["reserve"], points["policies"] = reserve[:, None], policies[:, None]
    details = _zeros(len(reserve) * detailed, DETAIL)
    details["guaranteed"] = reserve[: len(details), None]
    groups, credited = _zeros(tariffs.shape[1], GROUP), tariffs["last_credited_rate"][0]
    groups["reserve"] = np.add.reduceat(reserve, tariffs["first"][0])[:, None]
    groups["credited_rate"], groups["growth"] = credited[:, None], 1.0
    pockets = _zeros(len(units), POCKET)
    pockets["units"] = units[:, None]

    issuers, rungs, *indexed = _opening_bonds(fund.ladder, fund.bond_terms)
    assets = *indexed, _zeros(len(fund.hedges_book) - 1, HEDGE)
    books = _opening_books(fund, book.opening)
    if reserve.sum() > 0:
        books["credited_rate"] = np.average(credited, weights=groups["reserve"][:, 0])
    policies_held = groups, points, _opening_contracts(book), pockets, _zeros(1, WORK)
    return State(books, issuers, rungs, *policies_held, *assets, details)  # type: ignore[call-arg]


def _zeros(shape: int | tuple[int, int], kind: np.dtype[Any]) -> Records:
    return np.zeros(shape, with_paths(kind, 1))


def _opening_contracts(book: Liabilities) -> Records:
    terms = book.contracts.terms[0]
    contracts = _zeros(len(terms), CONTRACT)
    contracts["policies"] = book.opening.lives[:, None]
    contracts["provision"] = book.opening.provisions[:, None]
    contracts["uplift"] = contracts["assured"] = 1.0
    contracts["couples"] = contracts["policies"] * (terms["reversion"] > 0)[:, None]
    contracts["account"], contracts["base"] = terms["account"][:, None], terms["benefit"][:, None]
    return contracts


def _opening_books(fund: Fund, opening: Opening) -> Records:
    holdings, rules = fund.portfolio.holdings, fund.rules
    books = _zeros(1, BOOKS)
    books["cash"] = holdings.total("cash")[0]
    books["equity"], books["equity_book"] = holdings.total("equity")
    books["property"], books["property_book"] = holdings.total("property")
    books["equity_pdd"], books["property_pdd"] = rules.pdd.equity, rules.pdd.property
    books["hedges_book"] = fund.hedges_book[0]
    books["reserves"], books["policies"] = opening.reserves.sum(), opening.policies.sum()
    books["units"], books["provisions"] = fund.units, opening.provisions.sum()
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
    fixed = _as_records(Rungs(ladder.nominal, ladder.coupon, ladder.book), len(terms) + terms[-1])
    indexed = (_as_records(x, x.nominal.shape[1]) for x in (ladder.floaters, ladder.linkers))
    prospects = _zeros(terms[0] + 1, PROSPECT)
    prospects["inflation"][: ladder.longest + 1] = ladder.price_index[:, None]
    return _zeros(len(ladder.issuers), ISSUER), fixed, *indexed, prospects


def _as_records(rungs: Rungs, dates: int) -> Records:
    records = _zeros((len(rungs.nominal), dates), RUNG)
    for name, amounts in rungs._asdict().items():
        records[name][:, : amounts.shape[1]] = amounts[..., None]
    return records
