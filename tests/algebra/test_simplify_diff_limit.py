"""simplify, diff and limit, against SymPy on small cases and against the solvers on large ones."""

import pytest
import sympy
from hypothesis import assume, given
from hypothesis import strategies as st
from sympy import Rational, oo, sqrt

import symbolic_asf as asf
from symbolic_asf import Sample, rho, theta_A, theta_B

x, y = sympy.symbols("x y")
r, k = sympy.IndexedBase("r"), sympy.Symbol("k", integer=True)
LEAVES = st.sampled_from([x, y, x + 1, x - y, x**2 - 1, 2 * y + 3, Rational(-2, 3)])
FUNCTIONS = st.recursive(
    LEAVES,
    lambda parts: st.one_of(
        st.builds(sympy.Add, parts, parts),
        st.builds(sympy.Mul, parts, parts),
        st.builds(lambda top, bottom: top / bottom, parts, parts.filter(sympy.cancel)),
    ),
    max_leaves=6,
)


def equal(ours, theirs):
    return sympy.cancel(sympy.together(ours - theirs)) == 0


@pytest.fixture(scope="module")
def three():
    return asf.solve(Sample(c=3))


@given(FUNCTIONS)
def test_equal_functions_get_one_form(f):
    form = asf.simplify(f)
    assert equal(form, f)
    assert form == asf.simplify(sympy.cancel(f)) == asf.simplify(sympy.factor(f))
    assert form == sympy.sympify(sympy.srepr(form))


@given(FUNCTIONS, st.integers(0, 2))
def test_diff_agrees_with_sympy(f, times):
    slope = asf.diff(f, x, times)
    assert equal(slope, sympy.diff(f, x, times)) and slope == asf.simplify(slope)
    assert asf.simplify(asf.simplify(f).diff(x, times)) == slope


@given(FUNCTIONS, st.sampled_from([0, 1, -1, y, oo, -oo]))
def test_limit_agrees_with_sympy(f, point):
    f = f if point == y else f.subs(y, 1)
    assume(not f.has(sympy.zoo, sympy.nan))
    ours, theirs = asf.limit(f, x, point), sympy.limit(sympy.cancel(f), x, point)
    ours, theirs = (value.subs(y, 7) for value in (ours, theirs))
    assert ours == theirs


@given(FUNCTIONS, FUNCTIONS, FUNCTIONS)
def test_subs_agrees_with_sympy(f, g, h):
    top, bottom = sympy.fraction(sympy.cancel(f))
    rule = {x: g, y: h}
    assume(sympy.cancel(bottom.xreplace(rule)))
    assert equal(asf.simplify(f).subs(rule, simultaneous=True), (top / bottom).xreplace(rule))


@pytest.mark.parametrize("limit", [asf.limit, sympy.limit])
def test_limits_of_a_solution(limit, large):
    assert limit(large, rho, oo) == asf.q0(Sample(c=4))
    assert limit(large, rho, 0) == asf.solve(Sample(c=4), rho=0)


def test_the_first_correction_as_a_limit(three):
    sample = Sample(c=3)
    assert asf.limit(rho * (three - asf.q0(sample)), rho, oo) == asf.q1(sample)
    assert asf.limit(-(rho**2) * asf.diff(three, rho), rho, oo) == asf.q1(sample)


def test_substitution_gives_what_solve_gives(three, large):
    assert three.subs({theta_A: 1, theta_B: 1}) == asf.solve(Sample(c=3), theta_A=1, theta_B=1)
    assert three.subs(theta_B, 2 / x) == asf.solve(Sample(c=3), theta_B=2 / x)
    assert large.subs(theta_A, theta_B) == asf.solve(Sample(c=4), theta_A=theta_B)
    assert asf.simplify(three.xreplace({theta_A: 1})) == asf.solve(Sample(c=3), theta_A=1)


def test_a_float_is_substituted_as_solve_reads_it(three):
    rates = {"theta_A": 0.01, "theta_B": 0.01}
    substituted = three.subs({theta_A: 0.01, theta_B: 0.01})
    assert substituted == asf.solve(Sample(c=3), **rates)
    assert substituted.subs(rho, 2.5) == asf.solve(Sample(c=3), **rates, rho=2.5).evalf()


def test_sympys_functions_take_the_same_route(three):
    swapped = three.xreplace({theta_A: theta_B, theta_B: theta_A})
    assert sympy.simplify(three) == three and sympy.simplify(three - swapped) == 0
    assert asf.simplify(three - three.xreplace({theta_A: theta_B})) != 0
    slope = three.diff(rho)
    assert slope == asf.diff(three, rho) and len(repr(slope)) < 300
    small = three.subs({theta_A: 1, theta_B: 1})
    assert sympy.diff(small, rho, 2) == asf.diff(small, rho, 2)


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (lambda: asf.simplify(0.1 * x + x / 10), x / 5),
        (lambda: asf.simplify((3, [x / x**2])), (3, [1 / x])),
        (lambda: asf.simplify(sympy.Matrix([1 / x - 1 / x**2])), sympy.Matrix([(x - 1) / x**2])),
        (lambda: asf.simplify(sympy.Eq(y, (x**2 - 1) / (x - 1))), sympy.Eq(y, x + 1)),
        (lambda: asf.diff(sympy.log(x**2 + 1), x), 2 * x / (x**2 + 1)),
        (lambda: asf.diff(sympy.exp(2 * x) * y, x, 2), 4 * y * sympy.exp(2 * x)),
        (lambda: asf.diff(x**3, x, 10**12), 0),
        (lambda: asf.diff(y, x), 0),
        (lambda: asf.diff(r[k] ** 2, r[1]), 2 * r[k] * sympy.KroneckerDelta(1, k)),
        (lambda: asf.simplify({y: x / x**2}), {y: 1 / x}),
        (lambda: asf.limit(1 / (1 - x), x, 1), -oo),
        (lambda: asf.limit(x**3, x, "-inf"), -oo),
        (lambda: asf.limit(y / x, x, 0), sympy.sign(y) * oo),
        (lambda: asf.limit(x, x, 0.1), Rational(1, 10)),
        (lambda: asf.limit((x - sqrt(2)) / (x**2 - 2), x, sqrt(2)), sqrt(2) / 4),
        (lambda: asf.limit(((1 + sqrt(2)) ** 2 - 3 - sqrt(8)) * x + 5, x, oo), 5),
        (lambda: asf.simplify(1 / (x + 1)).subs(x, -1), sympy.zoo),
        (lambda: asf.simplify(1 / (x + 1)).subs(x, 1.0), sympy.Float(0.5)),
    ],
)
def test_edges(value, expected):
    assert value() == expected


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: asf.simplify("x + 1"), "text"),
        (lambda: asf.simplify(1 / ((x + 1) ** 2 - x**2 - 2 * x - 1)), "zero"),
        (lambda: asf.simplify(x + oo), "oo"),
        (lambda: asf.diff(x, "x"), "symbol"),
        (lambda: asf.diff(x, x, -1), "negative"),
        (lambda: asf.diff(1 / rho, sympy.Symbol("rho", positive=True)), "assumptions"),
        (lambda: asf.diff(1 / (x**2 + y), x, 10**6, budget=0.05), "budget"),
        (lambda: asf.limit(sympy.log(x) / x, x, oo), "sympy.limit"),
        (lambda: asf.diff(asf.recursion(Sample(c=2)), rho), "depends on the rates"),
        (
            lambda: asf.diff(asf.series(Sample(c=2), 1), sympy.Symbol("rho", real=True)),
            "assumptions",
        ),
        (lambda: asf.simplify((x + y + 1) ** 10**6 + 1, budget=0.5), "budget"),
        (lambda: asf.limit(x, x, 2 * x), "free of x"),
    ],
)
def test_refused(make, cause):
    with pytest.raises(asf.InputError, match=cause):
        make()


@pytest.mark.parametrize("point", [0, 2, -4, sympy.Rational(1, 2), sympy.oo])
@pytest.mark.parametrize("terms", [1, 3])
def test_sympys_series_of_a_result_is_that_of_its_twin(point, terms):
    pair = asf.solve(Sample(c=2), theta_A=1, theta_B=1)  # which has a pole at −4
    for result in (pair, asf.simplify(pair * rho**2)):
        found, expected = (sympy.series(x, rho, point, terms) for x in (result, result._plain))
        assert found.getO() == expected.getO()
        assert asf.simplify(found.removeO() - expected.removeO()) == 0


def test_a_series_that_ends_has_no_remainder():
    assert sympy.series(asf.simplify(rho + 1 / rho), rho, 0, 3) == rho + 1 / rho


def test_sympys_series_of_a_result_in_three_symbols():
    found = sympy.series(asf.solve(Sample(c=3)), rho, sympy.oo, 3).removeO()
    assert asf.simplify(found - asf.series(Sample(c=3), 2).as_expr()) == 0
