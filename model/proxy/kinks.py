"""A polynomial that can bend sharply, as own funds do where a guarantee starts to bite.

A hinge is max(direction . x - knot, 0). Each is given to the polynomial as one more factor, so the
slope, the curvature and the cross effects may all differ on its two sides.
"""

from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any, ClassVar

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.proxy.noise import require_variation, tail_weights
from ownfunds.model.proxy.polynomial import ROUGH, LeastSquares, Polynomial

#: Knots are tried at these shares of the points, then again between the best one's neighbours.
SHARES = np.linspace(0.05, 0.95, 19)
#: A knot is placed against the terms up to this degree. Higher ones would mimic the kink.
SMOOTH_DEGREE = 2
#: What a hinge counts for in the information criterion, beside its terms: its direction and knot.
HINGE_COST = 2
#: How many times a point near the level that matters counts.
NEAR_WEIGHT = 4.0


@dataclass(frozen=True)
class Kinked:
    """`polynomial` of the factors followed by the hinges."""

    kind: ClassVar[str] = "kinked"

    #: (hinges, factors)
    directions: Floats
    knots: Floats
    polynomial: Polynomial

    @property
    def terms(self) -> int:
        return self.polynomial.terms

    def names(self, factors: tuple[str, ...]) -> tuple[str, ...]:
        """Of the polynomial's inputs. A hinge never takes a factor's name."""
        free = (f"hinge {n}" for n in count(1) if f"hinge {n}" not in factors)
        return (*factors, *islice(free, len(self.knots)))

    def term_values(self, points: Floats) -> Floats:
        return self.polynomial.term_values(with_hinges(points, self.directions, self.knots))

    def predict(self, points: Floats) -> Floats:
        return self.polynomial.predict(with_hinges(points, self.directions, self.knots))

    def to_dict(self) -> dict[str, Any]:
        hinges = {"directions": self.directions.tolist(), "knots": self.knots.tolist()}
        return {**hinges, "polynomial": self.polynomial.to_dict()}

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Kinked":
        polynomial = Polynomial.from_dict(data["polynomial"])
        return cls(np.array(data["directions"]), np.array(data["knots"]), polynomial)


def with_hinges(points: Floats, directions: Floats, knots: Floats) -> Floats:
    return np.hstack([points, np.maximum(points @ directions.T - knots, 0.0)])


@dataclass(frozen=True)
class KinkSearch:
    """A `Method`: `polynomial`, with hinges added one by one while Schwarz's criterion improves."""

    polynomial: LeastSquares = LeastSquares()
    most: int = 2
    #: A value near which the fit matters most, if there is one.
    level: float | None = None

    def fit(self, points: Floats, values: Floats) -> Polynomial | Kinked:
        require_variation(points)
        weights, rows = self.polynomial.weigh(points, values), len(values)
        if self.level is not None:
            rough = ROUGH.fit(points, values).predict(points)
            weights = tail_weights(rough, self.level, NEAR_WEIGHT) * weights

        def criterion(function: Kinked) -> float:
            left = max(weights @ (values - function.predict(points)) ** 2, 1e-14 * spread, 1e-300)
            size = function.terms + HINGE_COST * len(function.knots)
            return float(rows * np.log(left) + size * np.log(rows))

        def fitted(directions: Floats, knots: Floats) -> Kinked:
            inputs = with_hinges(points, directions, knots)
            # A curvature shared by both sides would carry the body's shape into the tail.
            polynomial = self.polynomial.fit_weighted(inputs, values, weights, curved=len(knots))
            return Kinked(directions, knots, polynomial)

        spread = weights @ (values - values.mean()) ** 2
        best = fitted(np.zeros((0, points.shape[1])), np.zeros(0))
        for _ in range(self.most):
            if (hinge := _best_hinge(best, points, values, weights)) is None:
                break
            direction, knot = hinge
            sides = (
                fitted(np.vstack([best.directions, s * direction]), np.r_[best.knots, s * knot])
                for s in (1, -1)
            )
            if criterion(better := min(sides, key=criterion)) >= criterion(best):
                break
            best = better
        return best if len(best.knots) else best.polynomial


def _best_hinge(
    so_far: Kinked, points: Floats, values: Floats, weights: Floats
) -> tuple[Floats, float] | None:
    """Along one factor, or along the values' linear trend; None if no hinge explains anything."""
    roots, exponents = np.sqrt(weights), so_far.polynomial.exponents
    kept = (exponents.sum(axis=1) <= SMOOTH_DEGREE) | exponents[:, points.shape[1] :].any(axis=1)
    smooth = replace(so_far, polynomial=replace(so_far.polynomial, exponents=exponents[kept]))
    spread = points.std(axis=0)
    linear = np.column_stack([(points - points.mean(axis=0)) / spread, np.ones(len(points))])
    linear *= roots[:, None]
    table = np.hstack([linear, (smooth.term_values(points) * roots).T])
    sizes, axes = np.linalg.eigh(table.T @ table)
    real = sizes > 1e-10 * sizes[-1]
    basis = table @ (axes[:, real] / np.sqrt(sizes[real]))
    left = roots * values - basis @ (basis.T @ (roots * values))

    def best_knot(direction: Floats, shares: Floats) -> tuple[float, float, float]:
        """The fall in the sum of squares, the knot, and the share of the points under it."""
        along = points @ direction
        knots = np.quantile(along, shares)
        hinges = np.maximum(along - knots[:, None], 0.0) * roots
        whole = (hinges**2).sum(axis=1)
        new = whole - ((hinges @ basis) ** 2).sum(axis=1)
        usable = (new > 1e-8 * whole) & (knots > along.min())
        falls = np.divide((hinges @ left) ** 2, new, out=np.zeros(len(new)), where=usable)
        return float(falls.max()), float(knots[falls.argmax()]), float(shares[falls.argmax()])

    directions = list(np.eye(points.shape[1]))
    trend = np.linalg.lstsq(linear, roots * values, rcond=None)[0][:-1]
    if len(trend) > 1 and trend.any():
        directions.append(trend / np.linalg.norm(trend) / spread)
    found = [best_knot(direction, SHARES) for direction in directions]
    index = int(np.argmax([fall for fall, _, _ in found]))
    fall, knot, _ = best_knot(directions[index], found[index][2] + np.linspace(-0.04, 0.04, 33))
    worthwhile = fall > np.log(len(values)) * (left @ left) / len(values)
    return (directions[index], knot) if worthwhile else None
