"""The first two terms of the expansions of q (Section 3) and of p (Section 4)."""

from __future__ import annotations

from collections.abc import Callable

from symbolic_asf.formulas.paper.quantities import Notation, Terms, Value, fraction, total


def q0(s: Notation) -> Value:
    """(3.4)."""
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
    """(3.5)."""
    return total(q1_terms(s))


# PA(t) is p^A(a + c − t; k), and PB(t) is p^B(b + c − t; l).
AlleleNumber = Callable[[int], Value]


def p0(c: Value, PA: AlleleNumber, PB: AlleleNumber) -> Value:
    """(4.5)."""
    return PA(0) * PB(0)


def p1(c: Value, PA: AlleleNumber, PB: AlleleNumber, frac: Value = fraction) -> Value:
    """(4.6)."""
    return frac(c * (c - 1), 2) * (PA(0) - PA(1)) * (PB(0) - PB(1))
