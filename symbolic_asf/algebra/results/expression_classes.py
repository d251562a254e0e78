"""What a result does differently from a plain SymPy expression.

``Typeset`` breaks a long formula into lines for a notebook. ``Result`` also sends ``simplify``,
``diff``, ``limit`` and ``subs`` to FLINT, a library that does polynomial arithmetic in milliseconds
where SymPy takes minutes, and it generates code that does not overflow. Each method here must give
the value that the plain expression would, or a more accurate one.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from numbers import Integral
from typing import Any, cast

import sympy
from mpmath.libmp import prec_to_dps
from sympy.printing.printer import Printer

from symbolic_asf.algebra import limits, operations
from symbolic_asf.algebra.fields import generators_of, is_rational
from symbolic_asf.algebra.global_settings import unlimited_digits
from symbolic_asf.algebra.results import line_breaking
from symbolic_asf.algebra.results.pickling import Recipe, portable
from symbolic_asf.algebra.results.stand_in import StandIn
from symbolic_asf.model.parameters import exact

_LONGEST_LITERAL = 2**31
_MOST_CANCELLED_DIGITS = 1000
_NOT_FINITE = sympy.oo, -sympy.oo, sympy.zoo, sympy.nan


def _is_polynomial(expression: sympy.Expr) -> bool:
    if expression.is_Add or expression.is_Mul:
        return all(map(_is_polynomial, expression.args))
    if expression.is_Pow:
        return bool(
            expression.exp.is_Integer and expression.exp.p > 0 and expression.base.is_Symbol
        )
    return bool(expression.is_Rational or (expression.is_Symbol and expression.is_commutative))


def _is_quotient(expression: sympy.Expr) -> bool:
    """Whether this is one fraction, so that lowest terms keep its shape. A series is not."""
    factors = sympy.Mul.make_args(expression)
    return all(_is_polynomial(x.base if x.is_Pow and x.exp.is_Integer else x) for x in factors)


def _replaces_symbols(arguments: list[Any]) -> bool:
    """Whether these arguments of ``subs`` replace symbols only, and no larger part."""
    if len(arguments) == 1 and isinstance(arguments[0], Mapping):
        olds = list(arguments[0])
    elif len(arguments) == 1 and isinstance(arguments[0], Iterable):
        olds = [pair[0] if isinstance(pair, tuple | list) else None for pair in arguments[0]]
    else:
        olds = arguments[:1]
    return bool(olds) and all(isinstance(x, str | sympy.Symbol | sympy.Indexed) for x in olds)


def _inputs(expression: sympy.Expr) -> set[sympy.Expr]:
    """The symbols, and parts such as log(x), that arithmetic, fixed powers and abs act on."""
    found = set()
    for part in generators_of([expression]):
        if isinstance(part, sympy.Abs) or (part.is_Pow and part.exp.is_number):
            found |= _inputs(part.args[0])
        elif not part.is_number:
            found.add(part)
    return found


def _exactly(function: sympy.Expr, images: dict[sympy.Expr, sympy.Expr]) -> sympy.Expr | None:
    """A function with its ``_inputs`` replaced, and its arithmetic not rounded until the end.

    Returns None at a pole, and wherever SymPy's own ``subs`` would do as well.
    """
    if not all(isinstance(x, sympy.Expr) and x.is_commutative for x in images.values()):
        return None
    floats = {y for x in images.values() for y in x.atoms(sympy.Float)}
    images = {x: exact(y, "a value") if x.is_Symbol else y for x, y in images.items()}
    if is_rational(*images.values()) and _is_quotient(function):
        try:
            value = operations.substituted(function, images)
        except ZeroDivisionError:
            return None
    elif not floats or (value := function.xreplace(images)).has(*_NOT_FINITE):
        return None
    if not (floats and value.is_number):
        return value
    digits = prec_to_dps(max(x._prec for x in floats))
    return value.evalf(digits, maxn=digits + _MOST_CANCELLED_DIGITS)


class Typeset(StandIn):
    """A stand-in that is shown in lines that fit a notebook's page, and pickled as its twin."""

    def _in_lines(self, latex: str) -> str:
        return line_breaking.broken(latex)

    def _repr_latex_(self) -> str | None:
        latex = sympy.latex(self._plain)
        usual: str | None = self._plain._repr_latex_()  # init_printing may have changed it
        if usual is None or line_breaking.estimated_width(latex) <= line_breaking.PAGE:
            return usual
        return line_breaking.displayed(self._in_lines(latex))

    def __reduce_ex__(self, protocol: object) -> Recipe:
        return portable(self._plain)


class Equation(Typeset, sympy.Eq):
    """An equation whose right side goes on over further lines."""

    _kind = sympy.Eq

    def _in_lines(self, latex: str) -> str:
        return line_breaking.aligned([(sympy.latex(self.lhs), sympy.latex(self.rhs))])


class Result(Typeset):
    """A sum, product, power or absolute value. What FLINT cannot do here is left to SymPy."""

    @staticmethod
    def _result(expression: sympy.Expr) -> sympy.Expr:
        """Turn the outcome of an operation into a result. ``by_size`` supplies this."""
        raise NotImplementedError

    def _eval_simplify(self, **options: object) -> sympy.Expr:
        if is_rational(self._plain):
            with suppress(ZeroDivisionError):
                return self._result(operations.lowest_terms(self._plain))
        return self._result(sympy.simplify(self._plain, **options))

    def diff(self, *symbols: object, **options: object) -> sympy.Expr:
        """As SymPy's. The derivative of one fraction is in lowest terms."""
        if _is_quotient(self._plain):
            options.setdefault("simplify", False)
        return self._result(sympy.Expr.diff(self, *symbols, **options))

    def _eval_derivative(self, symbol: sympy.Expr) -> sympy.Expr:
        return self._eval_derivative_n_times(symbol, sympy.S.One)

    def _eval_derivative_n_times(self, symbol: sympy.Expr, times: sympy.Expr) -> sympy.Expr | None:
        direct = isinstance(symbol, sympy.Symbol) and sympy.S(times).is_Integer
        if direct and _is_quotient(self._plain):
            return self._result(operations.derivative(self._plain, symbol, int(times)))
        return self._plain._eval_derivative_n_times(symbol, times)

    def subs(self, *arguments: Any, **options: object) -> sympy.Expr:
        """As SymPy's. One fraction, given numbers for symbols, stays exact and in lowest terms.

        A float is the decimal that it prints as. It gives a float only if no symbol is left.
        """
        given = [list(x) if isinstance(x, Iterator) else x for x in arguments]
        if _replaces_symbols(given):
            images = {x: x.subs(*given, **options) for x in _inputs(self._plain)}
            if all(x == y for x, y in images.items()):
                return self
            if (value := _exactly(self._plain, images)) is not None:
                return self._result(value)
        return self._result(self._plain.subs(*given, **options))

    def xreplace(self, rule: Mapping[sympy.Basic, sympy.Basic]) -> sympy.Expr:
        """As SymPy's. ``lambdify`` renames symbols with it, and must still find a result."""
        return self._result(self._plain.xreplace(rule))

    def series(
        self, x: object = None, x0: object = 0, n: object = 6, *others: Any, **options: Any
    ) -> sympy.Expr:
        """As SymPy's, which takes minutes on even a small rational function of several symbols."""
        is_point = isinstance(x0, Integral | sympy.Rational) or x0 is sympy.oo
        is_simple = (
            isinstance(x, sympy.Symbol) and is_point and isinstance(n, Integral) and int(n) > 0
        )
        # A rational function has one series, from either side.
        is_usual = all(y in ("+", "-") for y in (*others, options.get("dir", "+")))
        if is_simple and is_usual and is_rational(self._plain):
            with suppress(ZeroDivisionError):
                return limits.laurent_series(self._plain, x, sympy.S(x0), int(cast(Integral, n)))
        return self._plain.series(x, x0, n, *others, **options)

    # The next three are what sympy.limit asks.

    def doit(self, **hints: object) -> sympy.Expr:
        """As SymPy's. A rational function has nothing to evaluate, and is returned as it is."""
        return self if is_rational(self._plain) else self._result(self._plain.doit(**hints))

    def _eval_is_meromorphic(self, symbol: sympy.Expr, point: sympy.Expr) -> bool | None:
        return is_rational(self._plain) or cast(bool, self._plain.is_meromorphic(symbol, point))

    def _eval_as_leading_term(self, symbol: sympy.Expr, logx: object, cdir: object) -> sympy.Expr:
        if isinstance(symbol, sympy.Symbol) and is_rational(self._plain):
            with suppress(ZeroDivisionError):
                coefficient, order = operations.leading_term(self._plain, symbol, sympy.S.Zero)
                return coefficient and coefficient * symbol ** int(order)
        return self._plain.as_leading_term(symbol, logx=logx, cdir=cdir)

    def _numpycode(self, printer: Printer) -> str:
        """Code for ``lambdify``. NumPy's integers overflow silently, so x/1 makes them floats.

        Python's own integers, known by their ``bit_length``, are exact and stay as they are.
        """
        code = self._print_plainly(printer)
        counted = self._plain.atoms(sympy.Sum, sympy.Product, sympy.Indexed, sympy.factorial)
        symbols = self._plain.free_symbols.difference(*(x.free_symbols for x in counted))
        names = [x for x in sorted(map(printer._print, symbols)) if x.isidentifier()]
        if printer._settings["fully_qualified_modules"] or not names:  # not for lambdify
            return code
        safe = (f"{x} if hasattr({x}, 'bit_length') else {x}/1" for x in names)
        return f"(lambda {', '.join(names)}: {code})({', '.join(safe)})"

    _pythoncode = _numpycode

    def _with_floats(self, printer: Printer) -> str:
        """Code for C and similar languages, with floats for the integers that would overflow."""
        numbers = self._plain.atoms(sympy.Rational)
        long = {x: x.evalf(17) for x in numbers if max(abs(x.p), x.q) >= _LONGEST_LITERAL}
        with unlimited_digits():
            return str(printer._print(self._plain.xreplace(long)))
