"""All of a fund's derivatives as one book: its flows, and its value on any market.

Lines that share a payoff are added together, so the work grows with the number of strikes alone.
"""

from collections import defaultdict

import numpy as np

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.conditions import Conditions
from ownfunds.model.esg.scenarios import Scenarios
from ownfunds.model.instruments.derivatives import DerivativeTerms, Payoff
from ownfunds.model.instruments.payoffs import paid
from ownfunds.model.instruments.pricing import Pricer


class HedgeBook:
    """Where a line's market value is not the model's price, the gap is a level amount in each year
    that it has left. So the line is worth its market value, and its payoff is the contract's.
    """

    def __init__(
        self,
        lines: DerivativeTerms,
        market_value: Floats,
        book_value: Floats,
        pricer: Pricer,
        curve: Curve,
        dividend_yield: float,
    ) -> None:
        self._pricer, self._undistributed, running = pricer, 1.0 - dividend_yield, lines.running
        self.years = int(running.shape[1])
        #: The longest rate that it is written on.
        self.term = int(np.where(lines.kind == "put", 1, lines.term).max())
        legs, fixed = list(lines.legs()), lines.fixed_flows
        held: dict[Payoff, Floats] = defaultdict(lambda: np.zeros(self.years))
        for _, payoff, amounts in legs:
            held[payoff] += amounts
        self._held = dict(held)

        today = Conditions.today(curve, self.years + self.term - 1, 1)
        units = pricer.options(held, today, self._equity(np.ones(1), self.years))
        discounts = curve.discount(np.arange(1, self.years + 1))
        #: By line, like the next three.
        self.model_price: Floats = fixed @ discounts
        for line, payoff, amounts in legs:
            self.model_price[line] += amounts @ units[payoff][:, 0]
        self.market_value = _or_else(market_value, self.model_price)
        self.book_value = _or_else(book_value, self.market_value * (lines.pays_fixed == 0))
        #: The price of 1 a year while it lasts.
        self.annuity: Floats = running @ discounts
        self._fixed = (
            fixed.sum(0) + ((self.market_value - self.model_price) / self.annuity) @ running
        )
        left = 1.0 - running.cumsum(axis=1) / running.sum(axis=1, keepdims=True)
        #: The book value at dates 0, 1, 2...: premiums are written off in a straight line.
        self.book: Floats = np.append(self.book_value.sum(), self.book_value @ left)

    def values(self, date: int, start: Conditions, level: Floats) -> tuple[Floats, Floats]:
        """By point, the value of the flows after `date`, and that of 1 a year while they last.
        `level` is equity's price then, over today's.

        The paths of a block share a few markets, and each of those is priced once.
        """
        curve = start.log_discounts[: self.years - date + self.term]
        markets = np.vstack([curve, start.rate_volatility, start.equity_volatility, level])
        distinct, which = _distinct(markets)
        start = start.take(distinct)
        annuity = np.exp(start.log_discounts[1 : self.years - date + 1]).cumsum(axis=0)[-1]
        return self._value(date, start, level[distinct])[which], annuity[which]

    def _value(self, date: int, start: Conditions, level: Floats) -> Floats:
        years = self.years - date
        total = _summed(self._fixed[date:], np.exp(start.log_discounts[1 : years + 1]))
        units = self._pricer.options(self._held, start, self._equity(level, years))
        for payoff, amounts in self._held.items():
            total += _summed(amounts[date:], units[payoff])
        return total

    def flows(self, date: int, market: Scenarios, level: Floats) -> Floats:
        """In each year that it has left of `market`, which starts at `date`: (years, paths)."""
        years = min(self.years - date, len(market.terms) - 1)
        equity, span = self.levels(market, level)[:years], slice(date, date + years)
        total = np.repeat(self._fixed[span, None], len(level), axis=1)
        for payoff, flows in paid(self._held, market.prices[:years], equity).items():
            total += self._held[payoff][span, None] * flows
        return total

    def levels(self, market: Scenarios, level: Floats) -> Floats:
        """The price of equity at each year's end, after its dividend."""
        return self._equity(level, len(market.terms) - 1) * market.equity[1:]

    def _equity(self, level: Floats, years: int) -> Floats:
        return np.outer(self._undistributed ** np.arange(1.0, years + 1), level)


def _distinct(markets: Floats) -> tuple[Integers, Integers]:
    """Some columns, and which of them each column repeats. A block holds a point's paths side by
    side, and their antithetic partners in the same order in its second half.
    """
    half = markets.shape[1] // 2
    mirrored = np.array_equal(markets[:, :half], markets[:, half:])
    first = markets[:, :half] if mirrored else markets
    is_new = np.append(True, (first[:, 1:] != first[:, :-1]).any(axis=0))
    return np.flatnonzero(is_new), np.tile(is_new.cumsum() - 1, 1 + mirrored)


def _or_else(given: Floats, default: Floats) -> Floats:
    return np.where(np.isnan(given), default, given)


def _summed(amounts: Floats, prices: Floats) -> Floats:
    """Unlike a matrix product's, its rounding is the same for a path in any position."""
    total: Floats = (amounts[:, None] * prices).cumsum(axis=0)[-1]
    return total
