"""Deriving q1 in SymPy for one allele at each locus, so that a report can show every step.

The sizes of the margins, A = a + c and B = b + c, are symbols that stand for numbers of at least 3.
No allele is then seen only once or twice, so every Kronecker delta in the recursion is 0. All
values are divided by Q^A Q^B, the probability of the sample when the loci are independent.
"""

from __future__ import annotations

from functools import partial

import sympy

from symbolic_asf.formulas.paper.quantities import Notation, Value, over
from symbolic_asf.model.counts import Counts, Move, removed
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.verification.operators import STAY, Formula, Setting

A, B, c, m = sympy.symbols("A B c m")


def _ewens_ratio(theta: sympy.Expr, margin: sympy.Expr, *gone: int) -> sympy.Expr:
    """The factor by which Ewens' formula for one allele changes when copies are removed."""
    return sympy.Mul(*((theta + margin - k) / (margin - k) for k in range(1, len(gone) + 1)))


class OneAllele(Setting):
    """The sample with ``linked`` gametes typed at both loci, out of A typed at A and B at B."""

    def __init__(self, linked: sympy.Expr) -> None:
        a, b = A - linked, B - linked
        self.counts = Counts([a], [b], [[linked]], [linked], [linked], (a, b, linked), lambda *_: 0)
        self.thetas = theta_A, theta_B

    def notation(self, move: Move = STAY) -> Notation:
        gone_A, gone_B = removed(move)
        QA, QB = (
            partial(_ewens_ratio, theta_A, A, *gone_A),
            partial(_ewens_ratio, theta_B, B, *gone_B),
        )
        return Notation(self.counts.after(move), *self.thetas, QA, QB, over(1), over(1), quotient)


def quotient(numerator: Value, denominator: Value) -> sympy.Expr:
    """An exact quotient."""
    return sympy.S.One * numerator / denominator


def step(previous: Formula) -> sympy.Expr:
    """What the m-th fully typed gamete adds to a coefficient, given the ``previous`` coefficient.

    That is the operator R of ``verification.operators`` applied to ``previous``, divided by m.
    """
    return sympy.factor(sympy.together(OneAllele(m).R(previous)) / m)


def summed_over_m(summand: sympy.Expr) -> sympy.Expr:
    """The sum from m = 1 to c of a polynomial in m."""
    numerator, denominator = summand.as_numer_denom()
    total = sum(
        x * sympy.summation(m**k, (m, 1, c)) for (k,), x in sympy.Poly(numerator, m).terms()
    )
    return sympy.factor(total / denominator)
