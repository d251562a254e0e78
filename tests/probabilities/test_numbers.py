"""approximate, pade and accuracy, against exact rationals."""

import warnings

import mpmath
import numpy as np
import pytest
import sympy
from helpers import RATES, THETAS, agrees, same

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, rho


@pytest.mark.parametrize("function", [asf.evaluate, asf.approximate])
def test_a_number_needs_every_rate(function):
    with pytest.raises(asf.InputError, match="needs a number for rho"):
        function(Sample(c=2), **THETAS)
    with pytest.raises(asf.InputError, match="digits"):
        function(Sample(c=2), **RATES, digits=0)


@pytest.mark.parametrize("order", [0, 1, 2])
@pytest.mark.parametrize("sample", [Sample(c=2), Sample(a=[3, 1], c=[[20, 1, 2], [5, 0, 9]])])
def test_approximate_has_the_digits_asked_for(sample, order):
    terms = [formula(sample, **THETAS) for formula in (asf.q0, asf.q1, asf.q2)][: order + 1]
    values = asf.approximate(sample, **THETAS, rho=[10**5, 10**9], order=order, digits=40)
    for value, at in zip(values, (10**5, 10**9), strict=True):
        assert agrees(value, sum(x / at**m for m, x in enumerate(terms)), 40)


def test_approximate_does_not_underflow():
    sample = Sample(c=np.full((20, 20), 3))
    value = asf.approximate(sample, **THETAS, rho=10**12)
    assert 0 < value < mpmath.mpf("1e-3000")
    assert agrees(value, asf.q0(sample, **THETAS) + asf.q1(sample, **THETAS) / 10**12, 12)


def test_a_useless_series_is_returned_with_a_warning():
    sample = Sample(c=[[2, 1], [0, 1]])
    with pytest.warns(asf.AccuracyWarning, match="negative"):
        value = asf.approximate(sample, theta_A=1, theta_B=1, rho=1)
    assert agrees(value, asf.series(sample, 2, theta_A=1, theta_B=1).as_expr().subs(rho, 1), 15)
    with pytest.raises(asf.InputError, match="rho = 0"):
        asf.approximate(sample, **THETAS, rho=0)


@pytest.fixture
def ignore_poles():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", asf.PoleWarning)
        yield


@pytest.mark.parametrize("order", range(7))
def test_pade_has_the_staircase_degrees_and_the_series(order, ignore_poles):
    sample, x = Sample(c=[[2, 0], [0, 1]]), sympy.Symbol("x")
    top, bottom = sympy.fraction(sympy.cancel(asf.pade(sample, order, **THETAS).subs(rho, 1 / x)))
    assert (sympy.degree(top, x), sympy.degree(bottom, x)) == (order // 2, order - order // 2)
    truncated = asf.series(sample, order, **THETAS).as_expr().subs(rho, 1 / x)
    assert sympy.rem(sympy.expand(bottom * truncated - top), x ** (order + 1), x) == 0


def test_pade_recovers_the_solution_and_then_stays():
    exact = asf.solve(Sample(c=2))
    assert not same(asf.pade(Sample(c=2), 3), exact)
    assert asf.pade(Sample(c=2), 4) == exact
    assert asf.pade(Sample(c=2), 9, **THETAS) == asf.solve(Sample(c=2), **THETAS)


def test_degenerate_pade():
    assert asf.pade(Sample(a=3), 5) == asf.solve(Sample(a=3))  # free of ρ
    assert asf.pade(AlleleCounts(c=2, k=3, l=1), 3) == 0
    unlinked = Sample(a=2, b=2)  # q1 = 0, so that [1/1] does not exist in the strict sense
    assert asf.pade(unlinked, 2, **THETAS) == asf.q0(unlinked, **THETAS)


def test_poles_are_reported():
    with pytest.warns(asf.PoleWarning, match="rho = 1.0"):
        asf.pade(Sample(c=2), 1, theta_A=1, theta_B=1)
    with pytest.warns(asf.PoleWarning), pytest.raises(asf.InputError, match="pole"):
        asf.pade(Sample(c=2), 1, theta_A=1, theta_B=1, rho=1)
    assert asf.pade_poles(Sample(c=2), 4, **THETAS) == []


def test_accuracy_reports_the_true_errors(ignore_poles):
    sample = Sample(c=[[2, 0], [0, 1]])
    study = asf.accuracy(3, **THETAS, rho=[5, 50])
    row, exact = study.states.index(sample), asf.solve(sample, **THETAS, rho=5)
    truncated = asf.series(sample, 1, **THETAS).as_expr().subs(rho, 5)
    for name, value in [("order 1", truncated), ("Pade 4", asf.pade(sample, 4, **THETAS, rho=5))]:
        assert study.errors[name][row, 0] == pytest.approx(float(abs(value / exact - 1)))


@pytest.mark.parametrize("sample", [Sample(c=[[2, 1], [0, 2]]), AlleleCounts(1, 0, 3, 2, 2)])
def test_pade_from_closed_forms_has_the_recursions_series(sample, ignore_poles):
    x, order = sympy.Symbol("x"), 2 if isinstance(sample, Sample) else 1
    in_x = sympy.cancel(asf.pade(sample, order, **THETAS).subs(rho, 1 / x))
    terms = [in_x.diff(x, m).subs(x, 0) / sympy.factorial(m) for m in range(order + 1)]
    assert asf.series(sample, order, **THETAS) == terms


def test_closed_forms_take_over_where_they_are_exact(ignore_poles, monkeypatch):
    monkeypatch.setattr("symbolic_asf.running.budget.clock", lambda: 0)
    sample, one_locus = Sample(c=[[20, 10], [5, 15]]), Sample(a=[50, 30, 20, 10, 5, 3, 1])
    options = {**THETAS, "budget": 2}
    assert agrees(asf.evaluate(sample, **options, rho="inf"), asf.q0(sample, **THETAS), 15)
    ewens = asf.ewens(one_locus.a, THETAS["theta_A"])
    assert agrees(asf.evaluate(one_locus, **options, rho=3), ewens, 15)
    series = asf.approximate(sample, 2, **THETAS, rho=10**9)
    assert agrees(series, asf.pade(sample, 2, **options, rho=10**9), 14)


def test_an_approximant_that_is_no_probability_is_reported(ignore_poles):
    with pytest.warns(asf.AccuracyWarning, match="outside"):
        assert asf.pade(Sample(c=2), 1, theta_A=1, theta_B=1, rho="1/2") < 0


def test_a_higher_precision_of_mpmath_prints_no_digit_that_was_not_asked_for():
    rates = {"theta_A": 1, "theta_B": 1, "rho": 2, "digits": 14}
    with mpmath.workdps(40):
        assert str(asf.evaluate(asf.Sample(c=2), **rates)) == "0.303921568627451"  # 31/102
