"""The exact probability as a number, correct to the digits asked for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import mpmath
import sympy
from flint import arb, fmpq

from symbolic_asf.algebra.balls import at_least_printed, to_mpf
from symbolic_asf.algebra.domains import Rationals
from symbolic_asf.model.mutation import Model, require_numeric
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.recursions.graph import Graph
from symbolic_asf.recursions.paper.lattice import Lattice, fits_in_words
from symbolic_asf.recursions.paper.plain_lattice import PlainLattice, has_short_keys
from symbolic_asf.running import timings
from symbolic_asf.running.budget import require_memory, require_time
from symbolic_asf.running.progress import tracked
from symbolic_asf.solvers import cost
from symbolic_asf.solvers.exact.jobs import exact_values
from symbolic_asf.solvers.numeric.tridiagonal import enclose_chains
from symbolic_asf.solvers.plan import Plan

_MOST_LATTICE_ALLELES = 7
_FEWEST_LATTICE_STATES = 100_000
_MOST_REDUNDANCY = 4  # a lattice does not merge alleles with equal margins


def evaluate_all(
    states: Sequence[State],
    thetas: Sequence[fmpq],
    rhos: Sequence[sympy.Expr],
    digits: int,
    model: Model,
) -> list[list[mpmath.mpf]]:
    """For each finite ρ, the probability of each state. They fit the model and share one graph."""
    require_numeric(model)
    distinct = {x: Rationals().convert(x) for x in rhos}
    rows = _enclosures(states, thetas, list(distinct.values()), digits, model)
    if len(distinct) > 1:
        rows = tracked(rows, "Evaluating", [1] * len(distinct))
    values = dict(zip(distinct, rows, strict=True))
    return [[to_mpf(value, digits) for value in values[x]] for x in rhos]


def has_chains(states: Sequence[State], thetas: Sequence[object], model: Model) -> bool:
    """Whether the levels can be made tridiagonal."""
    if model is not None and not all(thetas):  # a signed sum cannot be shown to be exactly zero
        return False
    return all(isinstance(s, AlleleCounts) or s.K == s.L == (2 if model else 1) for s in states)


def _enclosures(
    states: Sequence[State], thetas: Sequence[fmpq], rhos: list[fmpq], digits: int, model: Model
) -> Iterator[Sequence[arb | fmpq]]:
    chains = has_chains(states, thetas, model)
    plan = Plan(states, model, [*thetas, any(rhos)], reduced=chains)
    graph = (None if chains else _lattice(plan, digits, len(rhos))) or plan.graph(
        lambda _, size: len(rhos) * cost.numeric(size, digits)
    )
    if not graph.boundary:  # no history leads to any of the states
        yield from [[fmpq(0)] * len(states)] * len(rhos)
    elif chains and isinstance(graph, Graph):
        for rho in rhos:
            yield enclose_chains(graph, [*thetas, rho], at_least_printed(digits))
    else:
        from symbolic_asf.solvers.numeric.sparse import enclose_sparse

        for rho, balls in zip(rhos, enclose_sparse(graph, thetas, rhos, digits), strict=True):
            yield balls or exact_values(states, Rationals(), [*thetas, rho], model)


def _lattice(plan: Plan, digits: int, solves: int) -> Lattice | None:
    """The lattice below a lone sample, if that is cheaper than its graph."""
    sample = plan.largest
    if plan.states[1:] or plan.model or plan.vanishing or not isinstance(sample, Sample):
        return None
    if sample.K + sample.L > _MOST_LATTICE_ALLELES or not fits_in_words(sample):
        return None
    if plan.size.states < _FEWEST_LATTICE_STATES:
        return None
    require_time(solves * cost.numeric(plan.size, digits))
    require_memory(cost.sparse_bytes(plan.size.states / 2, digits))  # the count is yet to be made
    lattice = Lattice(sample)
    if len(lattice) > _MOST_REDUNDANCY * plan.size.states:
        return None
    require_memory(cost.sparse_bytes(len(lattice), digits))
    # A plain lattice keeps its terms, so a further value of ρ costs it less than the first.
    if has_short_keys(sample) and not _repays_compiled_loops(len(lattice) * (solves + 2) / 3):
        return PlainLattice(sample)
    return lattice


def _repays_compiled_loops(states: float) -> bool:
    if not timings.STATES_TO_LOAD <= states < timings.STATES_TO_COMPILE:
        return states >= timings.STATES_TO_COMPILE
    from symbolic_asf.recursions.paper.lattice_loops import list_terms  # loads Numba
    from symbolic_asf.running.compiling import is_ready

    return is_ready(list_terms)
