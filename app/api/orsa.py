"""The two jobs of the ORSA: continuous compliance, and overall solvency needs."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from ownfunds.api.common import Overrides, StudyPath, open_study, settings_as_input, study_path
from ownfunds.service.tracking import tracked
from ownfunds.tasks.workspace import Workspace


def monitor(
    study: StudyPath = None,
    *,
    indices: str | Path | None = None,
    backtest: Sequence[str | date] = (),
    recalibrate: bool = False,
    overrides: Overrides = None,
    workspace: str | Path | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """Own funds, SCR and ratio at each date of `indices`: the JSON of `ownfunds monitor`."""
    home = Workspace.locate(workspace)
    open_study(study, overrides)  # a fault in the study file need not wait for the server
    with tracked(home), settings_as_input():
        from ownfunds.flows.monitor import monitor as flow

        asked = (str(indices) if indices else None, [str(day) for day in backtest], recalibrate)
        return flow(str(study_path(study)), dict(overrides or {}), *asked, str(home.root), threads)


def orsa(
    study: StudyPath = None,
    *,
    overrides: Overrides = None,
    workspace: str | Path | None = None,
    threads: int | None = None,
) -> dict[str, Any]:
    """The capital needed over the planning horizon: the JSON of `ownfunds orsa`."""
    home = Workspace.locate(workspace)
    open_study(study, overrides)
    with tracked(home), settings_as_input():
        from ownfunds.flows.orsa import orsa as flow

        return flow(str(study_path(study)), dict(overrides or {}), str(home.root), threads)
