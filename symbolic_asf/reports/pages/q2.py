"""The report on q2, the coefficient of 1/ρ², and on σ, the part of it that has a closed form."""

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
        r"""**2. Apply the recursion.** [Matching powers](recursion.md) gives $D q_2 = R q_1$, which
        is (5.12). The operator $R$ is a sum of three kinds of event. Apply each kind to $q_1$,
        simplify by [Ewens' formula as a rule](blocks.md), and write the result in brackets. These
        are the coefficients:""",
        side_by_side(columns, display.LATEX),
        "**3. Add them up.** The terms that have a $\\circ$ cancel:",
        equation("R q_1", in_brackets(dict(sorted(total.items(), key=_by_gametes)))),
        r"""**4. Undo $D$.** The operator $D$ multiplies a term by the number of linked gametes that
        it names, so divide each term by that number. This takes the place of the paper's
        hypergeometric moments, and gives the six terms above. They are 0 when $c = 0$, so their sum
        is $\sigma$.""",
        r"""**5. The value at $c = 0$.** There the equation is $R q_2 = 0$. One event makes at most
        one linked gamete, so only the first term of $\sigma$ contributes. The paper has that term
        as (5.13). It is what $q_2$ gains when a gamete with allele $i$ at A is joined to one with
        allele $j$ at B:""",
        equation("g", proof_expressions.g_with_one_linked(tex.notation(), 0, 0)),
        "Each of the $a_i b_j$ pairs joins at rate 2, and the sum is the last term of (3.7):",
        equation(r"R \sigma", in_brackets(derivation.short_sources(2)[2])),
        r"""**6. Compare with the Appendix.** Write the six terms as sums over alleles, and subtract
        the Appendix's. Everything cancels, as [the proof by machine](proofs.md) shows.""",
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
        rf"""At ${name("", EXAMPLE)}$ with $\theta_A = 1$ and $\theta_B = 2$, the terms of $\sigma$,
        each divided by $q_0 = {limit}$, are""",
        Table(["Terms", "", "", ""], [cells[k : k + 4] for k in range(0, len(cells), 4)]),
        "Adding $u_2$, which depends on the margins alone, gives",
        equation("q_2", [base, product(limit, r"\times", rf"\left({sympy.latex(total)}\right)")]),
        f"This is ${sympy.latex(expected)}$, as is found directly from the recursion.",
    ]


def page(verification: Verification) -> Page:
    """The report."""
    s, numbers = tex.notation(), term_numbers()
    left, right = strict_recursion("q_2")
    blocks: list[Block] = [
        Heading("Statement"),
        r"""The coefficient of $1 / \rho^2$ has two parts, by Theorem 3.2 of the paper: $q_2 = u_2 +
        \sigma$. The first, $u_2$, is $q_2$ for the sample that has the same margins and no linked
        gamete. It is 0 on the boundary, where no locus has two gametes. Elsewhere it obeys the
        recursion (3.7), in the notation of [the limit](q0.md):""",
        equation(left, right + unlinked_recursion.source(s)),
        r"""[A separate report](q2-unlinked.md) solves that recursion. The second part, $\sigma$,
        has a closed form. Written in [brackets of gametes](blocks.md), it has six terms:""",
        equation(r"\sigma", in_brackets(dict(sorted(short_sigma.TERMS.items(), key=_by_gametes)))),
        rf"""Written with sums over alleles, $\sigma$ is the sum of the following {len(numbers)}
        terms. They are those of the paper's Appendix, with [its misprint](misprints.md)
        corrected.""",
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
