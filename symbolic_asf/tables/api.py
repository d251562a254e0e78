"""Making a table: columns in parallel, with checkpoints."""

from __future__ import annotations

import os
from concurrent.futures import Executor
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from symbolic_asf.arguments import whole_number
from symbolic_asf.errors import InputError
from symbolic_asf.model.parameters import numeric_rate, theta_A
from symbolic_asf.running.budget import TABLE_BUDGET, Budget
from symbolic_asf.running.files import descriptor, require_writable
from symbolic_asf.running.parallel import completed, core_count, workers
from symbolic_asf.running.progress import progress
from symbolic_asf.tables.checkpoints import Checkpoints
from symbolic_asf.tables.column import column, prepared, working_bits
from symbolic_asf.tables.grid import read_grid
from symbolic_asf.tables.result import LikelihoodTable, write_table
from symbolic_asf.tables.rows import polymorphic_count

_SECONDS_TO_START_WORKERS = 1.5


def _seconds_per_column(size: int, theta: Fraction) -> float:
    return 4e-7 * size**3 * (1 + size / 200) * (0.5 + working_bits(size, theta) / 500)


def table(
    n: int,
    theta: Any,
    rho_grid: Any,
    *,
    path: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    budget: float | None = TABLE_BUDGET,
) -> LikelihoodTable:
    """The exact log probability of every diallelic configuration of ``n`` haplotypes.

    Each lineage flips its allele at rate θ/2 at each site, as in LDhat, in a population of
    constant size. ``rho_grid`` is ``"count,max"``, ``"start,step,end,step,end…"`` or a sequence.
    With ``path``, the table is written there, and a run that is killed resumes when repeated.
    All cores are used, unless ``jobs`` or ``executor`` is given or the table is very small.

    >>> t = table(10, 0.01, "3,10")
    >>> t.rhos, t.log_probabilities.shape
    (array([ 0.,  5., 10.]), (50, 3))
    >>> t[5, 0, 0, 5].round(4)
    array([-16.7305, -19.2914, -20.3744])
    """
    size, rate = whole_number(n, "n", minimum=2), numeric_rate(theta, theta_A, 30, "theta")
    if not rate:
        raise InputError("theta must be positive: without mutation no site is polymorphic")
    exact_theta, grid = Fraction(rate.p, rate.q), read_grid(rho_grid)
    allowed, capped = Budget(budget, "make the table smaller"), min(size, 10**6)
    seconds = _seconds_per_column(capped, exact_theta)
    allowed.require_memory(8 * len(grid) * polymorphic_count(capped) + 60 * capped**3)
    allowed.require(seconds * len(grid))
    saved = None
    if path is not None:
        require_writable(Path(path))
        if descriptor(Path(path)) is None:
            saved = Checkpoints(Path(path), size, exact_theta)
    logs, missing = np.empty((polymorphic_count(size) + size // 2 + 1, len(grid))), []
    try:
        for k, rho in enumerate(grid):
            if (finished := saved.load(rho) if saved else None) is None:
                missing.append(k)
            else:
                logs[:, k] = finished
        if jobs is None and executor is None and seconds * len(missing) > _SECONDS_TO_START_WORKERS:
            jobs = min(core_count(), len(missing))
        tasks = [partial(column, size, exact_theta, grid[k]) for k in missing]
        resumed = len(grid) - len(missing)
        label = f"Table, resumed after {resumed} of {len(grid)} columns" if resumed else "Table"
        with (
            workers(jobs, executor) as pool,
            progress(label, len(tasks), logged=bool(saved)) as advance,
        ):
            for position, values in completed(tasks, pool):
                logs[:, missing[position]] = values
                if saved:
                    saved.save(grid[missing[position]], values)
                advance()
    finally:
        prepared.cache_clear()
    result = LikelihoodTable(size, exact_theta, grid, logs)
    if saved and path is not None:
        with saved.reporting_failure(f"cannot write {path}"):
            write_table(result, Path(path), saved.folder)
        saved.clear(grid)
    elif path is not None:
        write_table(result, Path(path))
    return result
