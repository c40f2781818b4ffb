"""Own funds and the SCR along real-world paths, by one set of proxies for each year."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.orsa.future_formula import FutureFormula
from ownfunds.model.orsa.future_state import MARKET, describe_state
from ownfunds.model.orsa.needs import Trajectories
from ownfunds.model.orsa.settings import OrsaSettings
from ownfunds.model.parallel import ordered_map
from ownfunds.model.proxy.domain import Domain
from ownfunds.model.proxy.neural import Network, NeuralEnsemble
from ownfunds.model.proxy.polynomial import LeastSquares, Polynomial
from ownfunds.model.proxy.proxy import Function, Proxy
from ownfunds.model.proxy.validation import Validation
from ownfunds.model.standard_formula.calculation import estimate
from ownfunds.model.standard_formula.components import from_columns, to_columns
from ownfunds.model.standard_formula.losses import CENTRAL
from ownfunds.model.standard_formula.ratio_validation import FIGURES, judge_figures, references_from
from ownfunds.model.valuation.engine import scaled_paths

#: The paths that curve fitting values.
CURVE_POINTS = 512
#: With fewer paths than this, polynomials are fitted in place of networks.
MANY_PATHS = 8192
NETWORKS = NeuralEnsemble(members=2, units=48, epochs=80, weight_decay=0.15)


@dataclass(frozen=True)
class YearFit:
    """One year's proxy, and what it gives on every path: those fitted, then those held out."""

    proxy: Proxy
    regressors: Floats
    own_funds: Floats
    scr: Floats
    discount: Floats


def fit_year(
    formula: FutureFormula, moves: Floats, previous: Floats, settings: OrsaSettings, budget: float
) -> YearFit:
    """`moves` is (paths, years, factors), and `previous` each path's own funds a year earlier."""
    engine = formula.engine
    state = describe_state(engine.fund, engine.source.expected_inflation, formula.points(moves))
    discount, spread = state.pop("discount"), state["certain_surplus"][: settings.outer_paths]
    if settings.regressors == "previous-value":
        latest = zip(engine.real_world.names, moves[:, formula.year - 1].T, strict=True)
        state = {"previous_own_funds": previous, **{name: state[name] for name in MARKET}}
        state |= {f"{name}_move": values for name, values in latest}
    state = {name: x for name, x in state.items() if np.ptp(x) > 1e-9 * np.abs(x).max()}
    regressors, rows = np.column_stack(list(state.values())), np.arange(settings.outer_paths)
    if settings.method == "curve-fitting":  # evenly over the range of outcomes, both ends included
        rows = np.unique(
            np.argsort(spread)[np.linspace(0, len(rows) - 1, CURVE_POINTS).astype(int)]
        )
    paths = 2 * max(scaled_paths(settings.inner_paths, budget) // (2 * len(rows)), 1)
    columns = to_columns(formula.losses(formula.points(moves[rows]), paths, "fitting"))
    used = regressors[rows].std(axis=0) > 0
    names, regressors = tuple(np.array(list(state))[used].tolist()), regressors[:, used]
    domain = Domain(regressors[rows].min(axis=0), regressors[rows].max(axis=0))
    proxy = Proxy(names, _fit(regressors[rows], columns, settings), domain)
    needed = formula.requirement(from_columns(proxy.predict(regressors)), formula.business())
    return YearFit(proxy, regressors, needed.own_funds, needed.scr, discount)


def _fit(points: Floats, columns: dict[str, Floats], settings: OrsaSettings) -> dict[str, Function]:
    """With many paths, networks give the figures that own funds and the SCR rest on.

    The others are then regressors themselves, or volumes for which a quadratic will do.
    """
    method = LeastSquares(max_degree=4 if settings.method == "lsmc" else 2, max_terms=60)
    shared: dict[str, Function] = {}
    if settings.networks and len(points) >= MANY_PATHS:
        method = LeastSquares(
            selection="forward", max_degree=2, max_terms=40, variance_weights=False
        )
        names = [name for name in columns if name in ("nav", "surplus") or name not in CENTRAL]
        names = [name for name in names if np.ptp(columns[name]) > 0]
        values = np.column_stack([columns[name] for name in names])
        shared = dict(zip(names, NETWORKS.fit_together(points, values), strict=True))

    def fit(name: str) -> tuple[str, Function]:
        return name, shared.get(name) or method.fit(points, columns[name])

    return dict(ordered_map(fit, columns))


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
