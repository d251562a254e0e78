"""The numbers of alleles at the two loci."""

from __future__ import annotations

from itertools import product as pairs_of

import sympy

from symbolic_asf import notation
from symbolic_asf.derivation import search
from symbolic_asf.derivation.kernel import writing
from symbolic_asf.derivation.transcribing import transcribed_for_counts
from symbolic_asf.formulas.api import p0, p1
from symbolic_asf.formulas.paper import first_orders, proof_expressions
from symbolic_asf.model.states import AlleleCounts
from symbolic_asf.recursions.ethier_griffiths import ethier_griffiths
from symbolic_asf.reports import one_allele, tex
from symbolic_asf.reports.document import Block, Heading, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence
from symbolic_asf.reports.pages.recursion import RATES, left_coefficient
from symbolic_asf.reports.tex import Tex
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.results import Verification

_SIZE = 3


def _p(move: tuple[int, ...] = (0,) * 5) -> Tex:
    return Tex.of(
        "p({}, {}, {}; {}, {})".format(
            *(Tex.of(x) + step for x, step in zip("abckl", move, strict=True))
        )
    )


def _one_locus(locus: str, size: str, alleles: str) -> first_orders.AlleleNumber:
    return lambda fewer: Tex.of(f"p^{locus}({Tex.of(size) - fewer}; {alleles})")


def _first_step() -> sympy.Expr:
    """R p0 at m linked gametes, over m and the product of the differences in (4.6)."""
    source = writing.for_allele_counts(search.theorem(0, of_counts=True).next_source())
    differences = transcribed_for_counts(lambda c, PA, PB: c * (PA(0) - PA(1)) * (PB(0) - PB(1)))
    return sympy.cancel(source / differences).subs(notation.total_c, one_allele.m)


def _example() -> list[Block]:
    rows, covariance = [], sympy.S.Zero
    for k, l in pairs_of(range(1, _SIZE + 1), repeat=2):
        state = AlleleCounts(c=_SIZE, k=k, l=l)
        terms = series(state, 1, theta_A=1, theta_B=2)
        for term, formula in zip(terms, (p0, p1), strict=True):
            confirm_equal(term, formula(state, theta_A=1, theta_B=2), "the example of p")
        rows.append((str(k), str(l), *(f"${x}$" for x in terms)))
        covariance += k * l * p1(state)
    return [
        Heading("Worked example"),
        rf"""For $c = {_SIZE}$ fully typed gametes with $\theta_A = 1$ and $\theta_B = 2$, the
        closed forms and the recursion both give""",
        Table(("$k$", "$l$", "$p_0$", "$p_1$"), rows),
        r"""The law of each count alone does not depend on $\rho$. So summing $k l p_1$ gives the
        leading term of their covariance, which for this sample size is""",
        equation(
            r"\rho \, \mathrm{Cov}(K, L)", [sympy.latex(sympy.factor(covariance)), r"O(1/\rho)"]
        ),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    totals = tex.counts().totals
    terms = [RATES[x.parameter] * x.weight * _p(x.move) for x in ethier_griffiths(*totals)]
    laws = _one_locus("A", "a + c", "k"), _one_locus("B", "b + c", "l")
    step = _first_step()
    recurrence = proof_expressions.allele_number_recurrence(
        lambda n, k: Tex.of(f"p({n}; {k})"), *map(Tex.of, ("n", "k", r"\theta"))
    )
    total = one_allele.summed_over_m(step)
    confirm_equal(
        total, first_orders.p1(one_allele.c, lambda t: -t, lambda t: -t, one_allele.quotient), "p1"
    )
    blocks: list[Block] = [
        Heading("Statement"),
        """Let $p(a, b, c; k, l)$ be the probability of $k$ alleles at A and $l$ at B, in a sample
        with these totals. It obeys Ethier and Griffiths' recursion (4.1):""",
        equation(str(left_coefficient() * _p()), terms),
        """With $p^A$ and $p^B$ the one-locus laws (2.4), Propositions 4.1 and 4.2 give the first
        two terms of its expansion:""",
        equations(
            [
                ("p_0", first_orders.p0(totals[2], *laws)),
                ("p_1", first_orders.p1(totals[2], *laws, tex.fraction)),
            ]
        ),
        Heading("Steps"),
        r"""**1. The limit.** The terms of order $\rho$ say that a split leaves $p_0$ unchanged, so
        it depends on $a + c$ and $b + c$ alone. At $c = 0$ the recursion is then the sum of two
        one-locus recurrences,""",
        equation(str(recurrence[0]), recurrence[1]),
        "each multiplied by its $n$. The product of their solutions solves it.",
        r"""**2. One split.** Write $\Delta^A = p^A(a + c; k) - p^A(a + c - 1; k)$, and $\Delta^B$
        likewise. Put $p_0$ into the recursion at a state with $m$ linked gametes, and eliminate $k
        - 1$ and $l - 1$ by the recurrence. What is left is (5.18):""",
        equation(r"\frac{R p_0}{m \Delta^A \Delta^B}", step),
        r"""**3. The value at $c = 0$.** That vanishes at $m = 1$. So $p_1$ at $c = 0$ obeys a
        strict recursion with no source and with boundary value 0, and is 0. This is Lemma 4.1.""",
        r"**4. The sum over $m = 1, \ldots, c$** is then",
        equation(r"\frac{p_1}{\Delta^A \Delta^B}", sympy.latex(total)),
        "which is Proposition 4.2. [The next report](p2-p3.md) gives the next two terms.",
        *_example(),
        *evidence(
            verification,
            ["p0-proof", "p1-proof", "p0", "p1", "lemma-4.1", *(f"5.{k}" for k in range(15, 21))],
        ),
    ]
    return Page("allele-counts", "The numbers of alleles", blocks)
