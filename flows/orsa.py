"""Overall solvency needs: own funds and the SCR along real-world paths, for up to five years."""

from pathlib import Path
from typing import Any

import numpy as np

from ownfunds.data_contracts.regulation import regulation_at
from ownfunds.data_contracts.study_file import read_study
from ownfunds.data_contracts.writing import write_table
from ownfunds.flows.setup import set_up
from ownfunds.flows.turns import taking_turn
from ownfunds.model.solvency.standard_formula import estimate
from ownfunds.tasks import orsa as steps
from ownfunds.tasks.jobs import job
from ownfunds.tasks.setup import Setup
from ownfunds.tasks.standard_formula import find_exposed_policies


@job("orsa", steps=14)
def orsa(
    study: str,
    overrides: dict[str, Any] | None = None,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Find the capital that a study needs over its planning horizon. `paths` is their table."""
    file = read_study(Path(study), overrides)
    with taking_turn(f"{file.study.name}-orsa", workspace, threads) as turn:
        run = project_plan(set_up(file))
        result = turn.publish(steps.render_report(run), run.submission)
        write_table(paths := Path(result["report"]).with_suffix(".parquet"), [run.table()])
    return result | {"paths": str(paths)}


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
