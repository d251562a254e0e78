"""Working with a series."""

import pytest
import sympy

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, rho, theta_A, theta_B


def test_substituting_into_a_series():
    assert asf.series(Sample(c=3), 2).subs(theta_A, 2) == [
        x.subs(theta_A, 2) for x in (asf.q0(Sample(c=3)), asf.q1(Sample(c=3)), asf.q2(Sample(c=3)))
    ]


def test_simplify_and_diff_keep_a_series_a_series():
    terms = asf.series(AlleleCounts(c=2, k=1, l=1), 1)
    for simplify in (sympy.simplify, asf.simplify):
        tidy = simplify(terms.applyfunc(sympy.expand))
        assert (tidy, tidy.letter) == (terms, "p")
    slope = asf.simplify(1 / (theta_A + 1) ** 2 / (theta_B + 1))
    for diff in (sympy.diff, asf.diff):
        assert diff(terms, theta_A) == asf.simplify([-slope, theta_B * slope])


def test_a_series_depends_on_rho_though_its_coefficients_do_not():
    terms = asf.series(Sample(c=2), 1, theta_A=1, theta_B=1)
    assert asf.diff(terms, rho) == sympy.diff(terms, rho) == -1 / (4 * rho**2)
    assert asf.limit(terms, rho, 1) == sympy.Rational(1, 2)
    with pytest.warns(UserWarning, match="as_expr"):
        terms.subs(rho, 10)


def test_a_truncation_keeps_its_powers_of_rho():
    truncation = asf.series(Sample(c=2), 2).as_expr().subs({theta_A: 1, theta_B: 1})
    assert truncation.coeff(rho, -1) == sympy.Rational(1, 4)
