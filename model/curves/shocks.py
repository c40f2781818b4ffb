"""The interest-rate shocks of Delegated Regulation (EU) 2015/35, articles 166 and 167."""

from typing import Literal

import numpy as np

from ownfunds.model.curves.curve import LONGEST_MATURITY, Curve

_MATURITIES = (*range(1, 21), 90)
_UP = (70, 70, 64, 59, 55, 52, 49, 47, 44, 42, 39, 37, 35, 34, 33, 31, 30, 29, 27, 26, 20)
_DOWN = (75, 65, 56, 50, 46, 42, 39, 36, 33, 31, 30, 29, 28, 28, 27, 28, 28, 28, 29, 29, 20)
_LEAST_RISE = 0.01


def shocked_curve(curve: Curve, basic: Curve, direction: Literal["up", "down"]) -> Curve:
    """`curve` after the shock.

    The shock is sized on `basic`, the curve without the volatility adjustment, so the adjustment
    itself is kept. Negative rates do not fall.
    """
    years = np.arange(1, LONGEST_MATURITY + 1)
    rates = basic.spot(years)
    if direction == "up":
        move = np.maximum(rates * np.interp(years, _MATURITIES, _UP) / 100, _LEAST_RISE)
    else:
        move = -np.maximum(rates, 0) * np.interp(years, _MATURITIES, _DOWN) / 100
    return Curve.from_spot(curve.spot(years) + move, curve.last_liquid_point, curve.alpha)
