"""Exports hold the whole value."""

import json

import mpmath
import sympy
from helpers import same
from sympy.parsing.mathematica import parse_mathematica

import symbolic_asf as asf
from symbolic_asf import Sample, theta_A, theta_B


def test_mathematica_reads_back():
    value = asf.solve(Sample(c=2))
    names = dict(zip(sympy.symbols("thetaA thetaB"), (theta_A, theta_B), strict=True))
    assert same(parse_mathematica(asf.export(value, "mathematica")).xreplace(names), value)
    assert "q[1, 1, 1]" in asf.export(asf.recursion(Sample(c=2)), "mathematica")
    assert asf.export(mpmath.mpf("1.5e-30"), "mathematica") == "1.5*^-30"


def test_json_has_the_exact_polynomials():
    value = asf.solve(Sample(a=1, c=2), theta_B="1/3")
    data = json.loads(asf.export(value, "json"))
    variables = sympy.symbols(data["variables"])

    def polynomial(terms):
        coefficients = {tuple(powers): sympy.Rational(number) for number, powers in terms}
        return sympy.Poly.from_dict(coefficients, *variables).as_expr()

    bottom = sympy.prod(polynomial(x["factor"]) ** x["power"] for x in data["denominator"])
    assert same(polynomial(data["numerator"]) / bottom, value)


def test_a_count_that_is_a_symbol():
    sample = Sample(c=[[sympy.Symbol("N"), 1], [0, 2]])
    assert json.loads(asf.export(sample, "json"))["c"] == [["N", 1], [0, 2]]
    assert asf.export(sample, "mathematica") == "{{0, 0}, {0, 0}, {{symN, 1}, {0, 2}}}"


def test_cases_for_mathematica():
    n = sympy.Symbol("n")
    cases = sympy.Piecewise((0, sympy.Eq(n, 1)), (sympy.rf(theta_A, n), True))
    expected = "Piecewise[{{0, n == 1}, {Pochhammer[thetaA, n], True}}, Indeterminate]"
    assert asf.export(cases, "mathematica") == expected
    second = asf.q2(Sample(c=n), theta_A=1, theta_B=1)
    assert "relativeunlinked[2, {n}" in asf.export(second, "mathematica")
    assert json.loads(asf.export(second, "json"))["value"] == str(second)
