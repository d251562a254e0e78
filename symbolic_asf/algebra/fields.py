"""Converting SymPy expressions to rational functions on FLINT, and back.

Arithmetic on long expressions is far quicker in FLINT than in SymPy. The variables of a rational
function are its *generators*: the symbols, and anything else, such as π or sqrt(2), that cannot be
taken apart by addition, multiplication and whole powers.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from functools import reduce

import sympy
from flint import fmpq, fmpq_mpoly

from symbolic_asf.algebra.rational_function import FactorTable, RationalFunction, balanced
from symbolic_asf.algebra.to_sympy import quotient_expression
from symbolic_asf.errors import InputError
from symbolic_asf.running.budget import within_budget


def generators_of(expressions: Iterable[sympy.Expr]) -> list[sympy.Expr]:
    """The symbols, and whatever else arithmetic does not take apart, in a fixed order."""
    found, stack = set(), list(expressions)
    while stack:
        part = stack.pop()
        if part.is_Add or part.is_Mul:
            stack += part.args
        elif part.is_Pow and part.exp.is_Integer:
            stack.append(part.base)
        elif not part.is_Rational:
            found.add(part)
    return sorted(found, key=sympy.default_sort_key)


def is_rational(*expressions: sympy.Expr) -> bool:
    """Whether these are made of symbols and rational numbers by arithmetic alone."""
    return all(x.is_Symbol and x.is_commutative for x in generators_of(expressions))


class FunctionField:
    """The rational functions of some generators, which are taken to be independent."""

    def __init__(self, generators: Sequence[sympy.Expr]) -> None:
        self.generators = tuple(generators)
        self.table = FactorTable(len(generators))
        self.places = {generator: place for place, generator in enumerate(generators)}

    def polynomial(self, polynomial: fmpq_mpoly) -> RationalFunction:
        """A polynomial as an element."""
        return RationalFunction(self.table, polynomial, {})

    def number(self, value: int | fmpq) -> RationalFunction:
        """A rational number as an element."""
        return self.polynomial(self.table.context.constant(value))

    def _monomial(self, term: sympy.Expr) -> tuple[tuple[int, ...], fmpq] | None:
        exponents, coefficient = [0] * len(self.generators), fmpq(1)
        for factor in term.args if term.is_Mul else (term,):
            base, power = factor.args if factor.is_Pow else (factor, sympy.S.One)
            if factor.is_Rational:
                coefficient *= fmpq(factor.p, factor.q)
            elif not base.is_Add and base in self.places and power.is_Integer and power.p > 0:
                exponents[self.places[base]] += power.p
            else:
                return None
        return tuple(exponents), coefficient

    def _sum(self, terms: Sequence[sympy.Expr]) -> RationalFunction:
        coefficients: dict[tuple[int, ...], fmpq] = {}
        others = []
        for term in within_budget(terms):
            if monomial := self._monomial(term):
                coefficients[monomial[0]] = coefficients.get(monomial[0], 0) + monomial[1]
            else:
                others.append(self.convert(term))
        start = self.polynomial(self.table.context.from_dict(coefficients))
        return balanced(operator.add, others, start)

    def convert(self, expression: sympy.Expr) -> RationalFunction:
        """An expression as an element."""
        if expression.is_Rational:
            return self.number(fmpq(expression.p, expression.q))
        if expression.is_Add:
            return self._sum(expression.args)
        if expression.is_Mul:
            return reduce(operator.mul, map(self.convert, within_budget(expression.args)))
        if expression.is_Pow and expression.exp.is_Integer:
            return self.convert(expression.base) ** int(expression.exp)
        if expression not in self.places:
            raise InputError(f"{expression} is not a rational function of the parameters")
        return self.polynomial(self.table.context.gen(self.places[expression]))

    def expression(self, element: RationalFunction) -> sympy.Expr:
        """An element in lowest terms, with its denominator factored."""
        lowest = element.reduced()
        return quotient_expression(lowest.numerator, lowest.factors(), self.generators)


def field_of(*expressions: sympy.Expr) -> FunctionField:
    """The smallest field of rational functions that holds these expressions."""
    return FunctionField(generators_of(expressions))
