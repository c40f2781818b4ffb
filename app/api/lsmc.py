"""The main job."""

from pathlib import Path
from typing import Any

from ownfunds.api.common import Overrides, StudyPath, run_flow
from ownfunds.service.compiler import compiling_ahead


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
    with compiling_ahead(threads):
        return run_flow("recalibrate", study, overrides, workspace, threads, dask)
