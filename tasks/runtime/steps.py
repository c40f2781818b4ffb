"""How a function becomes a step. In a flow it is tracked and cached; elsewhere it just runs.

So quick commands share their steps with the flows, and never import Prefect.
"""

from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from inspect import BoundArguments, signature
from typing import Any, ParamSpec, TypeVar

from ownfunds.tasks.runtime.time_left import showing_time_left

P = ParamSpec("P")
R = TypeVar("R")


@dataclass(frozen=True)
class Step:
    title: str
    function: Callable[..., Any]
    cached: bool
    reused: Callable[[Any], bool]


#: What runs a step with its arguments, while a flow is under way.
runner: ContextVar[Callable[[Step, BoundArguments], Any] | None] = ContextVar(
    "runner", default=None
)


def step(
    title: str, *, cached: bool = True, reused: Callable[[Any], bool] = lambda result: False
) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Make a step. A cached one must depend on its arguments and the code alone.

    One that reads files takes their SHA-256 in `hashes`, under the names that their paths have.
    `reused` tells from the result of a step that is not cached whether its work was already done.
    """

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @wraps(function)
        def run(*args: P.args, **kwargs: P.kwargs) -> R:
            if (tracked := runner.get()) is None:
                with showing_time_left(title):
                    return function(*args, **kwargs)
            call = signature(function).bind(*args, **kwargs)
            result: R = tracked(Step(title, function, cached, reused), call)
            return result

        return run

    return decorate
