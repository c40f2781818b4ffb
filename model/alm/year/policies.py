"""What step 2 does to euro reserves: exits, premiums, guaranteed interest and expenses."""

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
from ownfunds.model.compiled import LANES, inline, routine


@routine
def set_behaviour(group: Record, tariff: Record, books: Record, rules: Record) -> None:
    """Open a group's year with its dynamic lapses, and the rate that the fund aims to credit it."""
    spread = tariff.target_spread
    for i in range(LANES):
        gap = group.credited_rate[i] - books.expected_rate[i]
        group.dynamic_lapse[i] = dynamic_lapse_rate(gap, rules)
        group.target_rate[i] = books.expected_rate[i] + spread
        group.staying[i] = group.premiums[i] = 0.0


@inline
def dynamic_lapse_rate(gap: float, rules: Record) -> float:
    """The change in the lapse rate when the credited rate beats the expected one by `gap`."""
    leaving = min(max((rules.beta - gap) * (1.0 / (rules.beta - rules.alpha)), 0.0), 1.0)
    staying = min(max((gap - rules.gamma) * (1.0 / (rules.delta - rules.gamma)), 0.0), 1.0)
    rate: float = rules.most * leaving + rules.least * staying
    return rate


@routine
def settle_policies(books: Record, year: Record) -> None:
    for i in range(LANES):
        books.cash[i] += year.premiums[i] - year.benefits[i] - year.expenses[i]


@inline
def has_inflows(scheduled: Record) -> bool:
    found: bool = scheduled.premium > 0 or scheduled.new_policies > 0
    return found


@inline
def is_empty(plan: Plan, date: int, row: int) -> bool:
    """Whether a point has had no policy since last year, and gets none."""
    now, before = plan.schedule[date, row], plan.schedule[max(date - 1, 0), row]
    return date > 0 and _leaves_none(now) and _leaves_none(before)


@inline
def _leaves_none(scheduled: Record) -> bool:
    found: bool = scheduled.kept == 0 and scheduled.new_reserve == scheduled.new_policies == 0
    return found


@inline
def inflows(scheduled: Record, policies: float) -> tuple[float, float]:
    """The premiums that a point with these policies receives, and the policies that it gains."""
    return scheduled.premium * policies + scheduled.new_reserve, scheduled.new_policies


@routine
def charge_investment_expenses(books: Record, year: Record, rate: float) -> None:
    """They come out of the income. Those on the insurer's own capital are no liability."""
    for i in range(LANES):
        cost = rate * books.expense_factor[i] * max(year.opening_assets[i], 0.0)
        backed = (books.reserves[i] + books.ppb[i] + books.provisions[i]) * year.per_book[i]
        year.investment_cost[i], year.investment_expenses[i] = cost, cost * min(backed, 1.0)


@routine
def open_accounts(books: Record, year: Record, rules: Record) -> None:
    costs = rules.expense_per_policy, rules.expense_rate
    for i in range(LANES):
        cost = expenses_of(books.policies[i], books.reserves[i], costs, books, i)
        year.expenses[i] = cost + year.investment_expenses[i]
        books.policies[i] = 0.0
    for i in range(LANES):
        year.premiums[i] = year.benefits[i] = year.commissions[i] = 0.0
        year.guaranteed_benefits[i] = 0.0
        year.interest[i] = year.contractual_part[i] = year.staying[i] = year.wanted[i] = 0.0


@routine
def charge_own_expenses(state: State, tariff: Record, year: Record, rules: Record) -> None:
    """The difference from the fund's cost per policy, which is already charged."""
    books, costs = state.books[0], (tariff.expense_per_policy - rules.expense_per_policy, 0.0)
    for row in range(tariff.first, tariff.end):
        point = state.points[row]
        for i in range(LANES):
            year.expenses[i] += expenses_of(point.policies[i], 0.0, costs, books, i)


@routine
def split_exits(state: State, tariff: Record, group: Record, plan: Plan, date: int) -> None:
    """The group's opening reserves that leave, by cause."""
    books, work = state.books[0], state.work[0]
    for i in range(LANES):
        work.died[i] = work.lapsed[i] = work.withdrawn[i] = work.matured[i] = 0.0
    for row in range(tariff.first, tariff.end):
        point, scheduled = state.points[row], plan.schedule[date, row]
        rates, partial, ending = rates_of(scheduled), scheduled.partial, 1.0 - scheduled.kept
        for i in range(LANES):
            reserve = point.reserve[i] * group.growth[i]
            dying, lapsing, withdrawn = shares_leaving(rates, partial, group, books, i)
            work.died[i] += reserve * dying
            work.lapsed[i] += reserve * lapsing
            work.withdrawn[i] += reserve * withdrawn
            work.matured[i] += reserve * ending * (1.0 - dying - lapsing - withdrawn)


@routine
def decrement(point: Record, scheduled: Record, group: Record, books: Record) -> None:
    """Partial surrenders (rachats partiels) take savings, and leave the policies in force."""
    rates, partial, shock = rates_of(scheduled), scheduled.partial, scheduled.lapse_shock
    if partial > 0:
        for i in range(LANES):
            point.reserve[i] *= 1.0 - lapse_rate(partial, 0.0, shock, books, i)
    if scheduled.policy_drift != 0:
        drift = 1.0 + scheduled.policy_drift
        for i in range(LANES):
            point.policies[i] *= drift
    for i in range(LANES):
        share = share_staying(rates, group, books, i)
        reserve, policies = point.reserve[i] * group.growth[i] * share, point.policies[i] * share
        point.reserve[i], point.policies[i] = reserve, policies
        group.staying[i] += reserve
        books.policies[i] += policies


@routine
def collect_premiums(point: Record, scheduled: Record, group: Record, books: Record) -> None:
    for i in range(LANES):
        paid_in, joining = inflows(scheduled, point.policies[i])
        group.premiums[i] += paid_in
        books.policies[i] += joining


@routine
def apply_charges(group: Record, tariff: Record, work: Record, year: Record) -> None:
    """Charges on entry and on surrender count as loadings, and commissions as expenses."""
    entry, commission = tariff.entry_charge, tariff.commission_rate
    on_exit = tariff.exit_charge * (1.0 + tariff.guaranteed_rate)
    if entry > 0 or on_exit > 0:
        for i in range(LANES):
            on_premiums = entry * group.premiums[i]
            on_surrenders = on_exit * (work.lapsed[i] + work.withdrawn[i])
            group.premiums[i] -= on_premiums
            year.premiums[i] += on_premiums
            year.benefits[i] -= on_surrenders
            year.loadings[i] += on_premiums + on_surrenders
    if commission > 0:
        for i in range(LANES):
            year.commissions[i] += commission * group.reserve[i]
            year.expenses[i] += commission * group.reserve[i]


@routine
def account_for_group(group: Record, tariff: Record, year: Record) -> None:
    """Leavers get the guarantee, which is net: the loading is credited on top, then charged."""
    guarantee, loading, profit_share = tariff.guaranteed_rate, tariff.loading, tariff.profit_share
    for i in range(LANES):
        opening, staying = group.reserve[i], group.staying[i]
        year.premiums[i] += group.premiums[i]
        year.benefits[i] += paid_to_leavers(opening - staying, guarantee)
        year.loadings[i] += opening * loading
        year.interest[i] += opening * (guarantee + loading)
        year.contractual_part[i] += opening * profit_share
        year.staying[i] += staying
        year.wanted[i] += staying * max(group.target_rate[i] - guarantee, 0.0)
