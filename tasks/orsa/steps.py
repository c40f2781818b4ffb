"""The steps of the multi-year ORSA."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from ownfunds.data_contracts.rules.regulation import regulation_at
from ownfunds.model.arrays import Floats
from ownfunds.model.orsa import yearly_fits, yearly_proxies
from ownfunds.model.orsa.business_plan import stress_moves, with_new_business
from ownfunds.model.orsa.future_formula import FutureFormula
from ownfunds.model.orsa.needs import Trajectories
from ownfunds.model.orsa.settings import OrsaSettings
from ownfunds.model.real_world.paths import draw_years
from ownfunds.model.standard_formula.aggregation import Requirement
from ownfunds.model.standard_formula.exposure import LifeExposure
from ownfunds.model.valuation.engine import Engine, scaled_paths
from ownfunds.tasks.fund.setup import Setup
from ownfunds.tasks.runtime.steps import step

learn_controls = step("Learn a year's control variates")(FutureFormula.with_own_controls)
sample_year = step("Value a year's paths")(yearly_fits.sample_year)
fit_years = step("Fit the proxies")(yearly_fits.fit_years)
validate_years = step("Validate against nested values")(yearly_proxies.validate_years)


def planned_engine(setup: Setup) -> Engine:
    return replace(setup.engine, fund=with_new_business(setup.engine.fund, setup.study.orsa))


def yearly_formulas(setup: Setup, engine: Engine, exposure: LifeExposure) -> list[FutureFormula]:
    """For today, then each year's end, under the rules that apply by then."""
    study, settings = setup.study, setup.study.standard_formula
    days = [
        study.valuation_date + timedelta(round(365.25 * t)) for t in range(study.orsa.years + 1)
    ]
    now, first, *later = (
        FutureFormula(
            engine,
            setup.inputs.basic_curve,
            exposure,
            regulation_at(day, settings.rules),
            settings,
            study.own_funds,
            year,
        )
        for year, day in enumerate(days)
    )
    return [now, first, *map(learn_controls, later)]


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
    return yearly_proxies.value_in_full(
        formulas, moves, scaled_paths(settings.stress_paths, budget), "stress"
    )
