"""Step 2 for unit-linked savings and its guarantees."""

from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.year.decrements import death_rate, lapse_rate, terms_in
from ownfunds.model.arrays import Floats, Record
from ownfunds.model.compiled import LANES, routine
from ownfunds.model.esg.scenarios import Scenarios


@routine
def move_units(
    contract: Record,
    row: int,
    books: Record,
    year: Record,
    plan: Plan,
    market: Scenarios,
    t: int,
    date: int,
) -> None:
    terms, scheduled = terms_in(plan, date, row), plan.contracts.schedule[date, row]
    matures = date + 1 == terms.maturity
    _grow_units(contract, terms, books, year, market, t)
    if matures and terms.buys_annuity:
        deaths = plan.contracts.deaths[row, date + 1 :]
        _price_annuity(contract, deaths, books, market.prices[t + 1], terms.annuity_years)
    charge = terms.exit_charge * (date < terms.charged_until)
    _pay_leavers(contract, terms, scheduled, books, matures, charge)
    _hold_units(contract, terms, scheduled, books, year, date + 1 == plan.rules[0].years)


@routine
def _grow_units(
    contract: Record, terms: Record, books: Record, year: Record, market: Scenarios, t: int
) -> None:
    """The units follow their mix of equity and cash and pay their fee; then the base moves."""
    share, after_fee, roll_up = terms.equity_share, 1.0 - terms.fee, 1.0 + terms.rate
    before, after, price = market.equity[t], market.equity[t + 1], market.prices[t, 1]
    opening, closing, ratchet = market.deflator[t], market.deflator[t + 1], terms.ratchet
    for i in range(LANES):
        grown = contract.account[i] * (share * after[i] / before[i] + (1.0 - share) / price[i])
        gain = closing[i] * grown - opening[i] * contract.account[i]
        year.unit_gain[i] += contract.policies[i] * gain
        year.units_grown[i] += contract.policies[i] * grown
        contract.account[i] = grown * after_fee
        contract.base[i] = max(contract.base[i] * roll_up, ratchet * grown * after_fee)


@routine
def _price_annuity(
    contract: Record, deaths: Floats, books: Record, prices: Floats, years: int
) -> None:
    """Of 1 a year for life, in arrears, on the curve of the day."""
    for i in range(LANES):
        contract.annuity[i], contract.surviving[i] = 0.0, 1.0
    for n in range(years):
        death, price = deaths[n], prices[n + 1]
        for i in range(LANES):
            contract.surviving[i] *= 1.0 - death_rate(death, books, i)
            contract.annuity[i] += contract.surviving[i] * price[i]


@routine
def _pay_leavers(
    contract: Record, terms: Record, scheduled: Record, books: Record, matures: bool, charge: float
) -> None:
    """Those who leave get their units, or their guarantee if it applies and is worth more.

    Nobody lapses in the last year of a contract, or once withdrawals have emptied the account.
    A partial surrender takes its share of the base too.
    """
    on_death = 1.0 if terms.pays_on_death else 0.0
    at_term = 1.0 if matures and terms.pays_at_term else 0.0
    as_annuity = terms.payout_rate if matures and terms.buys_annuity else 0.0
    withdrawal = terms.payout_rate if terms.pays_withdrawals else 0.0
    death, lapse = scheduled.death, 0.0 if matures else scheduled.lapse
    shock, kept = scheduled.lapse_shock, scheduled.kept
    partial = 0.0 if matures else scheduled.partial
    for i in range(LANES):
        account, base = contract.account[i], contract.base[i]
        dying = contract.policies[i] * death_rate(death, books, i)
        lapsing = lapse_rate(lapse, 0.0, shock, books, i) if account > 0 else 0.0
        living = (contract.policies[i] - dying) * (1.0 - lapsing)
        taken = lapse_rate(partial, 0.0, shock, books, i) if account > 0 else 0.0
        surrendered = (contract.policies[i] - dying - living * (1.0 - taken)) * account
        on_deaths = dying * max(account, on_death * base)
        account, base = account * (1.0 - taken), base * (1.0 - taken)
        left = max(account - withdrawal * base, 0.0)
        final = max(left, base * max(at_term, as_annuity * contract.annuity[i]))
        contract.flow[i] += (
            on_deaths
            + (1.0 - charge) * surrendered
            + living * (withdrawal * base + (1.0 - kept) * final)
        )
        contract.policies[i], contract.account[i], contract.base[i] = living * kept, left, base


@routine
def _hold_units(
    contract: Record, terms: Record, scheduled: Record, books: Record, year: Record, last: bool
) -> None:
    """Premiums buy units and raise the base. In the last year the units are paid out."""
    invested = 1.0 - terms.entry_charge
    if scheduled.new_policies > 0:
        for i in range(LANES):
            contract.policies[i] = scheduled.new_policies
            contract.account[i], contract.base[i] = invested * terms.account, terms.benefit
            contract.flow[i] -= scheduled.new_reserve
            year.unit_premiums[i] += scheduled.new_reserve
    elif scheduled.premium > 0:
        for i in range(LANES):
            contract.account[i] += invested * scheduled.premium
            contract.base[i] += invested * scheduled.premium
            contract.flow[i] -= scheduled.premium * contract.policies[i]
            year.unit_premiums[i] += scheduled.premium * contract.policies[i]
    paid = 1.0 if last else 0.0
    for i in range(LANES):
        units = contract.policies[i] * contract.account[i]
        contract.flow[i] += paid * units
        books.units[i] += (1.0 - paid) * units
        year.unit_flows[i] += contract.flow[i]
