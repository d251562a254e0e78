"""Turning FLINT's numbers and polynomials into plain SymPy expressions, quickly.

An exact solution can have hundreds of thousands of terms. SymPy's constructors would search each
sum and product for parts that combine, and sort them by a slow comparison, which takes longer than
finding the solution. Powers of distinct symbols never combine, so here the terms are put in
SymPy's order directly. ``tests/algebra/test_to_sympy.py`` checks that the SymPy that is installed
would have built the very same expressions.
"""

from __future__ import annotations

import math
from bisect import insort
from collections.abc import Iterable, Sequence
from functools import cmp_to_key
from itertools import groupby
from operator import itemgetter

import sympy
from flint import fmpq, fmpq_mpoly, fmpz

from symbolic_asf.running.budget import checkpoint, within_budget

# Python cannot compile a sum of a few thousand terms, so longer ones are nested.
_LONGEST_FLAT_SUM = 1000
_Term = tuple[tuple[fmpz, ...], int]  # the exponents, and the coefficient
_Product = tuple[int, list[sympy.Expr]]  # a coefficient, and the other factors
_sympy_order = cmp_to_key(sympy.Basic.compare)
# These take arguments that are in order already. The second says that the arguments commute.
_ready_product, _ready_sum = sympy.Mul._from_args, sympy.Add._from_args
_OF_INTEGERS, _OF_PRODUCTS = sympy.Integer.default_assumptions, sympy.Mul.default_assumptions


def rational_expression(number: fmpq) -> sympy.Rational:
    """A rational number of FLINT's as one of SymPy's."""
    return sympy.Rational.from_coprime_ints(int(number.p), int(number.q))


def _is_plain(generator: sympy.Expr) -> bool:
    """Whether products of its powers with those of other generators stay as they are written."""
    return bool(generator.is_Symbol and generator.is_commutative)


def _multiple(number: int, factors: list[sympy.Expr]) -> sympy.Expr:
    """A product with a coefficient other than 0, 1 and −1. Nearly every term is one of these.

    It is made field by field, since each layer of SymPy's constructors costs as much again.
    """
    coefficient, product = object.__new__(sympy.Integer), object.__new__(sympy.Mul)
    coefficient._assumptions, product._assumptions = _OF_INTEGERS, _OF_PRODUCTS
    coefficient._mhash = product._mhash = None
    coefficient._args, coefficient.p = (), number
    product._args, product.is_commutative = (coefficient, *factors), True
    return product


def _sum_of_products(products: list[_Product]) -> sympy.Expr:
    """The sum of products that do not combine, each with its factors in SymPy's order."""
    checkpoint()
    constant, usual, unusual = [], [], []
    for number, factors in products:
        if not factors:
            constant.append(sympy.Integer(number))
        elif abs(number) == 1:
            leading = [] if number == 1 else [sympy.S.NegativeOne]
            unusual.append(_ready_product(leading + factors, True))
        else:
            usual.append(((len(factors), number), _multiple(number, factors)))
    # SymPy orders products by their length and then by their coefficient. Its own comparison is
    # left to settle ties, and to place the products whose coefficient is 1 or −1.
    usual.sort(key=itemgetter(0))
    terms: list[sympy.Expr] = []
    last_key, first_tied = None, 0
    for key, term in usual:
        if key == last_key:
            insort(terms, term, lo=first_tied, key=_sympy_order)
        else:
            last_key, first_tied = key, len(terms)
            terms.append(term)
    for term in unusual:
        insort(terms, term, key=_sympy_order)
    return _ready_sum(constant + terms, True)


class _Writer:
    """Writes polynomials in some generators, making each power of a generator only once."""

    def __init__(self, generators: Sequence[sympy.Expr], degrees: Sequence[int]) -> None:
        self.generators = generators
        self.used = [place for place, degree in enumerate(degrees) if degree > 0]
        self.plain = all(_is_plain(generators[place]) for place in self.used)
        self._powers: dict[tuple[int, int], sympy.Expr] = {}
        self._of_last: dict[int, list[sympy.Expr]] = {0: []}  # the factors for each exponent

    def power(self, place: int, exponent: fmpz | int) -> sympy.Expr:
        if (key := (place, int(exponent))) not in self._powers:
            self._powers[key] = sympy.Pow(
                self.generators[place], key[1], evaluate=exponent == 1 or not self.plain
            )
        return self._powers[key]

    def add(self, products: list[_Product]) -> sympy.Expr:
        if self.plain:
            return _sum_of_products(products)
        return sympy.Add(*(sympy.Mul(x, *factors) for x, factors in within_budget(products)))

    def flat(self, terms: Iterable[_Term], places: list[int]) -> list[_Product]:
        """Each term as a product of powers of the generators at ``places``."""
        power = self.power
        if len(places) == 1:  # nearly every term of a long polynomial comes this way
            (i,), known = places, self._of_last
            return [
                (x, known[e] if (e := int(k[i])) in known else known.setdefault(e, [power(i, e)]))
                for k, x in terms
            ]
        products = [(x, [power(i, k[i]) for i in places if k[i]]) for k, x in terms]
        order = sorted(self._powers.values(), key=_sympy_order)
        rank = {id(factor): position for position, factor in enumerate(order)}
        return [(x, sorted(factors, key=lambda y: rank[id(y)])) for x, factors in products]

    def nested(self, terms: Iterable[_Term], places: list[int]) -> list[_Product]:
        """Terms in lexicographic order, collected by the powers of each generator in turn."""
        if len(places) <= 1:
            return self.flat(terms, places)
        first, found = places[0], []
        for exponent, part in groupby(terms, lambda term: term[0][first]):
            inner = self.nested(part, places[1:])
            if not exponent:
                found += inner
                continue
            number, factors = (1, [self.add(inner)]) if inner[1:] else inner[0]
            factors = sorted([self.power(first, exponent), *factors], key=_sympy_order)
            found.append((number, factors))
        return found


def _written(
    polynomial: fmpq_mpoly, coefficients: list[int], generators: Sequence[sympy.Expr]
) -> sympy.Expr:
    """The monomials of a polynomial, with these coefficients."""
    writer = _Writer(generators, polynomial.degrees())
    terms = zip(polynomial.monoms(), coefficients, strict=True)
    write = writer.nested if len(polynomial) > _LONGEST_FLAT_SUM else writer.flat
    return writer.add(write(terms, writer.used))


def polynomial_expression(polynomial: fmpq_mpoly, generators: Sequence[sympy.Expr]) -> sympy.Expr:
    """A polynomial with integer coefficients: expanded, or collected by powers if it is long."""
    return _written(polynomial, [int(x.p) for x in polynomial.coeffs()], generators)


def quotient_expression(
    numerator: fmpq_mpoly, factors: list[tuple[fmpq_mpoly, int]], generators: Sequence[sympy.Expr]
) -> sympy.Expr:
    """numerator / Π factor^exponent, given in lowest terms. What all terms share is pulled out."""
    if not numerator:
        return sympy.S.Zero
    monomial = numerator.term_content()
    if not monomial.is_one():
        numerator = numerator / monomial
    fractions = numerator.coeffs()
    below = math.lcm(*(int(x.q) for x in fractions))
    whole = [int(x.p if below == 1 else x * below) for x in within_budget(fractions)]
    shared = math.gcd(*whole) * (-1 if whole[0] < 0 else 1)
    top = _written(numerator, whole if shared == 1 else [x // shared for x in whole], generators)
    others = [polynomial_expression(x, generators) ** -power for x, power in factors]
    content = sympy.Rational.from_coprime_ints(shared, below)
    rest = sympy.Mul(content, polynomial_expression(monomial, generators), *others)
    if not (factors and top.is_Add and all(map(_is_plain, generators))):
        return sympy.Mul(rest, top)
    # A numerator in lowest terms combines with nothing, and SymPy would read all of it to see that.
    number, symbolic = rest.as_coeff_Mul()
    parts = sorted([top, *sympy.Mul.make_args(symbolic)], key=_sympy_order)
    return _ready_product(parts if number == 1 else [number, *parts], True)
