"""Changes from one situation, each on no more paths than its precision needs.

Both sides of a change use the same paths, so most of their noise cancels. The change is then added
to the figures that all the study's paths give.
"""

from dataclasses import replace
from math import ceil, log2

from ownfunds.model.board.situation import Situation, Solvency, same
from ownfunds.model.valuation.arithmetic import in_single, in_single_if_safe

#: Shares of the study's paths: to look around, and to start measuring.
ROUGH, FIRST = 1 / 32, 1 / 16
#: Fewer than this many paths do not fill the blocks, so they would save no time.
LEAST_PATHS = 1024


class PairedRuns:
    """With `single`, changes are measured in single precision if that is safe. Today never is."""

    def __init__(self, base: Situation, single: bool = False) -> None:
        self.base, self.today = base, Solvency.of(base.calculate())
        self._single = single and in_single_if_safe(base.engine).fund.single
        self._unchanged = {} if self._single else {(1.0, False): self.today}
        self._least = min(LEAST_PATHS / (base.settings.paths * base.budget), 1.0)

    def on(self, changed: Situation, share: float, in_pools: bool = False) -> Solvency:
        """With the change measured on that share of the paths; to look around, on pools alone."""
        if same(changed, self.base):
            return self.today
        key = max(share, self._least), in_pools and self.base.fund.pooling is not None

        def calculate(situation: Situation) -> Solvency:
            if self._single:
                situation = replace(situation, engine=in_single(situation.engine))
            return Solvency.of((situation.in_pools if key[1] else situation).calculate(key[0]))

        if key not in self._unchanged:
            self._unchanged[key] = calculate(self.base)
        return self.today.moved_as(self._unchanged[key], calculate(changed))

    def within(self, changed: Situation, precision: float) -> Solvency:
        """Until the ratio's change has that standard error, or all the paths are used."""
        share = max(FIRST, self._least) if precision else 1.0
        while True:
            found = self.on(changed, share)
            error = found.since(self.today)["solvency_ratio_se"]
            if share == 1 or not error > precision:
                return found
            share = min(share * 2 ** ceil(2 * log2(error / precision)), 1.0)
