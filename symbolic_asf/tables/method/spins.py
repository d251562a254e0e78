"""The moments of the haplotype frequencies at equilibrium, from which a table is computed.

The model has two alleles at each site, and a mutation flips the allele. The moments are held as
whole numbers times a fixed power of 2.

Write alleles as ±1 (like spins in physics), and let u, v and w be the population's means of A's
allele, of B's, and of their product. The moments M(a, b, c) = E[u^a v^b w^c] obey Golding's
recursion with two changes: a mutation only flips a sign, and two lineages that coalesce cancel each
other's signs. So

    [n(n − 1) + 2θ(a + b + 2c) + ρc] M(a, b, c)
        = a(a − 1) M(a−2, b, c) + b(b − 1) M(a, b−2, c) + c(c − 1) M(a, b, c−2)
        + 2ac M(a−1, b+1, c−1) + 2bc M(a+1, b−1, c−1)
        + 2ab M(a−1, b−1, c+1) + ρc M(a+1, b+1, c−1).

M is zero unless a + c and b + c are even, and is symmetric in a and b: that leaves an eighth of the
unknowns of ``recursions.paper.moments``. A *level* is the moments with the same a + c and the same
b + c. The last line of the equation stays within a level, and makes it tridiagonal in c. Every
moment is a weighted mean of others, so rounding errors add up but do not grow.
"""

from __future__ import annotations

from fractions import Fraction
from math import lcm

from flint import fmpz

from symbolic_asf.running.budget import within_budget

Levels = dict[tuple[int, int], list[fmpz]]


def moments(size: int, theta: Fraction, rho: Fraction, bits: int) -> Levels:
    """``levels[a + c, b + c][c]`` is M(a, b, c) × 2^bits, for even margins up to ``size``."""
    unit = lcm(theta.denominator, rho.denominator)
    mutation, recombination = int(2 * theta * unit), int(rho * unit)
    one = fmpz(1) << bits
    squared = one * one
    levels: Levels = {(0, 0): [one]}

    def padded(A: int, B: int, length: int) -> list[fmpz]:
        # Two zeros at the end stand for c = −1 and c = −2 as well as for c beyond the level.
        known = levels.get((A, B), [])
        return known + [0] * (length + 2 - len(known))

    for A in within_budget(range(2, size + 1, 2)):
        for B in range(0, A + 1, 2):
            fewer_A, fewer_B = padded(A - 2, B, B + 1), padded(A, B - 2, B + 1)
            fewer_both = padded(A - 2, B - 2, B + 1)
            offset = slope = 0
            steps = []  # M at c is offset + slope × M at c + 1
            for c in range(B + 1):
                a, b, n, down = A - c, B - c, A + B - c, recombination * c
                merged = (
                    a * (a - 1) * fewer_A[c]
                    + b * (b - 1) * fewer_B[c]
                    + c * (c - 1) * fewer_both[c - 2]
                    + 2 * c * (a * fewer_A[c - 1] + b * fewer_B[c - 1])
                )
                pivot = one * (n * (n - 1) * unit + mutation * (A + B) + down) - slope * down
                offset = (merged * unit + offset * down) * one // pivot
                slope = squared * (2 * a * b * unit) // pivot
                steps.append((offset, slope))
            value, level = 0, []
            for offset, slope in reversed(steps):
                value = offset + (slope * value >> bits)
                level.append(value)
            levels[A, B] = levels[B, A] = level[::-1]
    return levels
