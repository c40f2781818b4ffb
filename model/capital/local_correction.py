"""The residual metamodel from precise values near the quantile alone.

They span too little of the proxy's values to show a slope, so mu and sigma are constants.
"""

from dataclasses import dataclass

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.capital.distribution import LEVEL, Distribution
from ownfunds.model.capital.metamodel import Metamodel, Residuals, fit_metamodel, normality_p_value
from ownfunds.model.capital.scr import BOOTSTRAPS, NORMALITY_LEVEL, Correction
from ownfunds.model.streams import Stream

LEAST_POINTS = 8


@dataclass(frozen=True)
class LocalCorrection:
    """Fitted on every point. The checks come from a fit on half of them, scored on the rest."""

    metamodel: Metamodel
    refits: tuple[Metamodel, ...]
    sample: Residuals
    tested_on: Residuals
    normality: float
    #: Proxy less reference on `tested_on`, before and after the other half's correction.
    bias_before: float
    bias_after: float
    bias_se: float

    @property
    def is_normal(self) -> bool:
        return self.normality >= NORMALITY_LEVEL

    def applied_to(self, distribution: Distribution | None) -> Correction:
        """With no distribution there is no quantile: it is NaN."""
        quantile = spread = float("nan")
        if distribution is not None:
            values, weights = distribution.values, distribution.weights
            quantile = self.metamodel.quantile(values, weights, LEVEL)
            every = 8 if len(values) > 16_000 else 1  # only the refits' differences matter
            coarse = weights[::every] / weights[::every].sum()
            found = [refit.quantile(values[::every], coarse, LEVEL) for refit in self.refits]
            spread = float(np.std(found, ddof=1))
        return Correction(
            self.metamodel, self.sample, self.tested_on, self.normality, 0, quantile, spread
        )


def fit_locally(sample: Residuals) -> Metamodel:
    knot = np.median(sample.proxy, keepdims=True)
    return fit_metamodel(sample, knot, knot)


def correct_locally(sample: Residuals, stream: Stream) -> LocalCorrection:
    generator, order = stream.generator(), np.argsort(sample.proxy, kind="stable")
    half, rest = (
        Residuals(*(column[rows] for column in vars(sample).values()))
        for rows in (order[::2], order[1::2])
    )

    def refits(points: Residuals) -> list[Metamodel]:
        return [fit_locally(points.resample(generator)) for _ in range(BOOTSTRAPS)]

    trial = fit_locally(half)
    left: Floats = trial.mean(rest.proxy) - rest.residual
    return LocalCorrection(
        metamodel=fit_locally(sample),
        refits=tuple(refits(sample)),
        sample=sample,
        tested_on=rest,
        normality=normality_p_value(trial, refits(half), rest, generator),
        bias_before=-float(rest.residual.mean()),
        bias_after=float(left.mean()),
        bias_se=float(2 * sample.residual.std(ddof=1) / np.sqrt(len(order))),
    )


def no_correction(distribution: Distribution) -> Correction:
    """Stands in where no precise value was given: the proxy's quantile, as it is."""
    nothing, knot = Residuals(*np.zeros((3, 0))), np.zeros(1)
    exact = Metamodel(knot, np.zeros(1), knot, np.full(1, -np.inf))
    return Correction(exact, nothing, nothing, 1.0, 0, distribution.quantile, 0.0)
