"""Followed only on request: the guaranteed part of each euro reserve, and each point's value."""

from ownfunds.model.alm.formulas import levy_on, paid_to_leavers
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import State
from ownfunds.model.alm.year.decrements import expenses_of, rates_of, shares_leaving
from ownfunds.model.arrays import Floats, Record
from ownfunds.model.compiled import LANES, routine


@routine
def follow_euros(
    state: State, row: int, plan: Plan, date: int, index: int, year: Record, deflator: Floats
) -> None:
    """Runs on a point's opening reserve, before it moves. It is in the group `index`."""
    books, rules, work, group = state.books[0], plan.rules[0], state.work[0], state.groups[index]
    point, detail = state.points[row], state.details[row]
    tariff, scheduled = plan.tariffs[date, index], plan.schedule[date, row]
    guarantee, commission = tariff.guaranteed_rate, tariff.commission_rate
    levy = levy_on(guarantee, rules.social_levies)
    costs = tariff.expense_per_policy, rules.expense_rate
    invested, charge = 1.0 - tariff.entry_charge, tariff.exit_charge
    rates, partial, kept = rates_of(scheduled), scheduled.partial, scheduled.kept
    premium, new_reserve = scheduled.premium * (1.0 + scheduled.policy_drift), scheduled.new_reserve
    switching = 1.0 * (plan.pocket_of[row] >= 0)
    for i in range(LANES):
        dying, lapsing, withdrawn = shares_leaving(rates, partial, group, books, i)
        staying = kept * (1.0 - dying - lapsing - withdrawn)
        paid = paid_to_leavers(1.0 - staying - charge * (lapsing + withdrawn), guarantee)
        paid_in = premium * point.policies[i] * kept * (1.0 - dying - lapsing)
        switched = staying * switching * work.to_units[i]
        held, guaranteed = staying - switched, detail.guaranteed[i]
        outgo = paid + paid_to_leavers(switched, guarantee) + held * levy
        year.guaranteed_benefits[i] += guaranteed * outgo
        grown = guaranteed * held * (1.0 + guarantee - levy)
        detail.guaranteed[i] = grown + invested * (paid_in + new_reserve)
        reserve = point.reserve[i] * group.growth[i]
        cost = expenses_of(point.policies[i], reserve, costs, books, i)
        detail.value[i] += deflator[i] * (reserve * (paid + commission) + cost - paid_in)


@routine
def follow_units(detail: Record, pocket: Record, work: Record, deflator: Floats) -> None:
    """Runs just after `move_pocket`."""
    for i in range(LANES):
        detail.guaranteed[i] += pocket.switched[i]
        detail.value[i] += deflator[i] * work.flow[i]


@routine
def follow_levies(detail: Record, point: Record, group: Record, deflator: Floats) -> None:
    """Runs once the rate is credited, and before premiums and switches are invested."""
    for i in range(LANES):
        levy = 1.0 + group.credited_rate[i] - group.growth[i]
        detail.value[i] += deflator[i] * point.reserve[i] * levy


@routine
def pay_out(state: State, year: Record, plan: Plan, date: int, deflator: Floats) -> None:
    """The reserves and the units that are left at the end of the last year."""
    for index in range(len(state.groups)):
        tariff, group = plan.tariffs[date, index], state.groups[index]
        for row in range(tariff.first, tariff.end):
            point, detail = state.points[row], state.details[row]
            for i in range(LANES):
                year.guaranteed_benefits[i] += detail.guaranteed[i]
                detail.value[i] += deflator[i] * point.reserve[i] * group.growth[i]
            if plan.pocket_of[row] >= 0:
                pocket = state.pockets[plan.pocket_of[row]]
                for i in range(LANES):
                    detail.value[i] += deflator[i] * pocket.units[i]
