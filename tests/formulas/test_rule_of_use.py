"""The warning of approximate, against truths that share no code with it."""

import re
import warnings
from functools import cache
from itertools import combinations
from math import perm

import numpy as np
import pytest
import sympy
from helpers import FLIP
from sympy.functions.combinatorial.numbers import stirling

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.formulas.rule_of_use import strengths
from symbolic_asf.verification.study.cases import MODELS, closed_forms

SMALL = {"theta_A": "0.01", "theta_B": "0.01"}
PAIRS = Sample(c=2 * np.eye(30, dtype=int))


def named_threshold(sample, order, **options):
    with pytest.warns(asf.AccuracyWarning) as caught:
        asf.approximate(sample, order, rho="1e-9", **options)
    return sympy.Rational(re.search(r"trusted from rho = ([^;]+);", str(caught[0].message))[1])


@pytest.mark.parametrize("model", MODELS)
def test_the_pair_sums_are_those_of_the_gametes_one_by_one(model):
    sample = Sample(a=[1, 0, 2], b=[0, 1], c=[[3, 1], [0, 1], [2, 2]])
    if model == "flip":
        sample = Sample(a=[1, 0], b=[0, 1], c=[[3, 1], [2, 2]])
    options = {"theta_A": "1/2", "theta_B": "3", "model": MODELS[model]}

    @cache
    def factor(locus, x, y):
        if x != y:
            return 1
        counts, name = np.array(sample.margins[locus]), "ab"[locus]
        fewer = counts - np.eye(len(counts), dtype=int)[x]
        empty = np.zeros_like(sample.c)
        less, full = (asf.q0(Sample(**{name: z}, c=empty), **options) for z in (fewer, counts))
        return float(1 - less / full)

    gametes = [cell for cell, count in np.ndenumerate(sample.c) for _ in range(count)]
    each = [factor(0, s[0], t[0]) * factor(1, s[1], t[1]) for s, t in combinations(gametes, 2)]
    first, spread = map(float, strengths(closed_forms(("1/2", "3"), model), sample)[:2])
    assert first == pytest.approx(float(asf.q1(sample, **options) / asf.q0(sample, **options)))
    assert spread == pytest.approx(np.linalg.norm(each))


@pytest.mark.parametrize("order", range(4))
def test_identical_pairs_need_far_more_than_n_squared(order):
    with pytest.warns(asf.AccuracyWarning, match="may be wrong by over 10% at rho = 28800"):
        asf.approximate(PAIRS, order, **SMALL, rho=8 * 60**2)


@pytest.mark.parametrize("order", range(4))
@pytest.mark.parametrize("c", [[[17, 0], [0, 3]], [[19, 0], [0, 1]], [[5, 5], [5, 5]]])
def test_the_threshold_that_is_named_is_safe_and_silent_and_the_least(c, order):
    sample, options = Sample(c=c), {**SMALL, "model": FLIP}
    rho = named_threshold(sample, order, **options)
    value = asf.approximate(sample, order, **options, rho=rho)  # a warning would be an error
    assert abs(value / asf.evaluate(sample, **options, rho=rho, digits=5) - 1) < 0.1
    with pytest.warns(asf.AccuracyWarning):
        asf.approximate(sample, order, **options, rho=rho * 9 / 10)


@pytest.mark.parametrize(("copies", "order"), [(2, 1), (4, 1), (5, 2), (7, 3)])
def test_a_rare_haplotype_in_a_sample_far_larger_than_those_of_the_study(copies, order):
    """As n grows, the two rare alleles have gamma frequencies p and q, and given those, the rare
    haplotype's frequency is gamma with mean pq and shape ρpq. Its moments give q / q0.
    """
    size = 1000  # the limit is then right to about 1%
    sample = Sample(c=[[size - copies, 0], [0, copies]])
    rho = named_threshold(sample, order, **SMALL)
    truth = sum(
        stirling(copies, copies - j, kind=1) * (size**2 / rho) ** j / perm(copies - 1, j) ** 2
        for j in range(copies)
    )
    value, limit = asf.approximate(sample, order, **SMALL, rho=[rho, "inf"], digits=5)
    assert abs(value / limit / float(truth) - 1) < 0.1


@pytest.mark.parametrize("order", range(4))
@pytest.mark.parametrize(
    ("sample", "theta_A"), [(Sample(a=[5, 3]), 1), (Sample(a=4, c=1), 1), (Sample(c=[[3, 2]]), 0)]
)
def test_a_probability_that_is_free_of_rho_gets_no_warning(sample, theta_A, order):
    rates = {"theta_A": theta_A, "theta_B": 1, "rho": "1/100"}
    with warnings.catch_warnings(action="error"):
        value = asf.approximate(sample, order, **rates)
    assert float(value) == pytest.approx(float(asf.evaluate(sample, **rates)))


@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize(
    "sample", [Sample(a=[7, 0], b=[7, 0], c=[[0, 0], [0, 1]]), Sample(a=[1] * 6, b=[1] * 6)]
)
def test_singletons_count_where_there_is_no_pair_of_fully_typed_gametes(sample, order):
    rho = named_threshold(sample, order, **SMALL)
    value = asf.approximate(sample, order, **SMALL, rho=rho)
    assert 0.01 < abs(value / asf.evaluate(sample, **SMALL, rho=rho, digits=5) - 1) < 0.1


def test_one_warning_covers_a_list_of_rho():
    with pytest.warns(asf.AccuracyWarning, match="rho = 10, and is suspect at 2 smaller") as caught:
        asf.approximate(Sample(c=[[3, 1], [1, 3]]), 0, **SMALL, rho=[1, "inf", 10, 0, 10**6])
    assert len(caught) == 1


def test_rates_beyond_the_range_of_floats():
    huge = {"theta_A": 10**400, "theta_B": 10**400}
    assert 10**800 < named_threshold(Sample(c=2), 1, **huge) < 10**801
    assert asf.approximate(Sample(c=2), 1, **huge, rho=10**802) > 0
