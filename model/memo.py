"""Results that are dear to work out, kept for the threads and the steps that ask again."""

import threading
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class Memo(Generic[T]):
    """It keeps the `most` results that were last asked for. A copy sent to a cluster is empty.

    Threads that ask for the same one wait for the first of them, and the others do not.
    """

    def __init__(self, most: int) -> None:
        self._most, self._lock = most, threading.Lock()
        self._kept: dict[Hashable, tuple[threading.Lock, list[T]]] = {}

    def __reduce__(self) -> tuple[type["Memo[T]"], tuple[int]]:
        return Memo, (self._most,)

    def get(self, key: Hashable, work_out: Callable[[], T]) -> T:
        with self._lock:
            turn, found = self._kept[key] = self._kept.pop(key, (threading.Lock(), []))
            if len(self._kept) > self._most:
                del self._kept[next(iter(self._kept))]
        with turn:
            if not found:
                found.append(work_out())
            return found[0]
