"""A recurrent network that predicts yearly liability flows: trained, validated and registered."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from ownfunds.data_contracts.cashflow_keys import OutsideKeys
from ownfunds.data_contracts.reading.source import Source
from ownfunds.data_contracts.regulation import regulation_at
from ownfunds.data_contracts.study_file import read_study
from ownfunds.flows.setup import set_up
from ownfunds.flows.turns import taking_turn
from ownfunds.tasks import cashflow as steps
from ownfunds.tasks.cashflow_result import CashflowRun, OnEngine, OnFiles
from ownfunds.tasks.jobs import job


@job("cashflow-proxy", steps=12)
def cashflow_proxy(
    study: str,
    overrides: dict[str, Any] | None = None,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Train a cash-flow proxy on the engine's paths for a study."""
    file = read_study(Path(study), overrides)
    keys, formula = file.study, file.study.standard_formula
    name, settings = f"{keys.name}-cashflow", keys.cashflow.scaled(keys.budget)
    rules = regulation_at(keys.valuation_date, formula.rules)
    with taking_turn(name, workspace, threads) as turn:
        setup = set_up(file)
        teacher, business = steps.prepare_teacher(
            setup.engine,
            setup.inputs.basic_curve,
            rules,
            formula.symmetric_adjustment,
            settings.real_world_years,
        )
        function, learning = steps.train_on_engine(teacher, settings.for_training())
        network = function.network
        validation = steps.validate_proxy(network, teacher, settings)
        evidence = OnEngine(
            setup,
            steps.sweep_shocks(network, teacher, settings),
            steps.follow_rising_rates(network, teacher, settings),
            steps.compare_capital(
                network, teacher, business, formula, settings.validation.capital_paths
            ),
            steps.certain_table(network, teacher),
        )
        run = CashflowRun(name, settings, function, learning, validation, evidence)
        return turn.publish(steps.render_report(run), run.submission)


@job("cashflow-proxy-from-files", steps=5)
def cashflow_proxy_from_files(
    name: str,
    files: dict[str, str],
    keys: dict[str, Any],
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Train one on an outside model's `scenarios`, `runs` and `flows`. `keys` are study keys."""
    given = OutsideKeys.read(keys)
    settings = given.cashflow.scaled(given.budget)
    with taking_turn(name, workspace, threads) as turn:
        hashes = {key: Source.parse(file).sha256() for key, file in files.items()}
        data = steps.read_files(files, given.scenarios, given.seed)
        function, learning = steps.train_on_files(data, settings.for_training(), given.seed)
        validation = steps.validate_on_files(function.network, data)
        evidence = OnFiles(data, files, hashes, asdict(given))
        run = CashflowRun(name, settings, function, learning, validation, evidence)
        return turn.publish(steps.render_report(run), run.submission)
