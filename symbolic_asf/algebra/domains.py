"""The two exact domains: rational numbers, and rational functions of what is left symbolic.

A domain offers *elements*, which form a field, and :class:`Vector`, many elements over one
denominator. Solvers use vectors, so that their inner loops need no division.
"""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import reduce
from math import prod
from typing import Any, NamedTuple

import numpy as np
import sympy
from flint import fmpq, fmpz

from symbolic_asf.algebra import rational_function
from symbolic_asf.algebra.expressions import quotient_expression, rational_expression
from symbolic_asf.algebra.rational_function import FactorTable, RationalFunction
from symbolic_asf.errors import InputError
from symbolic_asf.running.budget import paced

Element = Any


def objects(entries: Sequence[Any]) -> np.ndarray:
    """A one-dimensional object array. (``np.array`` would look inside polynomials.)"""
    return np.fromiter(entries, dtype=object, count=len(entries))


def scaled(array: np.ndarray, factor: Any) -> np.ndarray:
    """An object array times one ring element."""
    return array * objects([factor])


def balanced(operation: Callable[[Any, Any], Any], items: Sequence[Any], start: Any) -> Any:
    """Reduce in pairs, which is far quicker than left to right when numbers grow."""
    level = [start, *items]
    while len(level) > 1:
        level = [reduce(operation, level[i : i + 2]) for i in paced(range(0, len(level), 2))]
    return level[0]


class Vector(NamedTuple):
    """Integers or polynomials over a common denominator."""

    numerators: np.ndarray
    denominator: Any


class Domain(ABC):
    """What solvers and formulas need of their numbers."""

    generators: tuple[sympy.Expr, ...] = ()
    ring_zero: Any
    ring_one: Any
    unit_denominator: Any

    @abstractmethod
    def number(self, value: int | fmpq) -> Element:
        """A rational number as an element."""

    @abstractmethod
    def to_sympy(self, element: Element) -> sympy.Expr:
        """An element in lowest terms, with its denominator factored."""

    @abstractmethod
    def element(self, numerator: Any, denominator: Any) -> Element:
        """One entry of a vector."""

    @abstractmethod
    def lcm(self, denominators: Iterable[Any]) -> Any:
        """The least common denominator."""

    @abstractmethod
    def cofactors(self, part: Any, whole: Any) -> list[Any]:
        """Ring elements whose product is ``whole / part``."""

    @abstractmethod
    def times(self, first: Any, second: Any) -> Any:
        """The product of two denominators."""

    @abstractmethod
    def divide(self, vector: Vector, divisor: Any) -> Vector:
        """A vector over a ring element, less what of that element cancels."""

    def multipliers(self, part: Any, whole: Any) -> list[Any]:
        """The cofactors, grouped as it is quickest to multiply by them."""
        factors = self.cofactors(part, whole)
        if len(self.generators) <= 2 and factors:
            return [balanced(operator.mul, factors, self.ring_one)]
        return factors

    def zeros(self, length: int) -> np.ndarray:
        """Numerators that are all zero."""
        return objects([self.ring_zero]).repeat(length)

    def align(self, vectors: Sequence[Vector]) -> tuple[list[np.ndarray], Any]:
        """The numerators of several vectors over one denominator, and that denominator."""
        common = self.lcm(vector.denominator for vector in vectors)
        return [reduce(scaled, paced(self.multipliers(d, common)), n) for n, d in vectors], common

    def vector(self, elements: Sequence[Element]) -> Vector:
        """Elements over their common denominator."""
        parts, common = self.align(
            [Vector(objects([x.numerator]), x.denominator) for x in elements]
        )
        return Vector(np.concatenate(parts), common)

    def cleared(self, elements: Sequence[Element]) -> tuple[np.ndarray, Any]:
        """Ring elements, and the ring element to divide them by, that give ``elements``."""
        numerators, common = self.vector(elements)
        return numerators, prod(self.cofactors(self.unit_denominator, common), start=self.ring_one)

    def convert(
        self, expression: sympy.Expr, known: Mapping[Any, Element] | None = None
    ) -> Element:
        """A SymPy expression as an element. ``known`` gives values to further symbols."""
        if known and expression in known:
            return known[expression]
        if expression.is_Rational:
            return self.number(fmpq(expression.p, expression.q))
        if expression.is_Add or expression.is_Mul:
            first, *rest = (self.convert(part, known) for part in expression.args)
            return sum(rest, first) if expression.is_Add else prod(rest, start=first)
        if expression.is_Pow and expression.exp.is_Integer:
            return self.convert(expression.base, known) ** int(expression.exp)
        return self._generator(expression)

    def embed(self, smaller: Domain, element: Element) -> Element:
        """An element of a domain with fewer generators."""
        if not smaller.generators:
            return self.number(element)
        images = [self.convert(generator).numerator for generator in smaller.generators]

        def image(polynomial: Any) -> Element:
            mapped = polynomial.compose(*images, ctx=images[0].context())
            return self.element(mapped, self.unit_denominator)

        lowest = element.reduced()
        factors = smaller.cofactors(smaller.unit_denominator, lowest.denominator)
        return reduce(operator.truediv, map(image, factors), image(lowest.numerator))

    def _generator(self, expression: sympy.Expr) -> Element:
        raise InputError(f"{expression} is not a rational function of the parameters")


class Rationals(Domain):
    """Every parameter has a rational value."""

    ring_zero, ring_one, unit_denominator = fmpz(0), fmpz(1), fmpz(1)

    def number(self, value: int | fmpq) -> Element:
        return fmpq(value)

    def to_sympy(self, element: Element) -> sympy.Expr:
        return rational_expression(fmpq(element))

    def element(self, numerator: Any, denominator: Any) -> Element:
        return fmpq(numerator, denominator)

    def lcm(self, denominators: Iterable[Any]) -> Any:
        return reduce(fmpz.lcm, denominators, fmpz(1))

    def cofactors(self, part: Any, whole: Any) -> list[Any]:
        return [] if part == whole else [whole // part]

    def times(self, first: Any, second: Any) -> Any:
        return first * second

    def divide(self, vector: Vector, divisor: Any) -> Vector:
        shared = abs(fmpz(divisor))
        for numerator in vector.numerators:
            if shared == 1:
                break
            shared = shared.gcd(numerator)
        if divisor < 0:
            shared = -shared
        numerators = vector.numerators if shared == 1 else vector.numerators // objects([shared])
        return Vector(numerators, vector.denominator * (divisor // shared))


class RationalFunctions(Domain):
    """Some parameters are symbols, or numbers such as π that are treated as symbols."""

    def __init__(self, generators: Sequence[sympy.Expr]) -> None:
        self.generators = tuple(generators)
        self.table = FactorTable(len(generators))
        self.ring_zero = self.table.context.constant(0)
        self.ring_one = self.table.context.constant(1)
        self.unit_denominator = {}

    def number(self, value: int | fmpq) -> Element:
        return self.element(self.table.context.constant(value), {})

    def to_sympy(self, element: Element) -> sympy.Expr:
        lowest = (self.number(0) + element).reduced()
        factors = [(self.table.factors[key], power) for key, power in lowest.denominator.items()]
        return quotient_expression(lowest.numerator, factors, self.generators)

    def element(self, numerator: Any, denominator: Any) -> Element:
        return RationalFunction(self.table, numerator, denominator)

    def lcm(self, denominators: Iterable[Any]) -> Any:
        return rational_function.lcm(denominators)

    def cofactors(self, part: Any, whole: Any) -> list[Any]:
        return self.table.cofactors(part, whole)

    def times(self, first: Any, second: Any) -> Any:
        return rational_function.times(first, second)

    def divide(self, vector: Vector, divisor: Any) -> Vector:
        content, factored = self.table.factorise(self.ring_one * divisor)
        numerators, remaining = self.table.cancel(
            [x / content for x in vector.numerators], factored
        )
        return Vector(objects(numerators), self.times(vector.denominator, remaining))

    def _generator(self, expression: sympy.Expr) -> Element:
        if expression not in self.generators:
            return super()._generator(expression)
        return self.element(self.table.context.gen(self.generators.index(expression)), {})


def _generators(expression: sympy.Expr) -> Iterator[sympy.Expr]:
    if expression.is_Add or expression.is_Mul:
        for part in expression.args:
            yield from _generators(part)
    elif expression.is_Pow and expression.exp.is_Integer:
        yield from _generators(expression.base)
    elif not expression.is_Rational:
        yield expression


def domain_of(*values: sympy.Expr, also: Iterable[sympy.Expr] = ()) -> tuple[Domain, list[Element]]:
    """The smallest domain that holds ``values`` and ``also``, and ``values`` as its elements."""
    found = {generator for value in (*values, *also) for generator in _generators(value)}
    generators = sorted(found, key=sympy.default_sort_key)
    domain = RationalFunctions(generators) if generators else Rationals()
    return domain, [domain.convert(value) for value in values]
