"""A fund's policies as the kernel holds them, be they model points or pools."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ownfunds.model.alm.contract_terms import Contracts, build_contracts
from ownfunds.model.alm.plan import POCKET_TERMS, MassLapse
from ownfunds.model.alm.rules import FundRules
from ownfunds.model.alm.schedule import PolicyShock, build_schedule, shock_schedule
from ownfunds.model.alm.tables.portfolio import ModelPoints, Portfolio
from ownfunds.model.arrays import Floats, Integers, Records


class Opening(NamedTuple):
    """What is in force today."""

    #: By euro point.
    reserves: Floats
    policies: Floats
    #: By pocket.
    units: Floats
    #: By contract.
    lives: Floats
    provisions: Floats


@dataclass(frozen=True)
class Liabilities:
    """Euro points are lined up by tariff, and pockets by point. See `Plan` for the shapes."""

    tariffs: Records
    schedule: Records
    pockets: Records
    contracts: Contracts
    mass_lapse: MassLapse
    opening: Opening

    @property
    def group_of(self) -> Integers:
        """Each euro point's place among the tariffs."""
        sizes = self.tariffs["end"][0] - self.tariffs["first"][0]
        return np.repeat(np.arange(len(sizes)), sizes)

    @property
    def pocket_of(self) -> Integers:
        """Each euro point's place among the pockets, or -1 if it holds no units."""
        places = np.full(self.schedule.shape[1], -1)
        places[self.pockets["point"][0]] = np.arange(self.pockets.shape[1])
        return places

    def __add__(self, other: "Liabilities") -> "Liabilities":
        """Both books in one fund, with this one's points and contracts first."""
        tariffs, pockets = other.tariffs.copy(), other.pockets.copy()
        for records, place in ((tariffs, "first"), (tariffs, "end"), (pockets, "point")):
            records[place] += self.schedule.shape[1]
        pockets["group"] += self.tariffs.shape[1]
        (date, *leaving), (other_date, *others) = self.mass_lapse, other.mass_lapse
        shares = map(np.concatenate, zip(leaving, others, strict=True))
        return Liabilities(
            np.hstack([self.tariffs, tariffs]),
            np.hstack([self.schedule, other.schedule]),
            np.hstack([self.pockets, pockets]),
            self.contracts.beside(other.contracts),
            MassLapse(max(date, other_date), *shares),
            Opening(*map(np.concatenate, zip(self.opening, other.opening, strict=True))),
        )


def row_by_row(
    portfolio: Portfolio, rules: FundRules, tariffs: Records, euro: Integers, horizon: int
) -> Liabilities:
    """One point or contract for each model point. `euro` lines the euro ones up by `tariffs`."""
    every = portfolio.model_points
    points, others = every.take(euro), every.take(np.flatnonzero(~every.in_euros))
    savings = replace(portfolio, model_points=points)
    schedule = build_schedule(savings, rules.years, horizon, rules.contract_boundary)
    pockets = _split_off_pockets(points, tariffs, schedule)
    opening = Opening(
        points.reserve * (points.start == 0),
        points.policies * (points.start == 0),
        points.units[pockets["point"][0]],
        others.policies * (others.start == 0),
        others.reserve * (others.start == 0) * ~others.holds_units,
    )
    euros, units, lives = (0.0 * x for x in (opening.reserves, opening.units, opening.lives))
    nobody = MassLapse(-1, euros, euros, units, lives, others.has("may_lapse").astype(np.float64))
    contracts = build_contracts(portfolio, rules, horizon)
    return Liabilities(tariffs, schedule, pockets, contracts, nobody, opening)


def under_shock(
    rows: Liabilities, places: tuple[Integers, Integers], horizon: int, shock: PolicyShock
) -> Liabilities:
    """`places` gives the model point behind each euro point, and behind each contract."""
    on_euros, on_others = map(shock.take, places)
    leaving, may_lapse = np.zeros(len(places[0])) + on_euros.mass_lapse, rows.mass_lapse.may_lapse
    mass_lapse = MassLapse(
        horizon if np.any(shock.mass_lapse) else -1,
        leaving,
        leaving,
        leaving[rows.pockets["point"][0]],
        may_lapse * on_others.mass_lapse,
        may_lapse,
    )
    schedule = shock_schedule(rows.schedule, horizon, on_euros)
    contracts = rows.contracts.under_shock(horizon, on_others)
    return replace(rows, schedule=schedule, contracts=contracts, mass_lapse=mass_lapse)


def _split_off_pockets(points: ModelPoints, tariffs: Records, schedule: Records) -> Records:
    """The terms of the units in `points`. Their part of the premiums is taken out of `schedule`."""
    rows = np.flatnonzero(points.has_pocket)
    own, pockets = points.take(rows), np.zeros((len(schedule), len(rows)), POCKET_TERMS)
    groups = np.searchsorted(tariffs["end"][0], rows, side="right")
    elapsed = np.maximum(np.arange(len(schedule))[:, None] - own.start, 0)
    pockets["point"], pockets["group"] = rows, groups
    pockets["fee"] = own.clause("unit_loading", own.loading)
    pockets["equity_share"] = own.clause("unit_equity_share")
    pockets["age"], pockets["seniority"] = own.age + elapsed, own.seniority + elapsed
    pockets["guaranteed_rate"] = tariffs["guaranteed_rate"][:, groups]
    pockets["premium"] = schedule["premium"][:, rows] * own.clause("unit_premium_share")
    schedule["premium"][:, rows] -= pockets["premium"]
    return pockets
