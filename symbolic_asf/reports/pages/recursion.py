"""The report on Golding's recursion: its statement, how it is solved, and a small example."""

from __future__ import annotations

from collections.abc import Iterable

import sympy

from symbolic_asf.model.parameters import rho, theta_A, theta_B
from symbolic_asf.model.states import Sample
from symbolic_asf.recursions.base import Parameter, Transition, diagonal
from symbolic_asf.recursions.paper.golding import golding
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


def _table_of_solution_sizes(samples: Iterable[Sample]) -> Table:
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
        """With one allele at each locus the three totals describe a sample, and we write $q(a, b,
        c)$. The level of $q(0, 0, 2)$ holds three samples, whose equations are""",
        equations((product(*reversed(x.lhs.args)), x.rhs) for x in shown),
        "The other samples in these equations belong to smaller levels, which are solved first:",
        equations((sympy.latex(x), sympy.latex(solve(x.state))) for x in smaller),
        r"Solving, and writing $t = \theta_A + \theta_B$, gives",
        equations(
            [
                (name("q", pair), product(1 / simple, bracket)),
                ("N", by_powers(excess, rho)),
                (r"\Delta", by_powers(in_total(determinant), rho)),
            ]
        ),
        r"""Here $\Delta$ is the determinant of the system, up to a constant. SymPy's own solver
        finds the same function from the same equations. Expanding it at $\rho = \infty$ gives""",
        equations(
            (f"q_{k}", sympy.latex(x)) for k, x in enumerate(series(pair, 2, method="expansion"))
        ),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    terms = [RATES[x.parameter] * summed_term(x) for x in golding(tex.counts(1))]
    blocks: list[Block] = [
        """Two loci, A and B, mutate at the rates $\\theta_A$ and $\\theta_B$, and recombine at the
        rate $\\rho$. Every mutation gives a new allele. This page states the equation from which
        the probability of any sample follows, and solves it for two gametes. The later reports
        all start from it.""",
        Heading("Statement"),
        r"""A sample has $c_{ij}$ **linked** gametes, with allele $i$ at locus A and allele $j$ at
        locus B. It may also have half-typed gametes: $a_i$ with allele $i$ whose allele at B is not
        known, and $b_j$ with allele $j$ whose allele at A is not known. The totals are $a$, $b$ and
        $c$, and a dot marks an index that is summed over. The vector $\mathbf{e}_i$ is one gamete
        of type $i$, and $\delta_{x,y}$ is 1 if $x = y$ and otherwise 0. The probability $q$ of one
        ordering of the sample obeys Golding's recursion (2.5):""",
        equation(str(left_coefficient() * tex.moved("q", STAY)), terms),
        """Each term on the right is an event that may have been the most recent in the sample's
        ancestry. Two gametes of the same type coalesce, or a gamete typed at A coalesces with one
        typed at B, or an allele that is seen once arose by mutation, or a linked gamete is
        **split** by recombination into two half-typed ancestors. The recursion stops at the
        **boundary**, where no locus has two gametes. A single gamete has probability 1.""",
        Heading("Solving it level by level"),
        r"""The **margins** of a sample are the counts of its alleles at each locus alone. They are
        $\mathbf{A} = \mathbf{a} + \mathbf{c}_A$ and $\mathbf{B} = \mathbf{b} + \mathbf{c}_B$, where
        $\mathbf{c}_A$ and $\mathbf{c}_B$ are the row and column sums of $\mathbf{c}$. A **level**
        is the set of samples that have the same margins.""",
        r"""Only two terms stay inside a level: a split lowers $c$ by one, and the term in $2 a_i
        b_j$ raises it by one. Every other term lowers a margin. So the equations of a level are a
        finite linear system, which can be solved once the smaller levels are known. When its
        samples are sorted by $c$, the system is block tridiagonal.""",
        r"""In each equation, the coefficients of the other samples of the level add up to $\rho c
        + 2 a b$, which is less than the coefficient on the left. The solution is therefore unique,
        and is a rational function of $\theta_A$, $\theta_B$ and $\rho$. Being a probability, it
        stays bounded as $\rho$ grows. So it has an expansion $q = q_0 + q_1 / \rho + q_2 / \rho^2 +
        \cdots$, which is (3.1).""",
        *_example(),
        Heading("How fast the solutions grow"),
        _table_of_solution_sizes(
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
        r"""The terms of the expansion can be found without solving for $q$ itself. Write the
        recursion as $\rho D q = R q$. Here $R q$ is the right-hand side less the left-hand side,
        without the terms in $\rho$. The operator $D$ holds those terms:""",
        equation("D q", [Tex.of("c") * tex.moved("q", STAY), *(-x for x in split_terms("q"))]),
        r"""Put the expansion into $\rho D q = R q$, and equate equal powers of $\rho$. We call this
        **matching powers**. It gives $D q_0 = 0$, and $D q_m = R q_{m-1}$ for $m \ge 1$. A sample
        with $c = 0$ has nothing to split, so there the equations are $R q_m = 0$. The next reports
        solve them for [the limit](q0.md), [the first order](q1.md), [the second](q2.md) and [the
        third](q3.md).""",
        *evidence(
            verification,
            ["ewens-unordered", "ewens-ordered", "ewens-alleles", "ewens-proof", "mathematica"],
        ),
    ]
    return Page("recursion", "The recursion and its exact solutions", blocks)
