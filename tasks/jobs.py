"""How a function becomes a governed flow: one that shows its progress and reports its failure."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from filelock import Timeout
from prefect import Flow, flow
from prefect.runtime import flow_run

from ownfunds.data_contracts.faults import InputError
from ownfunds.tasks import events
from ownfunds.tasks.failures import without_credentials
from ownfunds.tasks.progress import progress_bar
from ownfunds.tasks.registry.client import is_shared
from ownfunds.tasks.review import show_faults
from ownfunds.tasks.workspace import Workspace

P = ParamSpec("P")
R = TypeVar("R")

#: A dead process keeps its turn on a shared server for this long: the least that Prefect allows.
LEASE_SECONDS = 60
progress = logging.getLogger("ownfunds.progress")


def job(name: str, steps: int = 10) -> Callable[[Callable[P, R]], Flow[P, R]]:
    """Make a Prefect flow. `steps`, roughly how many it has, scales its progress bar."""

    def decorate(function: Callable[P, R]) -> Flow[P, R]:
        @wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            try:
                with progress_bar(steps):
                    return function(*args, **kwargs)
            except Exception as error:
                message = without_credentials(str(error))[:4000]
                events.announce(events.RUN_FAILED, "run", str(flow_run.name), message, flow=name)
                if isinstance(error, InputError):
                    show_faults(error.faults)
                raise

        options: dict[str, Any] = {"name": name, "persist_result": False}
        return flow(run, **options)

    return decorate


@contextmanager
def one_at_a_time(study: str, workspace: Workspace) -> Iterator[None]:
    """Wait until no other run of the study is under way: in this workspace, or in the team."""
    lock = workspace.lock(f"study-{study}")
    with ExitStack() as stack:
        try:
            stack.enter_context(lock.acquire(blocking=False))
        except Timeout:
            progress.info("Waiting for another run of %s to finish", study)
            stack.enter_context(lock)
        if is_shared():
            stack.enter_context(_turn_on_server(f"ownfunds-{study}"))
        yield


@contextmanager
def _turn_on_server(name: str) -> Iterator[None]:
    from prefect import get_client
    from prefect.client.schemas.actions import GlobalConcurrencyLimitCreate
    from prefect.concurrency.sync import concurrency
    from prefect.exceptions import ObjectAlreadyExists

    with get_client(sync_client=True) as client, suppress(ObjectAlreadyExists):
        client.create_global_concurrency_limit(GlobalConcurrencyLimitCreate(name=name, limit=1))
    progress.info("Take a turn among the team's runs", extra={"stage": "started"})
    with concurrency(name, lease_duration=LEASE_SECONDS):
        yield
