"""The assets that each market shock bears on, before and after it."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.shock import Shock
from ownfunds.model.arrays import Floats
from ownfunds.model.esg.conditions import Outlook
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.standard_formula.spread import bears_spread_risk
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.blocks import Measure, Sampler
from ownfunds.model.valuation.outer_points import Today
from ownfunds.model.valuation.projection import Projector


def shocked_assets(fund: Fund, shocks: Mapping[str, Shock]) -> dict[str, tuple[float, float]]:
    """For each of the formula's market shocks, whether or not it is among `shocks`."""
    holdings, points = fund.portfolio.holdings, fund.portfolio.model_points
    equity, bonds = holdings.total("equity")[0], float(fund.ladder.market_value.sum())
    in_units = fund.units - float(points.with_units_moved(-1.0).units.sum())
    debt = fund.portfolio.bonds
    lines = fund.portfolio.derivatives
    values = fund.hedges.market_value if fund.hedges else np.zeros(0)
    puts = float(values[lines.kind == "put"].sum()) if lines else 0.0
    exposed = {
        "interest_up": bonds + float(values.sum()),
        "interest_down": bonds + float(values.sum()),
        "equity_type_1": equity * (1 - fund.other_equity_share) + in_units + puts,
        "equity_type_2": equity * fund.other_equity_share,
        "property": holdings.total("property")[0],
        "spread": float(debt.market_value[bears_spread_risk(debt)].sum()),
    }
    start = partial(
        _assets, fund.in_pools, [Shock(), *(shocks.get(name, Shock()) for name in exposed)]
    )
    before, *after = Sampler(fund, Today(), Stream(0, "certain"), start).means(1)[:, 0]
    return {
        name: (amount, float(amount + left - before))
        for (name, amount), left in zip(exposed.items(), after, strict=True)
    }


def _assets(fund: Fund, shocks: list[Shock]) -> Measure:
    projector = Projector(fund, Economy.certain(0.0), fund.plan(0, PolicyShock()), 0)

    def measure(outlook: Outlook, paths: Paths) -> Floats:
        found = (projector.project(outlook, paths, shock=each)["assets"].copy() for each in shocks)
        return np.array(list(found))

    return measure
