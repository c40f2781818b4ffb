"""Compiled steps of the indices that surround a rate model.

Normals are shaped (years, drivers, LANES). The first driver is the rate model's, and the last three
are those of equity, property and inflation.
"""

from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES, PAIRS, entry, exp


@entry
def mirror(half: Floats, out: Floats) -> None:
    """Follow each row's normals by their antithetic twins."""
    for row in range(len(half)):
        for i in range(PAIRS):
            out[row, i] = half[row, i]
            out[row, PAIRS + i] = -half[row, i]


@entry
def fill_index(
    index: Floats, deflator: Floats, normals: Floats, mix: Floats, by_year: Floats, scale: Floats
) -> None:
    """The index earns the short rate and a surprise of volatility `by_year` x `scale` (by path)."""
    on_rates, on_equity, on_property = mix[0], mix[1], mix[2]
    for t in range(len(normals)):
        rates, equity, property_ = normals[t, 0], normals[t, -3], normals[t, -2]
        before, after, opening, closing = index[t], index[t + 1], deflator[t], deflator[t + 1]
        this_year = by_year[t]
        for i in range(LANES):
            shock = on_rates * rates[i] + on_equity * equity[i] + on_property * property_[i]
            volatility = this_year * scale[i]
            surprise = exp(volatility * (shock - volatility / 2))
            after[i] = before[i] * surprise * opening[i] / closing[i]


@entry
def fill_inflation(
    index: Floats,
    normals: Floats,
    mix: Floats,
    drift: Floats,
    law: Floats,
    excess: Floats,
) -> None:
    """Log inflation is the year's `drift` plus an autoregressive excess."""
    persistence, volatility = law[0], law[1]
    a, b, c, d = mix[0], mix[1], mix[2], mix[3]
    for t in range(len(normals)):
        rates, equity = normals[t, 0], normals[t, -3]
        property_, own = normals[t, -2], normals[t, -1]
        for i in range(LANES):
            shock = a * rates[i] + b * equity[i] + c * property_[i] + d * own[i]
            excess[i] = persistence * excess[i] + volatility * shock
        before, after, mean = index[t], index[t + 1], drift[t]
        for i in range(LANES):
            after[i] = before[i] * exp(mean + excess[i])
