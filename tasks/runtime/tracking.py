"""A step inside a flow: a Prefect task that is announced, counted and cached."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from inspect import BoundArguments
from typing import Any, TypeVar
from uuid import UUID

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.context import TagsContext
from prefect.states import Completed

from ownfunds.model.parallel import projecting_with
from ownfunds.tasks.runtime import lineage
from ownfunds.tasks.runtime.cache import Entry
from ownfunds.tasks.runtime.cluster import chosen_mapper
from ownfunds.tasks.runtime.progress import step_advanced, step_finished, step_started
from ownfunds.tasks.runtime.steps import Step, runner
from ownfunds.tasks.runtime.time_left import showing_time_left
from ownfunds.tasks.runtime.watched_files import watching
from ownfunds.tasks.workspace.failures import is_passing, without_credentials
from ownfunds.tasks.workspace.folder import Workspace

R = TypeVar("R")

#: Before each new try of a step, after a passing fault of a server or a disk.
RETRY_SECONDS = (2, 15)
progress = logging.getLogger("ownfunds.progress")
_counts: ContextVar[Counter[str]] = ContextVar("counts")
_caching: ContextVar[bool] = ContextVar("caching", default=True)
_finished: set[UUID] = set()


@contextmanager
def tracking_steps() -> Iterator[None]:
    """Track the steps inside the block, count them, and trace their graph."""
    counting, running = _counts.set(Counter(computed=0, cached=0)), runner.set(_run)
    try:
        with lineage.tracing():
            yield
    finally:
        runner.reset(running)
        _counts.reset(counting)


def step_counts() -> Counter[str]:
    """How many of this flow's steps were `computed`, and how many came `cached`."""
    return _counts.get()


def _run(step: Step, call: BoundArguments) -> Any:
    def work() -> tuple[Any, bool]:
        entry = None
        if step.cached and _caching.get():
            entry = Entry.of(step.function, call.arguments, Workspace.current())
            with suppress(KeyError):
                return entry.read(), True
        step_started(step.title)
        timed = showing_time_left(step.title, step_advanced)
        with projecting_with(chosen_mapper()), timed, watching(call.arguments):
            result = step.function(*call.args, **call.kwargs)
        if entry:
            entry.write(result)
        return result, step.reused(result)

    return _as_task(step.title, work, lineage.makers_of(list(call.arguments.values())))


def with_retries(title: str, work: Callable[[], R]) -> R:
    """Every step can be run twice: what it has finished is found, and not done again."""
    for seconds in RETRY_SECONDS:
        try:
            return work()
        except Exception as error:
            if not is_passing(error):
                raise
            cause = without_credentials(str(error))[:200]
            progress.warning("%s: %s. Trying again in %g s.", title, cause, seconds)
        time.sleep(seconds)
    return work()


def _as_task(title: str, work: Callable[[], tuple[R, bool]], upstream: list[Any]) -> R:
    """Arguments and results go round Prefect, which would search every one of them for futures."""
    results: list[R] = []

    def body() -> Any:
        result, found = with_retries(title, work)
        results.append(result)
        return Completed(name="Cached" if found else "Completed", message=title)

    body.__qualname__ = title  # Prefect tells tasks apart by this
    progress.info("%s", title, extra={"stage": "started"})
    started = time.perf_counter()
    options: dict[str, Any] = {"cache_policy": NO_CACHE, "persist_result": False}
    tracked: Any = task(name=title, task_run_name=title, **options)(body)
    with TagsContext(current_tags=set()):  # each tag would cost a call to the server
        state = tracked(wait_for=upstream, return_state=True)
    _finished.add(state.state_details.task_run_id)
    if not state.is_completed():
        state.result()
    outcome = "cached" if state.name == "Cached" else "computed"
    took = "cached" if outcome == "cached" else f"{time.perf_counter() - started:.1f} s"
    progress.info("%s (%s)", title, took, extra={"stage": "finished"})
    step_counts()[outcome] += 1
    step_finished()
    lineage.note(results[0], state)
    return results[0]


@contextmanager
def without_cache() -> Iterator[None]:
    """Steps inside the block neither read the cache nor write to it."""
    token = _caching.set(False)
    try:
        yield
    finally:
        _caching.reset(token)


def take_finished_steps() -> set[UUID]:
    """The ids of the task runs that have ended since the last call."""
    return {_finished.pop() for _ in range(len(_finished))}
