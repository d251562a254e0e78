"""Deciding whether the value of a user's formula equals the recursion's exact value.

With rational or symbolic rates that is plain arithmetic. With rates such as √2 or π, two spellings
may be one number. A verdict is never guessed: what cannot be decided raises an error.
"""

from __future__ import annotations

from collections.abc import Mapping

import sympy

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.algebra.zero_test import is_zero
from symbolic_asf.errors import InputError
from symbolic_asf.model import parameters


class Comparer:
    """Reads values in θA and θB, whose rates are the elements ``thetas`` of a domain."""

    def __init__(self, domain: Domain, thetas: list[Element]) -> None:
        self.domain = domain
        # Symbols are matched by name, so that the user's may carry assumptions.
        self.known: Mapping[str, sympy.Expr] = {
            **dict(zip(("theta_A", "theta_B"), map(domain.to_sympy, thetas), strict=True)),
            **{str(x): x for generator in domain.generators for x in generator.free_symbols},
        }
        self.independent = all(
            x.is_Symbol or isinstance(x, sympy.Indexed) for x in domain.generators
        )

    def _expression(self, value: object) -> sympy.Expr:
        expression = parameters.exact(value, "the value")
        if expression.has(sympy.Sum, sympy.Product, sympy.Derivative, sympy.Integral, sympy.Subs):
            expression = expression.doit()
        if expression.has(sympy.Function):
            expression = sympy.gammasimp(sympy.expand_func(expression.doit()))
        if stray := sorted(set(map(str, expression.free_symbols)) - set(self.known)):
            names = ", ".join(self.known)
            raise InputError(f"it has the symbol {stray[0]}, and may have only {names}")
        meant = {x: self.known[str(x)] for x in expression.free_symbols}
        expression = expression.xreplace({x: y for x, y in meant.items() if x != y})
        if expression.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            raise InputError(f"it is {expression}")
        return expression

    def mismatch(self, expected: Element, actual: Element) -> list[sympy.Expr] | None:
        """The two values and their difference, unless they are equal."""
        difference = expected - actual
        if not difference:
            return None
        values = [self.domain.to_sympy(x) for x in (expected, actual, difference)]
        equal = not self.independent and is_zero(values[2].as_numer_denom()[0])
        return None if equal else values

    def mismatch_with(self, expected: Element, value: object) -> list[sympy.Expr] | None:
        """The same for a number or a SymPy expression."""
        expression = self._expression(value)
        if self.independent:
            return self.mismatch(expected, self.domain.convert(expression))
        wider, (first, second) = domain_of(self.domain.to_sympy(expected), expression)
        if is_zero(expression.as_numer_denom()[1]):
            raise ZeroDivisionError("it divides by zero")
        values = [wider.to_sympy(x) for x in (first, second, first - second)]
        return None if is_zero(values[2].as_numer_denom()[0]) else values
