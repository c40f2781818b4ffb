"""Which model points each life shock makes dearer. It applies to those alone."""

from collections.abc import Callable, Mapping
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
from ownfunds.model.parallel import map_projections
from ownfunds.model.standard_formula.regulation import LifeRules
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.blocks import Measure, Sampler, cut
from ownfunds.model.valuation.outer_points import Today
from ownfunds.model.valuation.projection import Projector

LIFE_SHOCKS = ("mortality", "longevity", "lapse_up", "lapse_down", "lapse_mass", "catastrophe")
#: The most paths on which the direction of each shock is first judged; and those for a close call.
PATHS, CLOSE_PATHS = 2048, 16_384
#: A call is close within this many standard errors. At most so many are made again, largest first.
CLOSE, MOST_CLOSE = 4.0, 128
#: The size of a point's shocked twin: too small to move the fund.
TRACE = 1e-9
#: Twins projected together, beside the fund, to bound memory.
BATCH = 2000
#: A point at break-even still moves the fund's loss as it changes sides, since it leaves its share
#: of the fund's wealth to the others. So every seed and every command judges it on the same paths.
STREAM = Stream(0, "exposure")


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
    fund: Fund, source: ScenarioSource, rules: LifeRules, paths: int = PATHS
) -> LifeExposure:
    """Project a tiny shocked twin of each point inside the unshocked fund, and compare.

    The twin earns the fund's rates without changing them, so the comparison shows the shock's own
    effect on that point and not what it would do to the others' profit sharing.
    """
    points, twins = fund.portfolio.model_points, _Twins(fund, source, rules)
    pairs = max(min(paths, PATHS) // LANES, 1) * PAIRS
    size = max(BATCH, len(points)) // (1 + len(LIFE_SHOCKS))
    batches = np.array_split(np.arange(len(points)), -(-len(points) // size))
    base, costs, errors = map(
        np.hstack, zip(*(twins.roughly(x, pairs) for x in batches), strict=True)
    )
    rounding = 1e-9 * (np.abs(base) + np.abs(costs).max(axis=0))
    close = np.flatnonzero((np.abs(costs) < CLOSE * errors) & (errors > rounding))
    if len(close) and source.available_paths is None:
        close = close[np.argsort(-errors.flat[close], kind="stable")[:MOST_CLOSE]]
        shocks, rows = np.divmod(close, len(points))
        many = CLOSE_PATHS if pairs > PAIRS else CLOSE_PATHS // 4
        costs[shocks, rows] = twins.precisely(shocks, rows, many)
    at_risk = np.maximum(_paid_on_death(fund) - base, 0)[points.start == 0].sum()
    return LifeExposure(dict(zip(LIFE_SHOCKS, costs > rounding, strict=True)), float(at_risk))


@dataclass(frozen=True)
class _Twins:
    fund: Fund
    source: ScenarioSource
    rules: LifeRules

    def roughly(self, rows: Integers, pairs: int) -> tuple[Floats, Floats, Floats]:
        """Their best estimates; then by shock and row, what it adds and the error of that."""
        shocks, each = np.divmod(np.arange(len(LIFE_SHOCKS) * len(rows)), len(rows))
        sampler = Sampler(self.fund, Today(), STREAM, partial(self._moments, shocks, rows[each]))
        means = sampler.means(pairs, 2 * PAIRS).reshape(-1, len(rows))
        costs, squares = np.split(means[1:], 2)
        return means[0], costs, np.sqrt(np.maximum(squares - costs**2, 0.0) / pairs)

    def precisely(self, shocks: Integers, rows: Integers, paths: int) -> Floats:
        """What each shock adds on its row, less the part that control variates explain."""
        start = partial(self._with_controls, shocks, rows)
        sampler = Sampler(self.fund, Today(), STREAM.child("close"), start)
        sample = np.dstack([*map_projections(sampler.pairs, cut(1, paths // 2))])[:, 0]
        costs, controls = np.split(sample, [len(rows)])
        size = controls.std(axis=1)
        used = size > 1e-6 * size.max()
        terms = np.vstack([np.ones(sample.shape[1]), controls[used] / size[used, None]])
        fitted = np.linalg.lstsq(terms @ terms.T, terms @ costs.T, rcond=1e-9)[0]
        return np.asarray(fitted[0])

    def _moments(self, shocks: Integers, rows: Integers) -> Measure:
        project = self._projecting(shocks, rows)

        def measure(outlook: Outlook, paths: Paths) -> Floats:
            base, costs, _ = project(outlook, paths)
            return np.vstack([base, costs, ((costs + np.roll(costs, PAIRS, axis=1)) / 2) ** 2])

        return measure

    def _with_controls(self, shocks: Integers, rows: Integers) -> Measure:
        project = self._projecting(shocks, rows)
        return lambda outlook, paths: np.vstack(project(outlook, paths)[1:])

    def _projecting(
        self, shocks: Integers, rows: Integers
    ) -> Callable[[Outlook, Paths], tuple[Floats, Floats, Floats]]:
        """By path: each distinct row's best estimate, at full size and in force today; what each
        shock adds to its row's; and the controls.
        """
        fund, count = self.fund, len(self.fund.portfolio.model_points)
        distinct, own = np.unique(rows, return_inverse=True)
        points = fund.portfolio.model_points.take(np.r_[:count, distinct, rows])
        size = np.r_[np.ones(count), np.full(len(points) - count, TRACE)]
        points = replace(points.scaled(size), start=points.start * (size == 1))
        portfolio, rules = (
            replace(fund.portfolio, model_points=points),
            replace(fund.rules, flexing=False),
        )
        fund = replace(fund, portfolio=portfolio, rules=rules, pools=None)
        shocked = np.r_[np.full(count + len(distinct), -1), shocks]
        shock = life_shock(self.rules, {name: shocked == k for k, name in enumerate(LIFE_SHOCKS)})
        projector = Projector(fund, self.source, fund.plan(0, shock), 0, split=True)
        state, twins = projector.state, np.argsort(np.concatenate(fund.rows))[count:]

        def project(outlook: Outlook, paths: Paths) -> tuple[Floats, Floats, Floats]:
            projector.project(outlook, paths)
            values = np.vstack([state.details["value"], state.contracts["value"]])[twins]
            base, after = np.split(values.astype(float) / TRACE, [len(distinct)])
            return base, after - base[own], projector.controls

        return project


def _paid_on_death(fund: Fund) -> Floats:
    points = fund.portfolio.model_points
    savings = points.reserve * points.in_euros + points.units
    if points.products is None:
        return savings
    return np.maximum(savings, points.products.benefit * points.has("pays_on_death"))
