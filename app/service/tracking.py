"""Runs flows against the workspace's Prefect database, or the server that the user has named."""

import logging
import os
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection
from importlib import import_module

from ownfunds.tasks.workspace import Workspace

START_SECONDS, DRAIN_SECONDS = 180, 30
#: Imported, in this order, for as long as the server takes to start.
SLOW_IMPORTS = (
    "ownfunds.tasks.calibration",
    "mlflow.pyfunc",
    "mlflow.store.tracking.sqlalchemy_store",
    "great_expectations",
    "ownfunds.tasks.report.page",
)
progress = logging.getLogger("ownfunds.progress")


@contextmanager
def tracked(workspace: Workspace) -> Iterator[None]:
    """Flows called inside the block are recorded, and cache their steps in the workspace."""
    home = str(workspace.folder("prefect"))
    os.environ.setdefault("PREFECT_HOME", home)
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    progress.info("Start Prefect", extra={"stage": "started"})
    with ExitStack() as stack:
        url = os.environ.get("PREFECT_API_URL") or stack.enter_context(_embedded_server(workspace))
        from prefect import settings

        changes = {
            settings.PREFECT_API_URL: url,
            settings.PREFECT_LOCAL_STORAGE_PATH: workspace.folder("cache"),
        }
        stack.enter_context(settings.temporary_settings(changes))
        stack.callback(_wait_for_records)
        yield


@contextmanager
def _embedded_server(workspace: Workspace) -> Iterator[str]:
    home = workspace.folder("prefect")
    with ExitStack() as stack:
        with workspace.lock("prefect"), (home / "server.log").open("ab") as log:
            port = _free_port()
            server = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.prefect_server", str(port)],
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                env={**os.environ, "PREFECT_HOME": str(home)},
                start_new_session=True,  # so that Ctrl-C leaves it time to record the crash
            )
            stack.callback(_stop, server)
            deadline, imports = time.monotonic() + START_SECONDS, list(SLOW_IMPORTS)
            while not _is_healthy(port):
                if server.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"Prefect's server did not start. See {log.name}.")
                if imports:
                    import_module(imports.pop(0))
                else:
                    time.sleep(0.05)
        yield f"http://127.0.0.1:{port}/api"


def _free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _is_healthy(port: int) -> bool:
    connection = HTTPConnection("127.0.0.1", port, timeout=5)
    try:
        connection.request("GET", "/api/health")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()


def _stop(server: "subprocess.Popen[bytes]") -> None:
    try:
        server.communicate(timeout=10)
    except subprocess.TimeoutExpired:
        server.kill()
        server.wait()


def _wait_for_records() -> None:
    """Task records reach the database through a queue, and are lost if the server stops first."""
    from prefect import get_client
    from prefect.client.schemas.filters import TaskRunFilter, TaskRunFilterId
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    from ownfunds.tasks.steps import take_finished_steps

    APILogWorker.drain_all(timeout=DRAIN_SECONDS)
    EventsWorker.drain_all(timeout=DRAIN_SECONDS)
    waiting, deadline = take_finished_steps(), time.monotonic() + DRAIN_SECONDS
    with get_client(sync_client=True) as client:
        while waiting and time.monotonic() < deadline:
            wanted = TaskRunFilter(id=TaskRunFilterId(any_=list(waiting)))
            runs = client.read_task_runs(task_run_filter=wanted)
            waiting -= {run.id for run in runs if run.state and run.state.is_final()}
            time.sleep(0.05)
    if waiting:
        progress.warning("Prefect did not record %d steps in time.", len(waiting))
