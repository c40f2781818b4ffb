"""One block of paths from today to the end: real-world years, an instant move, the run-off."""

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import replace
from functools import reduce
from itertools import pairwise
from operator import mul
from typing import TypeAlias

import numpy as np

from ownfunds.model.alm.block import Block
from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.shock import Shock
from ownfunds.model.alm.state import State
from ownfunds.model.alm.tables.portfolio import ISSUERS
from ownfunds.model.alm.year.kernel import AT_START, AT_YEAR_END
from ownfunds.model.arrays import Floats, Records
from ownfunds.model.compiled import LANES
from ownfunds.model.esg.conditions import Conditions, Outlook
from ownfunds.model.esg.scenarios import Scenarios, ScenarioSource
from ownfunds.model.streams import Paths
from ownfunds.model.valuation.hedging import Hedging

NO_SHOCK = Shock()
#: From a plan, its shock and any accounts to replay, to the totals of one run-off.
Branch: TypeAlias = Callable[[Plan, Shock, Records | None], dict[str, Floats]]


class Projector(Block):
    """Projects block after block in the same memory. Each thread has its own.

    After `project`, `market` holds the run-off's scenarios and `controls` its control variates.
    `plan` may be swapped between blocks for another of the same fund and horizon.
    """

    def __init__(
        self,
        fund: Fund,
        source: ScenarioSource,
        plan: Plan,
        horizon: int,
        *,
        split: bool = False,
        keep_accounts: bool = False,
        traced: bool = False,
        sharing: "Projector | None" = None,
    ) -> None:
        super().__init__(fund, split, keep_accounts, traced, sharing)
        self.plan, self._source, self._horizon = plan, source, horizon
        self._spreads = [f"{ISSUERS[code]}_spread" for code in fund.ladder.issuers]
        self._today = Conditions.today(fund.curve, int(fund.terms[0]), LANES)
        real_world = Scenarios.allocate(fund.terms[: horizon + 1], True, self.real)
        real_world.prices[0, : fund.terms[0] + 1] = np.exp(self._today.log_discounts)
        self._real_world = [_one_year(real_world, date) for date in range(horizon)]
        self._book_equity, self._other_share = fund.book_equity, fund.other_equity_share
        #: At the horizon, as `own_funds/basic.py` defines them: the `results` that the surplus
        #: includes, the `tax_value` and the `ppb`.
        self.reached: dict[str, Floats] = {}
        self._hedging = fund.hedges and Hedging(fund, fund.hedges, self.state.hedges["flow"])
        self.market = Scenarios.allocate(fund.terms[horizon:], self._other_share > 0, self.real)

    def project(
        self,
        outlook: Outlook,
        paths: Paths,
        replay: Records | None = None,
        shock: Shock = NO_SHOCK,
        market: Scenarios | None = None,
    ) -> dict[str, Floats]:
        """The `RETURNED` totals of each path, at the horizon.

        `nav` includes the results of the real-world years, carried forward at the one-year rate.
        `replay` is another run's `accounts`, whose discretionary benefits the run-off repeats, and
        `market` its scenarios for these paths, to save generating them again.
        """
        return self._run_off(self.reach_horizon(outlook), outlook, paths, replay, shock, market)

    def branching(self, outlook: Outlook, paths: Paths, market: Scenarios | None) -> Branch:
        """`project` for many shocks, which share the real-world years."""
        carried, hedging = self.reach_horizon(outlook), copy(self._hedging)
        restore = self.bookmark() if outlook.years else self.open

        def project(plan: Plan, shock: Shock, replay: Records | None) -> dict[str, Floats]:
            restore()
            self.plan, self._hedging = plan, copy(hedging)
            return self._run_off(carried, outlook, paths, replay, shock, market)

        return project

    def _run_off(
        self,
        carried: Floats,
        outlook: Outlook,
        paths: Paths,
        replay: Records | None,
        shock: Shock,
        market: Scenarios | None,
    ) -> dict[str, Floats]:
        start = outlook.start
        self._assume(start)
        self._lapse(*outlook.years[-1:], start)
        self._move(start, shock)
        if shock.curve is not None:
            start, market = replace(start, log_discounts=shock.curve(start.log_discounts)), None
        if market is None:
            self._source.fill(self.market, start, paths)
        market, equity = market or self.market, start.equity * (1 + shock.equity)
        hedged = self._hedging and self._hedging.run_off(self._horizon, market, start, equity)
        totals = self.advance(self.plan, market, self._horizon, AT_START, True, replay)
        if hedged:
            totals["assets"] += hedged[0]
            totals["gains"] += hedged[1]
        totals["nav"] += carried
        return totals

    def year_by_year(self, outlook: Outlook, paths: Paths) -> Iterator[State]:
        """The state today, then after each year of a run-off that starts today."""
        self.reach_horizon(outlook)
        self._source.fill(self.market, outlook.start, paths)
        self._assume(outlook.start)
        if self._hedging:
            self._hedging.run_off(0, self.market, outlook.start, 1.0)
        yield self.state
        for date in range(len(self.market.terms) - 1):
            self.advance(self.plan, _one_year(self.market, date), date)
            yield self.state

    def _move(self, start: Conditions, shock: Shock) -> None:
        """Apply the instant move and the shock to the assets held."""
        books, contracts, pockets = self.books, self.state.contracts, self.state.pockets
        moved, other_moved = (
            start.equity * (1 + shock.equity),
            start.other_equity * (1 + shock.other_equity),
        )
        own = moved + start.equity * shock.equity_relief
        books["equity"] *= own + self._other_share * (other_moved - own)
        books["property"] *= start.property * (1 + shock.property)
        books["expense_factor"] *= 1 + shock.expenses
        books["extra_inflation"][:] = shock.expense_inflation
        if len(contracts) or len(pockets):
            for held, terms in (
                (pockets["units"], self.plan.pockets),
                (contracts["account"], self.plan.contracts.terms),
            ):
                if len(held) and (moved != 1).any():
                    share = terms["equity_share"][min(self._horizon, len(terms) - 1), :, None]
                    held *= 1 + share * (moved - 1)
            books["units"][:] = (contracts["account"] * contracts["policies"]).sum(axis=0)
            books["units"] += pockets["units"].sum(axis=0)
        if shock.bond_losses is not None:
            for ladder in (self.state.ladder, self.state.floaters, self.state.linkers):
                rungs = ladder[:, self._horizon :][:, : shock.bond_losses.shape[1]]
                for flow in ("nominal", "coupon"):
                    rungs[flow] *= 1 - shock.bond_losses[:, : rungs.shape[1], None]

    def reach_horizon(self, outlook: Outlook) -> Floats:
        """From today, run the real-world years, and return what their results have grown to."""
        self.open()
        carried, books = np.zeros(LANES), self.books
        results, tax_value = carried, self._tax_value()
        if self._hedging:
            self._hedging.restart()
        for date, (before, after) in enumerate(pairwise((self._today, *outlook.years))):
            one_year = self._real_world[date]
            count = one_year.terms[1] + 1  # the opening prices are already there
            one_year.prices[1, :count] = np.exp(after.log_discounts[:count])
            for name in ("equity", "other_equity", "property"):
                index = getattr(one_year, name)
                index[0], index[1] = 1.0, getattr(after, name)
            one_year.inflation[0], one_year.inflation[1] = 1.0, 1 + self._source.expected_inflation
            self._assume(after)
            self._lapse(before)
            if self._hedging:
                self._hedging.real_world_year(date, one_year, after)
            tax_value = self._tax_value() + carried
            paid = self.advance(self.plan, one_year, date, AT_YEAR_END)
            carried = carried / one_year.prices[0, 1] + paid["nav"]
            results = carried + paid["tax"]
        ppb = books["ppb"].astype(float)
        self.reached = {"results": results, "tax_value": tax_value, "ppb": ppb}
        if outlook.years and len(self.state.details):  # a bonus, once credited, is guaranteed
            sizes = self.plan.tariffs["end"][0] - self.plan.tariffs["first"][0]
            growth = np.repeat(self.state.groups["growth"], sizes, axis=0)
            self.state.details["guaranteed"] = self.state.points["reserve"] * growth
        if len(self.state.contracts):
            self.state.contracts["assured"] = self.state.contracts["uplift"]
        return carried

    def _tax_value(self) -> Floats:
        """Of the fund's net assets, with the losses that it carries forward."""
        books = self.books
        taxed = books["capitalisation"].astype(float) + books["pre"]  # neither was deducted
        value: Floats = self._book_equity + taxed + books["tax_losses"]
        return value

    def _assume(self, conditions: Conditions) -> None:
        books = self.books
        books["lapse_factor"][:] = conditions.lapses
        books["mortality_factor"][:] = conditions.mortality
        books["expense_factor"][:] = conditions.expenses
        books["adjustment"][:] = conditions.adjustment
        for index, name in enumerate(self._spreads):
            self.widening[index] = getattr(conditions, name)

    def _lapse(self, *moves: Conditions) -> None:
        """The policies that these take leave as the kernel's next year starts."""
        self.books["mass_lapse"][:] = 1 - reduce(mul, (1 - each.mass_lapse for each in moves))


def _one_year(market: Scenarios, date: int) -> Scenarios:
    return Scenarios._make(series[date : date + 2] for series in market)
