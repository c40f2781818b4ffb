"""The joint real-world law of the risk factors over one year."""

from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np
from scipy.special import ndtri

from ownfunds.model.arrays import Floats
from ownfunds.model.esg.correlation import cholesky
from ownfunds.model.esg.laws import Law
from ownfunds.model.esg.risk_factors import RISK_FACTORS
from ownfunds.model.settings import SettingError, setting
from ownfunds.model.streams import Stream

#: A factor's default fitting range, in standard scores either side of its median.
REACH = 4.5


@dataclass(frozen=True)
class RealWorld:
    """Margins joined by a Gaussian copula. Points are shaped (points, factors)."""

    names: tuple[str, ...]
    laws: tuple[Law, ...]
    correlation: Floats
    #: Each factor's fitting range.
    low: Floats
    high: Floats

    def from_scores(self, scores: Floats) -> Floats:
        """Factor values from each factor's own standard normal score."""
        return np.column_stack([law.values(z) for law, z in zip(self.laws, scores.T, strict=True)])

    def from_normals(self, normals: Floats) -> Floats:
        """Factor values from independent standard normals."""
        return self.from_scores(normals @ np.linalg.cholesky(self.correlation).T)

    def draw(self, count: int, stream: Stream) -> Floats:
        """Real-world draws from a scrambled Sobol sequence."""
        return self.from_normals(ndtri(stream.sobol(len(self.names), count)))


@dataclass(frozen=True)
class LawSettings:
    mean: float | None = setting(None, "The factor's mean over the year.", gt=-1, le=10)
    volatility: float | None = setting(None, "Its volatility.", gt=0, le=2)
    low: float | None = setting(None, "The low end of its fitting range.")
    high: float | None = setting(None, "The high end of its fitting range.")


@dataclass(frozen=True)
class RealWorldSettings:
    factors: tuple[str, ...] = setting(tuple(RISK_FACTORS), "The risk factors in use.")
    laws: dict[str, LawSettings] = setting(
        {}, "By factor: its `mean`, `volatility`, and the `low` and `high` of its fitting range."
    )
    correlations: dict[str, dict[str, float]] = setting(
        {}, "By pair of factors, such as `equity.property = 0.75`."
    )

    def __post_init__(self) -> None:
        self.build()

    def build(self) -> RealWorld:
        """The declared factors, with the study's changes."""
        paired = [name for row in self.correlations.values() for name in row]
        for name in (*self.factors, *self.laws, *self.correlations, *paired):
            if name not in RISK_FACTORS:
                nearest = get_close_matches(name, RISK_FACTORS, n=1, cutoff=0)[0]
                raise SettingError(f'"{name}" is not a risk factor. Did you mean "{nearest}"?')
        if not self.factors or len(set(self.factors)) < len(self.factors):
            raise SettingError("factors must name at least one risk factor, and each only once.")
        laws, low, high = zip(*map(self._law_and_range, self.factors), strict=True)
        return RealWorld(self.factors, laws, self._correlation(), np.array(low), np.array(high))

    def _law_and_range(self, name: str) -> tuple[Law, float, float]:
        law, given = RISK_FACTORS[name].law, self.laws.get(name, LawSettings())
        law = replace(
            law,
            mean=law.mean if given.mean is None else given.mean,
            volatility=given.volatility or law.volatility,
        )
        low, high = law.values(np.array([-REACH, REACH]))
        low = low if given.low is None else given.low
        high = high if given.high is None else given.high
        if low >= high or (law.family == "lognormal" and low < -1):
            raise SettingError(
                f"{name} cannot be fitted from {low:g} to {high:g}: low must be below high, "
                "and a relative change cannot be below -1."
            )
        return law, low, high

    def _correlation(self) -> Floats:
        pairs = {
            frozenset((name, other)): value
            for name, factor in RISK_FACTORS.items()
            for other, value in factor.correlations.items()
        }
        for name, row in self.correlations.items():
            for other, value in row.items():
                if name == other or self.correlations.get(other, {}).get(name, value) != value:
                    raise SettingError(f"give {name}.{other} once, and for two different factors.")
                pairs[frozenset((name, other))] = value
        names = self.factors
        matrix = np.array([[pairs.get(frozenset((a, b)), 0.0) for a in names] for b in names])
        matrix += np.eye(len(names))
        cholesky(matrix, "real_world.correlations")
        return matrix
