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
from ownfunds.model.compiled import PAIRS
from ownfunds.model.esg.conditions import Outlook
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.blocks import Sampler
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

    def take(self, points: Integers) -> "Losses":
        parts = (self.central, self.net, self.gross)
        return Losses(*({name: v[points] for name, v in part.items()} for part in parts))

    def refined(self, other: "Losses", share: float) -> "Losses":
        """With `other`'s values, of other paths and fewer shocks, counting for that share."""
        parts = zip(vars(self).values(), vars(other).values(), strict=True)
        return Losses(
            *(a | {name: a[name] + share * (b[name] - a[name]) for name in b} for a, b in parts)
        )

    def combined(self, weights: Floats) -> "Losses":
        """Weighted sums of the points, with `weights` shaped (points, sums)."""
        parts = (self.central, self.net, self.gross)
        return Losses(*({name: v @ weights for name, v in part.items()} for part in parts))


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

    def losses(self) -> Losses:
        sampler = Sampler(self.fund, self.points, self.stream, partial(_Losses, self))
        means = iter(sampler.means(self.paths // 2, BLOCKS * PAIRS))
        central, net = ({name: next(means) for name in names} for names in (CENTRAL, self.shocks))
        if not self.guarantees:
            del central["guaranteed"]
        scenarios = [name for name in self.shocks if name not in self.given]
        return Losses(central, net, dict(zip(scenarios, means, strict=self.gross)))


class _Losses:
    """A `Measure`: the central values, then each shock's net loss, then each gross one."""

    def __init__(self, runs: ShockRuns) -> None:
        self._runs, fund, horizon = runs, runs.fund, runs.points.horizon
        plan = fund.plan(horizon, PolicyShock())
        shared = (fund, runs.source, plan, horizon)
        self._central = Projector(*shared, split=runs.guarantees, keep_accounts=runs.gross)
        self._shocked, self._replayed = Projector(*shared), Projector(*shared, split=runs.gross)
        self._coefficients = _coefficients(runs.coefficients)
        self._plans = [
            plan if shock.policies.is_none else fund.plan(horizon, shock.policies)
            for shock in runs.shocks.values()
        ]

    def __call__(self, outlook: Outlook, paths: Paths) -> Floats:
        runs, central, other, replayed = self._runs, self._central, self._shocked, self._replayed
        before, net, gross = self._values(central, central.project(outlook, paths)), [], []
        if runs.shocks:
            other.plan = replayed.plan = central.plan
            free = other.branching(outlook, paths, central.market)
            frozen = replayed.branching(outlook, paths, central.market) if runs.gross else free
        for (name, shock), plan in zip(runs.shocks.items(), self._plans, strict=True):
            after = self._values(other, free(plan, shock, None))
            fall = before["assets"] - after["assets"]
            dearer = after["best_estimate"] - before["best_estimate"]
            if name in runs.given:  # at a later date the shock may take more than the amount
                net.append(dearer * np.minimum(runs.given[name] / np.maximum(fall, TINY), 1.0))
                continue
            net.append(fall + dearer)
            if runs.gross and _moves_assets_alone(shock):
                gross.append(fall + after["unit_linked"] - before["unit_linked"])
            elif runs.gross:
                held = self._values(replayed, frozen(plan, shock, central.accounts))
                gross.append(fall + held["guaranteed"] - before["guaranteed"])
        before |= central.reached
        before["surplus"] = before["assets"] - before["best_estimate"] + before["results"]
        return np.array([*(before[name] for name in CENTRAL), *net, *gross])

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
