"""The projected cash flows and accounts, year by year."""

from dataclasses import dataclass

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.outer_points import Today
from ownfunds.model.alm.projection import Projector
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.esg.economy import Economy
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.streams import Paths, Stream

#: Each line's name for readers, and its field in the kernel's accounts.
LINES = {
    "opening_assets": "opening_assets",
    "opening_reserves": "opening_reserves",
    "opening_ppb": "opening_ppb",
    "opening_capitalisation_reserve": "opening_capitalisation",
    "opening_pre": "opening_pre",
    "opening_units": "opening_units",
    "opening_other_provisions": "opening_provisions",
    "premiums": "premiums",
    "benefits": "benefits",
    "social_levies": "levies",
    "expenses": "expenses",
    "unit_linked_net_flows": "unit_flows",
    "protection_net_flows": "protection_flows",
    "financial_income": "income",
    "of_which_gains_realised": "gains_realised",
    "loadings": "loadings",
    "guaranteed_interest": "interest",
    "allocated_to_ppb": "allocated",
    "released_from_ppb": "released",
    "final_bonus": "final_bonus",
    "other_products_result": "other_result",
    "result_before_tax": "result",
    "tax": "tax",
    "dividend": "dividend",
}


@dataclass(frozen=True)
class Accounts:
    """Each of `LINES` for years 1, 2, 3..., averaged over the paths."""

    mean: dict[str, Floats]
    #: The mean of each flow times its deflator, and of each opening balance times its own.
    discounted: dict[str, Floats]

    @property
    def outgo(self) -> Floats:
        """What is paid to and for policyholders each year. Net inflows count as nothing."""
        others = (self.mean[f"{product}_net_flows"] for product in ("unit_linked", "protection"))
        paid = self.mean["benefits"] + self.mean["expenses"] + self.mean["social_levies"]
        outgo: Floats = paid + sum(np.maximum(flows, 0) for flows in others)
        return outgo


def project_accounts(fund: Fund, source: ScenarioSource, paths: int, stream: Stream) -> Accounts:
    projector = Projector(fund, source, fund.plan(0, PolicyShock()), 0, keep_accounts=True)
    outlook = Today(np.zeros(LANES, np.int64)).outlook(fund, slice(None))
    pairs = min(paths, source.available_paths or paths) // 2
    mean, discounted = np.zeros((2, len(LINES), fund.rules.years))
    for first in range(0, pairs, PAIRS):
        pair = first + np.arange(PAIRS)
        projector.project(outlook, Paths(stream, 0 * pair, np.minimum(pair, pairs - 1)))
        weights, deflator = np.tile(pair < pairs, 2) / (2 * pairs), projector.market.deflator
        for row, (name, field) in enumerate(LINES.items()):
            amounts = projector.accounts[field]
            mean[row] += amounts @ weights
            timing = deflator[:-1] if name.startswith("opening_") else deflator[1:]
            discounted[row] += (amounts * timing) @ weights
    return Accounts(*(dict(zip(LINES, table, strict=True)) for table in (mean, discounted)))


def certain_accounts(fund: Fund, inflation: float) -> Accounts:
    """In the certainty equivalent, where every asset earns the forward rates."""
    return project_accounts(fund, Economy.certain(inflation), 2, Stream(0, "certain"))
