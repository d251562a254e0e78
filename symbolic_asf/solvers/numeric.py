"""The exact probability as a number, correct to the digits asked for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import mpmath
import sympy
from flint import fmpq

from symbolic_asf.algebra.balls import at_least_printed, to_mpf
from symbolic_asf.algebra.domains import Rationals
from symbolic_asf.model.mutation import Model, require_numeric
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.recursions.base import Size
from symbolic_asf.running.budget import Budget
from symbolic_asf.running.progress import tracked
from symbolic_asf.solvers import cost
from symbolic_asf.solvers.chains import enclose_chains
from symbolic_asf.solvers.jobs import (
    affordable_graph,
    affordable_lattice,
    exact_values,
    vanishing_parameters,
)


def evaluate_all(
    states: Sequence[State],
    thetas: list[fmpq],
    rhos: Sequence[sympy.Expr],
    digits: int,
    model: Model,
    budget: Budget,
) -> list[list[mpmath.mpf]]:
    """For each finite ρ, the probability of each state. They fit the model and share one graph."""
    require_numeric(model)
    domain, alleles = Rationals(), 2 if model else 1
    distinct = list(dict.fromkeys(rhos))
    chains = all(isinstance(s, AlleleCounts) or s.K == s.L == alleles for s in states)
    chains &= model is None or all(thetas)  # a signed sum cannot be shown to be exactly zero

    def seconds(_: State, size: Size) -> float:
        return len(distinct) * cost.numeric(size, digits, chains)

    vanishing = vanishing_parameters([*thetas, any(distinct)])
    graph: Any = None
    if not (chains or model or vanishing or states[1:]) and isinstance(states[0], Sample):
        graph = affordable_lattice(states[0], digits, len(distinct), budget)
    graph = graph or affordable_graph(
        states, model, budget, seconds, vanishing=vanishing, reduced=chains
    )

    def enclose(parameters: list[fmpq]) -> list[Any]:
        if not graph.boundary:  # no history leads to any of the states
            return [0] * len(states)
        if chains:
            return enclose_chains(graph, parameters, at_least_printed(digits))
        from symbolic_asf.solvers.sparse import enclose_sparse  # SciPy is slow to import

        balls = enclose_sparse(graph, parameters, digits, budget)
        return balls or exact_values(states, domain, parameters, model, budget)

    steps = tracked(distinct, "Evaluating", [1] * len(distinct)) if distinct[1:] else distinct
    values = {x: enclose([*thetas, domain.convert(x)]) for x in steps}
    return [[to_mpf(value, digits) for value in values[x]] for x in rhos]
