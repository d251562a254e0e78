"""Series in 1/ρ, by matching powers in the recursion.

For large ρ the splits, which cut a gamete in parts, are far faster than any other event. Write the
recursion as ρ (d q − Σ w q(after a split)) = R q, where d = Σ w is the total weight of the state's
splits and R holds all that is free of ρ. In the paper's model d = c. The coefficients then satisfy

    d q_m(s) = Σ w q_m(after a split) + R q_{m−1}(s)    if d > 0,
    R q_m(s) = 0                                        if d = 0.

Splits alone lead every state to one *unlinked* state, with d = 0. The first line gives q_m(s) as an
*excess* over q_m at that state. The second line then involves only unlinked states.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from symbolic_asf.algebra.domains import Domain, Element, Vector, scaled
from symbolic_asf.algebra.linear import solve_linear
from symbolic_asf.recursions.exploring import grows_with_rho
from symbolic_asf.recursions.graph import Graph, runs
from symbolic_asf.recursions.register import distinct
from symbolic_asf.running.budget import within_budget
from symbolic_asf.running.progress import tracked
from symbolic_asf.solvers.exact.waves import Values, Weights


class _Wave:
    """The equations of one wave. States are numbered from its start, by their rising links."""

    def __init__(self, graph: Graph, states: range, weights: Weights, fast: Weights) -> None:
        self.states, self.weights, self.fast, self.domain = states, weights, fast, weights.domain
        self.may_be_singular = graph.recursion.may_be_singular
        self.linked, self.order = graph.links(states), graph.order[states.start : states.stop]
        edges = graph.edges_from(states)
        edges = edges._replace(source=edges.source - states.start)
        is_fast = np.array([grows_with_rho(rate) for rate in graph.rates])
        splits = edges.select(is_fast[edges.rate])
        self.splits = splits._replace(target=splits.target - states.start)
        self.others = edges.select(~is_fast[edges.rate])
        self.other_weights = weights.of(self.others)
        self.unlinked_of = np.arange(len(states))
        for layer in runs(self.linked[self.splits.source]):
            part = self.splits.select(slice(layer.start, layer.stop))
            self.unlinked_of[part.source] = self.unlinked_of[part.target]
        self.is_unlinked = self.unlinked_of == np.arange(len(states))
        # States with the same d are of one kind, and are divided by it together.
        diagonal = graph.diagonal(states)
        kinds, self.kind = distinct(diagonal[is_fast[: len(diagonal)]])
        self.divisors = fast.rates[: len(diagonal)][is_fast[: len(diagonal)]] @ kinds.astype(object)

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
        active = np.flatnonzero((self.order >= order) & ~self.is_unlinked)
        if previous is None or not active.size:
            return Vector(excess, domain.unit_denominator)
        own, own_denominator = previous.vectors[self.states.start]
        left = Vector(own[active] * self.weights.diagonal(self.states, active), own_denominator)
        (gain, loss), denominator = domain.align([self._right_sides(previous, active), left])
        excess[active] = gain - loss
        splits = self.splits.select(self.order[self.splits.source] >= order)
        for layer in within_budget(runs(self.linked[splits.source])):
            part = splits.select(slice(layer.start, layer.stop))
            np.add.at(excess, part.source, excess[part.target] * self.fast.of(part))
            sources = np.unique(part.source)
            for kind in np.unique(self.kind[sources]).tolist():
                chosen = sources[self.kind[sources] == kind]
                undivided = Vector(excess[chosen], domain.unit_denominator)
                quotients, left_over = domain.divide(undivided, self.divisors[kind])
                if left_over != domain.unit_denominator:  # seldom: most of these are exact
                    for factor in domain.multipliers(domain.unit_denominator, left_over):
                        excess = scaled(excess, factor)
                    denominator = domain.times(denominator, left_over)
                excess[chosen] = quotients
        if self.fast.scale != 1:
            excess = scaled(excess, self.fast.scale)
        return domain.divide(Vector(excess, denominator), self.weights.scale)

    def solve(self, order: int, values: Values, previous: Values | None) -> None:
        """Store the wave's coefficients of one order."""
        excess = self.excess(order, previous)
        values.store(self.states, excess)
        active = np.flatnonzero(self.order >= order)
        is_unlinked = (self.order >= order) & self.is_unlinked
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
        base = solve_linear(
            self.domain, matrix, self._right_sides(values, unlinked), self.may_be_singular
        )
        (total, shared), denominator = self.domain.align([excess, base])
        total[active] += shared[place[active]]
        values.store(self.states, Vector(total, denominator))


def match_powers(
    graph: Graph, domain: Domain, thetas: Sequence[Element], order: int
) -> list[list[Element]]:
    """For each root of a graph explored to ``order``, the coefficients of ρ^0 … ρ^-order."""
    zero = domain.number(0)
    weights = Weights.at(graph, domain, [*thetas, zero])
    fast = Weights.at(graph, domain, [zero, zero, domain.number(1)], one=0)
    known = [domain.convert(value) for value in graph.boundary_values()]
    boundaries = [known, *[[zero] * len(known)] * order]
    orders = [Values(graph, domain, boundary) for boundary in within_budget(boundaries)]
    power = 1 + 2 * len(domain.generators)
    effort = [len(wave) * float(graph.degree[wave.start]) ** power for wave in graph.waves]
    for states in tracked(graph.waves, "Matching powers", effort):
        wave = _Wave(graph, states, weights, fast)
        for m, values in enumerate(within_budget(orders)):
            wave.solve(m, values, orders[m - 1] if m else None)
    return [list(row) for row in zip(*(values.results() for values in orders), strict=True)]
