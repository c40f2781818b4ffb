"""The one kernel: it advances a block of balance sheets along a block of scenarios."""

from typing import NamedTuple

from ownfunds.model.alm.own_rules.calling import Asking
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import State
from ownfunds.model.alm.year import (
    asking,
    closing,
    details,
    notes,
    pockets,
    policies,
    present_values,
    profit_sharing,
)
from ownfunds.model.alm.year.assets import markets, spreads, weights
from ownfunds.model.alm.year.assets.rebalancing import rebalance
from ownfunds.model.alm.year.contracts import move_contracts, open_contracts
from ownfunds.model.alm.year.crediting import credit_points, credit_policies
from ownfunds.model.alm.year.mass_lapse import any_leaving, lapse_at_once
from ownfunds.model.alm.year.protection import revalue_annuities
from ownfunds.model.alm.year.savings import move_savings
from ownfunds.model.arrays import Floats, Integers, Records
from ownfunds.model.compiled import LANES, entry, routine
from ownfunds.model.compiling.by_address import by_address
from ownfunds.model.compiling.in_turn import compiled_in_turn
from ownfunds.model.esg.scenarios import Scenarios

NEVER, AT_START, AT_YEAR_END = range(3)


@by_address
class Ledger(NamedTuple):
    """Where the kernel writes, and the options that it runs with.

    Options are tested outside the loops over paths, so one that is off costs nothing, and all of
    them share one compilation.
    """

    #: An array of one `TOTALS` record.
    totals: Records
    #: (CONTROLS, LANES); or no rows, to skip them.
    controls: Floats
    #: One `ACCOUNTS` record for each year of the fund, to keep them; or one that each overwrites.
    accounts: Records
    #: Another run's accounts, whose discretionary benefits this one repeats; or none.
    replay: Records
    #: When spreads move by each issuer's `widening`: NEVER, AT_START or AT_YEAR_END.
    widen: int
    #: One `NOTES` record for each year, to trace them; or one.
    notes: Records
    #: The address of each of the study's own rules, or 0; and an array of one `RULE_COUNTS`.
    own_rules: Integers
    rule_counts: Records


@compiled_in_turn
@entry
def advance(state: State, plan: Plan, market: Scenarios, start: int, ledger: Ledger) -> None:
    """Run the years of `market`, whose date 0 is `start` years after the valuation date."""
    books, rules, totals = state.books[0], plan.rules[0], ledger.totals[0]
    replaying, controlled = len(ledger.replay) > 0, len(ledger.controls) > 0
    detailed, mixed = len(state.details) > 0, len(state.pockets) > 0
    other_products = mixed or len(state.contracts) > 0
    traced = len(ledger.notes) > 1
    watched = traced or rules.has_own_rules > 0
    widen = ledger.widen if spreads.any_moving(state) else NEVER
    present_values.clear_totals(totals, ledger.controls)
    _open(state, plan, market, start, ledger, widen == AT_START)

    owed = False  # whether the points are yet to be credited, which next year's pass will do
    for t in range(len(market.terms) - 1):
        date, deflator = start + t, market.deflator[t + 1]
        year, last = ledger.accounts[date % len(ledger.accounts)], date + 1 == rules.years
        noted = ledger.notes[date % len(ledger.notes)]
        own = Asking(ledger.own_rules, year, noted, ledger.rule_counts[0])
        markets.clear_year(year)
        if date == plan.mass_lapse.date or (t == 0 and any_leaving(books)):
            lapse_at_once(state, year, plan, totals, date)
        markets.open_year(books, year, rules)
        if rules.investment_expense_rate > 0:
            policies.charge_investment_expenses(books, year, rules.investment_expense_rate)
        if watched or len(ledger.accounts) > 1:
            markets.note_provisions(books, year)
        if watched:
            notes.note_opening(books, noted, date)
        if controlled:
            present_values.read_signals(totals, books, year)

        markets.earn_on_cash(books, year, market, t)
        markets.earn_on_indices(books, year, rules, market, t)
        markets.earn_on_bonds(state, year, plan, market, t, date, widen == AT_YEAR_END)
        if date < len(state.hedges):
            markets.earn_on_hedges(state, year, plan, date)
        markets.update_expectations(books, year, rules, market, t)
        if watched:
            notes.note_market(year, noted, market, t)
            asking.ask_expectation(books, own)
            notes.note_expectation(books, noted)

        if other_products:
            open_contracts(books, year)
        if mixed:
            pockets.open_pockets(state.work[0], year, market, t)
        move_savings(state, plan, date, own, market.deflator[t : t + 2], owed, traced)
        if mixed:
            pockets.close_pockets(state, year, market, t, last)
        policies.settle_policies(books, year)
        if other_products:
            move_contracts(state, year, plan, market, t, date)

        weights.aim_at_targets(year, plan, date + 1)
        if watched:
            notes.note_holdings(state, year, noted, plan)
        if rules.has_weight_rules:
            asking.ask_weights(plan, date + 1, own)
        if rules.corridor > 0:
            weights.allow_drift(books, year, rules.corridor)
        rebalance(state, year, plan, market.prices[t + 1], date + 1)

        if replaying:
            profit_sharing.replay_profit_share(year, ledger.replay[date])
        else:
            profit_sharing.decide_profit_share(state, plan, date, own, watched)
        profit_sharing.age_ppb(books, year, rules.year_first)
        credit_policies(state, year, plan, date)
        owed = t + 2 < len(market.terms) and date + 1 != plan.mass_lapse.date
        for index in range(0 if owed else len(state.groups)):
            credit_points(state, plan, date, index, deflator)
        if rules.revalues_annuities:
            revalue_annuities(state, year, plan, date)
        if detailed and last:
            details.pay_out(state, year, plan, date, deflator)
        if traced:
            notes.note_crediting(books, noted)

        closing.find_result(year)
        if not last:
            closing.pay_tax_and_dividend(books, year, rules)
        else:
            if replaying:
                closing.replay_final_bonus(year, ledger.replay[date])
            else:
                closing.decide_final_bonus(books, year, rules)
            closing.wind_up(books, year, rules)

        present_values.discount_flows(totals, year, deflator)
        if other_products:
            present_values.discount_other_flows(totals, year, deflator)
        if controlled:
            term = rules.reference_term
            present_values.add_controls(ledger.controls, totals, year, market, t, term)
        if controlled and other_products:
            present_values.add_unit_controls(ledger.controls, totals, year, t)


@routine
def _open(
    state: State, plan: Plan, market: Scenarios, start: int, ledger: Ledger, widen: bool
) -> None:
    """Value the assets at the scenarios' first prices."""
    books, totals = state.books[0], ledger.totals[0]
    scratch = ledger.accounts[start % len(ledger.accounts)]
    if widen:
        spreads.widen_spreads(state, scratch, plan, market.prices[0], start)
    markets.price_bonds(state, scratch, market.prices[0], start, plan.terms[start])
    for i in range(LANES):
        general = books.cash[i] + books.equity[i] + books.property[i] + books.bonds[i]
        totals.assets[i] = general + books.units[i]
