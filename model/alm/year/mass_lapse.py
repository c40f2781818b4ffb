"""Before the first year of a run-off: the policies that a mass lapse takes leave at once.

The event is instantaneous (Delegated Regulation 2015/35, article 142(6)). They are paid their
reserve or their units with no interest, less any exit charge, and bear none of the year's expenses.
A shock's shares are in the plan, and a real-world year's in each path's books.
"""

from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import State
from ownfunds.model.alm.year.assets.rebalancing import raise_cash
from ownfunds.model.alm.year.decrements import terms_in
from ownfunds.model.arrays import Floats, Record
from ownfunds.model.compiled import LANES, inline, routine


@routine
def any_leaving(books: Record) -> bool:
    """Whether the real-world year has ended in a mass lapse on any path."""
    count = 0
    for i in range(LANES):
        count += books.mass_lapse[i] > 0
    return count > 0


@inline
def _planned(shares: Floats, row: int, plan: Plan, date: int) -> float:
    share: float = shares[row] * (date == plan.mass_lapse.date)
    return share


@inline
def _either(planned: float, drawn: float) -> float:
    return planned + (1.0 - planned) * drawn


@routine
def lapse_at_once(state: State, year: Record, plan: Plan, totals: Record, date: int) -> None:
    books = state.books[0]
    _pay_savings(state, year, plan, totals, date)
    raise_cash(state, year, plan, year.mass_lapse, date)
    for i in range(LANES):
        books.cash[i] -= year.mass_lapse[i]
    _pay_contracts(state, year, plan, totals, date)
    _pay_pockets(state, year, plan, totals, date)
    for i in range(LANES):
        books.cash[i] += year.early_unit_charges[i]
        totals.best_estimate[i] += year.mass_lapse[i]


@routine
def _pay_savings(state: State, year: Record, plan: Plan, totals: Record, date: int) -> None:
    books = state.books[0]
    for index in range(len(state.groups)):
        tariff, group = plan.tariffs[date, index], state.groups[index]
        for row in range(tariff.first, tariff.end):
            point, planned = state.points[row], _planned(plan.mass_lapse.reserves, row, plan, date)
            of_policies = _planned(plan.mass_lapse.policies, row, plan, date)
            if len(state.details) > 0:
                detail = state.details[row]
                for i in range(LANES):
                    share = _either(planned, books.mass_lapse[i])
                    charged = share * tariff.exit_charge
                    detail.value[i] += (share - charged) * point.reserve[i] * group.growth[i]
                    totals.guaranteed[i] += (share - charged) * detail.guaranteed[i]
                    detail.guaranteed[i] *= 1.0 - share
            for i in range(LANES):
                share = _either(planned, books.mass_lapse[i])
                charged = share * tariff.exit_charge
                year.mass_lapse[i] += (share - charged) * point.reserve[i] * group.growth[i]
                year.loadings[i] += charged * point.reserve[i] * group.growth[i]
                point.reserve[i] *= 1.0 - share
                point.policies[i] *= 1.0 - _either(of_policies, books.mass_lapse[i])
    # Totalled afresh, so that a fund that everyone leaves holds exactly nothing.
    for i in range(LANES):
        books.reserves[i] = books.policies[i] = 0.0
    for index in range(len(state.groups)):
        tariff, group = plan.tariffs[date, index], state.groups[index]
        for i in range(LANES):
            group.reserve[i] = 0.0
        for row in range(tariff.first, tariff.end):
            point = state.points[row]
            for i in range(LANES):
                group.reserve[i] += point.reserve[i] * group.growth[i]
                books.policies[i] += point.policies[i]
        for i in range(LANES):
            books.reserves[i] += group.reserve[i]


@inline
def _pay_units(
    units: float, charge: float, books: Record, year: Record, totals: Record, i: int
) -> float:
    paid = units * (1.0 - charge)
    books.units[i] -= units
    year.early_unit_charges[i] += units - paid
    year.mass_lapse[i] += paid
    totals.unit_linked[i] += paid
    totals.guaranteed[i] += paid
    return paid


@routine
def _pay_contracts(state: State, year: Record, plan: Plan, totals: Record, date: int) -> None:
    """A lapsed term assurance pays nothing, and the year's result shows its provision freed."""
    books = state.books[0]
    for row in range(len(state.contracts)):
        contract, terms = state.contracts[row], terms_in(plan, date, row)
        planned = _planned(plan.mass_lapse.contracts, row, plan, date)
        charge = terms.exit_charge * (date < terms.charged_until)
        for i in range(LANES):
            share = _either(planned, plan.mass_lapse.may_lapse[row] * books.mass_lapse[i])
            units = share * contract.policies[i] * contract.account[i]
            contract.value[i] += _pay_units(units, charge, books, year, totals, i)
            contract.policies[i] *= 1.0 - share
            contract.provision[i] *= 1.0 - share


@routine
def _pay_pockets(state: State, year: Record, plan: Plan, totals: Record, date: int) -> None:
    books = state.books[0]
    for index in range(len(state.pockets)):
        pocket, terms = state.pockets[index], plan.pockets[date, index]
        planned = _planned(plan.mass_lapse.units, index, plan, date)
        charge = plan.tariffs[date, terms.group].exit_charge
        for i in range(LANES):
            share = _either(planned, books.mass_lapse[i])
            paid = _pay_units(share * pocket.units[i], charge, books, year, totals, i)
            pocket.units[i] *= 1.0 - share
            if len(state.details) > 0:
                state.details[terms.point].value[i] += paid
