"""Monte Carlo values at many outer points, in memory that does not grow with the paths."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.year.present_values import subtract_controls
from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.compiled import PAIRS
from ownfunds.model.esg.conditions import Outlook
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.esg.generator.sampling import BATCHES, batch_error, batch_of
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.parallel import map_projections
from ownfunds.model.settings import SettingError
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.blocks import PIECE, Measure, Piece, Sampler, cut
from ownfunds.model.valuation.correction import Job
from ownfunds.model.valuation.outer_points import OuterPoints
from ownfunds.model.valuation.projection import Projector

#: What control variates apply to, in the order of the coefficients' rows.
CONTROLLED = ("nav", "best_estimate", "tax")
#: `leakage` is assets less all three, from the raw flows. Own funds start from the last two.
QUANTITIES = (*CONTROLLED, "assets", "leakage", "surplus", "ppb")
#: The fewest pairs that give a pooled value's correction a standard error.
LEAST_SHARED = 2


@dataclass(frozen=True)
class Estimates:
    """For each quantity, the mean at each outer point and its standard error (NaN for one pair)."""

    mean: dict[str, Floats]
    error: dict[str, Floats]
    #: For each point, counting both halves of a pair.
    paths: int
    #: If the fund was pooled: the rows less the pools, which `mean` and `error` include.
    correction: "Estimates | None" = None

    def corrected(self, correction: "Estimates") -> "Estimates":
        """These, which are the pools', with a correction that was measured on other paths."""
        return Estimates(
            {name: mean + correction.mean[name] for name, mean in self.mean.items()},
            {name: np.hypot(error, correction.error[name]) for name, error in self.error.items()},
            self.paths,
            correction,
        )


def present_values(
    fund: Fund,
    source: ScenarioSource,
    horizon: int,
    coefficients: Floats | None = None,
    shock: PolicyShock | None = None,
    with_controls: bool = False,
) -> Measure:
    """`QUANTITIES`, less the controls times `coefficients`; then, if asked, the controls."""
    projector = Projector(fund, source, fund.plan(horizon, shock or PolicyShock()), horizon)

    def measure(outlook: Outlook, paths: Paths) -> Floats:
        totals = projector.project(outlook, paths)
        flows = [totals[name] for name in CONTROLLED]
        assets, reached = totals["assets"], projector.reached
        held = assets + reached["results"]
        values = np.array([*flows, assets, assets - sum(flows), held, reached["ppb"]])
        if coefficients is not None:
            subtract_controls(values, projector.controls, coefficients)
        values[QUANTITIES.index("surplus")] -= values[QUANTITIES.index("best_estimate")]
        return np.vstack([values, projector.controls]) if with_controls else values

    return measure


def value(
    fund: Fund,
    source: ScenarioSource,
    points: OuterPoints,
    paths: int,
    stream: Stream,
    coefficients: Floats | None = None,
    shock: PolicyShock | None = None,
    smooth: bool = False,
) -> Estimates:
    """Value the fund at each point on `paths` paths, less the controls times `coefficients`.

    With `smooth`, a pooled fund's correction may be fitted across the points, and the errors then
    leave it out. That suits values that are only regressed or ranked.
    """
    if paths < 2 or paths % 2:
        raise SettingError(f"Paths come in antithetic pairs, so {paths} must be even and above 0.")
    job, pairs = _job(fund, source, points, stream, coefficients, shock), paths // 2
    fitted = job.fitted(pairs) if smooth else None
    shared = job.shared_pairs(pairs, LEAST_SHARED)
    found = _estimate(job, job.sampler(pooled=bool(shared) or fitted is not None), pairs)
    if fitted is not None:
        shift = dict(zip(QUANTITIES, fitted, strict=True))
        return replace(found, mean={name: found.mean[name] + shift[name] for name in shift})
    return found.corrected(_estimate(job, job.differences(), shared, PAIRS)) if shared else found


def pooling_correction(
    fund: Fund,
    source: ScenarioSource,
    points: OuterPoints,
    paths: int,
    stream: Stream,
    coefficients: Floats | None,
) -> Estimates:
    """For a pooled fund, what corrects its pools' values on `paths` paths at each point."""
    job = _job(fund, source, points, stream, coefficients, None)
    shared = job.shared_pairs(paths // 2, LEAST_SHARED) or max(paths // 4, LEAST_SHARED)
    return _estimate(job, job.differences(), shared, PAIRS)


def _job(
    fund: Fund,
    source: ScenarioSource,
    points: OuterPoints,
    stream: Stream,
    coefficients: Floats | None,
    shock: PolicyShock | None,
) -> Job:
    measure = partial(
        present_values,
        source=source,
        horizon=points.horizon,
        coefficients=coefficients,
        shock=shock,
    )
    return Job(fund, source, points, stream, measure)


def _estimate(job: Job, sampler: Sampler, pairs: int, size: int = PIECE) -> Estimates:
    points, batches = job.points, _batches(job.source, pairs)
    moments = partial(_moments, sampler, batches)
    sums = np.zeros((len(QUANTITIES), len(points.ids), 0 if batches is None else BATCHES))
    mean, squares = np.zeros((2, len(QUANTITIES), len(points.ids)))
    pieces = cut(len(points.ids), pairs, size)
    for piece, centre, spread, by_batch in map_projections(moments, pieces):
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
    means, errors = (dict(zip(QUANTITIES, figures, strict=True)) for figures in (mean, error))
    return Estimates(means, errors, 2 * pairs)


def _batches(source: ScenarioSource, pairs: int) -> Integers | None:
    """Each pair's batch, if pairs are tied and fill every batch. Too few to do so are counted as
    independent, which they are under Sobol, and which overstates the error of matched moments.
    """
    if not isinstance(source, Economy) or source.sampling == "independent":
        return None
    batches = batch_of(source.sampling, np.arange(pairs))
    return batches if batches.max() == BATCHES - 1 else None


def _moments(
    sampler: Sampler, batches: Integers | None, piece: Piece
) -> tuple[Piece, Floats, Floats, Floats]:
    sample = sampler.pairs(piece)
    centre = sample.mean(axis=2)
    by_batch = sample[..., :0]
    if batches is not None:
        own = batches[piece.pairs.start : piece.pairs.stop]
        by_batch = np.stack([sample[..., own == b].sum(axis=2) for b in range(BATCHES)], axis=2)
    return piece, centre, ((sample - centre[..., None]) ** 2).sum(axis=2), by_batch
