"""Estimates of the time and memory that a table needs, made before any of it is computed.

They refuse a table that cannot be finished, and choose how many processes to use. A *column* is the
part of a table for one value of ρ, and is the unit of work that a process is given.
"""

from __future__ import annotations

from fractions import Fraction

from symbolic_asf.arguments import whole_number
from symbolic_asf.errors import warn_of_input
from symbolic_asf.running import timings
from symbolic_asf.running.budget import require_memory, require_time
from symbolic_asf.running.memory import available_memory
from symbolic_asf.running.parallel import core_count
from symbolic_asf.tables.history import History
from symbolic_asf.tables.method.column import working_bits
from symbolic_asf.tables.method.epochs import plan, work
from symbolic_asf.tables.method.transform import MOST_KEPT
from symbolic_asf.tables.rows import row_count

_LARGEST = 10**6  # any n above this is refused alike
_LARGEST_PLANNED = 2000  # above this n, even planning the epochs is slow
_BYTES_OF_A_WORKER = 1e8
_BYTES_OF_NUMBA = 1.5e8


def column_seconds(size: int, theta: Fraction, history: History) -> float:
    """Roughly the time of a column on one core."""
    seconds = timings.table_column_seconds(size, working_bits(size, theta))
    if not history.times or size > _LARGEST_PLANNED:
        return seconds
    steps = plan(size, theta, history, 1)
    return seconds + timings.table_history_seconds(work(steps), len(steps))


def column_bytes(size: int, theta: Fraction, history: History) -> float:
    """A little over the most memory that a column takes."""
    bits = working_bits(size, theta * min(history.sizes))
    per_cube = 20 + bits / 60 + (30 if size <= MOST_KEPT else 0)
    if history.times:
        return (per_cube + 5 + bits / 60) * size**3 + _BYTES_OF_NUMBA
    return per_cube * size**3


def require_room(size: int, columns: int, copies: int) -> float:
    """Refuse a table that is too large to hold ``copies`` of, and return its bytes."""
    held = 8 * (copies * columns + 16) * row_count(min(size, _LARGEST))
    require_memory(held, available_memory())
    return held


def local_jobs(
    size: int, theta: Fraction, history: History, columns: int, held: float, jobs: int | None
) -> int:
    """The processes for ``columns`` on this machine, beside ``held`` bytes of results.

    That is ``jobs`` or every core, or as many as fit. A job that is hopeless is refused.
    """
    size, available = min(size, _LARGEST), available_memory()
    each = column_bytes(size, theta, history)
    require_memory(held + each, available)
    seconds = columns * column_seconds(size, theta, history)
    if jobs is not None:
        wanted = whole_number(jobs, "jobs", minimum=1)
    else:
        wanted = core_count() if seconds > timings.TABLE_WORKERS_START_SECONDS else 1
    wanted = min(wanted, columns)
    count = max(min(wanted, int((available - held) // (each + _BYTES_OF_A_WORKER))), 1)
    require_time(seconds / count / timings.TABLE_FASTEST_MACHINE)
    if jobs is not None and count < wanted:
        warn_of_input(
            f"using {count} of the {jobs} jobs, as each needs roughly "
            f"{(each + _BYTES_OF_A_WORKER) / 1e9:.2g} GB and {available / 1e9:.2g} GB is available"
        )
    return count
