"""The function ``table``, which makes a lookup table of two-locus likelihoods.

The arguments are all checked first (``request``), so that a mistake costs no computing. Then
``fulfil`` computes the columns in parallel, one for each value of ρ. If the table is for a file,
each finished column is saved beside that file, so that a run that is killed can resume.
"""

from __future__ import annotations

import os
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

from symbolic_asf.arguments import whole_number
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import InputError, warn_of_input
from symbolic_asf.model.aliases import Rate, Rates
from symbolic_asf.model.parameters import numeric_rate, theta_A
from symbolic_asf.running.budget import TABLE_BUDGET, budgeted
from symbolic_asf.running.files import descriptor
from symbolic_asf.running.parallel import completed, workers
from symbolic_asf.running.progress import progress
from symbolic_asf.tables.cost import local_jobs, require_room
from symbolic_asf.tables.demography import Demography, demography
from symbolic_asf.tables.files import pyrho
from symbolic_asf.tables.files.checkpoints import Checkpoints
from symbolic_asf.tables.files.formats import Format, require_destination
from symbolic_asf.tables.grid import read_grid
from symbolic_asf.tables.history import CONSTANT, positive
from symbolic_asf.tables.method.column import column, prepared
from symbolic_asf.tables.method.generator import generator
from symbolic_asf.tables.result import LikelihoodTable, write_table
from symbolic_asf.tables.rows import row_count

_MOST_PER_SITE = 1
_COPIES_TO_WRITE_HDF = 4


@dataclass(frozen=True)
class Request:
    """A table that was asked for, with every argument checked."""

    size: int
    theta: Fraction
    grid: list[Fraction]
    demography: Demography
    mu: Fraction | None
    path: Path | None
    format: Format


@with_shared_arguments
def table(
    n: int,
    theta: Rate,
    rho_grid: Rates | None = None,
    *,
    sizes: Rates | None = None,
    times: Rates | None = None,
    history: str | os.PathLike[str] | None = None,
    population: str | int | None = None,
    mu: Rate | None = None,
    generation_time: Rate | None = None,
    path: str | os.PathLike[str] | None = None,
    format: Format = "ldhat",
    jobs: int | None = None,
    executor: Executor | None = None,
    budget: float | None = TABLE_BUDGET,
) -> LikelihoodTable:
    """An exact lookup table of two-locus likelihoods, as LDhat, LDhelmet and pyrho use.

    The table has the log probability of every configuration of ``n`` haplotypes at two sites with
    two alleles each, at every recombination rate ρ of a grid. A configuration is the four counts
    of the haplotypes 00, 01, 10 and 11. The population's size is constant, unless ``sizes`` or
    ``history`` is given.

    Args:
        n: The number of haplotypes, which is twice the number of diploid individuals.
        theta: The mutation rate θ = 4Nμ at each site. Each lineage flips its allele at rate θ/2,
            as in LDhat.
        rho_grid: The values of ρ: ``"count,max"`` for equal steps from 0,
            ``"start,step,end,step,end…"``, or an increasing sequence. pyrho's format needs none.
        sizes: The population's size in each epoch, the present first. Sizes are relative to the N
            in θ and ρ, or are diploid individuals if ``mu`` is given. The last holds for ever.
        times: When the size changes, back from the present: in units of 2N generations, or in
            generations if ``mu`` is given.
        history: A file from SMC++ (its CSV) or MSMC, in place of ``sizes`` and ``times``. It
            needs ``mu``.
        population: Which population of ``history`` to use, if it has several: a label of SMC++,
            or 0 or 1 for MSMC. The second population of SMC++'s split model is joined to its
            ancestor.
        mu: The mutation rate μ per site and generation. It fixes N as θ / (4μ).
        generation_time: The years in a generation. If it is given, times are read as years.
        path: A file to write the table to. A run that is killed then resumes when it is repeated.
        format: The format of that file: ``"ldhat"``, or ``"pyrho"``, which needs ``mu``.
        jobs: How many processes share the work. Left out, all the cores that memory allows are
            used, unless the table is very small.

    Returns:
        A ``LikelihoodTable``.

    >>> t = table(10, 0.01, "3,10")
    >>> t.rhos, t.log_probabilities.shape
    (array([ 0.,  5., 10.]), (50, 3))
    >>> t[5, 0, 0, 5].round(4)
    array([-16.7305, -19.2914, -20.3744])
    """
    asked = request(
        n, theta, rho_grid, sizes, times, history, mu, generation_time, path, format, population
    )
    return fulfil(asked, jobs, executor, budget)


def request(
    n: int,
    theta: Rate,
    rho_grid: Rates | None,
    sizes: Rates | None,
    times: Rates | None,
    history: str | os.PathLike[str] | None,
    mu: Rate | None,
    generation_time: Rate | None,
    path: str | os.PathLike[str] | None,
    format: Format,
    population: str | int | None = None,
) -> Request:
    """Check the arguments of :func:`table`."""
    size, rate = whole_number(n, "n", minimum=2), numeric_rate(theta, theta_A, 30, "theta")
    if not rate:
        raise InputError("theta must be positive: without mutation no site is polymorphic")
    if rate > _MOST_PER_SITE:
        warn_of_input(
            f"theta = {float(rate):g} is too large to be per site, where 0.001 is typical; "
            "if it is for a whole region, divide it by the number of sites"
        )
    if rho_grid is None and format == "ldhat":
        raise InputError('a table needs rho_grid (--rho-grid), such as "101,100"')
    grid = list(pyrho.GRID) if rho_grid is None else read_grid(rho_grid)
    exact_theta, exact_mu = Fraction(rate.p, rate.q), None if mu is None else positive(mu, "mu")
    if exact_mu and exact_mu >= exact_theta:
        raise InputError(
            f"mu = {float(exact_mu):g} must be far below theta = 4 N mu: it is per site and "
            "generation, as 1.25e-8 is"
        )
    past = demography(exact_theta, exact_mu, sizes, times, history, generation_time, population)
    file = None if path is None else Path(path)
    require_destination(file, format, grid, exact_mu)
    return Request(size, exact_theta, grid, past, exact_mu, file, format)


def fulfil(
    asked: Request, jobs: int | None, executor: Executor | None, budget: float | None
) -> LikelihoodTable:
    """Compute a table, and write it if it has a path."""
    path, history, saved = asked.path, asked.demography.history, None
    if path is not None and descriptor(path) is None:
        saved = Checkpoints(path, asked.size, asked.theta, history)
    try:
        with budgeted(budget, "make the table smaller"):
            logs = _compute_columns(asked, saved, jobs, executor)
    finally:
        prepared.cache_clear()
        generator.cache_clear()
    result = LikelihoodTable(asked.size, asked.theta, asked.grid, logs)
    result.sizes, result.times = tuple(map(float, history.sizes)), tuple(map(float, history.times))
    result.mu = asked.mu
    if saved and path is not None:
        with saved.reporting_failure(f"cannot write {path}"):
            write_table(result, path, asked.format, asked.mu, saved.folder)
        saved.clear(asked.grid)
    elif path is not None:
        write_table(result, path, asked.format, asked.mu)
    return result


def _compute_columns(
    asked: Request, saved: Checkpoints | None, jobs: int | None, executor: Executor | None
) -> np.ndarray:
    size, theta, grid, history = asked.size, asked.theta, asked.grid, asked.demography.history
    held = require_room(size, len(grid), _COPIES_TO_WRITE_HDF if asked.format == "pyrho" else 1)
    logs, missing = np.empty((row_count(size), len(grid))), []
    for k, rho in enumerate(grid):
        if (finished := saved.load(rho) if saved else None) is None:
            missing.append(k)
        else:
            logs[:, k] = finished
    if executor is None:
        jobs = local_jobs(size, theta, history, len(missing), held, jobs)
    compute = column if history == CONSTANT else partial(column, history=history)
    tasks = [partial(compute, size, theta, grid[k]) for k in missing]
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
    return logs
