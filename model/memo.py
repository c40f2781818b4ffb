"""Results that are dear to work out, kept for the threads and the steps that ask again."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class Memo(Generic[T]):
    """It keeps the `most` results that were last asked for. A copy sent to a cluster is empty."""

    def __init__(self, most: int) -> None:
        self._most, self._kept, self._lock = most, dict[Hashable, T](), threading.RLock()

    def __reduce__(self) -> tuple[type["Memo[T]"], tuple[int]]:
        return Memo, (self._most,)

    def get(self, key: Hashable, work_out: Callable[[], T]) -> T:
        with self._lock:
            found = self._kept.pop(key) if key in self._kept else work_out()
            self._kept[key] = found
            if len(self._kept) > self._most:
                del self._kept[next(iter(self._kept))]
            return found
