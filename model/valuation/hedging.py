"""A fund's derivatives along one block of paths.

They are held to maturity, so their flows depend on the market alone. They are worked out here
before the kernel runs, and the kernel only takes them to cash and income.
"""

from dataclasses import replace

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES
from ownfunds.model.esg.conditions import Conditions
from ownfunds.model.esg.scenarios import Scenarios
from ownfunds.model.instruments.hedges import HedgeBook
from ownfunds.model.memo import Memo


class Hedging:
    """`flows` is the state's (years, paths), which this writes."""

    def __init__(self, fund: Fund, book: HedgeBook, flows: Floats) -> None:
        self._book, self._flows, self._last = book, flows, fund.rules.years
        self._adjustment = fund.adjustment_shape[:, None]
        self._prices = Memo[tuple[Floats, Floats]](2)
        self.restart()

    def restart(self) -> None:
        #: By path: the price of equity, and an amount that is added to every year's flow.
        self._level, self._added = np.ones(LANES), np.zeros(LANES)

    def real_world_year(self, date: int, market: Scenarios, reached: Conditions) -> None:
        if date < self._book.years:
            self._flows[date] = self._book.flows(date, market, self._level)[0] + self._added
            self._level = self._book.levels(market, self._level)[0]
            self._ignore_adjustment(date + 1, reached)

    def run_off(
        self, date: int, market: Scenarios, start: Conditions, equity: Floats | float
    ) -> tuple[Floats, Floats]:
        """The value at `start`, once equity has moved by the factor `equity`; and each path's
        discounted flows less that value. What outlives the fund is sold in its last year.
        """
        book = self._book
        if date >= book.years:
            return np.zeros(LANES), np.zeros(LANES)
        self._level = self._level * equity
        self._ignore_adjustment(date, start)
        flows = book.flows(date, market, self._level) + self._added
        if book.years > self._last:
            curve = np.log(market.prices[-1, : market.terms[-1] + 1], dtype=float)
            level = book.levels(market, self._level)[-1]
            flows[-1] += self._value(self._last, replace(start, log_discounts=curve), level)
        self._flows[date:] = flows
        value = self._value(date, start, self._level)
        return value, (market.deflator[1 : len(flows) + 1] * flows).sum(axis=0) - value

    def _value(self, date: int, start: Conditions, level: Floats) -> Floats:
        value, annuity = self._priced(date, start, level)
        return value + self._added * annuity

    def _priced(self, date: int, start: Conditions, level: Floats) -> tuple[Floats, Floats]:
        """The run-off mostly starts from the market that the real-world year has just priced."""
        given = start.log_discounts, start.rate_volatility, start.equity_volatility, level
        key = date, *(each.tobytes() for each in given)
        return self._prices.get(key, lambda: self._book.values(date, start, level))

    def _ignore_adjustment(self, date: int, moved: Conditions) -> None:
        """A change in the volatility adjustment moves the curve, and no market value."""
        if date < self._book.years and moved.adjustment.any():
            logs = moved.log_discounts
            without = logs + self._adjustment[: len(logs)] * moved.adjustment
            worth = self._value(date, replace(moved, log_discounts=without), self._level)
            value, annuity = self._priced(date, moved, self._level)
            self._added = (worth - value) / annuity
