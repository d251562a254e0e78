"""The report on p2 and p3, the higher terms for the numbers of alleles at the two loci."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product as pairs_of

import sympy

from symbolic_asf.derivation import api as derivation
from symbolic_asf.derivation import brackets, display
from symbolic_asf.derivation.kernel.writing import SYMBOLS, factored
from symbolic_asf.formulas import diagrams
from symbolic_asf.formulas.api import p2, p3
from symbolic_asf.formulas.diagrams import LINKED, ONE, SIDES, Combination, Diagram, Graph
from symbolic_asf.formulas.evaluation.gamete_choices import falling, totals_of, with_one_allele
from symbolic_asf.model.states import AlleleCounts
from symbolic_asf.reports.document import Block, Heading, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence, product
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.results import Verification

_SIZE = 3
_E, _z, _theta = sympy.symbols("E z theta")
_Shape = tuple[int, diagrams.Block]  # a bracket's linked gametes, and the rest of it


def _shapes(terms: Combination) -> Iterator[_Shape]:
    for _, graph in terms:
        for side in SIDES:
            yield from zip(graph.degrees(side), graph.vertices(side), strict=True)


def _as_operator(shape: _Shape) -> tuple[str, str]:
    """One bracket as a polynomial in the shifts. A further gamete counts here as a named one."""
    edges, block = shape

    def alone(edges: int, block: diagrams.Block) -> Graph[diagrams.Block]:
        return Graph((block,), (diagrams.Block(),) * edges, tuple((0, k) for k in range(edges)))

    gametes, polynomial = edges + block.others, sympy.S.Zero
    named = alone(gametes, block._replace(others=0))
    for (_, removal, _), x in with_one_allele(brackets.expanded({Diagram(0, named): ONE})).items():
        taken, new = totals_of(removal)
        weight = factored(x / falling(LINKED, gametes), [_theta, *SYMBOLS[1:]])
        polynomial += weight * _E**taken * (_theta * _z) ** new
    word = display.side_of(alone(edges, block), 0, display.LATEX)
    return word, sympy.latex(sympy.factor(polynomial))


def _with_counts(terms: Combination) -> Iterator[str]:
    c, *sizes = sympy.symbols("c A B")
    for diagram in terms:
        edges = len(diagram.graph.edges)
        choices = [(c, edges)] + [
            (sizes[side] - edges, sum(x.others for x in diagram.graph.vertices(side)))
            for side in SIDES
        ]
        ways = " ".join(
            product(x, "") if k == 1 else f"({sympy.latex(x)})_{{{k}}}" for x, k in choices if k
        )
        rest = f"{ways} {display.operator(diagram, display.LATEX)}".strip()
        yield display.signed(display.coefficient_of(terms, diagram), rest, display.LATEX)


def _example() -> list[Block]:
    rows = []
    for k, l in pairs_of(range(1, _SIZE + 1), repeat=2):
        state = AlleleCounts(c=_SIZE, k=k, l=l)
        terms = series(state, 3, theta_A=1, theta_B=2)[2:]
        for term, formula in zip(terms, (p2, p3), strict=True):
            confirm_equal(term, formula(state, theta_A=1, theta_B=2), "the example of p2 and p3")
        rows.append((str(k), str(l), *(f"${x}$" for x in terms)))
    return [
        Heading("Worked example"),
        rf"""For $c = {_SIZE}$ fully typed gametes with $\theta_A = 1$ and $\theta_B = 2$, the
        formulas and the recursion both give""",
        Table(("$k$", "$l$", "$p_2$", "$p_3$"), rows),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    sources = derivation.short_sources(3)
    every = [derivation.short_form(2), derivation.short_form(3), *sources.values()]
    shapes = {x for terms in every for x in _shapes(terms)} - {(1, diagrams.Block())}
    blocks: list[Block] = [
        r"""The paper expands $p$, [the probability of $k$ alleles at A and $l$ at
        B](allele-counts.md), as far as $p_1 / \rho$. This page gives the next two coefficients. It
        uses [brackets of gametes](blocks.md).""",
        Heading("From samples to numbers of alleles"),
        r"""The recursion (4.1) for $p$ has the same events as Golding's recursion with one allele
        at each locus, except that each mutation also lowers $k$ or $l$ by one. The one-locus
        probabilities $p^A(n; k)$ and $p^B(n; l)$ obey the same rule as Ewens' formula does. So the
        derivation of $q_m$ gives $p_m$ as well.""",
        r"""With one allele, every choice of gametes has the same effect. So a bracket is simply a
        polynomial in two operators, which commute. The operator $E$ lowers the number of gametes by
        one, and $z$ lowers the number of alleles by one. For example, $E z p^A(n; k) = p^A(n - 1;
        k - 1)$. The brackets are""",
        equations(map(_as_operator, sorted(shapes))),
        Heading("Statement"),
        r"""Let $A = a + c$ and $B = b + c$. The falling factorial $(x)_r = x (x - 1) \cdots (x - r
        + 1)$ counts the choices of gametes. A term $X \otimes Y$ is $X p^A(A; k)$ times $Y p^B(B;
        l)$, where brackets that stand side by side are multiplied. If $u_m$ follows the term, the
        operators act on $u_m = p_m(A, B, 0; k, l)$ instead. For all $a$, $b$, $c$, $k$ and $l$,""",
        *(equation(f"p_{m}", list(_with_counts(derivation.short_form(m)))) for m in (2, 3)),
        r"""Each $u_m$ is 0 if neither $A$ nor $B$ exceeds 1. Otherwise it obeys (5.17), the
        recursion for $p_0$ at $c = 0$, with one more term on the right. That term is its
        source:""",
        equations(
            (rf"\text{{source of }} u_{m}", list(_with_counts(terms)))
            for m, terms in sources.items()
        ),
        r"""The functions `p2` and `p3` solve those recursions in $A B$ steps, by [the method for
        samples](q2-unlinked.md). To see a formula with its brackets multiplied out, use
        `derive(2, AlleleCounts).as_expr()`.""",
        *_example(),
        *evidence(verification, ["p2-proof", "p3-proof", "p2", "p3", "q3-by-sizes", "notation"]),
    ]
    return Page("p2-p3", "The numbers of alleles: $p_2$ and $p_3$", blocks)
