"""The exact arithmetic that the solvers do on one wave of a graph.

A wave is a set of states whose equations are solved together; ``recursions.graph`` defines it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from flint import fmpq_mpoly, fmpz

from symbolic_asf.algebra.domains import Domain, Element, RingElement, Vector
from symbolic_asf.algebra.elimination import Row
from symbolic_asf.recursions.graph import Edges, Graph
from symbolic_asf.recursions.paper.lattice import Lattice
from symbolic_asf.running.budget import within_budget


class Weights:
    """The coefficients of a graph's equations, all multiplied by ``scale`` to clear fractions."""

    def __init__(
        self, graph: Graph | Lattice, domain: Domain, rates: np.ndarray, scale: RingElement
    ) -> None:
        self.graph, self.domain, self.rates, self.scale = graph, domain, rates, scale

    @classmethod
    def at(
        cls, graph: Graph | Lattice, domain: Domain, parameters: Sequence[Element], one: int = 1
    ) -> Weights:
        """At the given θA, θB and ρ. With ``one`` = 0, the terms that have none of them vanish."""
        values = [domain.number(one), *parameters]
        rates = [
            values[parameter] * (1 if factor == 1 else domain.convert(factor))
            for parameter, factor in graph.rates
        ]
        return cls(graph, domain, *domain.cleared(rates))

    def of(self, edges: Edges) -> np.ndarray:
        """The coefficient of each edge."""
        return self.rates[edges.rate] * edges.weight.astype(object)

    def diagonal(self, states: range, chosen: np.ndarray | slice = slice(None)) -> np.ndarray:
        """The left-hand coefficient of each chosen state."""
        weights = self.graph.diagonal(states)[:, chosen].astype(object)
        return np.sum(self.rates[: len(weights), np.newaxis] * weights, axis=0)

    def matrix(
        self, left: np.ndarray, edges: Edges, rows: np.ndarray, columns: np.ndarray
    ) -> list[Row]:
        """``left`` on the diagonal, less the edges at the given rows and columns."""
        matrix = [{i: entry} for i, entry in enumerate(left)]
        for i, j, weight in zip(rows.tolist(), columns.tolist(), self.of(edges), strict=True):
            matrix[i][j] = matrix[i].get(j, 0) - weight
        return matrix


class Values:
    """One vector of values per wave, kept while later waves need them, or for good."""

    def __init__(
        self, graph: Graph, domain: Domain, boundary: Sequence[Element], keep_all: bool = False
    ) -> None:
        self.graph, self.domain, self.keep_all = graph, domain, keep_all
        self.starts = np.array([0, *(wave.start for wave in graph.waves)])
        self.vectors = {0: domain.vector(boundary)} if boundary else {}
        self._shares: dict[int, dict[int, Element]] = {}
        if boundary:
            self._keep_roots(range(graph.boundary))

    def _keep_roots(self, wave: range) -> None:
        """Note what a wave adds to each answer."""
        roots, (numerators, denominator) = self.graph.roots, self.vectors[wave.start]
        shares: dict[int, fmpz | fmpq_mpoly] = defaultdict(int)
        for n in range(*np.searchsorted(roots.target, [wave.start, wave.stop])):
            shares[roots.answer[n]] += roots.weight[n] * numerators[roots.target[n] - wave.start]
        self._shares[wave.start] = {
            n: self.domain.element(x, denominator) for n, x in shares.items()
        }

    def store(self, wave: range, vector: Vector) -> None:
        """Set the values of a wave."""
        self.vectors[wave.start] = vector
        self._keep_roots(wave)
        degree, lowest = self.graph.degree, self.graph.degree[wave.start] - self.graph.reach
        for start in [x for x in self.vectors if x and degree[x] < lowest and not self.keep_all]:
            del self.vectors[start]

    def sums(self, edges: Edges, weights: np.ndarray, rows: np.ndarray, length: int) -> Vector:
        """Σ weight × value(target), gathered into ``rows``."""
        starts = self.starts[np.searchsorted(self.starts, edges.target, side="right") - 1]
        total = Vector(self.domain.zeros(length), self.domain.unit_denominator)
        for start in within_budget(sorted(set(starts.tolist()))):
            numerators, denominator = self.vectors[start]
            chosen = starts == start
            part = self.domain.zeros(length)
            np.add.at(
                part, rows[chosen], weights[chosen] * numerators[edges.target[chosen] - start]
            )
            if not any(total.numerators):
                total = Vector(part, denominator) if any(part) else total
            elif any(part):
                # Added from the lowest wave up, parts share the factors that both of them lack.
                (earlier, part), common = self.domain.align([total, Vector(part, denominator)])
                total = Vector(earlier + part, common)
        return total

    def results(self) -> list[Element]:
        """The value of each state that was asked for."""
        totals = [self.domain.number(0)] * self.graph.roots.count_asked
        for shares in within_budget(self._shares.values()):
            for answer, share in shares.items():
                totals[answer] += share
        return totals
