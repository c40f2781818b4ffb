"""The residual metamodel of Vedani, Conneau and Devineau (2016).

Given the proxy's value B, the residual (true value less B) is Gaussian with mean mu(B) and standard
deviation sigma(B). Both mu and log sigma are piecewise linear, and flat beyond their outer knots.
"""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import ndtr

from ownfunds.model.arrays import Floats

NEIGHBOURS = 21


@dataclass(frozen=True)
class Residuals:
    """At real-world points: the proxy's value, reference less proxy, and the reference's noise."""

    proxy: Floats
    residual: Floats
    error: Floats

    def __add__(self, other: "Residuals") -> "Residuals":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Residuals(*(np.concatenate(pair) for pair in pairs))

    def resample(self, generator: np.random.Generator) -> "Residuals":
        rows = generator.integers(len(self.proxy), size=len(self.proxy))
        return Residuals(self.proxy[rows], self.residual[rows], self.error[rows])


@dataclass(frozen=True)
class Metamodel:
    mean_knots: Floats
    means: Floats
    deviation_knots: Floats
    log_deviations: Floats

    def mean(self, proxy: Floats) -> Floats:
        return np.interp(proxy, self.mean_knots, self.means)

    def deviation(self, proxy: Floats) -> Floats:
        return np.exp(np.interp(proxy, self.deviation_knots, self.log_deviations))

    def standardise(self, sample: Residuals) -> Floats:
        """Standard normal, if the metamodel is right."""
        spread = np.hypot(self.deviation(sample.proxy), sample.error)
        scores: Floats = (sample.residual - self.mean(sample.proxy)) / spread
        return scores

    def quantile(self, proxy: Floats, weights: Floats, level: float) -> float:
        """The quantile of B + mu(B) + sigma(B) x noise, with the noise integrated out exactly."""
        centre, deviation = proxy + self.mean(proxy), self.deviation(proxy)
        low, high = (centre - 9 * deviation).min(), (centre + 9 * deviation).max()
        return float(
            scipy.optimize.brentq(
                lambda q: weights @ ndtr((q - centre) / deviation) - level,
                np.nextafter(low, -np.inf),
                np.nextafter(high, np.inf),
                xtol=1e-9 * (high - low) + 1e-300,
            )
        )


def fit_metamodel(sample: Residuals, mean_knots: Floats, deviation_knots: Floats) -> Metamodel:
    """Maximise the likelihood, in which each point's variance is sigma squared plus its noise.

    The noise is averaged over the point's neighbours in B. A point's own estimate rises with its
    residual when flows are skewed, and weighting by it would bias mu.
    """
    unit = float(np.sqrt(np.mean(sample.residual**2))) or 1e-12
    residual = sample.residual / unit
    on_mean, on_deviation = _hats(sample.proxy, mean_knots), _hats(sample.proxy, deviation_knots)
    order, noise = np.argsort(sample.proxy, kind="stable"), np.empty(len(residual))
    noise[order] = scipy.ndimage.uniform_filter1d((sample.error[order] / unit) ** 2, NEIGHBOURS)

    def best_means(variance: Floats) -> Floats:
        weighted = on_mean.T / variance
        solution = np.linalg.lstsq(weighted @ on_mean, weighted @ residual, rcond=None)[0]
        return solution.astype(np.float64)

    def deviance(logs: Floats) -> tuple[float, Floats]:
        own = np.exp(2 * on_deviation @ logs)
        variance = own + noise
        squares = (residual - on_mean @ best_means(variance)) ** 2 / variance
        slope = on_deviation.T @ (2 * own / variance * (1 - squares))
        return float(np.sum(np.log(variance) + squares)), slope

    start = np.zeros(len(deviation_knots))
    logs = scipy.optimize.minimize(
        deviance, start, jac=True, method="L-BFGS-B", bounds=[(-6, 3)] * len(start)
    ).x
    means = best_means(np.exp(2 * on_deviation @ logs) + noise)
    return Metamodel(mean_knots, unit * means, deviation_knots, logs + np.log(unit))


def normality_p_value(
    metamodel: Metamodel, refits: list[Metamodel], sample: Residuals, generator: np.random.Generator
) -> float:
    """A Kolmogorov-Smirnov test of the standardised residuals of points that were not fitted.

    The tabulated law of its statistic would take the metamodel as exact, and reject far too often.
    Its law is simulated instead, from `refits`: the metamodel fitted again on bootstrap samples.
    """
    count = len(sample.proxy)

    def distance(residual: Floats) -> Floats:
        scores = metamodel.standardise(Residuals(sample.proxy, residual, sample.error))
        gaps = ndtr(np.sort(scores)) - (np.arange(count) + 0.5) / count
        largest: Floats = np.abs(gaps).max(axis=-1)
        return largest

    def simulate(truth: Metamodel) -> Floats:
        spread = np.hypot(truth.deviation(sample.proxy), sample.error)
        return distance(truth.mean(sample.proxy) + spread * generator.standard_normal((20, count)))

    simulated = np.concatenate([simulate(refit) for refit in refits])
    return float((1 + np.sum(simulated >= distance(sample.residual))) / (1 + len(simulated)))


def _hats(x: Floats, knots: Floats) -> Floats:
    """The weights (points, knots) of linear interpolation."""
    return np.column_stack([np.interp(x, knots, row) for row in np.eye(len(knots))])
