"""The report that defines blocks, diagrams and brackets: sums over gametes instead of alleles.

The formulas for q2 and q3 are written in those terms. This page and the one on q3 must be enough
for a reader to implement q3, so neither may lean on the paper for a definition.
"""

from __future__ import annotations

from symbolic_asf.derivation import api as derivation
from symbolic_asf.derivation import brackets, display, on_diagrams
from symbolic_asf.derivation.kernel import writing
from symbolic_asf.exporting.latex import latex
from symbolic_asf.formulas import diagrams
from symbolic_asf.formulas.diagrams import ONE, Combination, Diagram, Graph
from symbolic_asf.formulas.paper import proof_expressions
from symbolic_asf.reports.diagrams import in_blocks, in_brackets
from symbolic_asf.reports.document import Block, Display, Heading, Items, Page, Table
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
    return latex(writing.for_samples(terms))


def _one_locus() -> list[Block]:
    return [
        Heading("Samples and margins"),
        r"""A sample has $c_{ij}$ **linked** gametes, typed at both loci, with allele $i$ at locus
        A and allele $j$ at locus B. It may also have half-typed gametes: $a_i$ with allele $i$ that
        are typed at A only, and $b_j$ typed at B only. A dot is an index that is summed over, and
        $a$, $b$ and $c$ are the totals. There are $K$ alleles at A and $L$ at B.""",
        r"""The **margin** at a locus is the sample that is seen at that locus alone. At A it has
        the counts $A_i = a_i + c_{i\cdot}$ and the size $N_A = a + c$. At B it has the counts
        $B_j = b_j + c_{\cdot j}$ and the size $N_B = b + c$.""",
        r"""$Q^A$ is the probability of the margin at A, as one ordered sample, and $Q^B$ is that
        of the margin at B. Write $x^{(n)} = x (x + 1) \cdots (x + n - 1)$. For a margin of size $N$
        at a locus with the mutation rate $\theta$, under two models of mutation,""",
        Display(
            [
                r"Q &= \frac{1}{\theta^{(N)}} \prod_{i : A_i > 0} \theta (A_i - 1)! \quad "
                r"\text{under infinite alleles (Ewens)}",
                r"Q &= \frac{1}{\theta^{(N)}} \prod_i \alpha_i^{(A_i)} \quad "
                r"\text{under parent-independent mutation (Wright)}",
            ]
        ),
        r"""An empty margin has $Q = 1$. $Q_i$ is $Q$ for the margin with one copy of allele $i$
        taken away, and $Q_{ik}$ has lost a copy of $k$ as well.""",
        r"""Under parent-independent mutation a mutant has allele $i$ with the probability $P_i$,
        whatever its parent was, and $\alpha_i = \theta P_i$. A mutation that keeps its allele has
        no effect, so any model with two alleles and a mutation matrix $P$ is of this kind, with
        $\alpha_1 = \theta P_{21}$ and $\alpha_2 = \theta P_{12}$. In every formula on these pages,
        $\theta$ then stands for the sum of the $\alpha_i$ at its locus.""",
    ]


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
        """The paper writes its formulas as sums over alleles. Sums over gametes are much shorter,
        and the recursion acts on them by a few rules that hold for any numbers of alleles. This
        page defines those sums, in which [the second order](q2.md) and [the third](q3.md) are
        written. The sections up to **Brackets** are all that is needed to evaluate a formula. The
        last two explain how one is derived.""",
        *_one_locus(),
        Heading("Blocks"),
        r"""A **block** is a set of gametes that are all typed at one locus. The letters $s, t, u,
        v, w, x$ stand for linked gametes. Each $\circ$ stands for a **further gamete** of that
        locus's margin, which may be linked or half-typed. If the gametes of a block do not all have
        the same allele, the term that holds the block is 0. If they all have allele $i$, the block
        takes copies of $i$ out of the margin:""",
        Items(
            [
                r"""A plain block, such as $\langle st \rangle$, takes out all but one of its
                gametes, as if they had coalesced. So a block of one gamete does nothing.""",
                r"""A mutated block, such as $\langle st {\star} \rangle$, takes out all of its
                gametes, and multiplies the term by $\alpha_i$. Under infinite alleles, $\alpha_i$
                is $\theta$ if this one block holds every copy of $i$ that the margin had before any
                block acted. Otherwise $\alpha_i$ is 0.""",
            ]
        ),
        Heading("Diagrams"),
        r"""A **diagram** $X \otimes Y$ is a product $X$ of blocks at locus A, with a product $Y$ of
        blocks at locus B. Each letter appears once in $X$ and once in $Y$, and means the same
        gamete in both. A locus with no block is written 1. The value of a diagram is a sum over all
        ways to give a gamete of the sample to each letter and to each $\circ$:""",
        Items(
            [
                r"""The choices are ordered: $s = 1, t = 2$ and $s = 2, t = 1$ both count. Two
                $\circ$ are told apart in the same way.""",
                r"""Within one locus, all the chosen gametes are different. So a $\circ$ is never a
                gamete that a letter names.""",
                r"""The $\circ$ at A are chosen independently of the $\circ$ at B. One linked gamete
                may therefore be a $\circ$ at both loci at once.""",
                "Different blocks may have the same allele.",
                r"""For each choice, let every block act. The summand is the product of the factors
                $\alpha_i$, times $Q^A Q^B$ for the two margins that are left.""",
            ],
            numbered=True,
        ),
        r"""If a diagram is followed by $u_m$, the summand has $u_m$ for the margins that are left,
        in place of $Q^A Q^B$. Here $u_m$ is the coefficient $q_m$ for a sample that has those
        margins and no linked gamete. [The report on the third order](q3.md) says how to compute it.
        These are three diagrams under infinite alleles, where $\delta_{x,y}$ is 1 if $x = y$ and
        otherwise 0:""",
        equations((in_blocks(x)[0][2:], _in_indices(x)) for x in examples),
        Heading("Brackets"),
        r"""A **bracket**, such as $[st{\star}]$, is a signed sum of products of blocks, in the way
        that a cumulant is a signed sum of products of moments. Its members are its letters, each of
        its $\circ$, and its $\star$ if it has one. Sum over all ways to divide the members into
        blocks, and give a division into $p$ blocks the weight $(-1)^{p-1} (p - 1)!$. A block that
        holds only the $\star$ is the factor $\theta$ of its locus. At locus A,""",
        equations(
            (_one_side(x, display.LATEX)[0][2:], _one_side(_as_blocks(x), display.BLOCKS))
            for x in shown
        ),
        r"""To evaluate a term such as $[st][u{\star}] \otimes [stu]$, replace each bracket by its
        sum, multiply out, and add up the values of the diagrams. A formula that is written in
        brackets is in its **short form**. For example, the four sums
        of the paper's formula (3.5) for $q_1$ become one term:""",
        equations([("q_1", in_brackets(first)), ("", in_blocks(brackets.expanded(first)))]),
        Heading("The recursion as events"),
        """[The recursion](recursion.md) follows a sample back in time to its most recent event.
        Each of its weights counts the ways to choose the gametes that take part in an event. These
        are the events, with the rate for each ordered choice:""",
        Table(("Gametes before", "Gametes after", "Rate"), _EVENTS),
        r"""Write the recursion as $\rho D q = R q$, where $D$ holds the recombinations and $R$ all
        the other events. An event turns a diagram into a sum of diagrams, since each gamete that
        the event leaves is either one that the diagram names, or is not. $D$ simply multiplies a
        diagram by its number of letters. For example,""",
        equation("D " + in_blocks(pair)[0][2:], in_blocks(on_diagrams.D(pair))),
        r"""The coefficients of the expansion obey $D q_m = R q_{m-1}$. So $q_m$ is found by
        dividing each diagram of $R q_{m-1}$ by its number of letters, and adding $u_m$.""",
        Heading("Ewens' formula as a rule"),
        r"""Under both models of mutation, the gametes at one locus can be drawn one after another,
        as from an urn. For an allele $i$ that is present in the margin, this gives""",
        equation(str(left), right),
        r"""This is the only fact about $Q$ that a derivation uses. It removes every further gamete
        from a plain block. At one locus, for example,""",
        equation(
            _one_side(joining, display.BLOCKS)[0][2:],
            _one_side(on_diagrams.reduced(joining), display.BLOCKS),
        ),
        *evidence(verification, ["q1-proof", "ewens-proof"]),
    ]
    return Page("blocks", "A calculus of gametes", blocks)
