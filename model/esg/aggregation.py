"""Path aggregation: a few paths that stand for many (Assam, part I, section 3).

Paths are ranked by the value of a reference portfolio and cut into groups of equal size, either
once, by their final value (the paper's R1), or again at every date (R2). A group is replaced by its
mean (type 1) or by its median member (type 2).
"""

from dataclasses import replace

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.arrays import Floats
from ownfunds.model.esg.imported import ImportedScenarios
from ownfunds.model.esg.path_sets import SERIES
from ownfunds.model.esg.scenarios import REFERENCE_TERM


def yearly_growth(table: ImportedScenarios) -> dict[str, Floats]:
    """What 1 becomes over each year in each class of assets: (years, paths)."""
    prices = table.prices
    return {
        "equity": table.equity[1:] / table.equity[:-1],
        "property": table.property_index[1:] / table.property_index[:-1],
        "cash": 1 / prices[:-1, 1],
        "bonds": prices[1:, REFERENCE_TERM - 1] / prices[:-1, REFERENCE_TERM],
    }


def reference_portfolio(fund: Fund, table: ImportedScenarios) -> Floats:
    """The value of 1 held in the fund's mix of assets, rebalanced yearly: (dates, paths)."""
    holdings, total = fund.portfolio.holdings, fund.general_assets or 1.0
    mix = {name: holdings.total(name)[0] / total for name in ("equity", "property", "cash")}
    mix["bonds"] = 1 - sum(mix.values())
    growth = np.sum([mix[name] * values for name, values in yearly_growth(table).items()], axis=0)
    return np.vstack([np.ones(table.available_paths), np.cumprod(growth, axis=0)])


def aggregate_paths(
    table: ImportedScenarios, criterion: Floats, count: int, *, mean: bool, yearly: bool
) -> tuple[ImportedScenarios, Floats]:
    """`count` paths and their weights, with groups ranked by `criterion` (dates, paths).

    A mean of prices is weighted by the deflator, which keeps every discounted mean as it was.
    """
    edges = np.arange(count + 1) * table.available_paths // count
    sizes, middles = np.diff(edges), (edges[:-1] + edges[1:] - 1) // 2
    dated: dict[str, list[Floats]] = {name: [] for name in SERIES}
    for date in range(len(criterion)):
        order = np.argsort(criterion[date if yearly else -1], kind="stable")
        deflator = table.deflator[date, order]
        discount = np.add.reduceat(deflator, edges[:-1])
        for name in SERIES:
            values = getattr(table, name)[date]
            if not mean:
                dated[name].append(values[..., order[middles]])
            elif name == "deflator":
                dated[name].append(discount / sizes)
            else:
                discounted = np.add.reduceat(values[..., order] * deflator, edges[:-1], axis=-1)
                dated[name].append(discounted / discount)
    arrays = {name: np.array(rows) for name, rows in dated.items()}
    return replace(table, **arrays), sizes / sizes.sum()  # type: ignore[arg-type]
