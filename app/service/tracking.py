"""Runs flows against the workspace's Prefect database, or the server that the user has named."""

import logging
import os
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from uuid import uuid4

from ownfunds.service import prefect_server
from ownfunds.service.access import authorization, client_secret
from ownfunds.service.children import LOOPBACK, answers, free_port
from ownfunds.tasks.runtime.source_index import definitions, source_file
from ownfunds.tasks.workspace.addresses import Addresses
from ownfunds.tasks.workspace.failures import (
    ServiceError,
    full_disk,
    is_nearly_full,
    lacked_space,
    without_credentials,
)
from ownfunds.tasks.workspace.folder import Workspace

DRAIN_SECONDS = 30
#: The lock that `ownfunds serve` holds.
SERVING = "serve"
#: Imported, in this order, for as long as the server takes to start.
SLOW_IMPORTS = (
    "ownfunds.flows.recalibrate",
    "scipy.stats",
    "mlflow.pyfunc",
    "mlflow.store.tracking.sqlalchemy_store",
    "mlflow.store.model_registry.sqlalchemy_store",
)
progress = logging.getLogger("ownfunds.progress")


@contextmanager
def tracked(workspace: Workspace) -> Iterator[None]:
    """Flows called inside the block are recorded, and cache their steps in the workspace."""
    with ExitStack() as stack:
        stack.enter_context(minding_the_disk(workspace))
        configure_prefect(workspace)
        progress.info("Start Prefect", extra={"stage": "started"})
        url = os.environ.get("PREFECT_API_URL") or _served(workspace)
        stack.enter_context(calling(url or stack.enter_context(_embedded_server(workspace))))
        from prefect import tags

        from ownfunds.service.dead_runs import owning_runs

        tag = f"process-{uuid4().hex[:8]}"
        for context in (owning_runs(tag, workspace), tags(tag), workspace.in_use()):
            stack.enter_context(context)
        stack.callback(lambda: None if is_nearly_full(workspace.root) else wait_for_records())
        yield


def configure_prefect(workspace: Workspace) -> None:
    """Before it is first imported."""
    os.environ.setdefault("PREFECT_HOME", str(workspace.folder("prefect")))
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")


@contextmanager
def minding_the_disk(workspace: Workspace) -> Iterator[None]:
    if is_nearly_full(workspace.root):
        raise full_disk(workspace.root)
    try:
        yield
    except Exception as error:
        # A server that cannot write only says that it has failed.
        if lacked_space(error) or is_nearly_full(workspace.root):
            raise full_disk(workspace.root) from error
        raise


@contextmanager
def calling(url: str) -> Iterator[None]:
    """Point Prefect's client at that API."""
    from prefect import get_client, settings

    changes = {settings.PREFECT_API_URL: url}
    if secret := client_secret():
        changes[settings.PREFECT_API_AUTH_STRING] = secret
    with settings.temporary_settings(changes):
        try:
            with get_client(sync_client=True) as client:
                client.read_flows(limit=1)
        except Exception as error:
            first_line = str(error).partition("\n")[0]
            advice = "Check PREFECT_API_URL, and PREFECT_API_AUTH_STRING if it needs a password."
            cause = f"Prefect cannot be used at {url}: {first_line}. {advice}"
            raise ServiceError(without_credentials(cause)) from None
        yield


def _served(workspace: Workspace) -> str | None:
    """The API of `ownfunds serve`, if it is running on this workspace and lets us in."""
    url = f"{Addresses.last_served(workspace).prefect}/api"
    headers = authorization(client_secret())
    return url if workspace.is_held(SERVING) and answers(f"{url}/admin/version", headers) else None


@contextmanager
def _embedded_server(workspace: Workspace) -> Iterator[str]:
    port = free_port()
    url = f"http://{LOOPBACK}:{port}/api"
    with prefect_server.start(workspace, LOOPBACK, port, full=False) as server:
        server.wait_until(lambda: answers(f"{url}/health"), _chores())
        yield url


def _chores() -> Iterator[object]:
    """What a flow would otherwise wait for: imports, and the source that its steps are keyed by."""
    yield from map(import_module, SLOW_IMPORTS)
    ours = [name for name in list(sys.modules) if name.startswith("ownfunds.")]
    yield from map(definitions, filter(source_file, ours))


def wait_for_records() -> None:
    """Task records reach the database through a queue, and are lost if the server stops first."""
    from prefect import get_client
    from prefect.client.schemas.filters import TaskRunFilter, TaskRunFilterId
    from prefect.events.worker import EventsWorker
    from prefect.logging.handlers import APILogWorker

    from ownfunds.tasks.runtime.tracking import take_finished_steps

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
