"""A table of risk-neutral scenarios from another generator, in place of our own."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.conditions import Conditions
from ownfunds.model.esg.scenarios import Scenarios
from ownfunds.model.settings import SettingError
from ownfunds.model.streams import Paths

_INSTEAD = (
    "`value` and `scenarios` work on it. For anything else, leave out inputs.scenarios and the "
    "built-in generator is used."
)


@dataclass(frozen=True)
class ImportedScenarios:
    """A `ScenarioSource`. Series are (dates, paths) from date 0, at which each is 1.

    Paths are taken two by two, as antithetic pairs are; standard errors hold whether or not the
    two are twins.
    """

    #: Today's curve, which the table was generated from.
    curve: Curve
    deflator: Floats
    equity: Floats
    other_equity: Floats
    #: Named so as not to hide Python's `property`.
    property_index: Floats
    inflation: Floats
    #: Zero-coupon prices for terms 0, 1, 2...: (dates, terms + 1, paths).
    prices: Floats

    @property
    def expected_inflation(self) -> float:
        return float(np.expm1(np.log(self.inflation[-1]).mean() / (len(self.inflation) - 1)))

    @property
    def available_paths(self) -> int:
        return int(self.deflator.shape[1])

    def fill(self, out: Scenarios, start: Conditions, paths: Paths) -> None:
        dates, pairs = len(out.terms), self.available_paths // 2
        self._check(dates, start, paths)
        # A last block is filled up with pairs that are not counted.
        first = 2 * np.minimum(paths.pair, pairs - 1)
        lanes = np.concatenate([first, first + 1])
        out.deflator[:], out.inflation[:] = (
            self.deflator[:dates, lanes],
            self.inflation[:dates, lanes],
        )
        out.other_equity[:] = self.other_equity[:dates, lanes]
        out.equity[:] = self.equity[:dates, lanes]
        out.property[:] = self.property_index[:dates, lanes]
        longest = min(self.prices.shape[1], out.prices.shape[1]) - 1
        out.prices[:, : longest + 1] = self.prices[:dates, : longest + 1, lanes]
        # Longer terms are asked for by the martingale tests alone, and repeat the longest's test.
        for term in range(longest + 1, out.prices.shape[1]):
            ends = np.arange(dates)[:, None]
            forward = self.curve.discount(ends + term) / self.curve.discount(ends + longest)
            out.prices[:, term] = out.prices[:, longest] * forward

    def _check(self, dates: int, start: Conditions, paths: Paths) -> None:
        today = self.curve.log_discount(np.arange(len(start.log_discounts)))[:, None]
        volatilities = np.array([start.rate_volatility, start.equity_volatility])
        if np.abs(start.log_discounts - today).max() > 1e-12 or (volatilities != 1).any():
            raise SettingError(
                "An imported scenario table starts from today's market, so it cannot value the "
                f"fund at a later date or after a move in rates or volatilities. {_INSTEAD}"
            )
        if dates > len(self.deflator):
            raise SettingError(f"The imported scenarios end in year {len(self.deflator) - 1}.")
        if paths.pair.min() >= self.available_paths // 2:
            raise SettingError(f"The imported table has only {self.available_paths} scenarios.")


def complete_prices(given: dict[int, Floats], curve: Curve) -> Floats:
    """Prices for every whole term up to the longest, from (dates, paths) for some of them.

    Between two given terms, the log of a price over today's forward price is linear.
    """
    terms = [0, *sorted(given)]
    dates, paths = given[terms[-1]].shape
    ends = np.arange(dates)[:, None] + np.arange(terms[-1] + 1)
    forward = (curve.discount(ends) / curve.discount(ends[:, :1]))[..., None]
    prices = np.ones((dates, terms[-1] + 1, paths))
    for below, above in pairwise(terms):
        prices[:, above] = given[above]
        for term in range(below + 1, above):
            share = (term - below) / (above - below)
            low, high = (prices[:, end] / forward[:, end] for end in (below, above))
            prices[:, term] = forward[:, term] * low ** (1 - share) * high**share
    return prices


def implied_curve(deflator: Floats, given: dict[int, Floats]) -> Curve:
    """The table's own curve: its prices at date 0, then the mean value of its longest bond."""
    terms = sorted(given)
    today = [0.0, *(np.log(given[term][0, 0]) for term in terms)]
    quoted = np.interp(np.arange(terms[-1] + 1), [0, *terms], today)
    beyond = np.log((deflator[1:] * given[terms[-1]][1:]).mean(axis=1))
    return Curve(np.concatenate([quoted, beyond]))
