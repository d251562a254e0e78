"""A limit on the time that a job takes.

A public function opens :func:`budgeted` once. The code below it takes no budget as an argument:
its loops call :func:`checkpoint`, which stops the job when the time is spent, and where a job is
hopeless from the start it calls :func:`require_time` or :func:`require_memory`.
"""

from __future__ import annotations

import math
import numbers
import os
import reprlib
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import NamedTuple, TypeVar

from symbolic_asf.errors import InputError, TooLargeError

T = TypeVar("T")
DEFAULT_BUDGET = 300.0
TABLE_BUDGET = 86_400.0
MEMORY_LIMIT = 4e9
_ADVICE_SECONDS = 2.0
clock = time.monotonic
# What to do instead. A function is given the budget, and is called only if the job is refused.
Advice = str | Callable[[float], str]


class _Limit(NamedTuple):
    seconds: float
    deadline: float  # by the clock
    instead: Advice

    def error(self, reason: str) -> TooLargeError:
        instead = self.instead
        if callable(instead):
            with _with_limit(
                _Limit(self.seconds, clock() + min(self.seconds / 2, _ADVICE_SECONDS), "")
            ):
                instead = instead(self.seconds)
        return TooLargeError(
            f"this job {reason}; lift the limit with budget=None (--budget inf), or {instead}"
        )


_NO_JOB = _Limit(math.inf, math.inf, "")
_limit: ContextVar[_Limit] = ContextVar("limit", default=_NO_JOB)
if hasattr(os, "register_at_fork"):  # a worker that is forked during a job outlives it
    os.register_at_fork(after_in_child=partial(_limit.set, _NO_JOB))


def _seconds(budget: object) -> float:
    if budget is None:
        return math.inf
    if isinstance(budget, bool) or not isinstance(budget, numbers.Real) or budget != budget:
        raise InputError(f"budget must be a positive number of seconds, not {reprlib.repr(budget)}")
    if budget <= 0:
        raise InputError(f"budget must be a positive number of seconds, not {budget}")
    return float(budget) if budget < sys.float_info.max else math.inf


def _duration(seconds: float) -> str:
    if seconds > 3.2e7:
        return "a year"
    for unit, length in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{seconds:.3g} s"


@contextmanager
def _with_limit(limit: _Limit) -> Iterator[None]:
    token = _limit.set(limit)
    try:
        yield
    finally:
        _limit.reset(token)


@contextmanager
def budgeted(budget: float | None, instead: Advice) -> Iterator[None]:
    """Limit the work inside the ``with`` block to ``budget`` seconds.

    ``instead`` is the advice that ends the error message, such as "lower the order". When one
    public function calls another, the outer deadline and advice hold, so that the budget which the
    user gave is the one that counts. Only an inner budget that is not the default can shorten the
    time.
    """
    seconds, outer = _seconds(budget), _limit.get()
    own = _Limit(seconds, clock() + seconds, instead)
    shorter = seconds != DEFAULT_BUDGET and own.deadline < outer.deadline
    with _with_limit(own if outer is _NO_JOB or shorter else outer):
        yield


def seconds_left() -> float:
    """The time until the job is stopped: infinite if it has no limit, and never negative."""
    return max(_limit.get().deadline - clock(), 0.0)


def checkpoint() -> None:
    """Raise :class:`TooLargeError` if the budget is spent. It is cheap enough for inner loops."""
    limit = _limit.get()
    if clock() > limit.deadline:
        raise limit.error(f"was stopped when its budget of {limit.seconds:g} s was spent")


def within_budget(items: Iterable[T]) -> Iterator[T]:
    """Yield ``items``, with a checkpoint before each."""
    for item in items:
        checkpoint()
        yield item


def require_time(at_least: float) -> None:
    """Refuse work that takes ``at_least`` seconds, if that is more than is left."""
    checkpoint()
    limit, left = _limit.get(), seconds_left()
    if at_least > left:
        total = _duration(min(at_least, 1e9) + limit.seconds - left)
        raise limit.error(f"would take at least {total}, over the budget of {limit.seconds:g} s")


def require_memory(size: float, most: float = MEMORY_LIMIT) -> None:
    """Refuse work that needs over ``most`` bytes. Only lifting the budget altogether allows it."""
    limit = _limit.get()
    if size > most and limit.seconds < math.inf:
        need = f"{min(size, 1e30) / 1e9:.3g} GB, over the limit of {most / 1e9:.3g} GB"
        raise limit.error(f"would need roughly {need}")


def carried(task: Callable[[], T]) -> Callable[[], T]:
    """Wrap ``task`` so that the present deadline holds in another thread, process or machine."""
    limit = _limit.get()
    if limit is _NO_JOB:
        return task
    return partial(_resume, task, limit._replace(deadline=seconds_left()), time.time())


def _resume(task: Callable[[], T], limit: _Limit, sent: float) -> T:
    waited = max(time.time() - sent, 0)  # the only clock that machines share
    with _with_limit(limit._replace(deadline=clock() + limit.deadline - waited)):
        checkpoint()
        return task()
