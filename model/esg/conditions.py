"""The market and the assumptions at one date, for many outer points at once."""

from dataclasses import dataclass, fields, replace

import numpy as np

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.curves.curve import Curve

#: The fields that measure a move since the previous date, and their value when there is none.
_NO_MOVE = {
    "equity": 1.0,
    "other_equity": 1.0,
    "property": 1.0,
    "sovereign_spread": 0.0,
    "corporate_spread": 0.0,
    "adjustment": 0.0,
    "mass_lapse": 0.0,
}


@dataclass
class Conditions:
    """What risk factors and shocks act on. Outer points are the last axis of every field."""

    #: Log discount factors for 0, 1, 2... years from the date: (maturities, points).
    log_discounts: Floats
    #: What 1 held in the index at the previous date is now worth, income included.
    equity: Floats
    other_equity: Floats
    property: Floats
    #: The widening of credit spreads since the previous date.
    sovereign_spread: Floats
    corporate_spread: Floats
    #: Multipliers of the study's own values.
    rate_volatility: Floats
    equity_volatility: Floats
    lapses: Floats
    mortality: Floats
    expenses: Floats
    #: The rise in the volatility adjustment since the previous date, which the curve includes.
    adjustment: Floats
    #: The share of the policies that leave at once at this date.
    mass_lapse: Floats

    @classmethod
    def today(cls, curve: Curve, maturities: int, points: int) -> "Conditions":
        """Today's curve out to `maturities` years, and nothing moved."""
        logs = curve.log_discount(np.arange(maturities + 1))
        rest = (np.full(points, _NO_MOVE.get(field.name, 1.0)) for field in fields(cls)[1:])
        return cls(np.repeat(logs[:, None], points, axis=1), *rest)

    def take(self, points: Integers) -> "Conditions":
        """A copy with the given points, in that order."""
        return Conditions(*(values.take(points, axis=-1) for values in vars(self).values()))

    def unmoved(self) -> "Conditions":
        """A copy at the same date, from which an instant move can start."""
        same = self.take(np.arange(len(self.equity)))
        return replace(same, **{name: np.full_like(self.equity, x) for name, x in _NO_MOVE.items()})

    def a_year_later(self) -> "Conditions":
        """A copy one year on, had the forward rates come true."""
        growth = np.exp(-self.log_discounts[1])
        forward = self.log_discounts[1:] - self.log_discounts[1]
        indices = {name: growth.copy() for name in ("equity", "other_equity", "property")}
        return replace(self.unmoved(), log_discounts=forward, **indices)


@dataclass(frozen=True)
class Outlook:
    """How each outer point reaches the date at which it is valued.

    `years` holds the conditions at the end of each real-world year (none, for a value today), and
    `start` those from which the risk-neutral run-off starts, after any instant move.
    """

    years: tuple[Conditions, ...]
    start: Conditions

    def take(self, points: Integers) -> "Outlook":
        """A copy with the given points, in that order."""
        return Outlook(tuple(year.take(points) for year in self.years), self.start.take(points))


class OutlookByPath:
    """An `Outlook` of `paths` points that `choose` fills again and again, in one copy."""

    def __init__(self, points: Outlook, paths: int) -> None:
        every = (*points.years, points.start)
        self._table = np.vstack([values for each in every for values in vars(each).values()])
        self._chosen, taken, first = np.empty((len(self._table), paths)), [], 0
        for each in every:
            curve = slice(first, first + len(each.log_discounts))
            first = curve.stop + len(vars(each)) - 1
            taken.append(Conditions(self._chosen[curve], *self._chosen[curve.stop : first]))
        self._outlook = Outlook(tuple(taken[:-1]), taken[-1])

    def choose(self, points: Integers) -> Outlook:
        self._table.take(points, axis=1, out=self._chosen, mode="clip")
        return self._outlook
