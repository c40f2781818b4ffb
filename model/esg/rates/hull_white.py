"""The one-factor Hull-White model, fitted exactly to the curve and stepped without bias.

The short rate is x(t) plus a function of time, with dx = -a x dt + sigma dW and x(0) = 0. Each year
draws x and its integral jointly from their exact Gaussian law (Brigo and Mercurio, chapter 3).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES, entry, exp
from ownfunds.model.esg.conditions import Conditions
from ownfunds.model.esg.rates.gaussian_swaptions import gaussian_prices
from ownfunds.model.esg.scenarios import Scenarios
from ownfunds.model.esg.swaptions import Swaptions
from ownfunds.model.settings import setting


@dataclass(frozen=True)
class HullWhite:
    mean_reversion: float = setting(0.02, "Speed of mean reversion, a year.", ge=0.001, le=2)
    volatility: float = setting(0.0078, "Normal volatility of the short rate.", ge=0, le=0.05)

    @property
    def drivers(self) -> int:
        return 2

    def fill(self, out: Scenarios, start: Conditions, normals: Floats) -> None:
        curve, scale, scratch = out.alike(
            start.log_discounts, start.rate_volatility, np.zeros((2, LANES))
        )
        _fill(out, curve, scale, normals, out.alike(*_tables(self, len(curve))), scratch)

    def swaption_prices(self, options: Swaptions) -> Floats:
        a, terms = self.mean_reversion, np.arange(1, options.discounts.shape[1])
        deviation = self.volatility * np.sqrt(-np.expm1(-2 * a * options.expiry) / (2 * a))
        return gaussian_prices(options, np.outer(deviation, -np.expm1(-a * terms) / a)[..., None])

    @property
    def forward_shift(self) -> float:
        return 1.0

    def forward_covariance(self, expiry: int, count: int) -> Floats:
        a = self.mean_reversion
        loading = np.diff(-np.expm1(-a * np.arange(count + 1)) / a)
        variance = self.volatility**2 * -np.expm1(-2 * a * expiry) / (2 * a)
        return np.outer(variance * loading, loading)


@lru_cache(maxsize=16)
def _tables(model: HullWhite, size: int) -> tuple[Floats, Floats, Floats]:
    """By term, B and the variance of the integral of x; then one year's transition.

    The transition's rows are x and its integral. Its columns are their weights on last year's x,
    on the Brownian increment, and on the part of the path that the increment does not explain.
    """
    a, sigma = model.mean_reversion, model.volatility
    terms = np.arange(size)
    loading = -np.expm1(-a * terms) / a
    squared = -np.expm1(-2 * a * terms) / (2 * a)
    variance = (sigma / a) ** 2 * (terms - 2 * loading + squared)
    b, rest = loading[1], np.sqrt(squared[1] - loading[1] ** 2)
    transition = np.array(
        [[np.exp(-a), sigma * b, sigma * rest], [b, sigma * (1 - b) / a, -sigma * rest / a]]
    )
    return loading, variance, transition


@entry
def _fill(
    out: Scenarios,
    curve: Floats,
    scale: Floats,
    normals: Floats,
    tables: tuple[Floats, ...],
    scratch: Floats,
) -> None:
    """`scale` multiplies each path's volatility, and so its x and the integral."""
    loading, variance, transition = tables
    x, integral = scratch[0], scratch[1]
    decay, x_first, x_second = transition[0, 0], transition[0, 1], transition[0, 2]
    carry, sum_first, sum_second = transition[1, 0], transition[1, 1], transition[1, 2]
    for t in range(len(out.terms)):
        if t > 0:
            first, second = normals[t - 1, 0], normals[t - 1, 1]
            for i in range(LANES):
                integral[i] += carry * x[i] + sum_first * first[i] + sum_second * second[i]
                x[i] = decay * x[i] + x_first * first[i] + x_second * second[i]
        near, deflator, drift = curve[t], out.deflator[t], variance[t] / 2
        for i in range(LANES):
            deflator[i] = exp(near[i] - scale[i] * (integral[i] + scale[i] * drift))
        for n in range(1, out.terms[t] + 1):
            convexity = (variance[n] - variance[t + n] + variance[t]) / 2
            far, price, b = curve[t + n], out.prices[t, n], loading[n]
            for i in range(LANES):
                price[i] = exp(far[i] - near[i] + scale[i] * (scale[i] * convexity - b * x[i]))
