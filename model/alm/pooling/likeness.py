"""Which rows share a pool: those that react alike to a market.

Most terms enter the accounts linearly, so their mean is enough. The few that do not are traits,
each divided by the gap that matters in it. The pool whose traits vary most is cut in two, again and
again, so terms that differ on every row are banded where the savings are.
"""

import numpy as np

from ownfunds.model.alm.liabilities import Liabilities
from ownfunds.model.alm.pooling.means import ratio
from ownfunds.model.alm.state import TINY
from ownfunds.model.alm.tables.products import TRAITS
from ownfunds.model.arrays import Floats, Integers, Records
from ownfunds.model.partition import partition

#: The years in which terms are compared. Most of a book's value is in the first twenty.
DATES = (0, 3, 8, 15)
#: The gap that matters, by field of `TARIFF`, of `POCKET_TERMS` and of a contract's `TERMS`.
TARIFF_GAPS = {
    "guaranteed_rate": 0.005,
    "target_spread": 0.005,
    "last_credited_rate": 0.02,
    "loading": 0.02,
    "profit_share": 0.25,
}
POCKET_GAPS = {"equity_share": 0.5}
CONTRACT_GAPS = {
    "rate": 0.01,
    "fee": 0.02,
    "profit_share": 0.25,
    "equity_share": 0.25,
    "payout_rate": 0.005,
}
#: The same where a study's own rule reads the field, and so may turn on it.
RULED_GAPS = {
    "last_credited_rate": 0.005,
    "loading": 0.002,
    "profit_share": 0.05,
    "exit_charge": 0.01,
    "age": 10.0,
    "seniority": 4.0,
}
#: In the share of a row that deaths leave after some years, and that lapses do; in the share of its
#: savings that is in units; and in the log of a guarantee over the units that cover it.
DEATH_GAP, LAPSE_GAP, UNIT_GAP, MONEYNESS_GAP = 1.0, 0.3, 0.5, 0.05
#: What term assurance weighs beside savings, per unit of sum assured.
COVER_WEIGHT = 0.02


def assign_pools(book: Liabilities, count: int, ruled: set[str]) -> tuple[Integers, Integers]:
    """The pool of each euro point, and of each contract.

    There are at most `count`, unless more kinds of row must be kept apart. `ruled` names the
    figures that the study's rules read.
    """
    savings, contracts = _savings(book, ruled), _contracts(book)
    points = len(savings[0])
    traits = np.zeros((points + len(contracts[0]), max(savings[0].shape[1], contracts[0].shape[1])))
    traits[:points, : savings[0].shape[1]] = savings[0]
    traits[points:, : contracts[0].shape[1]] = contracts[0]
    weights = np.r_[savings[1], contracts[1]]
    kinds = np.r_[savings[2], contracts[2] + savings[2].max(initial=0) + 1]
    pools = np.zeros(len(kinds), np.int64)
    for pool, rows in enumerate(partition(traits, weights / weights.sum() + 1e-12, kinds, count)):
        pools[rows] = pool
    return pools[:points], pools[points:]


def count_kinds(book: Liabilities) -> int:
    """The fewest pools that the book can have."""
    return len(np.unique(_savings(book, set())[2])) + len(np.unique(_contracts(book)[2]))


def _savings(book: Liabilities, ruled: set[str]) -> tuple[Floats, Floats, Integers]:
    """Each point's traits, its weight, and a kind that it must share with the rest of its pool."""
    dates, places = np.minimum(DATES, len(book.schedule) - 1), book.pocket_of
    schedule = book.schedule
    own = {x: gap for x, gap in RULED_GAPS.items() if x.removeprefix("last_") in ruled}
    pockets = np.hstack([book.pockets[dates], np.zeros((len(dates), 1), book.pockets.dtype)])
    units, new = np.append(book.opening.units, 0.0)[places], schedule["new_reserve"].sum(axis=0)
    premiums = schedule["premium"][:10].sum(axis=0) + 10 * pockets["premium"][0, places]
    weights = book.opening.reserves + units + new + premiums * book.opening.policies / 2
    unit_gap = UNIT_GAP / 5 if "unit_share" in ruled else UNIT_GAP
    traits = [
        *_scaled(book.tariffs[dates][:, book.group_of], TARIFF_GAPS | own),
        *_scaled(pockets[:, places], POCKET_GAPS | own),
        *_decrements(schedule),
        ratio(units, book.opening.reserves + units) / unit_gap,
    ]
    return np.transpose(traits), weights, (places >= 0) + 2 * (new > 0)


def _contracts(book: Liabilities) -> tuple[Floats, Floats, Integers]:
    terms, lives = book.contracts.terms[0], book.opening.lives
    guaranteed = (terms["holds_units"] > 0) & (terms["benefit"] > 0)
    moneyness = np.log(np.clip(terms["benefit"] / (terms["account"] + TINY), 0.2, 5.0))
    traits = [
        *_scaled(terms[None], CONTRACT_GAPS),
        *_decrements(book.contracts.schedule),
        guaranteed * moneyness / MONEYNESS_GAP,
    ]
    cover = COVER_WEIGHT * terms["pays_on_death"] * (1 - terms["holds_units"])
    amounts = np.where(guaranteed, np.maximum(terms["account"], terms["benefit"]), terms["account"])
    weights = book.opening.provisions + lives * (amounts + cover * terms["benefit"])
    maturity = terms["maturity"] * (terms["pays_at_term"] | terms["buys_annuity"])
    apart = [*(terms[x] for x in (*TRAITS, "ratchet")), terms["profit_share"] > 0, maturity]
    return np.transpose(traits), weights, np.unique(apart, axis=1, return_inverse=True)[1].ravel()


def _scaled(terms: Records, gaps: dict[str, float]) -> list[Floats]:
    """One trait for each date and field that `terms` has, and in which its rows differ."""
    return [
        values / gap / len(terms) ** 0.5
        for name, gap in gaps.items()
        if name in (terms.dtype.names or ())
        for values in terms[name]
        if len(values) and np.ptp(values)
    ]


def _decrements(schedule: Records) -> list[Floats]:
    dates = np.minimum(DATES[1:], len(schedule) - 1)
    early = schedule[: dates[-1] + 1]
    left = {
        DEATH_GAP: (1 - np.minimum(early["death"], 1)) * early["kept"],
        LAPSE_GAP: (1 - early["lapse"]) * (1 - early["partial"]),
    }
    return [share / gap for gap, x in left.items() for share in np.cumprod(x, axis=0)[dates]]
