"""How accurate the expansion is under infinite alleles."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import sympy

from symbolic_asf.errors import PoleWarning
from symbolic_asf.formulas.approximation import TRUSTED_SHARES, doubt
from symbolic_asf.model.states import Sample, State
from symbolic_asf.probabilities.pade import pade, pade_poles
from symbolic_asf.reports.document import Block, Figure, Heading, Items, Page, Panel, Table
from symbolic_asf.reports.layout import confirm_equal, equations, evidence
from symbolic_asf.solvers.api import solve
from symbolic_asf.verification.accuracy import DIGITS, Accuracy, accuracy
from symbolic_asf.verification.results import Verification

_MULTIPLES = [Fraction(2) ** k for k in range(-4, 8)]
_FAR = Fraction(32)


class _Design(NamedTuple):
    n: int
    theta: str
    alleles: int | None = None

    def title(self) -> str:
        return f"n = {self.n}, θ = {self.theta}" + (
            f", {self.alleles} alleles" if self.alleles else ""
        )

    def run(self) -> Accuracy:
        scale = self.n * (self.n - 1 + 2 * Fraction(self.theta))
        rhos = [scale * x for x in _MULTIPLES]
        return accuracy(
            self.n,
            theta_A=self.theta,
            theta_B=self.theta,
            rho=rhos,
            alleles=self.alleles,
            orders=range(4),
            pade_orders=(2, 3, 4),
        )


_DESIGNS = [
    *(_Design(5, theta) for theta in ("0.01", "1", "10")),
    _Design(3, "0.01"),
    _Design(7, "0.01", 2),
    _Design(10, "0.01", 2),
]


def _figure(studies: list[Accuracy], which: str, quantile: float) -> Figure:
    x = [float(multiple) for multiple in _MULTIPLES]
    panels = [
        Panel(
            design.title(),
            x,
            {
                key.replace("Pade", "Padé"): np.quantile(e, quantile, 0, method="higher").tolist()
                for key, e in study.errors.items()
            },
        )
        for design, study in zip(_DESIGNS, studies, strict=True)
    ]
    return Figure(f"accuracy-{which}", "ρ / s", f"{which} relative error", panels)


def _from_here_on(errors: np.ndarray, tolerance: float) -> str:
    good = [x for k, x in enumerate(_MULTIPLES) if np.all(errors[k:] < tolerance)]
    return (
        rf"$\rho \ge {'' if good[0] == 1 else good[0]} s$"
        if good
        else rf"beyond ${_MULTIPLES[-1]} s$"
    )


def _rule(studies: list[Accuracy]) -> Table:
    rows = []
    for key in studies[0].errors:
        typical = np.max([np.median(study.errors[key], axis=0) for study in studies], axis=0)
        worst = np.max([study.errors[key].max(axis=0) for study in studies], axis=0)
        rows.append(
            (
                key.replace("Pade", "Padé"),
                _from_here_on(typical, 0.01),
                _from_here_on(worst, 0.1),
                _from_here_on(worst, 0.01),
                f"{worst[_MULTIPLES.index(_FAR)]:.3%}",
            )
        )
    return Table(
        (
            "Method",
            "Median within 1%",
            "Every sample within 10%",
            "Every sample within 1%",
            f"Largest error at ${_FAR} s$",
        ),
        rows,
    )


def _worst_samples(studies: list[Accuracy]) -> str:
    def is_determined(sample: State) -> bool:
        return isinstance(sample, Sample) and np.count_nonzero(sample.c) == max(sample.K, sample.L)

    column = _MULTIPLES.index(Fraction(1))
    worst = [x.states[x.errors["order 2"][:, column].argmax()] for x in studies]
    return rf"""Strong linkage disequilibrium is the hard case. In {sum(map(is_determined, worst))}
        of the {len(studies)} studies, the worst sample for the second order at $\rho = s$ is one
        where the allele at one locus determines the allele at the other."""


def _warning(studies: list[Accuracy]) -> list[Block]:
    def flat(arrays: Iterable[np.ndarray]) -> np.ndarray:
        return np.concatenate([array.ravel() for array in arrays])

    sums = [flat(x.approximations[f"order {order}"] for x in studies) for order in range(4)]
    terms, rows = np.diff(sums, axis=0, prepend=0).T, []
    for order in (2, 3):
        errors = flat(study.errors[f"order {order}"] for study in studies)
        silent = np.array([doubt(row) is None for row in terms[:, : order + 1].tolist()])
        counts = order, len(errors), np.sum(errors > 0.1), np.sum(silent & (errors > 0.1))
        rows.append([*(f"{x:,}" for x in counts), f"{errors[silent].max():.0%}"])
    last, before = (f"{share:.0%}" for share in TRUSTED_SHARES)
    return [
        f"""`approximate` warns when the sum is outside $[0, 1]$, when its last term is over
        {last} of it, or when the term before is over {before}. That is a useful sign, and not a
        bound:""",
        Table(
            (
                "Order",
                "Values",
                "Wrong by over 10%",
                "Of those, with no warning",
                "Largest error with none",
            ),
            rows,
        ),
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
    """The report."""
    studies = [design.run() for design in _DESIGNS]
    blocks: list[Block] = [
        Heading("The rule"),
        r"""The expansion is in effect in powers of $s / \rho$, where $s = n (n - 1 + \theta_A +
        \theta_B)$ is the coefficient on the left of the recursion without recombination. In every
        study below, each method was this accurate from these values of $\rho$ upwards:""",
        _rule(studies),
        Items(
            [
                r"""From about $4 s$ upwards, use `approximate`. The third order becomes usable no
                sooner than the second, and below $4 s$ it is no safer. What it gains is digits:
                from about $8 s$ upwards, ask for `order=3`.""",
                r"""Around $s$, a Padé approximant is better for a typical sample, but not for the
                worst: it can have a pole at a positive $\rho$. Look at `pade_poles` first.
                Up to order 3, `pade` takes large samples too.""",
                r"Well below $s$, trust none of them. Use `evaluate`, or `estimate` if n is large.",
            ]
        ),
        "This is numerical evidence from the studies below, and no more.",
        _worst_samples(studies),
        Heading("Method"),
        rf"""Each study takes every fully typed sample of size $n$, up to relabelling, with
        $\theta_A = \theta_B = \theta$. The exact values are certified to {DIGITS} digits, and the
        approximations are exact rationals. The error is $|\text{{approximation}} / \text{{exact}}
        - 1|$, on a grid where $\rho$ doubles. Every sample counts equally.""",
        Table(
            ("$n$", r"$\theta$", "Alleles at a locus", "Samples"),
            [
                (
                    str(x.n),
                    x.theta,
                    f"at most {x.alleles}" if x.alleles else "any",
                    str(len(y.states)),
                )
                for x, y in zip(_DESIGNS, studies, strict=True)
            ],
        ),
        Heading("The median sample"),
        _figure(studies, "median", 0.5),
        Heading("The worst sample"),
        _figure(studies, "largest", 1),
        Heading("The warning"),
        *_warning(studies),
        *_staircase(),
        *evidence(verification, ["pade"]),
    ]
    return Page("accuracy", "How accurate the expansion is", blocks)
