"""Golding's recursion and its exact small solutions."""

from __future__ import annotations

from collections.abc import Iterable

import sympy

from symbolic_asf.model.parameters import rho, theta_A, theta_B
from symbolic_asf.model.states import Sample
from symbolic_asf.recursions.base import Parameter, Transition, diagonal
from symbolic_asf.recursions.golding import golding
from symbolic_asf.reports import tex
from symbolic_asf.reports.document import Block, Heading, Page, Table
from symbolic_asf.reports.layout import (
    by_powers,
    confirm_equal,
    equation,
    equations,
    evidence,
    name,
    product,
)
from symbolic_asf.reports.tex import Tex
from symbolic_asf.solvers.api import series, solve
from symbolic_asf.solvers.equations import system, unknown
from symbolic_asf.verification.operators import STAY
from symbolic_asf.verification.results import Verification

RATES = [Tex.of(x) for x in (1, r"\theta_A", r"\theta_B", r"\rho")]


def left_coefficient() -> Tex:
    """The bracket on the left of (2.5) and (4.1)."""
    return sum((x * y for x, y in zip(RATES, diagonal(*tex.counts().totals), strict=True)), Tex(()))


def summed_term(term: Transition, letter: str = "q") -> Tex:
    """A term of (2.5), under the sum over the alleles that it moves."""
    indices = [x for x, own in zip("ij", term.move, strict=False) if own or term.move.c]
    return tex.summed(",".join(indices), term.weight * tex.moved(letter, term.move))


def split_terms(letter: str) -> list[Tex]:
    """Σ c_ij q(split ij)."""
    return [summed_term(x, letter) for x in golding(tex.counts(1)) if x.parameter == Parameter.RHO]


def _sizes(samples: Iterable[Sample]) -> Table:
    rows = []
    for sample in samples:
        numerator, denominator = solve(sample).as_numer_denom()
        factors = sympy.Mul.make_args(denominator)
        degree = sum(sympy.degree(factor, rho) for factor in factors)
        terms = len(sympy.Poly(numerator, rho, theta_A, theta_B).terms())
        rows.append((f"${name('q', sample)}$", f"{terms:,}", str(len(factors)), str(degree)))
    return Table(
        ("Sample", "Terms in the numerator", "Factors in the denominator", r"Degree in $\rho$"),
        rows,
    )


def _example() -> list[Block]:
    pair = Sample(c=2)
    coupled, solution = system(pair), solve(pair)
    confirm_equal(sympy.solve(coupled, coupled.unknowns)[unknown(pair)], solution, "q(0, 0, 2)")
    numerator, denominator = solution.as_numer_denom()
    simple, determinant = denominator.as_independent(rho)
    shown = system(pair, lower="symbols", over_rho=False)
    smaller = sorted(
        set().union(*(x.free_symbols for x in shown)) - {*shown.unknowns, rho, theta_A, theta_B},
        key=str,
    )
    total = sympy.Symbol("t")

    def in_total(polynomial: sympy.Expr) -> sympy.Expr:
        return sympy.expand(polynomial.subs(theta_B, total - theta_A))

    excess = in_total(sympy.cancel((numerator - determinant) / (theta_A * theta_B)))
    confirm_equal(
        (1 + theta_A * theta_B * (excess / in_total(determinant)).subs(total, theta_A + theta_B))
        / simple,
        solution,
        "q(0, 0, 2) rearranged",
    )
    bracket = r"\left[1 + \frac{\theta_A \theta_B N}{\Delta}\right]"
    return [
        Heading("Worked example: two identical gametes"),
        """With one allele at each locus we write $q(a, b, c)$. The level of $q(0, 0, 2)$ has three
        equations.""",
        equations((product(*reversed(x.lhs.args)), x.rhs) for x in shown),
        "The states of lower levels that they mention are already known:",
        equations((sympy.latex(x), sympy.latex(solve(x.state))) for x in smaller),
        r"Solving, and writing $t = \theta_A + \theta_B$, gives",
        equations(
            [
                (name("q", pair), product(1 / simple, bracket)),
                ("N", by_powers(excess, rho)),
                (r"\Delta", by_powers(in_total(determinant), rho)),
            ]
        ),
        r"""Here $\Delta$ is the determinant of the level, up to a constant. SymPy's own solver
        finds the same function from the same equations. Expanding it at $\rho = \infty$ gives""",
        equations(
            (f"q_{k}", sympy.latex(x)) for k, x in enumerate(series(pair, 2, method="expansion"))
        ),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    terms = [RATES[x.parameter] * summed_term(x) for x in golding(tex.counts(1))]
    blocks: list[Block] = [
        Heading("Statement"),
        r"""A sample has $c_{ij}$ gametes with allele $i$ at locus A and allele $j$ at locus B. It
        also has $a_i$ gametes typed at A alone and $b_j$ typed at B alone. The totals are $a$, $b$
        and $c$, and a dot marks an index that is summed. The probability of one ordering of the
        sample obeys Golding's recursion (2.5):""",
        equation(str(left_coefficient() * tex.moved("q", STAY)), terms),
        """The terms are coalescence within each kind of gamete, coalescence of two half-typed
        gametes, mutation to a new allele, and recombination. A single gamete has probability 1.""",
        Heading("Solving it level by level"),
        r"""Call $\mathbf{A} = \mathbf{a} + \mathbf{c}_A$ and $\mathbf{B} = \mathbf{b} +
        \mathbf{c}_B$ the margins, and call the states with the same margins a level. Only two terms
        stay inside a level: recombination lowers $c$ by one, and the term in $2 a_i b_j$ raises it
        by one. Every other term lowers a margin. So each level is a finite linear system whose
        right-hand side comes from the levels before it. It is block tridiagonal in $c$.""",
        r"""The couplings in a row add up to $\rho c + 2 a b$, which is less than the coefficient on
        the left. The solution is therefore unique, and is a rational function of $\theta_A$,
        $\theta_B$ and $\rho$. It is a probability, so it is bounded and has an expansion (3.1) in
        powers of $1/\rho$.""",
        *_example(),
        Heading("How fast the solutions grow"),
        _sizes(
            [
                Sample(c=2),
                Sample(c=[[1, 0], [0, 1]]),
                Sample(a=1, c=2),
                Sample(c=3),
                Sample(c=[[2, 0], [0, 1]]),
            ]
        ),
        "That growth is the reason to want closed forms for the first terms of the expansion.",
        Heading("Matching powers"),
        r"""Write the recursion as $\rho D q = R q$. Here $R q$ is the right-hand side less the
        left, without the terms in $\rho$, and""",
        equation("D q", [Tex.of("c") * tex.moved("q", STAY), *(-x for x in split_terms("q"))]),
        r"""Equal powers of $1/\rho$ give $D q_0 = 0$ and $D q_m = R q_{m-1}$. At $c = 0$ the left
        side is zero, so that $R q_m = 0$ there. The next reports solve these for [the
        limit](q0.md), [the first order](q1.md) and [the second](q2.md).""",
        *evidence(
            verification,
            ["ewens-unordered", "ewens-ordered", "ewens-alleles", "ewens-proof", "mathematica"],
        ),
    ]
    return Page("recursion", "The recursion and its exact solutions", blocks)
