"""Whether a polynomial is zero, when it may hold related numbers such as √2 and √8.

FLINT treats each such number as one more independent symbol, and so misses some zeros.
"""

from __future__ import annotations

import sympy
from sympy.core.evalf import PrecisionExhausted

from symbolic_asf.errors import InputError

_POINTS = [sympy.Rational(*pair) for pair in ((3, 7), (11, 5), (13, 17), (23, 19))]


def _surely_not_zero(expression: sympy.Expr) -> bool:
    symbols = sorted(expression.free_symbols, key=sympy.default_sort_key)
    # A symbol's assumptions may make the expression zero just where they hold.
    points = [
        x.p if y.is_integer else x for x, y in zip(_POINTS * len(symbols), symbols, strict=False)
    ]
    try:
        value = expression.subs(zip(symbols, points, strict=True)).evalf(20, strict=True, maxn=1000)
    except PrecisionExhausted:
        return False
    return bool(value.is_Float and value != 0)


def is_zero(expression: sympy.Expr) -> bool:
    """For a polynomial in symbols, and in terms such as √2 that may be related."""
    expression = sympy.expand(expression)
    if expression == 0 or _surely_not_zero(expression):
        return bool(expression == 0)
    symbols = list(expression.free_symbols)
    if expression.is_polynomial(*symbols):
        numbers = sympy.Poly(expression, *symbols).coeffs() if symbols else [expression]
        if any(map(_surely_not_zero, numbers)):
            return False
        if all(number.is_algebraic for number in numbers):
            return all(sympy.minimal_polynomial(number).is_Symbol for number in numbers)
    raise InputError(f"it is not known whether {expression} is zero")
