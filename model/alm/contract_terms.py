"""What is known in advance of the products other than euro savings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ownfunds.model.alm.rules import FundRules
from ownfunds.model.alm.schedule import PolicyShock, build_schedule, shock_schedule
from ownfunds.model.alm.tables.portfolio import ModelPoints, Portfolio
from ownfunds.model.alm.tables.products import TRAITS
from ownfunds.model.alm.tariffs import charged_until
from ownfunds.model.arrays import Floats, Integers, Records

#: Years past the projection's end over which provisions and a GMIB's annuity are counted.
TAIL = 80
#: A premium is paid at the year's end by those who stay, at its start, or evenly through it.
AT_END, AT_START, THROUGHOUT = range(3)
_TIMINGS = {"just_paid": AT_END, "due_now": AT_START, "through_the_year": THROUGHOUT}

_DATES = ("maturity", "deferred_until", "charged_until")
_CLAUSES = ("commission_rate", "entry_charge", "exit_charge", "reversion")
_OF_PRODUCTS = ("payout_rate", "ratchet", "equity_share")
TERMS = np.dtype(
    [(name, np.int64) for name in (*TRAITS, *_DATES, "annuity_years", "premium_timing")]
    + [(name, np.float64) for name in ("account", "benefit", "rate", "fee", *_OF_PRODUCTS)]
    + [(name, np.float64) for name in (*_CLAUSES, "expense_per_policy", "profit_share")]
)
#: The statutory value of the benefits due to one policyholder, of the reversion while both spouses
#: live, and of it once the annuitant has died; and that of one policy's premiums.
PROVISION = np.dtype([(name, np.float64) for name in ("life", "couple", "survivor", "premiums")])


class Contracts(NamedTuple):
    """The rows that are not euro savings. Amounts are per policy, and dates count from today."""

    #: (1, contracts); or by year, if some are pools.
    terms: Records
    #: (years, contracts)
    schedule: Records
    #: The same death rates as (contracts, years + TAIL), and those of spouses up to `years`.
    deaths: Floats
    spouse_deaths: Floats
    #: (years + 1, contracts)
    provisions: Records
    #: The date from which each has no policy left.
    ends: Integers

    def take(self, rows: Integers) -> "Contracts":
        return Contracts(*(x.take(rows, axis) for x, axis in zip(self, _AXES, strict=True)))

    def beside(self, other: "Contracts") -> "Contracts":
        """These contracts, then the others."""
        dates = max(len(self.terms), len(other.terms))
        both = (x._replace(terms=x.terms.repeat(dates // len(x.terms), 0)) for x in (self, other))
        return Contracts(*map(np.concatenate, zip(*both, strict=True), _AXES))

    def under_shock(self, horizon: int, shock: PolicyShock) -> "Contracts":
        """`shock` has one number, or one for each contract. It leaves the provisions' basis."""
        own, spouses = (
            np.ascontiguousarray(shock.deaths(rates.T, horizon).T)
            for rates in (self.deaths, self.spouse_deaths)
        )
        schedule = shock_schedule(self.schedule, horizon, shock)
        return self._replace(schedule=schedule, deaths=own, spouse_deaths=spouses)


#: The axis along which each field of `Contracts` lists them.
_AXES = (1, 1, 0, 0, 1, 0)


def build_contracts(portfolio: Portfolio, rules: FundRules, horizon: int) -> Contracts:
    points = portfolio.model_points.take(np.flatnonzero(~portfolio.model_points.in_euros))
    years, married = rules.years + TAIL, points.clause("reversion") > 0
    age = points.age + (married * points.clause("spouse_age_gap")).astype(np.int64)
    spouses = replace(points, female=points.female ^ married, age=age)  # of the other sex
    own, other = (replace(portfolio, model_points=lives) for lives in (points, spouses))
    terms, base = _terms(points, rules), build_schedule(own, years, horizon)
    spouse_deaths = (build_schedule(other, years, horizon) if married.any() else base)["death"]
    lives_to = (base["death"] < 1).sum(axis=0)
    terms["annuity_years"] = np.clip(lives_to - terms["maturity"], 0, TAIL) * terms["buys_annuity"]
    given = points.reserve / points.policies * ~points.holds_units
    provisions = _starting_at(given, points.start, _prospective_values(terms, base, spouse_deaths))
    schedule = build_schedule(own, rules.years, horizon, rules.contract_boundary)
    emptied = (schedule["kept"] == 0) & (np.arange(rules.years)[:, None] >= points.start) & ~married
    return Contracts(
        terms[None],
        schedule,
        np.ascontiguousarray(base["death"].T),
        np.ascontiguousarray(spouse_deaths[: rules.years].T),
        provisions[: rules.years + 1].copy(),
        np.where(emptied.any(axis=0), emptied.argmax(axis=0) + 1, rules.years),
    )


def _terms(points: ModelPoints, rules: FundRules) -> Records:
    terms, products = np.zeros(len(points), TERMS), points.products
    if products is None:  # every row is euro savings, so there is none here
        return terms
    for trait in TRAITS:
        terms[trait] = points.has(trait)
    for name in _OF_PRODUCTS:
        terms[name] = getattr(products, name)
    for name in _CLAUSES:
        terms[name] = points.clause(name)
    terms["rate"], terms["fee"] = points.guaranteed_rate, points.loading
    terms["maturity"] = np.where(points.term > 0, points.start + points.term, 0)
    terms["deferred_until"] = points.start + points.clause("deferral")
    terms["charged_until"] = charged_until(points, rules)
    terms["account"] = points.reserve / points.policies * points.holds_units
    terms["benefit"] = products.benefit / points.policies
    terms["expense_per_policy"] = points.clause("expense_per_policy", rules.expense_per_policy)
    terms["profit_share"] = points.profit_share * points.clause("revalued")
    cover = points.has("pays_on_death") & ~points.holds_units
    terms["premium_timing"] = cover * _TIMINGS[rules.term_premiums]
    return terms


def _prospective_values(terms: Records, schedule: Records, spouse_deaths: Floats) -> Records:
    """What is to come, at the technical rate and with no lapse."""
    on_death = terms["benefit"] * terms["pays_on_death"] * (1 - terms["holds_units"])
    values, growth = np.zeros((len(schedule) + 1, len(terms)), PROVISION), 1 + terms["rate"]
    for date in reversed(range(len(schedule) if len(terms) else 0)):
        now, later, death = values[date], values[date + 1], schedule[date]["death"]
        staying = (1 - death) * schedule[date]["kept"]
        annuity = terms["benefit"] * terms["pays_while_alive"] * (date >= terms["deferred_until"])
        now["life"] = (death * on_death + (1 - death) * annuity + staying * later["life"]) / growth
        paying = np.choose(terms["premium_timing"], [staying, growth, 1 - death / 2])
        premium = paying * schedule[date]["premium"]
        now["premiums"] = (premium + staying * later["premiums"]) / growth
        running = (terms["maturity"] == 0) | (date + 1 < terms["maturity"])
        spouse = (1 - spouse_deaths[date]) / growth
        now["survivor"] = spouse * (terms["reversion"] * annuity + running * later["survivor"])
        now["couple"] = death * now["survivor"] + spouse * staying * later["couple"]
    return values


def _starting_at(given: Floats, start: Integers, values: Records) -> Records:
    """Make `values` a net-premium provision that starts at the one given.

    It counts the share of the premiums that makes it start there. Where even all of them or none
    would not, the benefits are scaled too. Neither divides by benefits less premiums, which can be
    nearly zero.
    """
    first = values[start, np.arange(len(start))]
    owed, due = first["life"] + first["couple"], first["premiums"]
    counted = np.clip(owed - given, 0.0, due)
    values["premiums"] *= np.divide(counted, due, out=np.zeros_like(due), where=due > 0)
    for name in ("life", "couple", "survivor"):
        values[name] *= np.divide(given + counted, owed, out=np.zeros_like(owed), where=owed > 0)
    values["life"] += given * (owed == 0)
    return values
