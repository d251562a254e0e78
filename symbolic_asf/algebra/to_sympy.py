"""FLINT's numbers and polynomials as plain SymPy expressions, quickly.

SymPy's constructors search a sum or a product for parts that combine, which takes most of their
time. Powers of distinct symbols never combine, so here they are only put in SymPy's order.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, cmp_to_key

import sympy
from flint import fmpq, fmpq_mpoly

from symbolic_asf.running.budget import within_budget

# Python cannot compile a sum of a few thousand terms, so longer ones are nested.
_LONGEST_FLAT_SUM = 1000
_Terms = list[tuple[tuple[int, ...], int]]
_Product = tuple[int | sympy.Rational, list[sympy.Expr]]
_sympy_order = cmp_to_key(sympy.Basic.compare)


def rational_expression(number: fmpq) -> sympy.Rational:
    """An fmpq as a SymPy number."""
    return sympy.Rational.from_coprime_ints(int(number.p), int(number.q))


def _product(number: int | sympy.Rational, factors: list[sympy.Expr]) -> sympy.Expr:
    ordered = sorted(factors, key=_sympy_order) if factors[1:] else factors
    leading = [] if number == 1 else [sympy.Integer(number) if type(number) is int else number]
    return sympy.Mul(*leading, *ordered, evaluate=False)


def _sum(products: list[_Product]) -> sympy.Expr:
    constant = [sympy.Integer(number) for number, factors in products if not factors]
    # This is nearly SymPy's order already, so that its slow comparison is needed once a term.
    nearly = sorted(products, key=lambda product: (len(product[1]), product[0]))
    terms = [_product(number, factors) for number, factors in within_budget(nearly) if factors]
    return sympy.Add(*constant, *sorted(terms, key=_sympy_order), evaluate=False)


def polynomial_expression(polynomial: fmpq_mpoly, generators: Sequence[sympy.Expr]) -> sympy.Expr:
    """A polynomial with integer coefficients: expanded, or collected by powers if it is long."""
    power, nested = cache(sympy.Pow), len(polynomial) > _LONGEST_FLAT_SUM
    used = [place for place, degree in enumerate(polynomial.degrees()) if degree > 0]

    def add(products: list[_Product]) -> sympy.Expr:
        if all(generators[place].is_Symbol for place in used):
            return _sum(products)
        return sympy.Add(
            *(sympy.Mul(number, *factors) for number, factors in within_budget(products))
        )

    def products(terms: _Terms, places: list[int]) -> list[_Product]:
        if len(places) <= 1 or not nested:
            return [(x, [power(generators[i], k[i]) for i in places if k[i]]) for k, x in terms]
        by_power: dict[int, _Terms] = defaultdict(list)
        for term in terms:
            by_power[term[0][places[0]]].append(term)
        found: list[_Product] = []
        for exponent, part in by_power.items():
            inner = products(part, places[1:])
            outer = [power(generators[places[0]], exponent)] if exponent else []
            if outer and inner[1:]:
                inner = [(1, [add(inner)])]
            found += [(number, outer + factors) for number, factors in inner]
        return found

    listed = [(tuple(map(int, k)), int(x.p)) for k, x in within_budget(polynomial.terms())]
    return add(products(listed, used))


def quotient_expression(
    numerator: fmpq_mpoly, factors: list[tuple[fmpq_mpoly, int]], generators: Sequence[sympy.Expr]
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
    return sympy.Mul(rational_expression(content), *powers)
