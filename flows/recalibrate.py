"""The main job: from a fund's files to a validated, registered proxy and its SCR."""

from pathlib import Path
from typing import Any

from prefect import flow

from ownfunds.data_contracts.inputs import input_hashes
from ownfunds.data_contracts.study_file import StudyFile, read_study
from ownfunds.model.parallel import using_threads
from ownfunds.tasks import calibration as lsmc
from ownfunds.tasks.engine import (
    generate_scenarios,
    prepare_engine,
    validate_inputs,
    value_balance_sheet,
)
from ownfunds.tasks.publishing import render_report, submission
from ownfunds.tasks.recalibration import Recalibration
from ownfunds.tasks.registry.registering import register_proxy
from ownfunds.tasks.report.saving import save_report
from ownfunds.tasks.steps import counting_steps
from ownfunds.tasks.summaries import plain
from ownfunds.tasks.workspace import Workspace


@flow(name="recalibrate", persist_result=False)
def recalibrate(
    study: str,
    overrides: dict[str, Any] | None = None,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Calibrate, validate and register the proxy of the study file at `study`."""
    home = Workspace.locate(workspace)
    with using_threads(threads), counting_steps() as counts:
        run = calibrate(read_study(Path(study), overrides))
        report = save_report(render_report(run), run.file.study.name, home)
        version = register_proxy(submission(run, report), home)
    return dict(plain({**run.summary(), "report": report, "proxy": version, "tasks": counts}))


def calibrate(file: StudyFile) -> Recalibration:
    study, hashes = file.study, input_hashes(file.study.inputs)
    inputs = validate_inputs(study.inputs, hashes, study.valuation_date, study.curve, study.fund)
    fund, budget = inputs.fund, study.budget
    economy, martingales = generate_scenarios(fund.curve, fund.rules.years, study.esg, study.seed)
    engine = prepare_engine(fund, economy, study.real_world, study.seed)
    today = value_balance_sheet(engine, study.capital.today_paths, budget)

    fitting = lsmc.project_fitting_points(engine, study.fitting, budget)
    proxy = lsmc.calibrate_proxy(fitting, study.proxy)
    own_funds = lsmc.simulate_own_funds(engine, proxy, study.capital.draws)
    references = lsmc.project_validation_points(engine, own_funds, study.validation, budget)
    quantile = engine.discount * own_funds.quantile
    validation = lsmc.validate_proxy(proxy, references, today, quantile, study.validation)
    capital = lsmc.correct_quantile(engine, today, own_funds, validation, study.capital, budget)
    return Recalibration(
        file, hashes, inputs, martingales, engine, today, proxy, validation, capital
    )
