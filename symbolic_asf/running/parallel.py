"""Running independent tasks in this process, on this machine's cores, or on a cluster.

A public function turns its arguments ``jobs`` and ``executor`` into one executor with
:func:`workers`. The code below it hands lists of tasks to :func:`completed`, which keeps every task
within the job's budget wherever that task runs.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import Protocol, TypeVar, runtime_checkable
from weakref import WeakSet

from symbolic_asf.arguments import whole_number
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.running.budget import carried, checkpoint, seconds_left, within_budget
from symbolic_asf.running.progress import SWITCH

T = TypeVar("T")
# loky would take the tables that workers share between tasks for a leak, and restart them.
_WORKER_ENVIRONMENT = {SWITCH: "0", "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15"}
_GRACE_SECONDS = 0.1  # for the result of a task that ends as the budget does
_MOST_THREADS = 4  # more would wait for Python's lock
_own_pools: WeakSet[Executor] = WeakSet()


@runtime_checkable
class Cluster(Protocol):
    """A Dask client."""

    def get_executor(self, *, pure: bool) -> Executor: ...


def core_count() -> int:
    """The cores that this process may use, within any container's quota."""
    import loky

    return int(loky.cpu_count())


@contextmanager
def thread_per_core() -> Iterator[Executor | None]:
    """An executor with a thread for every core, or ``None`` if there is only one core.

    This suits tasks that spend their time in compiled loops, which run outside Python's lock.
    Unlike processes, threads start at once and share the compiled code, so a short job loses
    nothing by them.
    """
    if (cores := core_count()) == 1:
        yield None
        return
    with ThreadPoolExecutor(cores) as threads:
        yield threads


def _prepare_worker(parent: int) -> None:
    import signal
    import threading
    import time

    def leave_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops its workers itself
    if os.name == "posix":
        threading.Thread(target=leave_with_parent, daemon=True).start()


@contextmanager
def workers(
    jobs: int | None, executor: Executor | Cluster | None, *, threads: bool = False
) -> Iterator[Executor | None]:
    """The executor to use, or ``None`` to work in this process.

    ``threads`` says that the tasks are short and run mostly in compiled loops. Then a few jobs are
    threads, which spares each the second or two in which a process would load those loops.
    """
    count = 1 if jobs is None else whole_number(jobs, "jobs", minimum=1)
    if executor is not None:
        if jobs is not None:
            raise InputError("give either jobs or an executor, not both")
        if isinstance(executor, Cluster):
            executor = executor.get_executor(pure=False)
        if not isinstance(executor, Executor):
            raise InputTypeError("executor must be a concurrent.futures.Executor or a Dask client")
    if executor is not None or count == 1:
        yield executor
        return
    if threads and count <= _MOST_THREADS:
        with ThreadPoolExecutor(count) as sharing:
            yield sharing
        return
    # Unlike the standard pool, loky needs no __main__ guard and can be stopped mid-task.
    import loky

    pool = loky.ProcessPoolExecutor(
        count, initializer=_prepare_worker, initargs=(os.getpid(),), env=_WORKER_ENVIRONMENT
    )
    _own_pools.add(pool)
    try:
        yield pool
    finally:
        pool.shutdown(kill_workers=True)


def completed(
    tasks: Sequence[Callable[[], T]], executor: Executor | None
) -> Iterator[tuple[int, T]]:
    """Yield (position, result) as tasks finish, each under the present budget.

    Tasks not yet started are cancelled on an error.
    """
    if executor is None:
        for position, task in enumerate(within_budget(tasks)):
            yield position, task()
        return
    pending = {executor.submit(carried(task)): position for position, task in enumerate(tasks)}
    finished: SimpleQueue[Future[T]] = SimpleQueue()
    try:
        for future in pending:
            future.add_done_callback(finished.put)
        while pending:
            try:
                future = finished.get(timeout=min(seconds_left() + _GRACE_SECONDS, 1))
            except Empty:
                checkpoint()
                continue
            yield pending.pop(future), future.result()
    finally:
        if executor not in _own_pools:  # those are killed, and loky trips on a cancelled task then
            for future in pending:
                future.cancel()
