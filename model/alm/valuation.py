"""Monte Carlo values at many outer points, in memory that does not grow with the paths."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.outer_points import OuterPoints, in_blocks, pair_means
from ownfunds.model.alm.projection import Projector
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.compiled import LANES, PAIRS, entry
from ownfunds.model.esg.economy import Economy
from ownfunds.model.esg.sampling import BATCHES, batch_error, batch_of
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.parallel import map_projections
from ownfunds.model.settings import SettingError
from ownfunds.model.streams import Stream

#: What control variates apply to, in the order of the coefficients' rows.
CONTROLLED = ("nav", "best_estimate", "tax")
#: `leakage` is assets less all three, from the raw flows.
QUANTITIES = (*CONTROLLED, "assets", "leakage")
#: Antithetic pairs in one piece of work.
PIECE = 16 * PAIRS


@dataclass(frozen=True)
class Estimates:
    """For each quantity, the mean at each outer point and its standard error (NaN for one pair)."""

    mean: dict[str, Floats]
    error: dict[str, Floats]
    #: For each point, counting both halves of a pair.
    paths: int


class Piece(NamedTuple):
    """Some pairs of some points: either all their pairs, or some of a single point's."""

    rows: slice
    pairs: range


def cut(points: int, pairs: int) -> Iterator[Piece]:
    """Pieces of work. How a point's pairs are cut does not depend on the other points."""
    together = max(PIECE // pairs, 1)
    for row in range(0, points, together):
        for first in range(0, pairs, PIECE):
            rows = slice(row, min(row + together, points))
            yield Piece(rows, range(first, min(first + PIECE, pairs)))


class Sampler:
    """Projects the pieces of one valuation, from any thread."""

    def __init__(
        self,
        fund: Fund,
        source: ScenarioSource,
        points: OuterPoints,
        stream: Stream,
        shock: PolicyShock | None = None,
    ) -> None:
        self._fund, self._source, self._points, self._stream = fund, source, points, stream
        self._plan = fund.plan(points.horizon, shock or PolicyShock())
        self._shock, self._local = shock, threading.local()

    def __reduce__(self) -> tuple[type["Sampler"], tuple[object, ...]]:
        """On its way to a cluster it leaves its working memory behind."""
        return Sampler, (self._fund, self._source, self._points, self._stream, self._shock)

    def blocks(self, piece: Piece) -> Iterator[tuple[Floats, Floats]]:
        """Each block's raw quantities (QUANTITIES, LANES) and controls (CONTROLS, LANES)."""
        if not hasattr(self._local, "projector"):
            horizon = self._points.horizon
            self._local.projector = Projector(self._fund, self._source, self._plan, horizon)
        projector: Projector = self._local.projector
        wanted = range(len(self._points.ids[piece.rows]) * len(piece.pairs))
        for block in in_blocks(self._fund, self._points, self._stream, *piece, wanted):
            totals = projector.project(*block)
            flows = [totals[name] for name in CONTROLLED]
            yield (
                np.array([*flows, totals["assets"], totals["assets"] - sum(flows)]),
                projector.controls,
            )

    def sample(self, piece: Piece, coefficients: Floats | None) -> Floats:
        """The mean of each antithetic pair, as (QUANTITIES, points, pairs)."""
        means = []
        for values, controls in self.blocks(piece):
            if coefficients is not None:
                _subtract_controls(values, controls, coefficients)
            means.append(pair_means(values))
        shape = (len(QUANTITIES), piece.rows.stop - piece.rows.start, len(piece.pairs))
        return np.hstack(means)[:, : shape[1] * shape[2]].reshape(shape)


def value(
    fund: Fund,
    source: ScenarioSource,
    points: OuterPoints,
    paths: int,
    stream: Stream,
    coefficients: Floats | None = None,
    shock: PolicyShock | None = None,
) -> Estimates:
    """Value the fund at each point on `paths` paths, less the controls times `coefficients`."""
    if paths < 2 or paths % 2:
        raise SettingError(f"Paths come in antithetic pairs, so {paths} must be even and above 0.")
    pairs, sampler = paths // 2, Sampler(fund, source, points, stream, shock)
    batches = _batches(source, pairs)
    moments = partial(_moments, sampler, coefficients, batches)
    sums = np.zeros((len(QUANTITIES), len(points.ids), 0 if batches is None else BATCHES))
    mean, squares = np.zeros((2, len(QUANTITIES), len(points.ids)))
    for piece, centre, spread, by_batch in map_projections(moments, cut(len(points.ids), pairs)):
        shift, weight = centre - mean[:, piece.rows], len(piece.pairs) / piece.pairs.stop
        mean[:, piece.rows] += shift * weight
        squares[:, piece.rows] += spread + shift**2 * piece.pairs.start * weight
        sums[:, piece.rows] += by_batch
    if not np.isfinite(squares).all():
        failed = points.ids[~np.isfinite(squares).all(axis=0)]
        raise SettingError(
            f"The projection overflowed at outer points {failed[:10].tolist()}. "
            "Check the risk factors and the volatilities: rates are decimals."
        )
    error = np.sqrt(squares / (pairs * (pairs - 1))) if pairs > 1 else np.full_like(mean, np.nan)
    if batches is not None:
        error = batch_error(sums, np.bincount(batches))
    return Estimates(
        dict(zip(QUANTITIES, mean, strict=True)), dict(zip(QUANTITIES, error, strict=True)), paths
    )


def _batches(source: ScenarioSource, pairs: int) -> Integers | None:
    """Each pair's batch, if pairs are tied and fill every batch. Too few to do so are counted as
    independent, which they are under Sobol, and which overstates the error of matched moments.
    """
    if not isinstance(source, Economy) or source.sampling == "independent":
        return None
    batches = batch_of(source.sampling, np.arange(pairs))
    return batches if batches.max() == BATCHES - 1 else None


def _moments(
    sampler: Sampler, coefficients: Floats | None, batches: Integers | None, piece: Piece
) -> tuple[Piece, Floats, Floats, Floats]:
    sample = sampler.sample(piece, coefficients)
    centre = sample.mean(axis=2)
    by_batch = sample[..., :0]
    if batches is not None:
        own = batches[piece.pairs.start : piece.pairs.stop]
        by_batch = np.stack([sample[..., own == b].sum(axis=2) for b in range(BATCHES)], axis=2)
    return piece, centre, ((sample - centre[..., None]) ** 2).sum(axis=2), by_batch


@entry
def _subtract_controls(values: Floats, controls: Floats, coefficients: Floats) -> None:
    """A matrix product whose rounding, unlike BLAS's, is the same for a path in any position."""
    for control in range(len(controls)):
        source = controls[control]
        for quantity in range(len(coefficients)):
            target, coefficient = values[quantity], coefficients[quantity, control]
            for i in range(LANES):
                target[i] -= coefficient * source[i]
