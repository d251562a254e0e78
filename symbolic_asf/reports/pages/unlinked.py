"""The report on q2 for a sample with no linked gamete, which the paper leaves to a recursion.

It derives a much smaller recursion, on the two sample sizes alone, and solves that as a double sum.
"""

from __future__ import annotations

import sympy

from symbolic_asf.formulas.unlinked import by_sample_sizes, double_sum
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.model.states import Sample
from symbolic_asf.reports.document import Block, Heading, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations, evidence
from symbolic_asf.reports.tex import Tex
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.results import Verification


def _typeset(expression: sympy.Expr) -> str:
    text = str(sympy.latex(expression, order="none"))
    return text.replace(r"\left(-1\right)", "(-1)").replace("- k + m", "m - k")


def _example() -> list[Block]:
    a, b = margins = (3, 1), (2, 1)
    rows = [
        (
            locus,
            str(m),
            *(f"${sympy.latex(x, fold_short_frac=True)}$" for x in (S, sympy.expand(h))),
        )
        for locus, margin, theta in zip("AB", margins, (theta_A, theta_B), strict=True)
        for m, (S, h, _, _) in double_sum.at_one_locus(margin, theta).items()
    ]
    modes = [
        (f"{letter}_{m}", sympy.latex(sympy.factor(row[2])))
        for letter, margin, theta in zip(
            (r"\varphi", r"\psi"), margins, (theta_A, theta_B), strict=True
        )
        for m, row in double_sum.at_one_locus(margin, theta).items()
    ]
    value = double_sum.relative_unlinked(margins, (sympy.Integer(1), sympy.Integer(2)))
    limit, _, second = series(Sample(a, b), 2, theta_A=1, theta_B=2)
    confirm_equal(value * limit, second, "the example of q2(a, b, 0)")
    return [
        Heading("Worked example"),
        rf"For $\mathbf{{a}} = {a}$ and $\mathbf{{b}} = {b}$:",
        Table(("Locus", "$m$", "$S(m)$", "$h(m)$"), rows),
        equations(modes),
        r"At $\theta_A = 1$ and $\theta_B = 2$, the double sum and the recursion both give",
        equation(f"r({sum(a)}, {sum(b)})", value),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    x, y, source = Tex.of("x_m"), Tex.of("y_n"), 4 * Tex.of("h_A(m)") * Tex.of("h_B(n)")
    step = by_sample_sizes.step(x, y, Tex.of("r(m - 1, n)"), Tex.of("r(m, n - 1)"), source)
    gap = sympy.factor(double_sum.RATE.subs(double_sum.m, sympy.Symbol("j")) - double_sum.RATE)
    blocks: list[Block] = [
        Heading("Statement"),
        r"""One part of [the second order](q2.md) is its value when no gamete is typed at both loci,
        $q_2(\mathbf{a}, \mathbf{b}, \mathbf{0})$. The paper leaves this to the recursion (3.7),
        which visits $\prod (a_i + 1) \prod (b_j + 1)$ samples. That is too many when there are many
        alleles.""",
        r"""We show that the value is $Q^A Q^B r(a, b)$, where $a$ and $b$ are the numbers of
        gametes at the two loci. The factor $r$ can be found in $ab$ steps, or written as an
        explicit double sum. At locus A, with $\theta = \theta_A$, define for each size $m$""",
        equations(
            [
                ("x_m", _typeset(double_sum.RATE)),
                ("S(m)", _typeset(double_sum.SINGLETONS)),
                ("h(m)", _typeset(double_sum.FORCING)),
            ]
        ),
        """Here $S(m)$ is the expected number of **singletons**, or alleles that are seen once, in a
        random subsample of $m$ of the $a$ gametes. Write $S_A$ and $h_A$ for these functions, and
        define $y_n$, $S_B$ and $h_B$ likewise at locus B. Then
        $r(m, n) = 0$ if $m < 2$ or $n < 2$, and otherwise""",
        equation(str((x + y) * Tex.of("r(m, n)")), step),
        Heading("Why only the sizes matter"),
        r"""**1. Each step removes a random gamete.** Divide (3.7) by $Q^A Q^B$. By Ewens' formula,
        the coefficient of the sample with one copy of allele $i$ fewer becomes $a_i (\theta + a -
        1)$, whether or not $i$ is a singleton. That is $x_a$ times $a_i / a$, the chance that a
        uniformly chosen gamete carries $i$.""",
        r"""**2. Average over subsamples.** So $q_2 / (Q^A Q^B)$ is an average over random paths, on
        which the two loci lose gametes one at a time. Each step adds the last term of (3.7), for
        the gametes that are left. When $m$ and $n$ are left, they are independent random subsamples
        of the two loci. That last term is a product of one factor for each locus, and each factor
        is linear in the number of singletons. Its mean is therefore $4 h_A(m) h_B(n)$. Since $h(1)
        = 0$, nothing is added once either size is below 2.""",
        Heading("The double sum"),
        r"""**3. Two death processes.** Let $M_t$ start at $a$ and fall by one at rate $x_m$. Let
        $N_t$ start at $b$ and fall at rate $y_n$, independently. Consider four times the
        integral over $t$ of $\mathbb{E}[h_A(M_t)] \mathbb{E}[h_B(N_t)]$. Conditioning on the first
        death shows that it obeys the recursion for $r$, and so equals $r(a, b)$.""",
        rf"""**4. Expand in exponentials.** The Laplace transform of $\mathbb{{P}}(M_t = k)$ is
        $x_{{k+1}} \cdots x_a$ over the product of $s + x_j$ for $j = k, \ldots, a$. Take its
        partial fractions, using $x_j - x_m = {sympy.latex(gap)}$. This gives $\mathbb{{E}}[h(M_t)]
        = \sum_m \varphi_m e^{{-x_m t}}$, with""",
        equation(r"\varphi_m", _typeset(double_sum.MODE)),
        "Here a superscript in brackets is a rising factorial, and a subscript is a falling one.",
        r"**5. Integrate.** With $\psi_n$ the same coefficients at locus B,",
        equation("r(a, b)", _typeset(double_sum.DOUBLE_SUM)),
        *_example(),
        *evidence(verification, ["q2-by-sizes", "q2-double-sum", "q2-explicit", "source-proof"]),
        """Steps 1 to 5 are an argument on paper, for every size. A machine has checked their result
        only on the listed cases.""",
    ]
    return Page("q2-unlinked", "Solving the recursion for $q_2$ at $c = 0$", blocks)
