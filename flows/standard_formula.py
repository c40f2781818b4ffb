"""The Solvency II balance sheet by the standard formula."""

from pathlib import Path
from typing import Any

from ownfunds.data_contracts.regulation import YEARS, load_regulation, regulation_at
from ownfunds.data_contracts.study_file import read_study
from ownfunds.flows.setup import set_up
from ownfunds.model.parallel import using_threads
from ownfunds.model.solvency.exposure import Exposure
from ownfunds.model.solvency.regulation import Regulation
from ownfunds.model.solvency.standard_formula import StandardFormula
from ownfunds.tasks import standard_formula as steps
from ownfunds.tasks.champion import find_champion
from ownfunds.tasks.jobs import job
from ownfunds.tasks.report.saving import save_report
from ownfunds.tasks.setup import Setup
from ownfunds.tasks.steps import counting_steps
from ownfunds.tasks.summaries import plain
from ownfunds.tasks.workspace import Workspace


@job("standard-formula", steps=8)
def standard_formula(
    study: str,
    overrides: dict[str, Any] | None = None,
    compare: bool = False,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Find a study's SCR, MCR, risk margin and embedded value; with `compare`, under both rules."""
    home, file = Workspace.locate(workspace), read_study(Path(study), overrides)
    rules = regulation_at(file.study.valuation_date, file.study.standard_formula.rules)
    other = load_regulation(next(year for year in YEARS if year != rules.year))
    with using_threads(threads), counting_steps() as counts:
        setup = set_up(file)
        exposure = steps.find_exposed_policies(setup.engine, rules.life)
        result = apply_rules(setup, rules, exposure)
        beside = apply_rules(setup, other, exposure) if compare else None
        proxy = steps.proxy_capital(find_champion(file.study.name, home), setup)
        run = steps.SolvencyRun(setup, exposure, result, beside, proxy)
        report = save_report(steps.render_report(run), f"{file.study.name}-standard-formula", home)
    return dict(plain({**run.summary(), "report": report, "tasks": counts}))


def apply_rules(setup: Setup, rules: Regulation, exposure: Exposure) -> StandardFormula:
    study, given = setup.file.study, (setup.engine, setup.inputs.basic_curve, rules, exposure)
    losses = steps.project_shocks(*given, study.standard_formula, study.budget)
    return steps.aggregate_modules(*given, losses, study.standard_formula, study.budget)
