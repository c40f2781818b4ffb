"""The one loop over blocks of paths: how the work is cut, and what each block projects."""

import threading
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.esg.conditions import Outlook, OutlookByPath
from ownfunds.model.parallel import map_projections
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.outer_points import OuterPoints

#: Antithetic pairs in one piece of work, unless the caller chooses.
PIECE = 16 * PAIRS
#: From a block's outlook and paths to any figures, as (figures, LANES).
Measure: TypeAlias = Callable[[Outlook, Paths], Floats]


class Piece(NamedTuple):
    """Some pairs of some points: either all their pairs, or some of a single point's."""

    rows: slice
    pairs: range

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows.stop - self.rows.start, len(self.pairs)


def cut(points: int, pairs: int, size: int = PIECE) -> Iterator[Piece]:
    """Pieces of work. How a point's pairs are cut does not depend on the other points."""
    together = max(size // pairs, 1)
    for row in range(0, points, together):
        for first in range(0, pairs, size):
            rows = slice(row, min(row + together, points))
            yield Piece(rows, range(first, min(first + size, pairs)))


def blocks(
    fund: Fund, points: OuterPoints, stream: Stream, piece: Piece
) -> Iterator[tuple[Outlook, Paths]]:
    """The piece's pairs, point by point. The last block is filled up by repeating the last pair.

    Each block's outlook is overwritten by the next.
    """
    ids, outlook = points.ids[piece.rows], OutlookByPath(points.outlook(fund, piece.rows), LANES)
    count = len(ids) * len(piece.pairs)
    places = np.minimum(np.arange(count + -count % PAIRS), count - 1).reshape(-1, PAIRS)
    rows, pairs = np.divmod(places, len(piece.pairs))
    by_block = np.hstack([rows, rows]), ids[rows], pairs + piece.pairs.start
    for lanes, point, pair in zip(*by_block, strict=True):
        yield outlook.choose(lanes), Paths(stream, point, pair)


class Sampler:
    """Measures the pieces of one job, from any thread or on a cluster.

    `start` makes a `Measure` with its own working memory, once for each thread.
    """

    def __init__(
        self, fund: Fund, points: OuterPoints, stream: Stream, start: Callable[[], Measure]
    ) -> None:
        self._job, self._local = (fund, points, stream, start), threading.local()

    def __reduce__(self) -> tuple[type["Sampler"], tuple[object, ...]]:
        """On its way to a cluster it leaves its working memory behind."""
        return Sampler, self._job

    def paths(self, piece: Piece) -> Floats:
        """As (figures, 2 halves of a pair, points, pairs)."""
        fund, points, stream, start = self._job
        if not hasattr(self._local, "measure"):
            self._local.measure = start()
        found = [
            self._local.measure(*block).reshape(-1, 2, PAIRS)
            for block in blocks(fund, points, stream, piece)
        ]
        wanted = np.concatenate(found, axis=2)[..., : piece.shape[0] * piece.shape[1]]
        return wanted.reshape(-1, 2, *piece.shape)

    def pairs(self, piece: Piece) -> Floats:
        """The mean of each antithetic pair, as (figures, points, pairs)."""
        halves = self.paths(piece)
        return (halves[:, 0] + halves[:, 1]) / 2

    def means(self, pairs: int, size: int = PIECE) -> Floats:
        """Over the first `pairs` pairs of every point, as (figures, points)."""
        count, sums = len(self._job[1].ids), np.zeros((0, 0))
        for rows, part in map_projections(self._sums, cut(count, pairs, size)):
            sums = sums if sums.size else np.zeros((len(part), count))
            sums[:, rows] += part
        return sums / pairs

    def _sums(self, piece: Piece) -> tuple[slice, Floats]:
        return piece.rows, self.pairs(piece).sum(axis=2)
