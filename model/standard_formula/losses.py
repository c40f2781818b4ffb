"""Each shock's loss at many outer points, on the random numbers of the central value.

A loss is a fall in assets less best estimate, before tax. The net loss lets profit sharing respond.
The gross loss holds the value of discretionary benefits (article 83(1)(c)). As in EIOPA's guideline
1 on loss absorbency, it repeats the central run's bonuses, so that no policy lapses for want of
them, and values only the guaranteed benefits again.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.shock import Shock
from ownfunds.model.alm.state import TINY
from ownfunds.model.alm.year.present_values import CONTROLS, UNIT_GAINS, subtract_controls
from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.esg.conditions import Outlook
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.parallel import ordered_map
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.correction import Job
from ownfunds.model.valuation.estimates import CONTROLLED
from ownfunds.model.valuation.outer_points import OuterPoints
from ownfunds.model.valuation.projection import Projector

#: What is kept of the central run.
TOTALLED = ("assets", "best_estimate", "nav", "tax", "guaranteed", "unit_linked", "protection")
CENTRAL = (*TOTALLED, "surplus", "tax_value", "ppb")
#: Blocks in one piece of work.
BLOCKS = 4


@dataclass(frozen=True)
class Losses:
    """Means at each outer point. `gross` is empty if it was not asked for.

    For a charge that is given as an amount, `net` holds what the best estimate adds to it, which
    is below zero when benefits absorb some, and `gross` holds nothing.
    """

    central: dict[str, Floats]
    net: dict[str, Floats]
    gross: dict[str, Floats]
    #: If the fund was pooled, what the rows added to each of `central` and of `net`.
    correction: dict[str, Floats] = field(default_factory=dict)

    def take(self, points: Integers) -> "Losses":
        return Losses(*({x: v[points] for x, v in part.items()} for part in vars(self).values()))

    def refined(self, other: "Losses", share: float) -> "Losses":
        """With `other`'s values, of other paths and fewer shocks, counting for that share."""
        parts = zip(vars(self).values(), vars(other).values(), strict=True)
        return Losses(
            *(a | {x: a[x] + share * (b[x] - a[x]) for x in b if x in a} for a, b in parts)
        )

    def combined(self, weights: Floats) -> "Losses":
        """Weighted sums of the points, with `weights` shaped (points, sums)."""
        return Losses(*({x: v @ weights for x, v in part.items()} for part in vars(self).values()))


@dataclass(frozen=True)
class ShockRuns:
    fund: Fund
    source: ScenarioSource
    points: OuterPoints
    shocks: dict[str, Shock]
    #: At each point, counting both halves of a pair.
    paths: int
    stream: Stream
    #: Control-variate coefficients, as `Engine.controls`.
    coefficients: Floats | None
    gross: bool = True
    #: The amounts of those `shocks` that stand for a given charge.
    given: dict[str, float] = field(default_factory=dict)
    #: Whether the central run follows the `guaranteed` benefits, which takes half as long again.
    guarantees: bool = True

    def losses(self, smooth: bool = False) -> Losses:
        """With `smooth`, a pooled fund's correction may be fitted across the points."""
        if self.fund.pooling or self.fund.pools:  # so that no thread waits for another's pools
            pool = partial(self.fund.in_pools.liabilities, self.points.horizon)
            list(ordered_map(pool, (shock.policies for shock in self.shocks.values())))
        whole, *halves = (partial(_Losses, self, half) for half in (None, 0, 1))
        job = Job(self.fund, self.source, self.points, self.stream, whole, tuple(halves))
        found, corrections = job.means(self.paths // 2, BLOCKS * PAIRS, smooth)
        means = iter(found)
        central, net = ({name: next(means) for name in names} for names in (CENTRAL, self.shocks))
        if not self.guarantees:
            del central["guaranteed"]
        scenarios = [name for name in self.shocks if name not in self.given]
        gross = dict(zip(scenarios, means, strict=self.gross))
        added = zip((*CENTRAL, *self.shocks), corrections, strict=False)
        return Losses(central, net, gross, dict(added) if corrections.any() else {})


class _Losses:
    """A `Measure`: the central values, then each shock's net loss, then each gross one.

    A `half`, 0 or 1, gives every other shock and zeros for the rest. The first gives the central
    values.
    """

    def __init__(self, runs: ShockRuns, half: int | None, fund: Fund) -> None:
        self._runs, self._half, horizon = runs, half, runs.points.horizon
        plan = fund.plan(horizon, PolicyShock())
        shared = (fund, runs.source, plan, horizon)
        central = self._central = Projector(
            *shared, split=runs.guarantees, keep_accounts=runs.gross
        )
        self._shocked = Projector(*shared, sharing=central)
        self._replayed = Projector(*shared, split=runs.gross, sharing=central)
        self._coefficients = _coefficients(runs.coefficients)
        self._plans = {
            name: plan if shock.policies.is_none else fund.plan(horizon, shock.policies)
            for number, (name, shock) in enumerate(runs.shocks.items())
            if half in (None, number % 2)
        }

    def __call__(self, outlook: Outlook, paths: Paths) -> Floats:
        runs, central, other, replayed = self._runs, self._central, self._shocked, self._replayed
        before = self._values(central, central.project(outlook, paths))
        net = dict.fromkeys(runs.shocks, np.zeros(LANES))
        gross = {
            name: zeros for name, zeros in net.items() if runs.gross and name not in runs.given
        }
        if runs.shocks:
            other.plan = replayed.plan = central.plan
            free = other.branching(outlook, paths, central.market)
            frozen = replayed.branching(outlook, paths, central.market) if runs.gross else free
        for name, plan in self._plans.items():
            shock = runs.shocks[name]
            after = self._values(other, free(plan, shock, None))
            fall = before["assets"] - after["assets"]
            dearer = after["best_estimate"] - before["best_estimate"]
            if name in runs.given:  # at a later date the shock may take more than the amount
                net[name] = dearer * np.minimum(runs.given[name] / np.maximum(fall, TINY), 1.0)
                continue
            net[name] = fall + dearer
            if runs.gross and _moves_assets_alone(shock):
                gross[name] = fall + after["unit_linked"] - before["unit_linked"]
            elif runs.gross:
                held = self._values(replayed, frozen(plan, shock, central.accounts))
                gross[name] = fall + held["guaranteed"] - before["guaranteed"]
        before |= central.reached
        before["surplus"] = before["assets"] - before["best_estimate"] + before["results"]
        kept = [before[name] * (self._half != 1) for name in CENTRAL]
        return np.array([*kept, *net.values(), *gross.values()])

    def _values(self, projector: Projector, totals: dict[str, Floats]) -> dict[str, Floats]:
        """`TOTALLED`, less their control variates."""
        values = np.array([totals[name] for name in TOTALLED])
        subtract_controls(values, projector.controls, self._coefficients)
        return dict(zip(TOTALLED, values, strict=True))


def _coefficients(learnt: Floats | None) -> Floats:
    """For each of `TOTALLED`. Gains on units fall to their holders, whatever the profit share."""
    table = np.zeros((len(TOTALLED), CONTROLS))
    if learnt is not None:
        table[[TOTALLED.index(name) for name in CONTROLLED]] = learnt
        table[[TOTALLED.index("guaranteed"), TOTALLED.index("unit_linked")], UNIT_GAINS] = 1.0
    return table


def _moves_assets_alone(shock: Shock) -> bool:
    """With bonuses held, such a shock changes no flow but those of unit-linked policies."""
    costs = shock.expenses or shock.expense_inflation
    return shock.curve is None and shock.policies.is_none and not costs
