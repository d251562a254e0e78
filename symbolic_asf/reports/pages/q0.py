"""The report on q0, the probability of a sample when recombination is infinitely fast."""

from __future__ import annotations

import sympy

from symbolic_asf.formulas.api import ewens, q0
from symbolic_asf.formulas.paper import first_orders, proof_expressions, unlinked_recursion
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.reports import tex
from symbolic_asf.reports.document import Block, Heading, Page
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence, name
from symbolic_asf.reports.pages.recursion import split_terms
from symbolic_asf.reports.pages.shared import EXAMPLE
from symbolic_asf.reports.tex import Tex
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.operators import STAY
from symbolic_asf.verification.results import Verification


def strict_recursion(letter: str) -> tuple[str, Tex]:
    """The two sides of (5.4), the recursion for a sample with no linked gamete, in ``letter``."""

    def at(a: str = "", b: str = "") -> Tex:
        return Tex.of(rf"{letter}(\mathbf{{a}}{a}, \mathbf{{b}}{b}, \mathbf{{0}})")

    left, right = unlinked_recursion.strict_recursion(
        tex.notation(), lambda _: at(a=r" - \mathbf{e}_i"), lambda _: at(b=r" - \mathbf{e}_j")
    )
    return str(left * at()), right


def page(verification: Verification) -> Page:
    """The report."""
    (A, B), limit = EXAMPLE.margins, series(EXAMPLE, 0)[0]
    at_A, at_B = ewens(A, theta_A), ewens(B, theta_B)
    confirm_equal(limit, at_A * at_B, "the example of q0")
    confirm_equal(limit, q0(EXAMPLE), "the example of q0")
    left, right = proof_expressions.one_locus_recursion(tex.notation())
    blocks: list[Block] = [
        Heading("Statement"),
        r"""As the recombination rate $\rho$ grows, the probability of a sample tends to a limit
        $q_0$. Proposition 3.1 of the paper says that the two loci are then independent.""",
        r"""The **margin** at locus A is the sample that is seen at A alone, with the counts $a_i +
        c_{i\cdot}$. Let $Q^A$ be its probability by Ewens' formula (2.2). Let $Q^A_i$ be the same
        with one copy of allele $i$ taken away, and $Q^A_{ik}$ with a copy of $k$ taken away as
        well. Define $Q^B$ likewise. In the notation of [the recursion](recursion.md),""",
        equation(str(tex.moved("q_0", STAY)), first_orders.q0(tex.notation())),
        Heading("Steps"),
        r"""**1. Only the margins matter.** For $c > 0$, the terms of order $\rho$ in [the
        recursion](recursion.md) must cancel among themselves. That gives (5.1):""",
        equation(str(Tex.of("c") * tex.moved("q_0", STAY)), split_terms("q_0")),
        r"""So $q_0$ is the mean of its values after one linked gamete has been split in two. A
        split does not change the margins. After $c$ splits, in any order, we therefore reach the
        same sample: the one with those margins and no linked gamete. So $q_0$ depends on the
        margins alone, which is (5.2).""",
        r"""**2. A simpler recursion at $c = 0$.** With no linked gamete, the recursion has no term
        in $\rho$. Its term in $2 a_i b_j$ joins two gametes and keeps the margins. By step 1 those
        terms add up to $2 a b$ times the unknown itself, and can be moved to the left. That leaves
        (5.4):""",
        equation(*strict_recursion("q_0")),
        """This recursion is **strict**: every sample on the right is smaller than the one on the
        left. So it has only one solution with given values on the boundary, where no locus has two
        gametes.""",
        "**3. Its solution.** Ewens' formula obeys the one-locus recursion (2.3):",
        equation(str(left), right),
        r"""Multiply this by $Q^B$, and add the same equation for locus B multiplied by $Q^A$. The
        sum is (5.4) for the product $Q^A Q^B$, and that product is 1 on the boundary, as it must
        be. So $q_0 = Q^A Q^B$ when $c = 0$, which is (5.5). By step 1 it holds for every
        sample.""",
        Heading("Worked example"),
        f"The sample ${name('', EXAMPLE)}$ has the margins ${A}$ and ${B}$. So",
        equations([("Q^A", sympy.latex(at_A)), ("Q^B", sympy.latex(at_B))]),
        "Matching powers in the recursion, which does not use Ewens' formula, gives their product:",
        equation("q_0", sympy.latex(limit)),
        *evidence(verification, ["q0-proof", "q0", "5.1", "5.2", "5.3", "5.4", "5.5"]),
    ]
    return Page("q0", "The limit $q_0$", blocks)
