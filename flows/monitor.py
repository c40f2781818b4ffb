"""Continuous compliance: today's solvency ratio from index levels, without a model run."""

from pathlib import Path
from typing import Any

from ownfunds.data_contracts.acceptance import screen
from ownfunds.data_contracts.fund.inputs import input_hashes
from ownfunds.data_contracts.market.indices import read_indices
from ownfunds.data_contracts.study.file import read_study
from ownfunds.model.monitoring.proxy import Monitor
from ownfunds.tasks.fund.flattering import review_formula
from ownfunds.tasks.fund.setup import set_up
from ownfunds.tasks.monitoring import calibration as fitting
from ownfunds.tasks.monitoring import steps
from ownfunds.tasks.monitoring.report import render, render_calibration
from ownfunds.tasks.monitoring.result import MonitorCalibration, inherited
from ownfunds.tasks.registry.champion import find_champion
from ownfunds.tasks.results.publishing import publish
from ownfunds.tasks.runtime.jobs import job, running
from ownfunds.tasks.workspace.folder import Workspace


@job("monitor-calibration", steps=8)
def calibrate_monitor(
    study: str,
    overrides: dict[str, Any] | None = None,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Fit the central and shocked proxies over a quarter's probable moves, as one version."""
    file = read_study(Path(study), overrides)
    name, settings, budget = fitting.monitor_name(file.study), file.study.monitor, file.study.budget
    with running(workspace, threads, alone=name) as home:
        probable, setup = (
            fitting.find_probable_moves(file.study),
            set_up(file, reviews=[review_formula], nested=True, anchored=True),
        )
        full = fitting.full_calculation(setup)
        values = fitting.project_market_moves(
            full, probable.domain, settings.points, settings.paths, budget
        )
        proxy = fitting.fit_monitor(values, settings.frozen)
        fitted = Monitor(proxy, values.business, full.rules, full.settings)
        validation = fitting.validate_monitor(fitted, full, settings.validation, budget)
        result = MonitorCalibration(setup, probable, fitted, validation)
        return publish(result, render_calibration(result), name, home, "-calibration")


@job("monitor", steps=3, waits=False)
def monitor(
    study: str,
    overrides: dict[str, Any] | None = None,
    indices: str | None = None,
    backtest: list[str] | None = None,
    recalibrate: bool = False,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Turn a file of index levels into own funds, SCR and ratio by date.

    Args:
        indices: Default: the study's monitor.indices.
        backtest: Dates at which to set a full calculation beside the proxy.
        recalibrate: Fit a new proxy first, even if there is a champion.
    """
    home, file = Workspace.locate(workspace), read_study(Path(study), overrides)
    name, levels = fitting.monitor_name(file.study), read_indices(steps.indices_file(file, indices))
    screen(levels.findings, file.study.policy)
    tested = steps.rows_of(levels, backtest or [])
    champion = None if recalibrate else find_champion(name, home)
    if champion is None:
        calibration = calibrate_monitor(study, overrides, workspace, threads)
        champion = find_champion(name, home)
        if champion is None or not calibration["passed"]:
            return steps.without_proxy(calibration)
    screen(inherited(champion), file.study.policy)
    with running(workspace, threads):
        result = steps.follow_indices(file.study, input_hashes(file.study.inputs), champion, levels)
        if tested:
            result = steps.back_test(result, set_up(file), tested)
        published = publish(result, render(result), name, home)
    if result.reasons:
        steps.call_for_recalibration(name, result.reasons, {"study": study, "overrides": overrides})
    return published
