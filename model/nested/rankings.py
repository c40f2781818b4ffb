"""Cheap guesses at which real-world years are the worst. A lower score is worse."""

from typing import Literal, TypeAlias

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.own_funds.position import Position
from ownfunds.model.proxy.design import STRESS
from ownfunds.model.proxy.polynomial import LeastSquares
from ownfunds.model.valuation.engine import Engine
from ownfunds.model.valuation.estimates import value
from ownfunds.model.valuation.outer_points import InOneYear

Ranking: TypeAlias = Literal["norm", "sensitivity", "forward", "proxy"]

PILOT_PATHS = 4


def by_norm(normals: Floats) -> Floats:
    """The less likely, the worse, whichever the direction. `normals` is (points, factors)."""
    scores: Floats = -np.linalg.norm(normals, axis=1)
    return scores


def by_sensitivity(
    engine: Engine, position: Position, normals: Floats, paths: int
) -> tuple[Floats, int]:
    """The norm of the falls in own funds that each independent shock would cause alone.

    Each is scaled from a 1-in-200 stress on its own side. Also returns the valuations spent.
    """
    size = normals.shape[1]
    stresses = STRESS * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])
    same_paths = np.zeros(len(stresses), dtype=np.int64)
    points = engine.real_world.from_normals(stresses)
    found = engine.in_pools.in_one_year(points, paths, "sensitivities", same_paths)
    values, _ = position.measure(found)
    up, down = np.maximum(values[0] - values[1:], 0.0).reshape(2, size)
    return by_norm(normals * np.where(normals > 0, up, down)), len(stresses)


def by_forward(engine: Engine, position: Position, normals: Floats) -> Floats:
    """Own funds if every asset earns the forward rates after the year, less a rough time value.

    The forward value alone is blind to options and guarantees, whose cost can move more than it
    does. That cost is regressed on the factors, from `PILOT_PATHS` paths at each point.
    """
    engine, certain = engine.in_pools, Economy.certain(engine.source.expected_inflation)
    points = engine.real_world.from_normals(normals)
    outer = InOneYear.numbered(engine.real_world.names, points)
    forward, pilot = (
        position.smooth(estimates.mean)[position.measured]
        for estimates in (
            value(engine.fund, certain, outer, 2, engine.stream("forward")),
            engine.in_one_year(points, PILOT_PATHS, "time value"),
        )
    )
    inputs = np.column_stack([normals, forward]) if np.ptp(forward) else normals
    scores = forward - LeastSquares(max_degree=3).fit(inputs, forward - pilot).predict(inputs)
    return scores if position.measured == "nav" else position.rule.own_funds(scores)
