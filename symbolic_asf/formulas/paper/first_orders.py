"""The first two coefficients of the series in 1/ρ, as the paper prints them.

q0 and q1 are for the probability q of a sample (Section 3). p0 and p1 are for the probability p of
the numbers of alleles at the two loci (Section 4). ``quantities`` explains the notation.
"""

from __future__ import annotations

from collections.abc import Callable

from symbolic_asf.formulas.paper.quantities import Notation, Terms, Value, fraction, total


def q0(s: Notation) -> Value:
    """The limit (3.4) of q at ρ = ∞, where the loci are independent."""
    return s.QA() * s.QB()


def q1_terms(s: Notation) -> Terms:
    """The four lines of (3.5)."""
    QA, QB, pairs = s.QA, s.QB, s.pairs
    c, row, column = s.counts.c, s.counts.row, s.counts.column
    return {
        "all pairs": lambda: pairs(s.counts.totals[2]) * QA() * QB(),
        "pairs alike at A": lambda: -QB() * s.sum_A(lambda i: pairs(row[i]) * QA(i)),
        "pairs alike at B": lambda: -QA() * s.sum_B(lambda j: pairs(column[j]) * QB(j)),
        "pairs alike at both": lambda: s.sum_AB(lambda i, j: pairs(c[i][j]) * QA(i) * QB(j)),
    }


def q1(s: Notation) -> Value:
    """The coefficient (3.5) of 1/ρ in q."""
    return total(q1_terms(s))


# PA(t) is p^A(a + c − t; k), and PB(t) is p^B(b + c − t; l).
AlleleNumber = Callable[[int], Value]


def p0(c: Value, PA: AlleleNumber, PB: AlleleNumber) -> Value:
    """The limit (4.5) of p at ρ = ∞."""
    return PA(0) * PB(0)


def p1(c: Value, PA: AlleleNumber, PB: AlleleNumber, frac: Value = fraction) -> Value:
    """The coefficient (4.6) of 1/ρ in p, for c gametes that are typed at both loci."""
    return frac(c * (c - 1), 2) * (PA(0) - PA(1)) * (PB(0) - PB(1))
