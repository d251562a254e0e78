"""Jobs that must run, jobs that must stop, and advice that must work. The clock is a fake."""

import re
from itertools import count

import pytest
import sympy
from helpers import FLIP, THETAS, agrees

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, theta_A, theta_B
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.model.enumeration import each_sample
from symbolic_asf.running import budget
from symbolic_asf.solvers import sparse
from symbolic_asf.solvers.jobs import series_values

RATES = {**THETAS, "rho": 10}
LARGE = Sample(c=[[30, 20], [20, 30]])


@pytest.fixture(autouse=True)
def stopped_clock(monkeypatch):
    """Only a refusal can end a job."""
    monkeypatch.setattr(budget, "clock", lambda: 0)


def test_no_recombination_is_one_locus():
    assert asf.solve(Sample(c=50), rho=0) == asf.ewens([50], theta_A + theta_B)


def test_a_high_order_of_a_small_sample():
    assert asf.pade(Sample(c=2), 24) == asf.solve(Sample(c=2))


def test_the_series_of_every_sample_with_one_allele_at_each_locus():
    domain, thetas = domain_of(theta_A, theta_B)
    with budget.budgeted(budget.DEFAULT_BUDGET, "do less"):
        cases = list(each_sample(9, where=lambda s: s.K == s.L == 1))
        rows = series_values(cases, 1, domain, thetas)
    assert len(cases) == sum(min(A, B) + 1 for A in range(10) for B in range(10)) - 1
    assert domain.to_sympy(rows[cases.index(Sample(c=9))][1]) == asf.q1(Sample(c=9))


@pytest.mark.parametrize(
    ("state", "rates", "value"),
    [
        (Sample(c=14), {"theta_A": 0}, asf.ewens([14], theta_B)),
        (Sample(a=100, c=1), {}, asf.ewens([101], theta_A)),
        (AlleleCounts(c=60, k=61, l=9), {}, 0),
        (Sample(c=[[9, 8], [7, 9]]), {"rho": 0}, 0),
    ],
    ids=str,
)
def test_other_jobs_that_only_look_large(state, rates, value):
    assert asf.solve(state, **rates, budget=5) == value


@pytest.mark.parametrize(
    "job",
    [
        lambda **x: asf.solve(Sample(c=3), **x),
        lambda **x: asf.solve(Sample(c=[[2, 1], [1, 1]]), **RATES, **x),
        lambda **x: asf.series(Sample(c=3), 3, **x),
        lambda **x: asf.series(Sample(c=2), 9, method="expansion", **x),
        lambda **x: asf.pade(Sample(c=2), 6, **x),
        lambda **x: asf.pade_poles(Sample(c=2), 6, **THETAS, **x),
        lambda **x: asf.evaluate(Sample(c=9), **RATES, **x),
        lambda **x: asf.evaluate(Sample(c=[[2, 1], [1, 1]]), **RATES, **x),
        lambda **x: asf.evaluate(Sample(c=[[2, 1], [1, 1]]), **RATES, model=FLIP, **x),
        lambda **x: asf.samples(3, **x),
        lambda **x: asf.allele_counts(3, **x),
    ],
)
def test_a_job_is_stopped_at_any_stage_and_leaves_nothing_behind(monkeypatch, job):
    ticks = count()
    monkeypatch.setattr(budget, "clock", lambda: next(ticks))
    expected, needed = job(budget=1e9), next(ticks)
    for share in (0.2, 0.6, 0.95):
        start = next(ticks)
        with pytest.raises(asf.TooLargeError):
            job(budget=share * needed)
        assert share * needed <= next(ticks) - start <= share * needed + 100
    assert job(budget=None) == expected


def advice(function, *arguments, **options):
    with pytest.raises(asf.TooLargeError, match="would") as refusal:
        function(*arguments, **options)
    return re.split(r"\(--budget inf\), or ", str(refusal.value))[1]


def test_advice_in_place_of_a_solution():
    state = Sample(c=12)
    assert advice(asf.solve, state) == "give numbers for the rates, or use evaluate for a decimal"
    assert agrees(asf.evaluate(state, **RATES), asf.solve(state, **RATES), 15)


@pytest.mark.parametrize("state", [LARGE, AlleleCounts(c=200, k=9, l=9)], ids=str)
def test_what_would_be_refused_too_is_not_advised(state):
    advice(asf.evaluate, state, **RATES)
    for text in (advice(asf.solve, state), advice(asf.series, state, 9)):
        names = re.fullmatch(r"use (\w0) and (\w1), the first terms for large rho", text).groups()
        assert all(getattr(asf, name)(state) != 0 for name in names)


def test_advice_in_place_of_a_series():
    state = Sample(c=7)
    assert "numbers for theta_A and theta_B, or lower the order to 2" in advice(
        asf.series, state, 40
    )
    assert advice(asf.series, state, 2, method="expansion", budget=30) == 'use method="matching"'
    assert advice(asf.pade, state, 40) == "lower the order to 2"
    assert asf.series(state, 2, budget=30)[2] == asf.q2(state)
    assert asf.series(state, 40, **THETAS)[2] == asf.q2(state, **THETAS)
    assert asf.pade(state, 2).has(asf.rho)


def test_evaluate_and_approximate_never_advise_each_other():
    advised = []
    for rho in (1, 30, 1000, 10**5):
        text = advice(asf.evaluate, LARGE, **THETAS, rho=rho)
        advised.append("approximate" in text)
        if advised[-1]:
            assert asf.approximate(LARGE, **THETAS, rho=rho) > 0  # a warning would be an error
        else:
            with pytest.warns(asf.AccuracyWarning):
                asf.approximate(LARGE, **THETAS, rho=rho)
    assert advised[-1] and not advised[0]


def test_approximate_is_advised_at_an_order_that_it_has():
    huge, options = Sample(c=[[600, 400], [400, 600]]), {**THETAS, "rho": 10**7, "model": FLIP}
    assert "approximate with order=1" in advice(asf.evaluate, huge, **options)
    assert asf.approximate(huge, order=1, **options) > 0


def test_advice_on_digits_and_values_of_rho():
    state = Sample(c=[[3, 1], [1, 3]])
    assert "10 digits" in advice(asf.evaluate, state, **RATES, digits=10**8)
    assert "fewer values" in advice(asf.evaluate, state, **THETAS, rho=range(2000), budget=0.4)
    assert asf.evaluate(state, **RATES, digits=10) > 0 < asf.evaluate(state, **RATES, budget=0.4)


@pytest.mark.parametrize("digits", [3, 6, 10, 25])
def test_values_of_rho_that_share_their_terms(monkeypatch, digits):
    monkeypatch.setattr(sparse, "_MOST_DIRECT", 0)
    state, rhos = Sample(a=[1, 0], c=[[2, 1], [0, 2]]), [0, "1/3", 40, "1e-70", 3000]
    values = asf.evaluate(state, **THETAS, rho=rhos, digits=digits)
    for rho, value in zip(rhos, values, strict=True):
        assert agrees(value, asf.solve(state, **THETAS, rho=sympy.Rational(rho)), digits)
