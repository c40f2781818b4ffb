"""What the kernel reads and never changes."""

from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from ownfunds.model.alm.contract_terms import Contracts
from ownfunds.model.alm.rules import FundRules
from ownfunds.model.alm.tables.portfolio import ModelPoints
from ownfunds.model.arrays import Floats, Integers, Records
from ownfunds.model.compiling.by_address import by_address
from ownfunds.model.instruments.breakeven import Breakeven

#: The units of one euro model point in one year. `premium` is per policy.
POCKET_TERMS = np.dtype(
    [("point", np.int64), ("group", np.int64)]
    + [
        (name, np.float64)
        for name in ("fee", "equity_share", "premium", "age", "seniority", "guaranteed_rate")
    ]
)


class MassLapse(NamedTuple):
    """The shares that leave at once."""

    #: When, in years from today; -1 if nobody does.
    date: int
    #: By euro point. The two differ in a pool.
    reserves: Floats
    policies: Floats
    contracts: Floats
    #: By contract, 1 if a real-world mass lapse can take it.
    may_lapse: Floats


class AssetTerms(NamedTuple):
    #: Real-world years before the run-off.
    horizon: int
    breakeven: Breakeven
    #: By term, the fall in the log discount factor for a unit of volatility adjustment.
    adjustment: Floats
    #: The derivatives' book value at each date, until they end or are sold.
    hedges_book: Floats


@by_address
class Plan(NamedTuple):
    #: An array of one record: the numbers of `FundRules`.
    rules: Records
    #: By year and group.
    tariffs: Records
    #: By year and euro model point, with the points in the state's order.
    schedule: Records
    #: By year and euro model point that also holds units.
    pockets: Records
    contracts: Contracts
    mass_lapse: MassLapse
    #: The target weights, as (dates, `CLASSES`).
    weights: Floats
    #: The code of each of the state's issuer classes.
    issuers: Integers
    purchases: Records
    #: The longest maturity that the ladder can hold at each date.
    terms: Integers
    assets: AssetTerms


def split_off_pockets(points: ModelPoints, tariffs: Records, schedule: Records) -> Records:
    """The terms of the units in `points`, which are lined up by tariff.

    Their part of the premiums is taken out of `schedule`.
    """
    rows = np.flatnonzero(points.has_pocket)
    own, pockets = points.take(rows), np.zeros((len(schedule), len(rows)), POCKET_TERMS)
    groups = np.searchsorted(tariffs["end"][0], rows, side="right")
    elapsed = np.maximum(np.arange(len(schedule))[:, None] - own.start, 0)
    pockets["point"], pockets["group"] = rows, groups
    pockets["fee"] = own.clause("unit_loading", own.loading)
    pockets["equity_share"] = own.clause("unit_equity_share")
    pockets["age"], pockets["seniority"] = own.age + elapsed, own.seniority + elapsed
    pockets["guaranteed_rate"] = tariffs["guaranteed_rate"][:, groups]
    pockets["premium"] = schedule["premium"][:, rows] * own.clause("unit_premium_share")
    schedule["premium"][:, rows] -= pockets["premium"]
    return pockets


def rules_record(rules: FundRules, **others: float) -> Records:
    values: dict[str, Any] = {
        "corridor": float(rules.allocation.corridor),
        "under_the_law": int(rules.legal_minimum != "none"),
        "protection_shares": int(rules.legal_minimum == "all"),
        "ppb_ceiling": -1.0 if rules.ppb_ceiling is None else float(rules.ppb_ceiling),
        "year_first": float(rules.ppb_order == "year_first"),
        "pdd_threshold": -1.0 if rules.pdd.threshold is None else float(rules.pdd.threshold),
        **others,
    }
    for section in (rules.dynamic_lapses, rules.switches):
        values |= {name: float(value) for name, value in vars(section).items()}
    for field in fields(FundRules):
        if field.type is int or field.type is float:
            values[field.name] = field.type(getattr(rules, field.name))
    layout = [(name, np.int64 if type(v) is int else np.float64) for name, v in values.items()]
    return np.array([tuple(values.values())], dtype=layout)
