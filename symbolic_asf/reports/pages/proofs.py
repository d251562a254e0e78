"""The report on how the proofs by machine work, with worked examples, and on what they rest."""

from __future__ import annotations

from functools import partial

import sympy

from symbolic_asf import notation
from symbolic_asf.derivation import api as derivation
from symbolic_asf.derivation import display, on_diagrams, search
from symbolic_asf.derivation.kernel.expressions.margin_functions import Factor
from symbolic_asf.derivation.kernel.expressions.normal_form import Pattern, normal_form
from symbolic_asf.derivation.kernel.expressions.reading import Reader
from symbolic_asf.derivation.kernel.graphs import union
from symbolic_asf.derivation.kernel.writing import index_name
from symbolic_asf.derivation.transcribing import transcribed
from symbolic_asf.errors import ComputationError
from symbolic_asf.formulas.diagrams import SIDES
from symbolic_asf.formulas.paper import first_orders, sigma
from symbolic_asf.reports.diagrams import in_blocks, side_by_side
from symbolic_asf.reports.document import Block, Heading, Items, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence, name
from symbolic_asf.verification.results import Verification
from symbolic_asf.verification.user_formulas.proving import left_over, prove


def _first_step() -> list[Block]:
    theorem = search.theorem(1)
    raw = on_diagrams.R(theorem.formulas[0])
    rewritten = {x: on_diagrams.reduced({x: y}) for x, y in raw.items()}
    changed = {x: terms for x, terms in rewritten.items() if terms != {x: raw[x]}}
    columns = {
        "Left as it is": {x: y for x, y in raw.items() if x not in changed},
        "From the urn": on_diagrams.combined(
            x for terms in changed.values() for x in terms.items()
        ),
        "$R q_0$": search.theorem(0).next_source(),
        "$D q_1$": on_diagrams.D(theorem.formulas[1]),
    }
    return [
        Heading("Worked example: the step from $q_0$ to $q_1$"),
        "The events turn $q_0$ into",
        equation("R q_0", in_blocks(raw)),
        "The urn removes each further gamete from a plain block:",
        equations(
            (in_blocks({x: raw[x]})[0].removeprefix("+ "), in_blocks(terms))
            for x, terms in changed.items()
        ),
        "Every term with a mutation or a size cancels, and what is left is $D q_1$:",
        side_by_side(columns, display.BLOCKS),
    ]


def _factor(factor: Factor, margin: sympy.Expr) -> sympy.Expr:
    if factor.kind == "delta":
        return sympy.KroneckerDelta(margin, factor.point)
    return (margin - factor.point) ** (factor.power * (-1 if factor.kind == "pole" else 1))


def _as_sum(pattern: Pattern) -> str:
    graph, factors = union(pattern.pieces), []
    for side in SIDES:
        margins = sympy.IndexedBase("AB"[side])
        for vertex, label in enumerate(graph.vertices(side)):
            factors += [_factor(x, margins[index_name(side, vertex)]) for x in label.function]
    factors += [notation.c[index_name(0, i), index_name(1, j)] for i, j in graph.edges]
    indices = [index_name(s, v) for s in SIDES for v in range(len(graph.vertices(s)))]
    over = ",".join(map(sympy.latex, indices))
    return (over and rf"\sum_{{{over}}} ") + str(sympy.latex(sympy.Mul(*factors)))


def _first_order() -> list[Block]:
    reader, sizes = Reader(), sympy.symbols("N_A N_B")
    forms = [
        normal_form(reader, reader.read(x, {}))
        for x in (transcribed(first_orders.q1), derivation.expression(1, False))
    ]
    in_sizes = {
        total: size - notation.total_c
        for total, size in zip((notation.total_a, notation.total_b), sizes, strict=True)
    }
    rows = []
    for pattern in sorted({*forms[0], *forms[1]}):
        values = [sympy.factor(reader.domain.to_sympy(x[pattern]).subs(in_sizes)) for x in forms]
        confirm_equal(values[0], values[1], "the normal form of q1")
        shown = (sympy.latex(x, fold_short_frac=True) for x in (values[0], values[0] - values[1]))
        rows.append([f"${x}$" for x in (_as_sum(pattern), *shown)])
    return [
        Heading("Worked example: (3.5) in normal form"),
        r"""Over $Q^A Q^B$, the paper's $q_1$ and the derived one have the same coefficient on each
        of these sums. Here $1 / (A_i - 1)$ is taken to be 0 at $A_i = 1$.""",
        Table(("Sum", "In (3.5)", "Less the derived"), rows),
    ]


def _rejection() -> list[Block]:
    printed = notation.unlinked(2) + transcribed(partial(sigma.sigma, as_printed=True))
    halved = notation.unlinked(2) + transcribed(sigma.sigma) + transcribed(first_orders.q1) / 2
    examples = [prove(formula, 2).counterexample for formula in (halved, printed)]
    if not (examples[0] and examples[1]):
        raise ComputationError("the reports were not written: a wrong sigma is not refuted")
    left = left_over(halved, 2, False)
    return [
        Heading("Worked example: proofs that must fail"),
        rf"""With $q_1 / 2$ added to $\sigma$, {left.failures} of the {left.cases} sums do not
        cancel, and the recursion refutes the formula at ${name("", examples[0].state)}$. As
        printed, $\sigma$ has a delta that fixes no margin. The normal form has no rule for that
        and refuses it, and the recursion refutes it at ${name("", examples[1].state)}$.""",
    ]


def _is_a_two_locus_proof(claim: str) -> bool:
    return claim.endswith("-proof") and not claim.startswith("loci-")


def page(verification: Verification) -> Page:
    """The report."""
    blocks: list[Block] = [
        Heading("Statement"),
        r"""The formulas for $q_0$ to $q_3$, and the recursions for their values at $c = 0$, hold
        for any $K$ and $L$ and all counts. Those for $p_0$ to $p_3$ hold for all $a$, $b$, $c$,
        $k$ and $l$. A proof has two halves. The first shows that a formula in
        [diagrams](blocks.md) is the coefficient. The second shows that an expression in the
        paper's notation equals that formula. `prove` and the claims use the same two.""",
        r"""The code that does this is called the kernel. Its first half takes its events from a
        declared process, and serves [any number of loci](many-loci.md). This page describes its
        smallest case, the paper's two loci. With more, the samples with $c = 0$ become those in
        which every gamete is typed at one locus alone.""",
        Heading("The induction"),
        r"""With the operators $D$ and $R$ of [the recursion](recursion.md), suppose that $q_{m-1}$
        has been proved. By induction on $c$, the equation $D q_m = R q_{m-1}$ fixes $q_m$ in terms
        of its values at $c = 0$. A formula that obeys it is accepted in one of two ways:""",
        Items(
            [
                r"""At $c = 0$ it is $u_m$, the name of those values. Then $R q_m = 0$ at $c = 0$
                is a recursion for $u_m$, which later orders may use.""",
                r"""It obeys $R q_m = 0$ at $c = 0$, and at the empty sample it is 1 if $m = 0$
                and otherwise 0. That recursion is strict, with a positive leading coefficient, so
                it has one solution. At a single gamete it gives the paper's boundary. Without the
                boundary, any multiple of the truth would pass.""",
            ]
        ),
        *_first_step(),
        Heading("The normal form"),
        r"""An expression is multiplied out, and each term becomes a small bipartite multigraph.
        A vertex is an allele that is summed over, and carries a function of its margin. An edge
        is a factor $c_{ij}$. These rewritings, each true at every sample, make it unique:""",
        Items(
            [
                """Deltas that together fix a margin become a delta of that margin, times a
                polynomial in the counts.""",
                r"""Each $Q^A_{ik \ldots}$ becomes $Q^A$ times its ratio to it, with a term for
                each way that the indices can coincide.""",
                """The function at a vertex is written in partial fractions, with deltas to correct
                its values at small margins.""",
                """An allele with $v$ copies cannot have $v + 1$ distinct linked gametes. That
                removes an edge from a vertex that has such a delta and too many edges.""",
                "The sums of the margins and of the $c_{ij}$ become the totals.",
            ],
            numbered=True,
        ),
        r"""Two expressions are equal if each graph has the same coefficient in both. Nothing in
        that depends on $K$ or $L$. For $p_m$, a generating function in $k$ and $l$ makes the
        difference a rational function, with separate cases for the smallest $a + c$ and $b +
        c$.""",
        *_first_order(),
        *_rejection(),
        Heading("What the proofs rest on"),
        """The induction, and the soundness of each rule, are arguments on paper. The rules are
        applied by this package's own code, in FLINT's exact arithmetic, and not in a proof
        assistant. The manual's page on proving lists all that is taken on trust.""",
        *evidence(verification, [x.id for x in verification if _is_a_two_locus_proof(x.id)]),
    ]
    return Page("proofs", "Proofs for every sample size", blocks)
