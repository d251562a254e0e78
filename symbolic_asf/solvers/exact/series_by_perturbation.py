"""Series at a point where the recursion still has a single solution, such as ρ = 0 or σ = 0.

With ε the distance from the point, write the recursion as (A_0 + ε A_1 + ε² A_2 + …) q = 0. Then

    A_0 q_m = −A_1 q_{m−1} − A_2 q_{m−2} − …,

so each coefficient solves the recursion at the point itself, with a source from lower orders.
Selection adds a gamete only through A_1, which is why its series is exact at every order.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from symbolic_asf.algebra.domains import Domain, Element, Vector
from symbolic_asf.algebra.linear import solve_linear
from symbolic_asf.recursions.graph import Graph
from symbolic_asf.running.progress import tracked
from symbolic_asf.solvers.exact.waves import Values, Weights


def _solve_wave(states: range, m: int, powers: Sequence[Weights], orders: Sequence[Values]) -> None:
    """Store the coefficients of order ``m`` for the states of one wave that need them."""
    graph, domain = orders[m].graph, orders[m].domain
    needed = graph.order[states.start : states.stop] >= m
    active, place, solution = (
        np.flatnonzero(needed),
        np.cumsum(needed) - 1,
        domain.zeros(len(states)),
    )
    if not active.size:
        orders[m].store(states, Vector(solution, domain.unit_denominator))
        return
    edges = graph.edges_from(states)
    edges = edges.select(needed[edges.source - states.start])
    sources = []
    for power, weights in enumerate(powers[: m + 1]):
        terms = edges.select(weights.rates.astype(bool)[edges.rate])
        left = weights.diagonal(states, active)
        if power == 0:
            inside, terms = (
                terms.select(x) for x in (terms.target >= states.start, terms.target < states.start)
            )
            rows, columns = (place[x - states.start] for x in (inside.source, inside.target))
            matrix = weights.matrix(left, inside, rows, columns)
        elif any(left):
            own, denominator = orders[m - power].vectors[states.start]
            sources.append(Vector(-left * own[active], denominator))
        rows = place[terms.source - states.start]
        sources.append(orders[m - power].sums(terms, weights.of(terms), rows, len(active)))
    parts, denominator = domain.align([x for x in sources if any(x.numerators)] or sources[:1])
    right = Vector(sum(parts[1:], parts[0]), denominator)
    solution[active], denominator = solve_linear(domain, matrix, right, may_be_singular=m == 0)
    orders[m].store(states, Vector(solution, denominator))


def perturb(
    graph: Graph, domain: Domain, rates: Sequence[Sequence[Element]], order: int
) -> list[list[Element]]:
    """For each root of a graph explored to ``order``, the coefficients of ε^0 … ε^order.

    ``rates[k][j]`` is the coefficient of ε^j in rate k of the graph. The boundary is free of ε.
    """
    cleared, scale = domain.cleared([x for rate in rates for x in rate])
    powers = [Weights(graph, domain, cleared[j :: order + 1], scale) for j in range(order + 1)]
    known = [domain.convert(value) for value in graph.boundary_values()]
    boundaries = [known, *[[domain.number(0)] * len(known)] * order]
    orders = [Values(graph, domain, boundary, keep_all=True) for boundary in boundaries]
    steps = list(product(range(order + 1), graph.waves))
    effort = [(m + 1) ** 2 * float(np.sum(graph.order[x.start : x.stop] >= m)) for m, x in steps]
    for m, states in tracked(steps, "Matching powers", effort):
        _solve_wave(states, m, powers, orders)
    return [list(row) for row in zip(*(values.results() for values in orders), strict=True)]
