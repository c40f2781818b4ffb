"""Expectations that a table plainly meets, which `check` need not load Great Expectations to learn.

Nothing is ever failed here. Whatever is in doubt goes to Great Expectations, and so does all that a
flow checks, since a flow's checks are kept as evidence.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import pandas as pd

_allowed: ContextVar[bool] = ContextVar("plain_passes", default=False)
_BOUNDS = {"min_value", "max_value", "strict_min"}


@contextmanager
def allowing_plain_passes() -> Iterator[None]:
    token = _allowed.set(True)
    try:
        yield
    finally:
        _allowed.reset(token)


def plainly_passes(expectation: dict[str, Any], frame: pd.DataFrame) -> bool:
    """Always false outside `allowing_plain_passes`."""
    kind, kwargs = expectation["type"], dict(expectation["kwargs"])
    if not _allowed.get():
        return False
    if kind == "expect_table_row_count_to_be_between":
        return _within(len(frame), len(frame), kwargs)
    if "column" not in kwargs:
        return False
    values = frame[str(kwargs.pop("column"))].dropna()
    if kind == "expect_column_values_to_be_unique":
        return not kwargs and values.is_unique
    if kind == "expect_column_values_to_be_between" and values.dtype.kind in "if":
        return values.empty or _within(values.min(), values.max(), kwargs)
    return False


def _within(least: float, most: float, bounds: dict[str, Any]) -> bool:
    if bounds.keys() - _BOUNDS:
        return False
    low, high = bounds.get("min_value", -math.inf), bounds.get("max_value", math.inf)
    return bool((least > low if bounds.get("strict_min") else least >= low) and most <= high)
