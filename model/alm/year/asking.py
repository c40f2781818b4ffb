"""Where a study's own rules replace the rates that the built-in ones have just set."""

from ownfunds.model.alm.own_rules import catalogue
from ownfunds.model.alm.own_rules.calling import Asking, adopt_rate, propose
from ownfunds.model.alm.plan import Plan
from ownfunds.model.alm.state import TINY
from ownfunds.model.arrays import Floats, Record
from ownfunds.model.compiled import LANES, inline, routine


@routine
def _ask(
    asking: Asking, rule: int, subject: Record, terms: Record, values: Floats, least: float
) -> None:
    if asking.addresses[rule]:
        propose(asking, rule, subject, terms, values)
        adopt_rate(asking, rule, values, least)


@routine
def ask_expectation(books: Record, asking: Asking) -> None:
    _ask(asking, catalogue.EXPECTED_RATE, asking.notes, asking.notes, books.expected_rate, -1.0)


@routine
def ask_behaviour(group: Record, tariff: Record, asking: Asking) -> None:
    _ask(asking, catalogue.TARGET_RATE, group, tariff, group.target_rate, -1.0)
    _ask(asking, catalogue.DYNAMIC_LAPSE, group, tariff, group.dynamic_lapse, -1.0)


@inline
def has_switch_rules(asking: Asking) -> bool:
    to_units, to_euros = catalogue.SWITCH_TO_UNITS, catalogue.SWITCH_TO_EUROS
    found: bool = asking.addresses[to_units] != 0 or asking.addresses[to_euros] != 0
    return found


@routine
def ask_switches(
    work: Record, pocket: Record, point: Record, group: Record, terms: Record, asking: Asking
) -> None:
    if has_switch_rules(asking):
        for i in range(LANES):
            savings = pocket.units[i] + point.reserve[i] * group.growth[i]
            work.unit_share[i] = pocket.units[i] / max(savings, TINY)
            work.credited_rate[i] = group.credited_rate[i]
            work.dynamic_lapse[i] = group.dynamic_lapse[i]
        _ask(asking, catalogue.SWITCH_TO_UNITS, work, terms, work.to_units, 0.0)
        _ask(asking, catalogue.SWITCH_TO_EUROS, work, terms, work.to_euros, 0.0)


@routine
def ask_weights(plan: Plan, date: int, asking: Asking) -> None:
    """Weights that would borrow, beyond any overdraft that is planned, are scaled down together."""
    year, notes, most = asking.accounts, asking.notes, 0.0
    for i in range(LANES):
        notes.most[i] = 0.0
    for asset in range(len(year.weights)):
        weight = year.weights[asset]
        _ask(asking, catalogue.FIRST_WEIGHT + asset, notes, notes, weight, 0.0)
        most += plan.weights[date, asset]
        for i in range(LANES):
            notes.most[i] += weight[i]
    most = max(most, 1.0)
    for i in range(LANES):
        notes.most[i] = most / notes.most[i] if notes.most[i] > most + 1e-9 else 1.0
    for asset in range(len(year.weights)):
        rule = catalogue.FIRST_WEIGHT + asset
        given = 1.0 * (asking.addresses[rule] != 0)
        for i in range(LANES):
            year.weights[asset, i] *= notes.most[i]
            asking.counts.overruled[rule, i] += given if notes.most[i] < 1.0 else 0.0
