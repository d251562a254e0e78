"""The report on three loci and more: two orders, and what three loci add to their pairs."""

from __future__ import annotations

from itertools import combinations

import sympy

from symbolic_asf.derivation.api import derive, short_form
from symbolic_asf.derivation.display import LATEX, coefficient_of, signed
from symbolic_asf.derivation.kernel import two_loci
from symbolic_asf.derivation.kernel.events import events_of, rate_of_dividing
from symbolic_asf.derivation.kernel.terms import Term, standard
from symbolic_asf.derivation.many_loci import display, statements
from symbolic_asf.errors import ComputationError
from symbolic_asf.formulas.api import ewens, q2
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.model.states import Sample
from symbolic_asf.process import Process
from symbolic_asf.reports.document import Block, Display, Heading, Items, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.results import Verification

_THREE = Process.neutral(3)
_VALUES = {"theta_A": 1, "theta_B": 1, "theta_C": 1, "r_1": 1, "r_2": 2}
_EXAMPLES = [["000", "000"], ["00*", "0*0", "*00"], ["00*", "00*", "**0", "**0"]]


def _r(*names: str) -> list[sympy.Symbol]:
    return [sympy.Symbol(f"r_{{{name}}}") for name in names]


def _five_sums() -> list[Block]:
    """The weights are typeset from the functions that the claim ``loci-q2-proof`` checks."""
    X, Y, both, union, S, T, U, wider = _r("X", "Y", "X, Y", r"X \cup Y", "S", "T", "U", "X + x")
    size, theta, smaller, halves = sympy.symbols(r"|X| \theta_X f_X g_X")

    def term(over: str, weight: sympy.Expr, brackets: str) -> str:
        sign, rest = signed(weight, brackets, LATEX).split(" ", 1)
        return rf"{'-' * (sign == '-')} \sum_{{{over}}} {rest}".strip()

    inside = term(r"X, \; x \in X", statements.mutation_inside(X), r"[st{\star}]_x [st]_{X - x}")
    outside = term(
        r"X, \; x \notin X", statements.mutation_outside(X, wider), r"[s{\star}]_x [st]_X"
    )
    one_pair = statements.one_pair(size, theta, X, smaller, halves)
    sums = [
        term("X, Y", statements.two_pairs(X, Y), "[st]_X [uv]_Y"),
        r"\sum_{\gamma} w_\gamma \, \gamma",
        term("X", 1 / (2 * X), rf"\left({sympy.latex(2 * X * one_pair)}\right) [st]_X"),
        f"{inside} {outside}",
        term("|X| = 2", statements.two_mutations(X), r"[s{\star}]_X"),
    ]
    return [
        equation("q_2", ["u_2", *(f"V_{k}" for k in range(1, 6))]),
        Display([f"V_{k} &= {x}" for k, x in enumerate(sums, 1)]),
        r"""In $V_2$, $\gamma$ runs over the ways to give each locus one of $[st]$, $[su]$, $[tu]$
        and $[stu]$, or nothing. Let $S$, $T$ and $U$ be the loci at which $s$, $t$ and $u$ occur.
        Each of the three must have two loci or more, and $S$ must meet both $T$ and $U$. The weight
        $w_\gamma$ is $p(T, U)$ if $T$ and $U$ have no locus in common, and otherwise it is $w(S, T,
        U)$:""",
        Display(
            [
                f"w(S, T, U) &= {sympy.latex(statements.triangle(S, T, U))}",
                f"p(X, Y) &= {sympy.latex(statements.chain_of_two(X, Y, union, both))}",
            ]
        ),
        r"""In $V_3$, $\theta_X$ is the sum of the mutation rates in $X$, and $f_X$ is the sum of $1
        / r_Y$ over the proper subsets $Y$ of $X$ with two loci or more. $g_X$ is the sum of $r_{Y,
        Z} \, p(Y, Z)$ over the ordered ways to divide $X$ into two such subsets $Y$ and $Z$, so it
        is 0 below four loci.""",
    ]


def _beyond_the_pairs() -> dict[Term, sympy.Expr]:
    """The terms of q2 at three loci that are left when each pair's two-locus σ is taken away."""
    terms, events = derive(2, process=_THREE)._short_terms(), events_of(_THREE)
    del terms[Term(2)]
    for pair in combinations(range(3), 2):
        rate = rate_of_dividing(events.fast, frozenset(pair))
        thetas = dict(zip((theta_A, theta_B), (events.thetas[x] for x in pair), strict=True))
        for diagram in (x for x in short_form(2) if not x.base):
            blocks = (x._replace(locus=pair[x.locus]) for x in two_loci.as_blocks(diagram.graph))
            expected = coefficient_of(short_form(2), diagram).xreplace(thetas) / rate**2
            found = terms.pop(Term(0, standard(tuple(blocks))), 0)
            confirm_equal(found, expected, "a pair's share of q2 at three loci")
    if any(len({x.locus for x in term.blocks}) < 3 for term in terms):
        raise ComputationError("the reports were not written: a pair of loci has a term too many")
    return terms


def _example(haplotypes: list[str]) -> list[str]:
    """A row with the three pairs' part of q2, what three loci add, and the whole."""
    process, sample = _THREE.subs(_VALUES), Gametes(haplotypes)
    whole, pairs = derive(2, process=_THREE)(sample, **_VALUES), sympy.S.Zero
    confirm_equal(whole, series(sample, 2, process=process)[2], "the example at three loci")
    for x, y in combinations(range(3), 2):
        seen = [(g.alleles[x], g.alleles[y]) for g in sample]
        pair = Sample.from_haplotypes([g for g in seen if g != (None, None)])
        third = ewens(list(sample.margins[3 - x - y].values()), theta=1)
        rate = rate_of_dividing(events_of(process).fast, frozenset({x, y}))
        pairs += q2(pair, theta_A=1, theta_B=1) * third / rate**2
    values = (sympy.latex(x, fold_short_frac=True) for x in (pairs, whole - pairs, whole))
    return [", ".join(f"`{x}`" for x in haplotypes), *(f"${x}$" for x in values)]


def _derivation() -> list[Block]:
    return [
        Heading("Derivation"),
        r"""The recursion is $\rho D q = R q$, where $D$ holds the splits, and $R$ holds coalescence
        and mutation. Matching powers of $\rho$ gives $D q_m = R q_{m-1}$, and $q_0$ is the product
        of the one-locus probabilities.""",
        r"""**1. Coalescence acts at each locus separately.** Let the gametes $g$ and $h$ merge. At
        a locus where a term does not name their ancestor, nothing changes unless both are typed
        there, so that locus has the factor $1 + [gh]$. If their ancestor is the $s$ of a bracket
        $[st]$, that bracket becomes $[gt] + [ht] + [ght]$. The product of these factors is summed
        over the ordered pairs $g, h$.""",
        r"""**2. The first order.** $q_0$ names no gamete, so coalescence gives the product of $1 +
        [st]$ over all loci, less 1. The terms with a bracket at just one locus are Ewens' own
        recursion, and cancel against mutation there. What is left is""",
        equation("R q_0", r"\sum_{|X| \geq 2} [st]_X"),
        r"""A split undoes $[st]_X$ if it divides $X$ on $s$ or on $t$. So $D$ multiplies that term
        by $2 r_X$, and dividing by $2 r_X$ gives $q_1$.""",
        r"""**3. The second order.** Apply step 1 to $[st]_X$. If the ancestor has no name, there is
        a second pair of gametes, which gives $V_1$. If it is $s$ or $t$, there are three gametes,
        which gives $V_2$. Where one of them occurs at only one locus, [the urn](blocks.md) removes
        it, and leaves the smaller terms of $V_3$, $V_4$ and $V_5$.""",
        r"""**4. Undoing $D$.** $D$ multiplies a term by the sum of $r_X$ over its gametes, where
        $X$ is the set of loci at which the gamete occurs. From four loci on, two letters with
        disjoint sets $X$ and $Y$ may be one gamete, and a split that divides both sets strikes that
        gamete only once. So $D$ also subtracts $r_{X, Y}$ times the term in which the two letters
        are one. That term has fewer gametes, so the equation is still solved by dividing, from the
        largest terms down. This is where $r_{X, Y}$ enters $p$ and $g_X$.""",
        r"""**5. The fully split sample.** There $D$ is 0, so $R q_2 = 0$. One coalescence from
        there gives one gamete with two loci, at which only $V_5$ is not 0. So the source in the
        recursion for $u_2$ is a sum over pairs of loci of the two-locus source in (3.7), over
        $r_X^2$. The recursion is linear, and each other locus's own probability solves its part of
        it. That gives $u_2$.""",
    ]


def page(verification: Verification) -> Page:
    """The report."""
    added = _beyond_the_pairs()
    blocks: list[Block] = [
        r"""The paper has two loci. This page has any number, with any **splits**: a split gives a
        gamete a different parent for each part of a partition of the loci, at a rate proportional
        to $\rho$. Crossovers and gene conversion are splits. Mutation is to new alleles, or at a
        rate that does not depend on the parent. Gametes may be typed at only some of the loci.""",
        """The first order is due to Bhaskar and Song (2012) for crossovers, and to Alberti (2024)
        for any splits. We know those two papers from summaries only. We found no second order for
        more than two loci in print.""",
        Heading("Notation"),
        Items(
            [
                r"""$X$ and $Y$ are sets of two loci or more. $\rho r_X$ is the total rate of the
                splits that divide $X$. With crossovers it is the rate between the two ends of $X$.
                $\rho r_{X, Y}$ is the total rate of the splits that divide both $X$ and $Y$.""",
                r"""$[st]_X$ is the [bracket](blocks.md) $[st]$ at each locus of $X$. A term acts on
                the product of the one-locus probabilities, and is summed over all ordered choices
                of the gametes $s, t, \ldots$ that it names.""",
                """Each gamete must be typed wherever its letter occurs. Two letters that occur at a
                common locus are different gametes. Two that do not may be the same gamete.""",
                """The **fully split** sample has the same alleles at each locus, but every gamete
                is typed at one locus alone. $u_m$ is $q_m$ at that sample.""",
            ]
        ),
        Heading("Statement"),
        equation("q_1", r"\sum_{X} \frac{1}{2 r_{X}} [st]_X"),
        *_five_sums(),
        r"""The value at the fully split sample needs nothing new. With $u_2(X)$ for the paper's
        $q_2(\mathbf{a}, \mathbf{b}, \mathbf{0})$ at the two loci of $X$, times the one-locus
        probabilities of the other loci,""",
        equation("u_2", r"\sum_{|X| = 2} \frac{u_2(X)}{r_{X}^{2}}"),
        Heading("For which numbers of loci this is proved"),
        """The [kernel](proofs.md) checks one number of loci at a time. Each check holds for all
        numbers of alleles and all counts. Except at five loci in the last column, it has a split
        for every partition of the loci, at a rate that is a symbol.""",
        Table(
            ("Statement", "`verify`", "`verify --thorough`", "`benchmarks/run.py`"),
            [
                ["$q_1$", "2 to 4 loci", "2 to 6 loci", ""],
                ["$q_2$ and $u_2$", "2 and 3 loci", "2 to 4 loci", "5 loci, crossovers only"],
            ],
        ),
        r"""Step 2 below is an argument on paper for $q_1$ at any number of loci. For $q_2$ the
        steps are an outline, and the statement is not proved beyond the table. The third order is
        derived and proved at three loci, for any splits, by `verify --thorough`. There too $u_3$ is
        the sum of $u_3(X) / r_X^3$ over the pairs.""",
        *_derivation(),
        Heading("What three loci add to their three pairs"),
        rf"""Take the loci A, B and C in that order, with crossovers at the rates $\rho r_1$ and
        $\rho r_2$. The terms of $q_2$ that have brackets at only two loci are the paper's $q_2$ for
        that pair, over $r_X^2$, times the probability of the third locus. That includes all of
        $u_2$. The rest, $\Delta$, is these {len(added)} terms, with the brackets at A, B and C in
        turn:""",
        equations([(r"\Delta", display.signed_terms(added, 3, LATEX))]),
        r"""$\Delta$ is 0 at a fully split sample. Unlike the three-locus term of $q_1$, it does not
        need a gamete that is typed at all three loci: in $[st] \otimes [su] \otimes [tu]$ each of
        three gametes links a different pair. These values are for $\theta = 1$ at each locus, $r_1
        = 1$ and $r_2 = 2$, with `*` for a locus that is not typed. Each $q_2$ is also the
        coefficient that matching powers in the recursion finds.""",
        Table(("Gametes", "The three pairs", r"$\Delta$", "$q_2$"), list(map(_example, _EXAMPLES))),
        *evidence(verification, ["loci-q1-proof", "loci-q2-proof", "three-loci"]),
    ]
    return Page("many-loci", "The first two orders at any number of loci", blocks)
