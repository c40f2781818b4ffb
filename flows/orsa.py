"""Overall solvency needs: own funds and the SCR along real-world paths, for up to five years."""

from pathlib import Path
from typing import Any

import numpy as np

from ownfunds.data_contracts.regulation import regulation_at
from ownfunds.data_contracts.study_file import read_study
from ownfunds.data_contracts.writing import write_table
from ownfunds.flows.setup import set_up
from ownfunds.model.parallel import using_threads
from ownfunds.model.solvency.standard_formula import estimate
from ownfunds.tasks import orsa as steps
from ownfunds.tasks.jobs import job, one_at_a_time
from ownfunds.tasks.registry.registering import register_proxy
from ownfunds.tasks.report.saving import save_report
from ownfunds.tasks.setup import Setup
from ownfunds.tasks.standard_formula import find_exposed_policies
from ownfunds.tasks.steps import counting_steps
from ownfunds.tasks.summaries import plain
from ownfunds.tasks.workspace import Workspace


@job("orsa", steps=14)
def orsa(
    study: str,
    overrides: dict[str, Any] | None = None,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Find the capital that a study needs over its planning horizon. `paths` is their table."""
    home, file = Workspace.locate(workspace), read_study(Path(study), overrides)
    name = f"{file.study.name}-orsa"
    with one_at_a_time(name, home), using_threads(threads), counting_steps() as counts:
        run = project_plan(set_up(file))
        report = save_report(steps.render_report(run), name, home)
        write_table(paths := report.with_suffix(".parquet"), [run.table()])
        version = register_proxy(run.submission(report), home)
    files = {"report": report, "paths": paths}
    return dict(plain({**run.summary(), **files, "proxy": version, "tasks": counts}))


def project_plan(setup: Setup) -> steps.Orsa:
    study, engine = setup.file.study, steps.planned_engine(setup)
    settings, budget = study.orsa, study.budget
    exposure = find_exposed_policies(engine, regulation_at(study.valuation_date).life)
    now, *future = steps.yearly_formulas(setup, engine, exposure)
    stresses = steps.value_stresses(future, settings, budget)
    today, moves = steps.value_today(now, budget), steps.real_world_moves(engine, settings)

    years, previous = [], np.full(len(moves), estimate(today.own_funds))
    for formula in future:
        years.append(steps.fit_year(formula, moves, previous, settings, budget))
        previous = years[-1].own_funds
    held_out = moves[settings.outer_paths :]
    validation = steps.validate_years(
        future, years, held_out, estimate(today.scr), settings, budget
    )
    rules = [formula.rules.year for formula in (now, *future)]
    return steps.Orsa(setup, rules, today, years, stresses, validation)
