"""The expressions that the paper writes out in the course of its proofs.

No result needs them. They are here so that ``verify`` can check each step of the paper's
arguments. ``quantities`` explains the notation.
"""

from __future__ import annotations

from collections.abc import Callable

from symbolic_asf.formulas.paper.quantities import Notation, Value

Sides = tuple[Value, Value]


def one_locus_recursion(s: Notation) -> Sides:
    """The two sides of (2.3) at locus A, for a sample with c = 0."""
    n, n_, delta = s.counts.totals[0], s.counts.a, s.counts.delta
    merges = s.sum_A(lambda i: n_[i] * (n_[i] - 1) * s.QA(i))
    mutations = s.theta_A * s.sum_A(lambda i: delta(n_[i], 1) * s.QA(i))
    return n * (n - 1 + s.theta_A) * s.QA(), merges + mutations


def urn(size: Value, count: Value, theta: Value, Q: Value, fewer: Value, alpha: Value) -> Sides:
    """The two sides of Ewens' urn, for an allele that is present. ``fewer`` is Q_i."""
    return (theta + size - 1) * Q, (count - 1 + alpha) * fewer


def allele_number_recurrence(
    law: Callable[[Value, Value], Value], n: Value, k: Value, theta: Value
) -> Sides:
    """The two sides of the recurrence that (2.4) has from the Stirling numbers."""
    return (n - 1 + theta) * law(n, k), (n - 1) * law(n - 1, k) + theta * law(n - 1, k - 1)


def f(s: Notation) -> Value:
    """The term f of (5.7), which the recursion for q1 adds at each step. It is 0 if c = 0."""
    QA, QB, frac = s.QA, s.QB, s.frac
    c, c_, row, column = s.counts.totals[2], s.counts.c, s.counts.row, s.counts.column
    if c == 0:
        return 0
    return (
        (c - 1) * QA() * QB()
        - QB() * s.sum_A(lambda i: frac(row[i] * (row[i] - 1), c) * QA(i))
        - QA() * s.sum_B(lambda j: frac(column[j] * (column[j] - 1), c) * QB(j))
        + s.sum_AB(lambda i, j: frac(c_[i][j] * (c_[i][j] - 1), c) * QA(i) * QB(j))
    )


def g_with_one_linked(s: Notation, i: int, j: int) -> Value:
    """(5.13): g(a − e_i, b − e_j, e_ij), in the notation of the sample (a, b, 0)."""
    QA, QB, (a, b, _), a_i, b_j = s.QA, s.QB, s.counts.totals, s.counts.a[i], s.counts.b[j]
    return (
        2 * (a - 1) * (b - 1) * QA() * QB()
        - 2 * (b - 1) * (a_i - 1) * QA(i) * QB()
        - 2 * (a - 1) * (b_j - 1) * QA() * QB(j)
        + 2 * (a_i - 1) * (b_j - 1) * QA(i) * QB(j)
    )
