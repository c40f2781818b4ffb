"""Overall solvency needs: own funds and the SCR along real-world paths, for up to five years."""

from pathlib import Path
from typing import Any

from ownfunds.data_contracts.rules.regulation import regulation_at
from ownfunds.data_contracts.study.file import read_study
from ownfunds.model.standard_formula.calculation import estimate
from ownfunds.tasks.fund.flattering import review_formula
from ownfunds.tasks.fund.setup import Setup, set_up
from ownfunds.tasks.orsa import steps
from ownfunds.tasks.orsa.report import render
from ownfunds.tasks.orsa.result import Orsa
from ownfunds.tasks.results.publishing import publish
from ownfunds.tasks.runtime.jobs import job, running
from ownfunds.tasks.standard_formula.steps import find_exposed_policies


@job("orsa", steps=19)
def orsa(
    study: str,
    overrides: dict[str, Any] | None = None,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Find the capital that a study needs over its planning horizon. `paths` is their table."""
    file = read_study(Path(study), overrides)
    name = f"{file.study.name}-orsa"
    with running(workspace, threads, alone=name) as home:
        result = project_plan(set_up(file, reviews=[review_formula], nested=True))
        return publish(result, render(result), name, home)


def project_plan(setup: Setup) -> Orsa:
    study, engine = setup.study, steps.planned_engine(setup)
    settings, budget = study.orsa, study.budget
    exposure = find_exposed_policies(engine, regulation_at(study.valuation_date).life)
    now, *future = steps.yearly_formulas(setup, engine, exposure)
    stresses = steps.value_stresses(future, settings, budget)
    today, moves = steps.value_today(now, budget), steps.real_world_moves(engine, settings)

    samples = [steps.sample_year(formula, moves, settings, budget) for formula in future]
    years = steps.fit_years(future, samples, settings)
    held_out = moves[settings.outer_paths :]
    validation = steps.validate_years(
        future, years, held_out, estimate(today.scr), settings, budget
    )
    rules = [formula.rules.year for formula in (now, *future)]
    return Orsa(setup, rules, today, years, stresses, validation)
