"""The real-world law of one risk factor, as a map from a standard normal score."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ownfunds.model.arrays import Floats


@dataclass(frozen=True)
class Law:
    """Normal; or lognormal, for a relative change, where log(1 + change) is normal.

    `mean` is the factor's own mean. `volatility` is the standard deviation of the normal.
    """

    family: Literal["normal", "lognormal"]
    mean: float
    volatility: float

    def values(self, scores: Floats) -> Floats:
        if self.family == "normal":
            return self.mean + self.volatility * scores
        return np.expm1(self._log_median + self.volatility * scores)

    def scores(self, values: Floats) -> Floats:
        """The inverse of `values`; minus infinity for a relative change of -100% or worse."""
        if self.family == "normal":
            return (values - self.mean) / self.volatility
        logs: Floats = np.log1p(values, out=np.full(values.shape, -np.inf), where=values > -1)
        return (logs - self._log_median) / self.volatility

    @property
    def _log_median(self) -> float:
        return float(np.log1p(self.mean)) - self.volatility**2 / 2
