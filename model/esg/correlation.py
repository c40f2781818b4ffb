"""Correlation matrices."""

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.settings import SettingError


def cholesky(matrix: Floats, key: str) -> Floats:
    """The lower Cholesky factor of the correlations that the study gives under `key`."""
    try:
        return np.linalg.cholesky(matrix).astype(np.float64)
    except np.linalg.LinAlgError:
        raise SettingError(
            f"{key}: these correlations cannot hold together (their matrix has an eigenvalue of "
            f"{np.linalg.eigvalsh(matrix)[0]:.3g}). Bring the largest ones nearer to zero."
        ) from None
