"""A fund ready to project: its opening state and its rules in the form that the kernel reads."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ownfunds.model.alm.ladder import Ladder, build_ladder
from ownfunds.model.alm.portfolio import Portfolio
from ownfunds.model.alm.rules import PPB_VINTAGES, FundRules
from ownfunds.model.alm.schedule import PolicyShock, build_schedule
from ownfunds.model.alm.state import BOOKS, GROUP, ISSUER, POINT, RUNG, State
from ownfunds.model.arrays import Floats, Integers, Records
from ownfunds.model.curves.curve import Curve

#: What a group's model points share. They are rows `first` to `end` of the state's points.
TARIFF = np.dtype(
    [
        ("guaranteed_rate", np.float64),
        ("loading", np.float64),
        ("profit_share", np.float64),
        ("first", np.int64),
        ("end", np.int64),
    ]
)


class Plan(NamedTuple):
    """What the kernel reads and never changes."""

    #: An array of one record: the numbers of `FundRules`, and the target weights.
    rules: Records
    tariffs: Records
    #: By year and model point, with the points in the state's order.
    schedule: Records
    #: The target weight of each issuer class in all assets.
    bond_weights: Floats
    #: The longest maturity that the ladder can hold at each date.
    terms: Integers


@dataclass(frozen=True)
class Fund:
    portfolio: Portfolio
    rules: FundRules
    curve: Curve

    @cached_property
    def ladder(self) -> Ladder:
        return build_ladder(self.portfolio.bonds, self.curve)

    @property
    def assets(self) -> float:
        """Today's market value."""
        return float(self.ladder.market_value.sum() + self.portfolio.holdings.market_value.sum())

    @property
    def reserves(self) -> float:
        points = self.portfolio.model_points
        return float(points.reserve[points.start == 0].sum())

    @property
    def book_equity(self) -> float:
        """The balancing item of the opening accounts. Cash is at its market value."""
        holdings, rules = self.portfolio.holdings, self.rules
        book = np.where(holdings.kind == "cash", holdings.market_value, holdings.book_value).sum()
        provisions = self.reserves + sum(rules.ppb) + rules.capitalisation_reserve + rules.pre
        return float(book + self.ladder.book.sum() - provisions)

    @property
    def last_credited_rate(self) -> float:
        rules = self.rules
        if rules.last_credited_rate is not None:
            return rules.last_credited_rate
        return self.curve.par_rate(rules.reference_term) + rules.expected_rate_spread

    @cached_property
    def terms(self) -> Integers:
        """The longest zero-coupon price needed at each date, from 0 to the last year."""
        remaining = self.ladder.longest - np.arange(self.rules.years + 1)
        return np.maximum(remaining, max(self.rules.reinvestment_term, self.rules.reference_term))

    @property
    def reach(self) -> int:
        """The furthest date, in years from today, at which any price is needed."""
        return self.rules.years + int(self.terms[-1])

    def plan(self, horizon: int, shock: PolicyShock) -> Plan:
        tariffs, order = self._groups
        schedule = build_schedule(self.portfolio, self.rules.years, horizon, shock)
        weights = self.ladder.market_value / self.assets
        return Plan(self._rules(), tariffs, schedule.take(order, axis=1), weights, self.terms)

    def opening_state(self) -> State:
        """Today's balance sheet on every path of a block."""
        tariffs, order = self._groups
        rows, ladder = self.portfolio.model_points, self.ladder
        in_force = rows.start == 0
        reserve, policies = (rows.reserve * in_force)[order], (rows.policies * in_force)[order]

        points = np.zeros(len(rows), POINT)
        points["reserve"] = points["guaranteed"] = reserve[:, None]
        points["policies"] = policies[:, None]
        groups = np.zeros(len(tariffs), GROUP)
        groups["reserve"] = np.add.reduceat(reserve, tariffs["first"])[:, None]
        credited = np.maximum(tariffs["guaranteed_rate"], self.last_credited_rate)
        groups["credited_rate"] = credited[:, None]
        rungs = np.zeros((len(ladder.issuers), self.reach + 1), RUNG)
        for name in ("nominal", "coupon", "book"):
            rungs[name][:, : ladder.longest + 1] = getattr(ladder, name)[..., None]
        issuers = np.zeros(len(ladder.issuers), ISSUER)
        return State(self._opening_books(float(policies.sum())), issuers, rungs, groups, points)

    def _opening_books(self, policies: float) -> Records:
        holdings, rules = self.portfolio.holdings, self.rules
        books = np.zeros(1, BOOKS)
        books["cash"] = holdings.total("cash")[0]
        books["equity"], books["equity_book"] = holdings.total("equity")
        books["property"], books["property_book"] = holdings.total("property")
        books["reserves"], books["policies"] = self.reserves, policies
        books["vintages"][0, PPB_VINTAGES - len(rules.ppb) :] = np.array(rules.ppb)[:, None]
        books["ppb"] = sum(rules.ppb)
        books["capitalisation"], books["pre"] = rules.capitalisation_reserve, rules.pre
        books["expected_rate"] = books["credited_rate"] = self.last_credited_rate
        for name in ("price_index", "lapse_factor", "mortality_factor", "expense_factor"):
            books[name] = 1.0
        return books

    @cached_property
    def _groups(self) -> tuple[Records, Integers]:
        """The distinct tariffs, and the order of the model points that lines them up by tariff."""
        points = self.portfolio.model_points
        terms = np.column_stack([points.guaranteed_rate, points.loading, points.profit_share])
        distinct, group, sizes = np.unique(terms, axis=0, return_inverse=True, return_counts=True)
        tariffs = np.zeros(len(distinct), TARIFF)
        tariffs["guaranteed_rate"], tariffs["loading"], tariffs["profit_share"] = distinct.T
        tariffs["end"] = np.cumsum(sizes)
        tariffs["first"] = tariffs["end"] - sizes
        return tariffs, np.argsort(group, kind="stable")

    def _rules(self) -> Records:
        holdings = self.portfolio.holdings
        values: dict[str, Any] = {
            "equity_weight": holdings.total("equity")[0] / self.assets,
            "property_weight": holdings.total("property")[0] / self.assets,
        }
        values |= {name: float(value) for name, value in vars(self.rules.dynamic_lapses).items()}
        for field in fields(FundRules):
            if field.type is int or field.type is float:
                values[field.name] = field.type(getattr(self.rules, field.name))
        layout = [(name, np.int64 if type(v) is int else np.float64) for name, v in values.items()]
        return np.array([tuple(values.values())], dtype=layout)
