"""Each path's discounted flows, and the zero-mean terms that serve as control variates."""

import numpy as np

from ownfunds.model.alm.state import TINY, by_path
from ownfunds.model.arrays import Floats, Record
from ownfunds.model.compiled import LANES, entry, inline, routine
from ownfunds.model.esg.scenarios import Scenarios

#: The run-off's years are cut into periods that end at these ages, and a last one.
PERIOD_ENDS = (2, 5, 9, 14, 21, 32)
#: The gains are on bonds, equity, property, and a zero-coupon bond the size of the reserves.
GAINS = 4
#: Each is multiplied by these many functions of the state at the year's start.
SIGNALS = 8
#: After these come the gains on unit-linked funds, by period, plain and times the rate signal.
_GENERAL = (len(PERIOD_ENDS) + 1) * GAINS * SIGNALS
CONTROLS = _GENERAL + (len(PERIOD_ENDS) + 1) * 2
#: The rows that add up to those gains.
UNIT_GAINS = slice(_GENERAL, CONTROLS, 2)

RETURNED = (
    "assets",  # at the start
    "best_estimate",
    "guaranteed",  # the best estimate without discretionary benefits, if it is followed
    "unit_linked",  # the part of it for those products
    "protection",  # and for term assurance and annuities
    "nav",
    "tax",
    "gains",  # best_estimate + nav + tax - assets, by the accounting identity
)
TOTALS = by_path(*RETURNED, signal=SIGNALS, gain=GAINS)


@routine
def clear_totals(totals: Record, controls: Floats) -> None:
    for i in range(LANES):
        totals.best_estimate[i] = totals.guaranteed[i] = totals.nav[i] = totals.tax[i] = 0.0
        totals.unit_linked[i] = totals.protection[i] = totals.gains[i] = 0.0
    for control in range(len(controls)):
        for i in range(LANES):
            controls[control, i] = 0.0


@inline
def _bounded(x: float) -> float:
    """Like x near zero, and never beyond 1, so that no extreme path dominates a regression."""
    x = min(max(x, -1e9), 1e9)  # or its square could overflow
    result: float = x / np.sqrt(1.0 + x * x)
    return result


@routine
def read_signals(totals: Record, books: Record, year: Record) -> None:
    """Describe the state at the year's start, on which the shareholder's exposure depends.

    A gain has mean zero given that state, so its product with any signal has mean zero too.
    """
    for i in range(LANES):
        part, scale = year.policyholders_part[i], 1.0 / max(books.reserves[i], TINY)
        book = books.equity_book[i] + books.property_book[i]
        on_indices = part * (books.equity[i] + books.property[i] - book) + books.ppb[i]
        on_bonds = part * (books.bonds[i] - books.bonds_book[i] + books.capitalisation[i])
        cushion = _bounded(on_indices * scale / 0.08)
        rate = _bounded((books.expected_rate[i] - 0.02) / 0.025)
        totals.signal[0, i] = 1.0
        totals.signal[1, i] = cushion
        totals.signal[2, i] = rate
        totals.signal[3, i] = _bounded(on_bonds * scale / 0.08)
        totals.signal[4, i] = part
        totals.signal[5, i] = rate * rate
        totals.signal[6, i] = rate * part
        totals.signal[7, i] = cushion * rate


@routine
def discount_flows(totals: Record, year: Record, deflator: Floats) -> None:
    for i in range(LANES):
        costs = year.expenses[i] - year.premiums[i]
        totals.best_estimate[i] += deflator[i] * (year.benefits[i] + year.levies[i] + costs)
        totals.guaranteed[i] += deflator[i] * (year.guaranteed_benefits[i] + costs)
        totals.nav[i] += deflator[i] * year.dividend[i]
        totals.tax[i] += deflator[i] * year.tax[i]
        on_indices = year.equity_gain[i] + year.property_gain[i]
        totals.gains[i] += year.cash_gain[i] + year.bond_gain[i] + on_indices


@routine
def discount_other_flows(totals: Record, year: Record, deflator: Floats) -> None:
    for i in range(LANES):
        units, protection = deflator[i] * year.unit_flows[i], deflator[i] * year.protection_flows[i]
        totals.unit_linked[i] += units
        totals.protection[i] += protection
        totals.best_estimate[i] += units + protection
        totals.guaranteed[i] += units + protection - deflator[i] * year.annuity_bonuses_paid[i]
        totals.gains[i] += year.unit_gain[i]


@inline
def _period(t: int) -> int:
    period = 0
    for end in PERIOD_ENDS:
        period += t >= end
    return period


@routine
def add_unit_controls(controls: Floats, totals: Record, year: Record, t: int) -> None:
    plain, by_rate = controls[_GENERAL + 2 * _period(t)], controls[_GENERAL + 2 * _period(t) + 1]
    for i in range(LANES):
        plain[i] += year.unit_gain[i]
        by_rate[i] += year.unit_gain[i] * totals.signal[2, i]


@routine
def add_controls(
    controls: Floats, totals: Record, year: Record, market: Scenarios, t: int, term: int
) -> None:
    """Add this year's gains, times each signal, to its period's rows of (CONTROLS, LANES)."""
    opening, closing = market.deflator[t], market.deflator[t + 1]
    bought, sold = market.prices[t, term], market.prices[t + 1, term - 1]
    for i in range(LANES):
        totals.gain[0, i] = year.bond_gain[i]
        totals.gain[1, i] = year.equity_gain[i]
        totals.gain[2, i] = year.property_gain[i]
    for i in range(LANES):
        surprise = closing[i] * sold[i] / bought[i] - opening[i]
        totals.gain[3, i] = year.opening_reserves[i] * surprise
    period = _period(t)
    for gain in range(GAINS):
        for signal in range(SIGNALS):
            row = controls[(period * GAINS + gain) * SIGNALS + signal]
            for i in range(LANES):
                row[i] += totals.gain[gain, i] * totals.signal[signal, i]


@entry
def subtract_controls(values: Floats, controls: Floats, coefficients: Floats) -> None:
    """A matrix product whose rounding, unlike BLAS's, is the same for a path in any position."""
    for control in range(len(controls)):
        source = controls[control]
        for quantity in range(len(coefficients)):
            target, coefficient = values[quantity], coefficients[quantity, control]
            if coefficient != 0:
                for i in range(LANES):
                    target[i] -= coefficient * source[i]
