"""A result must pass for the plain SymPy object. If a new SymPy breaks that, it shows here."""

import copy
import pickle

import pytest
import sympy
from sympy.core.cache import clear_cache

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, rho, theta_A
from symbolic_asf.algebra import to_sympy
from symbolic_asf.algebra.results.by_size import as_result

HUGE, T = 10**2100, sympy.Symbol("t")
PLAIN = {
    "product": (rho + 1) / (rho + 4) / theta_A,
    "sum": rho**2 + 3 * rho - theta_A,
    "power": 1 / (rho + 1),
    "large product": (rho + HUGE) / (rho + 4),
    "large sum": HUGE * rho + theta_A + 1,
    "large power": 1 / (rho + HUGE),
    "wide rational": sympy.Rational(3**200, 7**100),
    "long rational": sympy.Rational(HUGE + 1, HUGE),
}
USES = [
    *(hash, str, sympy.srepr, sympy.latex, sympy.pretty, sympy.expand, sympy.together),
    *(sympy.fraction, sympy.default_sort_key, copy.copy, copy.deepcopy),
    lambda x: pickle.loads(pickle.dumps(x)),
    lambda x: (x.func, x.args, x.is_commutative, x.is_positive),
    lambda x: (T + x, T * x, x - T, -x, x**2, T**x, sympy.Add(T * x, sympy.exp(x), x**T)),
    lambda x: (x.as_coeff_Mul(), x.as_coeff_Add(), x.as_independent(rho)),
    lambda x: (x.subs(rho + 4, T), x.subs(rho, sympy.pi), x.xreplace({rho: T})),
]


@pytest.fixture(autouse=True)
def fresh_cache():
    """SymPy's cache would answer for a result with what it remembers of its plain twin."""
    clear_cache()
    yield
    clear_cache()


@pytest.mark.parametrize("name", PLAIN)
def test_a_result_passes_for_the_plain_object(name):
    plain = PLAIN[name]
    result = as_result(plain)
    assert type(result) is not type(plain)
    assert result == plain and plain == result and not (plain != result or result == plain + 1)
    assert sympy.exp(result).subs(plain, T) == sympy.exp(plain).subs(result, T) == sympy.exp(T)
    ours = [use(result) for use in USES]
    clear_cache()
    assert ours == [use(plain) for use in USES]


@pytest.mark.parametrize("name", PLAIN)
def test_what_is_learnt_of_a_result_is_not_believed_of_others(name):
    fresh = PLAIN[name].func(*PLAIN[name].args) if PLAIN[name].args else PLAIN[name] + 1
    before = dict(type(fresh).default_assumptions)
    result = as_result(fresh)
    assert result.is_integer is not True and result.is_positive is not False
    assert type(fresh).default_assumptions == before
    assert sympy.Rational(-71, 3).is_negative


def test_a_small_part_of_a_large_result_is_shown():
    assert repr(as_result(HUGE * rho * theta_A).as_coeff_Mul()[1]) == "rho*theta_A"


@pytest.mark.parametrize("longest", [3, 1000])
def test_a_polynomial_is_what_sympy_would_build(monkeypatch, longest):
    def rebuilt(x):
        return x.func(*map(rebuilt, x.args)) if x.args else x

    monkeypatch.setattr(to_sympy, "_LONGEST_FLAT_SUM", longest)
    polynomial = (rho * T - theta_A + 1) ** 3 + 10**30 * rho**5 - T + T * rho**4
    result = asf.simplify(polynomial)
    assert result == rebuilt(result) and result.expand() == polynomial.expand()


@pytest.mark.parametrize("state", [Sample(c=2), Sample(c=[[1, 1]]), AlleleCounts(c=2, k=1, l=2)])
def test_an_equation_survives_srepr(state):
    equation, unknown = asf.recursion(state), asf.unknown(state)
    text, exported = sympy.srepr(equation), asf.export(equation, "mathematica")
    clear_cache()
    opened = sympy.sympify(text)
    assert opened == equation and equation == opened and hash(opened) == hash(equation)
    assert opened.subs(unknown, 0).lhs == 0
    assert sorted(asf.export(opened, "mathematica")) == sorted(exported)
