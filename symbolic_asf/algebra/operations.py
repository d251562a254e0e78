"""Lowest terms, derivatives, substitution and leading terms of rational functions, on FLINT.

Each function takes a plain SymPy expression, does its work on FLINT's polynomials, and returns a
plain SymPy expression. The variables of those polynomials are called *generators*: the symbols, and
any part such as log(x) that arithmetic cannot take apart. A denominator that is zero raises
ZeroDivisionError.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symbolic_asf.algebra.fields import FunctionField, field_of, generators_of, is_rational
from symbolic_asf.algebra.rational_function import RationalFunction
from symbolic_asf.errors import InputError
from symbolic_asf.running.budget import within_budget

_WITNESS = 5


def lowest_terms(expression: sympy.Expr) -> sympy.Expr:
    """One quotient, whose denominator is factored and shares nothing with its numerator."""
    field = field_of(expression)
    return field.expression(field.convert(expression))


def derivative(
    expression: sympy.Expr,
    symbol: sympy.Expr,
    times: int,
    slope: Callable[[sympy.Expr, sympy.Expr], sympy.Expr] = sympy.diff,
) -> sympy.Expr:
    """The derivative in lowest terms. ``slope`` differentiates generators such as log(x)."""
    field = field_of(expression)
    if all(x == symbol or x.diff(symbol) == 0 for x in field.generators):
        element = field.convert(expression).reduced()
        for _ in within_budget(range(times)):
            place = field.places.get(symbol)
            element = field.number(0) if place is None else element.derivative(place)
            if not element:
                break
        return field.expression(element)
    for _ in within_budget(range(times)):
        slopes = {x: slope(x, symbol) for x in generators_of([expression])}
        field = field_of(expression, *slopes.values())
        element = field.convert(expression)
        chain = (element.derivative(field.places[x]) * field.convert(y) for x, y in slopes.items())
        expression = field.expression(sum(chain, field.number(0)))
    return expression if times else lowest_terms(expression)


def _composed(
    polynomial: fmpq_mpoly, values: list[RationalFunction], target: FunctionField
) -> tuple[fmpq_mpoly, list[int]]:
    """The polynomial at ``values``, times powers of their denominators; and those powers."""
    ring, degrees = target.table.context, [max(int(x), 0) for x in polynomial.degrees()]
    images = [value.numerator for value in values]
    if not any(value.denominator for value in values):
        return polynomial.compose(*images, ctx=ring), degrees
    images += [math.prod((f**k for f, k in x.factors()), start=ring.constant(1)) for x in values]
    homogeneous = fmpq_mpoly_ctx.get(("x", len(images)), "lex").from_dict(
        {
            (*powers, *(d - k for d, k in zip(degrees, powers, strict=True))): coefficient
            for powers, coefficient in within_budget(polynomial.terms())
        }
    )
    return homogeneous.compose(*images, ctx=ring), degrees


def _substituted(
    expression: sympy.Expr, images: Mapping[sympy.Expr, sympy.Expr]
) -> tuple[FunctionField, RationalFunction]:
    source = field_of(expression)
    given = [images.get(x, x) for x in source.generators]
    target = field_of(*given)
    values = [target.convert(x) for x in given]
    element = source.convert(expression).reduced()
    result, surplus = target.number(1), [0] * len(values)
    for polynomial, power in within_budget(
        [*((f, -k) for f, k in element.factors()), (element.numerator, 1)]
    ):
        image, degrees = _composed(polynomial, values, target)
        result *= target.polynomial(image) ** power
        surplus = [total + power * degree for total, degree in zip(surplus, degrees, strict=True)]
    for value, power in zip(values, surplus, strict=True):
        result *= (
            RationalFunction(target.table, target.number(1).numerator, value.denominator) ** power
        )
    return target, result


def substituted(expression: sympy.Expr, images: Mapping[sympy.Expr, sympy.Expr]) -> sympy.Expr:
    """The expression with generators replaced all at once, in lowest terms."""
    field, element = _substituted(expression, images)
    return field.expression(element)


def _vanishes(field: FunctionField, polynomial: fmpq_mpoly) -> bool:
    """Whether a polynomial that is not 0 is 0 all the same, by a relation such as √2² = 2."""
    used = (x for x, degree in zip(field.generators, polynomial.degrees(), strict=True) if degree)
    if is_rational(*used):
        return False
    value = field.expression(field.polynomial(polynomial))
    # Many functions of counts are rational at whole numbers, where one value can settle this.
    symbols = sorted(value.free_symbols, key=sympy.default_sort_key)
    witness = {x: sympy.Integer(_WITNESS + i) for i, x in enumerate(symbols)}
    if all(sympy.check_assumptions(y, x) for x, y in witness.items()):
        there = value.xreplace(witness)
        if there.is_Rational and there != 0:
            return False
    if (verdict := value.equals(0)) is None:
        raise InputError(f"the limit depends on whether {value} is 0, which cannot be decided")
    return bool(verdict)


def _lowest_term(
    field: FunctionField, polynomial: fmpq_mpoly, place: int
) -> tuple[fmpq_mpoly, float]:
    by_power: dict[int, dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for powers, coefficient in within_budget(polynomial.terms()):
        by_power[int(powers[place])][(*powers[:place], 0, *powers[place + 1 :])] = coefficient
    for power in sorted(by_power):
        if not _vanishes(field, part := field.table.context.from_dict(by_power[power])):
            return part, power
    return field.table.context.constant(0), math.inf


def _leading(
    expression: sympy.Expr, symbol: sympy.Expr, point: sympy.Expr
) -> tuple[FunctionField, RationalFunction, RationalFunction, float]:
    """The leading coefficients of the numerator and of 1/denominator, and the whole order."""
    if symbol not in generators_of([expression]):
        field = field_of(expression, symbol)
        element = field.convert(expression).reduced()
    else:
        near = sympy.sign(point) / symbol if point.is_infinite else point + symbol
        field, element = _substituted(expression, {symbol: near})
    top, order = _lowest_term(field, element.numerator, field.places[symbol])
    inverse = field.number(1)
    for factor, exponent in element.factors():
        part, power = _lowest_term(field, factor, field.places[symbol])
        inverse *= field.polynomial(part) ** -exponent
        order -= power * exponent
    return field, field.polynomial(top), inverse, order


def leading_term(
    expression: sympy.Expr, symbol: sympy.Expr, point: sympy.Expr
) -> tuple[sympy.Expr, float]:
    """The c and k of c t^k, the leading term as t falls to 0.

    ``symbol`` is ``point`` + t, or ±1/t if the point is ±∞. It must occur in no other generator.
    For the function 0, c is 0 and k means nothing.
    """
    if symbol not in generators_of([expression]):
        return lowest_terms(expression), 0
    field, top, inverse, order = _leading(expression, symbol, point)
    return field.expression(top * inverse), order


def leading_parts(
    expression: sympy.Expr, symbol: sympy.Expr, point: sympy.Expr
) -> tuple[sympy.Expr, sympy.Expr, float]:
    """As ``leading_term``, with the numerator and denominator of c apart and nothing cancelled."""
    field, top, inverse, order = _leading(expression, symbol, point)
    return field.expression(top), 1 / field.expression(inverse), order
