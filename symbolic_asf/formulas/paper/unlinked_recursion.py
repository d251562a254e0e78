"""The paper's recursion (3.7), as it is printed.

It defines q2(a, b, 0), the coefficient of 1/ρ² when no gamete is typed at both loci.
``quantities`` explains the notation.
"""

from __future__ import annotations

from collections.abc import Callable

from symbolic_asf.formulas.paper.quantities import Notation, Value


def strict_recursion(
    s: Notation, fewer_A: Callable[[int], Value], fewer_B: Callable[[int], Value]
) -> tuple[Value, Value]:
    """(3.7) without its last term: the coefficient on the left, and the right-hand side.

    ``fewer_A(i)`` stands for q2(a − e_i, b, 0), and ``fewer_B(j)`` for q2(a, b − e_j, 0).
    """
    a, b, _ = s.counts.totals
    a_, b_, delta = s.counts.a, s.counts.b, s.counts.delta
    at_A = s.sum_A(lambda i: (a_[i] * (a_[i] - 1) + s.theta_A * delta(a_[i], 1)) * fewer_A(i))
    at_B = s.sum_B(lambda j: (b_[j] * (b_[j] - 1) + s.theta_B * delta(b_[j], 1)) * fewer_B(j))
    return a * (a + s.theta_A - 1) + b * (b + s.theta_B - 1), at_A + at_B


def source(s: Notation) -> Value:
    """The last term of (3.7)."""
    a, b, _ = s.counts.totals
    a_, b_, delta = s.counts.a, s.counts.b, s.counts.delta
    at_A = a * s.theta_A - (s.theta_A + a - 1) * s.sum_A(lambda i: delta(a_[i], 1))
    at_B = b * s.theta_B - (s.theta_B + b - 1) * s.sum_B(lambda j: delta(b_[j], 1))
    return 4 * at_A * at_B * s.QA() * s.QB()
