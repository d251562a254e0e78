"""Equations, exact solutions and series."""

from itertools import combinations

import pytest
import sympy
from helpers import AT_RATES, RATES, THETAS, rates, same, samples
from hypothesis import given, settings

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, rho, theta_A, theta_B

SMALL = [Sample(c=2), Sample(c=[[1, 0], [0, 1]]), AlleleCounts(c=2, k=2, l=1)]


def q(*counts):
    return asf.unknown(Sample(*counts))


def test_goldings_equation_written_out():
    equation = asf.recursion(Sample(1, 1, 1), over_rho=False)
    assert same(equation.lhs, (6 + 2 * theta_A + 2 * theta_B + rho) * q(1, 1, 1))
    assert equation.rhs == 2 * q(0, 1, 1) + 2 * q(1, 0, 1) + 2 * q(0, 0, 2) + rho * q(2, 2, 0)
    divided = asf.recursion(Sample(1, 1, 1))
    assert same(divided.lhs - divided.rhs, (equation.lhs - equation.rhs) / rho)
    assert r"q\left(1, 1, 1\right)" in sympy.latex(divided)


@pytest.mark.parametrize("state", SMALL, ids=str)
def test_sympy_solves_our_system_symbolically(state):
    equations = asf.system(state)
    solution = sympy.solve(equations, equations.unknowns)
    assert same(solution[asf.unknown(state)], asf.solve(state))


@pytest.mark.parametrize("state", [Sample(a=[1, 0], c=[[1], [1]]), AlleleCounts(1, 0, 2, 2, 2)])
def test_sympy_solves_the_whole_recursion(state):
    equations = asf.system(state, lower="equations", **RATES)
    solution = sympy.solve(equations, equations.unknowns)
    assert solution[asf.unknown(state)] == asf.solve(state, **RATES)


@pytest.mark.parametrize("given", [x for n in (1, 2) for x in combinations(RATES, n)], ids=str)
@pytest.mark.parametrize("state", [Sample(c=[[2, 0], [0, 1]]), AlleleCounts(1, 0, 2, 2, 2)])
def test_any_rates_may_stay_symbolic(state, given):
    partly = asf.solve(state, **{name: RATES[name] for name in given})
    assert {x.name for x in partly.free_symbols} == set(RATES) - set(given)
    assert partly.xreplace(AT_RATES) == asf.solve(state, **RATES)


def test_users_own_symbols_and_expressions():
    theta, r = sympy.Symbol("theta", positive=True), sympy.Symbol("r")
    general = asf.solve(Sample(c=2))
    for values in [(theta, theta, r), (theta, 2 * theta, 1 / r), (theta_B, theta_A, theta_A)]:
        expected = general.xreplace(dict(zip((theta_A, theta_B, rho), values, strict=True)))
        assert same(asf.solve(Sample(c=2), **dict(zip(RATES, values, strict=True))), expected)


def test_lowest_terms_and_factored_denominator():
    top, bottom = sympy.fraction(asf.solve(Sample(a=1, c=2)))
    factors = [x.as_base_exp()[0] for x in sympy.Mul.make_args(bottom) if not x.is_number]
    assert len(factors) == 5
    assert all(sympy.factor(x) == x and sympy.gcd(top, x) == 1 for x in factors)


@pytest.mark.parametrize("state", [*SMALL, Sample(b=1, c=2)], ids=str)
def test_limits(state):
    general = asf.solve(state)
    assert same(asf.solve(state, rho=0), general.subs(rho, 0))
    assert same(asf.solve(state, theta_A=0), general.subs(theta_A, 0))
    assert same(asf.solve(state, theta_A=0, theta_B=0), general.subs({theta_A: 0, theta_B: 0}))
    at_infinity = sympy.cancel(general.subs(rho, 1 / rho)).subs(rho, 0)
    for infinity in (float("inf"), "inf", sympy.oo):
        assert same(asf.solve(state, rho=infinity), at_infinity)


def test_absent_alleles_and_impossible_counts():
    assert asf.solve(Sample(c=[[0, 0], [0, 2]])) == asf.solve(Sample(c=2))
    for k, l in [(0, 1), (3, 1), (1, 99)]:
        counts = AlleleCounts(c=2, k=k, l=l)
        assert asf.solve(counts) == asf.p0(counts) == asf.p1(counts) == 0
        assert asf.series(counts, 1) == [0, 0]
        assert asf.evaluate(counts, **RATES) == 0


@pytest.mark.parametrize("state", [*SMALL, Sample(c=3), Sample(b=[1, 0], c=[[1, 1]])], ids=str)
def test_two_routes_to_the_symbolic_series(state):
    assert asf.series(state, 4) == asf.series(state, 4, method="expansion")


@settings(max_examples=15)
@given(samples(4, alleles=2), rates)
def test_two_routes_to_the_series(sample, rates):
    thetas = {name: rates[name] for name in THETAS}
    assert asf.series(sample, 6, **thetas) == asf.series(sample, 6, **thetas, method="expansion")


def test_series_is_sympys_expansion():
    exact, x = asf.solve(Sample(a=1, c=2), **THETAS), sympy.Symbol("x")
    expansion = sympy.series(sympy.cancel(exact.subs(rho, 1 / x)), x, n=4).removeO()
    assert same(asf.series(Sample(a=1, c=2), 3, **THETAS).as_expr(), expansion.subs(x, 1 / rho))


def test_a_deep_recursion_needs_no_stack():
    assert asf.solve(Sample(a=1500), theta_A=1) == sympy.Rational(1, 1500)


HUGE = Sample(c=[[40, 30, 9], [20, 10, 9]])


@pytest.mark.parametrize(
    "job",
    [
        lambda: asf.solve(Sample(c=9)),
        lambda: asf.solve(Sample(c=10**30), **RATES),
        lambda: asf.solve(HUGE, **RATES),
        lambda: asf.solve(AlleleCounts(c=300, k=9, l=9), **RATES),
        lambda: asf.series(HUGE, 2),
        lambda: asf.series(Sample(c=3), 10**6),
        lambda: asf.system(HUGE),
        lambda: asf.pade(Sample(c=5), 60),
        lambda: asf.evaluate(HUGE, **RATES),
        lambda: asf.evaluate(Sample(c=5000), **RATES),
        lambda: asf.q2(Sample(c=500)),
        lambda: asf.q0(Sample(c=10**12), **THETAS),
        lambda: asf.sigma(Sample(c=10**7)),
        lambda: asf.p1(AlleleCounts(c=10**6, k=1000, l=9)),
        lambda: asf.ewens([10**12]),
        lambda: asf.ewens_allele_number(10**9, 2),
        lambda: asf.samples(10),
        lambda: asf.allele_counts(100),
        lambda: asf.evaluate(Sample(c=[[20, 10], [5, 15]]), **RATES),
        lambda: asf.approximate(Sample(c=10**9), **RATES),
        lambda: asf.check(asf.q1, 1, max_size=12),
        lambda: asf.accuracy(40, **THETAS, rho=[1]),
        lambda: asf.table(5000, 0.01, "101,100"),
    ],
)
def test_large_jobs_are_refused(job):
    with pytest.raises(asf.TooLargeError, match=r"over the .* budget=None .* or \w+"):
        job()


def test_the_budget_can_be_lowered_and_lifted():
    with pytest.raises(asf.TooLargeError):
        asf.solve(Sample(c=3), budget=1e-6)
    assert asf.solve(Sample(c=3), budget=None) == asf.solve(Sample(c=3))
