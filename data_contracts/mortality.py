"""Mortality tables: `age` with `lx` or `qx`, or with one column for each generation."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ownfunds.data_contracts.expectations import run_suite
from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.reading.cells import Sheet, read_sheets
from ownfunds.data_contracts.reading.source import Source
from ownfunds.data_contracts.reading.table import Column, Table, header_names, parse_table
from ownfunds.model.alm.mortality import MortalityTable
from ownfunds.model.arrays import Floats


@dataclass(frozen=True)
class MortalityFile:
    mortality: MortalityTable
    table: Table


def read_mortality(source: Source) -> MortalityFile:
    """With both `lx` and `qx`, `lx` is used. Generations hold lx if any figure is above 1."""
    sheet = _find_sheet(source)
    names = _value_columns(sheet)
    table = parse_table(sheet, [Column("age"), *(Column(name, default=np.nan) for name in names)])
    values = table.frame[names]
    by_generation = names[0].isdigit()
    survivors = bool((values > 1).any(axis=None)) if by_generation else names == ["lx"]
    run_suite("mortality", table, _summary(table.frame["age"], values, survivors))
    _check_gaps(table, values, survivors)
    years = [int(name) for name in names if by_generation]
    if years and years != list(range(years[0], years[0] + len(years))):
        table.faults.append(table.fault("give every generation once, in rising order."))
    table.raise_faults()
    first_age = int(table.frame["age"].iloc[0])
    figures = np.hstack([np.full((len(names), first_age), np.nan), values.to_numpy().T])
    first = years[0] if years else None
    if survivors:
        return MortalityFile(MortalityTable.from_survivors(np.nan_to_num(figures), first), table)
    return MortalityFile(MortalityTable(_closed(figures), first), table)


def _find_sheet(source: Source) -> Sheet:
    sheets = [sheet for sheet in read_sheets(source) if _value_columns(sheet)]
    if not sheets:
        raise refuse(
            source.label,
            "no mortality table was found. It needs a column age, with lx, qx, or one column for "
            "each year of birth.",
        )
    if len(sheets) > 1:
        choices = " or ".join(sheet.label for sheet in sheets)
        raise refuse(source.label, f"it holds several tables. Choose one: {choices}.")
    return sheets[0]


def _value_columns(sheet: Sheet) -> list[str]:
    names = [name.lower() for name in header_names(sheet)]
    if "age" not in names:
        return []
    generations = [name for name in names if re.fullmatch(r"(18|19|20|21)\d\d", name)]
    return generations or sorted({"lx", "qx"}.intersection(names))[:1]


def _summary(age: pd.Series, values: pd.DataFrame, survivors: bool) -> pd.DataFrame:
    """For each age, the extremes over the generations and the column that each is in."""
    filled = values.fillna(0.0)
    summary = {
        "age": age,
        "age_fraction": age % 1,
        "age_step": age.diff(),
        "lowest": filled.min(axis=1),
        "lowest_in": filled.idxmin(axis=1),
    }
    if survivors:
        started = (filled > 0).cummax().shift(fill_value=False)
        rise = filled.diff().where(started, 0.0)
        summary |= {"rise": rise.max(axis=1), "rise_in": rise.idxmax(axis=1)}
    else:
        summary |= {"highest_qx": filled.max(axis=1), "highest_in": filled.idxmax(axis=1)}
    return pd.DataFrame(summary)


def _check_gaps(table: Table, values: pd.DataFrame, survivors: bool) -> None:
    """Cells may be empty before a table starts and after it ends, but not between."""
    given = values > 0 if survivors else values.notna()
    gaps = values.isna() & given.cummax() & given[::-1].cummax()[::-1]
    reported = {(fault.row, fault.column) for fault in table.faults}
    for row, column in zip(*np.nonzero(gaps.to_numpy()), strict=True):
        fault = table.fault("it is empty.", int(values.index[row]), str(values.columns[column]))
        if (fault.row, fault.column) not in reported:
            table.faults.append(fault)


def _closed(qx: Floats) -> Floats:
    """Death is certain after each generation's last figure."""
    started = np.maximum.accumulate(~np.isnan(qx), axis=1)
    return np.where(started & np.isnan(qx), 1.0, qx)
