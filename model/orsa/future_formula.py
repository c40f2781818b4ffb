"""The standard formula at the end of real-world paths.

After today only net losses are found, so the basic SCR is the net one. Today's exposures say which
policies a life shock reaches; since a move in rates can turn them all at once, the fall in lapses
and the mass lapse are then also tried on every policy, and the worse of the two counts. The
charges that today's lines give keep their share of the assets.
"""

from dataclasses import dataclass, replace

import numpy as np

from ownfunds.model.alm.shock import Shock
from ownfunds.model.arrays import Floats
from ownfunds.model.curves.curve import Curve
from ownfunds.model.own_funds.settings import OwnFundsSettings
from ownfunds.model.real_world.paths import draw_years
from ownfunds.model.standard_formula.aggregation import Business, Requirement, aggregate
from ownfunds.model.standard_formula.calculation import describe_business, jackknifed
from ownfunds.model.standard_formula.exposure import LifeExposure, life_shock
from ownfunds.model.standard_formula.lines.charges import charge_amounts
from ownfunds.model.standard_formula.losses import Losses, ShockRuns
from ownfunds.model.standard_formula.regulation import Regulation
from ownfunds.model.standard_formula.settings import CHARGES, StandardFormulaSettings
from ownfunds.model.standard_formula.shocks import given_shocks, standard_shocks
from ownfunds.model.valuation.accounts import certain_accounts
from ownfunds.model.valuation.controls import learn_controls
from ownfunds.model.valuation.engine import PILOT_PATHS, Engine, scaled_paths
from ownfunds.model.valuation.outer_points import OuterPoints, OverYears

ON_ALL = ("lapse_down", "lapse_mass")
#: After today, paths go where the noise is. In multiples of the study's: those for every shock,
#: those added for the shocks that have most of the noise, and those added for the central value.
EVERY, NOISIER, CENTRAL = 0.5, 2.5, 5.0
NOISY_SHOCKS = ("interest", "lapse_mass")
#: The batches behind the standard error of a full valuation.
BATCHES = 8


@dataclass(frozen=True)
class FutureFormula:
    """For the end of one year. `engine`'s fund holds the planned new business."""

    engine: Engine
    basic_curve: Curve
    exposure: LifeExposure
    rules: Regulation
    settings: StandardFormulaSettings
    own_funds: OwnFundsSettings
    year: int
    #: The columns of the paths, if they are not the study's risk factors.
    factors: tuple[str, ...] | None = None

    def with_own_controls(self) -> "FutureFormula":
        """Learnt in the states of this year, which are far more varied than those of the first."""
        engine = self.engine
        if engine.controls is None:
            return self
        stream = engine.stream(f"orsa/controls/{self.year}")
        pilot = self.points(draw_years(engine.real_world, engine.pilot_points, self.year, stream))
        controls = learn_controls(engine.fund, engine.source, pilot, PILOT_PATHS, stream)
        return replace(self, engine=replace(engine, controls=controls))

    def points(self, moves: Floats, first_id: int = 0) -> OverYears:
        """The end of this year on paths shaped (paths, years, factors)."""
        ids = first_id + np.arange(len(moves))
        return OverYears(self.factors or self.engine.real_world.names, moves[:, : self.year], ids)

    def losses(self, points: OuterPoints, paths: int, purpose: str, smooth: bool = False) -> Losses:
        """`smooth` is for losses that are only regressed: see `ShockRuns.losses`."""
        engine, adjustment = self.engine, self.settings.symmetric_adjustment
        shocks = standard_shocks(
            engine.fund, self.basic_curve, self.rules, adjustment, self.exposure, self.year
        )
        amounts = charge_amounts(engine.fund, self.rules, self.settings)
        shocks |= given_shocks(engine.fund, amounts, self.year)
        for name in ON_ALL:
            if self.year and not self.exposure.costs[name].all():
                shocks[f"{name}_on_all"] = Shock(policies=life_shock(self.rules.life, {name: 1}))
        stream = engine.stream(f"orsa/{purpose}/{self.year}")
        given = (engine.fund, engine.source, points, shocks, paths, stream, engine.controls)
        runs = ShockRuns(*given, gross=not self.year, given=amounts)
        if not self.year:
            return runs.losses()
        noisy = {name: shock for name, shock in shocks.items() if name.startswith(NOISY_SHOCKS)}
        done = scaled_paths(paths, EVERY, least=2)
        found = replace(runs, paths=done).losses(smooth)
        for chosen, multiple in ((noisy, NOISIER), ({}, CENTRAL)):
            more, other = scaled_paths(paths, multiple), stream.child(str(multiple))
            again = replace(runs, shocks=chosen, paths=more, stream=other, guarantees=False)
            done += more
            found = found.refined(again.losses(smooth), more / done)
        return found

    def business(self) -> Business:
        fund = self.engine.fund
        certain = certain_accounts(fund, self.engine.source.expected_inflation)
        today = describe_business(
            fund, self.basic_curve, self.rules, self.exposure, certain, self.own_funds
        )
        points = fund.portfolio.model_points
        written = points.reserve[(points.start == self.year) & (points.start > 0)].sum()
        return replace(today, premiums=today.premiums + float(written))

    def requirement(self, losses: Losses, business: Business) -> Requirement:
        net = dict(losses.net)
        for name in ON_ALL:
            if (on_all := net.pop(f"{name}_on_all", None)) is not None:
                net[name] = np.maximum(net.get(name, 0.0), on_all)
        for name in CHARGES if self.year else ():
            if name not in self.settings.given and (today := getattr(business, name)):
                growth = losses.central["assets"] / self.engine.fund.assets
                business = replace(business, **{name: today * growth})
                net[name] = net.get(name, 0.0) * growth
        future = replace(self.settings, earned_premiums=None, previous_earned_premiums=None)
        settings = future if self.year else self.settings
        return aggregate(replace(losses, net=net), business, self.rules, settings)

    def in_full(self, moves: Floats, paths: int, purpose: str) -> list[Requirement]:
        """One valuation of each path, as jackknife arrays."""
        batches = self.points(np.repeat(moves, BATCHES, axis=0))
        losses = self.losses(batches, 2 * max(paths // (2 * BATCHES), 1), purpose)
        business, rows = self.business(), np.arange(len(batches.ids)).reshape(-1, BATCHES)
        return [self.requirement(jackknifed(losses.take(batch)), business) for batch in rows]
