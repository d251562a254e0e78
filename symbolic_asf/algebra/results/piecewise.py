"""A result that has cases, such as q2 for n gametes: n = 1, n = 2, and every larger n.

SymPy's own ``Piecewise`` forgets all cases but the last when it takes a limit, and its lambdified
form evaluates every case, even one that divides by zero. This stand-in treats each case by itself.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress

import sympy
from sympy.printing.printer import Printer

from symbolic_asf.algebra import limits
from symbolic_asf.algebra.fields import generators_of
from symbolic_asf.algebra.results import lambdified
from symbolic_asf.algebra.results.expression_classes import Typeset
from symbolic_asf.algebra.results.stand_in import AlikeFunction, StandIn
from symbolic_asf.algebra.special_functions import FunctionOfCounts, harmonic_from, slope
from symbolic_asf.errors import InputError

_OF_COUNTS = sympy.factorial, sympy.rf, sympy.harmonic, harmonic_from, FunctionOfCounts


def with_cases(expression: sympy.Expr) -> sympy.Expr:
    """A ``Piecewise`` as a result. Any other expression is returned as it is."""
    plain = isinstance(expression, sympy.Piecewise) and not isinstance(expression, StandIn)
    return Piecewise._standing_for(expression) if plain else expression


class Piecewise(Typeset, sympy.Piecewise, metaclass=AlikeFunction):
    """Cases whose conditions are on counts. It has SymPy's name, by which printers know it."""

    _kind = sympy.Piecewise

    def _each(self, function: Callable[[sympy.Expr], sympy.Expr]) -> sympy.Expr:
        return with_cases(sympy.Piecewise(*((function(x), y) for x, y in self.args)))

    def _require_fixed_cases(self, symbol: sympy.Expr) -> None:
        if not symbol.is_Symbol or any(x.cond.has(symbol) for x in self.args):
            raise InputError(f"the cases depend on {symbol}")

    def _leading_terms(
        self, symbol: sympy.Expr, point: sympy.Expr = sympy.S.Zero
    ) -> dict[sympy.Expr, tuple[sympy.Expr, float]]:
        """The coefficient and the order of each case that is not 0."""
        self._require_fixed_cases(symbol)
        terms = {x: limits.leading_term(x, symbol, point) for x, _ in self.args}
        return {case: term for case, term in terms.items() if term[0] != 0}

    # SymPy renames and shifts symbols on its way to a limit, a series or lambdify.

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr:
        return with_cases(self._plain._eval_subs(old, new))

    def _xreplace(self, rule: Mapping[sympy.Basic, sympy.Basic]) -> tuple[sympy.Expr, bool]:
        value, changed = self._plain._xreplace(rule)
        return (value if self in rule else with_cases(value), True) if changed else (self, False)

    def doit(self, **hints: object) -> sympy.Expr:
        """As SymPy's, keeping this class."""
        return with_cases(self._plain.doit(**hints))

    def _eval_derivative(self, symbol: sympy.Expr) -> sympy.Expr:
        return self._each(lambda x: slope(x, symbol))

    # What cannot be expanded by the methods below is left to SymPy.

    def _eval_is_meromorphic(self, symbol: sympy.Expr, point: sympy.Expr) -> bool | None:
        with suppress(InputError, ZeroDivisionError):
            self._leading_terms(symbol, point)
            return True
        return self._plain._eval_is_meromorphic(symbol, point)  # type: ignore[no-any-return]

    def _eval_as_leading_term(self, symbol: sympy.Expr, logx: object, cdir: int) -> sympy.Expr:
        with suppress(InputError, ZeroDivisionError):
            terms = self._leading_terms(symbol)
            least = int(min((order for _, order in terms.values()), default=0))
            leading = {x: y * symbol ** (int(k) - least) for x, (y, k) in terms.items()}
            return symbol**least * self._each(lambda x: leading.get(x, sympy.S.Zero))
        return self._plain._eval_as_leading_term(symbol, logx, cdir)

    def leadterm(
        self, x: sympy.Expr, logx: object = None, cdir: int = 0
    ) -> tuple[sympy.Expr, sympy.Expr]:
        """As SymPy's. The coefficient is 0 in a case that starts at a higher power than another."""
        with suppress(InputError, ZeroDivisionError):
            terms = self._leading_terms(x)
            least = int(min((order for _, order in terms.values()), default=0))
            first = {case: y for case, (y, order) in terms.items() if order == least}
            return self._each(lambda y: first.get(y, sympy.S.Zero)), sympy.Integer(least)
        return self._plain.leadterm(x, logx=logx, cdir=cdir)  # type: ignore[no-any-return]

    def _eval_nseries(self, x: sympy.Expr, n: int, logx: object, cdir: int = 0) -> sympy.Expr:
        if not self.has(x):
            return self
        with suppress(InputError, ZeroDivisionError):
            self._require_fixed_cases(x)
            terms = {case: limits.terms_below(case, x, math.ceil(n)) for case, _ in self.args}

            def coefficient(power: int) -> sympy.Expr:
                return self._each(lambda case: terms[case].get(power, sympy.S.Zero))

            powers = {power for found in terms.values() for power in found}
            return sympy.Add(*(coefficient(k) * x**k for k in powers), sympy.Order(x**n, x))
        return self._plain._eval_nseries(x, n, logx, cdir)

    def _numpycode(self, printer: Printer) -> str:
        """Code that cannot overflow, if this is a formula in counts and for ``lambdify``."""
        parts = generators_of(x for x, _ in self.args)
        names = sorted(map(printer._print, self.free_symbols))
        if (
            not printer._settings["fully_qualified_modules"]  # pycode, which must stand alone
            and all(isinstance(x, (sympy.Symbol, *_OF_COUNTS)) or x.is_number for x in parts)
            and all(x.isidentifier() and x != "mpmath" for x in names)
            and names
        ):
            return lambdified.code_in_counts(self._plain, names, printer)
        return self._print_plainly(printer)
