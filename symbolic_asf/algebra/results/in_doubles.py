"""A lambdified formula in counts, run on whole arrays of doubles that carry a bound on their error.

The code that ``lambdified`` generates is written for mpmath. Here it is given ``_Functions`` in
mpmath's place, and arrays in place of numbers. A value is kept only if its bound is small. Where a
factorial overflows, terms cancel or there is a pole, the value is NaN, and is left to mpmath.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeAlias

import mpmath
import numpy as np
import sympy
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.logic.boolalg import BooleanAtom

from symbolic_asf.algebra.special_functions import harmonic_from

Doubles: TypeAlias = np.ndarray  # or one of NumPy's scalars, which acts as an array with no axes
Formula: TypeAlias = Callable[..., "_Bounded | int"]

TOLERANCE = 1e-12  # the largest relative error in a value that is kept
_ROUNDING, _UNDERFLOW = np.finfo(float).eps / 2, np.finfo(float).tiny
_OF_POLYGAMMA = 1e-14  # SciPy's is within about 1e-15 at positive arguments
_KNOWN = (
    *(sympy.Symbol, sympy.Rational, sympy.Float, sympy.Add, sympy.Mul),
    *(sympy.factorial, sympy.rf, sympy.harmonic, harmonic_from),
    *(sympy.Piecewise, ExprCondPair, sympy.And, sympy.Or, BooleanAtom),
)


def is_covered(expression: sympy.Basic) -> bool:
    """Whether every operation in the expression has a bound here."""
    if isinstance(expression, sympy.Eq):  # neither side is rounded, so the test is exact
        return bool(expression.lhs.is_Symbol and expression.rhs.is_Integer)
    known = expression.exp.is_Integer if expression.is_Pow else isinstance(expression, _KNOWN)
    return bool(known) and all(map(is_covered, expression.args))


class _MixedCasesError(Exception):
    """A condition holds at only some of the points. Its argument says at which."""


class _Bounded:
    """Doubles, and for each a bound on its distance from the true value."""

    __slots__ = ("error", "value")

    def __init__(self, value: Doubles, error: Doubles | float = 0.0) -> None:
        """``error`` is what the operands bring. That of rounding ``value`` is added here."""
        self.value, self.error = value, error + (_ROUNDING * abs(value) + _UNDERFLOW)

    def __add__(self, other: _Bounded | int) -> _Bounded:
        other = _Functions.mpf(other)
        return _Bounded(self.value + other.value, self.error + other.error)

    def __mul__(self, other: _Bounded | int) -> _Bounded:
        other = _Functions.mpf(other)
        error = abs(self.value) * other.error + (abs(other.value) + other.error) * self.error
        return _Bounded(self.value * other.value, error)

    def __truediv__(self, other: _Bounded | int) -> _Bounded:
        other = _Functions.mpf(other)
        value, least = self.value / other.value, np.maximum(abs(other.value) - other.error, 0)
        return _Bounded(value, (self.error + abs(value) * other.error) / least)

    def __pow__(self, exponent: int) -> _Bounded:
        if exponent < 2:
            return self if exponent == 1 else 1 / self**-exponent
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def __neg__(self) -> _Bounded:
        return _Bounded(-self.value, self.error)

    def __sub__(self, other: _Bounded | int) -> _Bounded:
        return self + -other

    def __rsub__(self, other: int) -> _Bounded:
        return -self + other

    def __rtruediv__(self, other: int) -> _Bounded:
        return _Functions.mpf(other) / self

    def __eq__(self, other: object) -> bool:
        same = self.value == other
        if same.ndim and same.any() != same.all():
            raise _MixedCasesError(same)
        return bool(same.all() if same.ndim else same)

    __radd__, __rmul__, __hash__ = __add__, __mul__, None  # type: ignore[assignment]


class _Functions:
    """The functions of mpmath that the generated code calls."""

    @staticmethod
    def mpf(number: _Bounded | int | tuple[int, ...]) -> _Bounded:
        if isinstance(number, _Bounded):
            return number
        if isinstance(number, tuple):  # as SymPy prints a Float
            return _Bounded(np.array(mpmath.mp.make_mpf(number), float)[()])
        return _Bounded(np.array(number if abs(number) < 2**1000 else np.nan, float)[()])

    @classmethod
    def rf(cls, first: _Bounded | int, count: _Bounded | int) -> _Bounded:
        from scipy.special import digamma, poch

        x, k = cls.mpf(first), cls.mpf(count)
        # For a whole k, SciPy multiplies the k factors. With x > 0 none of them cancels.
        plain = (x.value > x.error) & (k.value >= 0) & (k.value == np.floor(k.value))
        value = poch(x.value, np.where(plain, k.value, np.nan))
        each = x.error / x.value + 2 * _ROUNDING
        return _Bounded(value, value * (k.value * each + abs(digamma(x.value + k.value)) * k.error))

    @classmethod
    def factorial(cls, count: _Bounded | int) -> _Bounded:
        return cls.rf(1, count)

    @classmethod
    def psi(cls, order: int, argument: _Bounded | int) -> _Bounded:
        from scipy.special import polygamma

        x = cls.mpf(argument)
        value = polygamma(order, np.where(x.value > x.error, x.value, np.nan))[()]
        # x times the derivative is at most order + 1 times this size. The digamma has a root.
        size = abs(value) + 2 * (order == 0)
        return _Bounded(value, size * (_OF_POLYGAMMA + (order + 1) * x.error / x.value))


def _values(function: Formula, points: Sequence[Doubles]) -> np.ndarray:
    values = np.empty(np.broadcast_shapes(*(x.shape for x in points)))
    try:
        found = function(_Functions, *map(_Bounded, points))
    except _MixedCasesError as mixed:
        holds = np.broadcast_to(mixed.args[0], values.shape)
        for case in (holds, ~holds):
            chosen = [np.broadcast_to(x, values.shape)[case] if x.ndim else x for x in points]
            values[case] = _values(function, chosen)
        return values
    if isinstance(found, int) and not found:
        return np.zeros_like(values)
    found = _Functions.mpf(found)
    values[...] = np.where(found.error < TOLERANCE * abs(found.value), found.value, np.nan)
    return values


def sure_values(function: Formula, points: Sequence[object]) -> np.ndarray | None:
    """``function(mpmath, *point)`` over arrays, with NaN wherever doubles may not be right.

    Returns None unless all the points are real numbers that doubles can hold.
    """
    arrays = list(map(np.asarray, points))
    if not all(x.size and x.dtype.kind in "iuf" and x.itemsize <= 8 for x in arrays):
        return None
    with np.errstate(all="ignore"):
        return _values(function, [x.astype(float)[()] for x in arrays])
