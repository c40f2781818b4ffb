"""The memory in which the kernel moves one block of paths, in the fund's precision."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.opening import opening_state
from ownfunds.model.alm.own_rules.catalogue import RULE_COUNTS
from ownfunds.model.alm.own_rules.machine_code import addresses
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import ACCOUNTS, NOTES, State, with_paths
from ownfunds.model.alm.year.kernel import NEVER, Ledger, advance
from ownfunds.model.alm.year.present_values import CONTROLS, RETURNED, TOTALS
from ownfunds.model.arrays import Floats, Records
from ownfunds.model.compiled import LANES, fill_rows, zeros
from ownfunds.model.compiling.single import single_type
from ownfunds.model.esg.scenarios import Scenarios


class Block:
    """With `split`, the state has details. With `keep_accounts`, every year has its own `accounts`,
    and with `traced` its own `notes` too. `rule_counts` is only added to.

    Blocks of one fund that take turns can keep their state in the same memory, by `sharing` that of
    one with details.
    """

    def __init__(
        self,
        fund: Fund,
        split: bool,
        keep_accounts: bool,
        traced: bool,
        sharing: "Block | None" = None,
    ) -> None:
        self._single, years = fund.single, fund.rules.years
        self.real = self._typed(np.dtype(float))
        opening = opening_state(fund, split)
        starts = [part.view(float).ravel() for part in opening]
        self._opening = np.concatenate(starts).astype(self.real)
        size = len(self._opening)
        memory: Floats = sharing._memory if sharing else zeros((size, LANES), self.real)
        self._memory: Floats = memory[:size]
        parts = np.split(self._memory, np.cumsum([len(each) for each in starts[:-1]]))
        self.state = State._make(
            rows.reshape(-1).view(self._typed(with_paths(part.dtype, LANES))).reshape(part.shape)
            for rows, part in zip(parts, opening, strict=True)
        )
        self.widening: Floats = self.state.issuers["widening"]
        #: The fields of the state's books. A record's own are slow to reach from Python.
        self.books: dict[str, Floats] = {
            name: self.state.books[name][0] for name in self.state.books.dtype.names
        }
        self.controls: Floats = zeros((CONTROLS, LANES), self.real)
        self.accounts = zeros(years if keep_accounts or traced else 1, self._typed(ACCOUNTS))
        self.notes = zeros(years if traced else 1, self._typed(NOTES))
        self.rule_counts = zeros(1, self._typed(RULE_COUNTS))
        self._totals = zeros(1, self._typed(TOTALS))
        self._total_rows = _rows(self._totals, self.real)[: len(RETURNED)]
        self._own_rules = addresses(fund.portfolio.own_rules, fund.single)

    def open(self) -> None:
        """Return to today's balance sheet."""
        fill_rows(self._opening, self._memory)

    def bookmark(self) -> Callable[[], None]:
        """What brings the state back to where it is now."""
        return partial(np.copyto, self._memory, self._memory.copy())

    def advance(
        self,
        plan: Plan,
        market: Scenarios,
        start: int,
        widen: int = NEVER,
        controlled: bool = False,
        replay: Records | None = None,
    ) -> dict[str, Floats]:
        """The `RETURNED` totals over the years of `market`, by path and in double precision."""
        controls = self.controls if controlled else self.controls[:0]
        ledger = Ledger(
            self._totals,
            controls,
            self.accounts,
            self.accounts[:0] if replay is None else replay,
            widen,
            self.notes,
            self._own_rules,
            self.rule_counts,
        )
        advance(self.state, plan, market, start, ledger)
        return dict(zip(RETURNED, self._total_rows.astype(float), strict=True))

    def _typed(self, kind: np.dtype[Any]) -> np.dtype[Any]:
        return single_type(kind) if self._single else kind


def _rows(records: Records, real: Any) -> Floats:
    rows: Floats = records.view(real).reshape(-1, LANES)
    return rows
