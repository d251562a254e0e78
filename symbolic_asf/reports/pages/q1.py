"""The report on q1, the coefficient of 1/ρ in the probability of a sample."""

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
        r"""With one allele at each locus, the steps can be followed in full. Let the margins have
        the sizes $A = a + c$ and $B = b + c$, both at least 3. Ewens' formula gives""",
        equations(
            [
                (r"\frac{Q^A_1}{Q^A}", sympy.latex(s.QA(0))),
                (r"\frac{Q^B_1}{Q^B}", sympy.latex(s.QB(0))),
            ]
        ),
        r"""Put $q_0$ into the recursion at the sample $(A - m, B - m, m)$, which has $m$ linked
        gametes. The equation $D q_1 = R q_0$ then says how much larger $q_1$ is there than with one
        linked gamete fewer:""",
        equation(r"\frac{R q_0}{m Q^A Q^B}", sympy.latex(one_allele.step(first_orders.q0))),
        "Since $q_1 = 0$ at $m = 0$, summing over $m = 1, \\ldots, c$ gives",
        equation(r"\frac{q_1}{Q^A Q^B}", sympy.latex(derived())),
        "For comparison, the four terms of (3.5) are",
        equation(r"\frac{q_1}{Q^A Q^B}", [sympy.factor(term) for term in terms]),
        """and their sum, put over a common denominator, is the same function. Margins of fewer than
        three gametes are separate cases, which [the proof by machine](proofs.md) covers.""",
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
        f"At ${name('', EXAMPLE)}$, the terms of (3.5), each divided by $q_0$, are",
        Table(
            ("Term", "Value"),
            [(key, f"${sympy.latex(x, fold_short_frac=True)}$") for key, x in values.items()],
        ),
        "Their sum agrees with the coefficient that is found directly from the recursion:",
        equation(r"\frac{q_1}{q_0}", sympy.latex(total)),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    blocks: list[Block] = [
        Heading("Statement"),
        r"""The term $q_1 / \rho$ is the first correction to independent loci. With $Q^A$ and $Q^B$
        the one-locus probabilities of [the limit](q0.md), Theorem 3.1 of the paper gives it as
        (3.5):""",
        equation(str(tex.moved("q_1", STAY)), first_orders.q1(tex.notation())),
        "In particular $q_1 = 0$ when no gamete is typed at both loci, which is Lemma 3.1.",
        Heading("Steps"),
        r"""**1. One split.** [Matching powers in the recursion](recursion.md) gives $D q_1 = R
        q_0$. For $c > 0$, divide this by $c$. It then says that $q_1$ is the mean of its values
        after one linked gamete has been split, plus $f = R q_0 / c$. The one-locus recursions for
        $Q^A$ and $Q^B$ cancel most of $R q_0$, and leave (5.7):""",
        equation(str(tex.moved("f", STAY)), proof_expressions.f(tex.notation())),
        r"""**2. All splits.** Repeat step 1 until no gamete is linked. When $m$ linked gametes
        remain, they are a random subsample of the $c$, drawn without replacement. So $q_1$ is its
        value with no linked gamete, plus the sum over $m = 1, \ldots, c$ of the mean of $f$ in
        such a subsample. This is (5.9).""",
        r"""**3. The value at $c = 0$.** Since $f$ is 0 when $c = 1$, joining two half-typed gametes
        into a single linked one does not change $q_1$. So the equation $R q_1 = 0$ becomes the
        recursion (5.4) that [the limit](q0.md) obeys, but with the value 0 on the boundary. Its
        only solution is 0.""",
        r"""**4. The sum over $m$.** Each term of $f$ counts the ordered pairs within one class of
        linked gametes, such as those with allele $i$. Let the class hold $x$ of the $c$ gametes,
        and $X^{(m)}$ of the subsample. The moments of the hypergeometric distribution give""",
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
