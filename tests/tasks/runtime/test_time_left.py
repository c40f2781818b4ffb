import logging

import pytest

from ownfunds.model import progress
from ownfunds.tasks.runtime.time_left import showing_time_left


class Clock:
    now = 0.0

    def __call__(self):
        return self.now

    def work(self, *seconds, together=1):
        """A counted loop whose items take that long."""
        for taken in progress.counted(seconds, len(seconds), together):
            self.now += taken


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(progress.time, "monotonic", found := Clock())
    monkeypatch.setattr(progress, "work_clock", type(progress.work_clock)())
    return found


@pytest.fixture
def said(caplog):
    caplog.set_level(logging.INFO, "ownfunds.progress")
    return lambda: caplog.messages


def test_a_long_step_says_how_long_it_has_left_and_a_short_one_nothing(clock, said):
    with showing_time_left("Quick"):
        clock.work(0.5, 0.5, 0.5)
    with showing_time_left("Project"):
        clock.work(60, 60, 60, 60)
        clock.work(7200, 7200)
    assert said() == [
        "Project: 25%, about 3 min left",
        "Project: 50%, about 2 min left",
        "Project: 75%, about 60 s left",
        "Project, part 2: 50%, about 2.0 h left in it",
    ]


def test_two_threads_wait_for_the_compiler_does_not_count_in_the_pace(clock, said):
    with showing_time_left("Project"):
        for item in progress.counted(range(4), 4):
            with progress.work_clock.stopped(), progress.work_clock.stopped():
                clock.now += 100 * (item == 0)
            clock.now += 5
    assert said()[0] == "Project: 25%, about 15 s left"


def test_a_slow_start_does_not_count_in_a_long_loops_pace(clock, said):
    with showing_time_left("Project"):
        clock.work(100, *[1] * 49)
    assert said()[0] == "Project: 6%, about 47 s left"


def test_an_inner_loop_counts_down_the_time_of_the_outer_one(clock, said):
    with showing_time_left("Stress"):
        for _ in progress.counted(range(2), 2):
            clock.work(10, 10)
    assert said() == ["Stress: 50%, about 20 s left", "Stress: 50%, about 10 s left"]


def test_pieces_that_threads_finish_together_count_as_one_turn(clock, said):
    with showing_time_left("Project"):
        clock.work(30, 0, together=2)
        clock.work(30, 0, 30, 0, 30, together=2)
    assert said()[0] == "Project: 40%, about 60 s left"
