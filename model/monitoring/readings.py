"""What is read off a monitoring proxy: attribution, the nearest breach, and the probable moves."""

from dataclasses import dataclass
from math import factorial

import numpy as np
import scipy
from scipy.special import ndtri

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.monitoring.proxy import Monitor, corners, spread_over
from ownfunds.model.monitoring.settings import INDICES, RELATIVE, Ranges
from ownfunds.model.proxy.domain import Domain
from ownfunds.model.real_world.settings import RealWorldSettings
from ownfunds.model.settings import SettingError
from ownfunds.model.streams import Stream

QUARTER_DAYS = 91
#: The probable moves run from this quantile of a quarter's move to the opposite one.
PROBABLE = 0.005
LEAST_QUARTERS = 20


@dataclass(frozen=True)
class ProbableMoves:
    domain: Domain
    covariance: Floats


def changes(levels: Floats, start: Floats) -> Floats:
    """The moves (rows, indices) from `start` to `levels`; zero for an index that is NaN."""
    relative = np.isin(INDICES, RELATIVE)
    moves: Floats = np.nan_to_num((levels - start) / np.where(relative, start, 1.0))
    return moves


def probable_moves(
    stated: Ranges, days: Integers | None = None, levels: Floats | None = None
) -> ProbableMoves:
    """From the history of each index that has one, and otherwise as stated."""
    low, high = np.transpose([getattr(stated, name) for name in INDICES])
    factors = tuple("rate_level" if name == "rate" else name for name in INDICES)
    correlation = RealWorldSettings(factors=factors).build().correlation
    if days is not None and levels is not None:
        if days[-1] - days[0] < LEAST_QUARTERS * QUARTER_DAYS:
            raise SettingError(f"A history needs at least {LEAST_QUARTERS // 4} years.")
        starts = np.flatnonzero(days + QUARTER_DAYS - 3 <= days[-1])
        ends = np.searchsorted(days, days[starts] + QUARTER_DAYS - 3)
        moves = changes(levels[ends], levels[starts])
        seen = (moves.min(axis=0) < 0) & (moves.max(axis=0) > 0)
        bounds = np.quantile(moves, [PROBABLE, 1 - PROBABLE], axis=0)
        low, high = (
            np.where(seen, np.minimum(bounds[0], -1e-4), low),
            np.where(seen, np.maximum(bounds[1], 1e-4), high),
        )
        correlation = np.where(np.outer(~seen, ~seen), correlation, 0.0)
        correlation[np.ix_(seen, seen)] = np.corrcoef(moves[:, seen].T)
    deviation = (high - low) / (2 * ndtri(1 - PROBABLE))
    return ProbableMoves(Domain(low, high), correlation * np.outer(deviation, deviation))


def attribute(monitor: Monitor, moves: Floats) -> Floats:
    """Each index's Shapley share of the ratio's change, as (rows, indices). They add up to it."""
    count = moves.shape[1]
    sets = (np.arange(2**count)[:, None] >> np.arange(count)) & 1
    ratios = monitor.ratio((sets[:, None] * moves).reshape(-1, count)).reshape(len(sets), -1)
    orders = [
        factorial(size) * factorial(count - size - 1) / factorial(count) for size in range(count)
    ]
    shares = np.zeros_like(moves)
    for index in range(count):
        without = np.flatnonzero(sets[:, index] == 0)
        weights = np.take(orders, sets[without].sum(axis=1))
        shares[:, index] = weights @ (ratios[without + 2**index] - ratios[without])
    return shares


def nearest_breach(
    monitor: Monitor, covariance: Floats, start: Floats, limit: float
) -> tuple[Floats, float] | None:
    """The likeliest further move that takes the ratio to `limit`, and its size in deviations.

    None if no move within the fitted domain does.
    """
    domain, root = monitor.proxy.domain, np.linalg.cholesky(covariance + 1e-16 * np.eye(len(start)))
    if monitor.ratio(start[None])[0] <= limit:
        return 0 * start, 0.0
    cloud = np.vstack([corners(domain), spread_over(domain, 8192, Stream(0, "breach"))])
    breaching = np.linalg.solve(root, (cloud[monitor.ratio(cloud) <= limit] - start).T).T
    if not len(breaching):
        return None
    best = breaching[np.linalg.norm(breaching, axis=1).argmin()]

    def slack(scores: Floats) -> Floats:
        point, width = start + root @ scores, domain.high - domain.low
        inside = [(point - domain.low) / width, (domain.high - point) / width]
        return np.concatenate([limit - monitor.ratio(point[None]), *inside])

    found = scipy.optimize.minimize(
        lambda z: z @ z, best, method="SLSQP", constraints={"type": "ineq", "fun": slack}
    ).x
    if slack(found).min() > -1e-5 and found @ found < best @ best:
        best = found
    return root @ best, float(np.linalg.norm(best))


def moving_average(days: Integers, values: Floats, window: int) -> Floats:
    """The mean of the values of the last `window` days. NaNs are left out of it."""
    finite = np.isfinite(values)
    sums, counts = (np.r_[0, np.cumsum(series)] for series in (np.where(finite, values, 0), finite))
    first, end = np.searchsorted(days, days - window, side="right"), np.arange(1, len(days) + 1)
    average: Floats = (sums[end] - sums[first]) / np.where(
        finite, counts[end] - counts[first], np.nan
    )
    return average
