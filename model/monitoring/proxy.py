"""Proxies of the standard formula's inputs over the probable market moves of a quarter.

Every fitting point is a whole standard-formula calculation on the moved fund. All of them share
their random numbers, so the values lie on a smooth surface, which is then shifted to pass through
a precise calculation at the calibration date.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from ownfunds.model.arrays import Floats
from ownfunds.model.curves.curve import Curve
from ownfunds.model.monitoring.former import aggregate_as_before
from ownfunds.model.monitoring.moved_fund import moved_curve, moved_fund
from ownfunds.model.monitoring.settings import INDICES, MonitorChecks
from ownfunds.model.own_funds.settings import OwnFundsSettings
from ownfunds.model.parallel import counted_map, ordered_map
from ownfunds.model.proxy.domain import Domain
from ownfunds.model.proxy.polynomial import LeastSquares, Polynomial
from ownfunds.model.proxy.proxy import Function, Proxy
from ownfunds.model.proxy.validation import Validation
from ownfunds.model.standard_formula.aggregation import Business, Requirement, aggregate
from ownfunds.model.standard_formula.calculation import (
    describe_business,
    jackknifed,
    project_shocks,
)
from ownfunds.model.standard_formula.components import from_columns, to_columns
from ownfunds.model.standard_formula.exposure import exposure_of
from ownfunds.model.standard_formula.lines.pool import has_traits
from ownfunds.model.standard_formula.ratio_validation import FIGURES, judge_figures, references_from
from ownfunds.model.standard_formula.regulation import Regulation
from ownfunds.model.standard_formula.settings import CHARGES, StandardFormulaSettings
from ownfunds.model.standard_formula.shocks import SHOCKS
from ownfunds.model.streams import Stream
from ownfunds.model.valuation.accounts import certain_accounts
from ownfunds.model.valuation.engine import Engine, scaled_paths

#: The parts of `Business` that move with the markets.
MOVING = ("capital_at_risk", "risk_margin_factor", "unit_linked_expenses")


@dataclass(frozen=True)
class FullCalculation:
    """The standard formula on the fund after any market move."""

    engine: Engine
    basic_curve: Curve
    rules: Regulation
    settings: StandardFormulaSettings
    own_funds: OwnFundsSettings

    def at(self, move: Floats, paths: int, purpose: str) -> tuple[dict[str, Floats], Business]:
        """The formula's inputs, as jackknife arrays. A shock that cannot apply loses nothing."""
        moves = dict(zip(INDICES, move.tolist(), strict=True))
        engine = replace(self.engine, fund=moved_fund(self.engine.fund, moves))
        fund, basic = engine.fund, moved_curve(self.basic_curve, moves["rate"])
        exposure = exposure_of(engine, self.rules.life, paths // 2)
        settings = replace(self.settings, paths=paths)
        losses = jackknifed(
            project_shocks(engine, basic, self.rules, exposure, settings, 1.0, purpose)
        )
        certain = certain_accounts(fund, engine.source.expected_inflation)
        business = describe_business(fund, basic, self.rules, exposure, certain, self.own_funds)
        columns = to_columns(losses)
        zero = 0 * columns["nav"]
        columns |= {key: columns.get(key, zero) for key in _shock_columns(SHOCKS)}
        moving = list(MOVING)
        if has_traits(fund.portfolio):  # a move may start or end a charge on the lines
            moving += CHARGES
            columns |= {f"net_{name}": columns.get(f"net_{name}", zero) for name in CHARGES}
        return columns | {name: zero + getattr(business, name) for name in moving}, business

    def requirement(self, move: Floats, paths: int, purpose: str) -> Requirement:
        columns, business = self.at(move, paths, purpose)
        return aggregate(from_columns(columns), business, self.rules, self.settings)


@dataclass(frozen=True)
class Monitor:
    """All that is needed to turn market moves into a solvency ratio."""

    proxy: Proxy
    business: Business
    rules: Regulation
    settings: StandardFormulaSettings

    @property
    def is_former(self) -> bool:
        """Whether it was fitted when own funds were `nav` less the risk margin."""
        return "tax_value" not in self.proxy.targets

    def requirement(self, moves: Floats) -> Requirement:
        columns = self.proxy.predict(moves)
        moving = {name: columns[name] for name in (*MOVING, *CHARGES) if name in columns}
        business = replace(self.business, **moving)  # type: ignore[arg-type]
        if self.is_former:
            return aggregate_as_before(columns, business, self.rules, self.settings)
        return aggregate(from_columns(columns), business, self.rules, self.settings)

    def ratio(self, moves: Floats) -> Floats:
        return self.requirement(moves).solvency_ratio


@dataclass(frozen=True)
class MonitorFitting:
    """Values over the design, whose first point is no move; and the precise values there."""

    moves: Floats
    values: dict[str, Floats]
    precise: dict[str, float]
    business: Business
    domain: Domain


def spread_over(domain: Domain, count: int, stream: Stream) -> Floats:
    """Sobol points with Chebyshev's spacing. It crowds the edges, where a polynomial strays."""
    uniform = stream.sobol(len(domain.low), count)
    points: Floats = domain.low + (domain.high - domain.low) * (1 - np.cos(np.pi * uniform)) / 2
    return points


def corners(domain: Domain) -> Floats:
    return np.array(list(product(*zip(domain.low, domain.high, strict=True))))


def monitor_design(domain: Domain, count: int, stream: Stream) -> Floats:
    """No move, each index alone at either end, every corner, then points in between."""
    fixed = np.vstack([0 * domain.low, np.diag(domain.low), np.diag(domain.high), corners(domain)])
    return np.vstack([fixed, spread_over(domain, count - len(fixed), stream)])


def project_moves(
    full: FullCalculation, domain: Domain, points: int, paths: int, budget: float
) -> MonitorFitting:
    moves = monitor_design(domain, points, full.engine.stream("monitor design"))
    paths = scaled_paths(paths, budget)
    rows = [row for row, _ in counted_map(lambda move: full.at(move, paths, "monitor"), moves)]
    precise, business = full.at(
        moves[0], scaled_paths(full.settings.paths, budget), "standard formula"
    )
    values = {name: np.array([row[name][0] for row in rows]) for name in precise}
    anchors = {name: float(column[0]) for name, column in precise.items()}
    return MonitorFitting(moves, values, anchors, business, domain)


def fit_monitor(fitting: MonitorFitting, frozen: tuple[str, ...]) -> Proxy:
    method = LeastSquares("legendre", "stepwise", "bic", max_degree=6, variance_weights=False)
    still = set(_shock_columns(name for name in SHOCKS if name.startswith(frozen)))

    def fit(name: str) -> tuple[str, Function]:
        values = 0 * fitting.values[name] if name in still else fitting.values[name]
        return name, _through(
            method.fit(fitting.moves, values), fitting.moves[:1], fitting.precise[name]
        )

    return Proxy(INDICES, dict(ordered_map(fit, fitting.values)), fitting.domain)


def _through(function: Polynomial, point: Floats, value: float) -> Polynomial:
    coefficients = function.coefficients.copy()
    coefficients[0] += value - function.predict(point)[0]
    return replace(function, coefficients=coefficients)


def _shock_columns(shocks: Iterable[str]) -> list[str]:
    return [f"{kind}_{name}" for name in shocks for kind in ("net", "gross")]


def validate_monitor(
    monitor: Monitor, full: FullCalculation, settings: MonitorChecks, budget: float
) -> Validation:
    """Against full calculations on other paths: at the worst corner, and at moves never fitted."""
    domain, paths = monitor.proxy.domain, scaled_paths(settings.paths, budget)
    inside = spread_over(domain, settings.points - 1, full.engine.stream("monitor checks"))
    moves = np.vstack([worst_corner(monitor), inside])
    results = ordered_map(
        lambda i: full.requirement(moves[i], paths, f"check {i}"), range(len(moves))
    )
    kinds = np.array(["worst corner"] + ["inside"] * len(inside))
    found, today = monitor.requirement(moves), monitor.requirement(0 * moves[:1])
    advice = "Raise `budget` or `monitor.points`, or narrow `monitor.ranges`."
    predictions = {name: getattr(found, name) for name in FIGURES}
    references = references_from(moves, kinds, list(results))
    return judge_figures(
        references, predictions, float(today.scr[0]), settings.max_rmse, "monitor", advice
    )


def worst_corner(monitor: Monitor) -> Floats:
    every = corners(monitor.proxy.domain)
    needed = monitor.requirement(every)
    corner: Floats = every[np.argmin(needed.own_funds - needed.scr)]
    return corner
