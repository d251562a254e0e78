"""How a number is read."""

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from mpmath import mpf

import symbolic_asf as asf
from symbolic_asf import FiniteAlleles, Sample, rho, theta_A

ONE = {"theta_A": 1, "theta_B": 1}
PAIR = Sample(c=2)
SLOPE = -41 / 24500  # of (ρ² + 20ρ + 80) / (4 (ρ + 4) (ρ + 15)), at 10


def read(value):
    return 1 / asf.solve(Sample(a=2), theta_A=value) - 1


@pytest.mark.parametrize("digits", [{}, {"digits": 5}, {"digits": 40}])
def test_mpmath_can_differentiate_evaluate(digits):
    slope = mpmath.diff(lambda r: asf.evaluate(PAIR, **ONE, rho=r, **digits), 10)
    assert slope == pytest.approx(SLOPE, rel=1e-14)


def test_mpmath_can_differentiate_the_rest():
    second = mpmath.diff(lambda r: asf.approximate(PAIR, **ONE, rho=[r])[0], 100, 2)
    assert second == pytest.approx(2 / 4e6 + 6 / 4e8, rel=1e-14)
    slope = mpmath.diff(lambda r: asf.solve(PAIR, **ONE, rho=r), 10)
    assert float(slope) == pytest.approx(SLOPE, rel=1e-14)
    function = sympy.lambdify((theta_A, asf.theta_B, rho), asf.solve(Sample(c=4)), "mpmath")
    slope = mpmath.diff(lambda r: function(1, 1, r), 10)
    assert slope == pytest.approx(-0.000663062934306288, rel=1e-14)


def test_mpmath_can_differentiate_by_an_entry_of_a_model():
    def probability(p):
        model = FiniteAlleles([[1 - p, p], [1, 0]], [[0, 1], [1, 0]])
        return asf.evaluate(Sample(a=[1, 0]), **ONE, rho=1, model=model)

    assert mpmath.diff(probability, mpf(1) / 3) == pytest.approx(-9 / 16, rel=1e-14)


def test_an_mpf_is_the_binary_number_that_it_is():
    with mpmath.workdps(50):
        small, third = mpf(2) ** -30, mpf(1) / 3
    value = asf.evaluate(PAIR, theta_A=small, theta_B=1, rho=1, digits=45)
    expected = asf.solve(PAIR, theta_A=sympy.Rational(1, 2**30), theta_B=1, rho=1)
    assert abs(sympy.Rational(value.man, 2**-value.exp) / expected - 1) < sympy.Rational(1, 10**45)
    assert read(third) == sympy.Rational(third.man, 2**-third.exp)
    assert read(mpf(0.1)) == sympy.Rational(*(0.1).as_integer_ratio())
    assert (read(mpf(0)), read(mpf(96)), read(0.01)) == (0, 96, sympy.Rational(1, 100))
    assert read(mpmath.pi) == sympy.pi
    assert asf.solve(PAIR, rho=mpmath.inf) == asf.q0(PAIR)


def test_a_row_of_mpf_may_miss_one_by_rounding():
    (row, _) = FiniteAlleles([[mpf("0.1"), mpf("0.9")], [1, 0]], [[1]]).P_A
    assert sum(row) == 1 and abs(row[0] - sympy.Rational(1, 10)) < 1e-16


@pytest.mark.parametrize(
    "table", [pd.DataFrame([[0.1, 7]]), pd.Series([0.1, 7], dtype="f"), sympy.Matrix([0.1, 7])]
)
def test_values_of_rho_from_a_table(table):
    assert asf.evaluate(PAIR, **ONE, rho=table) == asf.evaluate(PAIR, **ONE, rho=["1/10", 7])


def test_the_columns_of_a_labelled_model_follow_its_rows():
    frame = pd.DataFrame([[0.1, 0.9], [0, 1]], index=["x", "y"], columns=["y", "x"])
    assert FiniteAlleles(frame, [[1]]) == FiniteAlleles([[0.9, 0.1], [1, 0]], [[1]])


def test_text_of_any_length():
    assert read("0." + "0" * 5000 + "1") == sympy.Rational(1, 10**5001)
    assert read(" 1.5 / 1e3 ") == read(np.array(0.0015)) == sympy.Rational(3, 2000)


@pytest.mark.parametrize(
    "value",
    [mpf(-1), mpmath.nan, mpf("1e-999999999"), "1e99999999", "1/2/3", "1/inf", "0,5", "1 000", ""],
    ids=str,
)
def test_what_is_no_rate(value):
    with pytest.raises(asf.InputError, match="theta_A"):
        read(value)


@pytest.mark.parametrize("symbol", [sympy.IndexedBase("t")[1], sympy.Function("f")(1)], ids=str)
def test_anything_that_sympy_leaves_unknown_is_a_symbol(symbol):
    for function in (asf.solve, asf.q1, asf.recursion):
        given, usual = function(PAIR, theta_A=symbol), function(PAIR)
        point = {rho: 3, asf.theta_B: 5}
        assert given.subs({symbol: 2, **point}) == usual.subs({theta_A: 2, **point})
    assert asf.solve(PAIR, **ONE, rho=symbol).subs(symbol, 1) == sympy.Rational(101, 320)
    assert FiniteAlleles([[1 - symbol, symbol], [1, 0]], [[1]]).stationary[0][0] == 1 / (symbol + 1)
    with pytest.raises(asf.InputError, match="rho"):
        asf.evaluate(PAIR, **ONE, rho=symbol)
