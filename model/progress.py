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
#: In a loop of more turns than this, the pace leaves out the first, which fills the caches.
SHORT_LOOP = 12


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


def counted(items: Iterable[T], total: int, together: int = 1) -> Iterator[T]:
    """`items`: `total` that take about as long as one another, worked on `together` in each turn.

    A loop inside another one only repeats the outer loop's estimate, as time goes by.
    """
    if (watch := _watch.get()) is None:
        yield from items
        return
    outermost, started = not watch.counting, work_clock()
    watch.counting, watch.loops = True, watch.loops + outermost
    turns = -(-total // together)
    untimed = int(turns > SHORT_LOOP)
    try:
        for number, item in enumerate(items, 1):
            yield item
            now, (done, early) = work_clock(), divmod(number, together)
            if number <= untimed * together:
                started = now
            elif outermost and not early and done >= 3 * untimed:
                pace = (now - started) / (done - untimed)
                watch.share, watch.end = number / total, now + pace * (turns - done)
            if watch.end > now:
                watch.listener(watch.loops, watch.share, watch.end - now)
    finally:
        if outermost:
            watch.counting, watch.end = False, 0.0
