"""The fund's state at the end of real-world paths, as regressors."""

from functools import partial

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.alm.shock import Shock
from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES
from ownfunds.model.esg.conditions import Outlook
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.blocks import Measure, Sampler
from ownfunds.model.valuation.outer_points import OuterPoints
from ownfunds.model.valuation.projection import NO_SHOCK, Projector

MARKET = (
    "short_rate",
    "long_rate",
    "equity_volatility",
    "rate_volatility",
    "lapses",
    "mortality",
    "expenses",
)
BOOKS = (
    *("results_carried", "assets", "gains_on_indices", "gains_on_bonds", "bond_coupons"),
    *("reserves", "units", "ppb", "capitalisation", "expected_rate", "credited_rate"),
    *("policies", "pre", "legal_debit", "equity", "property", "gains_on_equity", "impairments"),
    "mass_lapse",
)
#: What these take off the certain surplus says much of what the formula's shocks will cost.
PROBES = {
    "certain_rise": Shock(curve=lambda logs: logs - 0.015 * np.arange(len(logs))[:, None]),
    "certain_fall": Shock(curve=lambda logs: logs + 0.015 * np.arange(len(logs))[:, None]),
    "certain_crash": Shock(equity=-0.4),
    "certain_run": Shock(policies=PolicyShock(mass_lapse=0.4)),
    "certain_loyalty": Shock(policies=PolicyShock(lapses=0.5)),
}
CERTAIN = ("certain_assets", "certain_nav", "certain_surplus", *PROBES)


def describe_state(fund: Fund, inflation: float, points: OuterPoints) -> dict[str, Floats]:
    """By name, one value for each point.

    `CERTAIN`, the values if the forward rates came true from then on, sum the state up for the
    cost of a few paths. `discount` is not a regressor: see `Trajectories`. Regressors need no
    correction, so a pooled fund's are those of its pools.
    """
    start = partial(_state, fund.in_pools, Economy.certain(inflation), points.horizon)
    figures = Sampler(fund, points, Stream(0, "certain"), start).means(1)
    return dict(zip(("discount", *MARKET, *BOOKS, "tax_value", *CERTAIN), figures, strict=True))


def _state(fund: Fund, source: Economy, horizon: int) -> Measure:
    plan = fund.plan(horizon, PolicyShock())
    projector = Projector(fund, source, plan, horizon)
    probes = [(fund.plan(horizon, shock.policies), shock) for shock in PROBES.values()]

    def measure(outlook: Outlook, paths: Paths) -> Floats:
        projector.plan = plan
        figures = np.array([*_market(fund, outlook), *_books(projector, outlook)])
        branch = projector.branching(outlook, paths, None)
        totals, reached = branch(plan, NO_SHOCK, None), projector.reached
        surplus = totals["assets"] - totals["best_estimate"] + reached["results"]
        probed = (branch(*probe, None) for probe in probes)
        before = totals["assets"] - totals["best_estimate"]
        losses = [before - after["assets"] + after["best_estimate"] for after in probed]
        certain = totals["assets"], totals["nav"], surplus
        return np.vstack([figures, reached["tax_value"], *certain, *losses])

    return measure


def _market(fund: Fund, outlook: Outlook) -> list[Floats]:
    """The discount factor, then `MARKET`."""
    start, term = outlook.start, min(10, len(outlook.start.log_discounts) - 1)
    earlier = sum((year.log_discounts[1] for year in outlook.years[:-1]), np.zeros(LANES))
    return [
        fund.curve.discount(1) * np.exp(earlier),
        -start.log_discounts[1],
        -start.log_discounts[term] / term,
        *(getattr(start, name) for name in MARKET[2:]),
    ]


def _books(projector: Projector, outlook: Outlook) -> list[Floats]:
    carried = projector.reach_horizon(outlook)
    books = projector.state.books[0]
    indices = books["equity"] + books["property"]
    coupons = projector.state.ladder["coupon"][:, len(outlook.years) + 1 :]
    derived = {
        "results_carried": carried,
        "assets": books["cash"] + indices + books["bonds"],
        "gains_on_indices": indices - books["equity_book"] - books["property_book"],
        "gains_on_equity": books["equity"] - books["equity_book"],
        "gains_on_bonds": books["bonds"] - books["bonds_book"],
        "impairments": books["equity_pdd"] + books["property_pdd"],
        "bond_coupons": coupons.sum(axis=(0, 1)),
        "mass_lapse": outlook.years[-1].mass_lapse,  # those who leave as the run-off starts
    }
    return [derived[name] if name in derived else books[name] for name in BOOKS]
