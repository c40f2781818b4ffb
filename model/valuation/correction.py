"""What pooling leaves out: the rows' figures less the pools', on a few paths that both share.

    value = the pools' on many paths + (the rows' - the pools') on a few other paths

That is unbiased whatever the pools, and the variances of its two terms add.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import ceil

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.compiled import PAIRS
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.parallel import map_projections
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.blocks import Measure, Piece, Sampler
from ownfunds.model.valuation.outer_points import InOneYear, OuterPoints, OverYears

#: The fewest points on which the difference is fitted.
FITTED_POINTS = 2 * PAIRS


@dataclass(frozen=True)
class Job:
    """Figures of a fund, at outer points. `measure` starts them for its rows or for its pools."""

    fund: Fund
    source: ScenarioSource
    points: OuterPoints
    stream: Stream
    measure: Callable[[Fund], Measure]
    #: Measures that add up to that one, so that threads can share a single block of a dear job.
    parts: tuple[Callable[[Fund], Measure], ...] = ()

    def sampler(self, pooled: bool = False) -> Sampler:
        fund = self.fund.in_pools if pooled else self.fund
        return Sampler(fund, self.points, self.stream, partial(self.measure, fund))

    def differences(self) -> Sampler:
        """Of the rows less the pools, on paths of their own."""
        start = partial(_difference, self.fund, self.fund.in_pools, self.measure)
        return Sampler(self.fund, self.points, self.stream.child("pooling"), start)

    def shared_pairs(self, pairs: int, least: int = 1) -> int:
        """At each point, those that correct `pairs` of the pools'. It is 0 if the fund is not
        pooled, or if its rows would take about as long alone.

        Today they fill whole blocks. At a later date they do not depend on the other points.
        """
        if self.fund.pooling is None or self.source.available_paths is not None:
            return 0
        shared = max(ceil(self._share * pairs), least)
        if not self.points.horizon:
            step = max(PAIRS // len(self.points.ids), 1)
            shared += -shared % step
        return shared if 2 * shared <= pairs else 0

    def means(self, pairs: int, size: int, smooth: bool = False) -> tuple[Floats, Floats]:
        """The rows' figures as (figures, points), and the correction that they include.

        `size` is the pairs in one piece of work. With `smooth`, see `fitted`.
        """
        if smooth and (correction := self.fitted(pairs)) is not None:
            return self.sampler(pooled=True).means(pairs, size) + correction, correction
        if not (shared := self.shared_pairs(pairs)):
            means = self.sampler().means(pairs, size)
            return means, 0 * means
        pooled = self.sampler(pooled=True).means(pairs, size)
        if self.parts and shared * len(self.points.ids) <= PAIRS:
            samplers = [replace(self, measure=part).differences() for part in self.parts]
            whole = Piece(slice(0, len(self.points.ids)), range(shared))
            found = map_projections(partial(Sampler.pairs, piece=whole), samplers)
            correction = np.sum(list(found), axis=0).mean(axis=2)
        else:
            correction = self.differences().means(shared, PAIRS)
        return pooled + correction, correction

    def fitted(self, pairs: int) -> Floats | None:
        """The correction as a quadratic in each risk factor, fitted at a sample of the points.

        It serves thousands of points with a few paths each, which are themselves only regressed or
        ranked. It is None if every point may as well have its own.
        """
        points = self.points
        if self.fund.pooling is None or not isinstance(points, InOneYear | OverYears):
            return None
        count = len(points.ids)
        wanted = max(PAIRS * ceil(self._share * pairs * count / PAIRS), FITTED_POINTS)
        if wanted >= count:
            return None
        rows = np.sort(self.stream.child("pooling points").generator().permutation(count)[:wanted])
        chosen = replace(points, values=points.values[rows], ids=points.ids[rows])
        gaps = replace(self, points=chosen).differences().means(1, PAIRS)
        moves = points.values.reshape(count, -1, len(points.names)).sum(axis=1)
        terms = _terms(moves, rows)
        found = np.linalg.lstsq(terms[rows], gaps.T, rcond=1e-8)[0]
        return np.asarray((terms @ found).T)

    @property
    def _share(self) -> float:
        assert self.fund.pooling is not None
        return self.fund.pooling.share(self.fund.book.today)


def _difference(rows: Fund, pools: Fund, start: Callable[[Fund], Measure]) -> Measure:
    exact, pooled = start(rows), start(pools)
    return lambda outlook, paths: exact(outlook, paths) - pooled(outlook, paths)


def _terms(moves: Floats, sampled: Integers) -> Floats:
    """A constant, the factors and their squares. Beyond the sample's range the fit stays level."""
    seen = moves[sampled]
    moves = np.clip(moves, seen.min(axis=0), seen.max(axis=0))[:, np.ptp(seen, axis=0) > 0]
    scores = (moves - moves.mean(axis=0)) / moves.std(axis=0)
    return np.column_stack([np.ones(len(moves)), scores, scores**2])
