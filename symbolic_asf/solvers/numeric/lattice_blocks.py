"""The equations of a ``Lattice`` in double precision, solved by compiled loops.

A lattice has up to hundreds of millions of states, so its equations are used just as it writes
them, and are never put into SciPy's matrices. These loops only compute. What certifies the digits
is in ``doubles`` and ``sparse``, and is the same for a lattice as for a graph.
"""

from __future__ import annotations

import numpy as np

from symbolic_asf.recursions.paper.lattice import Lattice
from symbolic_asf.recursions.paper.lattice_loops import Rows
from symbolic_asf.running.compiling import cached
from symbolic_asf.solvers.numeric.doubles import MOST_SWEEPS, Rounded


@cached
def _divided(rows: Rows, rates: np.ndarray, left: np.ndarray, entries: np.ndarray) -> None:
    """The coefficient of each term, over that of its equation's left side."""
    for s in range(len(left)):
        share = 1 / left[s]
        for k in range(rows.bounds[s], rows.bounds[s + 1]):
            entries[k] = rows.weight[k] * rates[rows.rate[k]] * share


@cached
def _inflow(rows: Rows, rates: np.ndarray, x: np.ndarray, sums: np.ndarray) -> None:
    """For each state, the sum of its terms that lead to smaller levels."""
    for s in range(len(sums)):
        total = 0.0
        for k in range(rows.bounds[s], rows.bounds[s + 1]):
            total += rows.weight[k] * rates[rows.rate[k]] * x[rows.target[k]]
        sums[s] = total


@cached
def _coupled(
    levels: np.ndarray, rows: Rows, entries: np.ndarray, x: np.ndarray, sums: np.ndarray
) -> None:
    """For each state, the sum of its terms that stay in its level."""
    for level in range(len(levels) - 1):
        own = x[levels[level] :]
        for s in range(np.uint64(levels[level]), np.uint64(levels[level + 1])):
            total = 0.0
            for k in range(rows.bounds[s], rows.bounds[s + np.uint64(1)]):
                total += entries[k] * own[rows.target[k]]
            sums[s] = total


@cached
def _gauss_seidel(
    levels: np.ndarray,
    rows: Rows,
    entries: np.ndarray,
    right: np.ndarray,
    x: np.ndarray,
    scale: np.ndarray,
    tolerance: float,
    most_sweeps: int,
) -> None:
    """Sweep each level until no entry of x changes by more than ``tolerance`` × ``scale``."""
    for level in range(len(levels) - 1):
        own = x[levels[level] :]
        for _ in range(most_sweeps):
            moving = False
            for s in range(np.uint64(levels[level]), np.uint64(levels[level + 1])):
                total = right[s]
                for k in range(rows.bounds[s], rows.bounds[s + np.uint64(1)]):
                    total += entries[k] * own[rows.target[k]]
                change, x[s] = abs(total - x[s]), total
                moving |= change > tolerance * scale[s]
            if not moving:
                break


class LatticeBlock(Rounded):
    """The equations of a batch of levels, at the values ``rates`` of 1, θA, θB and ρ."""

    def __init__(self, lattice: Lattice, states: range, rates: np.ndarray) -> None:
        self.states, self.rates = slice(states.start, states.stop), rates
        self.levels, columns, self.lower, self.inside = lattice.equations(states)
        diagonal = lattice.recursion.diagonal(columns)
        self.left = rates @ diagonal
        self.entries = np.empty(self.inside.bounds[-1])
        _divided(self.inside, rates, self.left, self.entries)
        most_terms = int(np.diff(self.lower.bounds + self.inside.bounds).max())
        self.roundings = most_terms + len(diagonal) + 12

    def inflow(self, x: np.ndarray) -> np.ndarray:
        sums = np.empty(len(self.left))
        _inflow(self.lower, self.rates, x, sums)
        return sums / self.left

    def coupled(self, own: np.ndarray) -> np.ndarray:
        sums = np.empty(len(own))
        _coupled(self.levels, self.inside, self.entries, own, sums)
        return sums

    def solve(self, right: np.ndarray, scale: np.ndarray | None, tolerance: float) -> np.ndarray:
        # Only the joining of two gametes leads to a later state of the level, and that is at most
        # two thirds of an equation's weight. So the sweeps converge at every ρ.
        x = right.copy()
        scale = x if scale is None else scale
        _gauss_seidel(
            self.levels, self.inside, self.entries, right, x, scale, tolerance, MOST_SWEEPS
        )
        return x
