"""The report on p0 and p1, for the probability of given numbers of alleles at the two loci."""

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
from symbolic_asf.recursions.paper.ethier_griffiths import ethier_griffiths
from symbolic_asf.reports import one_allele, tex
from symbolic_asf.reports.document import Block, Heading, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence
from symbolic_asf.reports.pages.recursion import RATES, left_coefficient
from symbolic_asf.reports.tex import Tex
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.results import Verification

_SIZE = 3


def _typeset_p(move: tuple[int, ...] = (0,) * 5) -> Tex:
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
        r"""The distribution of the number of alleles at one locus does not depend on $\rho$. So the
        sum of $k l p_1$ over $k$ and $l$ is the leading term of the covariance of the two numbers,
        $K$ and $L$. For this sample size,""",
        equation(
            r"\rho \, \mathrm{Cov}(K, L)", [sympy.latex(sympy.factor(covariance)), r"O(1/\rho)"]
        ),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    totals = tex.counts().totals
    terms = [RATES[x.parameter] * x.weight * _typeset_p(x.move) for x in ethier_griffiths(*totals)]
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
        """Sometimes only the numbers of distinct alleles matter, and not their counts. Take $c$
        linked gametes, which are typed at both loci, with $a$ typed at A only and $b$ at B only.
        Let $p(a, b, c; k, l)$ be the probability that they show $k$ alleles at A and $l$ at B. It
        obeys Ethier and Griffiths' recursion (4.1):""",
        equation(str(left_coefficient() * _typeset_p()), terms),
        r"""Let $p^A(n; k)$ be the probability of $k$ alleles among $n$ gametes at locus A alone,
        which is (2.4), and let $p^B$ be its counterpart at B. Propositions 4.1 and 4.2 give the
        first two terms of the expansion $p = p_0 + p_1 / \rho + \cdots$:""",
        equations(
            [
                ("p_0", first_orders.p0(totals[2], *laws)),
                ("p_1", first_orders.p1(totals[2], *laws, tex.fraction)),
            ]
        ),
        Heading("Steps"),
        r"""**1. The limit.** The terms of order $\rho$ say that splitting a linked gamete in two
        leaves $p_0$ unchanged. So $p_0$ depends on $a + c$ and $b + c$ alone. At $c = 0$ the
        recursion is then the sum of two one-locus recurrences,""",
        equation(str(recurrence[0]), recurrence[1]),
        "each multiplied by its $n$. The product of their solutions solves it.",
        r"""**2. One split.** Write $\Delta^A = p^A(a + c; k) - p^A(a + c - 1; k)$, and $\Delta^B$
        likewise. As [for samples](recursion.md), let $R$ be the part of the recursion that has no
        $\rho$. Apply it to $p_0$ where $m$ gametes are linked, and use the recurrence of step 1 to
        remove the terms in $k - 1$ and $l - 1$. What is left is (5.18):""",
        equation(r"\frac{R p_0}{m \Delta^A \Delta^B}", step),
        r"""**3. The value at $c = 0$.** That expression is 0 when $m = 1$. So at $c = 0$, $p_1$
        obeys the same recursion as $p_0$ does, but starts from 0 at the smallest samples. It is
        therefore 0, which is Lemma 4.1.""",
        r"**4. All splits.** Adding up step 2 for $m = 1, \ldots, c$ gives",
        equation(r"\frac{p_1}{\Delta^A \Delta^B}", sympy.latex(total)),
        "which is Proposition 4.2. [The next report](p2-p3.md) gives the next two terms.",
        *_example(),
        *evidence(
            verification,
            ["p0-proof", "p1-proof", "p0", "p1", "lemma-4.1", *(f"5.{k}" for k in range(15, 21))],
        ),
    ]
    return Page("allele-counts", "The numbers of alleles", blocks)
