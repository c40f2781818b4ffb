"""All that one standard-formula calculation depends on, to change and to calculate again."""

from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from ownfunds.model.alm.fund import Fund
from ownfunds.model.arrays import Floats
from ownfunds.model.curves.curve import Curve
from ownfunds.model.esg.calibration.market_fit import calibrate
from ownfunds.model.esg.generator.economy import Economy
from ownfunds.model.esg.generator.settings import EsgSettings
from ownfunds.model.esg.quotes import MarketQuotes
from ownfunds.model.monitoring.moved_fund import revalued
from ownfunds.model.monitoring.proxy import FullCalculation
from ownfunds.model.standard_formula.calculation import (
    StandardFormula,
    assess,
    estimate,
    project_shocks,
    standard_error,
)
from ownfunds.model.standard_formula.exposure import PATHS, exposure_of
from ownfunds.model.valuation.marking import fitted_credit

FIGURES = ("own_funds", "scr", "solvency_ratio")
#: Those of `standard-formula`, so that an unchanged situation gives that command's figures.
USUAL_PATHS = "standard formula"


@dataclass(frozen=True)
class Situation(FullCalculation):
    """A change keeps the control variates, whose mean is zero on any fund and any curve."""

    esg: EsgSettings
    quotes: MarketQuotes
    budget: float

    @property
    def fund(self) -> Fund:
        return self.engine.fund

    @property
    def economy(self) -> Economy:
        assert isinstance(self.engine.source, Economy), "an imported table cannot be moved"
        return self.engine.source

    def with_fund(self, fund: Fund) -> "Situation":
        return replace(self, engine=replace(self.engine, fund=fund))

    def with_tables(self, **changes: Any) -> "Situation":
        """With these fields of the portfolio."""
        portfolio = replace(self.fund.portfolio, **changes)
        return self.with_fund(replace(self.fund, portfolio=portfolio))

    def with_keys(self, **changes: Any) -> "Situation":
        """With these of the study's `fund` keys."""
        return self.with_fund(replace(self.fund, rules=replace(self.fund.rules, **changes)))

    def with_economy(self, economy: Economy) -> "Situation":
        return replace(self, engine=replace(self.engine, source=economy))

    def on_curves(self, curve: Curve, basic: Curve) -> "Situation":
        """Market values stay."""
        moved = replace(self.with_fund(replace(self.fund, curve=curve)), basic_curve=basic)
        return moved.calibrated()

    def calibrated(self) -> "Situation":
        """With the generator that its settings, quotes and curves give."""
        found = calibrate(self.esg, self.quotes, self.fund.curve, self.basic_curve)
        credit = found.economy.credit
        credit = credit and fitted_credit(credit, self.fund, self.basic_curve)
        return self.with_economy(replace(found.economy, credit=credit))

    def with_hedges_of(self, before: "Situation", equity: float = 0.0) -> "Situation":
        """With the derivatives of `before` at this one's prices, after that change in equity."""
        return self.with_tables(derivatives=revalued(before.fund, self.fund, 1 + equity))

    @property
    def in_pools(self) -> "Situation":
        """With no correction by the rows: for a search that another calculation then confirms."""
        return replace(self, engine=self.engine.in_pools)

    def calculate(self, share: float = 1.0, purpose: str = USUAL_PATHS) -> StandardFormula:
        """On the first `share` of the study's paths."""
        engine, budget = self.engine, self.budget * share
        few = PATHS if share == 1 else max(round(4 * PATHS * share), 1)
        exposure = exposure_of(engine, self.rules.life, few)
        given = (engine, self.basic_curve, self.rules, exposure)
        losses = project_shocks(*given, self.settings, budget, purpose)
        return assess(*given, losses, self.settings, budget, self.own_funds)


@dataclass(frozen=True)
class Solvency:
    """Own funds and the SCR, as jackknife arrays: see `StandardFormula`."""

    own_funds: Floats
    scr: Floats

    @classmethod
    def of(cls, result: StandardFormula) -> "Solvency":
        return cls(result.requirement.own_funds, result.requirement.scr)

    @property
    def solvency_ratio(self) -> Floats:
        ratio: Floats = self.own_funds / np.where(self.scr > 0, self.scr, np.nan)
        return ratio

    @property
    def ratio(self) -> float:
        return estimate(self.solvency_ratio)

    def levels(self) -> dict[str, float]:
        """Each of `FIGURES`, and its standard error."""
        return _with_errors({name: getattr(self, name) for name in FIGURES})

    def since(self, before: "Solvency") -> dict[str, float]:
        """The same for the changes. Shared paths make their errors small."""
        return _with_errors({name: getattr(self, name) - getattr(before, name) for name in FIGURES})

    def moved_as(self, before: "Solvency", after: "Solvency") -> "Solvency":
        """Plus a change that was measured on fewer paths."""
        own_funds = self.own_funds + (after.own_funds - before.own_funds)
        return Solvency(own_funds, self.scr + (after.scr - before.scr))


def _with_errors(figures: dict[str, Floats]) -> dict[str, float]:
    errors = {f"{name}_se": standard_error(values) for name, values in figures.items()}
    return {name: estimate(values) for name, values in figures.items()} | errors


def same(first: Any, second: Any) -> bool:
    """Equality that looks into records, containers and arrays. NaN equals NaN."""
    if first is second:
        return True
    if is_dataclass(first) and type(first) is type(second):
        return all(same(getattr(first, x.name), getattr(second, x.name)) for x in fields(first))
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(same(x, second[k]) for k, x in first.items())
    if isinstance(first, tuple | list) and isinstance(second, tuple | list):
        return len(first) == len(second) and all(map(same, first, second))
    if isinstance(first, np.ndarray) and isinstance(second, np.ndarray):
        if first.dtype.names:
            return all(same(first[name], second[name]) for name in first.dtype.names)
        return np.array_equal(first, second, equal_nan=first.dtype.kind == "f")
    arrays = isinstance(first, np.ndarray) or isinstance(second, np.ndarray)
    return not arrays and bool(first == second)
