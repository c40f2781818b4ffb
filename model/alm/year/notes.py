"""What only a user's rules or a trace look at. None of it runs otherwise."""

from ownfunds.model.alm.allocation import EQUITY, FIRST_ISSUER, PROPERTY
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import TINY, State
from ownfunds.model.arrays import Record
from ownfunds.model.compiled import LANES, routine
from ownfunds.model.esg.scenarios import Scenarios


@routine
def note_opening(books: Record, notes: Record, date: int) -> None:
    for i in range(LANES):
        notes.year[i], notes.expiring_ppb[i] = date + 1.0, books.vintages[0, i]
        notes.last_expected_rate[i] = books.expected_rate[i]
        notes.last_average_rate[i] = books.credited_rate[i]
    for i in range(LANES):
        notes.opening_policies[i] = books.policies[i]
        notes.opening_legal_debit[i] = books.legal_debit[i]
        notes.opening_tax_losses[i] = books.tax_losses[i]


@routine
def note_market(year: Record, notes: Record, market: Scenarios, t: int) -> None:
    """Runs while `par_rate` is still the one that policyholders watch."""
    price = market.prices[t + 1, 1]
    for i in range(LANES):
        notes.market_rate[i], notes.short_rate[i] = year.par_rate[i], 1.0 / price[i] - 1.0
    for growth, index in (
        (notes.equity_return, market.equity),
        (notes.property_return, market.property),
        (notes.inflation, market.inflation),
    ):
        before, after = index[t], index[t + 1]
        for i in range(LANES):
            growth[i] = after[i] / before[i] - 1.0


@routine
def note_expectation(books: Record, notes: Record) -> None:
    for i in range(LANES):
        notes.expected_rate[i] = books.expected_rate[i]


@routine
def clear_exits(notes: Record) -> None:
    for i in range(LANES):
        notes.deaths[i] = notes.lapses[i] = notes.partial_surrenders[i] = notes.maturities[i] = 0.0


@routine
def note_exits(work: Record, tariff: Record, notes: Record) -> None:
    """Add what one group pays, by cause, just after `split_exits`."""
    growth = 1.0 + tariff.guaranteed_rate
    charged = growth * (1.0 - tariff.exit_charge)
    for i in range(LANES):
        notes.deaths[i] += growth * work.died[i]
        notes.lapses[i] += charged * work.lapsed[i]
        notes.partial_surrenders[i] += charged * work.withdrawn[i]
        notes.maturities[i] += growth * work.matured[i]


@routine
def note_holdings(state: State, year: Record, notes: Record, plan: Plan) -> None:
    """Before the year's trades."""
    books = state.books[0]
    for i in range(LANES):
        total = books.cash[i] + books.equity[i] + books.property[i] + books.bonds[i]
        year.annuity[i] = 1.0 / total if total > TINY else 0.0
        notes.held[EQUITY, i] = books.equity[i] * year.annuity[i]
        notes.held[PROPERTY, i] = books.property[i] * year.annuity[i]
    for i in range(LANES):
        book = books.equity_book[i] + books.property_book[i]
        notes.gains_before_trades[i] = books.equity[i] + books.property[i] - book
        notes.unrealised_bond_gains[i] = books.bonds[i] - books.bonds_book[i]
    for index in range(len(state.issuers)):
        held, issuer = notes.held[FIRST_ISSUER + plan.issuers[index]], state.issuers[index]
        for i in range(LANES):
            held[i] = issuer.value[i] * year.annuity[i]


@routine
def note_crediting(books: Record, notes: Record) -> None:
    for i in range(LANES):
        notes.average_rate[i] = books.credited_rate[i]
        notes.closing_reserves[i], notes.closing_ppb[i] = books.reserves[i], books.ppb[i]
