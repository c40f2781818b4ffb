"""What grouping costs: the grouped fund against the whole one, on the same paths."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from ownfunds.model.alm.fund import Fund
from ownfunds.model.arrays import Floats
from ownfunds.model.valuation.engine import Engine
from ownfunds.model.valuation.estimates import value
from ownfunds.model.valuation.outer_points import Today

#: Real-world years that are ranked, and the paths, the same for each, that rank them.
_DRAWS, _RANKING_PATHS = 4096, 16
#: Independent batches of paths today, and outer points around the 0.5% quantile.
_BATCHES, _NEAR = 8, 16


@dataclass(frozen=True)
class Change:
    ungrouped: float
    grouped: float
    #: Grouped over ungrouped, less 1; and its standard error.
    error: float
    error_se: float


def measure_grouping(grouped: Engine, whole: Fund, paths: int) -> dict[str, Change]:
    """The best estimate, `nav` and the SCR. Each fund runs `paths` today and twice that in a year.

    The SCR is read at the real-world years that rank around the quantile for the grouped fund: to
    first order, a quantile moves as the values there do. Its level is rough; its change is not.
    A table of scenarios gives no value in a year, so then there is no SCR.
    """
    engines = (replace(grouped, fund=whole), grouped)
    if grouped.source.available_paths:
        sheets = [engine.today(paths) for engine in engines]
        pairs = {name: [getattr(x, name) for x in sheets] for name in ("best_estimate", "nav")}
        return {name: Change(a, b, (b - a) / abs(a), np.nan) for name, (a, b) in pairs.items()}
    stream, each = grouped.stream("grouping"), 2 * max(paths // (2 * _BATCHES), 1)
    batches = Today(np.arange(_BATCHES))
    today = [value(e.fund, e.source, batches, each, stream, e.controls).mean for e in engines]
    near = _near_the_quantile(grouped.in_pools)
    later = [e.in_one_year(near, each, "grouping/quantile").mean["nav"] for e in engines]
    nav = np.array([values["nav"] for values in today])
    return {
        "best_estimate": _change(np.array([values["best_estimate"] for values in today])),
        "nav": _change(nav),
        "scr": _change(nav, -grouped.discount * np.array(later)),
    }


def _near_the_quantile(engine: Engine) -> Floats:
    world = engine.real_world
    normals = ndtri(engine.stream("grouping/draws").sobol(len(world.names), _DRAWS))
    draws, same = world.from_normals(normals), np.zeros(_DRAWS, dtype=np.int64)
    nav = engine.in_one_year(draws, _RANKING_PATHS, "grouping/ranking", same).mean["nav"]
    first = round(0.005 * _DRAWS) - _NEAR // 2
    return draws[np.argsort(nav, kind="stable")[first : first + _NEAR]]


def _change(*parts: Floats) -> Change:
    """Of a sum of independent parts, each given as samples (ungrouped and grouped, samples)."""
    before, after = np.sum([part.mean(axis=1) for part in parts], axis=0).tolist()
    variance = sum((part[1] - part[0]).var(ddof=1) / part.shape[1] for part in parts)
    return Change(before, after, (after - before) / abs(before), float(variance**0.5 / abs(before)))
