"""Pools of euro savings, with the units that their contracts hold."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ownfunds.model.alm.formulas import levy_on, paid_to_leavers
from ownfunds.model.alm.liabilities import Liabilities
from ownfunds.model.alm.plan import POCKET_TERMS
from ownfunds.model.alm.pooling.means import Members, answering_deaths, lapse_rates, ratio
from ownfunds.model.alm.rules import FundRules
from ownfunds.model.alm.tariffs import one_point_each
from ownfunds.model.arrays import Floats, Integers, Records

#: Where a pool holds no euros, its units weigh in their place.
_TRACE = 1e-9
#: Pools are worked out in batches of about this many rows, whose tables stay in the cache.
_BATCH = 1000


class Held(NamedTuple):
    """By euro point; or by year too."""

    reserves: Floats
    policies: Floats
    units: Floats


class Rows(NamedTuple):
    """Euro points in any order, with their terms as (years, points)."""

    tariffs: Records
    schedule: Records
    #: Nothing but zeros for a point that holds no units.
    pockets: Records
    opening: Held
    #: The shares that a mass lapse takes, and its date.
    leaving: Held
    date: int

    @classmethod
    def of(cls, book: Liabilities, order: Integers) -> "Rows":
        places, lapse = book.pocket_of[order], book.mass_lapse
        pockets = np.zeros((len(book.pockets), len(order)), POCKET_TERMS)
        if (places >= 0).any():
            pockets = book.pockets.take(places, axis=1)
            pockets[:, places < 0] = 0
        opening, leaving = (
            Held(each.reserves[order], each.policies[order], np.append(each.units, 0.0)[places])
            for each in (book.opening, lapse)
        )
        return cls(
            book.tariffs.take(book.group_of[order], axis=1),
            book.schedule.take(order, axis=1),
            pockets,
            opening,
            leaving,
            lapse.date,
        )


def run_off(rows: Rows, rules: FundRules, forwards: Floats | None) -> tuple[Held, Held]:
    """What each point holds at each year's start, with no dynamic lapse; and before a mass lapse.

    Units earn the `forwards`, and euros the target that those imply. With None, euros earn their
    guarantee alone.
    """
    tariffs, schedule, pockets = rows[:3]
    (lapse, partial), guarantee = lapse_rates(schedule), tariffs["guaranteed_rate"]
    in_force = (1 - np.minimum(schedule["death"], 1)) * (1 - lapse) * schedule["kept"]
    market = 0.0 if forwards is None else forwards[:, None]
    target = market + rules.expected_rate_spread + tariffs["target_spread"]
    credited = guarantee if forwards is None else np.maximum(guarantee, target)
    growth = 1 + credited - levy_on(credited, rules.social_levies)
    staying = in_force * (1 - partial)
    unit_growth, invested = (1 + market) * (1 - pockets["fee"]), 1 - tariffs["entry_charge"]
    to_units = rules.switches.to_units * ((rows.opening.units > 0) | pockets["premium"].any(axis=0))
    held, now, before = np.empty((3, *schedule.shape)), np.array(rows.opening), rows.opening
    for date, scheduled in enumerate(schedule):
        if date == rows.date:
            before, now = Held(*now), now * (1 - np.array(rows.leaving))
        held[:, date] = now
        euros = now[0] * staying[date]
        policies = now[1] * in_force[date] * (1 + scheduled["policy_drift"])
        units = now[2] * staying[date] * unit_growth[date]
        leaving, switched = euros * to_units, units * rules.switches.to_euros
        paid_in = scheduled["premium"] * policies + scheduled["new_reserve"]
        now[0] = (euros - leaving) * growth[date] + invested[date] * paid_in + switched
        now[1] = policies + scheduled["new_policies"]
        now[2] = units - switched + paid_to_leavers(leaving, guarantee[date])
        now[2] += invested[date] * pockets["premium"][date] * policies
    return Held(*held), before


def pool_savings(
    book: Liabilities, pools: Integers, rules: FundRules, forwards: Floats | None
) -> Liabilities:
    """`book` with one euro point for each of `pools`, which labels its euro points.

    Points with units and points without must not share a label. With no `forwards`, the pools are
    those of a table of flows: they earn no bonus, and their deaths are just their rows'.
    """
    if not len(pools):
        return book
    every = Members(pools)
    firsts = every.first[np.unique(every.first // _BATCH, return_index=True)[1]]
    batches = [
        _pooled(Rows.of(book, order), Members(pools[order]), rules, forwards)
        for order in np.split(every.order, firsts[1:])
    ]
    parts = list(zip(*batches, strict=True))
    (tariffs, schedule, pockets), held = map(np.hstack, parts[:3]), map(np.hstack, parts[3:5])
    pockets["point"] = pockets["group"] = np.arange(len(every.first))
    mixed = np.flatnonzero(book.pocket_of[every.order[every.first]] >= 0)
    opening, leaving = (Held(*x)._asdict() | {"units": Held(*x).units[mixed]} for x in held)
    return replace(
        book,
        tariffs=one_point_each(tariffs),
        schedule=schedule,
        pockets=pockets.take(mixed, axis=1),
        mass_lapse=book.mass_lapse._replace(**leaving),
        opening=book.opening._replace(**opening),
    )


def _pooled(rows: Rows, members: Members, rules: FundRules, forwards: Floats | None) -> Rows:
    """One point for each pool."""
    held, before = run_off(rows, rules, forwards)
    euros, (lapse, partial) = held.reserves + _TRACE * held.units, lapse_rates(rows.schedule)
    death = np.minimum(rows.schedule["death"], 1)
    living = (1 - death) * (1 - lapse)
    in_force = living * rows.schedule["kept"]
    payers, surrendered = held.policies * in_force, 1 - death - living * (1 - partial)

    schedule = members.mean_lapses(rows.schedule, euros * (1 - death))
    schedule["death"] = members.mean(death, euros)
    schedule["kept"] = members.mean(rows.schedule["kept"], euros * living * (1 - partial))
    schedule["premium"] = members.mean(rows.schedule["premium"], payers)
    if forwards is not None:
        hazards = np.cumsum(ratio(death, 1 - death) * (held.policies > 0), axis=0)
        closing = (held.reserves + held.units) * in_force * (1 - partial)
        answering = answering_deaths(members.mean(hazards, closing))
        schedule["kept"] *= (1 - schedule["death"]) / (1 - answering)
        schedule["death"] = answering
    for name in ("new_reserve", "new_policies"):
        schedule[name] = members.total(rows.schedule[name])
    pool_lapse, pool_partial = lapse_rates(schedule)
    pool_in_force = (1 - schedule["death"]) * (1 - pool_lapse) * schedule["kept"]
    schedule["policy_drift"] = ratio(members.mean(in_force, held.policies), pool_in_force, 1.0) - 1

    paid_in = payers * (rows.schedule["premium"] + rows.pockets["premium"])
    tariffs = members.mean_terms(
        rows.tariffs,
        euros,
        expense_per_policy=held.policies,
        commission_rate=euros + held.units,
        entry_charge=paid_in + rows.schedule["new_reserve"],
        exit_charge=(euros + held.units) * surrendered,
    )

    pockets = members.mean_terms(rows.pockets, held.units, premium=payers, guaranteed_rate=euros)
    units_staying = members.mean(in_force * (1 - partial), held.units)
    pockets["drift"] = ratio(units_staying, pool_in_force * (1 - pool_partial), 1.0) - 1
    opening = Held(*map(members.total, rows.opening))
    leaving = Held(*map(members.mean, rows.leaving, before))
    return Rows(tariffs, schedule, pockets, opening, leaving, rows.date)
