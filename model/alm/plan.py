"""What the kernel reads and never changes."""

from dataclasses import fields
from typing import Any, NamedTuple

import numpy as np

from ownfunds.model.alm.contract_terms import Contracts
from ownfunds.model.alm.rules import FundRules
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
    + [("drift", np.float64)]  # in a pool, how much faster units stay than euros
)


class MassLapse(NamedTuple):
    """The shares that leave at once."""

    #: When, in years from today; -1 if nobody does.
    date: int
    #: By euro point. The two differ in a pool.
    reserves: Floats
    policies: Floats
    #: By pocket.
    units: Floats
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
    #: Each euro model point's place among those, or -1.
    pocket_of: Integers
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
