"""FLINT's numbers and polynomials as SymPy expressions, quickly."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, cmp_to_key
from typing import Any

import sympy

from symbolic_asf.algebra.large import guarded
from symbolic_asf.running.budget import paced

# Python cannot compile a sum of a few thousand terms, so lambdify needs longer ones nested.
_LONGEST_FLAT_SUM = 1000
_Terms = list[tuple[tuple[int, ...], int]]


def _rational(number: Any) -> sympy.Rational:
    return sympy.Rational.from_coprime_ints(int(number.p), int(number.q))


def rational_expression(number: Any) -> sympy.Expr:
    """An fmpq as a SymPy number."""
    return guarded(_rational(number))


def _assembled(operation: Any, number: int, parts: Sequence[sympy.Expr]) -> sympy.Expr:
    """A sum or product of a number and parts that cannot combine.

    The result is what SymPy's constructor gives, without its search for parts to combine.
    """
    leading = [] if number == (1 if operation is sympy.Mul else 0) else [sympy.Integer(number)]
    ordered = sorted(parts, key=cmp_to_key(sympy.Basic.compare))
    return operation._from_args([*leading, *ordered], is_commutative=True)


def polynomial_expression(polynomial: Any, generators: Sequence[sympy.Expr]) -> sympy.Expr:
    """A polynomial with integer coefficients: expanded, or collected by powers if it is long."""
    independent = all(generator.is_Symbol for generator in generators)
    nested = len(polynomial) > _LONGEST_FLAT_SUM
    power = cache(sympy.Pow)

    def expanded(terms: _Terms, variables: Sequence[sympy.Expr]) -> sympy.Expr:
        products = [
            (number, [power(x, k) for x, k in zip(variables, exponents, strict=True) if k])
            for exponents, number in paced(terms)
        ]
        if not independent:
            return sympy.Add(*(sympy.Mul(number, *powers) for number, powers in products))
        constant = sum(number for number, powers in products if not powers)
        parts = [_assembled(sympy.Mul, number, powers) for number, powers in products if powers]
        return _assembled(sympy.Add, constant, parts)

    def collected(terms: _Terms, variables: Sequence[sympy.Expr]) -> sympy.Expr:
        if len(variables) == 1 or not nested:
            return expanded(terms, variables)
        by_power: dict[int, _Terms] = defaultdict(list)
        for exponents, number in terms:
            by_power[exponents[0]].append((exponents[1:], number))
        first, rest = variables[0], variables[1:]
        return sympy.Add(*(first**k * collected(part, rest) for k, part in by_power.items()))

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
