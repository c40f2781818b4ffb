"""Calling a flow on a study from the Python API."""

from pathlib import Path
from typing import Any

from ownfunds.api.common import Overrides, StudyPath, open_study, settings_as_input, study_path
from ownfunds.service.tracking import tracked
from ownfunds.tasks.workspace import Workspace


def run_flow(
    name: str,
    study: StudyPath,
    overrides: Overrides,
    workspace: str | Path | None,
    threads: int | None,
    dask: str | None = None,
    **own: Any,
) -> dict[str, Any]:
    """Run the flow of that name, recorded in Prefect. `own` are its other parameters."""
    home = Workspace.locate(workspace)
    open_study(study, overrides)  # a fault in the study file need not wait for the server
    with tracked(home), settings_as_input():
        from ownfunds.flows.catalogue import flow_named
        from ownfunds.tasks.cluster import using_cluster

        where = {"workspace": str(home.root), "threads": threads}
        with using_cluster(dask):
            flow: Any = flow_named(name)
            return dict(flow(str(study_path(study)), dict(overrides or {}), **where, **own))
