"""Which model points each life shock makes dearer. It applies to those alone."""

from dataclasses import dataclass, replace

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.outer_points import Today
from ownfunds.model.alm.portfolio import GMDB, TERM_ASSURANCE
from ownfunds.model.alm.projection import Projector
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.arrays import Flags, Floats, Integers
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.parallel import ordered_map
from ownfunds.model.solvency.regulation import LifeRules
from ownfunds.model.streams import Paths, Stream

#: The most paths on which the direction of each shock is judged.
PATHS = 2048
#: The size of a point's shocked twin: too small to move the fund.
TRACE = 1e-9
#: Model points projected together, beside the fund, to bound memory.
BATCH = 2000


@dataclass(frozen=True)
class Exposure:
    #: By shock, whether it raises each model point's best estimate.
    costs: dict[str, Flags]
    #: What would be paid if all died now, beyond each point's best estimate (article 251).
    capital_at_risk: float


def life_shocks(rules: LifeRules) -> dict[str, PolicyShock]:
    return {
        "mortality": PolicyShock(mortality=1 + rules.mortality),
        "longevity": PolicyShock(mortality=1 - rules.longevity),
        "lapse_up": PolicyShock(lapses=1 + rules.lapse),
        "lapse_down": PolicyShock(lapses=1 - rules.lapse),
        "lapse_mass": PolicyShock(mass_lapse=rules.mass_lapse),
        "catastrophe": PolicyShock(catastrophe=rules.catastrophe),
    }


def only_for(shock: PolicyShock, rows: Flags) -> PolicyShock:
    pairs = zip(vars(shock).values(), vars(PolicyShock()).values(), strict=True)
    return PolicyShock(*(np.where(rows, value, neutral) for value, neutral in pairs))


def find_exposure(
    fund: Fund, source: ScenarioSource, rules: LifeRules, stream: Stream, paths: int = PATHS
) -> Exposure:
    """Project a tiny shocked twin of each point inside the unshocked fund, and compare.

    The twin earns the fund's rates without changing them, so the comparison shows the shock's own
    effect on that point and not what it would do to the others' profit sharing.
    """
    points, shocks = fund.portfolio.model_points, {"base": PolicyShock(), **life_shocks(rules)}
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

    values.flat[:] = np.concatenate(list(ordered_map(value_batch, range(0, values.size, size))))
    base, noise = values[0], 1e-9 * np.abs(values).max(axis=0)
    costs = {name: shocked > base + noise for name, shocked in zip(shocks, values, strict=True)}
    del costs["base"]
    return Exposure(
        costs, float(np.maximum(_paid_on_death(fund) - base, 0)[points.start == 0].sum())
    )


def _twin_values(
    fund: Fund, source: ScenarioSource, rows: Integers, shocks: Floats, stream: Stream, paths: int
) -> Floats:
    """The best estimate of a twin of each of `rows`, at full size and in force today."""
    count = len(fund.portfolio.model_points)
    points = fund.portfolio.model_points.take(np.r_[:count, rows])
    size = np.r_[np.ones(count), np.full(len(rows), TRACE)]
    points = replace(
        points,
        start=points.start * (size == 1),
        products=points.products
        and replace(points.products, benefit=points.products.benefit * size),
        **{name: getattr(points, name) * size for name in ("policies", "reserve", "premium")},
    )
    portfolio = replace(fund.portfolio, model_points=points)
    doubled = Fund(portfolio, replace(fund.rules, flexing=False), fund.curve)
    projector = Projector(doubled, source, doubled.plan(0, PolicyShock(*shocks.T)), 0, split=True)
    outlook, values = (
        Today(np.zeros(LANES, np.int64)).outlook(doubled, slice(None)),
        np.zeros(len(points)),
    )
    blocks = max(paths // LANES, 1)
    for block in range(blocks):
        pairs = block * PAIRS + np.arange(PAIRS)
        projector.project(outlook, Paths(stream, np.zeros(PAIRS, np.int64), pairs))
        for held, records in zip(
            doubled.rows, (projector.state.details, projector.state.contracts), strict=True
        ):
            values[held] += records["value"].mean(axis=1) / blocks
    return values[count:] / TRACE


def _paid_on_death(fund: Fund) -> Floats:
    points = fund.portfolio.model_points
    if points.products is None:
        return points.reserve
    savings = points.reserve * (points.kind < TERM_ASSURANCE)
    return np.maximum(
        savings, points.products.benefit * np.isin(points.kind, (GMDB, TERM_ASSURANCE))
    )
