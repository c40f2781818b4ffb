"""G2++, the two-factor Gaussian model, fitted exactly to the curve and stepped without bias.

The short rate is x + y plus a function of time, where x and y revert to zero at their own speeds.
Each year draws x, y and the integral of their sum jointly (Brigo and Mercurio, chapter 4).
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss

from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES, entry, exp
from ownfunds.model.esg.conditions import Conditions
from ownfunds.model.esg.rates.gaussian_swaptions import gaussian_prices
from ownfunds.model.esg.scenarios import REFERENCE_TERM, Scenarios
from ownfunds.model.esg.swaptions import Swaptions
from ownfunds.model.settings import setting


@dataclass(frozen=True)
class G2:
    slow_reversion: float = setting(0.025, "Mean reversion of the first factor.", ge=0.001, le=2)
    slow_volatility: float = setting(0.0085, "Its normal volatility.", ge=0, le=0.05)
    fast_reversion: float = setting(0.5, "Mean reversion of the second factor.", ge=0.001, le=2)
    fast_volatility: float = setting(0.006, "Its normal volatility.", ge=0, le=0.05)
    correlation: float = setting(-0.6, "Correlation of the two factors.", ge=-0.99, le=0.99)

    @property
    def drivers(self) -> int:
        return 3

    def fill(self, out: Scenarios, start: Conditions, normals: Floats) -> None:
        curve, scale, scratch = out.alike(
            start.log_discounts, start.rate_volatility, np.zeros((3, LANES))
        )
        _fill(out, curve, scale, normals, out.alike(*_tables(self, len(curve))), scratch)

    def swaption_prices(self, options: Swaptions) -> Floats:
        speeds, mixing = self._speeds, self._mixing
        sums = np.add.outer(speeds, speeds)
        covariance = mixing @ mixing.T * _decayed(sums, options.expiry[:, None, None])
        variances, axes = np.linalg.eigh(covariance)
        root = axes * np.sqrt(np.abs(variances))[:, None]
        terms = np.arange(1.0, options.discounts.shape[1])[:, None]
        return gaussian_prices(options, _decayed(speeds, terms) @ root)

    @property
    def forward_shift(self) -> float:
        return 1.0

    def forward_covariance(self, expiry: int, count: int) -> Floats:
        speeds, mixing = self._speeds, self._mixing
        factors = mixing @ mixing.T * _decayed(np.add.outer(speeds, speeds), np.array(expiry))
        loading = np.diff(_decayed(speeds, np.arange(count + 1.0)[:, None]), axis=0)
        covariance: Floats = loading @ factors @ loading.T
        return covariance

    @property
    def _speeds(self) -> Floats:
        return np.array([self.slow_reversion, self.fast_reversion])

    @property
    def _mixing(self) -> Floats:
        """The factors' volatilities on two independent Brownian motions."""
        fast, rho = self.fast_volatility, self.correlation
        return np.array([[self.slow_volatility, 0], [fast * rho, fast * np.sqrt(1 - rho**2)]])


def _decayed(speed: Floats, time: Floats) -> Floats:
    """The integral of exp(-speed s) from 0 to `time`."""
    integral: Floats = -np.expm1(-speed * time) / speed
    return integral


@lru_cache(maxsize=16)
def _tables(model: G2, size: int) -> tuple[Floats, Floats, Floats]:
    """By term, each factor's B and the variance of the integral; then one year's transition.

    Its rows are x, y and the integral. Its columns are their weights on last year's x and y, and
    on three normals, of which the first is the surprise in the reference rate.
    """
    speeds, mixing = model._speeds, model._mixing
    terms = np.arange(float(size))[:, None]
    loading = _decayed(speeds, terms)
    both = _decayed(np.add.outer(speeds, speeds), terms[..., None])
    overlap = terms[..., None] - loading[:, None] - loading[..., None] + both
    variance = (mixing @ mixing.T / np.outer(speeds, speeds) * overlap).sum(axis=(1, 2))
    # What a shock at each instant of the year leaves at its end, on a quadrature exact to rounding.
    nodes, weights = leggauss(12)
    left = (nodes[:, None] + 1) / 2
    on_x, on_y = np.exp(-speeds * left).T[..., None] * mixing[:, None]
    kernels = np.array([on_x, on_y, _decayed(speeds, left) @ mixing])
    kernels = (kernels * np.sqrt(weights / 2)[:, None]).reshape(3, -1)
    shocks = np.linalg.qr(kernels.T).R.T
    reference = _decayed(speeds, np.array(float(REFERENCE_TERM))) @ shocks[:2]
    turn = np.linalg.qr(np.column_stack([reference, np.eye(3)]))[0]
    turn *= np.copysign(1.0, reference @ turn[:, 0])
    carried = np.vstack([np.diag(np.exp(-speeds)), loading[1]])
    return loading, variance, np.hstack([carried, shocks @ turn])


@entry
def _fill(
    out: Scenarios,
    curve: Floats,
    scale: Floats,
    normals: Floats,
    tables: tuple[Floats, ...],
    scratch: Floats,
) -> None:
    """`scale` multiplies each path's volatilities, and so its x, y and integral."""
    loading, variance, transition = tables
    x, y, integral = scratch[0], scratch[1], scratch[2]
    for t in range(len(out.terms)):
        if t > 0:
            on_x, on_y = transition[2, 0], transition[2, 1]
            x_decay, y_decay = transition[0, 0], transition[1, 1]
            for i in range(LANES):
                integral[i] += on_x * x[i] + on_y * y[i]
                x[i] *= x_decay
                y[i] *= y_decay
            first, second, third = normals[t - 1, 0], normals[t - 1, 1], normals[t - 1, 2]
            for row in range(3):
                state = scratch[row]
                a, b, c = transition[row, 2], transition[row, 3], transition[row, 4]
                for i in range(LANES):
                    state[i] += a * first[i] + b * second[i] + c * third[i]
        near, deflator, drift = curve[t], out.deflator[t], variance[t] / 2
        for i in range(LANES):
            deflator[i] = exp(near[i] - scale[i] * (integral[i] + scale[i] * drift))
        for n in range(1, out.terms[t] + 1):
            convexity = (variance[n] - variance[t + n] + variance[t]) / 2
            far, price, on_x, on_y = curve[t + n], out.prices[t, n], loading[n, 0], loading[n, 1]
            for i in range(LANES):
                move = scale[i] * convexity - on_x * x[i] - on_y * y[i]
                price[i] = exp(far[i] - near[i] + scale[i] * move)
