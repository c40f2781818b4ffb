"""Grouping policies into fewer model points, by how their reserves are expected to run off.

Rows that must not mix start in different groups. The group whose run-offs differ most is cut in
two, again and again. Each group then takes the age, seniority and term of one of its own rows.
"""

from dataclasses import dataclass

import numpy as np

from ownfunds.model.alm.tables.clauses import LapseTables
from ownfunds.model.alm.tables.mortality import MortalityTable
from ownfunds.model.arrays import Flags, Floats, Integers
from ownfunds.model.settings import setting

#: The years after which a run-off is averaged: singly at first, when most is still in force.
_PERIODS = np.array([0, 1, 2, 3, 4, 6, 8, 11, 15, 20, 26, 33, 41])
_YEARS = 50
#: Late years matter less than early ones.
_DISCOUNT = 0.98 ** np.arange(1, _YEARS + 1)


@dataclass(frozen=True)
class GroupingSettings:
    points: int | None = setting(
        None,
        "Group the rows of inputs.model_points into at most this many. Default: none, but 2,000 "
        "for a file of more than 50,000 rows.",
        ge=1,
        le=50_000,
    )


@dataclass(frozen=True)
class Lives:
    """What decides when a row's policies leave. Years are whole; a term of 0 is for life."""

    female: Flags
    age: Integers
    seniority: Integers
    term: Integers
    #: Whether the product can be surrendered.
    lapsing: Flags
    #: Each row's place among the lapse tables, if there are several.
    table: Integers | int = 0


@dataclass(frozen=True)
class Decrements:
    male: MortalityTable
    female: MortalityTable
    lapse_rates: Floats | LapseTables
    valuation_year: int


def run_off(lives: Lives, rates: Decrements) -> Floats:
    """The share still in force in each period, discounted: (rows, periods).

    Scaled so that the distance between two rows is that between their year-by-year run-offs.
    """
    lengths = np.diff(_PERIODS, append=_YEARS)
    profiles = np.zeros((len(lives.age), len(_PERIODS)))
    in_force, born = np.ones(len(lives.age)), rates.valuation_year - lives.age
    lapses, tables = LapseTables.of(rates.lapse_rates), np.where(lives.lapsing, lives.table, 0)
    for year, period in enumerate(np.repeat(np.arange(len(_PERIODS)), lengths)):
        male, female = (table.rates(lives.age + year, born) for table in (rates.male, rates.female))
        total, partial = lapses.rates(tables, lives.age + year, lives.seniority + year)
        lapse = total + partial * (1 - total)
        in_force *= (1 - np.where(lives.female, female, male)) * (1 - lapse * lives.lapsing)
        in_force[lives.term == year + 1] = 0.0
        profiles[:, period] += in_force * _DISCOUNT[year]
    result: Floats = profiles / np.sqrt(lengths)
    return result


def representatives(
    profiles: Floats, weights: Floats, kinds: Integers, groups: list[Integers]
) -> Integers:
    """For each group, the row that runs off most like the whole.

    What one choice gets wrong is made up by the next of the same kind, heaviest first, so that
    errors do not add up.
    """
    chosen = np.zeros(len(groups), dtype=np.int64)
    owed = np.zeros((kinds.max() + 1, profiles.shape[1]))
    totals = np.array([weights[rows].sum() for rows in groups])
    for at in np.argsort(-totals, kind="stable"):
        rows = groups[at]
        wanted = weights[rows] @ profiles[rows] + owed[kinds[rows[0]]]
        misses = wanted - totals[at] * profiles[rows]
        best = (misses**2).sum(axis=1).argmin()
        chosen[at], owed[kinds[rows[0]]] = rows[best], misses[best]
    return chosen
