"""The extrapolation that applies from 2027: EIOPA-BoS-26-198, chapters 8 and 10.

Forward rates are constant between quotes up to the first smoothing point. Beyond it they move from
the last liquid forward rate (LLFR) to the ultimate one.
"""

from collections.abc import Mapping

import numpy as np
from scipy.optimize import brentq

from ownfunds.model.arrays import Floats
from ownfunds.model.curves.curve import LONGEST_MATURITY, Curve
from ownfunds.model.settings import SettingError

#: The speed of convergence for all currencies but Sweden's, and the euro's smoothing point.
ALPHA, EURO_SMOOTHING_POINT = 0.11, 20


def bootstrap_swaps(maturities: Floats, rates: Floats) -> Floats:
    """Log discount factors at `maturities`, rising whole years, from par rates of yearly swaps."""
    logs, annuity, start = [0.0], 0.0, 0.0

    def excess(forward: float, years: Floats, rate: float) -> float:
        prices = np.exp(logs[-1] - forward * years)
        return float(rate * (annuity + prices.sum()) + prices[-1] - 1)

    for maturity, rate in zip(maturities, rates, strict=True):
        years = np.arange(1.0, maturity - start + 1)
        if excess(-1.0, years, rate) * excess(2.0, years, rate) > 0:
            raise SettingError(f"No forward rate gives a swap of {rate:.3%} at {maturity:g} years.")
        forward = brentq(excess, -1.0, 2.0, (years, rate), xtol=1e-15)
        annuity += np.exp(logs[-1] - forward * years).sum()
        logs.append(logs[-1] - forward * years[-1])
        start = maturity
    return np.array(logs[1:])


def last_liquid_forward(
    maturities: Floats, logs: Floats, point: int, weights: Mapping[int, float]
) -> float:
    """Continuously compounded: the weighted mean of the forward rate from the last quote before
    `point`, and of those from `point` to each later maturity.
    """
    at = dict(zip(maturities.tolist(), logs.tolist(), strict=True)) | {0.0: 0.0}
    for maturity in (point, *weights):
        if maturity not in at or maturity < point:
            raise SettingError(
                f"curve.last_liquid_point and curve.llfr_weights name {maturity} years, which "
                f"must be a maturity of this table, and at least {point}."
            )
    before = max(maturity for maturity in at if maturity < point)
    ends = [before if maturity == point else maturity for maturity in weights]
    forwards = [(at[point] - at[end]) / (end - point) for end in ends]
    return float(np.average(forwards, weights=list(weights.values())))


def smoothed_curve(
    maturities: Floats,
    logs: Floats,
    point: int,
    weights: Mapping[int, float],
    ufr: float,
    alpha: float = ALPHA,
    volatility_adjustment: float = 0.0,
) -> Curve:
    """The adjustment raises the forward rates up to `point`, and so that part of the LLFR."""
    spread, ultimate = np.log1p(volatility_adjustment), np.log1p(ufr)
    llfr = last_liquid_forward(maturities, logs, point, weights)
    llfr += spread * weights.get(point, 0.0) / sum(weights.values())
    years = np.arange(LONGEST_MATURITY + 1.0)
    liquid = np.minimum(years, point)
    within = np.interp(liquid, np.append(0, maturities), np.append(0, logs)) - spread * liquid
    beyond = (
        ultimate * (years - liquid) - (llfr - ultimate) * np.expm1(alpha * (liquid - years)) / alpha
    )
    return Curve(within - beyond, float(point), alpha)
