"""Term selection on the Gram matrix. Adding or removing a term is one rank-one update."""

from typing import Literal, TypeAlias

import numpy as np
from scipy.linalg.blas import dger

from ownfunds.model.arrays import Flags, Floats

Selection: TypeAlias = Literal["full", "forward", "backward", "stepwise"]
Criterion: TypeAlias = Literal["aic", "bic"]

#: A term is left out when those already in explain all but this share of it.
COLLINEAR = 1e-9


class Regression:
    """Least squares by the sweep operator (Goodnight, 1979).

    `gram` is the matrix of cross products of the candidate terms, with the target last.
    """

    def __init__(self, gram: Floats) -> None:
        size = np.sqrt(np.diag(gram))
        self._size = np.where(size > 0, size, 1.0)
        self._table = np.asfortranarray(gram / np.outer(self._size, self._size))
        self.chosen: Flags = np.zeros(len(gram) - 1, dtype=bool)

    @property
    def unexplained(self) -> float:
        """The residual sum of squares, as a share of the target's; never under rounding error."""
        return max(float(self._table[-1, -1]), 1e-14)

    @property
    def coefficients(self) -> Floats:
        """Of the chosen terms."""
        every: Floats = self._table[:-1, -1] * self._size[-1] / self._size[:-1]
        return every[self.chosen]

    def changes(self) -> Floats:
        """How much `unexplained` would change if each term came in, or went out."""
        pivots = np.diag(self._table)[:-1]
        possible = self.chosen | (pivots > COLLINEAR)
        falls: Floats = np.divide(self._table[:-1, -1] ** 2, pivots, out=0 * pivots, where=possible)
        return -falls

    def can_add(self, term: int) -> bool:
        return bool(self._table[term, term] > COLLINEAR)

    def toggle(self, term: int) -> None:
        column, pivot = self._table[:, term].copy(), self._table[term, term]
        self._table = dger(-1 / pivot, column, column, a=self._table, overwrite_a=True)
        self._table[term] = self._table[:, term] = column / abs(pivot)
        self._table[term, term] = -1 / pivot
        self.chosen[term] = not self.chosen[term]


def select(
    gram: Floats, points: int, selection: Selection, criterion: Criterion, max_terms: int
) -> Regression:
    """Choose among the candidates. The first, the constant, always stays."""
    fit = Regression(gram)
    everything = selection in ("full", "backward")
    for term in range(len(fit.chosen) if everything else 1):
        if fit.can_add(term):
            fit.toggle(term)
    penalty = 2.0 if criterion == "aic" else np.log(points)
    while selection != "full":
        ratio = np.maximum(fit.unexplained + fit.changes(), 1e-14) / fit.unexplained
        gain = -points * np.log(ratio) + np.where(fit.chosen, penalty, -penalty)
        may_add = selection != "backward" and fit.chosen.sum() < max_terms
        gain[~np.where(fit.chosen, selection != "forward", may_add)] = -np.inf
        gain[0] = -np.inf
        best = int(gain.argmax())
        if gain[best] <= 1e-6:
            break
        fit.toggle(best)
    return fit
