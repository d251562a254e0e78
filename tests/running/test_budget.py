"""The budget's rules, on a clock that only the tests move."""

import math
import pickle
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from symbolic_asf import InputError, TooLargeError
from symbolic_asf.running import budget
from symbolic_asf.running.budget import (
    DEFAULT_BUDGET,
    budgeted,
    carried,
    checkpoint,
    require_memory,
    require_time,
    seconds_left,
)
from symbolic_asf.running.parallel import completed
from symbolic_asf.running.progress import tracked


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    monkeypatch.setattr(budget, "clock", lambda: clock.now)
    monkeypatch.setattr(budget, "time", SimpleNamespace(time=lambda: clock.now))
    return clock


def test_a_job_is_stopped_when_its_time_is_spent(clock):
    with budgeted(10, "do less"):
        clock.now = 9
        checkpoint()
        assert seconds_left() == 1
        clock.now = 11
        assert seconds_left() == 0
        with pytest.raises(TooLargeError, match=r"budget of 10 s was spent.*, or do less$"):
            checkpoint()
    checkpoint()
    assert seconds_left() == math.inf


def test_hopeless_work_is_refused_at_once(clock):
    with budgeted(10, "do less"):
        require_time(9)
        clock.now = 5
        with pytest.raises(TooLargeError, match="at least 14 s, over the budget of 10 s"):
            require_time(9)
        require_memory(5e9, most=6e9)
        with pytest.raises(TooLargeError, match="5 GB, over the limit of 4 GB"):
            require_memory(5e9)
    with budgeted(None, "do less"):
        require_time(math.inf)
        require_memory(1e20)


@pytest.mark.parametrize(
    ("outer", "inner", "left"),
    [
        (10, None, 6),
        (10, 10, 6),
        (10, DEFAULT_BUDGET, 6),
        (1004, DEFAULT_BUDGET, 1000),
        (None, DEFAULT_BUDGET, math.inf),
        (10, 2, 2),
        (None, 2, 2),
    ],
)
def test_nested_jobs_share_the_outer_deadline(clock, outer, inner, left):
    with budgeted(outer, "outer"):
        clock.now = 4
        with budgeted(inner, "inner"):
            assert seconds_left() == left


def test_a_finished_loop_keeps_its_result(clock):
    with budgeted(10, "do less"):
        for clock.now in tracked([5, 20], "Work", [1, 1]):
            pass
        clock.now = 0
        with pytest.raises(TooLargeError):
            for clock.now in tracked([20, 5], "Work", [1, 1]):
                pass


def test_the_deadline_reaches_workers(clock):
    with budgeted(10, "do less"), ThreadPoolExecutor(1) as pool:
        clock.now = 3
        assert list(completed([seconds_left], pool)) == [(0, 7)]
        sent = pickle.dumps(carried(seconds_left))
    clock.now = 8
    assert pickle.loads(sent)() == 2
    clock.now = 11
    with pytest.raises(TooLargeError, match="do less"):
        pickle.loads(sent)()


def test_a_silent_worker_does_not_hold_the_job(clock):
    class Silent(Executor):
        def submit(self, task):
            clock.now = 11
            return Future()

    with budgeted(10, "do less"), pytest.raises(TooLargeError):
        list(completed([seconds_left], Silent()))


@pytest.mark.parametrize("bad", [0, -1, math.nan, "10", True, [1]])
def test_a_bad_budget_is_named(bad):
    with pytest.raises(InputError, match="budget must be"), budgeted(bad, "do less"):
        pass
