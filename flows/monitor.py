"""Continuous compliance: today's solvency ratio from index levels, without a model run."""

from pathlib import Path
from typing import Any

from prefect.deployments import run_deployment
from prefect.runtime import deployment

from ownfunds.data_contracts.faults import refuse
from ownfunds.data_contracts.indices import read_indices
from ownfunds.data_contracts.inputs import input_hashes
from ownfunds.data_contracts.reading.source import Source
from ownfunds.data_contracts.study_file import StudyFile, read_study
from ownfunds.flows.setup import set_up
from ownfunds.flows.turns import taking_turn
from ownfunds.model.engine import scaled_paths
from ownfunds.model.parallel import using_threads
from ownfunds.model.solvency.monitor_proxy import Monitor
from ownfunds.tasks import events, monitoring
from ownfunds.tasks import monitor_calibration as fitting
from ownfunds.tasks.champion import find_champion
from ownfunds.tasks.jobs import job
from ownfunds.tasks.report.saving import save_report
from ownfunds.tasks.summaries import plain
from ownfunds.tasks.workspace import Workspace


@job("monitor-calibration", steps=8)
def calibrate_monitor(
    study: str,
    overrides: dict[str, Any] | None = None,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Fit the central and shocked proxies over a quarter's probable moves, as one version."""
    file = read_study(Path(study), overrides)
    settings, budget = file.study.monitor, file.study.budget
    with taking_turn(fitting.monitor_name(file.study), workspace, threads) as turn:
        probable, setup = fitting.find_probable_moves(file.study), set_up(file)
        full = fitting.full_calculation(setup)
        values = fitting.project_market_moves(
            full, probable.domain, settings.points, settings.paths, budget
        )
        proxy = fitting.fit_monitor(values, settings.frozen)
        fitted = Monitor(proxy, values.business, full.rules, full.settings)
        validation = fitting.validate_monitor(fitted, full, settings.validation, budget)
        run = fitting.MonitorCalibration(setup, probable, fitted, validation)
        return turn.publish(fitting.render_report(run), run.submission, "-calibration")


@job("monitor", steps=3)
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
    name, levels = fitting.monitor_name(file.study), read_indices(_indices_file(file, indices))
    tested = monitoring.rows_of(levels, backtest or [])
    champion = None if recalibrate else find_champion(name, home)
    if champion is None:
        calibration = calibrate_monitor(study, overrides, workspace, threads)
        champion = find_champion(name, home)
        if champion is None or not calibration["passed"]:
            return _without_proxy(calibration)
    with using_threads(threads):
        run = monitoring.follow_indices(
            file.study, input_hashes(file.study.inputs), champion, levels
        )
        if tested:
            full = fitting.full_calculation(set_up(file))
            paths = scaled_paths(full.settings.paths, file.study.budget)
            for row in tested:
                found = monitoring.calculate_in_full(full, run.moves[row], paths)
                run = monitoring.with_backtest(run, row, found)
        report = save_report(monitoring.render_report(run), name, home)
    if run.reasons:
        events.announce(events.RECALIBRATION_NEEDED, "proxy", name, " ".join(run.reasons))
        if deployment.name:  # under `serve`
            parameters = {"study": study, "overrides": overrides}
            run_deployment(
                f"monitor-calibration/{deployment.name}", parameters=parameters, timeout=0
            )
    return dict(plain({**run.summary(), "report": report}))


def _indices_file(file: StudyFile, given: str | None) -> Source:
    if given is None and file.study.monitor.indices is None:
        raise refuse("--indices", "give the file of index levels, here or as monitor.indices.")
    return Source.parse(
        given or file.study.monitor.indices or "", Path() if given else file.path.parent
    )


def _without_proxy(calibration: dict[str, Any]) -> dict[str, Any]:
    waiting = "The new proxy waits for approval. Promote it with `ownfunds proxies promote`."
    failures = calibration["failures"] or [waiting]
    return calibration | {
        "passed": False,
        "failures": failures,
        "dates": [],
        "recalibrate": True,
        "reasons": failures,
    }
