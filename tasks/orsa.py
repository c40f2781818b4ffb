"""The steps of the multi-year ORSA, and its result as plain keys."""

from dataclasses import dataclass, replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ownfunds.data_contracts.regulation import regulation_at
from ownfunds.model.arrays import Floats
from ownfunds.model.engine import Engine, scaled_paths
from ownfunds.model.esg.real_world_paths import draw_years
from ownfunds.model.proxy.validation import Validation
from ownfunds.model.solvency import orsa
from ownfunds.model.solvency.aggregation import Requirement
from ownfunds.model.solvency.business_plan import stress_moves, stress_paths, with_new_business
from ownfunds.model.solvency.exposure import Exposure
from ownfunds.model.solvency.future_formula import FutureFormula
from ownfunds.model.solvency.needs import Trajectories, capital_needs
from ownfunds.model.solvency.orsa import YearFit
from ownfunds.model.solvency.orsa_settings import OrsaSettings
from ownfunds.model.solvency.standard_formula import estimate, standard_error
from ownfunds.tasks.registry.submission import Submission
from ownfunds.tasks.setup import Setup
from ownfunds.tasks.steps import step
from ownfunds.tasks.study_submission import study_submission
from ownfunds.tasks.summaries import summarise_validation

LEVELS = (0.005, 0.05, 0.15, 0.25, 0.5, 0.75, 0.85, 0.95, 0.995)

fit_year = step("Fit a year's proxies")(orsa.fit_year)
validate_years = step("Validate against nested values")(orsa.validate_years)


def planned_engine(setup: Setup) -> Engine:
    return replace(setup.engine, fund=with_new_business(setup.engine.fund, setup.file.study.orsa))


def yearly_formulas(setup: Setup, engine: Engine, exposure: Exposure) -> list[FutureFormula]:
    """For today, then each year's end, under the rules that apply by then."""
    study, settings = setup.file.study, setup.file.study.standard_formula
    days = [
        study.valuation_date + timedelta(round(365.25 * t)) for t in range(study.orsa.years + 1)
    ]
    return [
        FutureFormula(
            engine,
            setup.inputs.basic_curve,
            exposure,
            regulation_at(day, settings.rules),
            settings,
            year,
        )
        for year, day in enumerate(days)
    ]


def real_world_moves(engine: Engine, settings: OrsaSettings) -> Floats:
    """The paths that are fitted and measured, then those that are held out."""
    counts = {"orsa paths": settings.outer_paths, "orsa checks": settings.validation.points}
    world, years = engine.real_world, settings.years
    return np.vstack(
        [draw_years(world, n, years, engine.stream(name)) for name, n in counts.items()]
    )


@step("Value today")
def value_today(formula: FutureFormula, budget: float) -> Requirement:
    nothing = np.zeros((1, 0, len(formula.engine.real_world.names)))
    return formula.in_full(nothing, scaled_paths(formula.settings.paths, budget), "today")[0]


@step("Value the stress paths")
def value_stresses(
    formulas: list[FutureFormula], settings: OrsaSettings, budget: float
) -> Trajectories:
    names, moves = stress_moves(formulas[0].engine.real_world, settings)
    formulas = [replace(formula, factors=names) for formula in formulas]
    return orsa.value_in_full(
        formulas, moves, scaled_paths(settings.stress_paths, budget), "stress"
    )


@dataclass(frozen=True)
class Orsa:
    setup: Setup
    #: The year of the rules at each date, from today.
    rules: list[int]
    today: Requirement
    years: list[YearFit]
    stresses: Trajectories
    validation: Validation

    @property
    def settings(self) -> OrsaSettings:
        return self.setup.file.study.orsa

    @property
    def paths(self) -> Trajectories:
        return orsa.trajectories(self.years, slice(self.settings.outer_paths))

    @property
    def failures(self) -> list[str]:
        gates = self.validation.gates
        return self.setup.failures + [gate.failure for gate in gates if not gate.passed]

    def summary(self) -> dict[str, Any]:
        settings, today, stresses = self.settings, self.today, self.stresses
        own_funds = estimate(today.own_funds)
        levels = (settings.confidence, settings.min_ratio, settings.ratio_confidence)
        needs = capital_needs(own_funds, self.paths, stresses, *levels)
        names = stress_paths(settings)
        series = {
            "own_funds": stresses.own_funds,
            "scr": stresses.scr,
            "solvency_ratio": stresses.ratio,
        }
        return {
            "passed": not self.failures,
            "failures": self.failures,
            "warnings": self.setup.warnings,
            "own_funds": own_funds,
            "scr": estimate(today.scr),
            "scr_se": standard_error(today.scr),
            "solvency_ratio": estimate(today.solvency_ratio),
            "needs": needs,
            "to_add": {name: need - own_funds for name, need in needs.items()},
            "years": [self._year(year) for year in range(settings.years)],
            "stresses": {
                name: {key: values[row] for key, values in series.items()}
                for row, name in enumerate(names)
            },
            "validation": summarise_validation(self.validation),
        }

    def _year(self, index: int) -> dict[str, Any]:
        paths = self.paths
        series = {"own_funds": paths.own_funds, "scr": paths.scr, "solvency_ratio": paths.ratio}
        breached = paths.shortfall(self.settings.min_ratio)[:, : index + 1] > 0
        return {
            "year": index + 1,
            "rules": self.rules[index + 1],
            **{
                name: dict(
                    zip(map(str, LEVELS), np.nanquantile(values[:, index], LEVELS), strict=True)
                )
                for name, values in series.items()
            },
            "breach_probability": breached[:, -1].mean(),
            "breach_by_then": breached.any(axis=1).mean(),
            "ruin_probability": (paths.own_funds[:, index] < 0).mean(),
        }

    def table(self) -> pd.DataFrame:
        """The joint paths."""
        paths, (count, years) = self.paths, self.paths.scr.shape
        series = {
            "own_funds": paths.own_funds,
            "scr": paths.scr,
            "solvency_ratio": paths.ratio,
            "discount": paths.discount,
        }
        return pd.DataFrame(
            {
                "scenario": np.repeat(np.arange(1, count + 1), years),
                "year": np.tile(np.arange(1, years + 1), count),
                **{name: values.ravel() for name, values in series.items()},
            }
        )

    def submission(self, report: Path) -> Submission:
        name, proxy = f"{self.setup.file.study.name}-orsa", orsa.as_one_proxy(self.years)
        return study_submission(self.setup, name, proxy, self.summary(), report)


@step("Write the report")
def render_report(run: Orsa) -> str:
    from ownfunds.tasks.report.orsa import render  # Matplotlib is slow to import

    return render(run)
