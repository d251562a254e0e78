"""Rational functions with factored denominators, against Python's fractions at a point."""

import math
import operator
from fractions import Fraction

import pytest
from flint import fmpq
from hypothesis import assume, given
from hypothesis import strategies as st

import symbolic_asf as asf
from symbolic_asf.algebra.rational_function import (
    FactorTable,
    RationalFunction,
    balanced,
    lcm,
    times,
    total,
)
from symbolic_asf.running.budget import budgeted

POINT = Fraction(101, 17), Fraction(-23, 59)
LEAVES = [
    lambda x, y: x,
    lambda x, y: x - y,
    lambda x, y: 2 * y + 3,
    lambda x, y: x * x - y * y,
    lambda x, y: 1 - x / 3,
    lambda x, y: 5 / (x + y) ** 2,
]
OPERATORS = [operator.add, operator.sub, operator.mul, operator.truediv]
# A function is kept as a recipe, which can be run on any kind of number.
RECIPES = st.recursive(
    st.sampled_from(LEAVES),
    lambda parts: st.one_of(
        st.builds(
            lambda op, f, g: lambda x, y: op(f(x, y), g(x, y)),
            st.sampled_from(OPERATORS),
            parts,
            parts,
        ),
        st.builds(lambda f, k: lambda x, y: f(x, y) ** k, parts, st.integers(-2, 3)),
    ),
    max_leaves=8,
)


def variables():
    table = FactorTable(2)
    return [RationalFunction(table, x, {}) for x in table.context.gens()]


def at_point(function):
    def value(polynomial):
        number = polynomial(*(fmpq(x.numerator, x.denominator) for x in POINT))
        return Fraction(int(number.p), int(number.q))

    return value(function.numerator) / math.prod(value(f) ** k for f, k in function.factors())


def built(recipe):
    try:
        expected = recipe(*POINT)
    except ZeroDivisionError:
        assume(False)
    return recipe(*variables()), expected


@given(RECIPES)
def test_arithmetic_agrees_with_fractions(recipe):
    function, expected = built(recipe)
    assert at_point(function) == at_point(function.reduced()) == expected
    assert bool(function) == bool(expected) and function == function.reduced() != function + 1


@given(RECIPES)
def test_lowest_terms_share_no_factor(recipe):
    lowest = built(recipe)[0].reduced()
    for factor, power in lowest.factors():
        assert power > 0 and lowest.numerator.gcd(factor).is_constant()
        assert [k for _, k in factor.factor()[1]] == [1]


@given(RECIPES, st.integers(0, 1))
def test_a_derivative_agrees_with_a_difference_quotient(recipe, place):
    function, value = built(recipe)
    step = Fraction(1, 10**100)
    moved = recipe(*(x + step * (i == place) for i, x in enumerate(POINT)))
    slope = at_point(function.derivative(place))
    assert abs((moved - value) / step - slope) < Fraction(1, 10**50) * (1 + abs(slope))


def test_a_total_has_each_term_once():
    x, y = variables()
    assert at_point(total([leaf(x, y) / (x + k) for k, leaf in enumerate(LEAVES)])) == sum(
        leaf(*POINT) / (POINT[0] + k) for k, leaf in enumerate(LEAVES)
    )


def test_a_factor_is_listed_once_whatever_its_sign_and_scale():
    x, y = variables()
    function = 1 / (x - y) + 1 / (3 * y - 3 * x) + 1 / (x * x - y * y)
    assert len(x.table.factors) == 2 and sorted(function.denominator.values()) == [1, 1]


def test_only_what_all_numerators_share_is_cancelled():
    x, y = variables()
    denominator = (1 / (x * x * y)).denominator
    numerators = [(x * x * y).numerator, (x * (y + 1)).numerator]
    left, remaining = x.table.cancel(numerators, denominator)
    assert left == [(x * y).numerator, (y + 1).numerator]
    assert remaining == (1 / (x * y)).denominator


def test_division_by_a_function_that_is_zero():
    x, y = variables()
    with pytest.raises(ZeroDivisionError):
        x / ((x * x - y * y) / (x - y) - x - y)


def test_factored_products_and_common_multiples():
    assert times({0: 1, 1: 2}, {1: 1, 2: 4}) == {0: 1, 1: 3, 2: 4}
    assert lcm([{0: 1, 1: 2}, {1: 1, 2: 4}, {}]) == {0: 1, 1: 2, 2: 4}


@pytest.mark.parametrize("text", ["", "a", "abcdefg"])
def test_balanced_keeps_the_order(text):
    assert balanced(operator.add, list(text), ">") == f">{text}"


def test_a_power_too_large_for_the_budget_is_refused():
    x, y = variables()
    with pytest.raises(asf.TooLargeError), budgeted(0.2, "use a smaller power"):
        (x + y + 1) ** 10**6
