"""Solving the recursion in double precision, with what is needed to bound the error.

With each equation divided by its left side, the recursion is x = T x + f. Here x holds the
probabilities of all the states, T has no negative entry, and f holds the known values at the
boundary. The states are solved a *batch* at a time, from the smallest samples upwards.

Beside x, a second solve finds a vector y with y − T y ≥ w / 2, where the weights w are close to x.
``solvers.numeric.sparse`` explains how y turns the residual of x into certified digits.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from symbolic_asf.recursions.base import Parameter
from symbolic_asf.recursions.graph import Graph, runs
from symbolic_asf.recursions.paper.lattice import Lattice
from symbolic_asf.recursions.paper.plain_lattice import PlainLattice
from symbolic_asf.running import timings
from symbolic_asf.running.budget import within_budget

UNIT_ROUNDOFF = 2.0**-53
FLOOR = 2.0**-800  # far above the range where doubles lose digits
MOST_SWEEPS = 600


class Terms:
    """The terms of a batch of a graph's states, as far as they are the same for every ρ.

    The states are put in *layers* by their number of links, which at two loci is c.
    """

    def __init__(self, graph: Graph | PlainLattice, states: range, rates: np.ndarray) -> None:
        edges, diagonal = graph.edges_from(states), graph.diagonal(states)
        links = graph.links(states)
        order = np.argsort(links, kind="stable")
        place = np.empty(len(order), np.int32)
        place[order] = np.arange(len(order))
        rows, entries = place[edges.source - states.start], edges.weight * rates[edges.rate]
        self.states, self.most = order + states.start, int(np.bincount(rows, minlength=1).max())
        own = rates[: len(diagonal)]
        with_rho = np.array([x == Parameter.RHO for x, _ in graph.rates[: len(diagonal)]])
        self.left, self.per_rho = ((own * x @ diagonal)[order] for x in (~with_rho, with_rho))
        self.roundings = self.most + len(diagonal) + 12  # in one entry of T x
        within = edges.target >= states.start
        below, inside = np.flatnonzero(~within), np.flatnonzero(within)
        self.lower = sparse.coo_array(
            (entries[below], (rows[below], edges.target[below])), (len(states), states.start)
        )
        columns = place[edges.target[inside] - states.start]
        coupling = sparse.csr_array((entries[inside], (rows[inside], columns)), (len(states),) * 2)
        layers = [slice(x.start, x.stop) for x in runs(links[order])]
        self.layers = [(layer, coupling[layer]) for layer in layers]


class Rounded(ABC):
    """The rows of T for a batch of states, rounded to doubles.

    They have two parts: the terms that lead to earlier batches, and those that couple the batch's
    own states. ``states`` picks the batch out of the whole x, in the order of the rows.
    """

    states: np.ndarray | slice
    roundings: int  # a bound on how many enter one entry of T x, those in T itself included

    @abstractmethod
    def inflow(self, x: np.ndarray) -> np.ndarray:
        """The terms of T x that come from earlier batches."""

    @abstractmethod
    def coupled(self, own: np.ndarray) -> np.ndarray:
        """The terms of T x that come from the batch's own values."""

    @abstractmethod
    def solve(self, right: np.ndarray, scale: np.ndarray | None, tolerance: float) -> np.ndarray:
        """The batch's values, to within ``tolerance`` times ``scale``, or times themselves."""

    def defect(self, own: np.ndarray, inflow: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """x − T x for x ≥ 0, and a bound on its rounding errors and on those in T."""
        image = inflow + self.coupled(own)
        return own - image, self.roundings * UNIT_ROUNDOFF * (own + image)


class Block(Rounded):
    """The rows of T for a batch of a graph's states, as sparse matrices."""

    def __init__(self, terms: Terms, rho: float) -> None:
        self.states, self.roundings, self.lower = terms.states, terms.roundings, terms.lower
        self.left = terms.left + rho * terms.per_rho
        self.layers = []
        for layer, part in terms.layers:
            # Within a wave, the terms that lower c are those of recombination. A declared
            # process has ρ in its rates already, and is given ρ = 1 here.
            entries = np.where(part.indices < layer.start, rho * part.data, part.data)
            entries /= self.left[layer].repeat(np.diff(part.indptr))
            coupling = sparse.csr_array((entries, part.indices, part.indptr), part.shape)
            self.layers.append((layer, coupling))
        self.factors: SuperLU | None = None

    def inflow(self, x: np.ndarray) -> np.ndarray:
        return self.lower @ x[: self.lower.shape[1]] / self.left

    def coupled(self, own: np.ndarray) -> np.ndarray:
        return np.concatenate([coupling @ own for _, coupling in self.layers])

    def solve(self, right: np.ndarray, scale: np.ndarray | None, tolerance: float) -> np.ndarray:
        if self.factors is None and len(right) > timings.MOST_DIRECT_UNKNOWNS:
            x = right.copy()
            for _ in within_budget(range(MOST_SWEEPS // 2)):
                for _ in range(2):  # Gauss–Seidel, which adds only positive numbers
                    before = x.copy()
                    for layer, coupling in self.layers:
                        np.add(right[layer], coupling @ x, out=x[layer])
                if np.all(abs(x - before) <= tolerance * (x if scale is None else scale)):
                    return x
        if self.factors is None:
            coupling = sparse.vstack([part for _, part in self.layers])
            matrix = (sparse.identity(len(right)) - coupling).tocsc()
            # Without pivoting, elimination keeps the signs and so the relative accuracy.
            self.factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        return self.factors.solve(right)


class FloatSystem:
    """x = T x + f in double precision."""

    def __init__(self, graph: Graph | Lattice, block: Callable[[range], Rounded]) -> None:
        self.graph, self._block = graph, block

    def _blocks(self, advance: Callable[..., object]) -> Iterator[Rounded]:
        for states in within_budget(self.graph.batches):
            yield self._block(states)
            advance(len(states) / len(self.graph))

    def solve(
        self, f: np.ndarray, tolerance: float, advance: Callable[..., object]
    ) -> tuple[np.ndarray, np.ndarray, float] | None:
        """x, y and ε, where w is x plus the floor. ``f`` is 0 beyond the boundary."""
        x, y, error = np.zeros(len(self.graph)), np.zeros(len(self.graph)), 2 * UNIT_ROUNDOFF
        x[: len(f)], y[: len(f)] = f, f + FLOOR
        for block in self._blocks(advance):
            inflow = block.inflow(x)
            x[block.states] = own = np.maximum(block.solve(inflow, None, tolerance), 0)
            w, (defect, slack) = own + FLOOR, block.defect(own, inflow)
            error = max(float(np.max((abs(defect) + slack) / w)), error)
            inflow = block.inflow(y)
            y[block.states] = own = block.solve(w + inflow, w, 0.25)
            defect, slack = block.defect(own, inflow)
            if not np.all((own > 0) & (defect - slack >= w / 2)):
                return None
        return x, y, error

    def correct(
        self, residual: np.ndarray, w: np.ndarray, tolerance: float, advance: Callable[..., object]
    ) -> None:
        """Replace a residual by the correction that removes it."""
        for block in self._blocks(advance):
            right = residual[block.states] + block.inflow(residual)
            residual[block.states] = block.solve(right, w[block.states], tolerance)
