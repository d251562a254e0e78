"""The symbols θA, θB and ρ, and the exact reading of values given for them."""

from __future__ import annotations

import numbers
import re
import reprlib
from decimal import Decimal
from fractions import Fraction
from typing import Any

import mpmath
import sympy
from mpmath import libmp

from symbolic_asf.arguments import is_listing
from symbolic_asf.errors import InputError, InputTypeError

theta_A, theta_B, rho = sympy.symbols("theta_A theta_B rho")

_INFINITY = re.compile(r"([+-]?)(inf|infinity|oo|∞)", re.IGNORECASE)
_HUGE_EXPONENT = re.compile(r"e[+-]?0*[1-9][\d_]{4,}$", re.IGNORECASE)


def _from_text(text: str, name: str) -> sympy.Expr:
    text = text.strip()
    if infinite := _INFINITY.fullmatch(text):
        return -sympy.oo if infinite[1] == "-" else sympy.oo
    if text.lower() == "nan":
        return sympy.nan
    if _HUGE_EXPONENT.search(text):
        raise InputError(f"the exponent of {name} is out of range: {reprlib.repr(text)}")
    try:
        return sympy.Rational(*Fraction(text).as_integer_ratio())
    except (ValueError, ZeroDivisionError):
        raise InputError(
            f"{name} must be a number such as 0.01, 1/100 or 1e-2, not {reprlib.repr(text)}"
        ) from None


def shortest_decimal(value: Any) -> str:
    """The shortest decimal that rounds to an mpf or a SymPy Float."""
    raw = value._mpf_
    bits = getattr(value, "_prec", None) or max(raw[3], 53)
    for digits in range(1, libmp.repr_dps(bits) + 1):
        text: str = libmp.to_str(raw, digits)
        if libmp.from_str(text, bits, "n") == raw:
            break
    return text


def exact(value: Any, name: str) -> sympy.Expr:
    """Any number or SymPy expression, exactly. A float is the decimal that it prints as.

    >>> exact(0.1, "x"), exact("1e-2", "x"), exact(Fraction(3, 7), "x")
    (1/10, 1/100, 3/7)
    """
    if getattr(value, "shape", None) == ():
        value = value[()]
    if isinstance(value, sympy.Expr) and not value.is_Matrix:
        floats = value.atoms(sympy.Float)
        return value.xreplace({x: _from_text(shortest_decimal(x), name) for x in floats})
    if isinstance(value, mpmath.mpf):
        return _from_text(shortest_decimal(value), name)
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal | numbers.Real) and not isinstance(value, bool):
        return _from_text(str(value), name)
    raise InputTypeError(
        f"{name} must be a real number or a SymPy symbol, not {reprlib.repr(value)}"
    )


def rate(value: Any, symbol: sympy.Symbol, name: str | None = None) -> sympy.Expr:
    """The value given for ``symbol``, checked. ``None`` leaves it symbolic."""
    if value is None:
        return symbol
    name = name or symbol.name
    result = exact(value, name)
    if result.has(sympy.nan):
        raise InputError(f"{name} must be a number, not NaN")
    if result.is_extended_negative:
        raise InputError(f"{name} cannot be negative, but is {result}")
    if result is sympy.oo and symbol == rho:
        return result
    if result.has(sympy.oo, -sympy.oo, sympy.zoo) or result.is_real is False:
        raise InputError(f"{name} must be real and finite, not {result}")
    return result


def mutation_rates(value_A: Any, value_B: Any) -> tuple[sympy.Expr, sympy.Expr]:
    """θA and θB, checked."""
    return rate(value_A, theta_A), rate(value_B, theta_B)


def recombination_rate(value: Any) -> sympy.Expr:
    """ρ, checked. It may be infinite."""
    return rate(value, rho)


def numeric_rate(value: Any, symbol: sympy.Symbol, digits: int, name: str | None = None) -> Any:
    """A rate as a Rational or ∞. An irrational one is rounded far beyond ``digits``."""
    result = rate(value, symbol, name)
    if not result.is_number:
        raise InputError(f"a numerical answer needs a number for {name or symbol.name}")
    if result.is_Rational or result is sympy.oo:
        return result
    return sympy.Rational(result.evalf(2 * digits + 30))


def numeric_rates(
    value_A: Any, value_B: Any, rhos: Any, digits: int
) -> tuple[sympy.Rational, sympy.Rational, list[Any], bool]:
    """θA, θB, the values of ρ, and whether those were given as a sequence."""
    many = is_listing(rhos) and getattr(rhos, "shape", None) != ()
    return (
        numeric_rate(value_A, theta_A, digits),
        numeric_rate(value_B, theta_B, digits),
        [numeric_rate(value, rho, digits) for value in (rhos if many else [rhos])],
        many,
    )
