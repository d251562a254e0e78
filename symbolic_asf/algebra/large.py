"""SymPy results that are too large to display.

They compute, compare and print like any other SymPy object. Only their *display* (``repr``, and
what a notebook shows) is a summary. Printing them is not held up by Python's limit on the
digits of an integer.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import sympy

from symbolic_asf.algebra.settings import unlimited_digits

_MOST_TERMS = 200
_MOST_DIGITS = 2000
_HOW = "str(x) or symbolic_asf.export(x, format) gives all of it"


def _digits(number: int) -> int:
    return round(number.bit_length() * math.log10(2))


def _size(expression: sympy.Expr) -> tuple[int, int]:
    """The terms in all sums, and about how many digits all numbers have."""
    terms = digits = 0
    stack = [expression]
    while stack:
        node = stack.pop()
        if node.is_Rational:
            digits += _digits(node.p) + _digits(node.q)
        elif node.is_Add:
            terms += sum(not any(x.is_Add for x in term.args) for term in node.args)
        stack.extend(node.args)
    return terms, digits


def _printing(method: str) -> Callable[..., Any]:
    def print_in_full(self: Any, printer: Any, *arguments: Any, **options: Any) -> Any:
        with unlimited_digits():
            return printer._print(self._plain(), *arguments, **options)

    print_in_full.__name__ = method
    return print_in_full


class Large:
    """The behaviour shared by large numbers and large expressions."""

    __slots__ = ()
    free_symbols: set[sympy.Symbol]

    def _plain(self) -> sympy.Expr:
        raise NotImplementedError

    def summary(self) -> str:
        """How large this is."""
        raise NotImplementedError

    def __repr__(self) -> str:
        names = ", ".join(sorted(map(str, self.free_symbols)))
        return f"<{self.summary()}{names and f', in {names}'}; {_HOW}>"

    def __eq__(self, other: object) -> bool:
        return bool(self._plain() == (other._plain() if isinstance(other, Large) else other))

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self._plain())

    def __reduce_ex__(self, protocol: Any) -> tuple[Any, ...]:
        return guarded, (self._plain(),)

    def _repr_latex_(self) -> None:
        return None

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))

    def _ipython_display_(self) -> None:
        # Takes precedence over the formatters that sympy.init_printing installs.
        from IPython.display import display

        display({"text/plain": repr(self)}, raw=True)


for _method in ("_sympystr", "_sympyrepr", "_latex", "_mcode", "_pretty"):
    setattr(Large, _method, _printing(_method))


class LargeRational(Large, sympy.Rational):
    """A rational number with thousands of digits."""

    __slots__ = ()

    def _plain(self) -> sympy.Expr:
        return sympy.Rational.from_coprime_ints(self.p, self.q)

    def summary(self) -> str:
        size = f"about {_digits(self.p):,} digits over {_digits(self.q):,}"
        return f"an exact rational near {self.evalf(15)}, with {size}"


class _LargeOperation(Large):
    __slots__ = ()
    args: tuple[sympy.Expr, ...]
    func: Any

    def _plain(self) -> sympy.Expr:
        return self.func._from_args(self.args, is_commutative=True)

    def summary(self) -> str:
        terms, digits = _size(self)
        return f"an expression with {terms:,} terms and about {digits:,} digits"

    @classmethod
    def _from_args(cls, args: Any, is_commutative: Any = None) -> sympy.Expr:
        # What SymPy derives from this object is plain, and may be small.
        return cls.func._from_args(args, is_commutative)


def _lambdifying(method: str) -> Callable[..., str]:
    function = "exact_mpf" if method == "_mpmathcode" else "exact_floats"

    def call_exactly(self: Large, printer: Any) -> str:
        from symbolic_asf.algebra.lambdified import code  # not at the top: it leads back here

        if printer._settings["fully_qualified_modules"]:  # pycode, whose output must stand alone
            return str(_printing(method)(self, printer))
        return code(self._plain(), printer, function)

    return call_exactly


for _method in ("_pythoncode", "_numpycode", "_lambdacode", "_mpmathcode"):
    setattr(_LargeOperation, _method, _lambdifying(_method))


class LargeProduct(_LargeOperation, sympy.Mul):
    """A quotient with hundreds of terms."""

    __slots__ = ()
    func = sympy.Mul


class LargeSum(_LargeOperation, sympy.Add):
    """A sum with hundreds of terms."""

    __slots__ = ()
    func = sympy.Add


def guarded(expression: sympy.Expr) -> sympy.Expr:
    """The same expression, displayed as a summary if it is large."""
    terms, digits = _size(expression)
    if terms <= _MOST_TERMS and digits <= _MOST_DIGITS:
        return expression
    if expression.is_Rational and not expression.is_Integer:
        number = sympy.Expr.__new__(LargeRational)
        number.p, number.q = expression.p, expression.q
        return number
    if expression.is_Mul or expression.is_Add:
        large = sympy.Expr.__new__(
            LargeProduct if expression.is_Mul else LargeSum, *expression.args
        )
        large.is_commutative = True
        return large
    return expression
