"""The real-world law in the form that is stored with a proxy: tabulated margins, and a copula."""

from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import ndtr, ndtri

from ownfunds.model.arrays import Floats
from ownfunds.model.real_world.joint_law import RealWorld
from ownfunds.model.real_world.laws import Law

#: The standard normal scores at which each margin is tabulated.
SCORES = np.linspace(-7, 7, 281)


@dataclass(frozen=True)
class TabulatedLaw:
    #: Each factor's value at `SCORES`: (factors, scores).
    margins: Floats
    correlation: Floats
    #: Of a Student copula. None for the Gaussian.
    copula_degrees: float | None = None

    @classmethod
    def of(cls, world: RealWorld) -> "TabulatedLaw":
        margins = world.from_scores(np.outer(SCORES, np.ones(len(world.names)))).T
        return cls(margins, world.correlation, world.copula_degrees)

    @classmethod
    def fitted_to(cls, draws: Floats) -> "TabulatedLaw":
        """The draws' own margins, and the correlations of their normal scores."""
        scores = ndtri((scipy.stats.rankdata(draws, axis=0) - 0.5) / len(draws))
        scores -= scores.mean(axis=0)
        scores /= np.maximum(scores.std(axis=0), 1e-12)
        correlation = (1 - 1e-9) * scores.T @ scores / len(draws)  # never quite singular
        np.fill_diagonal(correlation, 1.0)
        return cls(np.quantile(draws, ndtr(SCORES), axis=0, method="hazen").T, correlation)

    @property
    def median(self) -> Floats:
        return self.margins[:, len(SCORES) // 2]

    def from_scores(self, scores: Floats) -> Floats:
        pairs = zip(scores.T, self.margins, strict=True)
        return np.column_stack([np.interp(score, SCORES, margin) for score, margin in pairs])

    def scores(self, normals: Floats) -> Floats:
        """Each factor's own score, from independent standard normals (points, factors)."""
        size, ends = len(self.margins), self.margins[:, [0, -1]].T
        standard = (Law("normal", 0.0, 1.0),) * size
        copula = RealWorld(
            ("",) * size, standard, self.correlation, ends[0], ends[1], self.copula_degrees
        )
        return copula.from_normals(normals)

    def from_normals(self, normals: Floats) -> Floats:
        return self.from_scores(self.scores(normals))
