"""How a function becomes a step of a flow: tracked by Prefect, announced, counted and cached."""

import inspect
import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import wraps
from typing import Any, ParamSpec, TypeVar
from uuid import UUID

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.context import TagsContext
from prefect.states import Completed

from ownfunds.model.parallel import projecting_with
from ownfunds.tasks import lineage
from ownfunds.tasks.cache import Entry
from ownfunds.tasks.cluster import chosen_mapper
from ownfunds.tasks.progress import reporting, step_finished, step_started
from ownfunds.tasks.workspace import Workspace

P = ParamSpec("P")
R = TypeVar("R")

progress = logging.getLogger("ownfunds.progress")
_counts: ContextVar[Counter[str] | None] = ContextVar("counts", default=None)
_caching: ContextVar[bool] = ContextVar("caching", default=True)
_finished: set[UUID] = set()


def step(
    title: str, *, cached: bool = True, reused: Callable[[Any], bool] = lambda result: False
) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Make a Prefect task. A cached one must depend on its arguments and the code alone.

    `reused` tells from the result of a step that is not cached whether its work was already done.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            call = inspect.signature(function).bind(*args, **kwargs)

            def work() -> tuple[R, bool]:
                entry = None
                if cached and _caching.get():
                    entry = Entry.of(function, call.arguments, Workspace.current())
                    with suppress(KeyError):
                        return entry.read(), True
                step_started(title)
                with projecting_with(reporting(chosen_mapper(), title)):
                    result = function(*args, **kwargs)
                if entry:
                    entry.write(result)
                return result, reused(result)

            return _as_task(title, work, lineage.makers_of(list(call.arguments.values())))

        return run

    return decorate


def _as_task(title: str, work: Callable[[], tuple[R, bool]], upstream: list[Any]) -> R:
    """Arguments and results go round Prefect, which would search every one of them for futures."""
    results: list[R] = []

    def body() -> Any:
        result, found = work()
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
    if (counts := _counts.get()) is not None:
        counts[outcome] += 1
    step_finished()
    lineage.note(results[0], state)
    return results[0]


@contextmanager
def counting_steps() -> Iterator[Counter[str]]:
    """Count the steps that are `computed` and those that come `cached`, and trace their graph."""
    counts = Counter(computed=0, cached=0)
    token = _counts.set(counts)
    try:
        with lineage.tracing():
            yield counts
    finally:
        _counts.reset(token)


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
