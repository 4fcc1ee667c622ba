"""Tasks end when they are cancelled, whatever they do."""

import math
import time
from contextlib import suppress

import pytest

from pmu_cp.system.tasks import Cancelled, Task, by


def spin():
    while True:
        with suppress(Exception):
            sum(range(100))


def test_a_loop_that_catches_every_exception_is_cancelled():
    task = Task(spin)
    task.cancel()
    assert task.wait(time.perf_counter() + 60)
    with pytest.raises(Cancelled):
        task.answer()


def test_an_answer_or_a_failure_that_comes_in_time_is_passed_on():
    for deadline in (math.inf, time.perf_counter() + 60):
        assert by(deadline, lambda: 7) == 7
        with pytest.raises(ZeroDivisionError):
            by(deadline, lambda: 1 / 0)


def test_an_answer_that_comes_too_late_is_not_waited_for():
    with pytest.raises(TimeoutError):
        by(time.perf_counter(), spin)
