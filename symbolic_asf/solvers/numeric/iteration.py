"""Approximate solutions, in double precision, of the large systems that selection gives.

No digit of an answer rests on these: ``finite_selection`` bounds the error of whatever it is given.

Under strong selection the entries of a solution differ by many powers of ten, and each is needed
to several digits. A Krylov method, which minimises one norm of the residual, then stalls. So plain
Gauss–Seidel sweeps first find how large each entry is, and the Krylov method works in those units.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from symbolic_asf.running.budget import checkpoint, require_memory

_TOLERANCE = 1e-12  # of each equation's residual, beside the terms of that equation
_SETTLED = 0.02  # with residuals this small, the entries have stopped growing
_SWEEPS_AT_A_TIME, _FEWEST_STEPS, _MOST_STEPS, _MOST_ROUNDS = 8, 25, 400, 16
_BYTES_PER_ENTRY = 80


def _bicgstab(
    applied: Callable[[np.ndarray], np.ndarray], right: np.ndarray, steps: int
) -> np.ndarray:
    """Some steps of van der Vorst's Krylov method for ``applied(x) = right``.

    SciPy's version takes its inner products in several threads, which wait for each other on a busy
    machine. That made the whole job four times as slow.
    """

    def inner(x: np.ndarray, y: np.ndarray) -> np.float64:
        return np.float64(np.einsum("i,i", x, y))

    x, residual, direction, overlap = 0 * right, right, right, inner(right, right)
    for _ in range(steps):
        image = applied(direction)
        step = overlap / inner(right, image)
        rest = residual - step * image
        if not abs(rest).max() > _TOLERANCE:
            return x + step * direction if np.isfinite(step) else x
        smoothed = applied(rest)
        weight = inner(smoothed, rest) / inner(smoothed, smoothed)
        x, residual = x + step * direction + weight * rest, rest - weight * smoothed
        earlier, overlap = overlap, inner(right, residual)
        direction = residual + overlap / earlier * step / weight * (direction - weight * image)
    return x


class Iteration:
    """Solves a system for any right side. Its unknowns lie along a band ``depth`` blocks long."""

    def __init__(self, matrix: sparse.csc_array, depth: int) -> None:
        require_memory(_BYTES_PER_ENTRY * matrix.nnz)
        self.matrix, self.diagonal, self.depth = matrix.tocsr(), matrix.diagonal(), depth
        self.magnitudes = abs(self.matrix)
        # Told not to pivot, SuperLU leaves a triangle as it is, and substitutes in compiled code.
        self.lower, self.upper = (
            splu(part(matrix, format="csc"), "NATURAL", 0, 1, 1, {"SymmetricMode": True}).solve
            for part in (sparse.tril, sparse.triu)
        )

    def _sweep(self, residual: np.ndarray) -> np.ndarray:
        """The correction from one pass up the unknowns and one pass down."""
        checkpoint()
        return self.upper(self.diagonal * self.lower(residual))

    def _misfit(self, x: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each equation's residual in units of the size of its terms, and those units."""
        units = self.magnitudes @ abs(x) + abs(right).max()
        return (right - self.matrix @ x) / units, units

    def _rough(self, right: np.ndarray) -> np.ndarray:
        """A solution whose entries are of about the right sizes, or 0 if sweeps do not find one."""
        x = np.zeros_like(right)
        for _ in range(self.depth // _SWEEPS_AT_A_TIME + 2):
            for _ in range(_SWEEPS_AT_A_TIME):
                x += self._sweep(right - self.matrix @ x)
            if abs(self._misfit(x, right)[0]).max() < _SETTLED:
                return x
        return np.zeros_like(right)

    def _correction(self, residual: np.ndarray, units: np.ndarray, steps: int) -> np.ndarray:
        def applied(y: np.ndarray) -> np.ndarray:
            return self.matrix @ self._sweep(y * units) / units

        return self._sweep(_bicgstab(applied, residual, steps) * units)

    def __call__(self, right: np.ndarray) -> np.ndarray:
        """The closest solution that is found."""
        if not right.any():
            return right
        with np.errstate(all="ignore"):
            best = x = self._rough(right)
            least, steps = np.inf, _FEWEST_STEPS
            for _ in range(_MOST_ROUNDS):
                residual, units = self._misfit(x, right)
                # Rare mutation leaves a few slow modes, which only a longer run of steps removes.
                if not (error := abs(residual).max()) < least / 100:
                    steps = min(2 * steps, _MOST_STEPS)
                if error < least:
                    best, least = x, error
                if not error > 10 * _TOLERANCE:
                    break
                x = x + self._correction(residual, units, steps)
        return best
