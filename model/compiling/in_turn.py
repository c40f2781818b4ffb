"""Processes that need the same machine code take turns, so that only the first compiles it."""

import hashlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

from filelock import FileLock

from ownfunds.model.progress import work_clock

F = TypeVar("F", bound=Callable[..., Any])

#: After this long, a process stops waiting for the other and compiles for itself.
PATIENCE_SECONDS = 300


def compiled_in_turn(function: F) -> F:
    """For an `entry` that is slow to compile, and that no compiled function calls."""
    dispatcher: Any = function
    load_or_compile = dispatcher.compile

    def in_turn(signature: Any) -> Any:
        name = hashlib.sha256(str(signature).encode()).hexdigest()[:16]
        lock = FileLock(f"{dispatcher.stats.cache_path}/{name}.lock", PATIENCE_SECONDS)
        with work_clock.stopped(), ExitStack() as stack:
            with suppress(OSError, NotImplementedError):  # a time-out, or a disk without locks
                stack.enter_context(lock)
            return load_or_compile(signature)

    dispatcher.compile = in_turn
    return function
