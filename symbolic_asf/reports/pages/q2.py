"""The second-order term and σ."""

from __future__ import annotations

import sympy

from symbolic_asf.derivation import api as derivation
from symbolic_asf.derivation import brackets, display, search
from symbolic_asf.derivation.on_diagrams import combined, parts_of_R, reduced
from symbolic_asf.errors import ComputationError
from symbolic_asf.formulas import short_sigma
from symbolic_asf.formulas.api import q0, q2, sigma
from symbolic_asf.formulas.diagrams import Diagram
from symbolic_asf.formulas.paper import proof_expressions, unlinked_recursion
from symbolic_asf.formulas.paper import sigma as appendix
from symbolic_asf.model.states import Sample
from symbolic_asf.reports import tex
from symbolic_asf.reports.diagrams import in_brackets, side_by_side
from symbolic_asf.reports.document import Block, Heading, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence, name, product
from symbolic_asf.reports.pages.q0 import strict_recursion
from symbolic_asf.reports.pages.shared import EXAMPLE, term_values
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.results import Verification


def term_numbers() -> dict[str, str]:
    """The name that the reports give to each term of σ."""
    return {key: f"T_{{{k}}}" for k, key in enumerate(appendix.sigma_terms(tex.notation()), 1)}


def _derivation() -> list[Block]:
    theorem = search.theorem(2)
    names = "Coalescence", "Mutation at A", "Mutation at B"
    columns = {
        name: brackets.shortened(reduced(part))
        for name, part in zip(names, parts_of_R(theorem.formulas[1]), strict=True)
    }
    total = combined(term for terms in columns.values() for term in terms.items())
    divided = {diagram: x / len(diagram.graph.edges) for diagram, x in total.items()}
    if divided != combined(short_sigma.TERMS.items()):
        raise ComputationError(
            "the reports were not written: the derivation of sigma failed its check"
        )
    return [
        Heading("Derivation for any numbers of alleles"),
        r"""**1. Start from the first order.** In [brackets of gametes](blocks.md), (3.5) is""",
        equation("q_1", in_brackets(derivation.short_form(1))),
        r"""**2. Apply the recursion.** Equation (5.12) is $D q_2 = R q_1$. Apply each kind of
        event to $q_1$, remove further gametes by the urn, and collect brackets. The three kinds
        give these coefficients:""",
        side_by_side(columns, display.LATEX),
        "**3. Add them up.** The terms with a further gamete cancel:",
        equation("R q_1", in_brackets(dict(sorted(total.items(), key=_by_gametes)))),
        r"""**4. Undo $D$.** It multiplies a term by its number of linked gametes, so divide each by
        that number. This takes the place of the paper's hypergeometric moments, and gives the six
        terms above. They vanish at $c = 0$, so they are $\sigma$.""",
        r"""**5. The value at $c = 0$.** There $R q_2 = 0$. An event links at most one gamete, so
        only the first term of $\sigma$ counts. In the paper that is (5.13), the excess from joining
        one gamete of $a_i$ to one of $b_j$:""",
        equation("g", proof_expressions.g_with_one_linked(tex.notation(), 0, 0)),
        "Each of the $a_i b_j$ pairs joins at rate 2, and the sum is the last term of (3.7):",
        equation(r"R \sigma", in_brackets(derivation.short_sources(2)[2])),
        r"""**6. Compare with the Appendix.** Written as sums over alleles, the six terms and the
        Appendix's have the same [normal form](proofs.md).""",
    ]


def _by_gametes(term: tuple[Diagram, object]) -> tuple[int, Diagram]:
    return len(term[0].graph.edges), term[0]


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
        equation(left, right + unlinked_recursion.source(s)),
        r"""[A separate report](q2-unlinked.md) solves that recursion. In [brackets of
        gametes](blocks.md), the second part has six terms:""",
        equation(r"\sigma", in_brackets(dict(sorted(short_sigma.TERMS.items(), key=_by_gametes)))),
        rf"""As sums over alleles it has these {len(numbers)}. They are the Appendix's, in the
        notation of [the limit](q0.md), with [its misprint](misprints.md) corrected.""",
        equations((numbers[key], term()) for key, term in appendix.sigma_terms(s).items()),
        *_derivation(),
        *_example(),
        *evidence(
            verification,
            [
                "sigma-proof",
                "short-sigma-proof",
                "q2-proof",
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
