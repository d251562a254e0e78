"""What ``sympy.lambdify`` calls in place of a large result.

The polynomials of a large result overflow in floating point, even though their ratio is a
probability. So the generated code holds them as text, and has them evaluated here, in ball
arithmetic.
"""

from __future__ import annotations

import json
import math
from functools import lru_cache, partial

import mpmath
import numpy as np
import sympy
from flint import arb, fmpq
from sympy.printing.printer import Printer

from symbolic_asf.algebra.balls import bits_for, is_accurate, to_mpf
from symbolic_asf.algebra.fields import field_of
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.errors import InputError
from symbolic_asf.model.parameters import exact

_DOUBLINGS = 8


def code(expression: sympy.Expr, printer: Printer, function: str) -> str:
    """A call of ``function``, which is in this module, that gives the expression's value."""
    expression = exact(expression, "the expression")
    field = field_of(expression)
    element = field.convert(expression)
    if not (field.generators and element):
        return str(printer._print(field.expression(element)))
    polynomials = [element.numerator, *field.table.cofactors({}, element.denominator)]
    text = json.dumps([[(list(map(int, x)), str(y)) for x, y in p.terms()] for p in polynomials])
    arguments = ", ".join([repr(text), *map(printer._print, field.generators)])
    return f"{printer._module_format(f'{__name__}.{function}')}({arguments})"


@lru_cache(maxsize=8)
def _polynomials(text: str, bits: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """The exponents of each, with a row for each variable, and its coefficients."""
    return [
        (np.array([x for x, _ in terms]).T, np.array([arb(fmpq(y)) for _, y in terms], object))
        for terms in json.loads(text)
    ]


def _ball(text: str, bits: int, point: list[fmpq]) -> arb:
    with working_precision(bits):
        polynomials, values = _polynomials(text, bits), []
        degree = max(exponents.max() for exponents, _ in polynomials)
        powers = [np.cumprod(np.array([arb(1)] + [arb(x)] * degree, object)) for x in point]
        for exponents, terms in polynomials:
            values.append(math.prod(map(np.take, powers, exponents), start=terms).sum())
        return values[0] / math.prod(values[1:])


def _value(text: str, digits: int, *point: object) -> mpmath.mpf:
    # SymPy's plot gives its real points as complex numbers.
    real = (x.real if isinstance(x, complex) and not x.imag else x for x in point)
    given = [exact(x, "an argument") for x in real]
    if unset := [x for x in given if x.free_symbols]:
        raise InputError(f"a large result needs a number for {unset[0]}: name it in lambdify")
    rounded = [x if x.is_Rational else x.evalf(2 * digits + 30) for x in given]
    if not all(x.is_Rational or x.is_Float for x in rounded):
        return mpmath.nan
    numbers = list(map(sympy.Rational, rounded))
    for doubling in range(_DOUBLINGS):
        ball = _ball(text, (bits_for(digits) + 64) << doubling, [fmpq(x.p, x.q) for x in numbers])
        if ball.is_zero() or is_accurate(ball, digits):
            break
    # A ball that still holds 0 is a root, to within any float.
    return to_mpf(0 if ball.contains(0) else ball, digits) if ball.is_finite() else mpmath.nan


def exact_mpf(text: str, *point: object) -> mpmath.mpf:
    """The value at a point, rounded to mpmath's precision. NaN at a pole or an infinite point."""
    return mpmath.mpf(_value(text, mpmath.mp.dps + 3, *point))


def exact_floats(text: str, *points: object) -> np.ndarray | np.float64:
    """The same as floats, at numbers or at arrays of them."""
    values = np.frompyfunc(partial(_value, text, 17), len(points), 1)(*points)
    return np.asarray(values, dtype=float)[()]
