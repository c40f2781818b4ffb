"""From a column's cells to numbers, dates or words. A cell that cannot be read becomes missing."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd


def as_text(cells: pd.Series) -> pd.Series:
    """Trimmed text. A workbook stores the label 7 as 7.0."""
    return cells.map(
        lambda c: str(int(c)) if isinstance(c, float) and c.is_integer() else str(c).strip()
    )


def as_numbers(cells: pd.Series) -> pd.Series:
    return cells.map(_number).astype(float)


def as_dates(cells: pd.Series) -> pd.Series:
    return pd.to_datetime(cells.map(_date), errors="coerce")


def as_words(cells: pd.Series, spellings: Mapping[str, str]) -> pd.Series:
    """Each cell's standard word, from `spellings` in lower case."""
    return as_text(cells).str.lower().map(spellings)


def _number(cell: object) -> float:
    if isinstance(cell, bool) or (isinstance(cell, str) and "_" in cell):
        return np.nan
    try:
        number = float(cell)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return np.nan
    return number if np.isfinite(number) else np.nan


def _date(cell: object) -> pd.Timestamp | None:
    if isinstance(cell, date):
        return pd.Timestamp(cell)
    try:
        return pd.Timestamp(date.fromisoformat(cell.strip())) if "-" in cell else None  # type: ignore[attr-defined, operator]
    except (TypeError, ValueError):
        return None
