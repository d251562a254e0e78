"""The first-order term."""

from __future__ import annotations

import sympy

from symbolic_asf.formulas.api import q0
from symbolic_asf.formulas.paper import first_orders, proof_expressions
from symbolic_asf.reports import one_allele, tex
from symbolic_asf.reports.document import Block, Heading, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence, name
from symbolic_asf.reports.one_allele import OneAllele, c, m
from symbolic_asf.reports.pages.shared import EXAMPLE, term_values
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.operators import STAY
from symbolic_asf.verification.results import Verification


def derived() -> sympy.Expr:
    """q1 / (Q^A Q^B) for K = L = 1, from the recursion."""
    return one_allele.summed_over_m(one_allele.step(first_orders.q0))


def _one_allele() -> list[Block]:
    s = OneAllele(c).notation()
    terms = [term() for term in first_orders.q1_terms(s).values()]
    confirm_equal(sum(terms), derived(), "q1 for K = L = 1")
    return [
        Heading("Derivation for one allele at each locus"),
        r"""Let $K = L = 1$, with margins $A = a + c$ and $B = b + c$ of at least 3. Ewens' formula
        gives""",
        equations(
            [
                (r"\frac{Q^A_1}{Q^A}", sympy.latex(s.QA(0))),
                (r"\frac{Q^B_1}{Q^B}", sympy.latex(s.QB(0))),
            ]
        ),
        r"""Put $q_0$ into the recursion at the state $(A - m, B - m, m)$. The equation $D q_1 = R
        q_0$ then says what the linked gamete number $m$ adds to $q_1$:""",
        equation(r"\frac{R q_0}{m Q^A Q^B}", sympy.latex(one_allele.step(first_orders.q0))),
        "Since $q_1 = 0$ at $m = 0$, summing over $m = 1, \\ldots, c$ gives",
        equation(r"\frac{q_1}{Q^A Q^B}", sympy.latex(derived())),
        "On the other side, the four terms of (3.5) are",
        equation(r"\frac{q_1}{Q^A Q^B}", [sympy.factor(term) for term in terms]),
        """and their sum, put over a common denominator, is the same function. The smaller margins
        are separate cases of [the proof by machine](proofs.md).""",
    ]


def _moment_sum() -> list[Block]:
    x = sympy.Symbol("x")
    summand = sympy.ff(m, 2, evaluate=True) / sympy.ff(c, 2) * sympy.ff(x, 2) / m
    total = one_allele.summed_over_m(sympy.cancel(summand))
    confirm_equal(total, x * (x - 1) / 2, "the hypergeometric sum")
    mean = r"\frac{1}{m} \mathbb{E}\left[X^{(m)} \left(X^{(m)} - 1\right)\right]"
    return [
        equations(
            [
                (mean, sympy.latex(sympy.factor(summand))),
                (rf"\sum_{{m=1}}^{{c}} {mean}", sympy.latex(total)),
            ]
        )
    ]


def _example() -> list[Block]:
    values = term_values(first_orders.q1_terms, EXAMPLE)
    total = sympy.factor(sum(values.values()))
    confirm_equal(total * q0(EXAMPLE), series(EXAMPLE, 1)[1], "the example of q1")
    return [
        Heading("Worked example"),
        f"At ${name('', EXAMPLE)}$, the terms of (3.5), each over $q_0$, are",
        Table(
            ("Term", "Value"),
            [(key, f"${sympy.latex(x, fold_short_frac=True)}$") for key, x in values.items()],
        ),
        "Their sum agrees with the coefficient that matching powers finds:",
        equation(r"\frac{q_1}{q_0}", sympy.latex(total)),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    blocks: list[Block] = [
        Heading("Statement"),
        "In the notation of [the limit](q0.md), Theorem 3.1 is (3.5):",
        equation(str(tex.moved("q_1", STAY)), first_orders.q1(tex.notation())),
        "In particular $q_1 = 0$ when $c = 0$, which is Lemma 3.1.",
        Heading("Steps"),
        r"""**1. One split.** For $c > 0$, divide $D q_1 = R q_0$ by $c$. Then $q_1$ is its mean
        over one split, plus $f = R q_0 / c$. The one-locus recursions cancel most of $R q_0$, and
        leave (5.7):""",
        equation(str(tex.moved("f", STAY)), proof_expressions.f(tex.notation())),
        r"""**2. All splits.** Repeat that until no gamete is linked. When $m$ linked gametes
        remain, they are a uniform subsample of the $c$. So $q_1$ is its value at $\mathbf{c} =
        \mathbf{0}$ plus the sum over $m$ of the hypergeometric mean of $f$. This is (5.9).""",
        r"""**3. The value at $c = 0$.** As $f$ vanishes at $c = 1$, one linked gamete does not
        change $q_1$. So $R q_1 = 0$ becomes the strict recursion (5.4), now with the boundary
        value 0. Its only solution is 0.""",
        r"""**4. The sum over $m$.** Each term of $f$ counts ordered pairs in a class of $x$ of the
        $c$ gametes. If $X^{(m)}$ of that class are in the subsample, then""",
        *_moment_sum(),
        r"Taking $x$ to be $c$, $c_{i\cdot}$, $c_{\cdot j}$ and $c_{ij}$ in turn gives (3.5).",
        *_one_allele(),
        *_example(),
        *evidence(
            verification,
            ["q1-proof", "q1", "lemma-3.1", "5.6", "5.7", "5.8", "5.9", "5.10", "5.11"],
        ),
    ]
    return Page("q1", "The first-order term $q_1$", blocks)
