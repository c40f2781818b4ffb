"""From a table of policies to a table of fewer model points, with the same columns and totals."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.fund.clauses import CLAUSE_AMOUNTS, CLAUSE_COLUMNS, CLAUSE_YEARS
from ownfunds.data_contracts.fund.lapses import tables_of
from ownfunds.data_contracts.fund.policies import whole_terms, whole_years
from ownfunds.data_contracts.fund.products import PRODUCT_AMOUNTS, PRODUCT_COLUMNS
from ownfunds.data_contracts.reading.columns import Table
from ownfunds.model.alm.tables.products import products_that
from ownfunds.model.arrays import Floats
from ownfunds.model.partition import partition
from ownfunds.model.reduction.grouping import Decrements, Lives, representatives, run_off

AMOUNTS = ["policies", "reserve", "premium", *PRODUCT_AMOUNTS, *CLAUSE_AMOUNTS]
#: Rows that differ in any of these are never in one group.
KEPT_APART = [
    *(column.name for column in PRODUCT_COLUMNS if column.name not in PRODUCT_AMOUNTS),
    *("guaranteed_rate", "profit_share", "loading", "sex"),
    *(c.name for c in CLAUSE_COLUMNS if c.name not in (*CLAUSE_AMOUNTS, *CLAUSE_YEARS)),
]
YEARS = ["age", "seniority", "term"]
#: What else keeps rows apart, as `_merge_alike` works it out.
_DERIVED = ["for_life", "moneyness", "in_units"]
#: A yearly premium weighs as so many years of it.
_PREMIUM_YEARS = 8


@dataclass(frozen=True)
class Grouping:
    points: pd.DataFrame
    #: The rows with only those added up that the projection cannot tell apart.
    distinct: pd.DataFrame
    #: How far the expected run-off has moved, as a share of itself.
    run_off_error: float


def group_policies(table: Table, count: int, rates: Decrements) -> Grouping:
    apart, years, amounts = (
        [name for name in names if name in table.frame]
        for names in (KEPT_APART, [*YEARS, *CLAUSE_YEARS], AMOUNTS)
    )
    distinct = _merge_alike(table.frame, apart, years, amounts)
    by_kind = distinct.groupby([*apart, *_DERIVED], dropna=False)
    kinds = np.asarray(by_kind.ngroup(), dtype=np.int64)
    if kinds.max() >= count:
        least = kinds.max() + 1
        raise refuse(
            table.label,
            f"it has {least:,} kinds of policy that are never mixed, by product, guarantee, profit "
            "share, loading, other clauses, sex and whether they have a term. "
            f"Ask for {least:,} points or more.",
        )
    lapsing = distinct["product"].isin(products_that("may_lapse")).to_numpy()
    age, seniority, term = (distinct[name].to_numpy() for name in YEARS)
    female, tables = (distinct["sex"] == "F").to_numpy(), tables_of(distinct, rates.lapse_rates)
    profiles = run_off(Lives(female, age, seniority, term, lapsing, tables), rates)
    weights = _weights(distinct)
    savings = _PREMIUM_YEARS * distinct["premium"].to_numpy()
    to_come = savings / np.maximum(savings + distinct["reserve"].to_numpy(), 1e-300)
    groups = partition(np.column_stack([profiles, to_come]), weights, kinds, count)
    chosen = representatives(profiles, weights, kinds, groups)

    member = np.zeros(len(distinct), dtype=np.int64)
    member[np.concatenate(groups)] = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    columns = [*apart, *years, *amounts]
    points = distinct.iloc[chosen][columns].reset_index(drop=True)
    points[amounts] = distinct[amounts].groupby(member).sum()
    points.insert(0, "id", np.arange(1, len(points) + 1))
    before, after = weights @ profiles, weights @ profiles[chosen[member]]
    error = np.linalg.norm(after - before) / max(float(np.linalg.norm(before)), 1e-300)
    return Grouping(points, distinct[columns], float(error))


def _merge_alike(
    frame: pd.DataFrame, apart: list[str], years: list[str], amounts: list[str]
) -> pd.DataFrame:
    """A guarantee on units is an option, so rows in or out of the money by 5% more stay apart."""
    on_units = frame["product"].str.startswith("gm") & (frame["reserve"] > 0)
    ratio = (frame["benefit"] / frame["reserve"]).where(on_units, 1.0).clip(1e-3, 1e3)
    term = whole_terms(frame["term"])
    rows = frame[[*apart, *years, *amounts]].assign(
        age=whole_years(frame["age"]),
        seniority=whole_years(frame["seniority"]),
        term=term,
        for_life=term == 0,
        in_units=frame.get("unit_reserve", 0.0) > 0,
        moneyness=np.round(np.log(ratio) / 0.05),
        exact_moneyness=ratio,
    )
    keys = [*apart, *_DERIVED, "exact_moneyness", *years]
    return rows.groupby(keys, as_index=False, dropna=False)[amounts].sum()


def _weights(rows: pd.DataFrame) -> Floats:
    """Mostly money at stake; but each policy has expenses, and term cover has little reserve."""
    money = rows["reserve"] + _PREMIUM_YEARS * rows["premium"] + rows.get("unit_reserve", 0.0)
    parts = ((money, 1.0), (rows["policies"], 0.05), (rows["benefit"], 0.2))
    shares = [weight * part.to_numpy() / part.sum() for part, weight in parts if part.sum() > 0]
    total: Floats = np.sum(shares, axis=0)
    return total
