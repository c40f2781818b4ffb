"""Weighted cross products of polynomial terms, computed once however often they are candidates."""

from collections.abc import Callable

import numpy as np

from ownfunds.model.arrays import CHUNK, Floats, Integers
from ownfunds.model.parallel import ordered_map


class CrossProducts:
    """`evaluate` takes exponents and points, and gives each term's values as (terms, points)."""

    def __init__(
        self,
        evaluate: Callable[[Integers, Floats], Floats],
        points: Floats,
        target: Floats,
        weights: Floats,
    ) -> None:
        # Neighbours at the same point count as one, of their whole weight and their mean target.
        first = np.flatnonzero(np.r_[True, (points[1:] != points[:-1]).any(axis=1)])
        self._evaluate, self._points = evaluate, points[first]
        self._roots = np.sqrt(np.add.reduceat(weights, first))
        self._target = np.add.reduceat(weights * target, first) / np.maximum(self._roots, 1e-300)
        #: Those of the last call. The target's row is the last.
        self._rows: dict[bytes, int] = {}
        self._gram: Floats = np.array([[weights @ target**2]])

    def of(self, exponents: Integers) -> Floats:
        """The Gram matrix of these terms, with the target last."""
        keys = [term.tobytes() for term in exponents]
        before = np.array([self._rows.get(key, -1) for key in keys] + [len(self._rows)])
        kept, new = np.flatnonzero(before >= 0), np.flatnonzero(before < 0)
        gram = np.empty((len(before), len(before)))
        gram[np.ix_(kept, kept)] = self._gram[np.ix_(before[kept], before[kept])]
        if len(new):
            every = np.concatenate([new, kept])
            products = self._products(exponents[every[:-1]], len(new))
            gram[np.ix_(new, every)], gram[np.ix_(every, new)] = products, products.T
        self._rows, self._gram = {key: row for row, key in enumerate(keys)}, gram
        return gram

    def _products(self, exponents: Integers, count: int) -> Floats:
        """Of the first `count` terms with every term, then with the target."""

        def on_chunk(first: int) -> Floats:
            rows = slice(first, first + CHUNK)
            table = self._evaluate(exponents, self._points[rows])
            table *= self._roots[rows]
            new, kept = table[:count], table[count:]
            return np.column_stack([new @ new.T, new @ kept.T, new @ self._target[rows]])

        products = np.zeros((count, len(exponents) + 1))
        for part in ordered_map(on_chunk, range(0, len(self._points), CHUNK)):
            products += part
        return products
