"""The real-world law of one risk factor, as a map from a standard normal score."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
import scipy
from scipy.special import expit, logit, ndtr, stdtr, stdtrit

from ownfunds.model.arrays import Flags, Floats

#: A Student margin is cut off at this many standard deviations. Without that, a relative change
#: would have no mean, and the fitting design would hold rate moves of tens of points.
CUT_OFF = 6.0
#: An empirical margin is held at these scores, and has normal tails beyond them.
EMPIRICAL_SCORES = np.linspace(-2.5, 2.5, 21)

_GRID = np.linspace(-6, 6, 1201)
_MASS = np.exp(-(_GRID**2) / 2) / np.exp(-(_GRID**2) / 2).sum()


@dataclass(frozen=True)
class Law:
    """The law of a move; or, if "lognormal", of a relative change through log(1 + change); or,
    if "logistic", of a share between 0 and 1 through the log of its odds.

    That move or logarithm has the standard deviation `volatility`. It is normal, unless `degrees`
    or `quantiles` give it another shape. `mean` is the factor's own mean.
    """

    family: Literal["normal", "lognormal", "logistic"]
    mean: float
    volatility: float
    #: The degrees of freedom of a Student margin.
    degrees: float | None = None
    #: An empirical margin at `EMPIRICAL_SCORES`, with mean 0 and variance 1.
    quantiles: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        if self.quantiles is not None:  # JSON hands back a list
            object.__setattr__(self, "quantiles", tuple(self.quantiles))

    @property
    def margin(self) -> str:
        return "empirical" if self.quantiles else "student" if self.degrees else "normal"

    def values(self, scores: Floats) -> Floats:
        shape = self._shape
        moves = self.volatility * (scores if shape is None else _through(scores, *shape))
        if self.family == "logistic":
            shares: Floats = expit(self._centre + moves)
            return shares
        return self.mean + moves if self.family == "normal" else np.expm1(self._centre + moves)

    def scores(self, values: Floats) -> Floats:
        """The inverse of `values`; minus infinity for a relative change of -100% or worse."""
        if self.family == "normal":
            moves = values - self.mean
        elif self.family == "logistic":
            moves = logit(np.clip(values, 0.0, 1.0)) - self._centre
        else:
            with np.errstate(divide="ignore"):
                moves = np.log1p(np.fmax(values, -1.0)) - self._centre
        shape, standard = self._shape, moves / self.volatility
        return standard if shape is None else _through(standard, shape[1], shape[0])

    def impossible(self, values: Floats) -> tuple[Flags, str]:
        """The values that are out of reach or can only be percentages, and what they would be."""
        if self.family == "logistic":
            return (values < 0) | (values > 1), "not a share between 0 and 1"
        if self.family == "lognormal":
            return values < -1, "a fall of more than 100%"
        return np.abs(values) > 0.25, "a move of more than 25 points"

    @property
    def _shape(self) -> tuple[Floats, Floats] | None:
        """Scores, and the standardised move at each."""
        if self.quantiles:
            return EMPIRICAL_SCORES, np.array(self.quantiles)
        return (_GRID, _student(self.degrees)) if self.degrees else None

    @property
    @lru_cache(maxsize=256)  # noqa: B019  (not on the law itself, whose fields are stored)
    def _centre(self) -> float:
        """The mean of the logarithm."""
        shape, convexity = self._shape, self.volatility**2 / 2
        if self.family == "logistic":
            moves = self.volatility * (_GRID if shape is None else _through(_GRID, *shape))
            return float(
                scipy.optimize.brentq(
                    lambda centre: _MASS @ expit(centre + moves) - self.mean, -80, 80
                )
            )
        if shape is not None:
            convexity = float(np.log(_MASS @ np.exp(self.volatility * _through(_GRID, *shape))))
        return float(np.log1p(self.mean)) - convexity


def empirical_quantiles(sample: Floats) -> tuple[float, ...]:
    """The `quantiles` of a law with the shape of `sample`."""
    shape = np.quantile((sample - sample.mean()) / sample.std(), ndtr(EMPIRICAL_SCORES))
    shape += 1e-6 * EMPIRICAL_SCORES  # tied values would leave the law without an inverse
    for _ in range(20):  # the tails do not scale with the rest
        moves = _through(_GRID, EMPIRICAL_SCORES, shape)
        shape = (shape - _MASS @ moves) / np.sqrt(_MASS @ moves**2 - (_MASS @ moves) ** 2)
    return tuple(shape.tolist())


@lru_cache(maxsize=64)
def _student(degrees: float) -> Floats:
    def table(scale: float) -> Floats:
        tail = stdtr(degrees, -CUT_OFF / scale)
        moves: Floats = scale * stdtrit(degrees, tail + (1 - 2 * tail) * ndtr(_GRID))
        return moves

    return table(scipy.optimize.brentq(lambda scale: _MASS @ table(scale) ** 2 - 1, 0.2, 1.5))


def _through(x: Floats, knots: Floats, values: Floats) -> Floats:
    """Linear between the knots, and with a slope of 1 beyond."""
    result: Floats = np.interp(x, knots, values) + (x - np.clip(x, knots[0], knots[-1]))
    return result
