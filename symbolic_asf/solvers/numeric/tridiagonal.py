"""Decimal probabilities with guaranteed digits, when each linear system is tridiagonal.

Samples with the same allele counts at each locus must be solved for together. In some recursions,
as with one allele at each locus, those samples differ only in the number of fully typed gametes.
Each then depends only on its two neighbours, so that they form a *chain*, which elimination solves
in one pass down and one pass up.

The arithmetic is on *balls*: numbers that carry a rigorous bound on their error. If the final bound
is too wide, the work is repeated with twice as many bits.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import sympy
from flint import arb, fmpq

from symbolic_asf.algebra.balls import bits_for, is_accurate
from symbolic_asf.algebra.domains import Rationals, objects
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.recursions.graph import Graph
from symbolic_asf.running.budget import within_budget
from symbolic_asf.running.progress import tracked

_GUARD_BITS = 40


def _rates_times_weights(rates: np.ndarray, rate: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """rates[rate] × weight. The same few products recur, and each is made once."""
    keys, places = np.unique(weight.astype(np.int64) * len(rates) + rate, return_inverse=True)
    return (rates[keys % len(rates)] * (keys // len(rates)).astype(object))[places]


def _solve_waves(graph: Graph, states: range, rates: np.ndarray, values: np.ndarray) -> None:
    """Fill in ``values`` for a range of states whose chains depend only on earlier states."""
    edges = graph.edges_from(states)
    rows, weights = (
        edges.source - states.start,
        _rates_times_weights(rates, edges.rate, edges.weight),
    )
    lower = edges.target < states.start
    sums = objects([arb(0)]).repeat(len(states))
    np.add.at(sums, rows[lower], weights[lower] * values[edges.target[lower]])
    left = [
        _rates_times_weights(rates, np.array(x), row)
        for x, row in enumerate(graph.diagonal(states))
    ]
    pivots, right = sum(left[1:], left[0]).tolist(), sums.tolist()

    def links(chosen: np.ndarray) -> Iterator[tuple[int, int, arb]]:
        columns = edges.target[chosen] - states.start
        return zip(rows[chosen].tolist(), columns.tolist(), weights[chosen].tolist(), strict=True)

    for row, _, weight in links(edges.target == edges.source):
        pivots[row] -= weight
    upward = {row: (above, x) for row, above, x in links(edges.target > edges.source)}
    for row, below, weight in within_budget(links(~lower & (edges.target < edges.source))):
        multiplier = weight / pivots[below]
        pivots[row] -= multiplier * upward[below][1]
        right[row] += multiplier * right[below]
    for row in reversed(range(len(states))):
        if row in upward:
            above, weight = upward[row]
            right[row] += weight * right[above]
        right[row] /= pivots[row]
    values[states.start : states.stop] = objects(right)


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
        with working_precision(bits):
            rates = objects([arb(rate) for rate in exact_rates])
            values = np.empty(len(graph), dtype=object)
            values[: graph.boundary] = objects([arb(value) for value in boundary])
            for states in tracked(graph.batches, "Evaluating", list(map(len, graph.batches))):
                _solve_waves(graph, states, rates, values)
            results = objects([arb(0)]).repeat(roots.count_asked)
            np.add.at(results, roots.answer, roots.weight * values[roots.target])
        if all(is_accurate(result, digits) for result in results):
            return list(results)
        bits *= 2
