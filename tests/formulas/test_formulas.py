from itertools import product
from math import factorial, prod

import pytest
import sympy
from helpers import THETAS, positive, same, samples
from hypothesis import given
from hypothesis import strategies as st

import symbolic_asf as asf
from symbolic_asf import Sample, theta_A, theta_B
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.paper import sigma
from symbolic_asf.formulas.unlinked import by_sample_sizes
from symbolic_asf.formulas.unlinked.by_paper_recursion import by_recursion
from symbolic_asf.formulas.unlinked.source_terms import source_of
from symbolic_asf.model.enumeration import partitions

DOMAIN, ELEMENTS = domain_of(*THETAS.values())
margins = (
    st.lists(st.integers(1, 4), min_size=1, max_size=3).map(tuple).filter(lambda x: sum(x) > 1)
)


def test_ewens_sums_to_one_and_to_the_law_of_the_allele_number():
    by_alleles = [sum(asf.ewens(x, ordered=False) for x in partitions(6, k)) for k in range(7)]
    assert same(by_alleles[6], 1)
    for k in range(1, 7):
        assert same(by_alleles[k] - by_alleles[k - 1], asf.ewens_allele_number(6, k))
    assert asf.ewens_allele_number(6, 7) == asf.ewens_allele_number(6, 0) == 0


def test_ordered_and_unordered_differ_by_the_number_of_orderings():
    orderings = factorial(7) // prod(map(factorial, [3, 2, 2])) // 2
    assert same(asf.ewens([3, 2, 0, 2]) * orderings, asf.ewens([3, 2, 2], ordered=False))


def test_the_misprint():
    def gap(sample):
        return asf.sigma(sample) - asf.sigma(sample, as_printed=True)

    assert same(gap(Sample(b=1, c=2)), theta_A * theta_B / (2 * (1 + theta_A)))
    assert gap(Sample(c=[[2, 0], [1, 1]])) == 0


@given(samples(9, alleles=4), st.booleans())
def test_the_fast_sigma_is_the_appendix(sample, as_printed):
    forms = ClosedForms(DOMAIN, ELEMENTS)
    literal = forms.at(lambda s: sigma.sigma(s, as_printed=as_printed), sample)
    assert forms.sigma(sample, as_printed) == literal


@given(margins, margins)
def test_three_routes_to_the_unlinked_term(a, b):
    forms, relations = ClosedForms(DOMAIN, ELEMENTS), stored.coefficient(2).relations
    source = source_of({(2, (), ()): 1}, relations, forms.urns((a, b)), DOMAIN.number(1))
    expected = by_recursion(forms)(a, b) / forms.q0(Sample(a, b))
    assert by_sample_sizes.by_sizes(source) == by_sample_sizes.by_double_sum(source) == expected


@given(samples(6), st.one_of(st.just(0), positive), positive)
def test_closed_forms_match_the_recursion(sample, first, second):
    thetas = {"theta_A": first, "theta_B": second}
    closed = [formula(sample, **thetas) for formula in (asf.q0, asf.q1, asf.q2, asf.q3)]
    assert asf.series(sample, 3, **thetas) == closed


@pytest.mark.parametrize(("k", "l"), list(product((1, 3, 7), (2, 5))))
def test_allele_counts_match_the_recursion(k, l):
    counts = asf.AlleleCounts(2, 1, 5, k, l)
    assert asf.series(counts, 1) == [asf.p0(counts), asf.p1(counts)]
    assert asf.series(counts, 3, **THETAS)[2:] == [p(counts, **THETAS) for p in (asf.p2, asf.p3)]


def test_q2_of_a_sample_that_takes_the_double_sum():
    sample = Sample(c=35)
    assert asf.q2(sample, **THETAS) == asf.series(sample, 2, **THETAS)[2]


def test_one_theta_for_both_loci():
    theta, sample = sympy.Symbol("theta"), Sample(c=[[2, 1], [0, 1]])
    shared = asf.q2(sample, theta_A=theta, theta_B=theta)
    assert shared.subs(theta, 3) == asf.q2(sample, theta_A=3, theta_B=3)
