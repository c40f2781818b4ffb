"""What every method asks of its fitting points: that they vary, and how much each counts."""

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.settings import SettingError

#: The share of the points that count as the tail.
TAIL_SHARE = 0.25


def require_variation(points: Floats) -> None:
    if not np.ptp(points, axis=0).all():
        raise SettingError("Every risk factor must vary across the fitting points.")


def fitted_variance(points: Floats, residuals: Floats) -> Floats:
    """The noise at each point, relative to its mean: log-linear in each factor and its square.

    It is a Gamma regression of the squared residuals, fitted by damped Fisher scoring.
    """
    scaled = (points - points.mean(axis=0)) / np.maximum(points.std(axis=0), 1e-300)
    terms = np.column_stack([np.ones(len(points)), scaled, scaled**2])
    squares = residuals**2
    if not squares.any() or len(points) < 10 * terms.shape[1]:
        return np.ones(len(points))
    squares /= squares.mean()
    solver = np.linalg.pinv(terms)
    logs = np.zeros(len(points))
    for _ in range(25):
        move = terms @ (solver @ (squares * np.exp(-logs) - 1))
        logs += move / max(np.abs(move).max(), 1.0)
    return np.exp(logs)


def tail_weights(predicted: Floats, level: float | None, weight: float) -> Floats:
    """`weight` for the points nearest to `level`, or without one the lowest; and 1 for the others.

    It goes by the predicted value, never the observed one, whose noise would choose the points.
    """
    distance = predicted if level is None else np.abs(predicted - level)
    return np.where(distance <= np.quantile(distance, TAIL_SHARE), weight, 1.0)
