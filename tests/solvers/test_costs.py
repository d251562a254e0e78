"""Jobs that must run, jobs that must stop, and advice that must work. The clock is a fake."""

import re
from itertools import count

import pytest
from helpers import FLIP, THETAS, agrees
from refusals import advice

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, theta_A, theta_B
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.model.enumeration import each_sample
from symbolic_asf.running import budget
from symbolic_asf.solvers import plan
from symbolic_asf.solvers.exact.jobs import series_values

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


@pytest.mark.parametrize(
    ("state", "rates"),
    [
        (Sample(c=[[6, 4], [4, 6]]), RATES),
        (Sample(c=10**7), {"rho": 0}),
        (AlleleCounts(c=10**20, k=0, l=5), {}),
    ],
    ids=["large levels", "deep", "impossible and huge"],
)
def test_hopeless_jobs_are_refused_before_a_state_is_listed(monkeypatch, state, rates):
    monkeypatch.delattr(plan, "explore")
    advice(asf.solve, state, **rates)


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
    assert advice(asf.pade, state, 40) == "lower the order to 3"
    assert asf.series(state, 2, budget=30)[2] == asf.q2(state)
    assert asf.series(state, 40, **THETAS)[2] == asf.q2(state, **THETAS)
    assert asf.pade(state, 3).has(asf.rho)
