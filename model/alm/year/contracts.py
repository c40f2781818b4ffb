"""Step 2 for the other products: unit-linked savings and its guarantees, term cover, annuities.

What they earn or cost goes to the result. Term cover and annuities also enter the legal account
of profit sharing; units do not (Code des assurances, article A132-10).
"""

from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import State
from ownfunds.model.alm.year.decrements import expenses_of, is_ahead, terms_in
from ownfunds.model.alm.year.protection import move_protection
from ownfunds.model.alm.year.units import move_units
from ownfunds.model.arrays import Floats, Record
from ownfunds.model.compiled import LANES, routine
from ownfunds.model.compiling.prefetch import prefetch
from ownfunds.model.esg.scenarios import Scenarios


@routine
def open_contracts(books: Record, year: Record) -> None:
    """Before any units move, those of euro contracts included."""
    for i in range(LANES):
        year.unit_flows[i] = year.protection_flows[i] = year.unit_gain[i] = 0.0
        year.units_grown[i] = year.annuity_bonuses_paid[i] = 0.0
    for i in range(LANES):
        year.unit_expenses[i] = year.unit_premiums[i] = 0.0
        year.protection_expenses[i] = year.protection_premiums[i] = 0.0
    for i in range(LANES):
        year.protection_balance[i] = books.provisions[i]
        year.other_result[i] = books.provisions[i] + year.early_unit_charges[i]
        year.protection_interest[i] = year.cover_premiums[i] = 0.0
        books.units[i] = books.provisions[i] = 0.0


@routine
def move_contracts(
    state: State, year: Record, plan: Plan, market: Scenarios, t: int, date: int
) -> None:
    books, rules, deflator = state.books[0], plan.rules[0], market.deflator[t + 1]
    for row in range(len(state.contracts)):
        if date >= plan.contracts.ends[row]:
            continue
        contract, terms = state.contracts[row], terms_in(plan, date, row)
        if is_ahead(state.contracts, row + 1):
            prefetch(state.contracts[row + 1])
        if terms.holds_units:
            _charge_expenses(contract, terms, books, rules, year.unit_expenses)
            move_units(contract, row, books, year, plan, market, t, date)
        else:
            _charge_expenses(contract, terms, books, rules, year.protection_expenses)
            move_protection(contract, row, books, year, plan, market.prices[t, 1], date)
        for i in range(LANES):
            contract.value[i] += deflator[i] * contract.flow[i]
    for i in range(LANES):
        # Whatever the policies cost beyond the fall in their units comes from the general assets.
        earned = year.units_grown[i] - books.units[i] - year.unit_flows[i]
        earned -= year.protection_flows[i]
        books.cash[i] += earned
        year.other_result[i] += earned - books.provisions[i]
    sharing = 1.0 * rules.protection_shares
    for i in range(LANES):
        cost = year.protection_flows[i] + books.provisions[i] - year.protection_interest[i]
        year.protection_balance[i] = sharing * (year.protection_balance[i] - cost)
        year.protection_interest[i] *= sharing
        year.cover_premiums[i] *= sharing


@routine
def _charge_expenses(
    contract: Record, terms: Record, books: Record, rules: Record, spent: Floats
) -> None:
    costs, commission = (terms.expense_per_policy, rules.expense_rate), terms.commission_rate
    for i in range(LANES):
        held = contract.provision[i] + contract.account[i] * contract.policies[i]
        served = contract.policies[i] + contract.survivors[i]
        cost = expenses_of(served, held, costs, books, i) + commission * held
        contract.flow[i] = cost
        spent[i] += cost
