"""The limit at infinite recombination."""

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
    """The two sides of (5.4), which is (3.7) without its last term."""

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
        r"""Let $Q^A$ be Ewens' probability (2.2) of the margin $\mathbf{a} + \mathbf{c}_A$. Let
        $Q^A_i$ be that of the margin with one copy of allele $i$ removed, and so on for further
        indices and for locus B. Proposition 3.1 says that the loci are independent in the
        limit:""",
        equation(str(tex.moved("q_0", STAY)), first_orders.q0(tex.notation())),
        Heading("Steps"),
        r"""**1. Only the margins matter.** For $c > 0$, the terms of order $\rho$ in [the
        recursion](recursion.md) say that $D q_0 = 0$. That is (5.1):""",
        equation(str(Tex.of("c") * tex.moved("q_0", STAY)), split_terms("q_0")),
        r"""So $q_0$ is the mean of its values after one split, and a split keeps the margins. After
        $c$ splits every path ends at the same state, the one with those margins and $\mathbf{c} =
        \mathbf{0}$. This is (5.2).""",
        r"""**2. A strict recursion at $c = 0$.** There $\rho$ is absent. By step 1, the term in $2
        a_i b_j$ equals $2 a b$ times the unknown itself, and moves to the left. That leaves
        (5.4):""",
        equation(*strict_recursion("q_0")),
        """Every state on the right is smaller, so the boundary determines the solution.""",
        "**3. Its solution.** Ewens' formula obeys the one-locus recursion (2.3):",
        equation(str(left), right),
        r"""Multiply this by $Q^B$, and add the same equation for locus B multiplied by $Q^A$. The
        sum is (5.4) for the product $Q^A Q^B$, which is 1 on the boundary. Hence (5.5), and with
        step 1 the proposition.""",
        Heading("Worked example"),
        f"The sample ${name('', EXAMPLE)}$ has the margins ${A}$ and ${B}$. So",
        equations([("Q^A", sympy.latex(at_A)), ("Q^B", sympy.latex(at_B))]),
        "and matching powers in the recursion, with no closed form, gives their product:",
        equation("q_0", sympy.latex(limit)),
        *evidence(verification, ["q0-proof", "q0", "5.1", "5.2", "5.3", "5.4", "5.5"]),
    ]
    return Page("q0", "The limit $q_0$", blocks)
