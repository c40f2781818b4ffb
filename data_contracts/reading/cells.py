"""From a file to its cells, whatever its format. Nothing is interpreted yet."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd
from python_calamine import CalamineError, CalamineWorkbook

from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.reading.source import Source

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PARQUET_MARK = b"PAR1"


@dataclass(frozen=True)
class Sheet:
    #: How messages name it.
    label: str
    #: The workbook's name for it; empty for other files.
    name: str
    #: Indexed by row number from 1. An empty cell is "".
    cells: pd.DataFrame


def read_sheets(source: Source) -> Iterator[Sheet]:
    """The sheet that `source` names, or else each sheet in turn. Other files have one."""
    content = source.read_bytes()
    if content.startswith(_WORKBOOK_MARKS):
        yield from _workbook_sheets(content, source)
    elif source.sheet:
        raise refuse(source.label, "only a workbook has sheets. Leave out the # and what follows.")
    elif content.startswith(_PARQUET_MARK):
        yield frame_sheet(source.label, _parquet_frame(content, source.label))
    else:
        yield _sheet(source.label, "", _text_rows(decode(content, source.label), source.label))


def frame_sheet(label: str, frame: pd.DataFrame) -> Sheet:
    """A table that is already in memory, with its header as row 1."""
    return _sheet(label, "", [list(frame.columns), *frame.to_numpy(dtype=object).tolist()])


def decode(content: bytes, label: str) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1
        raise refuse(label, "this is not UTF-8 text. Save it as UTF-8.", row) from None


def _sheet(label: str, name: str, rows: list[list[Any]]) -> Sheet:
    cells = pd.DataFrame(rows, index=range(1, len(rows) + 1), dtype=object)
    return Sheet(label, name, cells.where(cells.notna(), ""))


def _workbook_sheets(content: bytes, source: Source) -> Iterator[Sheet]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if source.sheet and source.sheet not in book.sheet_names:
            sheets = ", ".join(book.sheet_names)
            raise refuse(source.label, f"there is no such sheet. The workbook has: {sheets}.")
        for name in [source.sheet] if source.sheet else book.sheet_names:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            yield _sheet(f"{source.path.name}#{name}", name, rows)
    except CalamineError as error:
        raise refuse(source.label, f"this workbook cannot be opened: {error}.") from None


def _parquet_frame(content: bytes, label: str) -> pd.DataFrame:
    try:
        return pd.read_parquet(io.BytesIO(content))
    except (OSError, ValueError) as error:
        raise refuse(label, f"this Parquet file cannot be opened: {error}.") from None


def _text_rows(text: str, label: str) -> list[list[Any]]:
    reader = csv.reader(io.StringIO(text, newline=""), strict=True)
    try:
        return list(reader)
    except csv.Error as error:
        raise refuse(label, f"this is not a valid CSV file: {error}.", reader.line_num) from None
