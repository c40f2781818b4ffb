"""Saying how long a step still has to go."""

import logging
import time
from collections.abc import Callable
from contextlib import AbstractContextManager

from ownfunds.model.progress import watched_by

#: The seconds before the first message, and between the later ones.
SECONDS = 2.0


def showing_time_left(
    title: str, show: Callable[[str, float], None] | None = None
) -> AbstractContextManager[None]:
    """In the progress log, and through `show`, which is also given the share that is done.

    A step with several long loops numbers them as parts, and the time is that of the part.
    """
    shown, parts = time.monotonic(), set[int]()

    def listen(loop: int, share: float, seconds: float) -> None:
        nonlocal shown
        if time.monotonic() < shown + SECONDS:
            return
        parts.add(loop)
        left = f"{share:.0%}, about {_duration(seconds)} left"
        text = f"{title}, part {len(parts)}: {left} in it" if len(parts) > 1 else f"{title}: {left}"
        shown = time.monotonic()
        logging.getLogger("ownfunds.progress").info("%s", text, extra={"stage": "under way"})
        if show:
            show(text, share)

    return watched_by(listen)


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
