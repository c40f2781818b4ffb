"""The situations in which a fund is valued, and how their paths fill blocks."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.compiled import PAIRS
from ownfunds.model.esg.conditions import Conditions, Outlook
from ownfunds.model.esg.risk_factors import apply_factors
from ownfunds.model.streams import Paths, Stream


class OuterPoints(Protocol):
    @property
    def ids(self) -> Integers:
        """What keys each point's paths. Points with the same id share their random numbers."""

    @property
    def horizon(self) -> int:
        """Real-world years before the valuation."""

    def outlook(self, fund: Fund, rows: slice) -> Outlook:
        """How these points reach the horizon."""


@dataclass(frozen=True)
class Today:
    """One outer point: the valuation date."""

    ids: Integers = field(default_factory=lambda: np.zeros(1, dtype=np.int64))
    horizon: int = 0

    def outlook(self, fund: Fund, rows: slice) -> Outlook:
        return Outlook((), Conditions.today(fund.curve, fund.reach, len(self.ids[rows])))


@dataclass(frozen=True)
class InOneYear:
    """Outer points a year from now, given by risk factors shaped (points, factors)."""

    names: tuple[str, ...]
    values: Floats
    ids: Integers
    horizon: int = 1

    @classmethod
    def numbered(cls, names: tuple[str, ...], values: Floats) -> "InOneYear":
        return cls(names, values, np.arange(1, len(values) + 1))

    def outlook(self, fund: Fund, rows: slice) -> Outlook:
        values = self.values[rows]
        expected = Conditions.today(fund.curve, fund.reach, len(values)).a_year_later()
        reached = apply_factors(expected, self.names, values, fund.curve)
        return Outlook((reached,), reached.unmoved())


def in_blocks(
    fund: Fund, points: OuterPoints, stream: Stream, rows: slice, pairs: range, wanted: range
) -> Iterator[tuple[Outlook, Paths]]:
    """What each block projects. Those `pairs` of those `rows` are numbered point by point, and the
    `wanted` numbers are taken. The last block is filled up by repeating the last of them.
    """
    ids, outlook = points.ids[rows], points.outlook(fund, rows)
    for first in wanted[::PAIRS]:
        row, pair = np.divmod(np.minimum(first + np.arange(PAIRS), wanted[-1]), len(pairs))
        yield outlook.take(np.tile(row, 2)), Paths(stream, ids[row], pair + pairs.start)


def pair_means(values: Floats) -> Floats:
    return (values[:, :PAIRS] + values[:, PAIRS:]) / 2
