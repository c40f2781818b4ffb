"""One set of proxies for each year of the plan, from noisy valuations along real-world paths."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ownfunds.model.arrays import Floats, Integers
from ownfunds.model.orsa.future_formula import FutureFormula
from ownfunds.model.orsa.future_state import MARKET, describe_state
from ownfunds.model.orsa.settings import OrsaSettings
from ownfunds.model.parallel import ordered_map
from ownfunds.model.proxy.domain import Domain
from ownfunds.model.proxy.neural import NeuralEnsemble
from ownfunds.model.proxy.polynomial import LeastSquares
from ownfunds.model.proxy.proxy import Function, Proxy
from ownfunds.model.standard_formula.components import from_columns, to_columns
from ownfunds.model.standard_formula.losses import CENTRAL
from ownfunds.model.valuation.engine import scaled_paths

#: The paths that curve fitting values.
CURVE_POINTS = 512
#: With fewer paths than this, polynomials are fitted in place of networks.
MANY_PATHS = 8192
NETWORKS = NeuralEnsemble(members=4, units=48, layers=3, epochs=60, weight_decay=0.1)
#: Beside networks, for the other figures. On the state they are regressors themselves, or volumes.
QUADRATIC = LeastSquares(selection="forward", max_degree=2, max_terms=40, variance_weights=False)
LINEAR = replace(QUADRATIC, max_degree=1)


@dataclass(frozen=True)
class YearSample:
    """The end of one year. `state` and `discount` cover every path, and `values` its `rows`."""

    state: dict[str, Floats]
    discount: Floats
    rows: Integers
    values: dict[str, Floats]

    @property
    def factors(self) -> list[str]:
        """The regressors that vary over the valued paths."""
        state = self.state.items()
        return [name for name, x in state if np.ptp(x[self.rows]) > 1e-9 * np.abs(x).max()]


@dataclass(frozen=True)
class YearFit:
    """One year's proxy, and what it gives on every path: those fitted, then those held out."""

    proxy: Proxy
    regressors: Floats
    own_funds: Floats
    scr: Floats
    discount: Floats


def sample_year(
    formula: FutureFormula, moves: Floats, settings: OrsaSettings, budget: float
) -> YearSample:
    """`moves` is (paths, years, factors)."""
    engine, rows = formula.engine, np.arange(settings.outer_paths)
    state = describe_state(engine.fund, engine.source.expected_inflation, formula.points(moves))
    discount = state.pop("discount")
    if settings.method == "curve-fitting":  # evenly over the range of outcomes, both ends included
        ranked = np.argsort(state["certain_surplus"][rows])
        rows = np.unique(ranked[np.linspace(0, len(rows) - 1, CURVE_POINTS).astype(int)])
    if settings.regressors == "previous-value":
        latest = zip(engine.real_world.names, moves[:, formula.year - 1].T, strict=True)
        state = {name: state[name] for name in MARKET} | {f"{x}_move": move for x, move in latest}
    paths = 2 * max(scaled_paths(settings.inner_paths, budget) // (2 * len(rows)), 1)
    values = to_columns(formula.losses(formula.points(moves[rows]), paths, "fitting", smooth=True))
    return YearSample(state, discount, rows, values)


def fit_years(
    formulas: Sequence[FutureFormula], samples: Sequence[YearSample], settings: OrsaSettings
) -> list[YearFit]:
    """With many paths, networks give the figures that own funds and the SCR rest on."""
    by_networks = settings.networks and len(samples[0].rows) >= MANY_PATHS
    polynomial = LeastSquares(max_degree=4 if settings.method == "lsmc" else 2, max_terms=60)
    if settings.regressors == "state":
        networks = _networks(samples) if by_networks else [{}] * len(samples)
        method = LINEAR if by_networks else polynomial
        return [_fit(*year, method) for year in zip(formulas, samples, networks, strict=True)]
    years: list[YearFit] = []
    for formula, each in zip(formulas, samples, strict=True):
        previous = {"previous_own_funds": years[-1].own_funds} if years else {}
        sample = replace(each, state=previous | each.state)
        known, method = (_networks([sample])[0], QUADRATIC) if by_networks else ({}, polynomial)
        years.append(_fit(formula, sample, known, method))
    return years


def _fit(
    formula: FutureFormula, sample: YearSample, known: dict[str, Function], method: LeastSquares
) -> YearFit:
    regressors = np.column_stack([sample.state[name] for name in sample.factors])
    points = regressors[sample.rows]

    def fit(name: str) -> tuple[str, Function]:
        return name, known.get(name) or method.fit(points, sample.values[name])

    domain = Domain(points.min(axis=0), points.max(axis=0))
    proxy = Proxy(tuple(sample.factors), dict(ordered_map(fit, sample.values)), domain)
    predicted = ordered_map(lambda function: function.predict(regressors), proxy.targets.values())
    columns = dict(zip(proxy.targets, predicted, strict=True))
    needed = formula.requirement(from_columns(columns), formula.business())
    return YearFit(proxy, regressors, needed.own_funds, needed.scr, sample.discount)


def _networks(samples: Sequence[YearSample]) -> list[dict[str, Function]]:
    """For each year, by figure.

    A balance sheet answers a shock in much the same way whatever the year, so the networks learn
    from all the years at once, with the year as an input. Each year's are these with it held.
    """
    wanted = [x for x in samples[0].values if x in ("nav", "surplus") or x not in CENTRAL]
    names = [x for x in wanted if all(np.ptp(each.values.get(x, 0.0)) > 0 for each in samples)]
    varying = [each.factors for each in samples]
    factors = [name for name in samples[0].state if any(name in own for own in varying)]
    flags = np.eye(len(samples))[:, 1:]
    inputs = [
        np.c_[np.transpose([each.state[x][each.rows] for x in factors]), flags[0 * each.rows + t]]
        for t, each in enumerate(samples)
    ]
    values = np.vstack([np.column_stack([each.values[x] for x in names]) for each in samples])
    fitted = dict(zip(names, NETWORKS.fit_together(np.vstack(inputs), values), strict=True))
    return [
        {x: fitted[x].holding(points[0], [factors.index(name) for name in own]) for x in names}
        for points, own in zip(inputs, varying, strict=True)
    ]
