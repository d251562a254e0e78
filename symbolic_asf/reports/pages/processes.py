"""The report on other models: gene conversion, strong migration, and linked selection."""

from __future__ import annotations

import sympy

from symbolic_asf.events import Coalescence, Migration, Split
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.parameters import rho, theta_A, theta_B
from symbolic_asf.model.states import Sample
from symbolic_asf.process import Process
from symbolic_asf.reports import layout
from symbolic_asf.reports.document import Block, Heading, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations
from symbolic_asf.solvers.api import series, solve
from symbolic_asf.verification.claims import processes as claims
from symbolic_asf.verification.results import Verification

_THETA, _M, _G, _R1, _R2 = sympy.symbols("theta M g r_1 r_2")
_ONE_THETA = {theta_A: _THETA, theta_B: _THETA}


def _factored(value: sympy.Expr) -> str:
    return sympy.latex(sympy.factor(value))  # type: ignore[no-any-return]


def _dividing_rate(process: Process, loci: str) -> sympy.Expr:
    """r(X): the total rate, over ρ, of the splits that divide a set of loci."""
    splits = process.events_of(Split)
    return sum(x.rate / rho for x in splits if not any(set(loci) <= set(y) for y in x.parts))


def _gene_conversion() -> list[Block]:
    process = (Process.neutral(3) + Split("B|AC", rho * _G)).subs(_ONE_THETA | {"theta_C": _THETA})
    leading, first = series(Gametes(["000", "000"]), 1, process=process)
    rates = {loci: _dividing_rate(process, loci) for loci in ("AB", "BC", "AC", "ABC")}
    # The weight of 1 / r(X) is the residue of q1 where r(X) is 0.
    weights = {}
    for loci, rate in rates.items():
        symbol = min(rate.free_symbols, key=str)
        weights[loci] = sympy.factor(
            sympy.cancel(first * rate).subs(symbol, symbol - rate) / leading
        )
    in_parts = sum(weights[loci] / rate for loci, rate in rates.items())
    confirm_equal(first, leading * in_parts, "the first order with gene conversion")
    rows = [(x, f"${sympy.latex(y)}$", f"${sympy.latex(weights[x])}$") for x, y in rates.items()]
    with_rates = [
        rf"\frac{{{sympy.latex(weights[x])}}}{{{sympy.latex(y)}}}" for x, y in rates.items()
    ]
    return [
        Heading("Gene conversion at three loci"),
        r"""Take loci A, B and C in that order, with infinite alleles and the mutation rate $\theta$
        at each. Crossovers separate A from B at rate $\rho r_1$, and B from C at rate $\rho r_2$.
        Gene conversion takes B alone from another parent, at rate $\rho g$. For two gametes that
        are alike at all three loci, `series` gives""",
        equations([("q_0", _factored(leading)), ("q_1 / q_0", with_rates)]),
        r"""The second line is $q_1$ in partial fractions. It has a term for each set $X$ of two or
        more loci, and the denominator $r(X)$ is the total rate of the events that divide that
        set.""",
        Table(("Set $X$", "$r(X)$", "Weight"), rows),
        r"""So gene conversion leaves the weights as they are, and enters only through $r(X)$. It
        adds to the rate of every set that has B in it. The pair A and C does not feel it, since a
        conversion at B leaves those two loci together. The distances between the loci are therefore
        no longer additive: $r(AB) + r(BC)$ exceeds $r(AC)$ by $2g$, which is how three loci tell
        conversion from crossing over. [The report on many loci](many-loci.md) proves this form for
        every sample.""",
    ]


def _strong_migration() -> list[Block]:
    migration = Migration(0, 1, _M), Migration(1, 0, _M)
    islands = Process(*Process.neutral(2).events, Coalescence(1), *migration).subs(_ONE_THETA)
    within, between = (
        series(Gametes(["00"]) + Gametes(["00"], deme), 1, process=islands, around=(_M, sympy.oo))
        for deme in (0, 1)
    )
    merged = solve(Sample(c=2), theta_A=2 * _THETA, theta_B=2 * _THETA, rho=2 * rho)
    for terms in (within, between):
        confirm_equal(terms[0], merged, "the limit of strong migration")
    confirm_equal(within[1] - between[1], (1 - merged) / 2, "the excess identity within a deme")
    return [
        Heading("Strong migration"),
        r"""Take two loci with the mutation rate $\theta$ at each, and two demes of size 1 that
        exchange migrants at rate $M$. Let $F_w$ be the probability that two gametes from within one
        deme are alike at both loci, and $F_b$ the same for gametes from different demes. Expanding
        the exact solutions round $M = \infty$ gives both the same limit,""",
        equation("F", _factored(merged)),
        r"""This is the paper's probability for one population, with $2 \theta$ and $2 \rho$ in
        place of $\theta$ and $\rho$: the two demes act as one of twice the size. The next terms
        differ, by""",
        equation("F_w - F_b", [r"\frac{1 - F}{2 M}", r"O(1/M^2)"]),
        r"""Two lineages in one deme stay together for a time of order $1/M$, in which they may
        coalesce. The excess has this form at every $\theta$ and $\rho$, so a measure of
        differentiation such as $(F_w - F_b) / (1 - F_b)$ is $1 / (2M)$ to leading order, however
        tightly the loci are linked.""",
    ]


def _robertson() -> list[Block]:
    process = claims.selected_process([theta_A, theta_B, rho], claims.chance)
    in_sigma = series(Gametes(["*0", "*0"]), 2, process=process, around=(claims.sigma, 0))
    second = series(in_sigma[2], 3)
    for term in (in_sigma[1], second[0], second[1]):
        confirm_equal(term, 0, "the terms that selection leaves at 0")
    speed, p = sympy.Symbol("delta"), claims.chance
    varying = r"p (1 - p) \,"
    slope = ((1 + speed) / (1 + speed + theta_B)).diff(speed).subs(speed, 0)
    gain = sympy.factor(second[2] / slope)
    confirm_equal(gain, theta_A * p * (1 - p) / (1 + theta_A), "Robertson's effect")
    return [
        Heading("Robertson's effect"),
        r"""Let locus A have two alleles, of which one has the advantage $\sigma = 4Ns$ and arises
        from a fraction $p$ of the mutations. Locus B is neutral, with infinite alleles. Let $F$ be
        the homozygosity of B, the probability that two gametes are alike there. Expanding $F$ in
        $\sigma$ gives no term of order 1, and expanding the term of order 2 in $1/\rho$ gives""",
        equation(
            "F",
            [
                _factored(in_sigma[0]),
                rf"\frac{{\sigma^2}}{{\rho^2}} \, {varying} {_factored(second[2] / (p * (1 - p)))}",
                r"O(\sigma^2 / \rho^3, \sigma^3)",
            ],
        ),
        r"""If lineages at B coalesced faster by a factor $1 + \delta$, the homozygosity would be
        $(1 + \delta) / (1 + \delta + \theta_B)$. Matching the two at the first order in $\delta$
        gives""",
        equation(
            r"\delta",
            rf"\frac{{\sigma^2}}{{\rho^2}} \, {varying} {_factored(gain / (p * (1 - p)))}",
        ),
        r"""The factor after $\sigma^2 / \rho^2$ is the mean of $x (1 - x)$ without selection, where
        $x$ is the frequency of the favoured allele. This is Robertson's effect: inherited variance
        in fitness shrinks the effective size at a linked locus. It is of order $1/\rho^2$, so it is
        absent from $q_0$ and $q_1$, which keep their neutral form with Wright's law in place of
        $Q^A$.""",
    ]


def page(verification: Verification) -> Page:
    """The report."""
    blocks: list[Block] = [
        """A `Process` declares a model as a sum of events, and the solvers build its recursion from
        those. This page changes the paper's model in three ways. Each formula is exact, for the
        sample that is named, and was computed and checked as the page was written.""",
        *_gene_conversion(),
        *_strong_migration(),
        *_robertson(),
        *layout.evidence(verification, [claim.id for claim in claims.CLAIMS]),
    ]
    return Page("processes", "Gene conversion, migration and selection", blocks)
