"""Each step of the paper's proofs of q0, q1 and q2 (Sections 5.1 to 5.4), tested on small samples.

q0 + q1/ρ + q2/ρ² + … is the probability of a sample. The function ``_step_5_1`` yields the two
sides of the paper's equation (5.1) at the sample ``s``, and so on. ``t`` is the table of
coefficients that the recursion gives. The functions f and g are the paper's names for the terms
that q0 contributes to the equation for q1, and that q1 contributes to the equation for q2.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from math import comb, prod

from flint import fmpq

from symbolic_asf.algebra.domains import Element
from symbolic_asf.formulas.paper import first_orders, proof_expressions
from symbolic_asf.model.counts import Move
from symbolic_asf.model.enumeration import with_margins
from symbolic_asf.model.states import Sample
from symbolic_asf.verification.claims.base import about_samples
from symbolic_asf.verification.coefficients import SampleTable
from symbolic_asf.verification.operators import Known
from symbolic_asf.verification.outcomes import Comparison

Sides = Iterator[Comparison]


def _cells(s: Sample) -> list[tuple[int, int]]:
    return list(product(range(s.K), range(s.L)))


def _unlinked(s: Sample) -> Sample:
    """The sample after every fully typed gamete is split into two half-typed ones."""
    return Sample(*s.margins)


def _splits(s: Sample) -> list[tuple[fmpq, Sample]]:
    """Each sample that splitting one random fully typed gamete can give, with its chance."""

    def split(cell: tuple[int, int]) -> Sample:
        c = tuple(
            tuple(x - (cell == (i, j)) for j, x in enumerate(row)) for i, row in enumerate(s.c)
        )
        return with_margins(*s.margins, c)

    return [(fmpq(s.c[i][j], s.totals[2]), split((i, j))) for i, j in _cells(s) if s.c[i][j]]


def _joins(s: Sample) -> Iterator[tuple[int, int, Sample]]:
    """Each way to join two half-typed gametes, as (allele at A, allele at B, the new sample).

    This yields nothing unless the sample has no fully typed gamete.
    """
    for i, j in _cells(s):
        if s.a[i] and s.b[j] and not s.totals[2]:
            c = tuple(tuple(int((i, j) == (k, l)) for l in range(s.L)) for k in range(s.K))
            yield i, j, with_margins(s.a, s.b, c)


def summed_over_subsamples(s: Sample, function: Callable[[Sample], Element]) -> Element:
    """The sum over m ≥ 1 of the mean of ``function`` when m random fully typed gametes stay whole.

    The other fully typed gametes are split. In the paper's notation this is Σ_m E[function(A^(m),
    B^(m), C^(m))], where C^(m) is multivariate hypergeometric.
    """
    total, counts = 0, [x for row in s.c for x in row]
    for kept in product(*(range(x + 1) for x in counts)):
        if m := sum(kept):
            chance = fmpq(prod(map(comb, counts, kept)), comb(sum(counts), m))
            c = tuple(kept[i * s.L :][: s.L] for i in range(s.K))
            total += chance * function(with_margins(*s.margins, c))
    return total


def _f(t: SampleTable, s: Sample) -> Element:
    return t.forms.at(proof_expressions.f, s)


def g(t: SampleTable, s: Sample) -> Element:
    """The right-hand side of (5.12), with (3.5) put in for q1."""
    values_of_q1 = t.remembered(("q1", s.margins), dict)
    return t.remembered(("g", s), lambda: Known(t.forms, s, values_of_q1).R(first_orders.q1))


def _step_5_1(t: SampleTable, s: Sample) -> Sides:
    if s.totals[2]:
        yield t.at(s, 0), sum(chance * t.at(split, 0) for chance, split in _splits(s))


def _step_5_2(t: SampleTable, s: Sample) -> Sides:
    yield t.at(s, 0), t.at(_unlinked(s), 0)


def _terms_with_one_gamete_fewer(t: SampleTable, s: Sample) -> Element:
    """The terms that (5.3) and (5.4) share."""
    setting, (theta_A, theta_B) = Known(t.forms, s), t.thetas
    terms = [(x, theta_A, Move(a=((i, -1),))) for i, x in enumerate(s.a) if x]
    terms += [(x, theta_B, Move(b=((j, -1),))) for j, x in enumerate(s.b) if x]
    return sum(
        (x * (x - 1) + theta * int(x == 1)) * setting.value(t.q(0), move)
        for x, theta, move in terms
    )


def _step_5_3(t: SampleTable, s: Sample) -> Sides:
    (a, b, c), (theta_A, theta_B) = s.totals, t.thetas
    if not c:
        joins = sum(2 * s.a[i] * s.b[j] * t.at(joined, 0) for i, j, joined in _joins(s))
        yield (
            (s.n * (s.n - 1) + theta_A * a + theta_B * b) * t.at(s, 0),
            _terms_with_one_gamete_fewer(t, s) + joins,
        )


def _step_5_4(t: SampleTable, s: Sample) -> Sides:
    (a, b, c), (theta_A, theta_B) = s.totals, t.thetas
    if not c:
        yield (
            (a * (a + theta_A - 1) + b * (b + theta_B - 1)) * t.at(s, 0),
            _terms_with_one_gamete_fewer(t, s),
        )


def _step_5_5(t: SampleTable, s: Sample) -> Sides:
    if not s.totals[2]:
        yield t.at(s, 0), t.forms.margin_A(s.a).probability() * t.forms.margin_B(s.b).probability()


def _step_5_6(t: SampleTable, s: Sample) -> Sides:
    if s.totals[2]:
        yield t.at(s, 1), _f(t, s) + sum(chance * t.at(split, 1) for chance, split in _splits(s))


def _step_5_7(t: SampleTable, s: Sample) -> Sides:
    if c := s.totals[2]:
        yield Known(t.forms, s).R(t.q(0)) / c, _f(t, s)


def _step_5_8(t: SampleTable, s: Sample) -> Sides:
    total, orderings = t.at(_unlinked(s), 1), [(fmpq(1), s)]
    while orderings:
        total += sum(chance * _f(t, rest) for chance, rest in orderings)
        orderings = [(x * y, split) for x, rest in orderings for y, split in _splits(rest)]
    yield t.at(s, 1), total


def _step_5_9(t: SampleTable, s: Sample) -> Sides:
    yield t.at(s, 1), t.at(_unlinked(s), 1) + summed_over_subsamples(s, partial(_f, t))


def _step_5_10(t: SampleTable, s: Sample) -> Sides:
    total = summed_over_subsamples(s, partial(_f, t))
    yield t.at(s, 1), total, "against the recursion"
    yield t.forms.coefficient(1, s), total, "against (3.5)"


def _step_5_11(t: SampleTable, s: Sample) -> Sides:
    for _, _, joined in _joins(s):
        yield t.at(joined, 1), t.at(s, 1)


def _step_5_12(t: SampleTable, s: Sample) -> Sides:
    yield Known(t.forms, s).D(t.q(2)), g(t, s)


def sigma_as_a_sum(over_m: bool, t: SampleTable, s: Sample) -> Sides:
    """σ from the recursion, and Σ_m E[g] with or without the factor 1/m."""
    total = summed_over_subsamples(s, lambda x: g(t, x) / (x.totals[2] if over_m else 1))
    yield t.at(s, 2) - t.at(_unlinked(s), 2), total


def _step_5_13(t: SampleTable, s: Sample) -> Sides:
    for i, j, joined in _joins(s):
        yield g(t, joined), t.forms.at(partial(proof_expressions.g_with_one_linked, i=i, j=j), s)


def _step_5_14(t: SampleTable, s: Sample) -> Sides:
    for i, j, joined in _joins(s):
        yield (
            t.at(joined, 2),
            t.at(s, 2) + t.forms.at(partial(proof_expressions.g_with_one_linked, i=i, j=j), s),
        )


CLAIMS = [
    about_samples("5.1", "(5.1)", "q0 is its mean over one split", _step_5_1, "expansion"),
    about_samples("5.2", "(5.2)", "q0 depends on the margins alone", _step_5_2, "expansion"),
    about_samples("5.3", "(5.3)", "q0 obeys (2.5) at c = 0", _step_5_3, "expansion"),
    about_samples("5.4", "(5.4)", "the strict recursion for q0(a, b, 0)", _step_5_4, "expansion"),
    about_samples("5.5", "(5.5)", "q0(a, b, 0) = qA(a) qB(b)", _step_5_5),
    about_samples("5.6", "(5.6)", "q1 is f plus its mean over one split", _step_5_6),
    about_samples("5.7", "(5.7)", "f is what q0 leaves over in (2.5)", _step_5_7),
    about_samples("5.8", "(5.8)", "q1 unwrapped over every order of splits", _step_5_8),
    about_samples("5.9", "(5.9)", "q1 unwrapped as hypergeometric means of f", _step_5_9),
    about_samples("5.10", "(5.10)", "those means sum to q1", _step_5_10),
    about_samples(
        "5.11", "(5.11)", "one linked gamete leaves q1 unchanged", _step_5_11, "expansion"
    ),
    about_samples(
        "5.12", "(5.12)", "the solver's q2 obeys (5.12), with (3.5) for q1", _step_5_12, "expansion"
    ),
    about_samples(
        "sigma-sum", "Section 5.4", "sigma is the sum of E[g]/m", partial(sigma_as_a_sum, True)
    ),
    about_samples("5.13", "(5.13)", "g with one linked gamete", _step_5_13),
    about_samples("5.14", "(5.14)", "q2 with one linked gamete", _step_5_14),
]
