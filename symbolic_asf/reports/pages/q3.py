"""The third-order term."""

from __future__ import annotations

import sympy
from flint import fmpq

from symbolic_asf import notation
from symbolic_asf.derivation import api as derivation
from symbolic_asf.derivation import search
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.api import q3
from symbolic_asf.formulas.unlinked.source_terms import products
from symbolic_asf.model.parameters import theta_A
from symbolic_asf.model.states import Sample
from symbolic_asf.reports.diagrams import in_brackets
from symbolic_asf.reports.document import Block, Heading, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, evidence, name
from symbolic_asf.reports.pages.q0 import strict_recursion
from symbolic_asf.reports.pages.shared import EXAMPLE
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.results import Verification


def _sizes() -> Table:
    rows = []
    for order in range(1, 4):
        theorem, short = search.theorem(order), derivation.short_form(order)
        counts = (
            len(theorem.formulas[order]),
            len(short),
            max(len(diagram.graph.edges) for diagram in short),
            len(derivation.short_sources(order).get(order, ())),
        )
        rows.append([str(order), *map(str, counts)])
    head = "Order", "Diagrams", "Terms in brackets", "Most linked gametes", "Terms in the source"
    return Table(head, rows)


def _constants_first(term: sympy.Expr) -> sympy.Expr:
    if not isinstance(term, sympy.Sum):
        return term
    constant, rest = term.function.as_independent(*term.variables, as_Add=False)
    return constant * sympy.Sum(rest, *term.limits)


def _source() -> list[str]:
    at_zero = dict.fromkeys(
        (notation.total_c, notation.row[notation.i], notation.column[notation.j]), 0
    )
    terms = derivation.derive(3).recursions()[-1].rhs.as_ordered_terms()
    return [sympy.latex(_constants_first(x.xreplace(at_zero))) for x in terms if x.has(notation.QA)]


def _example() -> list[Block]:
    pair = Sample(c=2)
    found = [q3(EXAMPLE, theta_A=1, theta_B=2), q3(pair, theta_B=theta_A)]
    confirm_equal(found[0], series(EXAMPLE, 3, theta_A=1, theta_B=2)[3], "the example of q3")
    confirm_equal(found[1], series(pair, 3, theta_B=theta_A)[3], "q3 of a pair")
    return [
        Heading("Worked examples"),
        r"""The formula, and matching powers in the recursion, agree on these. With $\theta_A = 1$
        and $\theta_B = 2$,""",
        equation(name("q_3", EXAMPLE), sympy.latex(found[0])),
        r"With both rates equal to $\theta$,",
        equation(name("q_3", pair), sympy.latex(found[1].subs(theta_A, sympy.Symbol("theta")))),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    left, right = strict_recursion("q_3")
    rank = len(list(products(stored.coefficient(3).relations[3], [fmpq(3), fmpq(5)])))
    blocks: list[Block] = [
        Heading("Statement"),
        r"""The paper stops at the second order. For any $K$ and $L$ and all counts, under infinite
        alleles or parent-independent mutation, the third is this, in [brackets of
        gametes](blocks.md):""",
        equation("q_3", in_brackets(derivation.short_form(3))),
        r"""The second term is the operator of $q_1$, acting on $u_2$. The first is the value at
        $\mathbf{c} = \mathbf{0}$ with the same margins. It vanishes on the boundary, and obeys
        (3.7) with another source, which under infinite alleles reads""",
        equation(left, [right, *in_brackets(derivation.short_sources(3)[3])]),
        "As sums over alleles, in the paper's notation, that source is",
        equation("S", _source()),
        "`derive(3).recursions()` gives this equation, and `.as_expr()` writes out $q_3$ likewise.",
        Heading("Steps"),
        r"""**1. Apply $R$ to $q_2$.** The part $R \sigma$ is found as $R q_1$ was for [the second
        order](q2.md). In $R u_2$, coalescence and mutation at each locus alone add up to the left
        side of the recursion for $u_2$. That cancels the part of $R \sigma$ with no linked gamete,
        and leaves only the coalescence of two linked gametes at both loci at once.""",
        r"""**2. Solve $D q_3 = R q_2$,** by dividing each term by its number of linked gametes.
        This leaves $u_3$ open.""",
        r"""**3. Set $R q_3 = 0$ at $c = 0$.** Only the terms with one linked gamete add to the
        recursion for $u_3$, since no event links more than one.""",
        Heading(r"The value at $c = 0$ in $|a| |b|$ steps"),
        rf"""Each term of the source has one block at each locus. Over $Q^A Q^B$, it is linear in
        the numbers of singletons and of doubletons there, and the source is a sum of {rank}
        products of a factor for each locus. So [the method for the second order](q2-unlinked.md)
        carries over, with the expected numbers of both in a random subsample. The terms in $u_2$
        at smaller margins join the same grid.""",
        *_example(),
        Heading("Growth with the order"),
        _sizes(),
        *evidence(
            verification,
            ["q3-proof", "q3", "q3-pim", "q3-by-sizes", "contraction", "stored", "notation"],
        ),
    ]
    return Page("q3", "The third-order term $q_3$", blocks)
