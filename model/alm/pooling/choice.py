"""How many pools there are, on how many paths the rows correct them, and whether that pays.

Costs are counted and never timed, so every machine makes the same choice.
"""

from dataclasses import dataclass

from ownfunds.model.alm.liabilities import Liabilities

#: The time of one path, in that of a plain euro row: for the scenarios and the assets, and for each
#: tariff, pocket of units and other contract.
FIXED_COST, TARIFF_COST, POCKET_COST, CONTRACT_COST = 350.0, 3.0, 3.0, 4.0
#: `auto` pools a book if that gives the same error in this many times less time.
LEAST_GAIN = 1.5
#: Until a pilot has chosen their number.
USUAL_POOLS = 32


@dataclass(frozen=True)
class Pooling:
    """The default noise stands until a pilot has measured it."""

    pools: int
    #: The variance of the rows' value less the pools' on a path, over that of the value.
    noise: float = 2**-7

    def share(self, rows: Liabilities) -> float:
        """Of the pools' paths, those that the rows take. It gives the least error for the time."""
        slow, quick = self._costs(rows)
        return min(float((self.noise * quick / (slow + quick)) ** 0.5), 1.0)

    def gain(self, rows: Liabilities) -> float:
        """The time of the rows alone over that of the corrected pools, for the same error."""
        slow, quick = self._costs(rows)
        return float(slow / (quick**0.5 + (self.noise * (slow + quick)) ** 0.5) ** 2)

    def _costs(self, rows: Liabilities) -> tuple[float, float]:
        """Of a path with the rows, and with the pools."""
        points, contracts = rows.schedule.shape[1], rows.contracts.terms.shape[1]
        policies = points + POCKET_COST * rows.pockets.shape[1] + CONTRACT_COST * contracts
        slow = policies + TARIFF_COST * rows.tariffs.shape[1]
        count = points + contracts
        quick = min(self.pools, count) * (policies / count + TARIFF_COST)
        return FIXED_COST + slow, FIXED_COST + quick
