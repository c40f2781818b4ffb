"""Step 2 for the units that euro contracts hold (multisupport), and the switches between the two.

The units leave with their policy. For the euro fund a switch is an exit or a premium, free of
charge; for the units it is the opposite flow.
"""

from ownfunds.model.alm.formulas import paid_to_leavers
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import State
from ownfunds.model.alm.year.decrements import (
    expenses_of,
    lapse_rate,
    rates_of,
    share_staying,
    shares_leaving,
)
from ownfunds.model.arrays import Record
from ownfunds.model.compiled import LANES, routine
from ownfunds.model.esg.scenarios import Scenarios


@routine
def open_pockets(work: Record, year: Record, market: Scenarios, t: int) -> None:
    before, after, price = market.equity[t], market.equity[t + 1], market.prices[t, 1]
    for i in range(LANES):
        work.equity_return[i] = after[i] / before[i] - 1.0
        work.cash_return[i] = 1.0 / price[i] - 1.0
        work.opening_units[i] = 0.0
    for i in range(LANES):
        year.switched_to_units[i] = year.switched_to_euros[i] = 0.0


@routine
def set_switches(work: Record, equity_share: float, group: Record, rules: Record) -> None:
    """The return on units with that mix of equity and cash, and the year's rates of switching."""
    to_units, on_gap = rules.to_units, rules.on_rate_gap
    to_euros, on_loss = rules.to_euros, rules.on_unit_loss
    for i in range(LANES):
        earned = equity_share * work.equity_return[i] + (1.0 - equity_share) * work.cash_return[i]
        work.unit_return[i] = earned
        work.to_units[i] = min(max(to_units + on_gap * group.dynamic_lapse[i], 0.0), 1.0)
        work.to_euros[i] = min(to_euros + on_loss * max(-earned, 0.0), 1.0)


@routine
def move_pocket(state: State, row: int, plan: Plan, date: int, index: int, year: Record) -> None:
    """The euros and the units of one model point, which is in the group `index`.

    It leaves `work.flow` with what the units cost. That omits switches, which stay within the
    contract. The cost per policy is the euro fund's.
    """
    books, work, group = state.books[0], state.work[0], state.groups[index]
    point, pocket = state.points[row], state.pockets[plan.pocket_of[row]]
    tariff, scheduled = plan.tariffs[date, index], plan.schedule[date, row]
    terms = plan.pockets[date, plan.pocket_of[row]]
    rates, partial, shock = rates_of(scheduled), scheduled.partial, scheduled.lapse_shock
    after_fee, guarantee = 1.0 - terms.fee, tariff.guaranteed_rate
    costs, commission = (0.0, plan.rules[0].expense_rate), tariff.commission_rate
    policy_drift, unit_drift = 1.0 + scheduled.policy_drift, 1.0 + terms.drift
    charge, premium = tariff.exit_charge, terms.premium
    if charge > 0:
        for i in range(LANES):
            _, lapsing, withdrawn = shares_leaving(rates, partial, group, books, i)
            units = pocket.units[i] * (1.0 + work.unit_return[i]) * after_fee
            work.charged[i] = charge * (lapsing + withdrawn) * units
    for i in range(LANES):
        in_force = share_staying(rates, group, books, i)
        staying = in_force * (1.0 - lapse_rate(partial, 0.0, shock, books, i))
        policies = point.policies[i] * in_force * policy_drift
        euros = point.reserve[i] * group.growth[i] * staying
        opening = pocket.units[i]
        grown = opening + opening * work.unit_return[i]
        units = grown * after_fee * staying * unit_drift
        leaving, switched = euros * work.to_units[i], units * work.to_euros[i]
        bought = paid_to_leavers(leaving, guarantee)
        cost = expenses_of(0.0, opening, costs, books, i) + commission * opening
        flow, closing = cost + (grown * after_fee - units), units - switched + bought
        point.reserve[i], point.policies[i] = euros - leaving, policies
        pocket.units[i], pocket.switched[i], work.flow[i] = closing, switched, flow
        group.staying[i] += euros - leaving
        books.policies[i] += policies
        books.units[i] += closing
        work.opening_units[i] += opening
        year.units_grown[i] += grown
        year.unit_expenses[i] += cost
        year.unit_flows[i] += flow
        year.switched_to_units[i] += bought
        work.switched[i] += switched
    if charge > 0:
        for i in range(LANES):
            work.flow[i] -= work.charged[i]
            year.unit_flows[i] -= work.charged[i]
    if premium > 0:
        invested = 1.0 - tariff.entry_charge
        for i in range(LANES):
            paid_in = premium * point.policies[i]
            pocket.units[i] += invested * paid_in
            books.units[i] += invested * paid_in
            work.flow[i] -= paid_in
            year.unit_flows[i] -= paid_in
            year.unit_premiums[i] += paid_in


@routine
def close_pockets(state: State, year: Record, market: Scenarios, t: int, last: bool) -> None:
    """Runs before any other units move. In the last year the units are paid out."""
    books, work, paid = state.books[0], state.work[0], 1.0 * last
    opening, closing = market.deflator[t], market.deflator[t + 1]
    for i in range(LANES):
        year.unit_gain[i] = closing[i] * year.units_grown[i] - opening[i] * work.opening_units[i]
    for i in range(LANES):
        switched = year.switched_to_euros[i] - year.switched_to_units[i]
        year.unit_flows[i] += switched + paid * books.units[i]
        year.unit_premiums[i] += year.switched_to_units[i]
        books.units[i] *= 1.0 - paid


@routine
def collect_switches(group: Record, work: Record, year: Record) -> None:
    """What a group's units have sent to its euros. Runs after the charge on its premiums."""
    for i in range(LANES):
        group.premiums[i] += work.switched[i]
        year.switched_to_euros[i] += work.switched[i]
        work.switched[i] = 0.0


@routine
def invest_switches(point: Record, pocket: Record, group: Record) -> None:
    """Like a premium, a switch earns nothing in its year."""
    for i in range(LANES):
        point.reserve[i] += pocket.switched[i] / group.growth[i]
