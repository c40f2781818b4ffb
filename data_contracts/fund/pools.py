"""A projection of pooled liabilities, as another model exports it: a row for each pool and year."""

import numpy as np
import pandas as pd

from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.reading.columns import Column, Table
from ownfunds.data_contracts.reading.files.source import Source
from ownfunds.data_contracts.reading.table import read_table
from ownfunds.data_contracts.suites.expectations import run_suite
from ownfunds.model.alm.flexing import TERMS, PoolFlows
from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.tariffs import TARIFF, one_point_each, plain_tariffs

FLOWS = ("reserve", "policies", "deaths", "lapses", "maturities", "premiums")
#: How far the opening reserves may be from the model points', as a share.
TOLERANCE = 1e-4


def pools_table(pools: PoolFlows) -> pd.DataFrame:
    years, count = pools.reserve.shape
    return pd.DataFrame(
        {
            "pool": np.repeat(np.arange(1, count + 1), years),
            "year": np.tile(np.arange(1, years + 1), count),
            **{
                name: np.repeat(terms, years)
                for name, terms in zip(TERMS, pools.terms.T, strict=True)
            },
            **{name: getattr(pools, name).T.ravel() for name in FLOWS},
        }
    )


def refuse_clauses(fund: Fund, label: str) -> None:
    """The layout has no place for a contract's own terms, which would be lost."""
    if lost := lost_in_a_table(fund):
        cause = f"a table of pools cannot carry what the model points give for {', '.join(lost)}."
        raise refuse(label, f"{cause} Within ownfunds, fund.pooling carries every term.")


def lost_in_a_table(fund: Fund) -> list[str]:
    rows = fund.book.today
    own, terms = one_point_each(rows.tariffs), np.column_stack([rows.tariffs[x][0] for x in TERMS])
    plain = plain_tariffs(terms, fund.rules, fund.last_credited_rate)
    lost = [name for name in TARIFF.names or () if (own[name] != plain[name]).any()]
    return lost + ["unit_reserve"] * bool(rows.pockets.size)


def read_pools(source: Source, fund: Fund) -> PoolFlows:
    """The projection that stands for `fund`'s euro model points. Later years are not used."""
    refuse_clauses(fund, source.label)
    rules = fund.rules
    defaults = {
        "loading": rules.loading,
        "profit_share": rules.profit_share,
        "maturities": 0.0,
        "premiums": 0.0,
    }
    numbers = (Column(name, default=defaults.get(name)) for name in ("year", *TERMS, *FLOWS))
    table = read_table(source, [Column("pool", "text"), *numbers])
    frame, by_pool = table.frame, table.frame.groupby("pool", sort=False)
    exits = frame[["deaths", "lapses", "maturities"]].sum(axis=1)
    derived = {
        "skipped": frame["year"] - by_pool.cumcount() - 1,
        "lowest": frame[list(FLOWS)].min(axis=1),
        "lowest_in": frame[list(FLOWS)].fillna(0).idxmin(axis=1),
        "excess": exits - (1 + 1e-6) * frame["reserve"] * (1 + frame["guaranteed_rate"]),
        "changed": (frame[list(TERMS)] - by_pool[list(TERMS)].transform("first")).abs().max(axis=1),
        "years_short": (rules.years - by_pool["year"].transform("max")).where(frame["year"] == 1),
    }
    run_suite("pools", table, frame.assign(**derived))
    table.raise_faults()
    _check_opening_reserves(table, fund)
    used = frame[frame["year"] <= rules.years]
    flows = {
        name: used.pivot(index="year", columns="pool", values=name).to_numpy() for name in FLOWS
    }
    return PoolFlows(used.groupby("pool")[list(TERMS)].first().to_numpy(), **flows)


def _check_opening_reserves(table: Table, fund: Fund) -> None:
    points = fund.portfolio.model_points
    expected = points.reserve[points.in_euros].sum()
    found = table.frame["reserve"][table.frame["year"] == 1].sum()
    if abs(found - expected) > TOLERANCE * expected:
        cause = f"year 1 opens with {found:,.2f}, but the euro model points hold {expected:,.2f}."
        table.faults.append(table.fault(cause, column="reserve"))
    table.raise_faults()
