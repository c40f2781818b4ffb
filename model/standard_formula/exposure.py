"""Which model points each life shock makes dearer. It applies to those alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.arrays import Flags, Floats, Integers
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.esg.conditions import Outlook
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.standard_formula.regulation import LifeRules
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.blocks import Measure, Sampler
from ownfunds.model.valuation.outer_points import Today
from ownfunds.model.valuation.projection import Projector

LIFE_SHOCKS = ("mortality", "longevity", "lapse_up", "lapse_down", "lapse_mass", "catastrophe")
#: The most paths on which the direction of each shock is judged.
PATHS = 2048
#: The size of a point's shocked twin: too small to move the fund.
TRACE = 1e-9
#: Model points projected together, beside the fund, to bound memory.
BATCH = 2000


@dataclass(frozen=True)
class LifeExposure:
    #: By shock, whether it raises each model point's best estimate.
    costs: dict[str, Flags]
    #: What would be paid if all died now, beyond each point's best estimate (article 251).
    capital_at_risk: float


def life_shock(rules: LifeRules, sizes: Mapping[str, Any]) -> PolicyShock:
    """Any of `LIFE_SHOCKS` together (articles 137, 138, 142 and 143).

    Each size is a multiple of the regulation's: one number, or one for each model point.
    """
    on = dict.fromkeys(LIFE_SHOCKS, 0.0) | dict(sizes)
    return PolicyShock(
        mortality=1 + rules.mortality * on["mortality"] - rules.longevity * on["longevity"],
        lapses=1 + rules.lapse * (1.0 * on["lapse_up"] - on["lapse_down"]),
        catastrophe=rules.catastrophe * on["catastrophe"],
        mass_lapse=rules.mass_lapse * on["lapse_mass"],
    )


def find_exposure(
    fund: Fund, source: ScenarioSource, rules: LifeRules, stream: Stream, paths: int = PATHS
) -> LifeExposure:
    """Project a tiny shocked twin of each point inside the unshocked fund, and compare.

    The twin earns the fund's rates without changing them, so the comparison shows the shock's own
    effect on that point and not what it would do to the others' profit sharing.
    """
    points = fund.portfolio.model_points
    shocks = {"base": PolicyShock()} | {name: life_shock(rules, {name: 1}) for name in LIFE_SHOCKS}
    values = np.zeros((len(shocks), len(points)))
    size = max(BATCH, len(points))
    twins = np.arange(values.size)

    def value_batch(first: int) -> Floats:
        shock, rows = np.divmod(twins[first : first + size], len(points))
        table = np.array([list(vars(each).values()) for each in shocks.values()])
        return _twin_values(
            fund,
            source,
            rows,
            table[np.r_[np.zeros(len(points), int), shock]],
            stream,
            min(paths, PATHS),
        )

    values.flat[:] = np.concatenate([value_batch(first) for first in range(0, values.size, size)])
    base, noise = values[0], 1e-9 * np.abs(values).max(axis=0)
    costs = {name: shocked > base + noise for name, shocked in zip(shocks, values, strict=True)}
    del costs["base"]
    return LifeExposure(
        costs, float(np.maximum(_paid_on_death(fund) - base, 0)[points.start == 0].sum())
    )


def _twin_values(
    fund: Fund, source: ScenarioSource, rows: Integers, shocks: Floats, stream: Stream, paths: int
) -> Floats:
    """The best estimate of a twin of each of `rows`, at full size and in force today."""
    count = len(fund.portfolio.model_points)
    points = fund.portfolio.model_points.take(np.r_[:count, rows])
    size = np.r_[np.ones(count), np.full(len(rows), TRACE)]
    points = replace(points.scaled(size), start=points.start * (size == 1))
    portfolio = replace(fund.portfolio, model_points=points)
    rules = replace(fund.rules, flexing=False)
    doubled = replace(fund, portfolio=portfolio, rules=rules, pools=None)
    start = partial(_point_values, doubled, source, PolicyShock(*shocks.T))
    values = Sampler(doubled, Today(), stream, start).means(
        max(paths // LANES, 1) * PAIRS, 2 * PAIRS
    )
    return values[count:, 0] / TRACE


def _point_values(fund: Fund, source: ScenarioSource, shock: PolicyShock) -> Measure:
    """Each model point's own best estimate."""
    projector = Projector(fund, source, fund.plan(0, shock), 0, split=True)
    state, order = projector.state, np.argsort(np.concatenate(fund.rows))

    def measure(outlook: Outlook, paths: Paths) -> Floats:
        projector.project(outlook, paths)
        return np.vstack([state.details["value"], state.contracts["value"]], dtype=float)[order]

    return measure


def _paid_on_death(fund: Fund) -> Floats:
    points = fund.portfolio.model_points
    savings = points.reserve * points.in_euros + points.units
    if points.products is None:
        return savings
    return np.maximum(savings, points.products.benefit * points.has("pays_on_death"))
