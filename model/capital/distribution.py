"""The real-world distribution of a proxy's own funds in one year."""

from dataclasses import dataclass
from math import ceil

import numpy as np
from scipy.special import ndtri

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.findings import Finding
from ownfunds.model.normal import invert_normal
from ownfunds.model.parallel import ordered_map
from ownfunds.model.proxy.proxy import Proxy
from ownfunds.model.real_world.joint_law import RealWorld
from ownfunds.model.real_world.tabulated_law import TabulatedLaw
from ownfunds.model.streams import Stream

#: The probability of the quantile that defines the SCR.
LEVEL = 0.005
#: Independently scrambled Sobol sets, whose spread gives the outer sampling error.
REPLICATES = 16
#: Every draw is kept below this probability. Above it they are thinned to about `BODY` draws.
TAIL, BODY = 0.02, 16_384
#: A share of real-world years outside the domain that could move the quantile.
OUTSIDE_SHARE = 0.0005
#: Points near the quantile lie between these probabilities.
NEAR_QUANTILE = (0.003, 0.007)
#: The most of them that can be asked for.
MOST_NEAR = 20_000
#: The draws that are worked on at once.
BATCH = 2**16


@dataclass(frozen=True)
class Distribution:
    """Real-world draws in rising order of the proxy's value, thinned outside the low tail."""

    points: Floats
    values: Floats
    #: The probability that each kept draw stands for. They sum to 1.
    weights: Floats
    quantile: float
    quantile_se: float
    draws: int
    #: How many draws fell outside the proxy's domain. They count like any other.
    outside: int

    @property
    def findings(self) -> list[Finding]:
        share = self.outside / self.draws
        text = f"{share:.2%} of real-world years fall outside the fitted domain."
        return [Finding("years-outside-domain", text)] if share > OUTSIDE_SHARE else []

    @property
    def levels(self) -> Floats:
        """The probability of a lower value than each draw's."""
        return np.cumsum(self.weights) - self.weights / 2

    def value_at(self, levels: Floats) -> Floats:
        return np.interp(levels, self.levels, self.values)

    def rows_of(self, points: Floats) -> Integers:
        """The draws that are among `points`."""
        return np.flatnonzero(np.isin(self.points[:, 0], points[:, 0]))

    def spread_over(self, low: float, high: float, count: int, taken: Integers) -> Integers:
        """Up to `count` draws evenly spread between two probabilities, none of them in `taken`."""
        free = np.setdiff1d(np.arange(len(self.values)), taken)
        wanted = low + (high - low) * (np.arange(count) + 0.5) / count
        nearest = np.minimum(np.searchsorted(self.levels[free], wanted), len(free) - 1)
        rows: Integers = np.unique(free[nearest])
        return rows


def simulate(proxy: Proxy, world: RealWorld, draws: int, stream: Stream) -> Distribution:
    turn = _towards_the_tail(proxy, world, stream.child("direction"))
    values = np.empty((REPLICATES, draws // REPLICATES))
    points = np.empty((*values.shape, len(world.names)))

    def replicate(index: int) -> int:
        normals = stream.child(str(index)).sobol(len(turn), values.shape[1])
        invert_normal(normals.reshape(-1))
        outside = 0
        for first in range(0, len(normals), BATCH):
            rows = index, slice(first, first + BATCH)
            points[rows] = world.from_normals(normals[rows[1]] @ turn)
            by_factor = np.asfortranarray(points[rows])
            values[rows] = proxy.own_funds.predict(by_factor)
            outside += int((~proxy.domain.contains(by_factor)).sum())
        return outside

    outside = sum(ordered_map(replicate, range(REPLICATES)))
    return summarise(points.reshape(values.size, -1), values, outside)


def _towards_the_tail(proxy: Proxy, world: RealWorld, stream: Stream) -> Floats:
    """An orthogonal matrix, whose first row points to the worst years.

    It leaves the law of independent normals as it is. A Sobol sequence fills its first dimension
    best, and with the loss along that one the quantile is much more precise.
    """
    normals = ndtri(stream.sobol(len(world.names), BODY))
    values = proxy.own_funds.predict(world.from_normals(normals))
    worst = normals[np.argsort(values, kind="stable")[: int(TAIL * BODY)]]
    turn: Floats = np.linalg.eigh(worst.T @ worst)[1][:, ::-1].T
    return turn


def summarise(points: Floats, values: Floats, outside: int) -> Distribution:
    """From `values` shaped (independent replicates, draws), and their points in the same order."""
    quantiles = np.quantile(values, LEVEL, axis=1, method="hazen")
    error = float(quantiles.std(ddof=1) / np.sqrt(len(quantiles)))
    return _thinned(points, values.ravel(), error, outside)


def from_draws(proxy: Proxy, points: Floats) -> Distribution:
    """On draws that were made elsewhere, and are taken to be independent."""
    values = proxy.own_funds.predict(points)
    error = sampling_error(tail_spread(np.sort(values), len(values)), len(values))
    return _thinned(points, values, error, int((~proxy.domain.contains(points)).sum()))


def quantile_design(
    proxy: Proxy, law: RealWorld | TabulatedLaw, count: int, stream: Stream
) -> Floats:
    """`count` real-world years, evenly spread in probability over `NEAR_QUANTILE`, worst first."""
    (low, high), size = NEAR_QUANTILE, len(proxy.factors)
    batches = ceil(max(2 * count / (high - low), 2**18) / BATCH)
    kept, values = [], []
    for batch in range(batches):
        points = law.from_normals(ndtri(stream.child(str(batch)).sobol(size, BATCH)))
        predicted = proxy.own_funds.predict(points)
        worst = np.argsort(predicted, kind="stable")[: int(TAIL * BATCH)]
        kept.append(points[worst])
        values.append(predicted[worst])
    ranks = (low + (high - low) * (np.arange(count) + 0.5) / count) * batches * BATCH
    near: Floats = np.vstack(kept)[
        np.argsort(np.concatenate(values), kind="stable")[ranks.astype(int)]
    ]
    return near


def quantile_rank(count: int) -> int:
    """Which worst value, from 1, is the quantile of `count`: the 25th of 5,000."""
    return ceil(round(LEVEL * count, 9))


def tail_spread(worst: Floats, count: int) -> float:
    """The standard deviation of the normal law that has the same density at the quantile.

    `worst` holds the lowest of `count` values, in rising order.
    """
    rank = quantile_rank(count)
    reach = ceil(2 * rank**0.5)
    ranks = np.array([max(rank - reach, 1), min(rank + reach, len(worst))])
    return float(np.diff(worst[ranks - 1])[0] / np.diff(ndtri((ranks - 0.375) / (count + 0.25)))[0])


def sampling_error(spread: float, count: int) -> float:
    """The standard error of the quantile of `count` independent draws."""
    density = np.exp(-(ndtri(LEVEL) ** 2) / 2) / np.sqrt(2 * np.pi)
    return float(spread * np.sqrt(LEVEL * (1 - LEVEL) / count) / density)


def _thinned(points: Floats, pooled: Floats, quantile_se: float, outside: int) -> Distribution:
    count = len(pooled)
    order, tail = np.argsort(pooled), int(TAIL * count)
    if not np.diff(pooled[order]).all():  # the quick sort may order ties by the processor
        order = np.argsort(pooled, kind="stable")
    edges = np.unique(np.r_[0:tail, np.linspace(tail, count, BODY + 1).astype(np.int64)])
    kept = order[(edges[:-1] + edges[1:]) // 2]
    return Distribution(
        points=points[kept],
        values=pooled[kept],
        weights=np.diff(edges) / count,
        quantile=float(np.quantile(pooled, LEVEL, method="hazen")),
        quantile_se=quantile_se,
        draws=count,
        outside=outside,
    )
