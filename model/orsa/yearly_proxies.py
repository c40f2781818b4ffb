"""Own funds and the SCR along real-world paths: by the yearly proxies, and in full to test them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.orsa.future_formula import FutureFormula
from ownfunds.model.orsa.future_state import describe_state
from ownfunds.model.orsa.needs import Trajectories
from ownfunds.model.orsa.settings import OrsaSettings
from ownfunds.model.orsa.yearly_fits import YearFit
from ownfunds.model.proxy.domain import Domain
from ownfunds.model.proxy.neural import Network
from ownfunds.model.proxy.polynomial import Polynomial
from ownfunds.model.proxy.proxy import Function, Proxy
from ownfunds.model.proxy.validation import Validation
from ownfunds.model.standard_formula.calculation import estimate
from ownfunds.model.standard_formula.ratio_validation import FIGURES, judge_figures, references_from
from ownfunds.model.valuation.engine import scaled_paths


def trajectories(years: Sequence[YearFit], rows: slice) -> Trajectories:
    names = ("own_funds", "scr", "discount")
    return Trajectories(
        *(np.column_stack([getattr(y, name)[rows] for y in years]) for name in names)
    )


def value_in_full(
    formulas: Sequence[FutureFormula], moves: Floats, paths: int, purpose: str
) -> Trajectories:
    """Nested valuations of some paths."""
    results = [formula.in_full(moves, paths, purpose) for formula in formulas]
    own_funds, scr = (
        np.array([[estimate(getattr(each, name)) for each in year] for year in results]).T
        for name in FIGURES
    )
    engine = formulas[0].engine
    states = (
        describe_state(engine.fund, engine.source.expected_inflation, f.points(moves))
        for f in formulas
    )
    return Trajectories(own_funds, scr, np.column_stack([s["discount"] for s in states]))


def validate_years(
    formulas: Sequence[FutureFormula],
    years: Sequence[YearFit],
    held_out: Floats,
    scr: float,
    settings: OrsaSettings,
    budget: float,
) -> Validation:
    """`held_out` are the last of the paths that `years` were evaluated on."""
    paths = scaled_paths(settings.validation.paths, budget)
    results = [each for formula in formulas for each in formula.in_full(held_out, paths, "checks")]
    kinds = np.repeat([f"year {formula.year}" for formula in formulas], len(held_out))
    found = trajectories(years, slice(-len(held_out), None))
    predictions = {name: getattr(found, name).T.ravel() for name in FIGURES}
    references = references_from(np.zeros((len(results), 0)), kinds, results)
    on_state = settings.regressors == "state"
    advice = "Raise `budget`." if on_state else 'Use orsa.regressors = "state", or raise `budget`.'
    return judge_figures(references, predictions, scr, settings.validation.max_rmse, "orsa", advice)


def as_one_proxy(years: Sequence[YearFit]) -> Proxy:
    """For the registry: a target such as `year_2.nav` reads the factors of the same prefix."""
    factors = tuple(
        f"year_{t}.{name}" for t, year in enumerate(years, 1) for name in year.proxy.factors
    )
    targets: dict[str, Function] = {}
    for t, year in enumerate(years, 1):
        columns = [factors.index(f"year_{t}.{name}") for name in year.proxy.factors]
        for name, function in year.proxy.targets.items():
            targets[f"year_{t}.{name}"] = _among(function, columns, len(factors))
    low, high = (
        np.concatenate([getattr(y.proxy.domain, end) for y in years]) for end in ("low", "high")
    )
    return Proxy(factors, targets, Domain(low, high))


def _among(function: Function, columns: list[int], count: int) -> Function:
    """The same function, of some of `count` factors."""
    assert isinstance(function, Polynomial | Network)
    centre, scale = np.zeros(count), np.ones(count)
    centre[columns], scale[columns] = function.centre, function.scale
    if isinstance(function, Network):
        first, *others = function.weights
        wide = np.zeros((len(first), count, first.shape[2]))
        wide[:, columns] = first
        return replace(function, centre=centre, scale=scale, weights=(wide, *others))
    exponents = np.zeros((function.terms, count), dtype=np.int64)
    exponents[:, columns] = function.exponents
    return replace(function, centre=centre, scale=scale, exponents=exponents)
