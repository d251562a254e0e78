"""Weighted sums of exact solutions, found without the solutions themselves.

Polynomials grow with every wave, so solving upwards has the largest systems meet the largest
polynomials. Here only the lower waves are solved. The weights are passed down to them through the
transposed equations, starting small where the systems are large.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from symbolic_asf.algebra.domains import Domain, Element, Vector
from symbolic_asf.algebra.linear import solve_linear
from symbolic_asf.recursions.graph import Graph, Roots
from symbolic_asf.running.budget import within_budget
from symbolic_asf.running.progress import tracked
from symbolic_asf.solvers.exact.solution import solve_exactly
from symbolic_asf.solvers.exact.waves import Weights

_DEGREES_PASSED_DOWN = 2


def root_values(graph: Graph, domain: Domain, parameters: Sequence[Element]) -> list[Element]:
    """The probability of each root of a graph, by the quicker of the two routes."""
    one_long_answer = graph.roots.count_asked == 1 and len(domain.generators) > 1 and graph.waves
    if one_long_answer and not graph.recursion.may_be_singular:
        # The polynomials of the last waves are by far the longest, and only one of them is wanted.
        return weighted_sums(graph, domain, parameters, [[domain.number(1)]])
    return solve_exactly(graph, domain, parameters)


def weighted_sums(
    graph: Graph, domain: Domain, parameters: Sequence[Element], rows: Sequence[Sequence[Element]]
) -> list[Element]:
    """For each row of factors, Σ factor × probability over the roots, given θA, θB and ρ."""
    # Rational numbers grow so slowly that one solution, which all the rows share, is best.
    highest = graph.degree.max() - (_DEGREES_PASSED_DOWN if domain.generators else 0)
    lower = [wave for wave in graph.waves if graph.degree[wave.start] <= highest]
    states = np.arange(lower[-1].stop if lower else graph.boundary)
    roots = Roots(states, states, np.ones(len(states), object), len(states))
    values = solve_exactly(replace(graph, waves=lower, roots=roots), domain, parameters)
    weights, waves = Weights.at(graph, domain, parameters), [range(graph.boundary), *graph.waves]

    def total(factors: Sequence[Element]) -> Element:
        parts = []
        for wave, (amounts, below) in _passed_down(weights, graph, waves, len(lower), factors):
            known, scale = domain.vector(values[wave.start : wave.stop])
            products = (x * y for x, y in within_budget(zip(amounts, known, strict=True)))
            parts.append(domain.element(sum(products), domain.times(below, scale)))
        return domain.total(parts)

    return [total(factors) for factors in rows]


def _passed_down(
    weights: Weights, graph: Graph, waves: list[range], solved: int, factors: Sequence[Element]
) -> list[tuple[range, Vector]]:
    """Weights on the waves up to position ``solved`` that give the sum which ``factors`` do."""
    domain, starts = weights.domain, np.array([wave.start for wave in waves])
    owed: dict[int, list[Vector]] = defaultdict(list)

    def pass_on(targets: np.ndarray, amounts: Vector) -> None:
        places = np.searchsorted(starts, targets, side="right") - 1
        for place in within_budget(sorted(set(places.tolist()))):
            part, chosen = domain.zeros(len(waves[place])), places == place
            np.add.at(part, targets[chosen] - starts[place], amounts.numerators[chosen])
            if any(part):
                owed[place].append(Vector(part, amounts.denominator))

    def collected(place: int) -> Vector:
        parts, denominator = domain.align(owed.pop(place))
        return Vector(sum(parts, domain.zeros(len(waves[place]))), denominator)

    roots, (numerators, denominator) = graph.roots, domain.vector(factors)
    pass_on(roots.target, Vector(numerators[roots.answer] * roots.weight, denominator))
    upper = range(len(waves) - 1, solved, -1)
    for place in tracked(upper, "Summing", [1] * len(upper)):
        if place in owed:
            wave, edges = waves[place], graph.edges_from(waves[place])
            within = edges.target >= wave.start
            inside, leaving = edges.select(within), edges.select(~within)
            transposed = inside.target - wave.start, inside.source - wave.start
            matrix = weights.matrix(weights.diagonal(wave), inside, *transposed)
            visits, denominator = solve_linear(domain, matrix, collected(place))
            amounts = weights.of(leaving) * visits[leaving.source - wave.start]
            pass_on(leaving.target, Vector(amounts, denominator))
    return [(waves[place], collected(place)) for place in sorted(owed)]
