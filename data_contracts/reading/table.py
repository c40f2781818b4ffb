"""From a sheet's cells to a table of named, typed columns that remembers where each came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from difflib import get_close_matches
from typing import Literal

import pandas as pd

from ownfunds.data_contracts.faults import Check, Fault, InputError, refuse
from ownfunds.data_contracts.reading.cells import Sheet, read_sheets
from ownfunds.data_contracts.reading.source import Source
from ownfunds.data_contracts.reading.values import as_dates, as_numbers, as_text, as_words

DAYS_IN_A_YEAR = 365.25


@dataclass(frozen=True)
class Column:
    name: str
    #: "years" is a number of years, or a date that is so many years after the valuation date.
    kind: Literal["number", "text", "date", "years", "word"] = "number"
    #: What an absent column or an empty cell stands for. With None, a value is required.
    default: float | str | None = None
    #: Another column that may be given instead.
    alternative: str | None = None
    #: For a word: its standard form, by spelling in lower case.
    spellings: Mapping[str, str] = field(default_factory=dict)
    #: Whether it may be absent although it has no default.
    optional: bool = False


@dataclass
class Table:
    label: str
    #: Indexed by row number in the file. A cell with a fault is missing.
    frame: pd.DataFrame
    #: The file's spelling of each column that it has.
    headers: dict[str, str]
    unused: list[str]
    faults: list[Fault] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)

    def fault(self, cause: str, row: int | None = None, column: str | None = None) -> Fault:
        return Fault(self.label, cause, row, column and self.headers.get(column, column))

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(sorted(self.faults, key=lambda fault: fault.row or 0))


def read_table(source: Source, columns: Sequence[Column], today: date | None = None) -> Table:
    """The table in `source`. In a workbook, it is on the one sheet that has the columns."""
    sheets = [sheet for sheet in read_sheets(source) if header_row(sheet) is not None]
    if not sheets:
        raise refuse(source.label, "it is empty.")
    fitting = [sheet for sheet in sheets if not _missing(header_names(sheet), columns)]
    if len(fitting) > 1:
        names = ", ".join(sheet.name for sheet in fitting)
        raise refuse(source.label, f"several sheets could hold this table ({names}). Add #sheet.")
    return parse_table((fitting or sheets)[0], columns, today)


def header_row(sheet: Sheet) -> int | None:
    """The first row that is not empty."""
    rows = zip(sheet.cells.index, sheet.cells.itertuples(index=False), strict=False)
    return next((number for number, cells in rows if any(c != "" for c in cells)), None)


def header_names(sheet: Sheet) -> list[str]:
    row = header_row(sheet)
    return [] if row is None else as_text(sheet.cells.iloc[row - 1]).tolist()


def parse_table(sheet: Sheet, columns: Sequence[Column], today: date | None = None) -> Table:
    top, names = header_row(sheet) or 0, header_names(sheet)
    body = sheet.cells.iloc[top:]
    body = body[(body != "").any(axis=1)]
    keys = [name.lower() for name in names]
    faults = [_no_column(sheet.label, column, top, names) for column in _missing(names, columns)]
    faults += [
        Fault(sheet.label, "this column appears twice.", top, column.name)
        for column in columns
        if keys.count(column.name.lower()) > 1
    ]
    unnamed = body.loc[:, [name == "" for name in names]]
    faults += [
        Fault(sheet.label, "there is a value under no header. Is a comma out of place?", row)
        for row in unnamed.index[(unnamed != "").any(axis=1)]
    ]
    if faults:
        raise InputError(faults)
    known = {column.name.lower() for column in columns} | {""}
    unused = [name for name in names if name.lower() not in known]
    table = Table(sheet.label, pd.DataFrame(index=body.index), {}, unused)
    parsed: dict[str, pd.Series] = {}
    for column in columns:
        if column.name.lower() in keys:
            position = keys.index(column.name.lower())
            table.headers[column.name] = names[position]
            parsed[column.name] = _parse_column(table, column, body.iloc[:, position], today)
        elif column.default is not None:
            parsed[column.name] = pd.Series(column.default, index=body.index)
    table.frame = pd.DataFrame(parsed, index=body.index)
    return table


def _missing(names: list[str], columns: Sequence[Column]) -> list[Column]:
    present = {name.lower() for name in names}
    required = (c for c in columns if c.default is None and not c.optional)
    return [c for c in required if c.name.lower() not in present and c.alternative not in present]


def _no_column(label: str, column: Column, row: int, names: list[str]) -> Fault:
    close = get_close_matches(column.name, names, n=1)
    hint = f'Should "{close[0]}" be renamed?' if close else f"The file has: {', '.join(names)}."
    instead = f" ({column.alternative} would do instead)" if column.alternative else ""
    return Fault(label, f"this column is missing{instead}. {hint}", row, column.name)


def _parse_column(table: Table, column: Column, cells: pd.Series, today: date | None) -> pd.Series:
    match column.kind:
        case "number":
            values, expected = as_numbers(cells), "a number"
        case "date":
            values, expected = as_dates(cells), "a date, such as 2025-12-31"
        case "years":
            left = (as_dates(cells) - pd.Timestamp(today or date.min)).dt.days / DAYS_IN_A_YEAR
            values, expected = as_numbers(cells).fillna(left), "a number of years or a date"
        case "word":
            words = ", ".join(dict.fromkeys(column.spellings.values()))
            values, expected = as_words(cells, column.spellings), f"one of: {words}"
        case "text":
            values, expected = as_text(cells), "text"
    suspects = as_text(cells[values.isna() | (cells == "")])
    for row, text in zip(suspects.index, suspects, strict=True):
        if text or column.default is None:
            cause = f'"{text}" is not {expected}.' if text else f"it is empty, not {expected}."
            table.faults.append(table.fault(cause, row, column.name))
    if column.default is None:
        return values
    return values.mask(values.index.isin(suspects.index[suspects == ""]), column.default)
