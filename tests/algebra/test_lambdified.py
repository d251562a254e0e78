"""Results as numeric functions."""

import mpmath
import numpy as np
import pytest
import sympy

import symbolic_asf as asf
from symbolic_asf import Sample, rho, theta_A, theta_B
from symbolic_asf.algebra.results.by_size import as_result


@pytest.mark.parametrize("modules", [None, "numpy", "math", "mpmath"])
def test_lambdify_does_not_overflow(modules):
    rates = {"theta_A": "1/100", "theta_B": "1/100"}
    function = sympy.lambdify(rho, asf.solve(Sample(c=7), **rates), modules)
    exact = [float(asf.solve(Sample(c=7), **rates, rho=x)) for x in (0, 10**6)]
    assert [float(function(x)) for x in (0, 1e6)] == pytest.approx(exact, rel=1e-15)
    if modules in (None, "numpy"):
        assert function(np.array([0, 10**6])) == pytest.approx(exact, rel=1e-15)


def test_lambdify_at_a_root_and_at_a_pole(large):
    function = sympy.lambdify((theta_A, theta_B, rho), large)
    assert function(0, 0, 1) == 1 and np.isnan(function(-1, 1, 1))
    unlikely = asf.solve(Sample(c=[[2, 1], [1, 1]]), theta_A=1, theta_B=1)
    assert sympy.lambdify(rho, unlikely)(0) == 0


@pytest.mark.parametrize("options", [{}, {"modules": "numpy"}, {"dummify": True}])
@pytest.mark.parametrize("kind", [np.int64, np.int16, np.uint32])
def test_an_array_of_integers(options, kind):
    result = asf.solve(Sample(c=3), theta_A=1, theta_B=1)
    expected = float(asf.evaluate(Sample(c=3), theta_A=1, theta_B=1, rho=1000))
    points = np.array([1000], kind)
    assert sympy.lambdify(rho, result, **options)(points) == pytest.approx([expected], rel=1e-14)
    assert sympy.lambdify(rho, sympy.log(result))(points) == pytest.approx([np.log(expected)])
    assert sympy.lambdify(rho, asf.simplify(rho * result))(points) == pytest.approx(1000 * expected)


def test_what_is_made_of_a_large_result_does_not_overflow(large):
    for value in (large.subs(theta_A, 1), (2 * large / 2).xreplace({theta_A: 1})):
        assert sympy.lambdify((theta_B, rho), value)(1, 1e60) == pytest.approx(1 / 16)


def test_a_symbol_that_was_not_named(large):
    with pytest.raises(asf.InputError, match="theta_B"):
        sympy.lambdify((theta_A, rho), large)(1, 1)


def test_a_long_rational(long_rational):
    assert sympy.lambdify((), long_rational)() == long_rational.p / long_rational.q
    with mpmath.workdps(60):
        value = sympy.lambdify((), long_rational, "mpmath")()
        assert value == mpmath.fdiv(long_rational.p, long_rational.q)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("theta", [0.01, sympy.sqrt(2)])
@pytest.mark.parametrize("size", [2, 3])
def test_integers_beside_floats_and_irrationals(size, theta):
    rates = {"theta_A": theta, "theta_B": 1}
    expected = float(asf.evaluate(Sample(c=size), **rates, rho=10**10))
    substituted = asf.solve(Sample(c=size), theta_B=1).subs(theta_A, theta)
    for result in (asf.solve(Sample(c=size), **rates), substituted):
        assert sympy.lambdify(rho, result)(np.array([10**10])) == pytest.approx([expected])
        assert sympy.lambdify(rho, result, "math")(np.int64(10**10)) == pytest.approx(expected)


def test_a_large_result_with_floats_or_at_complex_points(large):
    function = sympy.lambdify((theta_A, theta_B, rho), 0.5 * large)
    assert function(1, 1, np.array([1e60 + 0j])) == pytest.approx([1 / 32])


@pytest.fixture(scope="module")
def seven():
    """A large result, and its exact value at a point as SymPy alone finds it."""
    result = asf.solve(Sample(c=7), theta_A=1, theta_B=1)
    return result, lambda at: result._plain.xreplace({rho: at}).evalf(60)


@pytest.mark.parametrize("modules", [None, "math", "mpmath", "sympy"])
@pytest.mark.parametrize("at", [1j, sympy.I, np.complex64(2 - 0.5j), mpmath.mpc(3, 4)])
def test_a_complex_argument(seven, modules, at):
    result, exact = seven
    expected = complex(exact(sympy.nsimplify(complex(at))))
    assert complex(sympy.lambdify(rho, result, modules)(at)) == pytest.approx(expected, rel=1e-15)


def test_a_derivative_from_a_tiny_step(seven):
    result, _ = seven
    function, slope = sympy.lambdify(rho, result), float(asf.diff(result, rho).subs(rho, 2))
    assert function(np.array([2 + 1e-80j])).imag * 1e80 == pytest.approx([slope], rel=1e-15, abs=0)
    assert mpmath.diff(function, 2) == pytest.approx(slope, rel=1e-14, abs=0)


def test_the_module_sympy_stays_exact(seven):
    result, _ = seven
    function = sympy.lambdify(rho, result, "sympy")
    assert function(sympy.Rational(1, 3)) == result.subs(rho, sympy.Rational(1, 3))
    assert asf.simplify(function(theta_A)) == result.subs(rho, theta_A)


def test_an_infinite_argument(seven, large):
    result, _ = seven
    unlinked = float(asf.q0(Sample(c=7), theta_A=1, theta_B=1))
    points = np.array([np.inf, -np.inf, np.nan])
    for factor, expected in [(1, [unlinked] * 2), (1 / rho, [0, 0]), (rho, [np.inf, -np.inf])]:
        found = sympy.lambdify(rho, factor * result)(points)
        assert found == pytest.approx([*expected, np.nan], nan_ok=True)
    assert sympy.lambdify((theta_A, theta_B, rho), large)(1, 2, np.inf) == pytest.approx(1 / 40)


def test_pythons_integers_stay_exact():
    result = asf.simplify((rho - 10**6) ** 5 / (rho + 1))
    assert sympy.lambdify(rho, result)(10**6 + 1) == 1 / (10**6 + 2)


@pytest.mark.parametrize("power", [lambda x: 10**x, sympy.exp, lambda x: 10 ** (x / 2 + 1)])
def test_rho_on_a_logarithmic_scale(power):
    x, result = sympy.Symbol("x"), asf.solve(Sample(c=7), theta_A=1, theta_B=1)
    function, points = sympy.lambdify(x, result.subs(rho, power(x))), [-3.0, 2.0, 20.0]
    expected = [float(result.subs(rho, float(power(y)))) for y in points]
    assert function(np.array(points)) == pytest.approx(expected, rel=1e-14)
    assert function(2.0) == pytest.approx(expected[1], rel=1e-14)


def test_more_variables_than_numpy_allows_a_ufunc():
    xs, n = sympy.symbols("x:70"), sympy.Symbol("n")
    total, point = sympy.Add(*xs), [np.array([[1], [2]]), np.array([0, 10]), *[1] * 68]
    large = as_result(total + 10**2100 * n)
    cases = as_result(sympy.Piecewise((total, sympy.Eq(n, 0)), (0, True)))
    for result in (large, cases):
        assert sympy.lambdify((n, *xs), result)(0, *point).tolist() == [[69, 79], [70, 80]]
