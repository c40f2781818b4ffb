"""How far long work has got. The model counts its pieces, and whoever runs it says so."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeAlias, TypeVar

T = TypeVar("T")

#: Told which loop this is, the share of it that is done, and the seconds left at its pace so far.
Listener: TypeAlias = Callable[[int, float, float], None]
#: In a longer loop than this, the pace leaves out the first items, which fill the caches.
SHORT_LOOP, WARM_UP = 24, 2


@dataclass
class _Watch:
    listener: Listener
    loops: int = 0
    counting: bool = False
    share: float = 0.0
    #: When the loop that is being counted should end.
    end: float = 0.0


class _WorkClock:
    """Seconds of work: it stands still while any thread waits for the compiler."""

    waited = 0.0
    resumed = 0.0

    def __call__(self) -> float:
        return time.monotonic() - self.waited

    @contextmanager
    def stopped(self) -> Iterator[None]:
        started = time.monotonic()
        try:
            yield
        finally:
            now = time.monotonic()
            self.waited, self.resumed = self.waited + now - max(started, self.resumed), now


work_clock = _WorkClock()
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
    outermost, started = not watch.counting, work_clock()
    watch.counting, watch.loops = True, watch.loops + outermost
    untimed = WARM_UP if total > SHORT_LOOP else 0
    try:
        for done, item in enumerate(items, 1):
            yield item
            now = work_clock()
            if done <= untimed:
                started = now
            elif outermost and done >= 3 * untimed:
                pace = (now - started) / (done - untimed)
                watch.share, watch.end = done / total, now + pace * (total - done)
            if watch.end > now:
                watch.listener(watch.loops, watch.share, watch.end - now)
    finally:
        if outermost:
            watch.counting, watch.end = False, 0.0
