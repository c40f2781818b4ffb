"""Pools of the other products: unit-linked savings, term assurance and annuities."""

from dataclasses import replace

import numpy as np

from ownfunds.model.alm.contract_terms import AT_END, AT_START, PROVISION, THROUGHOUT, Contracts
from ownfunds.model.alm.liabilities import Liabilities
from ownfunds.model.alm.pooling.means import Members, answering_deaths, lapse_rates, ratio
from ownfunds.model.alm.state import TINY
from ownfunds.model.arrays import Floats, Integers, Records

#: Annuities are run off again with this much more mortality, to see how a pool should answer it.
_MORE_DEATHS = 0.01
#: What a provision weighs there beside a year's payments, for annuities that have not started.
_PROVISION_WEIGHT = 0.01


def pool_contracts(book: Liabilities, pools: Integers, forwards: Floats) -> Liabilities:
    """`book` with one contract for each of `pools`, which labels its contracts.

    A label takes one product, and for a guarantee at the term one maturity.
    """
    on_units, parts = book.contracts.terms["holds_units"][0] > 0, []
    for chosen in (np.flatnonzero(x) for x in (on_units, ~on_units) if x.any()):
        members = Members(pools[chosen])
        order, lapse = chosen[members.order], book.mass_lapse
        rows, lives = book.contracts.take(order), book.opening.lives[order]
        provided, staying = book.opening.provisions[order], np.ones(rows.schedule.shape)
        staying[lapse.date] -= lapse.contracts[order] * (lapse.date >= 0)
        if on_units[order[0]]:
            pooled, weights = _pool_units(members, rows, lives, staying, forwards)
        else:
            pooled, weights = _pool_protection(members, rows, lives, provided, staying)
        leaving = members.mean(lapse.contracts[order], weights[max(lapse.date, 0)])
        opening = members.total(lives), members.total(provided)
        parts.append((pooled, leaving, lapse.may_lapse[order][members.first], *opening))
    if not parts:
        return book
    contracts, *columns = zip(*parts, strict=True)
    leaving, may_lapse, lives, provisions = map(np.concatenate, columns)
    return replace(
        book,
        contracts=contracts[0].beside(contracts[1]) if len(parts) > 1 else contracts[0],
        mass_lapse=book.mass_lapse._replace(contracts=leaving, may_lapse=may_lapse),
        opening=book.opening._replace(lives=lives, provisions=provisions),
    )


def _in_force(lives: Floats, staying: Floats, surviving: Floats) -> tuple[Floats, Floats]:
    """At each year's start: before the mass lapse that `staying` leaves, and after it."""
    before = lives * np.cumprod(np.vstack([np.ones_like(lives), staying * surviving]), axis=0)[:-1]
    return before, before * staying


class _Lives:
    """The run-off of term assurance and annuities, with no bonus. All is by year and row."""

    def __init__(self, rows: Contracts, lives: Floats, staying: Floats, mortality: float) -> None:
        terms, schedule, values = rows.terms[0], rows.schedule, rows.provisions[1:]
        death, spouse_death = (
            np.minimum(mortality * rates, 1) for rates in (schedule["death"], rows.spouse_deaths.T)
        )
        living = (1 - death) * (1 - lapse_rates(schedule)[0])
        self.before, self.opening = _in_force(lives, staying, living * schedule["kept"])
        self.alive, self.covered = self.opening * (1 - death), self.opening * living
        self.closing = self.covered * schedule["kept"]
        couples, survivors, widowed = _spouses(terms, lives, death, spouse_death)
        #: With the surviving spouses, at the year's start and at its end.
        self.served, self.left = self.opening + survivors[:-1], self.closing + survivors[1:]
        annuity = terms["benefit"] * (np.arange(len(death))[:, None] >= terms["deferred_until"])
        self.annuities = annuity * (self.alive + terms["reversion"] * widowed)
        #: The statutory values at the year's end.
        self.benefits = values["life"] * self.closing + values["couple"] * couples[1:]
        self.benefits += values["survivor"] * survivors[1:]
        self.premiums = np.minimum(values["premiums"] * self.closing, self.benefits)


def _pool_protection(
    members: Members, rows: Contracts, lives: Floats, provisions: Floats, staying: Floats
) -> tuple[Contracts, Floats]:
    """The pools, and each row's weight in a mass lapse.

    A pool counts its annuitants and their surviving spouses as one. Its amounts per life change by
    the year, so that with no bonus it pays and provides just what its rows do.
    """
    terms, total = rows.terms[0], members.total
    run, frailer = (_Lives(rows, lives, staying, x) for x in (1.0, 1 + _MORE_DEATHS))
    owed, less = (total(x.annuities + _PROVISION_WEIGHT * x.benefits) for x in (run, frailer))
    hazards = -np.log(np.maximum(ratio(less, owed, 1.0), TINY)) / _MORE_DEATHS
    claims, cover = total((run.opening - run.alive) * terms["benefit"]), terms["pays_on_death"] > 0
    on_cover = np.minimum(ratio(claims, total(run.opening * terms["benefit"])), 0.5)

    pooled = members.mean_lapses(rows.schedule, run.alive * terms["benefit"])
    pooled["death"] = np.where(cover[members.first], on_cover, answering_deaths(hazards))
    count, left = total(run.served), total(run.left)
    alive = count * (1 - pooled["death"])
    covered = alive * (1 - lapse_rates(pooled)[0])
    pooled["kept"] = ratio(left, covered)

    closing = run.benefits - run.premiums
    opening = np.vstack([provisions, closing[:-1]])
    own = {"expense_per_policy": run.served, "fee": closing, "profit_share": closing}
    pool_terms = members.mean_terms(rows.terms, opening, **own)
    amounts = ratio(claims, count - alive), ratio(total(run.annuities), alive)
    pool_terms["benefit"] = np.where(cover[members.first], *amounts)
    for name in ("reversion", "deferred_until", "maturity"):
        pool_terms[name] = 0
    premiums = rows.schedule["premium"] * _payers(terms, run.opening, run.covered, run.closing)
    pooled["premium"] = ratio(total(premiums), _payers(pool_terms, count, covered, left))

    values = np.zeros((len(left) + 1, len(members.first)), PROVISION)
    values["life"][1:] = ratio(total(run.benefits), left)
    values["premiums"][1:] = ratio(total(run.premiums), left)
    return _as_contracts(members, rows, pool_terms, pooled)._replace(provisions=values), run.before


def _spouses(
    terms: Records, lives: Floats, death: Floats, spouse_death: Floats
) -> tuple[Floats, Floats, Floats]:
    """The couples and the surviving spouses at each date, and the spouses paid in each year."""
    couples, survivors = np.zeros((2, len(death) + 1, len(lives)))
    couples[0], paid = lives * (terms["reversion"] > 0), np.zeros(death.shape)
    for date in range(len(death) * couples.any()):
        living = 1 - spouse_death[date]
        running = (terms["maturity"] == 0) | (date + 1 < terms["maturity"])
        paid[date] = (survivors[date] + couples[date] * death[date]) * living
        couples[date + 1] = couples[date] * (1 - death[date]) * living * running
        survivors[date + 1] = paid[date] * running
    return couples, survivors, paid


def _payers(terms: Records, opening: Floats, covered: Floats, closing: Floats) -> Floats:
    timings = {AT_END: closing, AT_START: opening, THROUGHOUT: (opening + covered) / 2}
    return np.select([terms["premium_timing"] == x for x in timings], list(timings.values()))


def _pool_units(
    members: Members, rows: Contracts, lives: Floats, staying: Floats, forwards: Floats
) -> tuple[Contracts, Floats]:
    """The pools, and each row's weight in a mass lapse.

    A pool's lives leave as its savings do. Its costs and premiums per life change by the year, so
    that they add up to those of its rows.
    """
    terms, schedule = rows.terms[0], rows.schedule.copy()
    dates = np.arange(len(schedule))[:, None]
    for name in ("lapse", "partial"):
        schedule[name] *= dates + 1 != terms["maturity"]
    death, (lapse, partial) = np.minimum(schedule["death"], 1), lapse_rates(schedule)
    living = (1 - death) * (1 - lapse)
    before, policies = _in_force(lives, staying, living * schedule["kept"])
    size = np.empty(schedule.shape)
    size[0], growth = terms["account"], (1 + forwards[:, None]) * (1 - terms["fee"]) * (1 - partial)
    for date in range(len(size) - 1):
        size[date + 1] = size[date] * growth[date] + schedule["premium"][date]
    size += terms["benefit"] * (terms["account"] == 0)  # a guarantee may outlive its units
    savings, count = policies * size, members.total(lives)

    pooled = members.mean_lapses(schedule, savings * (1 - death))
    pooled["death"] = members.mean(death, savings)
    pooled["kept"] = members.mean(schedule["kept"], savings * living * (1 - partial))
    surviving = (1 - pooled["death"]) * (1 - lapse_rates(pooled)[0]) * pooled["kept"]
    pool_lives = _in_force(count, members.mean(staying, before * size), surviving)[1]
    premiums = members.total(schedule["premium"] * policies * living * schedule["kept"])
    pooled["premium"] = ratio(premiums, pool_lives * surviving)

    based = policies * terms["benefit"]
    pool_terms = members.mean_terms(rows.terms, savings, rate=based, payout_rate=based)
    for name in ("account", "benefit"):
        pool_terms[name] = members.mean(terms[name], lives)
    costs = members.total(policies * terms["expense_per_policy"])
    pool_terms["expense_per_policy"] = ratio(costs, pool_lives)
    charges = terms["exit_charge"] * (dates < terms["charged_until"])
    surrendered = savings * (1 - death - living * (1 - partial))
    pool_terms["exit_charge"] = members.mean(charges, surrendered)
    pool_terms["charged_until"] = len(dates)
    pool_terms["maturity"] *= pool_terms["pays_at_term"] | pool_terms["buys_annuity"]
    pool_terms["annuity_years"] = np.maximum.reduceat(terms["annuity_years"], members.first)

    deaths = np.minimum(rows.deaths.T, 1)
    deaths = members.mean(deaths, _in_force(based[0], np.ones(deaths.shape), 1 - deaths)[0])
    contracts = _as_contracts(members, rows, pool_terms, pooled)
    return contracts._replace(deaths=np.ascontiguousarray(deaths.T)), before * size


def _as_contracts(
    members: Members, rows: Contracts, terms: Records, schedule: Records
) -> Contracts:
    ends = np.maximum.reduceat(rows.ends, members.first)
    return rows.take(members.first)._replace(terms=terms, schedule=schedule, ends=ends)
