"""How far long work has got. The model counts its pieces, and whoever runs it says so."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

T = TypeVar("T")

#: Told the share that is done, and the seconds left at the pace so far.
Listener: TypeAlias = Callable[[float, float], None]


@dataclass
class _Watch:
    listener: Listener
    counting: bool = False
    share: float = 0.0
    #: When the loop that is being counted should end.
    end: float = 0.0


_watch: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watched_by(listener: Listener) -> Iterator[None]:
    token = _watch.set(_Watch(listener))
    try:
        yield
    finally:
        _watch.reset(token)


def counted(items: Iterable[T], total: int) -> Iterator[T]:
    """`items`, of which there are `total` that take about as long as one another.

    A loop inside another one only repeats the outer loop's estimate, as time goes by.
    """
    if (watch := _watch.get()) is None:
        yield from items
        return
    outermost, started = not watch.counting, time.monotonic()
    watch.counting = True
    try:
        for done, item in enumerate(items, 1):
            yield item
            now = time.monotonic()
            if outermost:
                watch.share, watch.end = done / total, started + (now - started) * total / done
            if watch.end > now:
                watch.listener(watch.share, watch.end - now)
    finally:
        if outermost:
            watch.counting, watch.end = False, 0.0
