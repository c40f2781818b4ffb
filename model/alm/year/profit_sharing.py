"""Step 4 of the year: profits are shared (participation aux bénéfices)."""

from ownfunds.model.alm.own_rules.calling import Asking, ask_amount
from ownfunds.model.alm.own_rules.catalogue import GAINS_TO_REALISE, PPB_ALLOCATION, PPB_RELEASE
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.rules import PPB_VINTAGES
from ownfunds.model.alm.state import HUGE, TINY, State
from ownfunds.model.alm.year.decrements import is_ahead
from ownfunds.model.alm.year.protection import find_annuity_bonuses
from ownfunds.model.arrays import Record
from ownfunds.model.compiled import LANES, inline, routine
from ownfunds.model.compiling.prefetch import prefetch

#: The legal minimum: these shares of the financial result and of a technical profit.
LEGAL_FINANCIAL = 0.85
LEGAL_TECHNICAL = 0.90
#: The insurer may keep this share of term assurance premiums, in place of the other 10%.
LEGAL_ON_PREMIUMS = 0.045


@routine
def decide_profit_share(state: State, plan: Plan, date: int, own: Asking, watched: bool) -> None:
    """Aim at the target rate with the PPB, then with unrealised gains, then with the margin."""
    books, rules, year, notes = state.books[0], plan.rules[0], own.accounts, own.notes
    _find_owed(state, year, plan, date)
    _choose_gains(books, year, rules)
    if watched:
        _note_gains(books, year, notes, rules)
    if own.addresses[GAINS_TO_REALISE]:
        ask_amount(own, GAINS_TO_REALISE, year.gains_realised)
    _realise_gains(books, year)
    _find_owed(state, year, plan, date)

    _allocate(books, year, rules)
    if own.addresses[PPB_ALLOCATION]:
        for i in range(LANES):
            notes.least[i], notes.most[i] = year.owed[i], HUGE
        ask_amount(own, PPB_ALLOCATION, year.allocated)
    _release(books, year, rules)
    if own.addresses[PPB_RELEASE]:
        for i in range(LANES):
            notes.least[i], notes.most[i] = books.vintages[0, i], books.ppb[i] + year.allocated[i]
        ask_amount(own, PPB_RELEASE, year.released)


@inline
def _shortfall(books: Record, year: Record, floor: float, i: int) -> float:
    """What the target costs beyond what is owed and what the PPB holds above its floor."""
    short: float = max(year.wanted[i] + floor * year.staying[i] - books.ppb[i] - year.owed[i], 0.0)
    return short


@routine
def _allocate(books: Record, year: Record, rules: Record) -> None:
    waivable, floor, sharing = rules.waivable_margin, rules.ppb_floor, rules.protection_shares
    for i in range(LANES):
        books.legal_debit[i] = max(-year.legal_balance[i], 0.0)
        paid = _credited(year, i) + sharing * year.annuity_bonuses[i] + year.owed[i]
        year.margin[i] = year.financial[i] + year.technical[i] - paid
        waived = min(_shortfall(books, year, floor, i), waivable * max(year.margin[i], 0.0))
        year.allocated[i] = year.owed[i] + waived


@routine
def _release(books: Record, year: Record, rules: Record) -> None:
    floor, ceiling = rules.ppb_floor, rules.ppb_ceiling
    for i in range(LANES):
        available = books.ppb[i] + year.allocated[i] - floor * year.staying[i]
        year.released[i] = max(min(year.wanted[i], available), books.vintages[0, i])
    if ceiling >= 0:
        for i in range(LANES):
            excess = books.ppb[i] + year.allocated[i] - ceiling * year.staying[i]
            year.released[i] = max(year.released[i], excess)


@routine
def _note_gains(books: Record, year: Record, notes: Record, rules: Record) -> None:
    for i in range(LANES):
        book = books.equity_book[i] + books.property_book[i]
        notes.unrealised_gains[i] = books.equity[i] + books.property[i] - book
        notes.least[i], notes.most[i] = 0.0, max(notes.unrealised_gains[i], 0.0)
    for i in range(LANES):
        notes.income_before_gains[i], notes.owed_before_gains[i] = year.income[i], year.owed[i]
        notes.share_of_gains[i] = max(contractual_share(year, i), legal_share(year, rules, i))
        notes.credited_interest[i] = _credited(year, i)


@routine
def replay_profit_share(year: Record, other: Record) -> None:
    """Move the same amounts into and out of the PPB as another run did."""
    for i in range(LANES):
        year.allocated[i], year.released[i] = other.allocated[i], other.released[i]
        year.owed[i] = year.gains_realised[i] = 0.0
        year.asset_yield[i] = other.asset_yield[i]


@inline
def contractual_share(year: Record, i: int) -> float:
    """What the contracts give of one more unit of financial income, above their guarantees."""
    average = year.contractual_part[i] / max(year.opening_reserves[i], TINY)
    share: float = year.policyholders_part[i] * average
    return share


@inline
def legal_share(year: Record, rules: Record, i: int) -> float:
    """What the law gives of it."""
    part = year.policyholders_part[i] + year.protection_part[i]
    share: float = rules.under_the_law * LEGAL_FINANCIAL * part
    return share


@inline
def _credited(year: Record, i: int) -> float:
    """The interest that the provisions get before any profit is shared."""
    interest: float = year.interest[i] + year.protection_interest[i]
    return interest


@routine
def _find_owed(state: State, year: Record, plan: Plan, date: int) -> None:
    """The greater of the contracts' shares and the legal minimum, net of guaranteed interest."""
    rules = plan.rules[0]
    for i in range(LANES):
        income = year.income[i] - year.investment_cost[i]
        on_savings = year.policyholders_part[i] * income
        year.book_yield[i] = on_savings / max(year.opening_reserves[i], TINY)
        year.asset_yield[i] = year.per_book[i] * income
        year.financial[i] = on_savings + year.protection_part[i] * income
        running = year.expenses[i] - year.investment_expenses[i]
        year.technical[i] = year.loadings[i] - running + year.protection_balance[i]
        year.contractual[i] = 0.0
    for index in range(len(state.groups)):
        tariff, group = plan.tariffs[date, index], state.groups[index]
        if is_ahead(state.groups, index + 2):
            prefetch(state.groups[index + 2].staying)
        share, credited = tariff.profit_share, tariff.guaranteed_rate + tariff.loading
        for i in range(LANES):
            rate = max(share * year.book_yield[i] - credited, 0.0)
            year.contractual[i] += group.staying[i] * rate
    if rules.revalues_annuities:
        find_annuity_bonuses(state, year, plan, date)
    if rules.under_the_law:
        _apply_legal_minimum(state.books[0], year, 1.0 * rules.protection_shares)
    else:
        for i in range(LANES):
            year.owed[i] = year.contractual[i]


@routine
def _apply_legal_minimum(books: Record, year: Record, sharing: float) -> None:
    """The account of Code des assurances, articles A132-11 and A132-12.

    Interest is deducted from its balance afterwards, so guarantees that the income does not cover
    make no debit to carry forward.
    """
    for i in range(LANES):
        technical = year.technical[i]
        kept = max((1.0 - LEGAL_TECHNICAL) * technical, LEGAL_ON_PREMIUMS * year.cover_premiums[i])
        balance = LEGAL_FINANCIAL * year.financial[i] + technical - kept - books.legal_debit[i]
        year.legal_balance[i] = balance
        given = _credited(year, i) + sharing * year.annuity_bonuses[i]
        year.owed[i] = max(year.contractual[i], max(balance, 0.0) - given)


@routine
def _choose_gains(books: Record, year: Record, rules: Record) -> None:
    """Enough for the policyholders' share of income to pay the guarantees and reach the target."""
    realisable, floor = rules.realisable_gains, rules.ppb_floor
    for i in range(LANES):
        share = max(contractual_share(year, i), legal_share(year, rules, i))
        short = _shortfall(books, year, floor, i)
        unearned = max(_credited(year, i) - share * year.income[i], 0.0)
        book = books.equity_book[i] + books.property_book[i]
        available = realisable * max(books.equity[i] + books.property[i] - book, 0.0)
        year.gains_realised[i] = min((short + unearned) / max(share, TINY), available)


@routine
def _realise_gains(books: Record, year: Record) -> None:
    """Sell and buy back equity and property, in proportion to their gains."""
    for i in range(LANES):
        on_equity = max(books.equity[i] - books.equity_book[i], 0.0)
        on_property = max(books.property[i] - books.property_book[i], 0.0)
        taken = year.gains_realised[i] / max(on_equity + on_property, TINY)
        books.equity_book[i] += taken * on_equity
        books.property_book[i] += taken * on_property
        year.income[i] += year.gains_realised[i]


@routine
def age_ppb(books: Record, year: Record, year_first: float) -> None:
    """Release from the oldest vintage first. What is left of this year's share is the newest.

    With `year_first` at 1, this year's share is spent before any vintage that is not expiring.
    """
    for i in range(LANES):
        beyond = year.released[i] - books.vintages[0, i]
        direct = year_first * min(beyond, year.allocated[i])
        year.unreleased[i], year.annuity[i] = beyond - direct, year.allocated[i] - direct
        books.ppb[i] = 0.0
    for vintage in range(1, PPB_VINTAGES):
        for i in range(LANES):
            taken = min(books.vintages[vintage, i], year.unreleased[i])
            left = books.vintages[vintage, i] - taken
            year.unreleased[i] -= taken
            books.vintages[vintage - 1, i] = left
            books.ppb[i] += left
    for i in range(LANES):
        newest = max(year.annuity[i] - year.unreleased[i], 0.0)  # below zero only by rounding
        books.vintages[PPB_VINTAGES - 1, i] = newest
        books.ppb[i] += newest
