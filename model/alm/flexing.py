"""Flexing: pools of euro savings as a table of flows, to exchange with another model.

The table is a projection with no profit sharing and no dynamic lapse. Only its ratios are kept: the
share of the reserve that dies, lapses or matures in each year. On a path they apply to the pool's
actual reserve, bonuses included, and dynamic lapses come on top. Partial surrenders are lapses.
"""

from dataclasses import dataclass, replace

import numpy as np

from ownfunds.model.alm.formulas import paid_to_leavers
from ownfunds.model.alm.fund import Fund
from ownfunds.model.alm.pooling.means import ratio
from ownfunds.model.alm.pooling.savings import Rows, pool_savings, run_off
from ownfunds.model.alm.schedule import SCHEDULE
from ownfunds.model.alm.tariffs import plain_tariffs
from ownfunds.model.arrays import Floats

TERMS = ("guaranteed_rate", "loading", "profit_share")


@dataclass(frozen=True)
class PoolFlows:
    """Of policies that share a tariff (poches). Flows are (years, pools)."""

    #: (pools, `TERMS`)
    terms: Floats
    #: At the start of each year.
    reserve: Floats
    policies: Floats
    #: Paid at the year's end, with the year's guaranteed interest.
    deaths: Floats
    lapses: Floats
    maturities: Floats
    premiums: Floats


def flows_by_tariff(fund: Fund) -> PoolFlows:
    """The table of a fund whose euro savings hold no units."""
    rows = fund.book.today
    pools = pool_savings(rows, rows.group_of, fund.rules, None)
    held = run_off(Rows.of(pools, pools.group_of), fund.rules, None)[0]
    death, lapse, partial, kept = (pools.schedule[x] for x in ("death", "lapse", "partial", "kept"))
    due = paid_to_leavers(held.reserves, pools.tariffs["guaranteed_rate"])
    living = due * (1 - death) * (1 - lapse) * (1 - partial)
    payers = held.policies * (1 - death) * (1 - lapse) * kept * (1 + pools.schedule["policy_drift"])
    return PoolFlows(
        np.column_stack([pools.tariffs[name][0] for name in TERMS]),
        held.reserves,
        held.policies,
        due * death,
        np.maximum(due * (1 - death) - living, 0.0),  # below zero only by rounding
        living * (1 - kept),
        pools.schedule["premium"] * payers,
    )


def flexed(fund: Fund, flows: PoolFlows) -> Fund:
    """With one point for each pool, which repeats its flows, in place of the euro model points."""
    tariffs, rows = plain_tariffs(flows.terms, fund.rules, fund.last_credited_rate), fund.book.today
    due = paid_to_leavers(flows.reserve, tariffs["guaranteed_rate"])
    table = np.zeros(due.shape, SCHEDULE)
    table["death"], table["lapse_shock"] = ratio(flows.deaths, due), 1.0
    table["lapse"] = ratio(flows.lapses, due - flows.deaths)
    living = due - flows.deaths - flows.lapses
    table["kept"] = np.clip(1 - ratio(flows.maturities, living, 1.0), 0, 1)
    staying = flows.policies * (1 - table["death"]) * (1 - table["lapse"]) * table["kept"]
    table["policy_drift"][:-1] = ratio(flows.policies[1:], staying[:-1], 1.0) - 1
    table["premium"] = ratio(flows.premiums, staying * (1 + table["policy_drift"]))
    nobody = np.zeros(len(flows.terms))
    pools = replace(
        rows,
        tariffs=tariffs,
        schedule=table,
        mass_lapse=rows.mass_lapse._replace(reserves=nobody, policies=nobody),
        opening=rows.opening._replace(reserves=flows.reserve[0], policies=flows.policies[0]),
    )
    return fund.standing_on(pools)
