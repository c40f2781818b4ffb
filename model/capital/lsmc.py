"""The steps of least-squares Monte Carlo on our own engine, from a design to the SCR."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.capital.blind_spots import BlindSpots, PointValuer, find_blind_spots
from ownfunds.model.capital.distribution import Distribution, simulate
from ownfunds.model.capital.effort import Effort
from ownfunds.model.capital.metamodel import Residuals
from ownfunds.model.capital.scr import (
    LATER_STRATA,
    STRATA,
    Capital,
    CapitalSettings,
    correct,
    near_quantile,
    stratified,
)
from ownfunds.model.capital.tail import TailSample, project_lessons, project_tail
from ownfunds.model.own_funds.position import Position
from ownfunds.model.parallel import ordered_map
from ownfunds.model.proxy.design import (
    FittingSettings,
    fitting_design,
    fitting_domain,
    stress_design,
)
from ownfunds.model.proxy.domain import Domain
from ownfunds.model.proxy.polynomial import ROUGH
from ownfunds.model.proxy.proxy import AfterTax, Function, Method, Proxy
from ownfunds.model.proxy.validation import (
    QUANTILE,
    REAL_WORLD,
    STRESS,
    References,
    Validation,
    ValidationSettings,
)
from ownfunds.model.valuation.balance_sheet import BalanceSheet
from ownfunds.model.valuation.engine import Engine, scaled_paths

#: What is kept of each fitting point. `Position.smooth` makes the targets of them.
PROJECTED = ("nav", "best_estimate", "surplus", "ppb")
ROUGH_DRAWS = 2**17
#: In the search for unseen losses, before `budget`: the paths for every year, then for a suspect.
SEARCH_PATHS = (8, 256)
#: The design has this many points for each that is added around unseen losses.
LESSON_SHARE = 16


@dataclass(frozen=True)
class FittingSet:
    """Noisy values over a design."""

    factors: tuple[str, ...]
    points: Floats
    values: dict[str, Floats]
    domain: Domain


def project_fitting_set(engine: Engine, settings: FittingSettings, budget: float) -> FittingSet:
    world = engine.real_world
    points = fitting_design(world, settings, engine.stream("fitting design"))
    paths = scaled_paths(settings.paths, budget)
    estimates = engine.in_one_year(points, paths, "fitting", smooth=True)
    values = {name: estimates.mean[name] for name in PROJECTED}
    return FittingSet(world.names, points, values, fitting_domain(world, settings))


def calibrate(fitting: FittingSet, method: Method) -> Proxy:
    fitted = ordered_map(partial(method.fit, fitting.points), fitting.values.values())
    targets = dict(zip(fitting.values, fitted, strict=True))
    return Proxy(fitting.factors, targets, fitting.domain)


def fit_proxy(
    fitting: FittingSet,
    method: Method,
    position: Position,
    alone: bool = False,
    tail: TailSample | None = None,
    earlier: Proxy | None = None,
) -> Proxy:
    """Own funds are fitted before tax, which is smooth. `alone` fits the measured target only.

    That target alone learns from `tail`, so the others of an `earlier` proxy are kept.
    """
    values, measured = position.smooth(fitting.values), position.measured

    def fit(name: str) -> Function:
        points, found = fitting.points, values[name]
        if name != measured and earlier:
            return earlier.targets[name]
        if name == measured and tail:
            points, found = np.r_[points, tail.fitting_points], np.r_[found, tail.fitting_values]
        function = method.fit(points, found)
        return AfterTax(function, position.rule) if name == "own_funds" else function

    names = [measured] if alone else list(values)
    targets = dict(zip(names, ordered_map(fit, names), strict=True))
    return Proxy(fitting.factors, targets, fitting.domain, measured)


def locate_tail(engine: Engine, fitting: FittingSet, position: Position) -> Distribution:
    """The distribution of a rough proxy, which says where the first tail points go."""
    rough = fit_proxy(fitting, ROUGH, position, alone=True)
    return simulate(rough, engine.real_world, ROUGH_DRAWS, engine.stream("rough real world"))


def extend_tail(
    engine: Engine,
    position: Position,
    distribution: Distribution,
    effort: Effort,
    fitting_paths: int,
    tail: TailSample | None,
    references: References | None,
) -> TailSample:
    """`tail`, brought up to the effort's points. None of them is among the `references`."""
    done, strata = (len(tail.years), LATER_STRATA) if tail else (0, STRATA)
    taken = distribution.rows_of(references.points if references else distribution.points[:0])
    rows = stratified(distribution, effort.tail_points - done, taken, strata)
    # With few draws there are too few years in the band, and each is then valued more than once.
    rows = np.resize(rows, effort.tail_points - done)
    chosen = distribution.points[rows], distribution.values[rows]
    more = project_tail(engine, position, *chosen, effort.tail_paths, fitting_paths, f"tail/{done}")
    return tail + more if tail else more


def search_for_losses(
    engine: Engine,
    position: Position,
    proxy: Proxy,
    distribution: Distribution,
    scr: float,
    settings: ValidationSettings,
    budget: float,
    round_number: int,
) -> BlindSpots:
    name = f"search/{round_number}"

    def valuer(paths: int, smooth: bool) -> PointValuer:
        count, purpose = scaled_paths(paths, budget), f"{name}/{paths}"
        return lambda x: position.measure(engine.in_one_year(x, count, purpose, smooth=smooth))

    years = engine.real_world.draw(settings.search_points, engine.stream(name))
    roughly, precisely = map(valuer, SEARCH_PATHS, (True, False))
    margin = settings.max_bias * abs(scr)
    return find_blind_spots(proxy.own_funds, distribution, years, roughly, precisely, margin)


def learn_losses(
    engine: Engine,
    position: Position,
    unseen: BlindSpots,
    fitting: FittingSet,
    paths: int,
    tail: TailSample,
) -> TailSample:
    """`tail`, with fitting points around the losses that the proxy missed."""
    purpose = f"unseen losses/{len(tail.fitting_points)}"
    years = engine.real_world.draw(len(fitting.points) // LESSON_SHARE, engine.stream(purpose))
    points = unseen.surroundings(years, fitting.domain)
    return tail + project_lessons(engine, position, points, paths, purpose)


def project_references(
    engine: Engine,
    position: Position,
    distribution: Distribution,
    settings: ValidationSettings,
    budget: float,
) -> References:
    """Value real-world draws, stresses and the region of the quantile with many paths."""
    world = engine.real_world
    stresses, names = stress_design(world)
    sets = {
        REAL_WORLD: world.draw(settings.real_world_points, engine.stream("validation design")),
        STRESS: stresses,
        QUANTILE: distribution.points[near_quantile(distribution, settings.quantile_points)],
    }
    points = np.vstack(list(sets.values()))
    kinds = np.repeat(list(sets), [len(part) for part in sets.values()])
    labels = np.array([""] * len(sets[REAL_WORLD]) + [*names] + [""] * len(sets[QUANTILE]))
    estimates = engine.in_one_year(points, scaled_paths(settings.paths, budget), "validation")
    found = position.in_one_year(estimates)
    return References(points, kinds, labels, found.mean, found.error)


def find_capital(
    engine: Engine,
    position: Position,
    today: BalanceSheet,
    proxy: Proxy,
    distribution: Distribution,
    validation: Validation,
    tail: TailSample,
    unseen: BlindSpots,
    settings: CapitalSettings,
    budget: float,
) -> Capital:
    paths, references = scaled_paths(settings.metamodel_paths, budget), validation.references

    def value(rows: Integers) -> tuple[Floats, Floats]:
        estimates = engine.in_one_year(distribution.points[rows], paths, "metamodel", rows)
        return position.measure(estimates)

    sample, taken = tail.residuals(proxy.own_funds), distribution.rows_of(references.points)
    if not tail.is_fair_to(proxy.own_funds):
        rows = stratified(distribution, len(tail.years), taken)
        (reference, error), taken = value(rows), np.r_[taken, rows]
        sample = Residuals(distribution.values[rows], reference - distribution.values[rows], error)
    drawn, name = references.kinds != STRESS, position.measured
    predicted = validation.predictions[name][drawn]
    residual = references.values[name][drawn] - predicted
    correction = correct(
        distribution,
        sample,
        value,
        settings.metamodel_points // 8,
        Residuals(predicted, residual, references.errors[name][drawn]),
        taken,
        engine.stream("bootstrap"),
    )
    opening = position.opening(today)
    return Capital(*opening, engine.discount, distribution, correction, unseen=unseen.fall)
