"""Each step of the paper's proofs of p0 and p1 (Sections 5.5 to 5.7), tested on small samples.

p0 + p1/ρ + … is the probability of k alleles at locus A and l at B, among a gametes typed at A
only, b at B only and c at both. The function ``_step_5_15`` yields the two sides of the paper's
equation (5.15) at the state ``s``, and so on. ``t`` is the table of coefficients that the recursion
gives.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import astuple
from functools import partial

from symbolic_asf.algebra.domains import Element
from symbolic_asf.model.states import AlleleCounts
from symbolic_asf.verification.claims.base import about_counts
from symbolic_asf.verification.coefficients import CountTable
from symbolic_asf.verification.outcomes import Comparison

Sides = Iterator[Comparison]


def _step_5_15(t: CountTable, s: AlleleCounts) -> Sides:
    a, b, c, k, l = astuple(s)
    yield t.p(0, a, b, c, k, l), t.p(0, a + c, b + c, 0, k, l)


def _terms_with_one_gamete_fewer(t: CountTable, s: AlleleCounts, stray_c: int = 0) -> Element:
    """The terms that (5.16) and (5.17) share."""
    (a, b, _, k, l), (theta_A, theta_B), p0 = astuple(s), t.thetas, partial(t.p, 0)
    merges = a * (a - 1) * p0(a - 1, b, 0, k, l) + b * (b - 1) * p0(a, b - 1, stray_c, k, l)
    return (
        merges + theta_A * a * p0(a - 1, b, 0, k - 1, l) + theta_B * b * p0(a, b - 1, 0, k, l - 1)
    )


def step_5_16(as_printed: bool, t: CountTable, s: AlleleCounts) -> Sides:
    """(5.16). As printed, one term has a free c where it should have 0."""
    (a, b, c, k, l), (theta_A, theta_B), n = astuple(s), t.thetas, s.a + s.b
    if n > 1 and (as_printed or not c):
        left = (n * (n - 1) + theta_A * a + theta_B * b) * t.p(0, a, b, 0, k, l)
        yield (
            left,
            _terms_with_one_gamete_fewer(t, s, c) + 2 * a * b * t.p(0, a - 1, b - 1, 1, k, l),
        )


def _step_5_17(t: CountTable, s: AlleleCounts) -> Sides:
    (a, b, c, k, l), (theta_A, theta_B) = astuple(s), t.thetas
    if s.n > 1 and not c:
        left = (a * (a + theta_A - 1) + b * (b + theta_B - 1)) * t.p(0, a, b, 0, k, l)
        yield left, _terms_with_one_gamete_fewer(t, s)


def _second_difference(t: CountTable, s: AlleleCounts) -> Element:
    a, b, c, k, l = astuple(s)
    corners = [(x, y) for x in (0, 1) for y in (0, 1)]
    return sum((-1) ** (x + y) * t.p(0, a + c - x, b + c - y, 0, k, l) for x, y in corners)


def _step_5_18(t: CountTable, s: AlleleCounts) -> Sides:
    a, b, c, k, l = astuple(s)
    if c:
        left = t.p(1, a, b, c, k, l) - t.p(1, a + 1, b + 1, c - 1, k, l)
        yield left, (c - 1) * _second_difference(t, s)


def _step_5_19(t: CountTable, s: AlleleCounts) -> Sides:
    a, b, c, k, l = astuple(s)
    unwrapped = _second_difference(t, s) * sum(c - 1 - m for m in range(c))
    yield t.p(1, a, b, c, k, l), t.p(1, a + c, b + c, 0, k, l) + unwrapped


def _step_5_20(t: CountTable, s: AlleleCounts) -> Sides:
    a, b, c, k, l = astuple(s)
    if a and b and not c:
        yield t.p(1, a - 1, b - 1, 1, k, l), t.p(1, a, b, 0, k, l)


CLAIMS = [
    about_counts("5.15", "(5.15)", "p0 depends on a + c and b + c alone", _step_5_15, "expansion"),
    about_counts(
        "5.16", "(5.16)", "p0 obeys (4.1) at c = 0", partial(step_5_16, False), "expansion"
    ),
    about_counts("5.17", "(5.17)", "the strict recursion for p0 at c = 0", _step_5_17, "expansion"),
    about_counts("5.18", "(5.18)", "the change in p1 over one split", _step_5_18),
    about_counts("5.19", "(5.19)", "p1 unwrapped", _step_5_19),
    about_counts(
        "5.20", "(5.20)", "one linked gamete leaves p1 unchanged", _step_5_20, "expansion"
    ),
]
