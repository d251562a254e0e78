"""Claims about the proof kernel itself, without which "proved" would mean nothing.

The claims in ``proved`` show that the kernel accepts true formulas, and so would a kernel that
accepted everything. Here it must reject false ones, each aimed at one of its rules, and its normal
form must keep the value of an expression. ``benchmarks/planted_bugs.py`` breaks the kernel in many
ways, one at a time, to show that ``verify`` notices.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from math import prod
from typing import NamedTuple

import sympy
from flint import fmpq
from sympy import KroneckerDelta as delta
from sympy import Piecewise, Sum, binomial, factorial, ff, rf

from symbolic_asf.algebra.domains import Element, domain_of
from symbolic_asf.derivation import search
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.events import Events
from symbolic_asf.derivation.kernel.expressions.margin_functions import Factor
from symbolic_asf.derivation.kernel.expressions.normal_form import Vertex, normal_form
from symbolic_asf.derivation.kernel.expressions.reading import SYMBOLS, Reader
from symbolic_asf.derivation.kernel.induction import Theorem
from symbolic_asf.derivation.kernel.operators import R
from symbolic_asf.derivation.kernel.terms import Term, block, less
from symbolic_asf.derivation.kernel.two_loci import empty_theorem, extended
from symbolic_asf.derivation.wellformed import hypothesis_of, is_about_counts, well_formed
from symbolic_asf.formulas.diagrams import ONE, SIZES, Block, Combination, Diagram, Graph
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.notation import (
    PA,
    PB,
    QA,
    QB,
    K,
    L,
    a,
    b,
    c,
    column,
    i,
    j,
    k,
    l,
    row,
    theta_A,
    total_a,
    total_b,
    total_c,
    unlinked,
    unlinked_p,
)  # fmt: skip
from symbolic_asf.verification.claims.base import Claim
from symbolic_asf.verification.claims.extensions import RATIONAL_THETAS
from symbolic_asf.verification.claims.proved import attempted
from symbolic_asf.verification.outcomes import Comparison, Counterexample, Outcome, compare
from symbolic_asf.verification.user_formulas.hypotheses import obeys
from symbolic_asf.verification.user_formulas.interpreting import Interpreter
from symbolic_asf.verification.user_formulas.proving import Statement, left_over

_A, _B, _A2, _B2 = (i, 1, K), (j, 1, L), (k, 1, K), (l, 1, L)
_N_A, _N_B = total_a + total_c, total_b + total_c


class FalseFormula(NamedTuple):
    """A formula for order 0, and a state that obeys ``where`` at which it is wrong or undefined."""

    formula: sympy.Expr
    witness: State
    where: Mapping[sympy.Symbol, int] | None = None


def false_formulas() -> dict[str, FalseFormula]:
    """By what is wrong with each. Most are the true q0 or p0, plus a term that is rarely not 0."""
    q0, p0, margin = QA() * QB(), PA(_N_A, k) * PB(_N_B, l), a[i] + row[i]
    one, pair, unequal = Sample(c=1), Sample(c=2), Sample(a=[2, 1])
    counts, one_allele = AlleleCounts(0, 0, 2, 2, 1), {K: 1, L: 1}
    over_twice = [1 / factorial(total_c - 1)] * 2

    def plus(term: sympy.Expr, witness: Sample, **where: int) -> FalseFormula:
        return FalseFormula(q0 + term * q0, witness, {sympy.Symbol(x): y for x, y in where.items()})

    def unevaluated(*factors: sympy.Expr) -> sympy.Expr:
        return sympy.Mul(*factors, evaluate=False)

    return {
        "twice the truth": plus(sympy.S.One, one),
        "a term from c = 4 up": plus(ff(total_c, 4), Sample(c=4)),
        "a rising factorial for a falling one": plus(
            rf(total_c, 2, evaluate=False) - ff(total_c, 2), one
        ),
        "a factorial divided out twice": plus(
            unevaluated(factorial(total_c), *over_twice) - total_c, Sample(c=3)
        ),
        "the factorial of a negative number": plus(
            factorial(total_c - 1) / factorial(total_c - 2) - total_c + 1, Sample(a=1)
        ),
        "a division by 0": plus(unevaluated(total_c, 1 / total_c) - 1, Sample(a=1)),
        "a division by a difference": plus(
            unevaluated(total_c - 1, 1 / (total_c - 1)) - 1, Sample(c=1)
        ),
        "a division by a Q that is 0": plus(
            Sum(unevaluated(QA(i, i), 1 / QA(i, i)), _A) - K, Sample(c=1)
        ),
        "reversed limits taken as an empty sum": plus(Sum(total_c, (i, 3, 1)), one),
        "the square of a sum taken as a sum": plus(
            Sum(a[i], _A) ** 2 - Sum(a[i] ** 2, _A), unequal
        ),
        "K for L": plus(K - L, unequal),
        "the wrong power of Q": FalseFormula(q0 * QA(), pair),
        "a term at one margin": plus(Sum(delta(margin, 3), _A), Sample(a=3)),
        "a term at singletons": plus(Sum(delta(margin, 1) * QA(i), _A), one),
        "a delta that fixes no margin": plus(Sum(delta(row[i], 2), _A), pair),
        "a delta of a total": plus(delta(total_c, 2), pair),
        "both copies of an allele linked": plus(
            Sum(delta(margin, 2) * ff(row[i], 2), _A), Sample(c=2)
        ),
        "a count as large as its margin": plus(Sum(delta(margin, 2) * delta(row[i], 2), _A), pair),
        "a cell taken for its row": plus(
            Sum(c[i, j] * (c[i, j] - row[i]), _A, _B), Sample(c=[[1, 1]])
        ),
        "u2 less the last copy of an allele": FalseFormula(
            q0 + Sum(delta(margin, 1) * unlinked(2, i), _A), Sample(a=[2, 1], b=2)
        ),
        "u2 taken as 0": FalseFormula(q0 + unlinked(2), pair),
        "u2 for u3": FalseFormula(q0 + unlinked(2) - unlinked(3), pair),
        "a square of u2": FalseFormula(q0 + unlinked(2) ** 2 - unlinked(2), pair),
        "a copy taken from the wrong u2": FalseFormula(
            q0 + Sum(unlinked(2, i) * unlinked(2, k) - unlinked(2, i, k) * unlinked(2), _A, _A2),
            Sample(a=4, b=2),
        ),
        "one copy taken from u2 for two": FalseFormula(
            q0 + Sum(unlinked(2, i, i) - unlinked(2, i), _A), Sample(a=3, b=2)
        ),
        "u2 at other margins": FalseFormula(q0 + Sum(unlinked(2, i) - unlinked(2), _A), pair),
        "the order of the alleles": plus(Sum(a[i] - a[k], (k, 1, i - 1), _A), unequal),
        "k <= i for k < i": plus(Sum(1, (k, 1, i), _A) - binomial(K, 2), one),
        "the first allele left out": plus(Sum(1, (k, 1, i), (i, 2, K)) - binomial(K + 1, 2), one),
        "an allele taken as absent": plus(a[2], unequal, K=2, total_b=0),
        "an allele beyond K": plus(Sum(a[i], (i, 1, 2)) - total_a, Sample(a=1), K=1),
        "one allele for another": plus(a[1] - a[2], unequal, K=2),
        "two linked gametes taken as one": plus(Sum(ff(row[i], 2), _A), pair, total_c=2),
        "a half-typed gamete taken as none": plus(Sum(a[i] * margin, _A), Sample(a=1), total_a=1),
        "a = 0 taken for b = 0": plus(Sum(b[j] ** 2, _B), Sample(b=1), total_a=0),
        "Q at a locus that has an allele": FalseFormula(QB(), Sample(a=2), {K: 1}),
        "one case of explicit counts": plus(
            Piecewise((1, sympy.Eq(total_c, 2) & (total_a > 0)), (0, True)),
            Sample(a=1, c=2),
            K=1,
            L=1,
        ),
        "a single gamete at a locus": FalseFormula(
            q0 + delta(_N_A, 1) * QA(1) * QB(), one, one_allele
        ),
        "u2 less the last copy, at explicit counts": FalseFormula(
            q0 + delta(a[1] + row[1], 2) * delta(a[2] + row[2], 2) * Sum(unlinked(2, i, i), _A),
            Sample(a=[2, 2], b=2),
            {K: 2, L: 1, total_c: 0},
        ),
        "a difference that changes sign": plus(
            Piecewise((1, total_a > total_c + 1), (0, True)), Sample(a=3, c=1), K=1, L=1
        ),
        "a division by 0 at explicit counts": plus(
            unevaluated(total_c - 2, 1 / (total_c - 2)) - 1, pair, K=1, L=1
        ),
        "p with one allele fewer": FalseFormula(PA(_N_A, k - 1) * PB(_N_B, l), counts),
        "a recurrence for p that fails at size 0": FalseFormula(
            ((_N_A - 1) * PA(_N_A - 1, k) + theta_A * PA(_N_A - 1, k - 1))
            / (_N_A + theta_A - 1)
            * PB(_N_B, l),
            AlleleCounts(0, 1, 0, 0, 1),
        ),
        "a term of p at the least size": FalseFormula(
            p0 + PA(_N_A - 1, k - 1) * PB(_N_B, l),
            AlleleCounts(0, 0, 1, 1, 1),
            {total_a: 0, total_c: 1},
        ),
        "p2 for p3 at c = 0": FalseFormula(
            p0 + unlinked_p(2, _N_A, _N_B, k, l) - unlinked_p(3, _N_A, _N_B, k, l), counts
        ),
        "p2 at c = 0 taken as 0": FalseFormula(p0 + unlinked_p(2, _N_A, _N_B, k, l), counts),
    }


def _is_accepted(attempt: Callable[[], object]) -> bool:
    try:
        return bool(attempt())
    except NotUnderstoodError:
        return False


def _rejects_formulas() -> Outcome:
    """A formula counts only once the recursion has shown that it is false."""
    outcome = Outcome()
    for name, (formula, witness, where) in false_formulas().items():
        of_counts, undefined = is_about_counts(formula), list[str]()
        hypothesis = hypothesis_of(where, of_counts)
        statement = Statement(formula, 0, of_counts, hypothesis)
        example = statement.counterexample(RATIONAL_THETAS, [[witness]], undefined)
        is_false = bool(example or undefined) and obeys(hypothesis, None, witness)
        compared = partial(left_over, well_formed(formula, of_counts), 0, of_counts, hypothesis)
        if is_false and not _is_accepted(lambda: not compared().failures):  # noqa: B023
            outcome += Outcome(1)
        else:
            example = example or Counterexample(witness, sympy.nan, sympy.nan, sympy.nan)
            note = f"the kernel proved {name}" if is_false else f"{name} is not shown to be false"
            outcome += Outcome(1, 1, replace(example, note=note))
    return outcome


def _false_diagrams() -> Iterator[tuple[int, Combination]]:
    """Orders and formulas. Each of the first five fails just one of the induction's conditions."""
    _, first, second = search.theorem(2).formulas
    limit, u2 = Diagram(0, Graph()), Diagram(2, Graph())
    yield 0, {limit: 2 * ONE}  # the boundary
    yield 0, {limit: 1 + SIZES[0]}  # the recursion at c = 0
    yield 1, {}  # the step from the order before
    yield 2, second | {u2: 2 * ONE}  # the value at c = 0
    yield 2, second | {limit: ONE}  # the same, with a term that is not u2
    yield 1, first | {limit: ONE}
    yield 1, first | {Diagram(0, Graph((Block(mutated=True, others=1),))): ONE}
    yield 1, first | {Diagram(5, Graph()): ONE}
    yield 2, {diagram: x for diagram, x in second.items() if diagram != u2}
    for order, formula in ((1, first), (2, second)):
        yield from ((order, formula | {diagram: 2 * x}) for diagram, x in formula.items())


def _rejects_diagrams() -> Outcome:
    """Each differs from the coefficient, which the claims q0, q1 and q2 compare with the series."""
    before = [empty_theorem(), *map(search.theorem, (0, 1))]
    accepted = [
        _is_accepted(partial(extended, before[order], formula))
        for order, formula in _false_diagrams()
    ]
    return Outcome(len(accepted), sum(accepted))


def _assorted_sums() -> Iterator[sympy.Expr]:
    margin, other = a[i] + row[i], b[j] + column[j]
    yield Sum(a[i] * c[k, j] * QA(i, k) * QB(j), _A, _A2, _B)
    yield Sum(row[i] ** 2 * QA(i, i, k) * QA(k), _A, _A2)
    yield Sum(binomial(b[j], 2) * QB(j, j, j) * rf(total_a + 1, 2), _B)
    yield Sum(delta(a[i], 0) * delta(row[i], 2) * c[i, j] ** 3 * QA(i, i) * QB(j), _A, _B)
    yield Sum(delta(other, 3) * delta(c[i, j], 1) * delta(j, l) * column[l] * K, _A, _B, _B2)
    yield Sum(delta(2 * margin, 3) + delta(margin, 1) * delta(margin, 2) + delta(margin, 0), _A)
    yield Sum(c[i, j] * c[i, l] * c[k, j] * a[k] * b[l], _A, _A2, _B, _B2) / (theta_A + total_c)
    yield Sum(i * total_b, (i, 4, 1)) + binomial(Sum(a[i] ** 2, _A), 2) * L


_SAMPLES = [
    Sample(a=[1, 0, 0], b=[0, 1], c=[[2, 1], [1, 1], [1, 0]]),
    Sample(a=[0, 3], b=[2, 2], c=[[1, 1], [0, 0]]),
]


def _factor_at(factor: Factor, margin: int) -> fmpq:
    if factor.kind == "delta":
        return fmpq(int(margin == factor.point))
    if factor.kind == "pole":
        return (
            fmpq(1, (margin - factor.point) ** factor.power) if margin != factor.point else fmpq()
        )
    return fmpq(margin**factor.power)


def _piece_at(piece: Graph[Vertex], sample: Sample) -> Element:
    """The sum that a piece stands for, term by term."""
    total = fmpq()
    for rows, columns in product(
        product(range(sample.K), repeat=len(piece.rows)),
        product(range(sample.L), repeat=len(piece.columns)),
    ):
        margins = [sample.margins[0][x] for x in rows] + [sample.margins[1][x] for x in columns]
        vertices = zip(piece.rows + piece.columns, margins, strict=True)
        total += prod(sample.c[rows[x]][columns[y]] for x, y in piece.edges) * prod(
            _factor_at(factor, margin) for vertex, margin in vertices for factor in vertex.function
        )
    return total


def _keeps_values() -> Outcome:
    (domain, thetas), reader, outcome = domain_of(*RATIONAL_THETAS), Reader(), Outcome()

    def sides(expression: sympy.Expr, sample: Sample) -> Iterator[Comparison]:
        point = dict(zip(SYMBOLS, (*thetas, *map(fmpq, sample.totals)), strict=True))
        Qs = [Interpreter(Q(), domain, thetas, None)(sample) for Q in (QA, QB)]
        value = sum(
            domain.convert(reader.domain.to_sympy(x), point)
            * prod(map(pow, Qs, pattern.powers))
            * prod(_piece_at(piece, sample) for piece in pattern.pieces)
            for pattern, x in normal_form(reader, reader.read(expression, {})).items()
        )
        yield Interpreter(expression, domain, thetas, None)(sample), value, str(expression)

    for expression in _assorted_sums():
        outcome += compare(domain, _SAMPLES, partial(sides, expression))
    return outcome


def _keeps_zero() -> Outcome:
    """A term less its rewriting by the urn is 0 at every sample, so R of that must be 0 as well.

    The term has a gamete at each of three loci, and all three may be one gamete. The low orders of
    the expansion do not show whether the operators count that case rightly.
    """
    thetas = [fmpq(3, 7), fmpq(11, 5), fmpq(2, 3)]
    theorem = Theorem(Events(tuple(thetas), ()))
    term = {Term(0, (block(0, [0, 1]), block(1, [2], mutated=True), block(2, [3]))): fmpq(1)}
    acted = R(theorem.events, less(term, theorem.reduced(term)))
    return Outcome(1, int(not acted or bool(theorem.reduced(acted))))


def _claim(id: str, statement: str, scope: str, *tasks: Callable[[], Outcome]) -> Claim:
    return Claim(
        id, "the prover", statement, scope, lambda _: [partial(attempted, x) for x in tasks]
    )


CLAIMS = [
    _claim(
        "kernel-rejects",
        "the prover does not prove false formulas",
        "formulas aimed at each of its rules, each shown by the recursion to be false",
        _rejects_formulas,
    ),
    _claim(
        "kernel-induction",
        "the induction does not accept false coefficients",
        "orders 0 to 2, with each condition broken and each term doubled",
        _rejects_diagrams,
    ),
    _claim(
        "kernel-values",
        "rewriting keeps the value of an expression",
        "eight sums at two samples, and one term at three loci, at rational theta",
        _keeps_values,
        _keeps_zero,
    ),
]
