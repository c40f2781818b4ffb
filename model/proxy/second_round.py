"""A fitted function, brought closer to precise values that came later."""

from dataclasses import replace

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.proxy.kinks import Kinked
from ownfunds.model.proxy.noise import fitted_variance
from ownfunds.model.proxy.polynomial import Polynomial
from ownfunds.model.proxy.proxy import Blend, Function, parts_of


def learn_tail(
    function: Function, points: Floats, values: Floats, near: Floats, precise: Floats
) -> Function:
    """Fit the coefficients again, on the first points and on those `near`. In a blend, those of
    the polynomial, which comes first.

    Each counts in inverse proportion to the scatter of its kind about the function. That of the
    precise values includes what the function's shape cannot follow, so they do not bend it out
    of shape.
    """
    parts = parts_of(function)
    part = parts[0]
    assert isinstance(part, Polynomial | Kinked)
    first, second = values - function.predict(points), precise - function.predict(near)
    shape, least = fitted_variance(points, first), 1e-12 * values.var() + 1e-300
    variances = np.r_[shape * np.mean(first**2 / shape), np.full(len(near), second.var(ddof=1))]
    roots = 1 / np.sqrt(variances + least)
    table = part.term_values(np.r_[points, near]) * roots
    size = np.linalg.norm(table, axis=1)
    change = np.linalg.lstsq(table.T / size, np.r_[first, second] * roots, rcond=None)[0] / size
    if not isinstance(function, Blend):
        return _moved(part, change)
    parts[0] = _moved(part, change / function.shares[0])
    return replace(function, parts=tuple(parts))


def _moved(part: Polynomial | Kinked, change: Floats) -> Function:
    """Its standard errors were those of the first fit, and are dropped."""
    if isinstance(part, Kinked):
        return replace(part, polynomial=_moved_polynomial(part.polynomial, change))
    return _moved_polynomial(part, change)


def _moved_polynomial(polynomial: Polynomial, change: Floats) -> Polynomial:
    return replace(polynomial, coefficients=polynomial.coefficients + change, standard_errors=None)
