"""The optional tables of market prices and history."""

from dataclasses import dataclass
from datetime import date

from ownfunds.data_contracts.reading.table import Table


@dataclass(frozen=True, kw_only=True)
class MarketFiles:
    """Their keys in the study's `inputs`."""


@dataclass(frozen=True)
class MarketData:
    """What those tables hold."""


def read_market(files: MarketFiles, today: date) -> tuple[MarketData, dict[str, Table]]:
    """The data, and each checked table by input key. Raises `InputError` with every fault."""
    return MarketData(), {}
