"""The calculus in which the higher orders are derived and proved."""

from __future__ import annotations

import sympy

from symbolic_asf.derivation import api as derivation
from symbolic_asf.derivation import brackets, display, on_diagrams
from symbolic_asf.derivation.kernel import writing
from symbolic_asf.formulas import diagrams
from symbolic_asf.formulas.diagrams import ONE, Combination, Diagram, Graph
from symbolic_asf.formulas.paper import proof_expressions
from symbolic_asf.reports.diagrams import in_blocks, in_brackets
from symbolic_asf.reports.document import Block, Heading, Items, Page, Table
from symbolic_asf.reports.layout import equation, equations, evidence
from symbolic_asf.reports.tex import Tex
from symbolic_asf.verification.results import Verification

_EVENTS = [
    ("any 2 that agree wherever both are typed", "1, typed wherever either was", "1"),
    ("1 typed at A", "the same, no longer typed at A", r"$\alpha$ at A"),
    ("1 typed at B", "the same, no longer typed at B", r"$\alpha$ at B"),
    ("1 linked", "1 typed at A, 1 typed at B", r"$\rho$"),
]


def _at_A(edges: int, mutated: bool, others: int = 0) -> Combination:
    """One block at A, and nothing at B."""
    graph = Graph(
        (diagrams.Block(mutated, others),),
        (diagrams.Block(),) * edges,
        tuple((0, column) for column in range(edges)),
    )
    return {Diagram(0, graph): ONE}


def _one_side(terms: Combination, style: display.Style) -> list[str]:
    return [
        display.signed(display.coefficient_of(terms, x), display.side_of(x.graph, 0, style), style)
        for x in reversed(terms)
    ]


def _as_blocks(bracket: Combination) -> Combination:
    """Without renumbering, so that each gamete keeps its name."""
    ((_, graph),) = bracket
    return {Diagram(0, x): y for x, y in reversed(list(brackets.split(graph, 0, 0)))}


def _in_indices(terms: Combination) -> str:
    return str(sympy.latex(writing.for_samples(terms)))


def page(verification: Verification) -> Page:
    """The report."""
    pair = _at_A(2, False)
    left, right = proof_expressions.urn(
        *map(Tex.of, ("N", "A_i", r"\theta", "Q", "Q_i", r"\alpha_i"))
    )
    joining = _at_A(1, False, 1)
    examples = [pair, _at_A(1, True), _at_A(0, True, 1)]
    shown = [pair, _at_A(1, True), _at_A(2, True), _at_A(3, False), _at_A(0, True, 1)]
    first = derivation.short_form(1)
    blocks: list[Block] = [
        """The paper sums over alleles. Summing over gametes instead makes the recursion act by a
        few rules, for any numbers of alleles at once, and makes its solutions short. This page
        defines the terms in which [the second order](q2.md) and [the third](q3.md) are derived.""",
        Heading("Blocks"),
        r"""Write $s, t, u, \ldots$ for distinct linked gametes, and $\circ$ for any further gamete
        that is typed at the locus in question. A **block** is a set of gametes at one locus. It
        is 0 unless they share an allele $i$, and otherwise it acts on the one-locus probability
        $Q$:""",
        Items(
            [
                r"""A plain block, such as $\langle st \rangle$, removes all but one of its gametes
                from the margin. They have coalesced.""",
                r"""A mutated block, such as $\langle st {\star} \rangle$, removes them all and
                multiplies by $\alpha_i$. Under infinite alleles $\alpha_i$ is $\theta$ if this one
                block holds every copy of $i$ in the margin, before any block acts, and otherwise
                0.""",
            ]
        ),
        r"""Under parent-independent mutation, $\alpha_i = \theta P_i$, and $Q$ is Wright's formula:
        the product of the rising factorials of each $\alpha_i$ to its count, over that of $\theta$
        to the total. A mutation that keeps its allele has no effect, so any two-allele model is
        of this kind, with $\alpha_1 = \theta P_{21}$ and $\alpha_2 = \theta P_{12}$. In the
        formulas, $\theta$ always stands for the sum of the $\alpha_i$.""",
        r"""A **diagram** $X \otimes Y$ has blocks $X$ at A and $Y$ at B, which name the same
        linked gametes. It stands for the sum of $(X Q^A) (Y Q^B)$ over all ordered choices of its
        gametes. A diagram followed by $u_m$ acts on $u_m = q_m(\mathbf{A}, \mathbf{B},
        \mathbf{0})$ in place of $Q^A Q^B$. The margins have $N_A$ and $N_B$ gametes. Under
        infinite alleles, for example,""",
        equations((in_blocks(x)[0][2:], _in_indices(x)) for x in examples),
        Heading("The recursion as events"),
        """Each weight in [the recursion](recursion.md) counts ways to choose gametes that share
        their alleles. The weights come from these events, with a rate for each ordered
        choice:""",
        Table(("Gametes before", "Gametes after", "Rate"), _EVENTS),
        r"""An event turns a diagram into diagrams, since each gamete that it leaves is either one
        that the diagram names, or is not. For $D$, which holds the splits, the result is the
        diagram itself times its number of linked gametes. For example,""",
        equation("D " + in_blocks(pair)[0][2:], in_blocks(on_diagrams.D(pair))),
        r"""So $D q_m = R q_{m-1}$ is solved by dividing each diagram of $R q_{m-1}$ by that
        number.""",
        Heading("Ewens' formula as a rule"),
        "Under both models, one locus is an urn. For an allele that is present,",
        equation(str(left), right),
        r"""So a plain block never needs a further gamete. This is the only fact about $Q$ that a
        derivation uses. At one locus, for example,""",
        equation(
            _one_side(joining, display.BLOCKS)[0][2:],
            _one_side(on_diagrams.reduced(joining), display.BLOCKS),
        ),
        Heading("Brackets"),
        r"""A **bracket** is a cumulant of blocks. It is the sum over all ways to divide its
        members into $p$ blocks, with the weight $(-1)^{p-1} (p - 1)!$. The mutation $\star$ counts
        as a member, and alone it is the factor $\theta$. At locus A,""",
        equations(
            (_one_side(x, display.LATEX)[0][2:], _one_side(_as_blocks(x), display.BLOCKS))
            for x in shown
        ),
        "A product of brackets is its own diagram plus smaller ones, so every formula has one "
        "**short form** in brackets. The four sums of (3.5) become one term:",
        equations([("q_1", in_brackets(first)), ("", in_blocks(brackets.expanded(first)))]),
        *evidence(verification, ["q1-proof", "ewens-proof"]),
    ]
    return Page("blocks", "A calculus of gametes", blocks)
