"""A recurrent network that predicts yearly liability flows: trained, validated and registered."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ownfunds.data_contracts.acceptance import Policy, screen
from ownfunds.data_contracts.outside.cashflow_keys import OutsideKeys
from ownfunds.data_contracts.reading.files.source import Source
from ownfunds.data_contracts.rules.regulation import regulation_at
from ownfunds.data_contracts.study.file import read_study
from ownfunds.tasks.cashflow_proxy import steps
from ownfunds.tasks.cashflow_proxy.report import render
from ownfunds.tasks.cashflow_proxy.result import CashflowRun, OnEngine, OnFiles
from ownfunds.tasks.fund.setup import set_up
from ownfunds.tasks.results.publishing import publish
from ownfunds.tasks.runtime.jobs import job, running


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
    with running(workspace, threads, alone=name) as home:
        setup = set_up(file)
        reference, business = steps.prepare_reference(
            setup.engine,
            setup.inputs.basic_curve,
            rules,
            formula.symmetric_adjustment,
            settings.real_world_years,
        )
        function, learning, validation = steps.train_and_validate(reference, settings)
        network = function.network
        evidence = OnEngine(
            setup,
            steps.sweep_shocks(network, reference, settings),
            steps.follow_rising_rates(network, reference, settings),
            steps.compare_capital(
                network, reference, business, formula, settings.validation.capital_paths
            ),
            steps.certain_table(network, reference),
        )
        result = CashflowRun(name, settings, function, learning, validation, evidence)
        return publish(result, render(result), name, home)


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
    with running(workspace, threads, alone=name) as home:
        hashes = {key: Source.parse(file).sha256() for key, file in files.items()}
        data = steps.read_files(files, given.scenarios, given.seed)
        data = replace(data, warnings=list(screen(data.warnings, Policy.of(keys))))
        function, learning = steps.train_on_files(data, settings.for_training(), given.seed)
        validation = steps.validate_on_files(function.network, data)
        evidence = OnFiles(data, files, hashes, asdict(given))
        result = CashflowRun(name, settings, function, learning, validation, evidence)
        return publish(result, render(result), name, home)
