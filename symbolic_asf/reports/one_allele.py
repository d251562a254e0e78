"""The case K = L = 1 in SymPy, for deriving q1 and σ from the recursion by summing over m.

The margins A = a + c and B = b + c are symbols that stand for numbers of at least 3, where every
Kronecker delta vanishes. Values are relative to Q^A Q^B.
"""

from __future__ import annotations

from functools import partial
from typing import Any

import sympy

from symbolic_asf.formulas.notation import Notation, over
from symbolic_asf.model.counts import Counts, Move, removed
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.verification.operators import STAY, Formula, Setting

A, B, c, m = sympy.symbols("A B c m")


def _ratio(theta: sympy.Expr, margin: sympy.Expr, *gone: int) -> sympy.Expr:
    return sympy.Mul(*((theta + margin - k) / (margin - k) for k in range(1, len(gone) + 1)))


class OneAllele(Setting):
    """The sample (A − linked, B − linked, linked)."""

    def __init__(self, linked: sympy.Expr) -> None:
        a, b = A - linked, B - linked
        self.counts = Counts([a], [b], [[linked]], [linked], [linked], (a, b, linked), lambda *_: 0)
        self.thetas = theta_A, theta_B

    def notation(self, move: Move = STAY) -> Notation:
        gone_A, gone_B = removed(move)
        QA, QB = partial(_ratio, theta_A, A, *gone_A), partial(_ratio, theta_B, B, *gone_B)
        return Notation(self.counts.after(move), *self.thetas, QA, QB, over(1), over(1), quotient)


def quotient(numerator: Any, denominator: Any) -> sympy.Expr:
    """An exact quotient."""
    return sympy.S.One * numerator / denominator


def as_formula(relative: sympy.Expr) -> Formula:
    """The formula Q^A Q^B × ``relative``, a function of A, B and c."""

    def formula(s: Notation) -> sympy.Expr:
        only_A, only_B, linked = s.counts.totals
        return (
            relative.xreplace({A: only_A + linked, B: only_B + linked, c: linked}) * s.QA() * s.QB()
        )

    return formula


def step(previous: Formula) -> sympy.Expr:
    """What the m-th linked gamete adds to a coefficient: R of the one before, over m."""
    return sympy.factor(sympy.together(OneAllele(m).R(previous)) / m)


def summed_over_m(summand: sympy.Expr) -> sympy.Expr:
    """The sum from m = 1 to c of a polynomial in m."""
    numerator, denominator = summand.as_numer_denom()
    total = sum(
        x * sympy.summation(m**k, (m, 1, c)) for (k,), x in sympy.Poly(numerator, m).terms()
    )
    return sympy.factor(total / denominator)


def in_falling_powers(summand: sympy.Expr) -> list[sympy.Expr]:
    """The γ_k with summand = Σ γ_k (m − 1)(m − 2) ⋯ (m − k), by Newton's differences."""
    numerator, denominator = summand.as_numer_denom()
    rest = sympy.Poly(numerator, m)
    coefficients: list[sympy.Expr] = []
    while not rest.is_zero:
        rest, remainder = rest.div(sympy.Poly(m - len(coefficients) - 1, m))
        coefficients.append(sympy.factor(remainder.as_expr() / denominator))
    return coefficients
