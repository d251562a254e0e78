"""FLINT's numbers and polynomials as SymPy expressions, quickly."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from typing import Any

import sympy

from symbolic_asf.algebra.large import guarded

# Python cannot compile a sum of a few thousand terms, so lambdify needs longer ones nested.
_LONGEST_FLAT_SUM = 1000
_Terms = list[tuple[tuple[int, ...], int]]


def _rational(number: Any) -> sympy.Rational:
    return sympy.Rational.from_coprime_ints(int(number.p), int(number.q))


def rational_expression(number: Any) -> sympy.Expr:
    """An fmpq as a SymPy number."""
    return guarded(_rational(number))


def polynomial_expression(polynomial: Any, generators: Sequence[sympy.Expr]) -> sympy.Expr:
    """A polynomial with integer coefficients: expanded, or collected by powers if it is long."""
    symbols = all(generator.is_Symbol for generator in generators)

    @cache
    def monomial(exponents: tuple[int, ...]) -> sympy.Expr:
        tail = generators[len(generators) - len(exponents) :]
        return sympy.Mul(*(x**power for x, power in zip(tail, exponents, strict=True)))

    def term(exponents: tuple[int, ...], coefficient: int) -> sympy.Expr:
        number, powers = sympy.Integer(coefficient), monomial(exponents)
        if not symbols or coefficient == 1 or not any(exponents):
            return number * powers
        # Already in SymPy's canonical order, so its slow flattening can be skipped.
        return sympy.Mul._from_args((number, *sympy.Mul.make_args(powers)), is_commutative=True)

    def collected(terms: _Terms, variables: Sequence[sympy.Expr]) -> sympy.Expr:
        if len(variables) == 1 or not nested:
            return sympy.Add(*(term(*entry) for entry in terms))
        by_power: dict[int, _Terms] = defaultdict(list)
        for exponents, coefficient in terms:
            by_power[exponents[0]].append((exponents[1:], coefficient))
        first, rest = variables[0], variables[1:]
        return sympy.Add(*(first**k * collected(part, rest) for k, part in by_power.items()))

    nested = len(polynomial) > _LONGEST_FLAT_SUM
    listed = [(tuple(map(int, exponents)), int(x.p)) for exponents, x in polynomial.terms()]
    return collected(listed, generators)


def quotient_expression(
    numerator: Any, factors: list[tuple[Any, int]], generators: Sequence[sympy.Expr]
) -> sympy.Expr:
    """numerator / Π factor^exponent, with the numerator's content and monomial pulled out."""
    if not numerator:
        return sympy.S.Zero
    monomial = numerator.term_content()
    numerator = numerator / monomial
    content = numerator.leading_coefficient()
    sign = -1 if content < 0 else 1
    for coefficient in numerator.coeffs():
        content = content.gcd(coefficient)
    content *= sign
    parts = [(monomial, 1), (numerator / content, 1), *((x, -power) for x, power in factors)]
    powers = [polynomial_expression(x, generators) ** power for x, power in parts]
    return guarded(sympy.Mul(_rational(content), *powers))
