"""Step 2 for euro savings, in one pass over its model points.

A large book's state does not fit in the processor's cache, so each row is read once and all that
happens to it is done then.
"""

from ownfunds.model.alm.own_rules.calling import Asking
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import CACHED, State
from ownfunds.model.alm.year import asking, details, notes, pockets, policies
from ownfunds.model.alm.year.crediting import credit_points
from ownfunds.model.alm.year.decrements import is_ahead
from ownfunds.model.arrays import Floats
from ownfunds.model.compiled import routine
from ownfunds.model.compiling.prefetch import prefetch

#: A point is asked for this many rows before its turn: about a group's worth.
AHEAD = 16


@routine
def move_savings(
    state: State, plan: Plan, date: int, own: Asking, deflators: Floats, owed: bool, traced: bool
) -> None:
    """Those that stay keep their opening reserve, and `credit_policies` sets its growth.

    `deflators` are those of the year's start and of its end. With `owed`, last year's
    `credit_points` is still to do, and shares this pass.
    """
    books, rules, year, work = state.books[0], plan.rules[0], own.accounts, state.work[0]
    policies.open_accounts(books, year, rules)
    if traced:
        notes.clear_exits(own.notes)
    for index in range(len(state.groups)):
        tariff, group = plan.tariffs[date, index], state.groups[index]
        if is_ahead(state.groups, index + 1):
            prefetch(state.groups[index + 1])
        if owed:
            credit_points(state, plan, date - 1, index, deflators[0])
        policies.set_behaviour(group, tariff, books, rules)
        if rules.has_own_rules:
            asking.ask_behaviour(group, tariff, own)
        if tariff.expense_per_policy != rules.expense_per_policy:
            policies.charge_own_expenses(state, tariff, year, rules)
        if traced or tariff.exit_charge > 0:
            policies.split_exits(state, tariff, group, plan, date)
        if traced:
            notes.note_exits(work, tariff, own.notes)
        mixed = _move_group(state, plan, date, index, own, deflators[1])
        policies.apply_charges(group, tariff, work, year)
        if mixed:
            pockets.collect_switches(group, work, year)
        policies.account_for_group(group, tariff, year)


@routine
def _move_group(
    state: State, plan: Plan, date: int, index: int, own: Asking, deflator: Floats
) -> bool:
    """Returns whether any of its points holds units."""
    books, rules, year, work = state.books[0], plan.rules[0], own.accounts, state.work[0]
    tariff, group = plan.tariffs[date, index], state.groups[index]
    detailed, mix = len(state.details) > 0, -1.0
    for row in range(tariff.first, tariff.end):
        if is_ahead(state.points, row + AHEAD) and len(state.points) > 4 * CACHED:
            _fetch_ahead(state, plan, date, row + AHEAD)
        if policies.is_empty(plan, date, row):
            continue
        point, scheduled, held = state.points[row], plan.schedule[date, row], plan.pocket_of[row]
        if held < 0:
            if detailed:
                details.follow_euros(state, row, plan, date, index, year, deflator)
            policies.decrement(point, scheduled, group, books)
        else:
            pocket, terms = state.pockets[held], plan.pockets[date, held]
            if terms.equity_share != mix or asking.has_switch_rules(own):
                mix = terms.equity_share
                pockets.set_switches(work, mix, group, rules)
                asking.ask_switches(work, pocket, point, group, terms, own)
            if detailed:
                details.follow_euros(state, row, plan, date, index, year, deflator)
            pockets.move_pocket(state, row, plan, date, index, year)
            if detailed:
                details.follow_units(state.details[row], pocket, work, deflator)
        if policies.has_inflows(scheduled):
            policies.collect_premiums(point, scheduled, group, books)
    return mix >= 0


@routine
def _fetch_ahead(state: State, plan: Plan, date: int, row: int) -> None:
    if not policies.is_empty(plan, date, row):
        prefetch(state.points[row])
        if plan.pocket_of[row] >= 0:
            prefetch(state.pockets[plan.pocket_of[row]])
        if len(state.details) > 0:
            prefetch(state.details[row])
