"""Series in 1/ρ, by matching powers in the recursion.

Write the recursion as ρ (c q − Σ c_ij q(split ij)) = R q, where R holds all that is free of ρ.
The coefficients then satisfy

    c q_m(s) = Σ c_ij q_m(split ij) + R q_{m−1}(s)    if c > 0,
    R q_m(s) = 0                                      if c = 0.

The first line gives q_m(s) as an *excess* over q_m at the state with the same margins and c = 0.
The second then involves only such unlinked states.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial

import numpy as np

from symbolic_asf.algebra.domains import Domain, Element, Vector, objects, scaled
from symbolic_asf.algebra.linear import solve_linear
from symbolic_asf.recursions.base import Parameter
from symbolic_asf.recursions.graph import Graph, runs
from symbolic_asf.running.budget import within_budget
from symbolic_asf.running.progress import tracked
from symbolic_asf.solvers.exact.waves import Values, Weights


class _Wave:
    """The equations of one wave. States are numbered from its start, unlinked ones first."""

    def __init__(self, graph: Graph, states: range, weights: Weights) -> None:
        self.states, self.weights, self.domain = states, weights, weights.domain
        self.linked = graph.linked[states.start : states.stop]
        self.order = graph.order[states.start : states.stop]
        edges = graph.edges_from(states)
        edges = edges._replace(source=edges.source - states.start)
        splits = edges.select(edges.rate == Parameter.RHO)
        self.splits = splits._replace(target=splits.target - states.start)
        self.others = edges.select(edges.rate != Parameter.RHO)
        self.other_weights = weights.of(self.others)
        self.unlinked_of = np.arange(len(states))
        for layer in runs(self.linked[self.splits.source]):
            part = self.splits.select(slice(layer.start, layer.stop))
            self.unlinked_of[part.source] = self.unlinked_of[part.target]

    def _right_sides(self, values: Values, states: np.ndarray) -> Vector:
        """The terms free of ρ on the right of the equations of ``states``."""
        place = np.full(len(self.states), -1)
        place[states] = np.arange(len(states))
        chosen = place[self.others.source] >= 0
        edges = self.others.select(chosen)
        return values.sums(edges, self.other_weights[chosen], place[edges.source], len(states))

    def excess(self, order: int, previous: Values | None) -> Vector:
        """q_m(s) − q_m(unlinked s), from the first line."""
        domain, excess = self.domain, self.domain.zeros(len(self.states))
        active = np.flatnonzero((self.order >= order) & (self.linked > 0))
        if previous is None or not active.size:
            return Vector(excess, domain.unit_denominator)
        own, own_denominator = previous.vectors[self.states.start]
        left = Vector(own[active] * self.weights.diagonal(self.states, active), own_denominator)
        (gain, loss), denominator = domain.align([self._right_sides(previous, active), left])
        # With this factor, every division by c below is exact.
        headroom = factorial(self.linked[active[-1]])
        excess[active] = scaled(gain - loss, headroom)
        splits = self.splits.select(self.order[self.splits.source] >= order)
        for layer in within_budget(runs(self.linked[splits.source])):
            part = splits.select(slice(layer.start, layer.stop))
            np.add.at(excess, part.source, excess[part.target] * part.weight.astype(object))
            sources = np.unique(part.source)
            excess[sources] /= objects([int(self.linked[sources[0]])])
        return domain.divide(Vector(excess, denominator), self.weights.scale * headroom)

    def solve(self, order: int, values: Values, previous: Values | None) -> None:
        """Store the wave's coefficients of one order."""
        excess = self.excess(order, previous)
        values.store(self.states, excess)
        active = np.flatnonzero(self.order >= order)
        is_unlinked = (self.order >= order) & (self.linked == 0)
        unlinked = np.flatnonzero(is_unlinked)
        if not unlinked.size:
            return
        inside = self.others.select(
            is_unlinked[self.others.source] & (self.others.target >= self.states.start)
        )
        place = np.searchsorted(unlinked, self.unlinked_of)
        rows, columns = place[inside.source], place[inside.target - self.states.start]
        left = self.weights.diagonal(self.states, unlinked)
        matrix = self.weights.matrix(left, inside, rows, columns)
        base = solve_linear(self.domain, matrix, self._right_sides(values, unlinked))
        (total, shared), denominator = self.domain.align([excess, base])
        total[active] += shared[place[active]]
        values.store(self.states, Vector(total, denominator))


def match_powers(
    graph: Graph, domain: Domain, thetas: Sequence[Element], order: int
) -> list[list[Element]]:
    """For each root of a graph explored to ``order``, the coefficients of ρ^0 … ρ^-order."""
    zero = domain.number(0)
    weights = Weights(graph, domain, [*thetas, zero])
    known = [domain.convert(value) for value in graph.boundary_values()]
    boundaries = [known, *[[zero] * len(known)] * order]
    orders = [Values(graph, domain, boundary) for boundary in within_budget(boundaries)]
    power = 1 + 2 * len(domain.generators)
    effort = [len(wave) * float(graph.degree[wave.start]) ** power for wave in graph.waves]
    for states in tracked(graph.waves, "Matching powers", effort):
        wave = _Wave(graph, states, weights)
        for m, values in enumerate(within_budget(orders)):
            wave.solve(m, values, orders[m - 1] if m else None)
    return [list(row) for row in zip(*(values.results() for values in orders), strict=True)]
