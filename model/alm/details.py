"""Followed only on request: the guaranteed part of each euro reserve, and each point's value."""

from ownfunds.model.alm.crediting import levy_on
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.policies import rates_of, share_staying
from ownfunds.model.alm.state import State
from ownfunds.model.arrays import Floats, Record
from ownfunds.model.compiled import LANES, step


@step
def follow_exits(state: State, year: Record, plan: Plan, date: int, deflator: Floats) -> None:
    """Runs before `move_policies`, on the opening reserves."""
    books, rules = state.books[0], plan.rules[0]
    per_policy, per_reserve = rules.expense_per_policy, rules.expense_rate
    for i in range(LANES):
        year.guaranteed_benefits[i] = 0.0
    for index in range(len(plan.tariffs)):
        tariff, group = plan.tariffs[index], state.groups[index]
        paid = 1.0 + tariff.guaranteed_rate
        for row in range(tariff.first, tariff.end):
            point, detail, known = state.points[row], state.details[row], plan.schedule[date, row]
            rates, premium = rates_of(known), known.premium
            for i in range(LANES):
                share = share_staying(rates, group, books, i)
                year.guaranteed_benefits[i] += detail.guaranteed[i] * (1.0 - share) * paid
                paid_in = premium * point.policies[i] * share
                detail.guaranteed[i] *= share
                detail.paid_in[i] = paid_in
                cost = per_policy * books.price_index[i] * point.policies[i]
                reserve = point.reserve[i] * group.growth[i]
                cost = books.expense_factor[i] * (cost + per_reserve * reserve)
                flow = reserve * (1.0 - share) * paid + cost - paid_in
                detail.value[i] += deflator[i] * flow


@step
def follow_credits(state: State, year: Record, plan: Plan, date: int, deflator: Floats) -> None:
    """Runs after `credit_policies`. In the last year the reserves are paid out."""
    rules = plan.rules[0]
    last = 1.0 if date + 1 == rules.years else 0.0
    for index in range(len(plan.tariffs)):
        tariff, group = plan.tariffs[index], state.groups[index]
        levy = levy_on(tariff.guaranteed_rate, rules.social_levies)
        growth = 1.0 + tariff.guaranteed_rate - levy
        for row in range(tariff.first, tariff.end):
            point, detail = state.points[row], state.details[row]
            new_reserve = plan.schedule[date, row].new_reserve
            for i in range(LANES):
                paid_in = detail.paid_in[i] + new_reserve
                guaranteed = detail.guaranteed[i] * growth + paid_in
                year.guaranteed_benefits[i] += detail.guaranteed[i] * levy + last * guaranteed
                detail.guaranteed[i] = guaranteed
                staying = point.reserve[i] - paid_in / group.growth[i]
                levies = staying * (1.0 + group.credited_rate[i] - group.growth[i])
                detail.value[i] += deflator[i] * (
                    levies + last * point.reserve[i] * group.growth[i]
                )
