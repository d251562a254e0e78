"""The report on exact means of statistics of a sample.

Its examples are the covariance of the numbers of alleles, the number of haplotypes, and σ_d².
"""

from __future__ import annotations

from collections import Counter
from itertools import permutations, product

import sympy

from symbolic_asf.formulas.api import ewens_allele_number, p1
from symbolic_asf.model.parameters import rho
from symbolic_asf.model.states import AlleleCounts, Sample
from symbolic_asf.probabilities.expectations import expectation
from symbolic_asf.reports import layout
from symbolic_asf.reports.document import Block, Heading, Page, Table
from symbolic_asf.reports.layout import confirm_equal, equation, equations
from symbolic_asf.solvers.api import solve
from symbolic_asf.verification.results import Verification

_THETA = sympy.Symbol("theta")
_SIZES, _RHOS = (2, 3, 4, 5), (0, 1, 10, sympy.oo)


def _haplotype_count(sample: Sample) -> int:
    return sum(count > 0 for row in sample.c for count in row)


def _allele_and_haplotype_statistics(sample: Sample) -> list[int]:
    return [sample.K, sample.L, sample.K * sample.L, _haplotype_count(sample)]


def _covariance_and_haplotypes(n: int, *rates: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    rate_A, rate_B, recombination = rates
    K, L, KL, H = expectation(
        _allele_and_haplotype_statistics, n, theta_A=rate_A, theta_B=rate_B, rho=recombination
    )
    return sympy.factor(KL - K * L), H


def _mean_alleles(n: int, theta: sympy.Expr) -> sympy.Expr:
    return sum(k * ewens_allele_number(n, k, theta) for k in range(1, n + 1))


def _disequilibrium(sample: Sample) -> list[sympy.Rational]:
    """Unbiased estimates of D² and of H_A H_B, as means over the orders of four gametes."""
    cells = product(range(sample.K), range(sample.L))
    gametes = [(i, j) for i, j in cells for _ in range(sample.c[i][j])]
    totals: Counter[str] = Counter()
    for (a1, b1), (a2, b2), (_, b3), (_, b4) in permutations(gametes, 4):
        totals["orders"] += 1
        totals["D"] += (a1 == a2) * ((b1 == b2) - 2 * (b1 == b3) + (b3 == b4))
        totals["H"] += (a1 != a2) * (b3 != b4)
    return [sympy.Rational(totals[name], totals["orders"]) for name in "DH"]


def _fraction(value: sympy.Expr) -> str:
    """A quotient whose polynomials are written in falling powers of ρ."""

    def written(polynomial: sympy.Expr) -> str:
        factors = sympy.Mul.make_args(polynomial)
        parts = [
            " ".join(layout.signed_terms(layout.by_powers(x, rho))).removeprefix("+ ")
            for x in factors
            if x.has(rho)
        ]
        rest = [x for x in factors if not x.has(rho)]
        bracketed = [rf"\left({x}\right)" if len(factors) > 1 else x for x in parts]
        return " ".join([layout.product(*rest)] * bool(rest) + bracketed)

    top, bottom = sympy.fraction(sympy.factor(value))
    return rf"\frac{{{written(top)}}}{{{written(bottom)}}}"


def _two_gametes() -> list[Block]:
    covariance, haplotypes = _covariance_and_haplotypes(2, _THETA, _THETA, rho)
    rates = {"theta_A": _THETA, "theta_B": _THETA}
    pairs = [(k * l, AlleleCounts(c=2, k=k, l=l)) for k, l in product((1, 2), repeat=2)]
    joint = sum(weight * solve(state, **rates) for weight, state in pairs)
    confirm_equal(covariance, joint - _mean_alleles(2, _THETA) ** 2, "Cov(K, L)")
    leading = sympy.factor(sympy.cancel(covariance * rho).limit(rho, sympy.oo))
    confirm_equal(leading, sum(x * p1(state, **rates) for x, state in pairs), "Cov(K, L) by p1")
    ends = [sympy.factor(sympy.cancel(haplotypes).limit(rho, x)) for x in (0, sympy.oo)]
    confirm_equal(ends[0], _mean_alleles(2, 2 * _THETA), "the haplotypes at rho = 0")
    return [
        Heading("The covariance of the numbers of alleles"),
        r"""Let $K$ and $L$ be the numbers of alleles at A and at B. With $\theta$ at each locus,
        the means of $KL$, $K$ and $L$ for two gametes give""",
        equation(r"\mathrm{Cov}(K, L)", _fraction(covariance)),
        r"""The recursion (4.1) for the numbers of alleles gives the same. As $\rho$ grows,""",
        equation(r"\rho \, \mathrm{Cov}(K, L)", [sympy.latex(leading), r"O(1/\rho)"]),
        "which is also the sum of $k l p_1$ by [Proposition 4.2](allele-counts.md).",
        Heading("The number of haplotypes"),
        "Let $H$ be the number of distinct haplotypes in the sample. For two gametes,",
        equations(
            [
                (r"\mathrm{E}[H]", [sympy.latex(ends[1]), "- " + _fraction(ends[1] - haplotypes)]),
                (r"\mathrm{E}[H]_{\rho = 0}", sympy.latex(ends[0])),
            ]
        ),
        r"""Without recombination the two loci are one, so the second line is Ewens' mean number
        of alleles at the rate $2 \theta$.""",
    ]


def _larger_samples() -> list[Block]:
    rows = []
    for n in _SIZES:
        found = [_covariance_and_haplotypes(n, sympy.S.One, sympy.S.One, x) for x in _RHOS]
        confirm_equal(found[0][1], _mean_alleles(n, sympy.S(2)), "the haplotypes at rho = 0")
        confirm_equal(found[-1][0], 0, "the covariance of unlinked loci")
        for name, *values in zip((r"\mathrm{Cov}(K, L)", r"\mathrm{E}[H]"), *found, strict=True):
            rows.append((f"${name}$", str(n), *(f"{float(x):.4f}" for x in values)))
    head = "Quantity", "$n$", *(rf"$\rho = {sympy.latex(x)}$" for x in _RHOS)
    return [
        Heading("Larger samples"),
        r"These are exact values at $\theta = 1$, rounded.",
        Table(head, sorted(rows)),
    ]


def _sigma_d() -> list[Block]:
    D, H = expectation(_disequilibrium, 4, theta_A=_THETA, theta_B=_THETA)
    ratio = sympy.factor(D / H)
    limit = sympy.cancel(ratio).subs(_THETA, 0)
    confirm_equal(limit, (10 + rho) / (22 + 13 * rho + rho**2), "the classical sigma_d^2")
    return [
        Heading("Linkage disequilibrium"),
        r"""In the population, let $x_{ij}$, $p_i$ and $q_j$ be the frequencies of haplotypes and
        alleles. Write $D^2$ for the sum of $(x_{ij} - p_i q_j)^2$, and $H_A$ and $H_B$ for the
        heterozygosities. A classical measure of linkage disequilibrium is $\sigma_d^2$, the mean of
        $D^2$ divided by the mean of $H_A H_B$.""",
        r"""Both $D^2$ and $H_A H_B$ have degree four in the frequencies, so both means follow from
        a sample of four gametes. Let $A_{12}$ be 1 if gametes 1 and 2 have the same allele at A,
        and otherwise 0, and so on for other pairs and for B. Then $D^2$ has the same mean as
        $A_{12} (B_{12} - 2 B_{13} + B_{34})$, and $H_A H_B$ has the same mean as $(1 - A_{12}) (1 -
        B_{34})$. With $\theta$ at each locus, the ratio is""",
        equation(r"\sigma_d^2", _fraction(ratio)),
        r"As a check, its limit as $\theta \to 0$ is the classical value:",
        equation(r"\sigma_d^2", _fraction(limit)),
    ]


def page(verification: Verification) -> Page:
    """The report."""
    blocks: list[Block] = [
        """The mean of a statistic is its sum over all samples of $n$ fully typed gametes, each
        weighted by its probability. `expectation(statistic, n)` computes that sum, with the exact
        probabilities from [the recursion](recursion.md). So the results on this page involve no
        expansion, and hold at every recombination rate, for the sample sizes that are named.""",
        *_two_gametes(),
        *_larger_samples(),
        *_sigma_d(),
    ]
    return Page("expectations", "Means of statistics", blocks)
