"""Where independent pieces of work run. The answer never depends on it.

Work is cut into pieces by the problem alone, and results are combined in order. BLAS is held to
one thread, since the order of its sums changes with its thread count.
"""

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeAlias, TypeVar

import scipy.linalg  # noqa: F401  (loads SciPy's own BLAS, so that the limit reaches it)
from threadpoolctl import threadpool_limits

from ownfunds.model.progress import counted

T = TypeVar("T")
R = TypeVar("R")

_threads: ContextVar[int | None] = ContextVar("threads", default=None)

#: Like `map`: the results come in the order of the pieces.
Mapper: TypeAlias = Callable[[Callable[[Any], Any], Iterable[Any]], Iterator[Any]]
_projections: ContextVar[Mapper | None] = ContextVar("projections", default=None)


def available_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def using_threads(count: int | None) -> Iterator[None]:
    """Run the model on `count` threads inside the block; on all cores for None."""
    token = _threads.set(count)
    try:
        with threadpool_limits(1, user_api="blas"):
            yield
    finally:
        _threads.reset(token)


def _thread_count() -> int:
    return _threads.get() or available_cores()


def ordered_map(function: Callable[[T], R], pieces: Iterable[T]) -> Iterator[R]:
    """`map` on threads, with only a few results waiting at any time."""
    count = _thread_count()
    if count == 1:
        yield from map(function, pieces)
        return
    with ThreadPoolExecutor(count, initializer=_threads.set, initargs=(1,)) as pool:
        waiting: deque[Future[R]] = deque()
        for piece in pieces:
            waiting.append(pool.submit(function, piece))
            if len(waiting) > 2 * count:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def counted_map(
    function: Callable[[T], R], pieces: Iterable[T], mapper: Mapper = ordered_map
) -> Iterator[R]:
    """`ordered_map` for long work, which says how far it has got."""
    pieces = list(pieces)
    return counted(mapper(function, pieces), len(pieces), _thread_count())


def map_projections(function: Callable[[T], R], pieces: Iterable[T]) -> Iterator[R]:
    """`counted_map` for pieces of a projection, whose function and results can be sent away."""
    return counted_map(function, pieces, _projections.get() or ordered_map)


@contextmanager
def projecting_with(mapper: Mapper) -> Iterator[None]:
    """Hand the projections inside the block to `mapper`, which may run them on a cluster."""
    token = _projections.set(mapper)
    try:
        yield
    finally:
        _projections.reset(token)
