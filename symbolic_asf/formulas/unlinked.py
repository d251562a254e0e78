"""q2(a, b, 0), the part of the second-order term that depends on the margins alone.

The paper gives it by the recursion (3.7). Divided by q^A q^B, each step of (3.7) removes a
gamete chosen uniformly at random, so that only the sizes m and n of the subsamples matter:

    (x_m + y_n) r(m, n) = x_m r(m − 1, n) + y_n r(m, n − 1) + 4 h_A(m) h_B(n),

with r = 0 if m < 2 or n < 2, and q2(a, b, 0) = q^A(a) q^B(b) r(|a|, |b|).
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq

from symbolic_asf.algebra.domains import balanced
from symbolic_asf.formulas.notation import Notation


def strict_recursion(
    s: Notation, fewer_A: Callable[[int], Any], fewer_B: Callable[[int], Any]
) -> tuple[Any, Any]:
    """(3.7) without its last term: the coefficient on the left, and the right-hand side.

    ``fewer_A(i)`` stands for q2(a − e_i, b, 0), and ``fewer_B(j)`` for q2(a, b − e_j, 0).
    """
    a, b, _ = s.counts.totals
    a_, b_, delta = s.counts.a, s.counts.b, s.counts.delta
    at_A = s.sum_A(lambda i: (a_[i] * (a_[i] - 1) + s.theta_A * delta(a_[i], 1)) * fewer_A(i))
    at_B = s.sum_B(lambda j: (b_[j] * (b_[j] - 1) + s.theta_B * delta(b_[j], 1)) * fewer_B(j))
    return a * (a + s.theta_A - 1) + b * (b + s.theta_B - 1), at_A + at_B


def source(s: Notation) -> Any:
    """The last term of (3.7)."""
    a, b, _ = s.counts.totals
    a_, b_, delta = s.counts.a, s.counts.b, s.counts.delta
    at_A = a * s.theta_A - (s.theta_A + a - 1) * s.sum_A(lambda i: delta(a_[i], 1))
    at_B = b * s.theta_B - (s.theta_B + b - 1) * s.sum_B(lambda j: delta(b_[j], 1))
    return 4 * at_A * at_B * s.QA() * s.QB()


class Thinning:
    """One locus losing gametes one by one. ``rates`` is x_m and ``forcing`` h(m), from m = 2.

    ``one`` sets the kind of number in which the expected numbers of singletons are computed.
    """

    def __init__(self, margin: Sequence[int], theta: Any, one: Any = None) -> None:
        self.theta, self.size = theta, sum(margin)
        self.sizes = range(2, self.size + 1)
        self.singletons = self._singletons(margin, fmpq(1) if one is None else one)
        self.rates = [m * (theta + (m - 1)) for m in self.sizes]
        self.forcing = [
            m * theta - (theta + (m - 1)) * expected
            for m, expected in zip(self.sizes, self.singletons, strict=True)
        ]

    def _singletons(self, margin: Sequence[int], one: Any) -> list[Any]:
        """S(m) = Σ_i a_i C(a − a_i, m − 1) / C(a, m)."""
        size, expected = self.size, [one * 0] * len(self.sizes)
        for count, alleles in Counter(count for count in margin if count).items():
            term = one * (count * alleles) / size
            for m in range(2, size - count + 2):
                term = term * ((size - count - m + 2) * m) / ((m - 1) * (size - m + 1))
                expected[m - 2] += term
        return expected

    def modes(self) -> list[Any]:
        """The φ_m with E h(size at time t) = Σ φ_m exp(−x_m t), from m = 2."""
        theta, modes = self.theta, []
        reach = self.size / (theta + self.size)
        leading = theta + 1
        for m in self.sizes:
            reach = reach * (self.size - m + 1) / (theta + (self.size + m - 1))
            # weight = (−1)^(m−k) (θ + k)_(m−1) / (k! (m − k)!), starting from k = 2
            leading = (theta + 2) / 2 if m == 2 else -leading * (theta + m) / (m - 2)
            weight, inner = leading, theta * 0
            for k in range(2, m + 1):
                inner += weight * self.forcing[k - 2]
                weight = weight * (theta + (k + m - 1)) / (theta + k) * fmpq(k - m, k + 1)
            modes.append((theta + (2 * m - 1)) * reach * inner)
        return modes


def by_sizes(A: Thinning, B: Thinning) -> Any:
    """r(|a|, |b|), in |a| |b| steps."""
    r = [A.theta * 0] * (len(B.sizes) + 1)
    for x, h_A in zip(A.rates, A.forcing, strict=True):
        for n, (y, h_B) in enumerate(zip(B.rates, B.forcing, strict=True), start=1):
            r[n] = (x * r[n] + y * r[n - 1] + h_A * h_B) / (x + y)
    return 4 * r[-1]


def by_double_sum(A: Thinning, B: Thinning) -> Any:
    """r(|a|, |b|) = 4 Σ φ_m ψ_n / (x_m + y_n)."""
    zero = A.theta * 0
    if not (A.sizes and B.sizes):
        return zero
    at_B = list(zip(B.modes(), B.rates, strict=True))
    terms = [
        phi * balanced(operator.add, [psi / (x + y) for psi, y in at_B], zero)
        for phi, x in zip(A.modes(), A.rates, strict=True)
    ]
    return 4 * balanced(operator.add, terms, zero)
