"""How inner paths get their normals: independently, by Sobol points, or with matched moments.

The last two tie paths together, so their standard errors come from batches that are independent of
each other. In every case a path depends on its stream, its point and its rank alone.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np
import scipy
from numpy.typing import NDArray

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.normal import invert_normal
from ownfunds.model.streams import Paths

Sampling: TypeAlias = Literal["independent", "sobol", "moment-matching"]

BATCHES = 16
#: Consecutive antithetic pairs whose moments are matched together.
MATCHED = 128


def draw_normals(sampling: Sampling, paths: Paths, years: int, drivers: int) -> Floats:
    """Standard normals for the first path of each pair, as (years, drivers, pairs)."""
    if sampling == "sobol":
        return brownian_bridge(_sobol(paths, years * drivers).reshape(years, drivers, -1))
    if sampling == "moment-matching":
        return _matched(paths, years, drivers)
    return paths.normals(years * drivers).reshape(years, drivers, -1)


def batch_of(sampling: Sampling, pairs: Integers) -> Integers:
    """The batch of each pair, by its rank."""
    return (pairs // MATCHED if sampling == "moment-matching" else pairs) % BATCHES


def batch_error(sums: Floats, counts: Integers) -> Floats:
    """The standard error of the overall mean, from each batch's sum (last axis) and size."""
    total = counts.sum()
    gaps = sums - counts * sums.sum(axis=-1, keepdims=True) / total
    error: Floats = np.sqrt((gaps**2).sum(axis=-1) / (total**2 - (counts**2).sum()))
    return error


def brownian_bridge(normals: Floats) -> Floats:
    """Yearly increments, where the first normal sets the end, the next the middle, and so on."""
    years = len(normals)
    level = np.zeros((years + 1, *normals.shape[1:]))
    level[years] = np.sqrt(years) * normals[0]
    gaps = [(0, years)]
    for normal in normals[1:]:
        start, end = gaps.pop(0)
        middle = (start + end) // 2
        share = (middle - start) / (end - start)
        surprise = np.sqrt(share * (end - middle)) * normal
        level[middle] = (1 - share) * level[start] + share * level[end] + surprise
        gaps += [(a, b) for a, b in ((start, middle), (middle, end)) if b - a > 1]
    return np.diff(level, axis=0)


def _sobol(paths: Paths, dimensions: int) -> Floats:
    """Each batch of each outer point runs through the sequence with its own digital shift."""
    index, batch = np.divmod(paths.pair, BATCHES)
    shifts = replace(paths, stream=paths.stream.child("sobol"), pair=batch).uniforms(dimensions)
    words = (shifts * 2.0**32).astype(np.uint32)
    for bit, direction in enumerate(_directions(dimensions, int(index.max()).bit_length())):
        words ^= direction[:, None] * ((index >> bit) & 1).astype(np.uint32)
    draws = (words.astype(np.float64) + 0.5) * 2.0**-32
    invert_normal(draws.reshape(-1))
    return draws


@lru_cache(maxsize=64)
def _directions(dimensions: int, bits: int) -> NDArray[np.uint32]:
    """Direction numbers (bits, dimensions). In Gray's order, point 2**(k+1) - 1 is the k-th."""
    sequence, points = (
        scipy.stats.qmc.Sobol(dimensions, scramble=False),
        np.zeros((bits, dimensions)),
    )
    for bit in range(bits):
        sequence.fast_forward(2 ** (bit + 1) - 1 - sequence.num_generated)
        points[bit] = sequence.random(1)[0]
    return (points * 2.0**32).astype(np.uint32)


def _matched(paths: Paths, years: int, drivers: int) -> Floats:
    """Over each `MATCHED` pairs, a year's drivers have exactly unit variance and no correlation."""
    run, rank = np.divmod(paths.pair, MATCHED)
    normals = np.empty((years, drivers, len(rank)))
    for point, number in set(zip(paths.point.tolist(), run.tolist(), strict=True)):
        whole = Paths(paths.stream, np.full(MATCHED, point), number * MATCHED + np.arange(MATCHED))
        draws = whole.normals(years * drivers).reshape(years, drivers, MATCHED)
        for driver in range(drivers):
            own, later = draws[:, driver : driver + 1], draws[:, driver + 1 :]
            own /= np.sqrt((own * own).mean(axis=2, keepdims=True))
            later -= own * (own * later).mean(axis=2, keepdims=True)
        lanes = (paths.point == point) & (run == number)
        normals[..., lanes] = draws[..., rank[lanes]]
    return normals
