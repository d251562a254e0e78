"""Enclosures for recursions whose levels are tridiagonal, by elimination in ball arithmetic."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import sympy
from flint import arb, ctx, fmpq

from symbolic_asf.algebra.balls import bits_for, is_accurate
from symbolic_asf.algebra.domains import Rationals, objects, scaled
from symbolic_asf.progress import tracked
from symbolic_asf.recursions.base import Parameter
from symbolic_asf.recursions.graph import Graph

_GUARD_BITS = 40


def _solve_wave(graph: Graph, wave: range, rates: np.ndarray, values: np.ndarray) -> None:
    edges = graph.edges_from(wave)
    rows, weights = edges.source - wave.start, edges.weight.astype(object)
    rated = edges.rate != Parameter.ONE
    weights[rated] *= rates[edges.rate[rated]]
    lower = edges.target < wave.start
    sums = objects([arb(0)]).repeat(len(wave))
    np.add.at(sums, rows[lower], weights[lower] * values[edges.target[lower]])
    unit, *others = graph.diagonal(wave).astype(object)
    # The numbers of gametes that can mutate are the same throughout a wave.
    mutation = rates[Parameter.THETA_A] * others[0][0] + rates[Parameter.THETA_B] * others[1][0]
    pivots = (unit + scaled(others[2], rates[Parameter.RHO]) + objects([mutation])).tolist()
    right = sums.tolist()

    def links(chosen: np.ndarray) -> list[tuple[int, int, arb]]:
        columns = edges.target[chosen] - wave.start
        return list(zip(rows[chosen].tolist(), columns.tolist(), weights[chosen], strict=True))

    for row, _, weight in links(edges.target == edges.source):
        pivots[row] -= weight
    upward = {row: (above, x) for row, above, x in links(edges.target > edges.source)}
    for row, below, weight in links(~lower & (edges.target < edges.source)):
        multiplier = weight / pivots[below]
        pivots[row] -= multiplier * upward[below][1]
        right[row] += multiplier * right[below]
    for row in reversed(range(len(wave))):
        if row in upward:
            above, weight = upward[row]
            right[row] += weight * right[above]
        right[row] /= pivots[row]
    values[wave.start : wave.stop] = objects(right)


def enclose_chains(graph: Graph, parameters: Sequence[fmpq], digits: int) -> list[arb]:
    """A ball around each probability asked for, with ``digits`` of relative accuracy."""
    domain, roots = Rationals(), graph.roots
    exact_rates = [[1, *parameters][x] * domain.convert(sympy.S.One * y) for x, y in graph.rates]
    boundary = [domain.convert(value) for value in graph.boundary_values()]
    # A signed sum cancels a few bits for each gamete.
    bits = (
        bits_for(digits)
        + _GUARD_BITS
        + (len(roots.target) > roots.count_asked) * 2 * int(graph.degree[-1])
    )
    while True:
        with ctx.workprec(bits):
            rates = objects([arb(rate) for rate in exact_rates])
            values = np.empty(len(graph), dtype=object)
            values[: graph.boundary] = objects([arb(value) for value in boundary])
            for wave in tracked(graph.waves, "Evaluating", [len(wave) for wave in graph.waves]):
                _solve_wave(graph, wave, rates, values)
            results = objects([arb(0)]).repeat(roots.count_asked)
            np.add.at(results, roots.answer, roots.weight * values[roots.target])
        if all(is_accurate(result, digits) for result in results):
            return list(results)
        bits *= 2
