"""A run's progress bar in Prefect."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import cast
from uuid import UUID

from prefect.artifacts import create_progress_artifact, update_progress_artifact


@dataclass
class _Bar:
    artifact: UUID
    steps: int
    done: int = 0

    def show(self, text: str, share: float = 0.0) -> None:
        percent = 100 * (self.done + share) / max(self.steps, self.done + 1)
        update_progress_artifact(self.artifact, round(percent), text)


_bar: ContextVar[_Bar | None] = ContextVar("bar", default=None)


@contextmanager
def progress_bar(steps: int) -> Iterator[None]:
    """For a flow of about this many `steps`."""
    artifact = cast(UUID, create_progress_artifact(0, description="Starting"))
    token = _bar.set(_Bar(artifact, steps))
    try:
        yield
        update_progress_artifact(artifact, 100, "Finished")
    finally:
        _bar.reset(token)


def step_started(title: str) -> None:
    if bar := _bar.get():
        bar.show(title)


def step_finished() -> None:
    if bar := _bar.get():
        bar.done += 1


def step_advanced(text: str, share: float) -> None:
    if bar := _bar.get():
        bar.show(text, share)
