"""The end of step 4: interest, bonuses and premiums reach the reserves."""

from ownfunds.model.alm.formulas import levy_on
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import TINY, State
from ownfunds.model.alm.year.decrements import is_ahead
from ownfunds.model.alm.year.details import follow_levies
from ownfunds.model.alm.year.pockets import invest_switches
from ownfunds.model.alm.year.policies import has_inflows, inflows, is_empty
from ownfunds.model.arrays import Floats, Record
from ownfunds.model.compiled import LANES, routine
from ownfunds.model.compiling.prefetch import prefetch


@routine
def credit_policies(state: State, year: Record, plan: Plan, date: int) -> None:
    """Spread what the PPB releases, and take the social levies from the interest.

    Every policy closes the same share of the gap between its guarantee and the target. Anything
    beyond the target goes to all alike, or is paid out at once if no policy is left.
    """
    books, rules = state.books[0], plan.rules[0]
    for i in range(LANES):
        towards_target = min(year.released[i], year.wanted[i])
        year.target_reached[i] = towards_target / max(year.wanted[i], TINY)
        extra = year.released[i] - towards_target
        paid_out = 0.0 if year.staying[i] > TINY else extra
        year.extra_rate[i] = (extra - paid_out) / max(year.staying[i], TINY)
        year.benefits[i] += paid_out
        books.cash[i] -= paid_out
        year.levies[i] = books.reserves[i] = books.credited_rate[i] = 0.0
    for index in range(len(state.groups)):
        tariff, group = plan.tariffs[date, index], state.groups[index]
        if is_ahead(state.groups, index + 1):
            prefetch(state.groups[index + 1])
        _set_credited_rate(group, tariff.guaranteed_rate, books, year, rules)
    for i in range(LANES):
        books.cash[i] -= year.levies[i]
        books.credited_rate[i] /= max(year.staying[i], TINY)


@routine
def credit_points(state: State, plan: Plan, date: int, index: int, deflator: Floats) -> None:
    """Bring one group's model points into line with it, once `credit_policies` has run."""
    tariff, group = plan.tariffs[date, index], state.groups[index]
    for row in range(tariff.first, tariff.end):
        scheduled, held = plan.schedule[date, row], plan.pocket_of[row]
        if held < 0 and not has_inflows(scheduled) and len(state.details) == 0:
            continue
        if is_empty(plan, date, row):
            continue
        point = state.points[row]
        if len(state.details) > 0:
            follow_levies(state.details[row], point, group, deflator)
        if held >= 0:
            invest_switches(point, state.pockets[held], group)
        if has_inflows(scheduled):
            _invest_premiums(point, scheduled, group, 1.0 - tariff.entry_charge)


@routine
def _set_credited_rate(
    group: Record, guarantee: float, books: Record, year: Record, rules: Record
) -> None:
    social_levies = rules.social_levies
    for i in range(LANES):
        gap = max(group.target_rate[i] - guarantee, 0.0)
        rate = guarantee + year.target_reached[i] * gap + year.extra_rate[i]
        levy = levy_on(rate, social_levies)
        group.credited_rate[i] = rate
        group.growth[i] = 1.0 + rate - levy
        group.reserve[i] = group.staying[i] * group.growth[i] + group.premiums[i]
        year.levies[i] += group.staying[i] * levy
        books.reserves[i] += group.reserve[i]
        books.credited_rate[i] += group.staying[i] * rate


@routine
def _invest_premiums(point: Record, scheduled: Record, group: Record, invested: float) -> None:
    for i in range(LANES):
        paid_in, joining = inflows(scheduled, point.policies[i])
        point.reserve[i] += invested * paid_in / group.growth[i]
        point.policies[i] += joining
