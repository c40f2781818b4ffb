"""The main job."""

from pathlib import Path
from typing import Any

from ownfunds.api.common import Overrides, StudyPath, open_study, settings_as_input, study_path
from ownfunds.service.tracking import tracked
from ownfunds.tasks.workspace import Workspace


def run(
    study: StudyPath = None,
    *,
    overrides: Overrides = None,
    workspace: str | Path | None = None,
    threads: int | None = None,
    dask: str | None = None,
) -> dict[str, Any]:
    """Calibrate, validate and register the study's proxy, and find its SCR.

    Returns the JSON of `ownfunds run`. A failed gate is not an exception: look at `passed`.
    `dask` is the address of a Dask scheduler, to project on its cluster.
    """
    home = Workspace.locate(workspace)
    open_study(study, overrides)  # a fault in the study file need not wait for the server
    with tracked(home), settings_as_input():
        from ownfunds.flows.recalibrate import recalibrate
        from ownfunds.tasks.cluster import using_cluster

        with using_cluster(dask):
            return recalibrate(
                str(study_path(study)), dict(overrides or {}), str(home.root), threads
            )
