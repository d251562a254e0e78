"""From states to values in a domain: estimate the cost, explore the graph, run a solver."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.model.mutation import Model
from symbolic_asf.model.states import Sample, State, locus_sizes
from symbolic_asf.recursions import census, recursion_for
from symbolic_asf.recursions.base import Parameter, Size
from symbolic_asf.recursions.graph import Graph, explore
from symbolic_asf.recursions.lattice import Lattice, fits_in_words
from symbolic_asf.running.budget import UNLIMITED, Budget
from symbolic_asf.solvers import cost
from symbolic_asf.solvers.exact import solve_exactly
from symbolic_asf.solvers.matching import match_powers

_MOST_LATTICE_ALLELES = 7
_FEWEST_LATTICE_STATES = 100_000
_MOST_REDUNDANCY = 4  # a lattice does not merge alleles with equal margins


def affordable_graph(
    states: Sequence[State],
    model: Model,
    budget: Budget,
    seconds: Callable[[State, Size], float],
    *,
    order: int | None = None,
    vanishing: Collection[Parameter] = (),
    reduced: bool = True,
) -> Graph:
    """The graph of ``states``, unless solving it would take too many ``seconds``."""
    recursion = recursion_for(list(states), model, reduced=reduced)
    if budget.limit == math.inf:
        return explore(recursion, states, order=order, vanishing=vanishing)
    largest = max(states, key=lambda state: sum(locus_sizes(state)))
    size = recursion.estimate(largest, order)
    if Parameter.RHO in vanishing and model is None:
        size = census.without_recombination(largest, size)

    def require(size: Size) -> None:
        budget.require(seconds(largest, size) + cost.exploring(recursion, size.states))
        budget.require_memory(cost.graph_bytes(recursion, size.states))

    def on_growth(count: int) -> None:
        # The estimate can fall short, and then the states found so far are a better one.
        if count > size.states:
            require(size._replace(states=count))

    require(size)
    return explore(recursion, states, order=order, vanishing=vanishing, on_growth=on_growth)


def affordable_lattice(sample: Sample, digits: int, solves: int, budget: Budget) -> Lattice | None:
    """The lattice below a sample, if that is the cheaper way to ``solves`` numerical values."""
    if sample.K + sample.L > _MOST_LATTICE_ALLELES or not fits_in_words(sample):
        return None
    recursion = recursion_for([sample])
    size = recursion.estimate(sample, None)
    if size.states < _FEWEST_LATTICE_STATES:
        return None

    def require(size: Size) -> None:
        budget.require(solves * cost.lattice(size, digits, recursion.width))
        budget.require_memory(cost.sparse_bytes(size.states, digits))

    require(size._replace(states=size.states / 2))  # the exact count takes a moment
    lattice = Lattice(sample)
    if len(lattice) > _MOST_REDUNDANCY * size.states:
        return None
    require(size._replace(states=len(lattice)))
    return lattice


def vanishing_parameters(values: Sequence[object]) -> list[Parameter]:
    """Which of θA, θB and ρ are zero."""
    return [parameter for parameter, x in zip(list(Parameter)[1:], values, strict=False) if not x]


def exact_values(
    states: Sequence[State],
    domain: Domain,
    parameters: Sequence[Element],
    model: Model = None,
    budget: Budget = UNLIMITED,
) -> list[Element]:
    """The probability of each state, given θA, θB and a finite ρ."""
    graph = affordable_graph(
        states,
        model,
        budget,
        lambda state, size: cost.exact(state, size, domain, parameters),
        vanishing=vanishing_parameters(parameters),
    )
    return solve_exactly(graph, domain, parameters)


def series_values(
    states: Sequence[State],
    order: int,
    domain: Domain,
    thetas: Sequence[Element],
    model: Model = None,
    budget: Budget = UNLIMITED,
    reduced: bool = True,
) -> list[list[Element]]:
    """The coefficients of ρ^0 … ρ^-order for each state, by matching powers."""
    graph = affordable_graph(
        states,
        model,
        budget,
        lambda state, size: cost.series(state, size, order, domain, thetas),
        order=order,
        vanishing=vanishing_parameters(thetas),
        reduced=reduced,
    )
    return match_powers(graph, domain, thetas, order)
