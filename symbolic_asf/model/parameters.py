"""The symbols for the rates, and the reading of the values that users give for them.

θA and θB are the mutation rates at the two loci, and ρ is the recombination rate between them, each
multiplied by 4N. A value may come as a number of any type, as text or as a SymPy expression. It is
turned into an exact SymPy value here, so that 0.1 means 1/10 in all later arithmetic.
"""

from __future__ import annotations

import numbers
import re
import reprlib
from collections.abc import Collection
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import NamedTuple

import mpmath
import numpy as np
import sympy
from mpmath import libmp

from symbolic_asf.arguments import is_listing, whole_number
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model.aliases import Count, Rate, Rates

theta_A, theta_B, rho = sympy.symbols("theta_A theta_B rho")


class Around(NamedTuple):
    """Where a series is taken. Its variable is symbol − point, or 1 / symbol if the point is ∞."""

    symbol: sympy.Symbol
    point: sympy.Expr

    def __repr__(self) -> str:
        return f"({self.symbol}, {self.point})"


AT_INFINITE_RHO = Around(rho, sympy.oo)

_INFINITY = re.compile(r"([+-]?)(inf|infinity|oo|∞)", re.IGNORECASE)
_LARGEST_EXPONENT = 9999
_DOUBLE_BITS, _DOUBLE_DIGITS = 53, 15
_CONSTANTS = {"pi": sympy.pi, "e = exp(1)": sympy.E, "ln(2)": sympy.log(2)}


def _fraction(text: str, name: str) -> Fraction:
    # Unlike int and Fraction, Decimal reads any number of digits.
    number = Decimal(text)
    exponent = number.as_tuple().exponent
    if not isinstance(exponent, int) or text.strip().strip("_") != text.strip():
        raise InvalidOperation
    if abs(exponent) > _LARGEST_EXPONENT + len(text):
        raise InputError(f"the exponent of {name} is out of range: {reprlib.repr(text)}")
    return Fraction(number)


def _from_text(text: str, name: str) -> sympy.Expr:
    text = text.strip()
    if infinite := _INFINITY.fullmatch(text):
        return -sympy.oo if infinite[1] == "-" else sympy.oo
    if text.lower() == "nan":
        return sympy.nan
    top, slash, bottom = text.replace("−", "-").partition("/")
    try:
        number = _fraction(top, name) / (_fraction(bottom, name) if slash else 1)
        return sympy.Rational.from_coprime_ints(*number.as_integer_ratio())
    except (InvalidOperation, ZeroDivisionError):
        raise InputError(
            f"{name} must be a number such as 0.01, 1/100 or 1e-2, not {reprlib.repr(text)}"
        ) from None


def _from_binary(value: mpmath.mpf, name: str) -> sympy.Expr:
    if constant := _CONSTANTS.get(getattr(value, "name", "")):
        return constant
    sign, mantissa, exponent, bits = raw = value._mpf_
    if not mantissa:  # zero, an infinity or NaN
        return _from_text(libmp.to_str(raw, 1), name)
    if abs(exponent + bits) > 4 * _LARGEST_EXPONENT:
        raise InputError(f"the exponent of {name} is out of range: {libmp.to_str(raw, 3)}")
    return (-1) ** sign * sympy.Integer(int(mantissa)) * sympy.Integer(2) ** int(exponent)


def is_binary(value: object) -> bool:
    """Whether ``value`` is an mpf, or another library's number that mpmath takes for one."""
    return hasattr(value, "_mpf_") and not isinstance(value, sympy.Basic)


def shortest_decimal(value: mpmath.mpf | sympy.Float) -> str:
    """The shortest decimal that rounds to an mpf or a SymPy Float."""
    raw = value._mpf_
    bits = getattr(value, "_prec", None) or max(raw[3], mpmath.mp.prec, _DOUBLE_BITS)
    for digits in range(1, libmp.repr_dps(bits) + 1):
        text: str = libmp.to_str(raw, digits)
        if libmp.from_str(text, bits, "n") == raw:
            break
    return text


def _unwrapped_scalar(value: object) -> object:
    return value[()] if isinstance(value, np.ndarray) and not value.ndim else value


def _as_flat_array(value: object) -> object:
    """A table of one row or column as an array. A DataFrame would iterate over its headings."""
    if hasattr(value, "__array__") and (array := np.asarray(value)).ndim:
        return array.ravel() if array.size == max(array.shape) else array
    return _unwrapped_scalar(value)


def exact(value: object, name: str) -> sympy.Expr:
    """Convert a number of any type, or its text, or a SymPy expression, to an exact value.

    A float is taken as the decimal that it prints as, since that is what the user typed. An mpmath
    number (mpf) is taken as the binary number that it holds, since mpmath's own routines, such as
    ``diff``, vary it by less than its printed digits show. ``name`` is what an error calls the
    value.

    >>> exact(0.1, "x"), exact("1e-2", "x"), exact(Fraction(3, 7), "x"), exact(mpmath.mpf(0.1), "x")
    (1/10, 1/100, 3/7, 3602879701896397/36028797018963968)
    """
    value = _unwrapped_scalar(value)
    if isinstance(value, sympy.Expr) and value.is_commutative and not value.is_Matrix:
        floats = value.atoms(sympy.Float)
        return value.xreplace({x: _from_text(shortest_decimal(x), name) for x in floats})
    if is_binary(value):
        return _from_binary(value, name)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal | numbers.Real) and not isinstance(value, bool):
        return _from_text(str(value), name)
    raise InputTypeError(
        f"{name} must be a real number or a SymPy symbol, not {reprlib.repr(value)}"
    )


def _for_message(value: sympy.Expr) -> str:
    long = value.is_Rational and max(abs(value.p), value.q) > 10**30
    return str(value.evalf(6) if long else value)


def rate(value: object, symbol: sympy.Symbol, name: str | None = None) -> sympy.Expr:
    """The value given for ``symbol``, checked. ``None`` leaves it symbolic."""
    if value is None:
        return symbol
    name = name or symbol.name
    result = exact(value, name)
    if result.is_extended_negative:
        raise InputError(f"{name} cannot be negative, but is {_for_message(result)}")
    return result if result is sympy.oo and symbol == rho else finite_number(result, name)


def finite_number(value: object, name: str) -> sympy.Expr:
    """A number of either sign, or an expression, that is checked to be real and finite."""
    result = exact(value, name)
    if result.has(sympy.nan):
        raise InputError(f"{name} must be a number, not NaN")
    if result.has(sympy.oo, -sympy.oo, sympy.zoo) or result.is_real is False:
        raise InputError(f"{name} must be real and finite, not {result}")
    return result


def event_rate(value: object, name: str) -> sympy.Expr:
    """The rate of an event, which must not be negative when its symbols are positive."""
    result = finite_number(value, name)
    if sympy.posify(result)[0].is_negative:
        raise InputError(f"{name} cannot be negative, but is {_for_message(result)}")
    return result


def mutation_rates(value_A: Rate | None, value_B: Rate | None) -> tuple[sympy.Expr, sympy.Expr]:
    """θA and θB, checked."""
    return rate(value_A, theta_A), rate(value_B, theta_B)


def recombination_rate(value: Rate | None) -> sympy.Expr:
    """ρ, checked. It may be infinite."""
    return rate(value, rho)


def expansion_point(around: object) -> Around:
    """The argument ``around`` of a series, checked."""
    if not (isinstance(around, tuple | list) and len(around) == 2):
        raise InputTypeError("around must be a symbol and a point, as in around=(rho, 0)")
    symbol, point = around[0], exact(around[1], "the point of expansion")
    if not isinstance(symbol, sympy.Symbol):
        raise InputTypeError(f"around must start with a SymPy symbol, not {reprlib.repr(symbol)}")
    if point is not sympy.oo and finite_number(point, "the point of expansion").has(symbol):
        raise InputError(f"the point of expansion cannot contain {symbol} itself")
    return Around(symbol, point)


def numeric_rate(
    value: object, symbol: sympy.Symbol, digits: int, name: str | None = None
) -> sympy.Expr:
    """A rate as a Rational or ∞. An irrational one is rounded far beyond ``digits``."""
    result = rate(value, symbol, name)
    if not result.is_number:
        raise InputError(f"a numerical answer needs a number for {name or symbol.name}")
    if result.is_Rational or result is sympy.oo:
        return result
    rounded = result.evalf(2 * digits + 30)
    if not (rounded.is_Float or rounded.is_Rational) or rounded < 0:
        raise InputError(f"{name or symbol.name} must be real and not negative, not {result}")
    return sympy.Rational(rounded)


def digits_wanted(digits: Count, *rates: Rates | None) -> int:
    """How many digits to compute: ``digits``, or mpmath's working precision if that was raised.

    mpmath's ``diff``, ``quad`` and ``findroot`` raise the working precision, and rely on the
    function that they call to follow it. A caller who asks for fewer than 15 digits and passes no
    mpmath number is not using those routines, and gets just the digits asked for.
    """
    asked = whole_number(digits, "digits", minimum=1)
    given = [
        y for x in map(_as_flat_array, rates) for y in (x if isinstance(x, Collection) else [x])
    ]
    follows = asked >= _DOUBLE_DIGITS or any(map(is_binary, given))
    return max(asked, mpmath.mp.dps) if follows and mpmath.mp.prec > _DOUBLE_BITS else asked


def numeric_rates(
    value_A: Rate | None, value_B: Rate | None, rhos: Rates | None, digits: int
) -> tuple[sympy.Rational, sympy.Rational, list[sympy.Expr], bool]:
    """θA, θB, the values of ρ, and whether those were given as a sequence."""
    given = _as_flat_array(rhos)
    return (
        numeric_rate(value_A, theta_A, digits),
        numeric_rate(value_B, theta_B, digits),
        [numeric_rate(value, rho, digits) for value in (given if is_listing(given) else [given])],
        is_listing(given),
    )
