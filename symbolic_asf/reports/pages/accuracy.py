"""The accuracy report: from which ρ the series can be trusted, and how well the warning tells.

Its figures come from the stored study in ``verification.study``, which takes minutes to compute.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np
import sympy

from symbolic_asf.errors import PoleWarning
from symbolic_asf.model.states import Sample
from symbolic_asf.probabilities.pade import pade, pade_poles
from symbolic_asf.reports.document import (
    Block,
    Display,
    Figure,
    Heading,
    Items,
    Page,
    Panel,
    Table,
)
from symbolic_asf.reports.layout import confirm_equal, equations, evidence
from symbolic_asf.solvers.api import solve
from symbolic_asf.verification.results import Verification
from symbolic_asf.verification.study import stored
from symbolic_asf.verification.study.cases import Case
from symbolic_asf.verification.study.scores import Score, pooled, threshold
from symbolic_asf.verification.study.stored import Group, Study

# For each family of the study: what its samples are, and where their true probabilities come from.
_FAMILIES = {
    "small": ("Every fully typed sample, with any number of alleles", "`evaluate`"),
    "partly typed": ("Every sample with gametes typed at A only and at B only", "`evaluate`"),
    "stepwise": (
        "Every fully typed sample under stepwise mutation among three alleles at A, with two at B. "
        "Orders 0 and 1 only",
        "`evaluate`",
    ),
    "two alleles": (
        "Every fully typed sample with two alleles at each locus, under recurrent mutation",
        "`table`",
    ),
    "linked": (
        "Perfect linkage: of rare alleles, of common ones, and in identical pairs, fives or "
        "singletons that each have alleles of their own",
        "`estimate`",
    ),
    "few linked": ("Most gametes, or all, are typed at one locus only", "`estimate`"),
    "simulated": (
        r"From msprime, with $\rho$ from 1 to 400. Some are partly typed",
        "`estimate`",
    ),
}
_EXAMPLE_SIZE = 100


def _rule() -> list[Block]:
    return [
        Heading("The rule"),
        r"""How large $\rho$ must be depends on the sample, and not on its size $n$ alone. For each
        sample and order, `approximate` finds a threshold $\rho^\ast$ from which it expects the
        series to be within 10% of the probability. Below that it gives a warning, which names
        $\rho^\ast$. The threshold comes from four numbers:""",
        Items(
            [
                r"""$t = q_1 / q_0$. By (3.5), it is a sum of one contribution from each pair of
                fully typed gametes. A pair that shares a rare allele at both loci gives up to about
                $n^2$, and one that shares common alleles gives about 1.""",
                r"""$V$, the root of the sum of the squares of those contributions. Unlike $t$, it
                cannot be small by cancellation.""",
                r"$R = n + \theta_A + \theta_B$.",
                r"""$W$, an estimate of what gametes add to $q_2 / q_0$ singly and not in pairs. It
                is the size of the first of [the six terms](q2.md) of $\sigma$, plus that of the
                source term of (3.7) divided by $a + b + 2c + \theta_A + \theta_B$, both over $q_0$.
                It matters where there are singleton alleles but few fully typed gametes.""",
            ]
        ),
        r"""For a series of order $m$, let $b_k$ be the larger of $|q_k / q_0|$ and $V^k / k!$ when
        $0 \le k \le m$, and let $b_{-1} = 0$. The sizes of the next two coefficients are guessed
        from""",
        Display(
            [
                r"b_{k+1} &= \left(\frac{|t|}{k + 1} + k \left(R + \frac{V}{3}\right)\right) b_k"
                r" + \left(\frac{V^2}{k + 1} + \frac{k^2 R^2}{10}\right) b_{k-1}"
            ]
        ),
        r"""At orders 0 and 1, $W$ is added to $b_2$.
        Then $\rho^\ast$ is the largest $\rho$ at which those two terms are 1/11 of the sum,
        which is 10% of what is left without them. The parts over $k + 1$ come from treating the
        pairs as independent, and the others were fitted. **The rule is an estimate with numerical
        evidence, and not a bound.**""",
    ]


def _rounded(number: float) -> str:
    return f"{float(f'{number:.2g}'):,.0f}"


def _examples(study: Study) -> list[Block]:
    def name(case: Case) -> str:
        counts = [case.sample.c[i][i] for i in range(case.sample.K)]
        if len(counts) > 2 and len(set(counts)) == 1:
            return f"{len(counts)} haplotypes, each with a count of {counts[0]}"
        return f"Haplotypes with counts {', '.join(map(str, counts))}"

    def row(label: str, found: Sequence[Case]) -> list[str]:
        columns = [[case.ratios[0] for case in found]]
        columns += [[threshold(case, order) for case in found] for order in range(4)]
        ranges = (dict.fromkeys(map(_rounded, (min(x), max(x)))) for x in columns)
        return [label, *(" to ".join(ends).replace("-", "−") for ends in ranges)]

    linked, simulated = (study.group(x, _EXAMPLE_SIZE).cases for x in ("linked", "simulated"))
    rows = [
        row(rf"{name(case)}; $\theta = {case.thetas[0]}$", [case])
        for case in linked
        if case.thetas[0] == case.thetas[1]
    ]
    rows.append(row(f"The {len(simulated)} samples from msprime", simulated))
    return [
        rf"""Here is $\rho^\ast$ for samples of {_EXAMPLE_SIZE} gametes. In each row but the last,
        no two haplotypes share an allele, so the loci are in perfect linkage disequilibrium.""",
        Table(
            ("Sample", "$q_1 / q_0$", *(f"Order {order}" for order in range(4))),
            rows,
            (0.28, 0.14, 0.16, 0.14, 0.14, 0.14),
        ),
        r"""Below $\rho^\ast$, use `evaluate`, or `estimate` if the sample is large.""",
    ]


def _score(groups: Sequence[Group], order: int) -> Score:
    return pooled([group.scores[order] for group in groups if order < len(group.scores)])


def _score_table(first: str, rows: dict[str, Score]) -> Table:
    head = "Bad values", "Missed", "Largest error with no warning", "Good values", "False alarms"
    return Table(
        (first, *head, "False alarms among values within 1%"),
        [
            (
                name,
                f"{x.bad:,}",
                f"{x.missed:,}",
                f"{x.largest_silent_error:.1%}",
                f"{x.good:,}",
                f"{x.false_alarms / x.good:.0%}",
                f"{x.close_alarms / x.close:.1%}" if x.close else "",
            )
            for name, x in rows.items()
        ],
        (0.2, 0.12, 0.1, 0.16, 0.12, 0.12, 0.18),
    )


def _warning(study: Study) -> list[Block]:
    held_out = [group for group in study.groups if group.held_out]
    fitting = [group for group in study.groups if not group.held_out]
    by_order = {str(order): _score(held_out, order) for order in range(4)}
    by_group = {f"{x.family}, $n = {x.size}$": x.scores[2] for x in held_out if x.scores[2:]}
    fitted = pooled([_score(fitting, order) for order in range(4)])
    undecided = sum(x.undecided for x in by_order.values())
    return [
        Heading("How well the warning works"),
        r"""A value is one sample's series at one $\rho$. It is **bad** if it is wrong by over 10%,
        and **good** otherwise. A bad value with no warning is **missed**, and a good one with a
        warning is a **false alarm**. These tables are for the held-out samples, which the rule was
        not fitted to.""",
        _score_table("Order", by_order),
        "Most of those values have two alleles. Here is order 2 for each group:",
        _score_table("Group", by_group),
        rf"""The rule errs on the side of warning. The share of false alarms depends on the values
        of $\rho$ that are tried, and these lie around the threshold on purpose. The number of
        values that have no warning and are within three Monte Carlo standard errors of being bad
        is {undecided}. On the samples that the rule was fitted to, it misses {fitted.missed} of
        {fitted.bad:,} bad values over the four orders.""",
    ]


def _method(study: Study) -> list[Block]:
    rows = []
    for family, description in _FAMILIES.items():
        groups = [group for group in study.groups if group.family == family]
        sizes = (
            ", ".join(str(x.size) for x in groups if x.held_out == held_out)
            for held_out in (False, True)
        )
        thetas = sorted({x for group in groups for pair in group.thetas for x in pair}, key=float)
        count = f"{sum(group.samples for group in groups if group.held_out):,}"
        rows.append((family, *description, f"{thetas[0]} to {thetas[-1]}", *sizes, count))
    errors = np.concatenate([x.standard_errors for group in study.groups for x in group.cases])
    head = "Family", "Samples", "Truth from", r"$\theta$", "$n$, fitting", "$n$, held out"
    return [
        Heading("Method"),
        Table((*head, "Samples held out"), rows, (0.11, 0.31, 0.12, 0.12, 0.11, 0.12, 0.11)),
        r"""A sample counts once for each pair of mutation rates, and samples that differ only in
        the names of their alleles count once, except under stepwise mutation. Mutation is to
        infinitely many alleles unless the table says otherwise. The rule was also fitted to a limit
        with a known formula: a few copies of a rare haplotype among infinitely many gametes.""",
        rf"""The error is $|\text{{series}} / \text{{truth}} - 1|$. Let $S$ be the largest of $R$,
        $|q_1 / q_0|$ and $\sqrt{{|q_2 / q_0|}}$. Where the truth is exact, $\rho$ rises by factors
        of $\sqrt{{2}}$ from $R / 8$ to $32 S$. Where it is from `estimate`, $\rho$ doubles from
        about $S / 4$ to $16 S$. The standard error is then {np.median(errors):.2%} in the median,
        and is brought below 0.5% wherever a value is near to being bad.""",
        """For two alleles, the coefficients are read off the table's columns at large $\\rho$, and
        a few are checked against the closed forms. Elsewhere they are from the closed forms.""",
        """`python benchmarks/study_accuracy.py` runs the study and stores its results.
        `symbolic-asf verify --claim rule-of-use` computes part of it again.""",
    ]


def _figures(study: Study) -> list[Block]:
    def figure(which: str) -> Figure:
        panels = [Panel(x.family, x.multiples, getattr(x, which)) for x in study.curves]
        return Figure(f"accuracy-{which}", "ρ / ρ*", f"{which} relative error", panels)

    return [
        Heading("The error at each order"),
        r"""These charts are for the held-out samples. For every curve, $\rho^\ast$ is the threshold
        of order 2, and each point covers the values of $\rho$ from there up to its double. Where
        the truth is from `estimate`, the smallest errors shown are Monte Carlo noise.""",
        r"""Well above $\rho^\ast$, the third order adds digits. Near $\rho^\ast$ it can be worse
        than the second, which is why each order has its own threshold. Below $\rho^\ast$, a Padé
        approximant is better than either for a typical small sample, but not for a typical large
        one. It can also have a pole at a positive $\rho$, even above $\rho^\ast$. The rule does not
        cover `pade`, so look at `pade_poles` first. Up to order 3, `pade` takes large samples
        too.""",
        figure("median"),
        figure("largest"),
    ]


def _staircase() -> list[Block]:
    pair = Sample(c=2)
    with warnings.catch_warnings(action="ignore", category=PoleWarning):
        steps = [pade(pair, order, theta_A=2, theta_B=2) for order in range(5)]
    (pole,) = pade_poles(pair, 1, theta_A=2, theta_B=2)
    confirm_equal(steps[-1], solve(pair, theta_A=2, theta_B=2), "the Padé approximant of order 4")
    return [
        Heading("Worked example: the Padé staircase"),
        r"""The approximant of order $M$ is the rational function of $1/\rho$, of degrees $[0/0]$,
        $[0/1]$, $[1/1]$ and so on, that shares the first $M + 1$ terms (Jenkins and Song 2012).
        The exact solution is itself rational, so a finite order recovers it. For $q(0, 0, 2)$ with
        $\theta_A = \theta_B = 2$, the last of these is exact:""",
        equations((f"[{k // 2}/{k - k // 2}]", sympy.latex(x)) for k, x in enumerate(steps)),
        rf"The second has a pole at $\rho = {float(pole):g}$, which `pade` reports with a warning.",
    ]


def page(verification: Verification) -> Page:
    """The accuracy report, which ends with the verdict of ``verification`` on its claim."""
    study = stored.load()
    blocks = [
        *_rule(),
        *_examples(study),
        *_warning(study),
        *_method(study),
        *_figures(study),
        *_staircase(),
        *evidence(verification, ["pade"]),
    ]
    return Page("accuracy", "How accurate the expansion is", blocks)
