"""Step 2 for term assurance and annuities, and the annuities' bonuses in step 4."""

from ownfunds.model.alm.contract_terms import AT_END, AT_START, THROUGHOUT
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import TINY, State
from ownfunds.model.alm.year.decrements import death_rate, is_ahead, lapse_rate, rates_of, terms_in
from ownfunds.model.arrays import Floats, Record
from ownfunds.model.compiled import LANES, inline, routine
from ownfunds.model.compiling.prefetch import prefetch


@routine
def move_protection(
    contract: Record, row: int, books: Record, year: Record, plan: Plan, price: Floats, date: int
) -> None:
    """`price` is that of 1 in a year, at the year's start."""
    contracts = plan.contracts
    terms, scheduled = terms_in(plan, date, row), contracts.schedule[date, row]
    annuity = terms.benefit * terms.pays_while_alive * (date >= terms.deferred_until)
    if terms.reversion > 0:
        running = 1.0 * (terms.maturity == 0 or date + 1 < terms.maturity)
        deaths = scheduled.death, contracts.spouse_deaths[row, date]
        _move_spouses(contract, books, year, deaths, terms.reversion * annuity, running)
        if scheduled.new_policies > 0:
            for i in range(LANES):
                contract.couples[i] += scheduled.new_policies
    if scheduled.premium > 0 or scheduled.new_reserve > 0:
        _collect_premiums(contract, terms, scheduled, books, year, price)
    _move_policyholders(contract, terms, scheduled, books, year, annuity)
    last = date + 1 == plan.rules[0].years
    _hold_provision(contract, books, year, contracts.provisions[date + 1, row], last)


@inline
def _discretionary(contract: Record, i: int) -> float:
    """What the run-off's bonuses have added to an annuity of 1."""
    added: float = contract.uplift[i] - contract.assured[i]
    return added


@routine
def _move_spouses(
    contract: Record,
    books: Record,
    year: Record,
    deaths: tuple[float, float],
    annuity: float,
    running: float,
) -> None:
    """The lives are independent. A spouse is first paid in the year of the annuitant's death."""
    own, theirs = deaths
    for i in range(LANES):
        living = 1.0 - death_rate(theirs, books, i)
        widowed = contract.couples[i] * death_rate(own, books, i)
        survivors = (contract.survivors[i] + widowed) * living
        contract.flow[i] += survivors * annuity * contract.uplift[i]
        year.annuity_bonuses_paid[i] += survivors * annuity * _discretionary(contract, i)
        contract.couples[i] = (contract.couples[i] - widowed) * living * running
        contract.survivors[i] = survivors * running


@routine
def _collect_premiums(
    contract: Record, terms: Record, scheduled: Record, books: Record, year: Record, price: Floats
) -> None:
    """A premium paid at the year's start is carried to its end at the one-year rate."""
    timing, cover = terms.premium_timing, 1.0 * terms.pays_on_death
    late, early = 1.0 * (timing == AT_END), 1.0 * (timing == AT_START)
    midway = 0.5 * (timing == THROUGHOUT)
    death, lapse, shock, kept = rates_of(scheduled)
    premium, new_reserve = scheduled.premium, scheduled.new_reserve
    for i in range(LANES):
        alive = contract.policies[i] * (1.0 - death_rate(death, books, i))
        covered = alive * (1.0 - lapse_rate(lapse, 0.0, shock, books, i))
        paying = (early / price[i] + midway) * contract.policies[i]
        paid_in = premium * (paying + (midway + late * kept) * covered) + new_reserve
        contract.flow[i] -= paid_in
        year.protection_premiums[i] += paid_in
        year.cover_premiums[i] += cover * paid_in


@routine
def _move_policyholders(
    contract: Record, terms: Record, scheduled: Record, books: Record, year: Record, annuity: float
) -> None:
    """Term cover pays on death, and an annuity to those alive at the year's end."""
    on_death, rate = terms.pays_on_death * terms.benefit, terms.rate
    (death, lapse, shock, kept), new_policies = rates_of(scheduled), scheduled.new_policies
    for i in range(LANES):
        dying = contract.policies[i] * death_rate(death, books, i)
        alive = contract.policies[i] - dying
        covered = alive * (1.0 - lapse_rate(lapse, 0.0, shock, books, i))
        contract.flow[i] += dying * on_death + alive * annuity * contract.uplift[i]
        year.annuity_bonuses_paid[i] += alive * annuity * _discretionary(contract, i)
        year.protection_interest[i] += rate * contract.provision[i]
        contract.policies[i] = covered * kept + new_policies


@routine
def _hold_provision(
    contract: Record, books: Record, year: Record, values: Record, last: bool
) -> None:
    """The accounts allow no negative provision.

    In the last year it is paid out, as the price of passing the policies on.
    """
    life, couple, survivor, premiums = values.life, values.couple, values.survivor, values.premiums
    for i in range(LANES):
        reversion = couple * contract.couples[i] + survivor * contract.survivors[i]
        benefits, due = life * contract.policies[i] + reversion, premiums * contract.policies[i]
        provision = max(benefits * contract.uplift[i] - due, 0.0)
        contract.provision[i], contract.annuity[i] = provision, benefits
        books.provisions[i] += 0.0 if last else provision
        year.protection_flows[i] += contract.flow[i]
    if last:
        for i in range(LANES):
            provision, due = contract.provision[i], premiums * contract.policies[i]
            assured = max(contract.annuity[i] * contract.assured[i] - due, 0.0)
            year.annuity_bonuses_paid[i] += provision - assured
            year.protection_flows[i] += provision
            contract.flow[i] += provision
            contract.provision[i] = 0.0


@inline
def _bonus(contract: Record, terms: Record, year: Record, i: int) -> float:
    """Closing provision x (share x yield - loading - technical rate), if that is positive."""
    rate = terms.profit_share * year.asset_yield[i] - terms.fee - terms.rate
    bonus: float = contract.provision[i] * max(rate, 0.0)
    return bonus


@routine
def find_annuity_bonuses(state: State, year: Record, plan: Plan, date: int) -> None:
    for i in range(LANES):
        year.annuity_bonuses[i] = 0.0
    for row in range(len(state.contracts)):
        contract, terms = state.contracts[row], terms_in(plan, date, row)
        if terms.profit_share > 0 and date < plan.contracts.ends[row]:
            if is_ahead(state.contracts, row + 2):
                prefetch(state.contracts[row + 2].provision)
            for i in range(LANES):
                year.annuity_bonuses[i] += _bonus(contract, terms, year, i)


@routine
def revalue_annuities(state: State, year: Record, plan: Plan, date: int) -> None:
    """Each bonus buys a lasting rise in the payments, at the provision's own price."""
    books = state.books[0]
    for row in range(len(state.contracts)):
        contract, terms = state.contracts[row], terms_in(plan, date, row)
        if terms.profit_share > 0 and date < plan.contracts.ends[row]:
            if is_ahead(state.contracts, row + 2):
                prefetch(state.contracts[row + 2].uplift)
                prefetch(state.contracts[row + 2].annuity)
            for i in range(LANES):
                bonus = _bonus(contract, terms, year, i)
                contract.uplift[i] += bonus / max(contract.annuity[i], TINY)
                contract.provision[i] += bonus
                books.provisions[i] += bonus
                year.other_result[i] -= bonus
