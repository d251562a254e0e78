"""Functions of symbolic counts, such as the rising factorial (θ)_n, and their derivatives.

A formula for a sample of n gametes, with n a symbol, holds such functions. Each becomes a rational
function of the mutation rates once the counts are numbers. SymPy cannot differentiate or expand
them in a form that it can later evaluate, so that is supplied here.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, ClassVar

import mpmath
import numpy as np
import sympy
from mpmath.libmp import prec_to_dps
from sympy.core.function import ArgumentIndexError, PoleError
from sympy.printing.printer import Printer

from symbolic_asf.algebra import operations
from symbolic_asf.model.parameters import exact
from symbolic_asf.running.budget import within_budget

# A function that is 0 to this order at a point may be 0 everywhere, and is given up on.
MOST_TAYLOR_TERMS = 12


def is_complex(number: object) -> bool:
    """Whether a number is of a complex type of Python, NumPy or mpmath."""
    of_mpmath = hasattr(number, "_mpc_") and not isinstance(number, sympy.Basic)
    return of_mpmath or isinstance(number, complex | np.complexfloating)


def exact_complex(number: Any) -> sympy.Expr:
    """An argument of a lambdified function as an exact SymPy number, which may be complex."""
    if not is_complex(number):
        return exact(number, "an argument")
    return exact(number.real, "an argument") + sympy.I * exact(number.imag, "an argument")


def _whole(count: sympy.Expr) -> int | None:
    """A count as an integer, if it is one. ``evalf(subs=...)`` turns counts into floats."""
    return int(count) if count.is_Integer or (count.is_Float and count % 1 == 0) else None


class harmonic_from(sympy.Function):
    """``harmonic_from(x, k, j)`` is 1/x^j + 1/(x + 1)^j + …, with k terms.

    The derivative of the rising factorial (x)_k is (x)_k times this sum with j = 1.
    """

    @classmethod
    def eval(cls, x: sympy.Expr, k: sympy.Expr, j: sympy.Integer) -> sympy.Expr | None:
        """The sum written out if k is a number, or as harmonic numbers if x is a whole number."""
        if (terms := _whole(k)) is not None:
            steps, sign = (range(terms), 1) if terms >= 0 else (range(terms, 0), -1)
            return sign * sympy.Add(*((x + i) ** -j for i in steps))
        if x.is_Integer and x > 0:
            return sympy.harmonic(x + k - 1, j) - sympy.harmonic(x - 1, j)
        return None

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        """The derivative by x."""
        if argindex != 1:
            raise ArgumentIndexError(self, argindex)
        x, k, j = self.args
        return -j * harmonic_from(x, k, j + 1)

    def _eval_rewrite_as_polygamma(self, *arguments: sympy.Expr, **hints: object) -> sympy.Expr:
        x, k, j = arguments
        difference = sympy.polygamma(j - 1, x + k) - sympy.polygamma(j - 1, x)
        return (-1) ** (j - 1) * difference / sympy.factorial(j - 1)

    def _pythoncode(self, printer: Printer) -> str:
        return f"({printer._print(self._eval_rewrite_as_polygamma(*self.args))})"

    _numpycode = _pythoncode

    def _mpmathcode(self, printer: Printer) -> str:
        x, k, j = self.args
        psi = printer._module_format("mpmath.psi")
        high, low = (f"{psi}({j - 1}, {printer._print(y)})" for y in (x + k, x))
        return f"(({high} - {low})/{(-1) ** (j - 1) * sympy.factorial(j - 1)})"


class _Rising(sympy.Function):
    """Takes the place of SymPy's rising factorial while an expression is differentiated."""

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        x, k = self.args
        return self * (harmonic_from(x, k, 1) if argindex == 1 else sympy.digamma(x + k))


def slope(expression: sympy.Expr, symbol: sympy.Expr) -> sympy.Expr:
    """SymPy's derivative, with the derivatives of rising factorials worked out."""
    if not expression.has(sympy.rf):
        return expression.diff(symbol)
    return expression.replace(sympy.rf, _Rising).diff(symbol).replace(_Rising, sympy.rf)


def _leaves(arguments: Iterable[Any]) -> list[Any]:
    """The arguments of a function in one list, with each tuple opened."""
    return [y for x in arguments for y in (x if isinstance(x, tuple | sympy.Tuple) else [x])]


def _shaped(leaves: Sequence[Any], like: Iterable[Any]) -> list[Any]:
    """The reverse of ``_leaves``: grouped in tuples as the arguments ``like`` are."""
    rest = iter(leaves)
    return [
        sympy.Tuple(*(next(rest) for _ in x)) if isinstance(x, tuple | sympy.Tuple) else next(rest)
        for x in like
    ]


class FunctionOfCounts(sympy.Function):
    """A function of counts and then of rates, which takes its value once the counts are numbers.

    A subclass says how many of its arguments are counts, and gives ``at_counts``. An argument may
    be a tuple. The function can then be differentiated, expanded and lambdified in its rates.
    """

    is_commutative = True  # which SymPy cannot tell from tuples
    count_arguments: ClassVar[int]
    derivative_class: ClassVar[type[RateDerivative]]

    @classmethod
    def at_counts(cls, *arguments: Any) -> sympy.Expr:
        """The value, given whole numbers for the counts and exact expressions for the rates."""
        raise NotImplementedError

    @classmethod
    def rounded(cls, arguments: Sequence[Any], digits: int) -> mpmath.mpf | None:
        """The value to so many digits, or None if there is no quicker way than the exact value."""
        return None

    @classmethod
    def is_always_zero(cls, arguments: Sequence[Any], orders: Sequence[int]) -> bool:
        """Whether the derivative of these orders in the rates is known to be 0 at all counts."""
        return False

    @classmethod
    def is_regular_at(cls, rates: Sequence[sympy.Expr]) -> bool:
        """Whether there is no pole at these rates, whatever the counts. Symbols are generic."""
        return all(x.is_nonnegative or x.free_symbols for x in rates)

    @classmethod
    def _value(cls, arguments: Sequence[Any], orders: Sequence[int]) -> sympy.Expr | None:
        """The derivative of these orders in the rates, or None while a count is unknown."""
        counts = [_whole(x) for x in _leaves(arguments[: cls.count_arguments])]
        if None in counts:
            return sympy.S.Zero if cls.is_always_zero(arguments, orders) else None
        given = _leaves(arguments[cls.count_arguments :])
        rates = [exact(x, "a rate") for x in given]
        variables = [sympy.Dummy() if k else x for x, k in zip(rates, orders, strict=True)]
        value = cls.at_counts(*_shaped([*map(sympy.Integer, counts), *variables], arguments))
        if any(orders):
            for variable, times in zip(variables, orders, strict=True):
                value = operations.derivative(value, variable, times) if times else value
            value = operations.substituted(value, dict(zip(variables, rates, strict=True)))
        floats = {y for x in given for y in x.atoms(sympy.Float)}
        if floats and value.is_number:
            return value.evalf(prec_to_dps(max(x._prec for x in floats)))
        return value

    @classmethod
    def _parts(cls, arguments: Sequence[Any]) -> tuple[Sequence[Any], list[int]]:
        """The counts and rates, and how many times each rate has been differentiated by."""
        return arguments, [0] * len(_leaves(arguments[cls.count_arguments :]))

    @classmethod
    def eval(cls, *arguments: Any) -> sympy.Expr | None:
        """The value if the counts are numbers. SymPy calls this whenever the arguments change."""
        return cls._value(*cls._parts(arguments))

    @property
    def counts(self) -> list[sympy.Expr]:
        """The counts among the arguments."""
        return _leaves(self.args[: self.count_arguments])

    @property
    def rates(self) -> list[sympy.Expr]:
        """The rates among the arguments."""
        return _leaves(self._parts(self.args)[0][self.count_arguments :])

    def _eval_derivative(self, symbol: sympy.Expr) -> sympy.Expr | None:
        if any(x.has(symbol) for x in self.counts):
            return None  # SymPy then leaves a Derivative
        arguments, orders = self._parts(self.args)
        terms = []
        for place, rate in enumerate(self.rates):
            if (inner := rate.diff(symbol)) != 0:
                raised = sympy.Tuple(*(k + (i == place) for i, k in enumerate(orders)))
                terms.append(inner * self.derivative_class(*arguments, raised))
        return sympy.Add(*terms)

    def _taylor(self, symbol: sympy.Expr, terms: int) -> sympy.Expr:
        polynomial = taylor_polynomial(self, symbol, terms)
        if polynomial is None:
            raise PoleError(f"{self} cannot be expanded about {symbol} = 0")
        return polynomial

    def _eval_is_meromorphic(self, symbol: sympy.Expr, point: sympy.Expr) -> bool | None:
        analytic = point.is_finite and _is_analytic(self.subs(symbol, symbol + point), symbol)
        return analytic or None

    def _eval_nseries(self, x: sympy.Expr, n: int, logx: object, cdir: int = 0) -> sympy.Expr:
        return self._taylor(x, int(n)) + sympy.Order(x**n, x) if self.has(x) else self

    def _eval_as_leading_term(self, symbol: sympy.Expr, logx: object, cdir: int) -> sympy.Expr:
        for terms in range(1, MOST_TAYLOR_TERMS):
            if (polynomial := self._taylor(symbol, terms)) != 0:
                return polynomial
        raise PoleError(f"{self} has no leading term of a low order")

    def _eval_evalf(self, precision: int) -> None:
        return None

    @classmethod
    def _imp_(cls, *arguments: Any) -> object:
        """What ``lambdify`` calls. The exact value is rounded, or is NaN at a fractional count."""
        leaves = _leaves(arguments)
        context = next((x.context for x in leaves if hasattr(x, "context")), mpmath.mp)

        def value(*point: object) -> object:
            exactly = _shaped([exact_complex(x) for x in point], arguments)
            if (near := cls.rounded(exactly, context.dps + 3)) is not None:
                return context.convert(near)
            found = cls(*exactly)
            if found.has(FunctionOfCounts):
                return context.nan
            return context.convert(found.evalf(context.dps + 3)._to_mpmath(context.prec))

        if any(isinstance(x, sympy.Expr) for x in leaves):
            return cls(*arguments)
        if any(hasattr(x, "context") for x in leaves):
            return value(*leaves)
        kind = complex if any(map(np.iscomplexobj, leaves)) else float
        return np.vectorize(value, otypes=[kind])(*leaves)[()]


class RateDerivative(FunctionOfCounts):
    """A derivative of a function of counts. Its last argument has the order for each rate."""

    @classmethod
    def rounded(cls, arguments: Sequence[Any], digits: int) -> None:
        """A short cut to the function's value is none to its derivative."""

    @classmethod
    def _parts(cls, arguments: Sequence[Any]) -> tuple[Sequence[Any], list[int]]:
        return arguments[:-1], [int(x) for x in arguments[-1]]


def _is_analytic(function: sympy.Expr, symbol: sympy.Expr) -> bool:
    """Whether this is one of our functions, and has a Taylor series about ``symbol`` = 0."""
    if isinstance(function, FunctionOfCounts):
        counts, rates = function.counts, function.rates
    elif isinstance(function, sympy.rf | harmonic_from):
        counts, rates = list(function.args[1:]), [function.args[0]]
    else:
        return False
    if any(x.has(symbol) for x in counts) or not all(x.is_rational_function(symbol) for x in rates):
        return False
    there = [x.subs(symbol, 0) for x in rates]
    if any(x.has(sympy.zoo, sympy.nan) for x in there):
        return False
    if isinstance(function, FunctionOfCounts):
        return function.is_regular_at(there)
    return bool(there[0].is_positive or there[0].free_symbols)


def taylor_polynomial(function: sympy.Expr, symbol: sympy.Expr, terms: int) -> sympy.Expr | None:
    """The first terms about ``symbol`` = 0 of a rising factorial, or of a function defined here.

    Returns None for any other function, and at a point where there may be a pole.
    """
    if isinstance(function, sympy.rf) and function.args[0].subs(symbol, 0) == 0:
        first, count = function.args
        if count.has(symbol) or not first.is_polynomial(symbol):
            return None
        # This takes the count to be at least 1. At a count of 0 the value is not a number.
        rest = taylor_polynomial(sympy.rf(first + 1, count - 1), symbol, terms)
        return None if rest is None else first * rest
    if not _is_analytic(function, symbol):
        return None
    found = []
    for power in within_budget(range(terms)):
        function = slope(function, symbol) if power else function
        found.append(function.subs(symbol, 0) * symbol**power / math.factorial(power))
    return sympy.Add(*found)
