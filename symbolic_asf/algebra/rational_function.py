"""Rational functions whose denominator is kept as a product of irreducible factors.

The denominator of an exact solution is a product of many small factors, which the solver meets one
at a time. Keeping them apart means that no gcd of long polynomials is ever taken. A common
denominator is found by comparing exponents, and lowest terms by dividing by each factor in turn.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from itertools import combinations
from typing import TypeAlias, TypeVar

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz
from flint.utils.flint_exceptions import DomainError

from symbolic_asf.running import timings
from symbolic_asf.running.budget import checkpoint, require_memory, require_time, within_budget

Polynomial: TypeAlias = fmpq_mpoly
Factored = dict[int, int]  # the position of a factor in its table, and its exponent
_NUMBERS = (int, fmpz, fmpq)
_Operand: TypeAlias = "RationalFunction | int | fmpz | fmpq"
_Item = TypeVar("_Item")
_SAMPLED_COEFFICIENTS = 200


def balanced(
    operation: Callable[[_Item, _Item], _Item], items: Sequence[_Item], start: _Item
) -> _Item:
    """Reduce in pairs, which is far quicker than left to right when numbers grow."""
    level = [start, *items]
    while len(level) > 1:
        level = [
            reduce(operation, level[i : i + 2]) for i in within_budget(range(0, len(level), 2))
        ]
    return level[0]


def lcm(denominators: Iterable[Factored]) -> Factored:
    """The least common multiple of factored polynomials."""
    result: Factored = {}
    for denominator in denominators:
        for position, exponent in denominator.items():
            if exponent > result.get(position, 0):
                result[position] = exponent
    return result


def times(first: Factored, second: Factored) -> Factored:
    """The product of factored polynomials."""
    if not (first and second):
        return first or second
    return {**first, **{key: first.get(key, 0) + exponent for key, exponent in second.items()}}


def _bits(polynomial: Polynomial) -> int:
    """The length of the longest of some evenly spaced coefficients. Reading them all is slow."""
    places = range(0, len(polynomial), len(polynomial) // _SAMPLED_COEFFICIENTS + 1)
    return max(int(polynomial.coefficient(place).height_bits()) for place in places)


def _product(first: Polynomial, second: Polynomial) -> Polynomial:
    """One call of FLINT cannot be stopped, so a long one is refused if it will not fit."""
    if (pairs := len(first) * len(second)) > timings.QUICK_PAIRS_OF_TERMS:
        bits = _bits(first) + _bits(second)
        degrees = zip(first.degrees(), second.degrees(), strict=True)
        dense = math.prod(int(x + y + 1) for x, y in degrees)
        require_time(timings.polynomial_product(pairs, dense, bits))
        require_memory(min(dense, pairs) * bits / 8)
    return first * second


def _power(base: Polynomial, exponent: int) -> Polynomial:
    """By squaring, which for a long polynomial is far quicker than FLINT's own power."""
    if exponent < 2 or len(base) < 2:
        return base**exponent
    half = _power(base, exponent // 2)
    return _product(_product(half, half), base ** (exponent % 2))


class FactorTable:
    """A polynomial ring, and the irreducible factors met in it so far."""

    def __init__(self, variables: int) -> None:
        self.context = fmpq_mpoly_ctx.get(("x", variables), "lex")
        self.factors: list[Polynomial] = []
        self._positions: dict[str, int] = {}
        self._factorisations: dict[str, tuple[fmpq, Factored]] = {}

    def factorise(self, polynomial: Polynomial) -> tuple[fmpq, Factored]:
        """A polynomial as its content and its irreducible factors."""
        if not polynomial:
            raise ZeroDivisionError("division by a rational function that is zero")
        text = str(polynomial)
        if text not in self._factorisations:
            content, factors = polynomial.factor()
            factored = {}
            for factor, exponent in factors:
                position = self._positions.setdefault(str(factor), len(self.factors))
                if position == len(self.factors):
                    self.factors.append(factor)
                factored[position] = int(exponent)
            self._factorisations[text] = content, factored
        return self._factorisations[text]

    def cofactors(self, part: Factored, whole: Factored) -> list[Polynomial]:
        """The factors that ``whole`` has beyond ``part``, with repetition.

        The longest come first, so that a polynomial is multiplied by them while it is shortest.
        """
        factors = [
            self.factors[position]
            for position, exponent in whole.items()
            for _ in range(exponent - part.get(position, 0))
        ]
        return sorted(factors, key=len, reverse=True)

    def cancel(
        self, numerators: list[Polynomial], denominator: Factored
    ) -> tuple[list[Polynomial], Factored]:
        """Divide out every factor of the denominator that all the numerators share."""
        remaining = {}
        for position, exponent in within_budget(denominator.items()):
            try:
                while exponent:
                    numerators = [entry / self.factors[position] for entry in numerators]
                    exponent -= 1
            except DomainError:
                remaining[position] = exponent
        return numerators, remaining


class RationalFunction:
    """A numerator over a factored denominator. Only :meth:`reduced` cancels."""

    __slots__ = ("denominator", "numerator", "table")

    def __init__(self, table: FactorTable, numerator: Polynomial, denominator: Factored) -> None:
        self.table = table
        self.numerator = numerator
        self.denominator = denominator

    def reduced(self) -> RationalFunction:
        """The same function in lowest terms."""
        (numerator,), denominator = self.table.cancel([self.numerator], self.denominator)
        return RationalFunction(self.table, numerator, denominator)

    def factors(self) -> list[tuple[Polynomial, int]]:
        """The irreducible factors of the denominator, with their exponents."""
        return [(self.table.factors[key], power) for key, power in self.denominator.items()]

    def derivative(self, place: int) -> RationalFunction:
        """The derivative by the variable at ``place``."""
        one, slopes = self.table.context.constant(1), []
        for key, power in self.denominator.items():
            if slope := self.table.factors[key].derivative(place):
                slopes.append(RationalFunction(self.table, power * slope, {key: 1}))
        # With D the denominator, this is D'/D, and (N/D)' = (N' − N D'/D) / D.
        growth = balanced(operator.add, slopes, RationalFunction(self.table, 0 * one, {}))
        below = balanced(operator.mul, self.table.cofactors({}, growth.denominator), one)
        numerator = self.numerator.derivative(place) * below
        checkpoint()
        numerator -= self.numerator * growth.numerator
        return RationalFunction(self.table, numerator, times(self.denominator, growth.denominator))

    def _numerator_over(self, denominator: Factored) -> Polynomial:
        numerator = self.numerator
        for factor in within_budget(self.table.cofactors(self.denominator, denominator)):
            numerator = _product(numerator, factor)
        return numerator

    def __add__(self, other: _Operand) -> RationalFunction:
        if isinstance(other, _NUMBERS):
            other = RationalFunction(self.table, self.table.context.constant(other), {})
        if not (other.numerator and self.numerator):
            return self if self.numerator else other
        if self.denominator == other.denominator:
            return RationalFunction(self.table, self.numerator + other.numerator, self.denominator)
        common = lcm([self.denominator, other.denominator])
        numerator = self._numerator_over(common) + other._numerator_over(common)
        return RationalFunction(self.table, numerator, common)

    def __mul__(self, other: _Operand) -> RationalFunction:
        if isinstance(other, _NUMBERS):
            return RationalFunction(self.table, self.numerator * other, self.denominator)
        denominator = times(self.denominator, other.denominator)
        return RationalFunction(self.table, _product(self.numerator, other.numerator), denominator)

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> RationalFunction:
        return RationalFunction(self.table, -self.numerator, self.denominator)

    def __sub__(self, other: _Operand) -> RationalFunction:
        return self + -other

    def __rsub__(self, other: _Operand) -> RationalFunction:
        return -self + other

    def __truediv__(self, other: _Operand) -> RationalFunction:
        return self * (1 / fmpq(other) if isinstance(other, _NUMBERS) else 1 / other)

    def __rtruediv__(self, other: _Operand) -> RationalFunction:
        content, factored = self.table.factorise(self.numerator)
        numerator = self.table.context.constant(1 / content)
        for factor in self.table.cofactors({}, self.denominator):
            numerator = numerator * factor
        return RationalFunction(self.table, numerator, factored) * other

    def __pow__(self, exponent: int) -> RationalFunction:
        if exponent < 0:
            return (1 / self) ** -exponent
        denominator = {key: power * exponent for key, power in self.denominator.items() if exponent}
        return RationalFunction(self.table, _power(self.numerator, exponent), denominator)

    def __bool__(self) -> bool:
        return bool(self.numerator)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, (RationalFunction, *_NUMBERS)) and not self - other

    __hash__ = None  # type: ignore[assignment]


def total(terms: Sequence[RationalFunction]) -> RationalFunction:
    """The sum of a few long terms, of which there is at least one.

    Nearly all the work is in multiplying each numerator by the factors that its denominator lacks.
    So the two terms with the smallest common denominator are always added first, and are then
    multiplied by the remaining factors together.
    """
    terms = list(terms)
    degrees = [int(factor.total_degree()) for factor in terms[0].table.factors]

    def common_degree(pair: tuple[int, int]) -> int:
        common = lcm(terms[place].denominator for place in pair)
        return sum(degrees[position] * exponent for position, exponent in common.items())

    while len(terms) > 1:
        first, second = min(within_budget(combinations(range(len(terms)), 2)), key=common_degree)
        terms[first] += terms.pop(second)
    return terms[0]
