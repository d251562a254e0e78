"""How the proofs by machine work, and what they rest on."""

from __future__ import annotations

from functools import partial

from symbolic_asf.errors import ComputationError
from symbolic_asf.formulas import appendix
from symbolic_asf.reports.document import Block, Heading, Items, Page, Table
from symbolic_asf.reports.layout import evidence, name
from symbolic_asf.verification.proofs import obligations
from symbolic_asf.verification.proofs.prover import prove
from symbolic_asf.verification.results import Verification


def _rejection() -> list[Block]:
    printed = obligations.second_order(partial(appendix.sigma, as_printed=True))[0]
    rows = []
    for label, alleles in (("$K = L = 1$", 1), ("Any $K$ and $L$", None)):
        outcome = prove(printed, alleles)
        if outcome.counterexample is None:
            raise ComputationError(
                "the reports were not written: a prover accepts sigma as printed"
            )
        rows.append((label, f"{outcome.failures:,}", f"${name('', outcome.counterexample.state)}$"))
    return [
        Heading("Worked example: a proof that must fail"),
        r"""Given $\sigma$ as printed, the same provers do not close. A search then finds a sample
        at which the identity is false.""",
        Table(("Prover", "Cases or sums left over", "Smallest witness"), rows),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    rows = [
        (f"${x.latex}$", "$c = 0$" if x.unlinked else "every sample")
        for x in obligations.all_orders()
    ]
    blocks: list[Block] = [
        Heading("Statement"),
        r"""The formulas for $q_0$, $q_1$, the corrected $\sigma$ and the recursion (3.7) hold for
        any $K$ and $L$ and all counts. Those for $p_0$ and $p_1$ hold for all $a$, $b$, $c$, $k$
        and $l$.""",
        Heading("Reduction to identities"),
        r"""With the operators $D$ and $R$ of [the recursion](recursion.md), suppose that $q_{m-1}$
        is known. By induction on $c$, the equation $D q_m = R q_{m-1}$ fixes $q_m$ everywhere in
        terms of its values at $c = 0$. The equations $R q_m = 0$ at $c = 0$ then form a strict
        recursion. Its leading coefficient is positive, so the boundary fixes those values too. It
        is therefore enough to show the identities below, where $u$ is an arbitrary function of the
        margins.""",
        Table(("Identity", "Needed at"), rows),
        r"""Divide each by $Q^A Q^B$. Removing $m$ copies of an allele with margin $A$, from a
        locus with $N$ gametes, multiplies Ewens' formula by $(\theta + N - 1) \cdots (\theta + N -
        m) w_m(A)$. Here $w_m(A)$ is $1 / ((A - 1) \cdots (A - m))$ if $A > m$. It is $1 / ((m -
        1)! \theta)$ if $A = m$, and 0 if $A < m$. Each product of Kronecker deltas in the formulas
        fixes a margin at 1 or 2, and is rewritten as a delta of that margin times a polynomial.""",
        Heading("Given numbers of alleles: a split into cases"),
        """Let $T$ be the largest margin that any delta or any $w_m$ in the identity singles out.
        The prover reads $T$ off the identity itself. Each margin is 0, 1, and so on up to $T$, or
        else it is a symbol for every larger value, where each factor has a single formula. These
        alternatives cover every whole number. Counts under a small margin are listed one by one,
        and the rest stay symbols. In each case the identity must become the zero polynomial. A
        margin may be 0, so the proof for two alleles includes one.""",
        Heading("Any numbers of alleles: a normal form"),
        r"""Each term of an identity names only a few alleles. Split every sum according to which
        of its indices coincide. A term is then a sum over distinct alleles, and is described by a
        small bipartite multigraph. Each vertex carries a function of its margin, and $e$ edges
        from $i$ to $j$ stand for the falling factorial of $c_{ij}$ of length $e$. Four rewritings,
        each true at every sample, bring it to a normal form:""",
        Items(
            [
                r"""Write $c$, $c_{i\cdot}$ and $c_{\cdot j}$ as sums of the $c_{ij}$, and powers
                as falling factorials.""",
                """Write the function at a vertex in partial fractions, with deltas to correct its
                values at small margins. A vertex with $d$ edges needs only $A \\ge d$.""",
                r"Sum out a vertex that has no edge and the function $A$, by $\sum_i A_i = N$.",
                "Number the vertices in a standard way, and collect equal graphs.",
            ],
            numbered=True,
        ),
        r"""The coefficient of each graph is a polynomial in $\theta_A$, $\theta_B$ and the two
        sample sizes. All of them come out as zero. Nothing in that depends on $K$ or $L$.""",
        Heading("The numbers of alleles"),
        """The recurrence of the Stirling numbers expresses the one-locus law at three consecutive
        sizes by its values at the smallest. Those values are left as free symbols, so that $k$ and
        $l$ drop out. Each of $a + c$ and $b + c$ is 0, or 1, or a symbol for every larger size.""",
        *_rejection(),
        Heading("What the proofs rest on"),
        """The reduction above is an argument on paper. The identities are checked by this
        package's own code, in FLINT's exact polynomial arithmetic, and not in a proof assistant.
        They are built from the same definitions that the solvers and the closed forms run. The
        test suite compares normal forms with direct evaluation, checks that each sample falls in
        exactly one case, and plants an error in every term.""",
        *evidence(verification, [x.id for x in verification if x.id.endswith("-proof")]),
    ]
    return Page("proofs", "Proofs for every sample size", blocks)
