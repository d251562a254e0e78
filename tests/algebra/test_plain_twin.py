"""Under any SymPy operation a result is at least as right as the same expression built by SymPy.

The random test composes operations on a truncation error and on that plain twin, and then reads
both off as numbers at points where some twenty digits cancel. Set TWIN_SEEDS for a longer sweep.
"""

import copy
import os
import pickle
import random
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy
from sympy import Rational, log, sqrt
from sympy.core.cache import clear_cache
from sympy.integrals.manualintegrate import manualintegrate
from sympy.printing.printer import Printer

import symbolic_asf as asf
from symbolic_asf import Sample, rho, theta_A, theta_B
from symbolic_asf.algebra.results import by_size, expression_classes, lambdified, stand_in
from symbolic_asf.algebra.results.by_size import as_result
from symbolic_asf.algebra.results.stand_in import StandIn

SEEDS = range(int(os.environ.get("TWIN_SEEDS", "16")))
ONE_IN_SURDS = (sqrt(2) + 1) * (sqrt(2) - 1)
i = sympy.Symbol("i", integer=True)


def twin(expression):
    """The same expression with no result anywhere inside it."""
    if isinstance(expression, StandIn):
        expression = expression._plain
    return expression.func(*map(twin, expression.args)) if expression.args else expression


def holds_a_result(expression):
    return any(isinstance(x, StandIn) for x in sympy.preorder_traversal(expression))


@pytest.fixture(autouse=True)
def fresh_cache():
    clear_cache()
    yield
    clear_cache()


@pytest.fixture(scope="module")
def error():
    sample = Sample(c=3)
    return asf.solve(sample) - asf.series(sample, 3).as_expr()


@pytest.fixture(scope="module")
def subjects():
    """Plain expressions that nearly vanish at the points below."""
    sample, rates = Sample(c=2), {"theta_B": 1}
    error = twin(asf.solve(sample, **rates) - asf.series(sample, 3, **rates).as_expr())
    near_a_root = sympy.expand((rho - 100001) ** 5) / (theta_A + 1)
    return [error, twin(asf.simplify(error)), 1 / error, near_a_root]


OPERATIONS = {
    "negate": lambda x: -x,
    "scale": lambda x: 3 * rho**2 * x,
    "shift": lambda x: x + theta_A / rho**5,
    "subtract from": lambda x: 1 / rho**4 - x,
    "invert": lambda x: 1 / x,
    "square": lambda x: x**2,
    "root": sqrt,
    "log": log,
    "log1p": lambda x: log(1 + x),
    "atan": sympy.atan,
    "asinh": sympy.asinh,
    "abs": lambda x: sympy.Abs(x, evaluate=False),
    "cases": lambda x: sympy.Piecewise((x, rho > 1), (0, True)),
    "sum": lambda x: sympy.Sum(i * x, (i, 1, 2)).doit(),
    "matrix": lambda x: (sympy.Matrix([[x, 1]]) * sympy.Matrix([2, 0]))[0],
    "equation": lambda x: sympy.Eq(x, rho, evaluate=False).lhs,
    "diff": lambda x: sympy.diff(x, rho),
    "doit": lambda x: x.doit(),
    "subs": lambda x: x.subs(theta_A, 2 * theta_A),
    "irrational": lambda x: x.subs(theta_A, sqrt(2) * theta_A),
    "xreplace": lambda x: x.xreplace({theta_A: theta_A + 1}),
    "together": sympy.together,
    "rebuild": lambda x: x.func(*x.args),
    "copy": copy.deepcopy,
    "pickle": lambda x: pickle.loads(pickle.dumps(x)),
}


def function_of(expression, *modules):
    return sympy.lambdify((theta_A, rho), expression, *modules, docstring_limit=0)


def precisely(expression, theta, at):
    with mpmath.workdps(60):
        return function_of(expression, "mpmath")(mpmath.mpf(theta), mpmath.mpf(at))


# Each takes an expression, θ as a float that is exact in binary, and ρ as an integer.
READINGS = {
    "evalf": lambda x, t, r: x.evalf(subs={theta_A: t, rho: r}),
    "strict": lambda x, t, r: x.evalf(subs={theta_A: t, rho: r}, strict=True),
    "floats": lambda x, t, r: x.subs({theta_A: t, rho: float(r)}).evalf(),
    "one by one": lambda x, t, r: x.subs(theta_A, t).subs(rho, r).evalf(),
    "exact": lambda x, t, r: sympy.N(x.subs({theta_A: Rational(t), rho: r})),
    "surds": lambda x, t, r: sympy.N(x.subs({theta_A: Rational(t) * ONE_IN_SURDS, rho: r})),
    "numpy": lambda x, t, r: function_of(x)(t, np.array([float(r)]))[0],
    "complex": lambda x, t, r: function_of(x)(t, complex(r)),
    "integers": lambda x, t, r: function_of(x, "math")(Fraction(t), r),
    "mpmath": precisely,
}


def true_value(plain, theta, at):
    """By mpmath alone, with 300 digits."""
    with mpmath.workdps(300):
        return complex(function_of(plain, "mpmath")(mpmath.mpf(theta), mpmath.mpf(at)))


def read(reading, expression, point):
    """The number that a reading gives, or None if it fails or gives none."""
    try:
        with np.errstate(all="ignore"):
            value = complex(READINGS[reading](expression, *point))
    except (ArithmeticError, NameError, NotImplementedError, TypeError, ValueError):
        return None
    return value if np.isfinite(value) else None


def faults(seed, subjects, monkeypatch):
    """Each way in which a result falls short of its twin, under one random chain of operations."""
    rng = random.Random(seed)
    plain, names = subjects[seed % len(subjects)], rng.sample(list(OPERATIONS), rng.randint(0, 3))
    point = rng.choice([0.25, 1.0, 0.015625]), 10**5
    readings = rng.sample(list(READINGS), 4)
    monkeypatch.setattr(by_size, "_MOST_TERMS", rng.choice([1, 200]))

    def outcome(expression):
        for name in names:
            expression = OPERATIONS[name](expression)
        return expression, {x: read(x, expression, point) for x in readings}

    clear_cache()
    expected, theirs = outcome(plain)
    truth = true_value(expected, *point)
    clear_cache()
    _, ours = outcome(as_result(plain))
    after, again = outcome(plain)  # with the cache full of what the result left there
    if holds_a_result(after) or after != expected or again != theirs:
        yield f"{names}: the twin was changed"
    for name in readings:
        # Where the twin has lost half of its digits, its error is luck and sets no standard.
        if theirs[name] is not None and (error := abs(theirs[name] - truth)) < 1e-8 * abs(truth):
            allowed = 100 * error + 1e-13 * abs(truth)
            if ours[name] is None or abs(ours[name] - truth) > allowed:
                yield f"{names}, {name}: {ours[name]}, where the twin gives {theirs[name]}"


@pytest.mark.parametrize("seed", SEEDS)
def test_random_operations(seed, subjects, monkeypatch):
    assert list(faults(seed, subjects, monkeypatch)) == []


def inexact_code(result, printer):
    return f"(lambda rho: {printer._print(result._plain)})(rho/1)"


PLANTED = {
    "tables keyed by type miss a result": (stand_in._Alike, "__hash__", type.__hash__),
    "the cache confuses the two": (stand_in, "_cache_is_comparing_keys", lambda: False),
    "Python's integers become floats": (expression_classes.Result, "_pythoncode", inexact_code),
    "a large result has few digits": (lambdified, "_DOUBLE_DIGITS", -20),
    "subs rounds early": (expression_classes, "exact", lambda x, _: x + Rational(1, 10**9)),
}


@pytest.mark.parametrize("fault", PLANTED)
def test_the_random_test_finds_a_planted_fault(fault, subjects, monkeypatch):
    monkeypatch.setattr(*PLANTED[fault])
    # Seed 19 comes first only to save time: it is the first to find the third fault.
    assert any(list(faults(seed, subjects, monkeypatch)) for seed in (19, *range(24)))


def test_the_size_of_a_truncation_error(error):
    point = {theta_A: 0.01, theta_B: 0.01, rho: 10**5}
    rates = {"theta_A": "1/100", "theta_B": "1/100"}
    series = asf.series(Sample(c=3), 3, **rates)
    exact = asf.solve(Sample(c=3), **rates, rho=10**5) - sum(
        x / 10 ** (5 * m) for m, x in enumerate(series)
    )
    assert float(exact) == pytest.approx(2.02958370287411e-21, rel=1e-14, abs=0)
    for value in (
        error.evalf(subs=point),
        error.evalf(subs=point, strict=True),
        error.subs(point),
        error.subs(theta_A, 0.01).subs(theta_B, 0.01).subs(rho, 1e5),
        sympy.exp(log(error)).evalf(subs=point),
        sympy.lambdify(list(point), error)(*point.values()),
    ):
        assert float(value) == pytest.approx(float(exact), rel=1e-13, abs=0)


@pytest.mark.parametrize(
    "use",
    [
        lambda x, _: 0.5 * x,
        lambda x, _: x / np.float64(0.3),
        lambda x, r: 100.0 * x / (0.1 + 1 / r),
        lambda x, _: sqrt(2) * x,
        lambda x, r: sympy.pi * x * log(r),
        lambda x, _: x**0.123456789,
        lambda x, _: abs(x),
        lambda x, _: 0.1 * abs(-x),
    ],
)
def test_arithmetic_with_a_truncation_error_keeps_its_digits(error, use):
    point = {theta_A: 0.01, theta_B: 0.01, rho: 10**5}
    expected = float(use(sympy.Float(2.02958370287411e-21), sympy.Integer(10**5)))
    result = use(error, rho)
    for value in (
        result.subs(point),
        result.subs({theta_A: 0.01, theta_B: 0.01}).subs(rho, 1e5),
    ):
        assert value.is_Float and float(value) == pytest.approx(expected, rel=1e-13, abs=0)


def test_an_absolute_value_passes_for_its_twin(error):
    size, small = abs(error), as_result(abs(rho - 1))
    value = sympy.lambdify((theta_A, theta_B, rho), 2 * size)(0.01, 0.01, 1e5)
    assert value == pytest.approx(2 * 2.02958370287411e-21, rel=1e-13, abs=0)
    assert holds_a_result(small) and pickle.loads(pickle.dumps(small)) == abs(rho - 1)
    for use in (str, sympy.latex, sympy.ccode, sympy.srepr, sympy.simplify, sympy.sqrt, sympy.diff):
        assert use(small) == use(abs(rho - 1))
    assert sympy.lambdify(rho, small)(-2) == 3


def test_the_sign_of_a_truncation_error(error, monkeypatch):
    value = error.subs({theta_A: sqrt(2), theta_B: 1, rho: 1000})
    assert sympy.sign(value) == 1 and value > 0 and value.is_positive
    monkeypatch.setattr(by_size, "_MOST_TERMS", 1)
    function = sympy.lambdify(rho, error.subs({theta_A: sqrt(2), theta_B: 1}))
    assert function(1000) == pytest.approx(float(twin(value).evalf(30)), rel=1e-14, abs=0)


def test_the_cache_keeps_a_result_and_its_twin_apart(error):
    point, plain = {theta_A: 0.01, theta_B: 0.01, rho: 10**5}, twin(error)
    before = log(plain).evalf(subs=point)
    clear_cache()
    ours, theirs = (sympy.exp(2 * log(x) + rho, evaluate=False) for x in (error, plain))
    assert ours == theirs and holds_a_result(ours) and not holds_a_result(theirs)
    assert log(error).evalf(subs=point) == log(plain).evalf(subs=point) == before
    assert holds_a_result(1 + sympy.atan(error)) > holds_a_result(1 + sympy.atan(plain))
    assert holds_a_result(1 + sympy.asin(plain)) < holds_a_result(1 + sympy.asin(error))


@pytest.mark.parametrize(
    ("plain", "use"),
    [
        (rho * (rho + 1) ** 2, lambda x: manualintegrate(x, rho)),
        (rho**2 + 3 * rho, lambda x: sympy.smtlib_code(x > 1, log_warn=str)),
        (sympy.Eq(rho, 1), lambda x: sympy.ask(x, sympy.Q.zero(rho - 1))),
        (sympy.Eq(i, 1), lambda x: sympy.Piecewise((2, x), (3, True)).rewrite("KroneckerDelta")),
        (Rational(3**200, 7**100), lambda x: (x - Rational(3**200 - 1, 7**100) * sympy.pi**0).n()),
        (1 / (rho + 1), lambda x: sympy.ask(sympy.Q.positive(x), sympy.Q.positive(rho))),
    ],
)
def test_other_places_where_sympy_looks_up_the_type(plain, use):
    assert isinstance(as_result(plain), StandIn) and use(as_result(plain)) == use(plain)


def test_an_unknown_is_evaluated_as_a_symbol():
    unknown = asf.unknown(Sample(c=2))
    assert ((unknown + 1) ** 2 - unknown**2).evalf(subs={unknown: 1e30}) == 2e30


def test_no_printer_of_sympy_fails_on_a_result_alone():
    def printers(kind):
        return [y for x in kind.__subclasses__() for y in (x, *printers(x))]

    def printed(kind, expression):
        try:
            return kind().doprint(expression) is not None
        except Exception:  # a printer for a library that is not installed, or for other objects
            return False

    n = sympy.Symbol("n")
    cases = sympy.Piecewise((rho, sympy.Eq(n, 1)), (rho / (n - 1), True))
    for plain in (rho + 10**2100, rho / (rho + 1), sympy.Eq(rho, n), Rational(3**200, 7), cases):
        for kind in printers(Printer):
            assert printed(kind, as_result(plain)) or not printed(kind, plain), (kind, plain)
