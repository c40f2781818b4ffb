"""The best estimate's cash flows by line of business."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.schedule import PolicyShock
from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import LANES, PAIRS
from ownfunds.model.esg.conditions import Outlook
from ownfunds.model.esg.scenarios import ScenarioSource
from ownfunds.model.streams import Paths, Stream
from ownfunds.model.valuation.blocks import Measure
from ownfunds.model.valuation.correction import Job
from ownfunds.model.valuation.outer_points import Today
from ownfunds.model.valuation.projection import Projector

LINES_OF_BUSINESS = ("with_profit", "unit_linked", "other_life")
PATHS = 8192


@dataclass(frozen=True)
class LineFlows:
    """At the end of years 1, 2, 3... Each is a mean weighted by the deflators, so that today's
    curve discounts it to its value. Benefits include social levies.
    """

    benefits: Floats
    expenses: Floats
    premiums: Floats
    discounts: Floats

    def value(self, flows: Floats) -> float:
        return float(self.discounts @ flows)

    def scale_for(self, best_estimate: float) -> float:
        """The factor on the benefits with which the flows are worth `best_estimate`."""
        benefits = self.value(self.benefits)
        wanted = best_estimate - self.value(self.expenses - self.premiums)
        return wanted / benefits if benefits else 1.0


@dataclass(frozen=True)
class Lines:
    flows: dict[str, LineFlows]
    #: The share of the unit-linked best estimate that is on contracts with a guarantee.
    guaranteed_units: float


def project_lines(fund: Fund, source: ScenarioSource, paths: int, stream: Stream) -> Lines:
    job = Job(fund, source, Today(), stream, partial(_flows, source=source))
    means, years = job.means(paths // 2, 2 * PAIRS)[0][:, 0], fund.rules.years
    (guaranteed, units), deflators = means[:2], means[2 : 2 + years]
    tables = means[2 + years :].reshape(len(LINES_OF_BUSINESS), 3, years) / deflators
    discounts = fund.curve.discount(np.arange(1, years + 1))
    flows = {
        line: LineFlows(table[0], table[1], table[2], discounts)
        for line, table in zip(LINES_OF_BUSINESS, np.maximum(tables, 0.0), strict=True)
    }
    return Lines(flows, float(guaranteed / units) if units else 0.0)


def share_risk_margin(risk_margin: float, best_estimates: Mapping[str, float]) -> dict[str, float]:
    """In proportion to the size of each line's best estimate."""
    total = sum(map(abs, best_estimates.values())) or 1.0
    return {line: risk_margin * abs(value) / total for line, value in best_estimates.items()}


def _flows(fund: Fund, source: ScenarioSource) -> Measure:
    """The value of units with a guarantee and of all; the deflators; the flows, deflated."""
    plan = fund.plan(0, PolicyShock())
    projector, terms = Projector(fund, source, plan, 0, keep_accounts=True), plan.contracts.terms[0]
    units, accounts = terms["holds_units"] > 0, projector.accounts
    traits = ("pays_on_death", "pays_at_term", "buys_annuity", "pays_withdrawals")
    guaranteed = units & np.any([terms[trait] for trait in traits], axis=0)

    def measure(outlook: Outlook, paths: Paths) -> Floats:
        projector.project(outlook, paths)
        state, deflators = projector.state, projector.market.deflator[1:]
        flows = [
            accounts["benefits"] + accounts["levies"],
            accounts["expenses"],
            accounts["premiums"],
        ]
        for line in ("unit", "protection"):
            net, costs, paid_in = (
                accounts[f"{line}_{x}"] for x in ("flows", "expenses", "premiums")
            )
            flows += [net - costs + paid_in, costs, paid_in]
        worth = (
            state.contracts["value"][guaranteed].sum(axis=0),
            (accounts["unit_flows"] * deflators).sum(axis=0),
        )
        return np.vstack([*worth, deflators, (np.array(flows) * deflators).reshape(-1, LANES)])

    return measure
