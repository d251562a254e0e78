"""The paper's main results (Sections 3 and 4), tested exactly on every small sample.

They are formulas for q0, q1 and q2, the first coefficients of a sample's probability in powers of
1/ρ, and for p0 and p1, the same for its numbers of alleles. Each is compared with the coefficient
that the recursion gives. A function of ``t`` and ``s`` yields the two sides that must be equal at
the sample ``s``, where ``t`` is the table of true coefficients (see ``coefficients``).
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.paper import sigma, unlinked_recursion
from symbolic_asf.model.counts import Move
from symbolic_asf.model.enumeration import totals
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.model.states import AlleleCounts, Sample
from symbolic_asf.verification.claims.base import Claim, about_counts, about_samples, one_task
from symbolic_asf.verification.coefficients import CountTable, SampleTable, series_by
from symbolic_asf.verification.operators import Known
from symbolic_asf.verification.outcomes import Comparison, Outcome, compare

Sides = Iterator[Comparison]


def _one_allele_check(size: int) -> Outcome:
    """The check that the paper made in Mathematica: solve with one allele per locus, and expand."""
    samples = [Sample(*counts) for counts in totals(size)]
    domain, rows = series_by("expansion", samples, 2)
    forms = ClosedForms(domain, [domain.convert(theta_A), domain.convert(theta_B)])
    series = dict(zip(samples, rows, strict=True))

    def sides(s: Sample) -> Sides:
        for order in range(3):
            yield series[s][order], forms.coefficient(order, s), f"q{order}"

    return compare(domain, samples, sides)


def _q_sides(order: int, t: SampleTable, s: Sample) -> Sides:
    yield t.at(s, order), t.forms.coefficient(order, s)


def _q1_vanishes(t: SampleTable, s: Sample) -> Sides:
    if not s.totals[2]:
        yield t.at(s, 1), 0


def sigma_sides(as_printed: bool, t: SampleTable, s: Sample) -> Sides:
    """σ from the recursion (q2 less its value with every gamete split), and from the Appendix."""
    formula = partial(sigma.sigma, as_printed=as_printed)
    yield t.at(s, 2) - t.at(Sample(*s.margins), 2), t.forms.at(formula, s)


def _strict_recursion(t: SampleTable, s: Sample) -> Sides:
    if not s.totals[2]:
        setting = Known(t.forms, s)

        def q2(move: Move, count: int) -> object:
            return setting.value(t.q(2), move) if count else 0

        left, right = unlinked_recursion.strict_recursion(
            setting.notation(),
            lambda i: q2(Move(a=((i, -1),)), s.a[i]),
            lambda j: q2(Move(b=((j, -1),)), s.b[j]),
        )
        yield left * t.at(s, 2), right + setting.value(unlinked_recursion.source)


def _p_sides(order: int, t: CountTable, s: AlleleCounts) -> Sides:
    yield t.values[s][order], t.forms.coefficient(order, s)


def _p1_vanishes(t: CountTable, s: AlleleCounts) -> Sides:
    if not s.c:
        yield t.values[s][1], 0


CLAIMS = [
    Claim(
        "mathematica",
        "Section 3",
        "the exact solution begins q0 + q1/rho + q2/rho^2",
        "K = L = 1, a + b + c at most {size}, symbolic theta",
        one_task(_one_allele_check),
    ),
    about_samples(
        "q0", "Prop 3.1, (3.4)", "q0 is a product of Ewens formulas", partial(_q_sides, 0)
    ),
    about_samples("lemma-3.1", "Lemma 3.1", "q1(a, b, 0) = 0", _q1_vanishes),
    about_samples("q1", "Thm 3.1, (3.5)", "the closed form of q1", partial(_q_sides, 1)),
    about_samples(
        "q2", "Thm 3.2, (3.6)", "q2 = q2(a + cA, b + cB, 0) + sigma", partial(_q_sides, 2)
    ),
    about_samples(
        "sigma", "Appendix", "sigma, with its misprint corrected", partial(sigma_sides, False)
    ),
    about_samples(
        "q2-recursion", "Thm 3.2, (3.7)", "q2(a, b, 0) obeys a strict recursion", _strict_recursion
    ),
    about_counts(
        "p0", "Prop 4.1, (4.5)", "p0 is a product of one-locus laws", partial(_p_sides, 0)
    ),
    about_counts("lemma-4.1", "Lemma 4.1", "p1(a, b, 0; k, l) = 0", _p1_vanishes),
    about_counts("p1", "Prop 4.2, (4.6)", "the closed form of p1", partial(_p_sides, 1)),
]
