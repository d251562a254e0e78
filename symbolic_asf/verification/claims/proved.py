"""The claims that are proved for every sample size, by the kernel that ``prove`` uses.

Each takes the Python code of one of the paper's formulas, or the stored diagrams that users
evaluate, and shows that it is the coefficient. The claims in ``kernel`` test the kernel itself.
"""

from __future__ import annotations

from functools import partial

import sympy

from symbolic_asf import notation as n
from symbolic_asf.derivation import brackets, search
from symbolic_asf.derivation.kernel import NotUnderstoodError, writing
from symbolic_asf.derivation.kernel.expressions.deciding import difference
from symbolic_asf.derivation.kernel.expressions.hypothesis import EVERY_SAMPLE, Hypothesis
from symbolic_asf.derivation.kernel.two_loci import Theorem, empty_theorem, extended
from symbolic_asf.derivation.transcribing import (
    applied,
    at_margins,
    notation,
    revealed,
    transcribed,
    transcribed_for_counts,
)
from symbolic_asf.formulas import short_sigma, stored
from symbolic_asf.formulas.diagrams import ONE, Combination, Diagram, Graph
from symbolic_asf.formulas.paper import first_orders, proof_expressions, sigma, unlinked_recursion
from symbolic_asf.verification.claims import ewens_code
from symbolic_asf.verification.claims.base import Claim, Evidence, Task
from symbolic_asf.verification.outcomes import Outcome
from symbolic_asf.verification.user_formulas.proving import (
    Statement,
    disagreement,
    left_over,
    refutation,
)


def attempted(task: Task) -> Outcome:
    """The outcome of a task, which fails if the kernel refuses any part of it."""
    try:
        return task()
    except NotUnderstoodError:
        return Outcome(1, 1)


def _coefficient(
    expression: sympy.Expr, order: int, of_counts: bool = False, given: Hypothesis = EVERY_SAMPLE
) -> Outcome:
    statement = Statement(expression, order, of_counts, given)
    left = left_over(*statement)
    found = refutation(statement, left) if left.failures else disagreement(statement)
    example = None if isinstance(found, str) else found
    return Outcome(left.cases, left.failures or int(found is not None), example)


def _equal(first: sympy.Expr, second: sympy.Expr) -> Outcome:
    return Outcome(*difference(first, second, search.theorem(2))[:2])


def _one_locus() -> Outcome:
    sides = proof_expressions.one_locus_recursion(notation())
    return _equal(*(at_margins(revealed(side)) for side in sides))


def _q(order: int) -> Outcome:
    formula = transcribed((first_orders.q0, first_orders.q1, sigma.sigma)[order])
    return _coefficient(formula + n.unlinked(order) if order == 2 else formula, order)


def _p(order: int) -> Outcome:
    return _coefficient(
        transcribed_for_counts((first_orders.p0, first_orders.p1)[order]), order, True
    )


def _special_cases() -> Outcome:
    """Statements of the paper, and short forms, that hold only under a hypothesis."""
    A, B, q0 = (n.i, 1, n.K), (n.j, 1, n.L), n.QA() * n.QB()
    a, b, c, pairs = n.total_a, n.total_b, n.total_c, sympy.binomial(n.total_c, 2)
    q1, q2 = transcribed(first_orders.q1), transcribed(sigma.sigma) + n.unlinked(2)
    at_A, at_B = n.a[n.i] * n.QA(n.i), n.b[n.j] * n.QB(n.j)
    one_linked = n.unlinked(2) + 2 * sympy.Sum(
        n.c[n.i, n.j] * (a * n.QA() - at_A) * (b * n.QB() - at_B), A, B
    )
    ratio = n.theta_A * n.theta_B * pairs / ((a + c - 1) * (b + c - 1))
    half_typed = {x: sympy.S.Zero for x in q2.atoms(sympy.Indexed) if x.base in (n.a, n.b)}
    two_ways = sympy.Sum(n.a[n.i] * n.a[n.k], (n.k, 1, n.i - 1), A) * 2 - a**2
    # Two identities of Ewens' formula, which test the rules for numbered alleles.
    size = n.theta_A + a + c
    two_alleles = n.QA(1, 2) * n.QA() * (size - 1) - n.QA(1) * n.QA(2) * (size - 2)
    two_copies = sympy.Piecewise((n.QA(1, 1) - (size - 1) * n.QA(), sympy.Eq(a + c, 2)), (0, True))
    statements = [
        (q0 + two_alleles, 0, Hypothesis(K=2)),
        (q0 + two_copies, 0, Hypothesis(K=1, L=1)),
        (sympy.S.Zero, 1, Hypothesis(total_c=0)),  # Lemma 3.1
        (n.unlinked(1), 1, Hypothesis(total_c=1)),  # (5.11)
        (one_linked, 2, Hypothesis(total_c=1)),  # (5.14)
        (q2.xreplace(half_typed | {a: 0, b: 0}), 2, Hypothesis(total_a=0, total_b=0)),
        (q1.xreplace({n.K: 2}), 1, Hypothesis(K=2)),
        (pairs * (n.QA() - n.QA(1)) * (n.QB() - n.QB(1)), 1, Hypothesis(K=1, L=1)),
        (sympy.Piecewise((0, c < 2), (ratio * q0, True)), 1, Hypothesis(K=1, L=1)),
        (q0 * (1 + two_ways + sympy.Sum(n.a[n.i] ** 3, A)), 0, Hypothesis(total_a=1)),
    ]
    outcomes = (_coefficient(x, order, False, given) for x, order, given in statements)
    return sum(outcomes, Outcome())


def _strict_recursion() -> Outcome:
    s, u = notation(), partial(applied, n.unlinked, 2)
    left, right = unlinked_recursion.strict_recursion(s, u, u)
    printed = at_margins(revealed(right + unlinked_recursion.source(s) - left * u()))
    return _equal(printed, writing.for_samples(search.theorem(2).relations[2]))


def _checked(
    earlier: Theorem, formula: Combination, relation: Combination | None = None
) -> Outcome:
    theorem = extended(earlier, formula)
    proved = theorem.relations.get(len(earlier.formulas), {})
    return Outcome(theorem.diagrams_compared, int(relation is not None and relation != proved))


def _short_sigma() -> Outcome:
    return _checked(
        search.theorem(1), {Diagram(2, Graph()): ONE} | brackets.expanded(short_sigma.TERMS)
    )


def _stored(order: int, of_counts: bool) -> Outcome:
    """The very diagrams that ``q3`` and its kin evaluate, from order 0 up."""
    theorem = empty_theorem(of_counts)
    for lower in range(order):
        theorem = extended(theorem, stored.coefficient(lower).terms)
    last = stored.coefficient(order)
    return _checked(theorem, last.terms, last.relations[order])


def _proof(id: str, where: str, statement: str, scope: str, *tasks: Task) -> Claim:
    attempts: list[Task] = [partial(attempted, task) for task in tasks]
    return Claim(id, where, statement, scope, lambda _: attempts, evidence=Evidence.PROVED)


_SUMS = "any K and L and all counts; the cases are sums that cancel in a normal form"
_DIAGRAMS = (
    "any K and L and all counts, under infinite alleles or parent-independent mutation; the cases "
    "are diagrams that cancel"
)
_COUNTS = "all a, b, c, k and l"
_CODE = (
    f"the code's factors are run on symbols, and their assembly on sizes to {ewens_code.LARGEST}"
)
_SECTION_3: list[Task] = [*(partial(_q, order) for order in range(3)), _strict_recursion]
_SPECIAL = "a special case of the proofs for any K and L"
CLAIMS = [
    _proof(
        "ewens-proof",
        "(2.3)",
        "Ewens' formula solves the one-locus recursion",
        f"all counts; {_CODE}",
        _one_locus,
        ewens_code.sampling_formula,
    ),
    _proof(
        "one-allele-proof",
        "Section 3",
        "q0, q1, sigma and (3.7), for K = L = 1",
        _SPECIAL,
        *_SECTION_3,
    ),
    _proof(
        "two-allele-proof",
        "Section 3",
        "q0, q1, sigma and (3.7), for K, L <= 2",
        _SPECIAL,
        *_SECTION_3,
    ),
    _proof("q0-proof", "Prop 3.1", "the derived q0 is the paper's", _SUMS, partial(_q, 0)),
    _proof(
        "q1-proof", "Thm 3.1, Lemma 3.1", "the derived q1 is the paper's", _SUMS, partial(_q, 1)
    ),
    _proof(
        "sigma-proof",
        "Thm 3.2, Appendix",
        "the derived sigma is the paper's, corrected",
        _SUMS,
        partial(_q, 2),
    ),
    _proof(
        "source-proof",
        "Thm 3.2, (3.7)",
        "the derived recursion for q2(a, b, 0) is (3.7)",
        _SUMS,
        _strict_recursion,
    ),
    _proof(
        "p0-proof",
        "Prop 4.1",
        "the derived p0 is the paper's",
        f"{_COUNTS}; {_CODE}",
        partial(_p, 0),
        ewens_code.allele_number_law,
    ),
    _proof(
        "p1-proof",
        "Prop 4.2, Lemma 4.1",
        "the derived p1 is the paper's",
        f"{_COUNTS}; the cases split the small sizes from the rest",
        partial(_p, 1),
    ),
    _proof(
        "special-cases-proof",
        "Lemma 3.1, (5.11), (5.14)",
        "q1 and q2 for c = 0 or 1, for a = b = 0, and for one allele",
        "all samples that obey each hypothesis",
        _special_cases,
    ),
    _proof(
        "short-sigma-proof", "beyond the Appendix", "sigma in six terms", _DIAGRAMS, _short_sigma
    ),
    *(
        _proof(
            f"q{m}-proof",
            "beyond Section 3",
            f"the formula that q{m} evaluates, and its recursion at c = 0",
            _DIAGRAMS,
            partial(_stored, m, False),
        )
        for m in (2, 3)
    ),
    *(
        _proof(
            f"p{m}-proof",
            "beyond Section 4",
            f"the formula that p{m} evaluates, and its recursion at c = 0",
            f"{_COUNTS}; the cases are diagrams that cancel",
            partial(_stored, m, True),
        )
        for m in (2, 3)
    ),
]
