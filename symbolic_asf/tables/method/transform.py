"""From the moments to the probability of every sample, by exact products of integer matrices.

``spins`` defines the moments, and the population's means u, v and w that they are moments of. The
four haplotype frequencies are (P ± Q)/4 and (P′ ± Q′)/4, where P, P′ = 1 ± u and Q, Q′ = v ± w.
Multiplying out (x + y)^(n−k) (x − y)^k is a product with a Krawtchouk matrix, so two rounds of
those give first the moments of P, P′, Q and Q′ and then every probability. The coefficients of a
probability add up to at most 1 in absolute value, so its absolute error is at most that of the
moments.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np
from flint import fmpz_mat, fmpz_poly

from symbolic_asf.algebra.domains import objects
from symbolic_asf.running.budget import within_budget
from symbolic_asf.tables.method.spins import Levels

# Above this size the matrices would take gigabytes, and making them again is a small part.
MOST_KEPT = 200


def _krawtchouk(degree: int, rows: int) -> fmpz_mat:
    """Row k holds the coefficients of (1 + z)^(degree − k) (1 − z)^k."""
    plus, minus = fmpz_poly([1, 1]), fmpz_poly([1, -1])
    polynomial, entries = plus**degree, []
    for _ in range(rows):
        entries += polynomial.coeffs()
        polynomial = polynomial * minus // plus
    return fmpz_mat(rows, degree + 1, entries)


def _array(matrix: fmpz_mat) -> np.ndarray:
    return objects(matrix.entries()).reshape(matrix.nrows(), matrix.ncols())


class Transform:
    """The transform for samples of one size. A small one keeps its matrices for the next ρ."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._matrix = cache(_krawtchouk) if size <= MOST_KEPT else _krawtchouk

    def _both_sides(self, middle: fmpz_mat, columns: int) -> np.ndarray:
        """K · middle · Kᵀ, as far as its first ``columns``."""
        left = self._matrix(middle.nrows() - 1, middle.nrows())
        right = self._matrix(middle.ncols() - 1, columns)
        return _array(left * (middle * right.transpose()))

    def probabilities(self, levels: Levels) -> Iterator[np.ndarray]:
        """For m = 0 … size/2, a square array of 4^size × 2^bits × q.

        In entry [x, y], the first locus has one allele m times. The second locus has its own
        counted allele x times with that one, and y times without.
        """
        size, half = self.size, self.size // 2
        # mixed[m, j, k] = E[P^(m−j) Q^j P′^(size−m−k) Q′^k], which is zero if j + k is odd.
        mixed = np.zeros((half + 1, half + 1, size + 1), dtype=object)
        for d in within_budget(range(0, size + 1, 2)):
            entries = [
                0 if (a + c) % 2 else levels[a + c, d][c]
                for a in range(size - d + 1)
                for c in range(d + 1)
            ]
            block = self._both_sides(fmpz_mat(size - d + 1, d + 1, entries), d + 1)
            m, k = np.ogrid[: half + 1, : d + 1]
            m, k = np.nonzero((d - k <= m) & (k <= size - m))
            mixed[m, d - k, k] = block[size - m - k, k]
        for n, plane in enumerate(within_budget(mixed)):
            middle = plane[: n + 1, : size - n + 1]
            yield self._both_sides(fmpz_mat(*middle.shape, middle.ravel().tolist()), n + 1)
