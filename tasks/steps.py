"""How a function becomes a step of a flow: tracked by Prefect, announced, counted and cached."""

import base64
import hashlib
import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal, ParamSpec, TypeVar, cast
from uuid import UUID

from prefect import task
from prefect.cache_policies import NO_CACHE
from prefect.context import TaskRunContext
from prefect.serializers import Serializer

from ownfunds.tasks import codec

P = ParamSpec("P")
R = TypeVar("R")

progress = logging.getLogger("ownfunds.progress")
_counts: ContextVar[Counter[str] | None] = ContextVar("counts", default=None)
_finished: set[UUID] = set()


class CodecSerializer(Serializer):
    """Takes the place of Prefect's default, which is pickle."""

    type: Literal["ownfunds"] = "ownfunds"

    def dumps(self, obj: Any) -> bytes:
        return base64.b64encode(codec.dumps(obj))

    def loads(self, blob: bytes) -> Any:
        return codec.loads(base64.b64decode(blob))


def step(title: str, *, cached: bool = True) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Make a Prefect task. A cached one must depend on its arguments and the code alone."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        caching: dict[str, Any] = {
            "cache_key_fn": _cache_key,
            "result_serializer": CodecSerializer(),
        }
        options = caching if cached else {"cache_policy": NO_CACHE}
        tracked: Any = task(name=title, task_run_name=title, persist_result=cached, **options)(
            function
        )

        @wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            progress.info("%s", title, extra={"stage": "started"})
            started = time.perf_counter()
            state = tracked(*args, **kwargs, return_state=True)
            _finished.add(state.state_details.task_run_id)
            result = cast(R, state.result())
            outcome = "cached" if state.name == "Cached" else "computed"
            took = "cached" if outcome == "cached" else f"{time.perf_counter() - started:.1f} s"
            progress.info("%s (%s)", title, took, extra={"stage": "finished"})
            if (counts := _counts.get()) is not None:
                counts[outcome] += 1
            return result

        return run

    return decorate


@contextmanager
def counting_steps() -> Iterator[Counter[str]]:
    """Count the steps that are `computed` and those that come `cached`."""
    counts = Counter(computed=0, cached=0)
    token = _counts.set(counts)
    try:
        yield counts
    finally:
        _counts.reset(token)


def take_finished_steps() -> set[UUID]:
    """The ids of the task runs that have ended since the last call."""
    return {_finished.pop() for _ in range(len(_finished))}


def _cache_key(context: TaskRunContext, parameters: dict[str, Any]) -> str:
    return hashlib.sha256(codec.dumps([context.task.name, code_version(), parameters])).hexdigest()


@cache
def code_version() -> str:
    """A hash of the code and the data files that results depend on."""
    digest = hashlib.sha256()
    for layer in ("model", "data_contracts", "tasks"):
        folder = Path(str(files(f"ownfunds.{layer}")))
        for path in sorted(folder.rglob("*.*")):
            if "__pycache__" not in path.parts:
                digest.update(path.read_bytes())
    return digest.hexdigest()
