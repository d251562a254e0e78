import pickle
from itertools import product

import numpy as np
import pytest
import sympy
from helpers import FLIP, THETAS, same

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample

m, n = sympy.symbols("m n")
SHAPES = [
    lambda n: Sample(c=n),
    lambda n: Sample(c=[[n, 1], [0, 2]]),
    lambda n: Sample(a=[n - 1, 0], b=[1], c=[[0], [2]]),
]


@pytest.mark.parametrize("shape", SHAPES)
def test_right_at_every_size(shape):
    formulas = [f(shape(n), **THETAS) for f in (asf.q0, asf.q1, asf.q2, asf.q3, asf.sigma)]
    for size in range(1, 6):
        sample = shape(size)
        series = asf.series(sample, 3, **THETAS)
        sigma = series[2] - asf.series(Sample(*sample.margins), 2, **THETAS)[2]
        assert [x.subs(n, size) for x in formulas] == [*series, sigma]


@pytest.mark.parametrize("model", [None, FLIP])
def test_two_symbols_and_symbolic_rates(model):
    formula = asf.sigma(Sample(c=[[m, 0], [1, n]]), model=model)
    for x, y in product((1, 2, 4), repeat=2):
        value = sympy.expand_func(formula.subs({m: x, n: y}))
        assert same(value, asf.sigma(Sample(c=[[x, 0], [1, y]]), model=model))


def test_allele_counts():
    formulas = [p(AlleleCounts(1, 0, n, m, 2), **THETAS) for p in (asf.p0, asf.p1, asf.p2, asf.p3)]
    for size, k in product((1, 2, 4), (1, 3)):
        found = [x.subs({n: size, m: k}) for x in formulas]
        assert asf.series(AlleleCounts(1, 0, size, k, 2), 3, **THETAS) == found


def test_one_locus():
    for size in (1, 2, 5):
        assert asf.ewens([n - 1, 2], 3).subs(n, size) == asf.ewens([size - 1, 2], 3)
        assert asf.ewens_allele_number(n, 2, 3).subs(n, size) == asf.ewens_allele_number(size, 2, 3)


@pytest.mark.parametrize(
    "count", [10 - n, n / 2, n - 2, sympy.sqrt(n), sympy.Symbol("x", negative=True)]
)
def test_what_is_not_always_a_count_is_refused(count):
    with pytest.raises(asf.InputError, match="a count in c must"):
        Sample(c=[[count, 1]])


@pytest.mark.parametrize("function", [asf.solve, asf.series, asf.recursion, asf.pade, asf.unknown])
def test_only_the_closed_forms_take_symbols(function):
    with pytest.raises(asf.InputError, match="only the closed forms"):
        function(Sample(c=n))


def test_a_symbolic_sample_is_shown():
    assert repr(Sample(c=[[n, 1]])) == "Sample(c=[[n, 1]])"
    assert "2 n" in Sample(c=2 * n)._repr_latex_()


t = sympy.Symbol("t")
EQUAL = {"theta_A": t, "theta_B": t}
FORMULAS = {
    "q1": lambda n: asf.q1(Sample(c=n), **EQUAL),
    "q2": lambda n: asf.q2(Sample(c=n), **EQUAL),
    "two alleles": lambda n: asf.q2(Sample(c=[[n], [1]]), theta_A=t, theta_B=2 * t),
    "alleles change": lambda n: asf.q1(Sample(a=[n - 1, 0], c=[[0], [2]]), **EQUAL),
}


def taylor(point, terms):
    """SymPy's series, and the same from the derivatives of a rational function."""
    return (
        lambda x: sympy.series(x, t, point, terms).removeO(),
        lambda x: sum(
            asf.diff(x, t, k).subs(t, point) * (t - point) ** k / sympy.factorial(k)
            for k in range(terms)
        ),
    )


# An operation on the general formula, and the same on the rational function at one size.
CALCULUS = {
    "diff": (lambda x: sympy.diff(x, t), lambda x: asf.diff(x, t)),
    "second derivative": (lambda x: sympy.diff(x, t, 2), lambda x: asf.diff(x, t, 2)),
    "asf.diff": (lambda x: asf.diff(x / t, t),) * 2,
    "limit": (lambda x: sympy.limit(x, t, 1), lambda x: x.subs(t, 1)),
    "limit of a ratio": (
        lambda x: sympy.limit(x / t**2, t, 0),
        lambda x: asf.limit(x / t**2, t, 0),
    ),
    "asf.limit": (lambda x: asf.limit(x / t**2, t, 0),) * 2,
    "series": taylor(0, 4),
    "series at 1": taylor(1, 2),
}


@pytest.mark.parametrize("operation", CALCULUS)
@pytest.mark.parametrize("name", FORMULAS)
def test_calculus_in_theta_is_right_at_every_size(name, operation):
    of_general, of_rational = CALCULUS[operation]
    general = of_general(FORMULAS[name](n))
    for size in (1, 2, 3):
        found = general.subs(t, 3).subs(n, size)
        assert found == of_rational(FORMULAS[name](size)).subs(t, 3)


def test_the_limit_for_rare_mutation():
    limit = asf.limit(FORMULAS["q1"](n) / t**2, t, 0)
    assert limit == sympy.Piecewise((0, sympy.Eq(n, 1)), (n / (n - 1) / 2, True))


@pytest.mark.parametrize(
    "expression",
    [
        lambda n: (asf.q0(Sample(c=n), **EQUAL) - 1) / t,
        lambda n: FORMULAS["q2"](n + 1) / FORMULAS["q1"](n + 1),
        lambda n: (asf.ewens([n], t) - 1 + t * sympy.harmonic(n - 1)) / t**2,
        lambda n: asf.q0(Sample(c=[[n, 0], [0, 1]]), model=FLIP, **EQUAL) / t**2,
        lambda n: asf.p2(AlleleCounts(c=n + 2, k=2, l=2), theta_A=t, theta_B=1) / t,
    ],
)
def test_a_limit_in_which_terms_cancel(expression):
    general = asf.limit(expression(n), t, 0)
    for size in (1, 2, 4):
        assert general.subs(n, size) == asf.limit(expression(size), t, 0)


def test_a_remainder_is_not_taken_to_be_nonzero():
    rest = sympy.rf(1 + t**2, n) - sympy.factorial(n)
    assert asf.limit(rest / (rest + t**2), t, 0).subs(n, 3) == sympy.Rational(11, 12)


def test_a_condition_on_the_symbol_is_decided_near_the_point():
    steps = sympy.Piecewise((1, t <= 0), (2 + t, t < 5), (3, True))
    assert [asf.limit(steps, t, x) for x in (-1, 0, 5, sympy.oo)] == [1, 2, 3, 3]


@pytest.mark.parametrize(("model", "point"), [(None, sympy.oo), (None, -1), (FLIP, 0)])
def test_a_limit_where_there_may_be_a_pole_is_refused(model, point):
    formula = asf.q2(Sample(c=[[n, 0], [0, 1]]), model=model, **EQUAL)
    with pytest.raises(asf.InputError, match="give numbers for any counts"):
        asf.limit(formula, t, point)


@pytest.mark.parametrize("modules", [None, "math", "mpmath"])
def test_lambdify_and_evalf(modules):
    formula = FORMULAS["q2"](n)
    function = sympy.lambdify((n, t), formula, modules)
    for size in (1, 2, 5):
        expected = float(FORMULAS["q2"](size).subs(t, 0.5))
        assert function(size, 0.5) == pytest.approx(expected, rel=1e-13)
        assert formula.evalf(subs={n: size, t: 0.5}) == pytest.approx(expected, rel=1e-13)


def test_lambdify_on_arrays_past_the_factorials_that_a_float_holds():
    sizes = [1, 2, 3, 120]
    expected = [float(asf.q2(Sample(c=x), theta_A=0.5, theta_B=0.5)) for x in sizes]
    function = sympy.lambdify((n, t), FORMULAS["q2"](n), dummify=True)
    assert function(np.array(sizes), 0.5) == pytest.approx(expected, rel=1e-15)
    assert np.isnan(function(3.5, 0.5))


@pytest.mark.parametrize("name", ["q1", "q2"])
def test_a_pickled_formula_is_equal_to_itself(name):
    assert pickle.loads(pickle.dumps(FORMULAS[name](n))) == FORMULAS[name](n)


@pytest.mark.parametrize("formula", [asf.q2, asf.q3])
@pytest.mark.parametrize("model", [None, FLIP])
def test_lambdify_of_many_gametes_gives_the_exact_value_rounded(formula, model):
    function = sympy.lambdify((n, t), formula(Sample(c=[[n, 1], [0, 0]]), **EQUAL, model=model))
    exact = formula(Sample(c=[[30, 1], [0, 0]]), theta_A="1/4", theta_B="1/4", model=model)
    assert function(30, 0.25) == pytest.approx(float(exact), rel=1e-15, abs=0)


def test_lambdify_of_a_derivative_or_a_series():
    for operation in (lambda x: x.diff(t), lambda x: x.series(t, 0, 5).removeO()):
        function = sympy.lambdify((n, t), operation(FORMULAS["q1"](n)))
        expected = operation(FORMULAS["q1"](4)).subs(t, 2 + sympy.I)
        assert function(4, 2 + 1j) == pytest.approx(complex(expected), rel=1e-14)
