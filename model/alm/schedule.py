"""What is known in advance of each model point in each year, looked up once."""

from dataclasses import dataclass, replace

import numpy as np

from ownfunds.model.alm.tables.clauses import LapseTables
from ownfunds.model.alm.tables.portfolio import Portfolio
from ownfunds.model.arrays import Floats, Integers, Records
from ownfunds.model.settings import SettingError

SCHEDULE = np.dtype(
    [
        ("death", np.float64),
        ("lapse", np.float64),
        ("partial", np.float64),  # the share of their savings that the others withdraw
        ("lapse_shock", np.float64),  # a multiplier of the whole lapse rate, dynamic part included
        ("kept", np.float64),  # the share that does not mature
        ("premium", np.float64),  # per policy
        ("new_reserve", np.float64),
        ("new_policies", np.float64),
        ("policy_drift", np.float64),  # in a pool, how much faster policies stay than reserves
    ]
)


@dataclass(frozen=True)
class PolicyShock:
    """A change in assumptions from the run-off's start: one number, or one per model point."""

    #: Multipliers of the death and lapse rates, in every year.
    mortality: Floats | float = 1.0
    lapses: Floats | float = 1.0
    #: Added to the first year's death rate.
    catastrophe: Floats | float = 0.0
    #: The share of policies that leaves at once, before the first year.
    mass_lapse: Floats | float = 0.0

    @property
    def is_none(self) -> bool:
        pairs = zip(vars(self).values(), vars(PolicyShock()).values(), strict=True)
        return all(np.all(value == neutral) for value, neutral in pairs)

    @property
    def key(self) -> tuple[bytes, ...]:
        """Equal for equal shocks."""
        return tuple(np.asarray(value, float).tobytes() for value in vars(self).values())

    def deaths(self, rates: Floats, horizon: int) -> Floats:
        """Death rates shaped (years, model points), under this shock."""
        shocked = rates.copy()
        shocked[horizon:] *= self.mortality
        shocked[horizon] += self.catastrophe
        return shocked

    def take(self, rows: Integers) -> "PolicyShock":
        """The same shock for some of the model points."""
        return PolicyShock(*(v[rows] if np.ndim(v) else v for v in vars(self).values()))


def build_schedule(
    portfolio: Portfolio, years: int, horizon: int, boundary: int | None = None
) -> Records:
    """A (years, model points) table for a run-off that starts after `horizon` real-world years.

    New business counts only if it is written by then, and the premiums of savings only for
    `boundary` years more (Delegated Regulation 2015/35, article 18).
    """
    points = portfolio.model_points
    elapsed = np.arange(years)[:, None] - points.start
    age = points.age + np.maximum(elapsed, 0)
    birth_year = portfolio.valuation_year + points.start - points.age
    death = np.where(
        points.female,
        portfolio.mortality_female.rates(age, birth_year),
        portfolio.mortality_male.rates(age, birth_year),
    )
    if np.isnan(death).any():
        rows = np.flatnonzero(np.isnan(death).any(axis=0)) + 1
        raise SettingError(f"The mortality tables do not cover model points {rows.tolist()}.")
    written = (elapsed == -1) & (points.start <= horizon)

    table = np.zeros(death.shape, SCHEDULE)
    table["death"] = death
    lapses, may_lapse = LapseTables.of(portfolio.lapse_rates), points.has("may_lapse")
    named = np.full(len(points), "") if points.clauses is None else points.clauses["lapse_table"]
    tables = np.where(may_lapse, lapses.find(named, points.kind), 0)
    total, partial = lapses.rates(tables, age, points.seniority + elapsed)
    table["lapse"] = total * may_lapse
    table["partial"] = partial * (points.in_euros | points.holds_units)
    table["lapse_shock"] = 1.0
    table["kept"] = (death < 1) & ((points.term == 0) | (elapsed + 1 < points.term))
    np.divide(points.premium, points.policies, out=table["premium"], where=points.policies > 0)
    table["premium"] *= elapsed < points.clause("premium_years", np.inf)
    if boundary is not None:
        table["premium"][horizon + boundary :] *= points.has("pays_on_death") & ~points.holds_units
    table["new_reserve"] = written * points.reserve
    table["new_policies"] = written * points.policies
    return table


def shock_schedule(schedule: Records, horizon: int, shock: PolicyShock) -> Records:
    """A copy under that shock; or `schedule` itself, if the shock changes none of its rates."""
    if replace(shock, mass_lapse=0.0).is_none:
        return schedule
    table = schedule.copy()
    table["death"] = shock.deaths(table["death"], horizon)
    table["lapse_shock"][horizon:] = shock.lapses
    return table
