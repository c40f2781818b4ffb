"""The fund's state at the end of real-world paths, as regressors."""

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.outer_points import OuterPoints
from ownfunds.model.alm.projection import Projector
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.esg.conditions import Outlook
from ownfunds.model.esg.economy import Economy
from ownfunds.model.parallel import ordered_map
from ownfunds.model.streams import Paths, Stream

#: Blocks that one thread takes at a time.
BLOCKS = 8
MARKET = (
    "short_rate",
    "long_rate",
    "equity_volatility",
    "rate_volatility",
    "lapses",
    "mortality",
    "expenses",
)


def describe_state(fund: Fund, inflation: float, points: OuterPoints) -> dict[str, Floats]:
    """By name, one value for each point.

    `certain_nav`, own funds if the forward rates came true from then on, sums the state up in one
    figure for the cost of one path. `discount` is not a regressor: see `Trajectories`.
    """
    count, horizon = len(points.ids), points.horizon
    plan, source = fund.plan(horizon, PolicyShock()), Economy.certain(inflation)
    paths = Paths(Stream(0, "certain"), np.zeros(PAIRS, np.int64), np.arange(PAIRS))

    def describe(first: int) -> list[dict[str, Floats]]:
        projector, blocks = Projector(fund, source, plan, horizon), []
        for start in range(first, min(first + BLOCKS * LANES, count), LANES):
            size = min(LANES, count - start)
            outlook, lanes = (
                points.outlook(fund, slice(start, start + size)),
                np.arange(LANES) % size,
            )
            outlook = outlook.take(lanes)
            figures = _market(fund, outlook) | _books(projector, outlook)
            figures["certain_nav"] = projector.project(outlook, paths)["nav"]
            blocks.append({name: values[:size].copy() for name, values in figures.items()})
        return blocks

    blocks = [b for part in ordered_map(describe, range(0, count, BLOCKS * LANES)) for b in part]
    return {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}


def _market(fund: Fund, outlook: Outlook) -> dict[str, Floats]:
    start, term = outlook.start, min(10, len(outlook.start.log_discounts) - 1)
    earlier = sum((year.log_discounts[1] for year in outlook.years[:-1]), np.zeros(LANES))
    return {
        "discount": fund.curve.discount(1) * np.exp(earlier),
        "short_rate": -start.log_discounts[1],
        "long_rate": -start.log_discounts[term] / term,
        **{name: getattr(start, name) for name in MARKET[2:]},
    }


def _books(projector: Projector, outlook: Outlook) -> dict[str, Floats]:
    carried = projector.reach_horizon(outlook)
    books = projector.state.books[0]
    indices = books["equity"] + books["property"]
    figures = {
        "results_carried": carried,
        "assets": books["cash"] + indices + books["bonds"],
        "gains_on_indices": indices - books["equity_book"] - books["property_book"],
        "gains_on_bonds": books["bonds"] - books["bonds_book"],
        "bond_coupons": projector.state.ladder["coupon"][:, len(outlook.years) + 1 :].sum(
            axis=(0, 1)
        ),
        **{name: books[name] for name in ("reserves", "units", "ppb", "capitalisation")},
        **{name: books[name] for name in ("expected_rate", "credited_rate")},
    }
    return {name: values.copy() for name, values in figures.items()}
