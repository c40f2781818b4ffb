"""Random numbers keyed by seed, purpose and position, never by the order of the work.

Inner paths come from Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011), a counter-based
generator: each draw is a pure function of the stream, the outer point's id, the pair and the date.
"""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.compiled import PAIRS, entry, inline
from ownfunds.model.normal import invert_normal

_LOW = np.uint64(0xFFFFFFFF)
_HALF = np.uint64(32)


@dataclass(frozen=True)
class Stream:
    """An independent source of randomness for one purpose."""

    seed: int
    purpose: str

    def child(self, purpose: str) -> "Stream":
        return Stream(self.seed, f"{self.purpose}/{purpose}")

    @cached_property
    def key(self) -> int:
        return _hash(f"{self.seed}:{self.purpose}")

    def generator(self) -> np.random.Generator:
        return np.random.default_rng(self.key)

    def sobol(self, dimensions: int, count: int) -> Floats:
        """The first `count` points of a scrambled Sobol sequence, strictly inside the unit cube."""
        sequence = scipy.stats.qmc.Sobol(dimensions, bits=30, rng=self.generator())
        points: Floats = sequence.random_base2((count - 1).bit_length())[:count]
        return points + 2.0**-31


@dataclass(frozen=True)
class Paths:
    """Which paths a block holds: for each of its antithetic pairs, an outer point and a rank."""

    stream: Stream
    point: Integers
    pair: Integers

    def normals(self, count: int) -> Floats:
        """`count` standard normals for the first path of each pair, as (count, PAIRS)."""
        draws = self.uniforms(count)
        invert_normal(draws.reshape(-1))
        return draws

    def uniforms(self, count: int) -> Floats:
        """The probabilities behind `normals`: each is the middle of one of 2**32 equal cells."""
        draws = np.empty((-(-count // 4), 4, PAIRS))
        _fill_uniforms(
            draws, self.stream.key, self.point.view(np.uint64), self.pair.view(np.uint64)
        )
        return draws.reshape(-1, PAIRS)[:count]


def point_ids(labels: Iterable[object]) -> Integers:
    """The id that keys each outer point's paths: its label if a whole number, or else a hash."""
    texts = map(str, labels)
    return np.array(
        [int(text) if text.isdecimal() and len(text) < 19 else _hash(text) for text in texts],
        dtype=np.int64,
    )


def _hash(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) >> 1


Words = tuple[np.uint64, np.uint64, np.uint64, np.uint64]


@inline
def philox(counter: Words, key0: np.uint64, key1: np.uint64) -> Words:
    """Four random 32-bit words from four counter words and two key words."""
    a, b, c, d = counter
    for _ in range(10):
        first = (a & _LOW) * np.uint64(0xD2511F53)
        second = (c & _LOW) * np.uint64(0xCD9E8D57)
        a, b, c, d = (second >> _HALF) ^ b ^ key0, second, (first >> _HALF) ^ d ^ key1, first
        key0 += np.uint64(0x9E3779B9)
        key1 += np.uint64(0xBB67AE85)
    return a & _LOW, b & _LOW, c & _LOW, d & _LOW


@entry
def _fill_uniforms(
    out: Floats, key: int, point: NDArray[np.uint64], pair: NDArray[np.uint64]
) -> None:
    key0, key1 = np.uint64(key) & _LOW, np.uint64(key) >> _HALF
    for group in range(out.shape[0]):
        for i in range(PAIRS):
            counter = (pair[i], np.uint64(group), point[i] & _LOW, point[i] >> _HALF)
            a, b, c, d = philox(counter, key0, key1)
            out[group, 0, i] = _uniform(a)
            out[group, 1, i] = _uniform(b)
            out[group, 2, i] = _uniform(c)
            out[group, 3, i] = _uniform(d)


@inline
def _uniform(word: np.uint64) -> float:
    """The middle of the word's cell in (0, 1). The word is read as signed, which vectorises."""
    return (np.float64(np.int32(word)) + 0.5) * 2.0**-32 + 0.5
