"""What a function made by ``sympy.lambdify`` calls, where floating point would not do.

A large result is a ratio of polynomials that overflow in floating point, even though the ratio is
a probability. So the generated code holds the polynomials as text, and has them evaluated here in
ball arithmetic (numbers that carry their own error bound), until every digit is right.

A formula in symbolic counts has factorials that overflow too, and cases that divide by zero where
they do not apply. Its generated code is run by ``in_doubles`` on whole arrays, and then point by
point in mpmath wherever that could not vouch for a value.
"""

from __future__ import annotations

import json
import math
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache, partial, reduce
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import acb, arb, fmpq
from sympy.printing.printer import Printer
from sympy.printing.pycode import MpmathPrinter, SymPyPrinter

from symbolic_asf.algebra.balls import bits_for, is_accurate, to_mpf
from symbolic_asf.algebra.fields import field_of, generators_of
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.algebra.results import in_doubles
from symbolic_asf.algebra.special_functions import exact_complex, harmonic_from, is_complex
from symbolic_asf.errors import InputError
from symbolic_asf.model.parameters import exact

_DOUBLINGS = 8
_DOUBLE_BITS, _DOUBLE_DIGITS = 53, 17
# An irrational constant is written out this far, as the terms beside it may cancel.
_CONSTANT_DIGITS = 100
_BY_POINT_BITS = 200
# The exponents of a polynomial, with a row for each variable, and its coefficients.
_Polynomial = tuple[np.ndarray, np.ndarray]


def _in_common_powers(expression: sympy.Expr) -> tuple[sympy.Expr, dict[sympy.Expr, sympy.Expr]]:
    """The expression with 10**x, 10**(2*x), ... as powers of one new symbol, and what each means.

    SymPy multiplies out such exponents. Left so, each power would be rounded by itself in floating
    point, and the high ones would overflow.
    """
    families: dict[tuple[sympy.Expr, sympy.Expr], dict[sympy.Expr, sympy.Rational]] = {}
    for generator in generators_of([expression]):
        base, exponent = generator.as_base_exp()
        multiple, rest = exponent.as_content_primitive()
        families.setdefault((base, rest), {})[generator] = multiple
    if all(len(x) == 1 for x in families.values()):
        return expression, {}
    powers: dict[sympy.Expr, sympy.Expr] = {}
    meanings = {}
    for (base, rest), multiples in families.items():
        symbol, unit = sympy.Dummy(), reduce(sympy.gcd, multiples.values())
        meanings[symbol] = base ** (unit * rest)
        powers |= {generator: symbol ** (k / unit) for generator, k in multiples.items()}
    return expression.xreplace(powers), meanings


def code(expression: sympy.Expr, printer: Printer) -> str:
    """Python code for a large result: a call of one of the ``exact_`` functions below."""
    expression, meanings = _in_common_powers(exact(expression, "the expression"))
    field = field_of(expression)
    element = field.convert(expression)
    if not (field.generators and element):
        return str(printer._print(field.expression(element)))
    if isinstance(printer, MpmathPrinter):
        function = "exact_mpf"
    else:
        function = "exact_expression" if isinstance(printer, SymPyPrinter) else "exact_floats"

    def argument(generator: sympy.Expr) -> str:
        generator = meanings.get(generator, generator)
        if isinstance(generator, sympy.Abs):
            return f"abs({code(generator.args[0], printer)})"
        if function == "exact_floats" and generator.is_number and generator.is_real:
            return repr(str(generator.evalf(_CONSTANT_DIGITS)))
        return str(printer._print(generator))

    polynomials = [element.numerator, *field.table.cofactors({}, element.denominator)]
    text = json.dumps([[(list(map(int, x)), str(y)) for x, y in p.terms()] for p in polynomials])
    arguments = ", ".join([repr(text), *map(argument, field.generators)])
    return f"{printer._module_format(f'{__name__}.{function}')}({arguments})"


@lru_cache(maxsize=8)
def _polynomials(text: str, bits: int) -> list[_Polynomial]:
    """The numerator, and then the factors of the denominator, at the working precision ``bits``."""
    return [
        (np.array([x for x, _ in terms]).T, np.array([arb(fmpq(y)) for _, y in terms], object))
        for terms in json.loads(text)
    ]


def _at_infinity(polynomials: list[_Polynomial], place: int) -> tuple[list[_Polynomial], int]:
    """The terms of highest degree in one variable, and the degree of the whole ratio in it."""
    degrees = [int(exponents[place].max()) for exponents, _ in polynomials]
    kept = [
        (exponents[:, exponents[place] == degree], terms[exponents[place] == degree])
        for (exponents, terms), degree in zip(polynomials, degrees, strict=True)
    ]
    return kept, degrees[0] - sum(degrees[1:])


def _ball(number: sympy.Expr, digits: int) -> arb | acb:
    """A finite number as a ball. An irrational one is first rounded to ``digits``."""
    parts = (number, 0) if number.is_Rational else number.evalf(digits).as_real_imag()
    if number.is_Add or number.is_Mul:
        exact_parts = number.as_real_imag()
        parts = exact_parts if all(x.is_Rational for x in exact_parts) else parts
    real, imaginary = (fmpq(x.p, x.q) for x in map(sympy.Rational, parts))
    return acb(real, imaginary) if imaginary else arb(real)


def _ratio(text: str, bits: int, point: Sequence[sympy.Expr]) -> acb:
    """The value as a ball. At an infinite coordinate it is the limit, which may be infinite."""
    with working_precision(bits):
        polynomials, coordinates, growth = _polynomials(text, bits), [], set()
        for place, coordinate in enumerate(point):
            if coordinate.is_infinite:
                polynomials, degree = _at_infinity(polynomials, place)
                coordinate = sympy.sign(coordinate)
                growth |= {degree > 0} if degree else set()
            coordinates.append(_ball(coordinate, bits // 3))
        degree = max(exponents.max() for exponents, _ in polynomials)
        powers = [np.cumprod(np.array([arb(1)] + [x] * degree, object)) for x in coordinates]
        top, *below = (
            math.prod(map(np.take, powers, exponents), start=terms).sum()
            for exponents, terms in polynomials
        )
        ratio = acb(top / math.prod(below))
        if not (growth and ratio.is_finite()):
            return ratio
        if growth == {False}:
            return acb(0)
        if growth == {True} and ratio.imag.is_zero() and not ratio.contains(0):
            return acb(arb.pos_inf() if ratio.real > 0 else arb.neg_inf())
        return acb(arb.nan())


def _rounded(ball: arb, digits: int) -> mpmath.mpf:
    if not ball.is_finite():
        return mpmath.inf if ball > 0 else -mpmath.inf if ball < 0 else mpmath.nan
    # A ball that still holds 0 is a root, to within any float.
    return to_mpf(0 if ball.contains(0) else ball, digits)


def _value(text: str, digits: int, *point: object) -> mpmath.mpf | mpmath.mpc:
    """The value at one point, with its real and imaginary parts each right to ``digits``."""
    given = [exact_complex(x) for x in point]
    if unset := [x for x in given if x.free_symbols]:
        raise InputError(f"a large result needs a number for {unset[0]}: name it in lambdify")
    if not all(x.is_finite or x in (sympy.oo, -sympy.oo) for x in given):
        return mpmath.nan
    for doubling in range(_DOUBLINGS):
        ball = _ratio(text, (bits_for(digits) + 64) << doubling, given)
        if all(x.is_exact() or is_accurate(x, digits) for x in (ball.real, ball.imag)):
            break
    real, imaginary = _rounded(ball.real, digits), _rounded(ball.imag, digits)
    if any(map(is_complex, point)) or not all(x.is_extended_real for x in given):
        return mpmath.mp.make_mpc((real._mpf_, imaginary._mpf_))
    return real


def _at_each(function: Callable[..., object], points: Sequence[Any]) -> np.ndarray | np.number:
    """A function's values over arrays: complex if any of them is, and otherwise real.

    NumPy's ``frompyfunc`` would do this, but only for a few dozen arguments.
    """
    with np.errstate(all="ignore"):  # reading an infinity sets the processor's flags
        arrays = np.broadcast_arrays(*(np.asarray(x).astype(object) for x in points))
        values = [function(*point) for point in zip(*(x.flat for x in arrays), strict=True)]
        kind = complex if any(map(is_complex, values)) else float
        return np.array(values, object).astype(kind).reshape(arrays[0].shape)[()]


def _are_of_mpmath(points: Sequence[Any]) -> bool:
    """Whether these are single numbers, and not arrays, and at least one of them is mpmath's."""
    some = any(isinstance(x, mpmath.mpf | mpmath.mpc) for x in points)
    return some and not any(map(np.ndim, points))


def exact_mpf(text: str, *point: object) -> mpmath.mpf | mpmath.mpc:
    """The value of a large result at a point, rounded to mpmath's precision. NaN at a pole."""
    return +_value(text, mpmath.mp.dps + 3, *point)


def exact_floats(text: str, *points: Any) -> np.ndarray | np.number | mpmath.mpf | mpmath.mpc:
    """The value of a large result as floats or complex numbers, at numbers or at arrays of them."""
    if mpmath.mp.prec > _DOUBLE_BITS and _are_of_mpmath(points):  # as inside mpmath.diff
        return exact_mpf(text, *points)
    return _at_each(partial(_value, text, _DOUBLE_DIGITS), points)


def exact_expression(text: str, *point: object) -> object:
    """For the module "sympy": an exact value at SymPy's own objects, and otherwise a float."""
    if not any(isinstance(x, sympy.Expr) for x in point):
        return exact_floats(text, *point)
    given = [exact_complex(x) for x in point]
    top, *below = (
        sympy.Add(*(sympy.Mul(_rational(y), *map(sympy.Pow, given, x)) for x, y in terms))
        for terms in json.loads(text)
    )
    return top / sympy.Mul(*below)


def _rational(text: str) -> sympy.Rational:
    number = fmpq(text)  # Python would refuse to read over 4,300 digits
    return sympy.Rational(int(number.p), int(number.q))


class _InContext(MpmathPrinter):
    """Prints ``mpmath.f`` for each function of mpmath, and has ``outer`` import any other."""

    def __init__(self, outer: Printer) -> None:
        super().__init__({**outer._settings})
        self._outer = outer

    def _module_format(self, name: str, register: bool = True) -> str:
        return name if name.startswith("mpmath.") else str(self._outer._module_format(name))

    def _print_RisingFactorial(self, rising: sympy.rf) -> str:
        return f"mpmath.rf({', '.join(map(self._print, rising.args))})"

    def _print_harmonic(self, number: sympy.harmonic) -> str:
        count, power = (*number.args, 1)[:2]
        return str(self._print(harmonic_from(1, count, power, evaluate=False)))


def code_in_counts(expression: sympy.Expr, names: Sequence[str], printer: Printer) -> str:
    """Python code that has a function below evaluate an expression in the variables ``names``."""
    function = f"lambda {', '.join(['mpmath', *names])}: {_InContext(printer)._print(expression)}"
    caller = "by_array" if in_doubles.is_covered(expression) else "by_point"
    return f"{printer._module_format(f'{__name__}.{caller}')}({', '.join([function, *names])})"


@lru_cache(maxsize=8)
def _context(thread: int, bits: int) -> Any:
    """A private copy of mpmath. Its functions change its precision, so threads cannot share one."""
    context = mpmath.mp.clone()
    context.prec = bits
    return context


def by_point(function: Callable[..., Any], *points: Any) -> object:
    """``function(mpmath, *point)`` at each point of some arrays, worked out with spare digits."""
    context = _context(threading.get_ident(), mpmath.mp.prec + _BY_POINT_BITS)

    def value(*point: object) -> object:
        try:
            plain = (x.item() if isinstance(x, np.generic) else x for x in point)
            return context.convert(function(context, *map(context.convert, plain)))
        except (ZeroDivisionError, ValueError):  # mpmath's ways to report a pole
            return context.nan

    if _are_of_mpmath(points):
        return +mpmath.mpmathify(value(*points))
    return _at_each(value, points)


def by_array(function: Callable[..., Any], *points: Any) -> object:
    """As :func:`by_point`, which is called only at the points where doubles will not do."""
    if (values := in_doubles.sure_values(function, points)) is None:
        return by_point(function, *points)
    if (unsure := np.isnan(values)).any():
        chosen = (np.broadcast_to(x, values.shape)[unsure] for x in points)
        values[unsure] = by_point(function, *chosen)
    return values[()]
