"""A fund's policies, made ready for the kernel once and then kept: row by row, or in pools."""

from functools import cached_property

import numpy as np

from ownfunds.model.alm.liabilities import Liabilities, row_by_row, under_shock
from ownfunds.model.alm.own_rules.parsing import parse_rules
from ownfunds.model.alm.pooling.contracts import pool_contracts
from ownfunds.model.alm.pooling.likeness import assign_pools, count_kinds
from ownfunds.model.alm.pooling.savings import pool_savings
from ownfunds.model.alm.rules import FundRules
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.tables.portfolio import Portfolio
from ownfunds.model.alm.tariffs import group_by_tariff
from ownfunds.model.arrays import Integers
from ownfunds.model.compiling.single import as_single
from ownfunds.model.curves.curve import Curve
from ownfunds.model.memo import Memo

#: Enough for the standard formula's shocks at one horizon. The rows' are large, and the pools' not.
KEPT_ROWS, KEPT_POOLS = 10, 64


class Book:
    def __init__(
        self, portfolio: Portfolio, rules: FundRules, curve: Curve, last_credited_rate: float
    ) -> None:
        self._portfolio, self._rules, points = portfolio, rules, portfolio.model_points
        self._forwards = np.expm1(-np.diff(curve.log_discount(np.arange(rules.years + 1))))
        self._tariffs, euro = group_by_tariff(points, rules, last_credited_rate)
        #: The model point behind each of the rows' euro points, and behind each of their contracts.
        self.places = euro, np.flatnonzero(~points.in_euros)
        self._rows, self._pools = Memo[Liabilities](KEPT_ROWS), Memo[Liabilities](KEPT_POOLS)
        self._members = Memo[tuple[Integers, Integers]](KEPT_POOLS)

    @property
    def today(self) -> Liabilities:
        return self._unshocked(0)

    def rows(self, horizon: int, shock: PolicyShock, single: bool) -> Liabilities:
        """For a run-off that starts after `horizon` real-world years, under that shock."""

        def work_out() -> Liabilities:
            found = self._shocked(horizon, shock)
            return Liabilities(*map(as_single, vars(found).values())) if single else found

        return self._rows.get((horizon, shock.key, single), work_out)

    def pools(self, count: int, horizon: int, shock: PolicyShock) -> Liabilities:
        """The same in about `count` pools. A shock may strike only some of a pool's rows."""

        def work_out() -> Liabilities:
            savings, contracts = self.members(count)
            found = pool_savings(
                self._shocked(horizon, shock), savings, self._rules, self._forwards
            )
            return pool_contracts(found, contracts, self._forwards)

        return self._pools.get((count, horizon, shock.key), work_out)

    def members(self, count: int) -> tuple[Integers, Integers]:
        """The pool of each euro point, and of each contract."""
        return self._members.get(count, lambda: assign_pools(self.today, count, self.ruled))

    def enough(self, count: int) -> int:
        """`count` pools; or more, so that kinds kept apart use up at most a quarter of them."""
        return count + max(self._kinds - count // 4, 0)

    @cached_property
    def _kinds(self) -> int:
        return count_kinds(self.today)

    @cached_property
    def ruled(self) -> set[str]:
        """The figures that the study's own rules read."""
        own = self._portfolio.own_rules
        programs = parse_rules(own.text).values() if own else ()
        return {step[1] for program in programs for step in program.steps if step[0] == "argument"}

    def _unshocked(self, horizon: int) -> Liabilities:
        given = self._portfolio, self._rules, self._tariffs, self.places[0], horizon
        return self._rows.get(horizon, lambda: row_by_row(*given))

    def _shocked(self, horizon: int, shock: PolicyShock) -> Liabilities:
        rows = self._unshocked(horizon)
        return rows if shock.is_none else under_shock(rows, self.places, horizon, shock)
