"""The projected cash flows and accounts, year by year."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ownfunds.model.alm.figures import FIGURES
from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.esg.conditions import Outlook
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.blocks import Measure, Sampler
from ownfunds.model.valuation.outer_points import Today
from ownfunds.model.valuation.projection import Projector

#: The names of `FIGURES` that are lines of the accounts.
LINES = tuple(name for name in FIGURES if name != "year")
#: The lines that `cashflows` starts with. Spreadsheets rely on their places.
FIRST_LINES = (
    *("opening_assets", "opening_reserves", "opening_ppb", "opening_capitalisation_reserve"),
    *("opening_pre", "opening_units", "opening_other_provisions", "premiums", "benefits"),
    *("social_levies", "expenses", "unit_linked_net_flows", "protection_net_flows"),
    *("financial_income", "of_which_gains_realised", "loadings", "guaranteed_interest"),
    *("allocated_to_ppb", "released_from_ppb", "final_bonus", "other_products_result"),
    *("result_before_tax", "tax", "dividend"),
)


@dataclass(frozen=True)
class Accounts:
    """Each of `LINES` for years 1, 2, 3..., averaged over the paths."""

    mean: dict[str, Floats]
    #: The mean of each flow times its deflator, and of each opening balance times its own. Rates
    #: and counts are not discounted.
    discounted: dict[str, Floats]

    @property
    def outgo(self) -> Floats:
        """What is paid to and for policyholders each year. Net inflows count as nothing."""
        others = (self.mean[f"{product}_net_flows"] for product in ("unit_linked", "protection"))
        paid = self.mean["benefits"] + self.mean["expenses"] + self.mean["social_levies"]
        outgo: Floats = paid + sum(np.maximum(flows, 0) for flows in others)
        return outgo


def project_accounts(fund: Fund, source: ScenarioSource, paths: int, stream: Stream) -> Accounts:
    """Never pooled: a correction's noise could make a small line negative."""
    pairs = min(paths, source.available_paths or paths) // 2
    means = Sampler(fund, Today(), stream, partial(_lines, fund, source)).means(pairs, PAIRS)
    tables = means.reshape(2, len(LINES), fund.rules.years)
    mean, discounted = (
        dict.fromkeys(FIRST_LINES, table[0]) | dict(zip(LINES, table, strict=True))
        for table in tables
    )
    return Accounts(mean, discounted)


def _lines(fund: Fund, source: ScenarioSource) -> Measure:
    """Each line in each year; then the same, discounted."""
    projector = Projector(fund, source, fund.plan(0, PolicyShock()), 0, traced=True)

    def measure(outlook: Outlook, paths: Paths) -> Floats:
        projector.project(outlook, paths)
        table, deflator = (
            np.empty((2, len(LINES), fund.rules.years, LANES)),
            projector.market.deflator,
        )
        for name, plain, discounted in zip(LINES, *table, strict=True):
            plain[:] = read_figure(projector, name)
            dated = deflator[:-1] if name.startswith("opening_") else deflator[1:]
            np.multiply(plain, dated if FIGURES[name].amount else 1.0, out=discounted)
        return table

    return measure


def read_figure(projector: Projector, name: str) -> Floats:
    """One of `FIGURES` from a traced projection, as (years, LANES)."""
    figure = FIGURES[name]
    values: Floats = getattr(projector, figure.record)[figure.field]
    return values if figure.row is None else values[:, figure.row]


def certain_accounts(fund: Fund, inflation: float) -> Accounts:
    """In the certainty equivalent, where every asset earns the forward rates."""
    return project_accounts(fund, Economy.certain(inflation), 2, Stream(0, "certain"))
