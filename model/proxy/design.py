"""Designs: the outer points at which a proxy is fitted and validated."""

from dataclasses import dataclass
from itertools import combinations, product
from typing import Literal

import numpy as np
from scipy.special import ndtri

from ownfunds.model.arrays import Floats
from ownfunds.model.proxy.domain import Domain, Ellipsoid
from ownfunds.model.real_world.joint_law import RealWorld
from ownfunds.model.settings import SettingError, setting
from ownfunds.model.streams import Stream

#: The share of real-world years that fall outside the ellipsoid.
OUTSIDE = 1e-5
#: The standard score of a one-in-200 move.
STRESS = float(ndtri(0.995))
#: How many of the first factors are stressed in pairs.
CROSSED = 4
LEAST_WIDENING = 1.4


@dataclass(frozen=True)
class FittingSettings:
    design: Literal["ellipsoid", "box"] = setting(
        "ellipsoid", "A widened real-world law cut to an ellipsoid, or uniform over the ranges."
    )
    widening: float | None = setting(
        None,
        f"How much wider than the real world it spreads. Default: {LEAST_WIDENING}, and more "
        "under seven factors.",
        ge=1,
        le=3,
    )
    points: int = setting(8192, "Outer points.", ge=64, le=4_194_304)
    paths: int = setting(64, "Inner paths at each, before `budget`.", ge=2, le=1_000_000)


def fitting_domain(world: RealWorld, settings: FittingSettings) -> Domain:
    if settings.design == "box":
        return Domain(world.low, world.high)
    radius = world.radius(OUTSIDE)
    return Domain(world.low, world.high, Ellipsoid(world.laws, world.correlation, radius))


def default_widening(factors: int) -> float:
    """Enough to reach the quantile's years, whichever way they lie.

    They are ordinary years moved by `STRESS` in one direction. With few factors, that is far out.
    """
    return max(LEAST_WIDENING, float(np.sqrt(1 + STRESS**2 / factors)))


def fitting_design(world: RealWorld, settings: FittingSettings, stream: Stream) -> Floats:
    """The first `settings.points` points of a Sobol sequence that fall in the domain."""
    count, size = settings.points, len(world.names)
    if settings.design == "box":
        return box_design(world.low, world.high, count, stream)
    domain, widening = fitting_domain(world, settings), settings.widening or default_widening(size)
    for surplus in (2, 8, 32, 128):
        points = world.from_normals(widening * ndtri(stream.sobol(size, surplus * count)))
        inside = points[domain.contains(points)]
        if len(inside) >= count:
            return inside[:count]
    raise SettingError(
        "Too little of the widened real-world law falls in the fitting ranges. Lower "
        'fitting.widening, widen the ranges, or set fitting.design = "box".'
    )


def box_design(low: Floats, high: Floats, count: int, stream: Stream) -> Floats:
    return low + stream.sobol(len(low), count) * (high - low)


def stress_design(world: RealWorld) -> tuple[Floats, tuple[str, ...]]:
    """The median year, each factor alone at 1 in 200, and pairs at that same joint distance.

    A stress is held within the factor's fitting range. Returns the points and their labels.
    """
    size, signs = len(world.names), {"down": -1, "up": 1}
    moves: dict[str, Floats] = {"median": np.zeros(size)}
    unit = dict(zip(world.names, np.eye(size), strict=True))
    for name, way in product(world.names, signs):
        moves[f"{name} {way}"] = STRESS * signs[way] * unit[name]
    for first, second in combinations(world.names[:CROSSED], 2):
        for a, b in product(signs, signs):
            direction = signs[a] * unit[first] + signs[b] * unit[second]
            moves[f"{first} {a}, {second} {b}"] = STRESS * direction / np.sqrt(2)
    points = world.from_scores(np.array(list(moves.values())))
    return np.clip(points, world.low, world.high), tuple(moves)


def validation_design(world: RealWorld, count: int, stream: Stream) -> Floats:
    """`count` points for a validation: stresses for up to half of them, then real-world draws."""
    stresses = stress_design(world)[0][: count // 2]
    return np.vstack([stresses, world.draw(count - len(stresses), stream)])
