"""Smith-Wilson interpolation and extrapolation, as in EIOPA's technical documentation."""

from collections.abc import Callable

import numpy as np
import scipy

from ownfunds.model.arrays import Floats
from ownfunds.model.curves.curve import LONGEST_MATURITY, Curve
from ownfunds.model.settings import SettingError

LEAST_ALPHA = 0.05
#: How near the forward intensity must be to the ultimate one at the convergence point.
TOLERANCE = 1e-4


def smith_wilson(
    maturities: Floats,
    rates: Floats,
    ufr: float,
    alpha: float | None = None,
    convergence_point: float | None = None,
) -> Curve:
    """The curve through annually compounded zero rates whose forwards tend to `ufr`.

    Without `alpha`, it is the least one that converges by `convergence_point`, itself by default
    40 years after the last maturity and at least 60.
    """
    excess = (1 + rates) ** -maturities * np.exp(np.log1p(ufr) * maturities) - 1

    def weights(alpha: float) -> Floats:
        return np.linalg.solve(_wilson(maturities, maturities, alpha), excess).astype(np.float64)

    return _extrapolate(maturities, weights, ufr, alpha, convergence_point)


def smith_wilson_on_swaps(
    maturities: Floats,
    rates: Floats,
    ufr: float,
    alpha: float | None = None,
    convergence_point: float | None = None,
) -> Curve:
    """The same, through the par rates of swaps with yearly coupons."""
    dates, ends = np.arange(1.0, maturities.max() + 1), maturities[:, None]
    flows = (rates[:, None] * (dates <= ends) + (dates == ends)) * (1 + ufr) ** -dates

    def weights(alpha: float) -> Floats:
        system = flows @ _wilson(dates, dates, alpha) @ flows.T
        by_date: Floats = flows.T @ np.linalg.solve(system, 1 - flows.sum(axis=1))
        return by_date

    return _extrapolate(dates, weights, ufr, alpha, convergence_point)


def _extrapolate(
    maturities: Floats,
    weights: Callable[[float], Floats],
    ufr: float,
    alpha: float | None,
    convergence_point: float | None,
) -> Curve:
    """`weights` gives, for an alpha, the weight of each maturity's Wilson function."""
    last, intensity = float(maturities.max()), np.log1p(ufr)
    if alpha is None:
        alpha = _search_alpha(maturities, weights, convergence_point or max(last + 40, 60))
    years = np.arange(LONGEST_MATURITY + 1.0)
    ratio = 1 + _wilson(years, maturities, alpha) @ weights(alpha)
    if (ratio <= 0).any():
        raise SettingError(
            f"Smith-Wilson with alpha {alpha:g} gives negative discount factors on these rates. "
            "Check the last rates, or raise curve.alpha."
        )
    return Curve(np.log(ratio) - intensity * years, last, alpha)


def _wilson(times: Floats, maturities: Floats, alpha: float) -> Floats:
    low, high = np.minimum.outer(times, maturities), np.maximum.outer(times, maturities)
    kernel: Floats = (
        alpha * low - (np.exp(-alpha * (high - low)) - np.exp(-alpha * (high + low))) / 2
    )
    return kernel


def _search_alpha(
    maturities: Floats, weights_for: Callable[[float], Floats], convergence_point: float
) -> float:
    def gap(alpha: float) -> float:
        weights = weights_for(alpha)
        decaying = np.exp(-alpha * convergence_point) * np.sinh(alpha * maturities) @ weights
        ratio = 1 + alpha * maturities @ weights - decaying
        return float(abs(alpha * decaying) - TOLERANCE * ratio)

    if gap(LEAST_ALPHA) <= 0:
        return LEAST_ALPHA
    for upper in np.arange(LEAST_ALPHA, 1.0, 0.01) + 0.01:
        if gap(upper) <= 0:
            return float(
                np.ceil(scipy.optimize.brentq(gap, upper - 0.01, upper, xtol=1e-10) * 1e6) / 1e6
            )
    raise SettingError(
        f"No alpha up to 1 brings the curve to its ultimate rate by year {convergence_point:g}. "
        "Check the rates and curve.ufr."
    )
