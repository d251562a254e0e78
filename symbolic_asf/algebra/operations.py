"""Lowest terms, derivatives, substitution and leading terms, from plain SymPy to plain SymPy.

Each raises ZeroDivisionError if a denominator is zero.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symbolic_asf.algebra.fields import FunctionField, field_of, generators_of, is_rational
from symbolic_asf.algebra.rational_function import RationalFunction
from symbolic_asf.errors import InputError
from symbolic_asf.running.budget import within_budget


def lowest_terms(expression: sympy.Expr) -> sympy.Expr:
    """One quotient, whose denominator is factored and shares nothing with its numerator."""
    field = field_of(expression)
    return field.expression(field.convert(expression))


def derivative(expression: sympy.Expr, symbol: sympy.Expr, times: int) -> sympy.Expr:
    """The derivative in lowest terms. SymPy differentiates generators such as log(x)."""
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
        slopes = {x: x.diff(symbol) for x in generators_of([expression])}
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


def leading_term(
    expression: sympy.Expr, symbol: sympy.Expr, point: sympy.Expr
) -> tuple[sympy.Expr, float]:
    """The c and k of c t^k, the leading term as t falls to 0. For the function 0, k is infinite.

    ``symbol`` is ``point`` + t, or ±1/t if that is ±∞. It occurs in no other generator.
    """
    near = sympy.sign(point) / symbol if point.is_infinite else point + symbol
    if symbol not in generators_of([expression]):
        return lowest_terms(expression), 0
    field, element = _substituted(expression, {symbol: near})
    below = [(_lowest_term(field, f, field.places[symbol]), k) for f, k in element.factors()]
    top, order = _lowest_term(field, element.numerator, field.places[symbol])
    coefficient = field.polynomial(top)
    for (part, power), exponent in below:
        coefficient *= field.polynomial(part) ** -exponent
        order -= power * exponent
    return field.expression(coefficient), order
