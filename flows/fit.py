"""From an outside model's results to a validated, registered proxy."""

from dataclasses import replace
from typing import Any

from ownfunds.data_contracts.acceptance import Policy, screen
from ownfunds.data_contracts.outside.files import FitSettings, OutsideFiles
from ownfunds.model.analysis.risks import check_settings
from ownfunds.tasks.outside import steps
from ownfunds.tasks.outside.report import render
from ownfunds.tasks.outside.result import OutsideFit
from ownfunds.tasks.results.publishing import publish
from ownfunds.tasks.runtime.jobs import job, running


@job("fit", steps=9)
def fit(
    name: str,
    files: dict[str, str],
    targets: list[str],
    own_funds: float | None,
    discount: float,
    settings: dict[str, Any],
    workspace: str | None = None,
    threads: int | None = None,
    second_round: bool = False,
) -> dict[str, Any]:
    """`files` has the fields of `OutsideFiles`, and `settings` dotted study keys."""
    given, keys = OutsideFiles(**files), FitSettings.read(settings)
    with running(workspace, threads, alone=name) as home:
        hashes = given.hashes()
        data = steps.read_files(given, hashes, targets, keys.seed, second_round)
        data = replace(data, notes=list(screen(data.notes, Policy.of(settings))))
        check_settings(keys.analysis, data.factors)
        proxy = steps.calibrate_proxy(data, keys.proxy, discount)
        local = steps.fit_correction(data, proxy, keys.seed)
        capital = analysis = None
        if drawn := steps.simulate_own_funds(data, proxy, keys.capital.draws, keys.seed):
            capital = steps.find_capital(data, proxy, drawn, local, own_funds, discount)
            analysis = steps.analyse_risks(data, proxy, capital, keys.analysis)
        validation = steps.validate_proxy(data, proxy, capital, keys.validation)
        found = data, proxy, validation, local, capital, analysis
        result = OutsideFit(name, given, hashes, keys, own_funds, discount, *found)
        return publish(result, render(result), name, home)
