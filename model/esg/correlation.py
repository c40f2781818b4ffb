"""Correlation matrices."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.settings import SettingError

#: The nearest valid matrix keeps its eigenvalues above this, and so stays valid once rounded.
LEAST_EIGENVALUE = 2e-3


def cholesky(matrix: Floats, key: str, names: Sequence[str]) -> Floats:
    """The lower Cholesky factor of the correlations that the study gives under `key`."""
    try:
        return np.linalg.cholesky(matrix).astype(np.float64)
    except np.linalg.LinAlgError:
        nearest = nearest_correlation(matrix).round(4)
        changes = [
            f"\n  {names[a]}.{names[b]} = {nearest[a, b]:z.4f}  (not {matrix[a, b]:.4g})"
            for a, b in combinations(range(len(names)), 2)
            if abs(nearest[a, b] - matrix[a, b]) > 5e-5
        ]
        raise SettingError(
            f"{key}: these correlations cannot hold together (their matrix has an eigenvalue of "
            f"{np.linalg.eigvalsh(matrix)[0]:.3g}). The nearest valid matrix has:{''.join(changes)}"
        ) from None


def nearest_correlation(matrix: Floats, least: float = LEAST_EIGENVALUE) -> Floats:
    """The nearest in the sum of squares, by Higham's (2002) alternating projections."""
    nearest, correction = matrix, np.zeros_like(matrix)
    for _ in range(2000):
        values, axes = np.linalg.eigh(nearest - correction)
        definite = (axes * np.maximum(values, least)) @ axes.T
        correction = definite - (nearest - correction)
        nearest = definite - np.diag(np.diag(definite) - 1)
        if np.abs(nearest - definite).max() < 1e-10:
            break
    return nearest
