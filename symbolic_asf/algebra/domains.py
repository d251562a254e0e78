"""The two kinds of exact number that solvers and formulas compute with.

A *domain* is the rational numbers if every rate has a value, and otherwise the rational functions
of the rates that are left as symbols. The same code runs on either. An *element* is one number of
a domain. A *ring element* is a numerator: an integer or a polynomial. A :class:`Vector` is many
numerators over one denominator, which solvers use so that their inner loops need no division.
"""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from math import prod
from typing import Any, Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np
import sympy
from flint import fmpq, fmpq_mpoly, fmpz

from symbolic_asf.algebra import rational_function
from symbolic_asf.algebra.fields import FunctionField, generators_of
from symbolic_asf.algebra.rational_function import Factored, RationalFunction
from symbolic_asf.algebra.rational_function import balanced as balanced
from symbolic_asf.algebra.results.by_size import as_result
from symbolic_asf.algebra.to_sympy import rational_expression
from symbolic_asf.errors import InputError
from symbolic_asf.running.budget import within_budget

Element: TypeAlias = Any
"""A number of some domain. Closed forms also run on balls, on symbols and on LaTeX in its place."""

RingElement: TypeAlias = fmpz | fmpq_mpoly
Denominator = TypeVar("Denominator", fmpz, Factored)


def objects(entries: Sequence[object]) -> np.ndarray:
    """A one-dimensional object array. (``np.array`` would look inside polynomials.)"""
    return np.fromiter(entries, dtype=object, count=len(entries))


def scaled(array: np.ndarray, factor: RingElement) -> np.ndarray:
    """An object array times one ring element."""
    return array * objects([factor])


class Vector(NamedTuple):
    """Integers or polynomials over a common denominator."""

    numerators: np.ndarray
    denominator: fmpz | Factored


class Domain(ABC, Generic[Denominator]):
    """What solvers and formulas need of their numbers."""

    generators: tuple[sympy.Expr, ...] = ()
    ring_zero: RingElement
    ring_one: RingElement
    unit_denominator: Denominator

    @abstractmethod
    def number(self, value: int | fmpq) -> Element:
        """A rational number as an element."""

    @abstractmethod
    def to_sympy(self, element: Element) -> sympy.Expr:
        """An element in lowest terms, with its denominator factored."""

    @abstractmethod
    def element(self, numerator: RingElement, denominator: Denominator) -> Element:
        """One entry of a vector."""

    @abstractmethod
    def lcm(self, denominators: Iterable[Denominator]) -> Denominator:
        """The least common denominator."""

    @abstractmethod
    def cofactors(self, part: Denominator, whole: Denominator) -> list[RingElement]:
        """Ring elements whose product is ``whole / part``."""

    @abstractmethod
    def times(self, first: Denominator, second: Denominator) -> Denominator:
        """The product of two denominators."""

    @abstractmethod
    def divide(self, vector: Vector, divisor: RingElement) -> Vector:
        """A vector over a ring element, less what of that element cancels."""

    def multipliers(self, part: Denominator, whole: Denominator) -> list[RingElement]:
        """The cofactors, grouped as it is quickest to multiply by them."""
        factors = self.cofactors(part, whole)
        if len(self.generators) <= 2 and factors:
            return [balanced(operator.mul, factors, self.ring_one)]
        return factors

    def total(self, elements: Sequence[Element]) -> Element:
        """The sum of a few elements that may be very long."""
        return sum(elements, self.number(0))

    def zeros(self, length: int) -> np.ndarray:
        """Numerators that are all zero."""
        return objects([self.ring_zero]).repeat(length)

    def align(self, vectors: Sequence[Vector]) -> tuple[list[np.ndarray], Denominator]:
        """The numerators of several vectors over one denominator, and that denominator."""
        common = self.lcm(vector.denominator for vector in vectors)
        return [
            reduce(scaled, within_budget(self.multipliers(d, common)), n) for n, d in vectors
        ], common

    def vector(self, elements: Sequence[Element]) -> Vector:
        """Elements over their common denominator."""
        parts, common = self.align(
            [Vector(objects([x.numerator]), x.denominator) for x in elements]
        )
        return Vector(np.concatenate(parts), common)

    def cleared(self, elements: Sequence[Element]) -> tuple[np.ndarray, RingElement]:
        """Ring elements, and the ring element to divide them by, that give ``elements``."""
        numerators, common = self.vector(elements)
        return numerators, prod(self.cofactors(self.unit_denominator, common), start=self.ring_one)

    def convert(
        self, expression: sympy.Expr, known: Mapping[sympy.Expr, Element] | None = None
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

        def image(polynomial: fmpq_mpoly) -> Element:
            mapped = polynomial.compose(*images, ctx=images[0].context())
            return self.element(mapped, self.unit_denominator)

        lowest = element.reduced()
        factors = smaller.cofactors(smaller.unit_denominator, lowest.denominator)
        return reduce(operator.truediv, map(image, factors), image(lowest.numerator))

    def _generator(self, expression: sympy.Expr) -> Element:
        raise InputError(f"{expression} is not a rational function of the parameters")


class Rationals(Domain[fmpz]):
    """Every parameter has a rational value."""

    ring_zero, ring_one, unit_denominator = fmpz(0), fmpz(1), fmpz(1)

    def number(self, value: int | fmpq) -> Element:
        return fmpq(value)

    def to_sympy(self, element: Element) -> sympy.Expr:
        return as_result(rational_expression(fmpq(element)))

    def element(self, numerator: RingElement, denominator: fmpz) -> Element:
        return fmpq(numerator, denominator)

    def lcm(self, denominators: Iterable[fmpz]) -> fmpz:
        return reduce(fmpz.lcm, denominators, fmpz(1))

    def cofactors(self, part: fmpz, whole: fmpz) -> list[RingElement]:
        return [] if part == whole else [whole // part]

    def times(self, first: fmpz, second: fmpz) -> fmpz:
        return first * second

    def divide(self, vector: Vector, divisor: RingElement) -> Vector:
        shared = abs(fmpz(divisor))
        for numerator in vector.numerators:
            if shared == 1:
                break
            shared = shared.gcd(numerator)
        if divisor < 0:
            shared = -shared
        numerators = vector.numerators if shared == 1 else vector.numerators // objects([shared])
        return Vector(numerators, vector.denominator * (divisor // shared))


class RationalFunctions(Domain[Factored]):
    """Some parameters are symbols, or numbers such as π that are treated as symbols."""

    def __init__(self, generators: Sequence[sympy.Expr]) -> None:
        self.generators = tuple(generators)
        self.field = FunctionField(generators)
        self.table = self.field.table
        self.ring_zero = self.table.context.constant(0)
        self.ring_one = self.table.context.constant(1)
        self.unit_denominator = {}

    def number(self, value: int | fmpq) -> Element:
        return self.field.number(value)

    def to_sympy(self, element: Element) -> sympy.Expr:
        return as_result(self.field.expression(self.number(0) + element))

    def element(self, numerator: RingElement, denominator: Factored) -> Element:
        return RationalFunction(self.table, numerator, denominator)

    def lcm(self, denominators: Iterable[Factored]) -> Factored:
        return rational_function.lcm(denominators)

    def cofactors(self, part: Factored, whole: Factored) -> list[RingElement]:
        return self.table.cofactors(part, whole)

    def times(self, first: Factored, second: Factored) -> Factored:
        return rational_function.times(first, second)

    def total(self, elements: Sequence[Element]) -> Element:
        return rational_function.total([self.number(0), *elements])

    def divide(self, vector: Vector, divisor: RingElement) -> Vector:
        content, factored = self.table.factorise(self.ring_one * divisor)
        numerators, remaining = self.table.cancel(
            [x / content for x in vector.numerators], factored
        )
        return Vector(objects(numerators), self.times(vector.denominator, remaining))

    def convert(
        self, expression: sympy.Expr, known: Mapping[sympy.Expr, Element] | None = None
    ) -> Element:
        return super().convert(expression, known) if known else self.field.convert(expression)

    def _generator(self, expression: sympy.Expr) -> Element:
        return self.field.convert(expression)


def domain_of(*values: sympy.Expr, also: Iterable[sympy.Expr] = ()) -> tuple[Domain, list[Element]]:
    """The smallest domain that holds ``values`` and ``also``, and ``values`` as its elements."""
    generators = generators_of([*values, *also])
    domain = RationalFunctions(generators) if generators else Rationals()
    return domain, [domain.convert(value) for value in values]
