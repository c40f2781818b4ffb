"""The main job: from a fund's files to a validated, registered proxy and its SCR."""

from pathlib import Path
from typing import Any

from ownfunds.data_contracts.study_file import read_study
from ownfunds.flows.calibration import calibrate
from ownfunds.flows.setup import set_up
from ownfunds.model.parallel import using_threads
from ownfunds.tasks.jobs import job, one_at_a_time
from ownfunds.tasks.publishing import render_report, submission
from ownfunds.tasks.registry.registering import register_proxy
from ownfunds.tasks.report.saving import save_report
from ownfunds.tasks.steps import counting_steps
from ownfunds.tasks.summaries import plain
from ownfunds.tasks.workspace import Workspace


@job("recalibrate", steps=14)
def recalibrate(
    study: str,
    overrides: dict[str, Any] | None = None,
    workspace: str | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Calibrate, validate and register the proxy of a study.

    Args:
        study: The study file or its folder. It and its inputs are read afresh.
        overrides: Study keys and their values, such as {"seed": 7, "budget": 4}.
        workspace: Default: the workspace that is served.
        threads: Default: all cores.
    """
    home, file = Workspace.locate(workspace), read_study(Path(study), overrides)
    with one_at_a_time(file.study.name, home), using_threads(threads), counting_steps() as counts:
        run = calibrate(set_up(file))
        report = save_report(render_report(run), file.study.name, home)
        version = register_proxy(submission(run, report), home)
    return dict(plain({**run.summary(), "report": report, "proxy": version, "tasks": counts}))
