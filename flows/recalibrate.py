"""The main job: from a fund's files to a validated, registered proxy and its SCR."""

from functools import partial
from pathlib import Path
from typing import Any

from ownfunds.data_contracts.study_file import read_study
from ownfunds.flows.calibration import calibrate
from ownfunds.flows.setup import set_up
from ownfunds.flows.turns import taking_turn
from ownfunds.tasks.jobs import job
from ownfunds.tasks.publishing import render_report, submission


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
    file = read_study(Path(study), overrides)
    with taking_turn(file.study.name, workspace, threads) as turn:
        run = calibrate(set_up(file))
        return turn.publish(render_report(run), partial(submission, run))
