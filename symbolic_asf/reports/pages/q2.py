"""The second-order term and σ."""

from __future__ import annotations

import sympy

from symbolic_asf.formulas import appendix, steps, unlinked
from symbolic_asf.formulas.api import q0, q2, sigma
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.model.states import Sample
from symbolic_asf.reports import one_allele, tex
from symbolic_asf.reports.document import Block, Heading, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence, name, product
from symbolic_asf.reports.one_allele import A, B, OneAllele, c, m
from symbolic_asf.reports.pages import q1
from symbolic_asf.reports.pages.q0 import strict_recursion
from symbolic_asf.reports.pages.shared import EXAMPLE, term_values
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.results import Verification


def term_numbers() -> dict[str, str]:
    """The name that the reports give to each term of σ."""
    return {key: f"T_{{{k}}}" for k, key in enumerate(appendix.sigma_terms(tex.notation()), 1)}


def _falling(variable: sympy.Symbol, start: int, stop: int) -> list[sympy.Expr]:
    return [variable - k for k in range(start, stop)]


def _one_allele() -> list[Block]:
    summand = one_allele.step(one_allele.as_formula(q1.derived()))
    gammas = one_allele.in_falling_powers(summand)
    total = sum(x * sympy.Mul(*_falling(c, 0, k + 1)) / (k + 1) for k, x in enumerate(gammas))
    confirm_equal(total, one_allele.summed_over_m(summand), "the sum over m")
    confirm_equal(total, appendix.sigma(OneAllele(c).notation()), "sigma for K = L = 1")
    shared = theta_A * theta_B / ((A - 1) * (B - 1))

    def shortened(gamma: sympy.Expr) -> list[sympy.Expr]:
        by_thetas = sympy.Poly(sympy.cancel(gamma / shared), theta_A, theta_B)
        return [
            sympy.factor(coefficient) * theta_A**i * theta_B**j
            for (i, j), coefficient in by_thetas.terms()
        ]

    names = [rf"\gamma_{k}" for k in range(len(gammas))]
    scale = sympy.latex(shared)
    step_terms = [product(g, *_falling(m, 1, k + 1)) for k, g in enumerate(names)]
    sum_terms = [
        product(rf"\frac{{{g}}}{{{k + 1}}}" if k else g, *_falling(c, 0, k + 1))
        for k, g in enumerate(names)
    ]
    return [
        Heading("Derivation for one allele at each locus"),
        rf"""Let $K = L = 1$, with margins $A$ and $B$ of at least 3, and write $w = {scale}$. Put
        [the first-order term](q1.md), as derived there, into the recursion at $(A - m, B - m, m)$.
        The result is a cubic in $m$, which we write in falling factorials:""",
        equation(r"\frac{R q_1}{m w Q^A Q^B}", step_terms),
        equations(zip(names, map(shortened, gammas), strict=True)),
        r"Each falling factorial sums to the next one, so the sum over $m = 1, \ldots, c$ is",
        equation(r"\frac{\sigma}{w Q^A Q^B}", sum_terms),
        """The terms of the Appendix, with $K = L = 1$ and over a common denominator, add up to the
        same function. The smaller margins, where the deltas act, are separate cases of [the proof
        by machine](proofs.md).""",
    ]


def _example() -> list[Block]:
    thetas: dict = {"theta_A": 1, "theta_B": 2}
    values, numbers = term_values(appendix.sigma_terms, EXAMPLE, (1, 2)), term_numbers()
    limit, base = q0(EXAMPLE, **thetas), q2(Sample(*EXAMPLE.margins), **thetas)
    total, expected = sum(values.values()), series(EXAMPLE, 2, **thetas)[2]
    confirm_equal(total * limit, sigma(EXAMPLE, **thetas), "the example of sigma")
    confirm_equal(total * limit + base, expected, "the example of q2")
    cells = [f"${numbers[key]} = {x}$" for key, x in values.items()] + [""] * (-len(values) % 4)
    return [
        Heading("Worked example"),
        rf"""At ${name("", EXAMPLE)}$ with $\theta_A = 1$ and $\theta_B = 2$, the terms over $q_0 =
        {limit}$ are""",
        Table(["Terms", "", "", ""], [cells[k : k + 4] for k in range(0, len(cells), 4)]),
        "With the part that depends on the margins alone,",
        equation("q_2", [base, product(limit, r"\times", rf"\left({sympy.latex(total)}\right)")]),
        f"This is ${sympy.latex(expected)}$, the coefficient that matching powers finds.",
    ]


def page(verification: Verification) -> Page:
    """The report."""
    s, numbers = tex.notation(), term_numbers()
    left, right = strict_recursion("q_2")
    blocks: list[Block] = [
        Heading("Statement"),
        r"""Theorem 3.2 splits $q_2$ into its value at $\mathbf{c} = \mathbf{0}$, with the same
        margins, and a closed form $\sigma$. The first part vanishes on the boundary and obeys
        (3.7):""",
        equation(left, right + unlinked.source(s)),
        rf"""[A separate report](q2-unlinked.md) solves that recursion. The second part is the sum
        of these {len(numbers)} terms. They are the Appendix's, in the notation of [the
        limit](q0.md), with [its misprint](misprints.md) corrected.""",
        equations((numbers[key], term()) for key, term in appendix.sigma_terms(s).items()),
        Heading("Steps"),
        r"""**1. One split.** The equation $D q_2 = R q_1$ is (5.12). Its right-hand side $g = R
        q_1$ is known from (3.5). For $c > 0$, $q_2$ is its mean over one split, plus $g / c$.""",
        r"""**2. All splits.** As for $q_1$, repeating this makes $\sigma$ the sum over $m$ of $1/m$
        times the hypergeometric mean of $g$. Now $g$ has degree 4 in the $c_{ij}$, so moments up to
        the fourth enter, and they give the terms above.""",
        r"""**3. The value at $c = 0$.** Unlike $f$, the function $g$ does not vanish at $c = 1$.
        Joining one gamete of $a_i$ to one of $b_j$ adds (5.13) to $q_2$:""",
        equation("g", steps.g_with_one_linked(s, 0, 0)),
        r"""In $R q_2 = 0$ this excess is multiplied by $2 a_i b_j$ and summed. It is a product of
        one factor for each locus, and Ewens' formula turns the sum into the last term of (3.7).""",
        *_one_allele(),
        *_example(),
        *evidence(
            verification,
            [
                "sigma-proof",
                "source-proof",
                "q2",
                "sigma",
                "q2-recursion",
                "5.12",
                "sigma-sum",
                "5.13",
                "5.14",
            ],
        ),
    ]
    return Page("q2", r"The second-order term $q_2$ and $\sigma$", blocks)
