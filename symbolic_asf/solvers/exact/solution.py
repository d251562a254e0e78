"""The exact solution of a recursion, found from the smallest samples upwards.

The states of a graph come in *waves* (see ``recursions.graph``). The equations of a wave involve
only its own states and those of earlier waves, so each wave is one linear system with a known
right side. When only one value or one sum is wanted, ``adjoint`` is quicker.
"""

from __future__ import annotations

from collections.abc import Sequence

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.algebra.linear import solve_linear
from symbolic_asf.recursions.graph import Graph
from symbolic_asf.running.progress import tracked
from symbolic_asf.solvers.exact.waves import Values, Weights


def solve_exactly(graph: Graph, domain: Domain, parameters: Sequence[Element]) -> list[Element]:
    """The probability of each root of the graph, given θA, θB and ρ as elements of the domain."""
    weights = Weights.at(graph, domain, parameters)
    values = Values(graph, domain, [domain.convert(x) for x in graph.boundary_values()])
    # Numbers grow with every wave, and the time that a wave takes with them.
    power = 2 + 2 * len(domain.generators)
    effort = [len(wave) * float(graph.degree[wave.start]) ** power for wave in graph.waves]
    for wave in tracked(graph.waves, "Solving", effort):
        edges = graph.edges_from(wave)
        inside, lower = (
            edges.select(x) for x in (edges.target >= wave.start, edges.target < wave.start)
        )
        rows, columns = inside.source - wave.start, inside.target - wave.start
        matrix = weights.matrix(weights.diagonal(wave), inside, rows, columns)
        right = values.sums(lower, weights.of(lower), lower.source - wave.start, len(wave))
        values.store(wave, solve_linear(domain, matrix, right, graph.recursion.may_be_singular))
    return values.results()
