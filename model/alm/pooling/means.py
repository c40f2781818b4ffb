"""Totals and weighted means of rows, by pool."""

import numpy as np

from ownfunds.model.alm.formulas import LARGEST_LAPSE_FALL
from ownfunds.model.alm.state import TINY
from ownfunds.model.arrays import Floats, Integers, Records

#: Of a pool in one year, either way. It must keep some lives whatever the change in mortality.
_MOST_HAZARD = 0.5


class Members:
    """The rows of each pool. Its methods take arrays whose last axis is in `order`."""

    def __init__(self, pools: Integers) -> None:
        self.order = np.argsort(pools, kind="stable")
        _, self.first, self.sizes = np.unique(pools[self.order], True, return_counts=True)

    def total(self, amounts: Floats) -> Floats:
        totals: Floats = np.add.reduceat(amounts, self.first, axis=-1)
        return totals

    def mean(self, values: Floats, weights: Floats) -> Floats:
        """Rows that hold nothing count alike. A value that all share is kept to its last digit,
        since a study's rule may test it against a threshold.
        """
        first, weights = values[..., self.first], weights + TINY
        gaps = values - np.repeat(first, self.sizes, axis=-1)
        if not gaps.any():
            return first
        return first + self.total(gaps * weights) / self.total(weights)

    def mean_terms(self, terms: Records, usual: Floats, **own: Floats) -> Records:
        """Each rate of `terms` as (years, pools), under its `own` weights or else the `usual`.

        Whole numbers are the first row's, so rows that differ in one must not share a pool.
        """
        pooled = np.zeros((len(usual), len(self.first)), terms.dtype)
        for name in terms.dtype.names or ():
            is_rate = terms.dtype[name].kind == "f"
            values, weights = terms[name], own.get(name, usual)
            pooled[name] = self.mean(values, weights) if is_rate else values[..., self.first]
        return pooled

    def mean_lapses(self, schedule: Records, alive: Floats) -> Records:
        """A schedule whose total and partial surrenders take as much of `alive` as the rows'."""
        pooled = np.zeros((len(schedule), len(self.first)), schedule.dtype)
        shock, staying = schedule["lapse_shock"], alive * (1 - lapse_rates(schedule)[0])
        pooled["lapse_shock"] = self.mean(shock, alive)
        for name, weights in (("lapse", alive), ("partial", staying)):
            pooled[name] = ratio(self.mean(schedule[name] * shock, weights), pooled["lapse_shock"])
        return pooled


def lapse_rates(schedule: Records) -> tuple[Floats, Floats]:
    """The total and the partial rates after any shock, with no dynamic lapse."""
    total, partial = (
        np.clip(schedule[name] * schedule["lapse_shock"], schedule[name] - LARGEST_LAPSE_FALL, 1)
        for name in ("lapse", "partial")
    )
    return total, partial


def answering_deaths(hazards: Floats) -> Floats:
    """The death rates with which a pool answers a change in mortality as its rows do.

    `hazards` is the fall in the log of what it holds at each year's end, per unit of that change.
    The rows' mean death rate would overstate it, since the old soon weigh nothing. The rest of the
    deaths go with the maturities.
    """
    yearly = np.clip(np.diff(hazards, axis=0, prepend=0.0), -_MOST_HAZARD, _MOST_HAZARD)
    rates: Floats = yearly / (1 + yearly)
    return rates


def ratio(part: Floats, whole: Floats, otherwise: float = 0.0) -> Floats:
    shape = np.broadcast_shapes(np.shape(part), np.shape(whole))
    found: Floats = np.divide(part, whole, out=np.full(shape, otherwise), where=whole > 0)
    return found
