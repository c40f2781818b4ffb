"""Methods that choose among others by cross-validation, within the fitting points alone."""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import comb

import numpy as np
import scipy

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.proxy.noise import fitted_variance, require_variation, tail_weights
from ownfunds.model.proxy.polynomial import LeastSquares, Polynomial
from ownfunds.model.proxy.proxy import Blend, Method
from ownfunds.model.settings import SettingError

FOLDS = 5
#: From this many points on, one fold is enough to compare methods.
PLENTY = 2000
#: A method with a smaller share of a blend is left out of it.
LEAST_SHARE = 0.05
#: A blend must beat the first method alone by this many standard errors of the gain.
CLEAR_GAIN = 1.5
#: How many times a held-out point in the tail counts.
TAIL_WEIGHT = 9.0


def folds(count: int) -> list[Integers]:
    """The rows that are held out in turn. They depend on the count alone."""
    parts = np.array_split(np.random.default_rng(0).permutation(count), min(FOLDS, count))
    return parts[:1] if count >= PLENTY else parts


def held_out_errors(method: Method, points: Floats, values: Floats) -> Floats:
    """Prediction less value at the rows of `folds`, each from a fit that did not see it."""
    errors = []
    for rows in folds(len(values)):
        fitted = method.fit(np.delete(points, rows, axis=0), np.delete(values, rows))
        errors.append(fitted.predict(points[rows]) - values[rows])
    return np.concatenate(errors)


@dataclass(frozen=True)
class CurveFitting:
    """A `Method` for few, precise points: the polynomial recipe that best predicts held-out ones.

    An information criterion takes the residuals for noise, and here they are not.
    """

    polynomial: LeastSquares = LeastSquares()

    def fit(self, points: Floats, values: Floats) -> Polynomial:
        require_variation(points)
        count, factors = points.shape
        plain = replace(self.polynomial, variance_weights=False)
        highest = plain.max_degree or 6
        recipes = [
            replace(plain, selection="full", max_degree=degree)
            for degree in range(1, min(highest, 4) + 1)
            if comb(degree + factors, degree) < min(count - np.ceil(count / FOLDS), 500)
        ]
        recipes += [
            replace(plain, selection="stepwise", max_degree=degree)
            for degree in sorted({min(degree, highest) for degree in (2, 3, highest)})
        ]
        scores = np.full(len(recipes), np.inf)
        for index, recipe in enumerate(recipes):
            with suppress(SettingError):  # a factor may vary only on the rows of one fold
                scores[index] = np.mean(held_out_errors(recipe, points, values) ** 2)
        if np.isinf(scores).all():
            raise SettingError("Curve fitting needs each factor to vary on more of the points.")
        return recipes[int(scores.argmin())].fit(points, values)


@dataclass(frozen=True)
class Focus:
    """Where own funds must be right: near `level`, their quantile; without it, where lowest."""

    level: float | None = None
    #: Whether the first method must keep a share, since it will learn from a second round there.
    keeps_first: bool = False


@dataclass(frozen=True)
class Stacking:
    """A `Method`: the average of others, with the shares that best predict held-out points.

    Shares that noise alone could give would only add that noise, so the first method then has all.
    """

    candidates: dict[str, Method]
    focus: Focus | None = None

    def fit(self, points: Floats, values: Floats) -> Blend:
        names, rows = list(self.candidates), np.concatenate(folds(len(values)))
        errors = np.array([held_out_errors(m, points, values) for m in self.candidates.values()])
        scores = np.sqrt(np.mean(errors**2, axis=1))
        best = errors[scores.argmin()]
        weighted = errors / np.sqrt(fitted_variance(points[rows], best))
        if self.focus:
            weighted *= np.sqrt(tail_weights(values[rows] + best, self.focus.level, TAIL_WEIGHT))
        shares = convex_shares(weighted)
        gains = weighted[0] ** 2 - (shares @ weighted) ** 2
        if gains.mean() <= CLEAR_GAIN * gains.std() / np.sqrt(len(gains)):
            shares = np.eye(len(names))[0]
        if self.focus and self.focus.keeps_first:
            shares[0] = max(shares[0], LEAST_SHARE)
        kept = np.flatnonzero(shares >= LEAST_SHARE)
        return Blend(
            tuple(names[index] for index in kept),
            tuple(self.candidates[names[index]].fit(points, values) for index in kept),
            shares[kept] / shares[kept].sum(),
            dict(zip(names, scores.tolist(), strict=True)),
        )


def convex_shares(errors: Floats) -> Floats:
    """The shares, none negative and summing to 1, that minimise the squares of shares @ errors.

    The sum of squares is homogeneous in the shares, so a soft constraint, rescaled, is exact.
    """
    size = float(np.linalg.norm(errors, axis=1).min())
    if size == 0:
        shares: Floats = np.eye(len(errors))[np.abs(errors).sum(axis=1).argmin()]
    else:
        system = np.vstack([errors.T / size, np.ones(len(errors))])
        shares = scipy.optimize.nnls(system, np.r_[np.zeros(errors.shape[1]), 1.0])[0]
    return shares / float(shares.sum())
