"""Rounding exact numbers and balls to the mpmath numbers that users get.

A *ball*, from the library Arb, is a midpoint and a radius within which the true value is sure to
lie. The numeric solvers work in balls, and raise their precision until the radius is small enough
for the digits that were asked for.
"""

from __future__ import annotations

import math

import mpmath
from flint import arb, fmpq
from mpmath import libmp

from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.algebra.results.decimals import PRINTED_DIGITS, showing


def bits_for(digits: int) -> int:
    """The relative accuracy, in bits, that gives ``digits`` and one more to round by."""
    return math.ceil((digits + 1) * math.log2(10))


def at_least_printed(digits: int) -> int:
    """An mpf prints 15 digits, so where they cost little they are all made right."""
    return max(digits, PRINTED_DIGITS)


def to_mpf(value: int | fmpq | arb, digits: int) -> mpmath.mpf:
    """A rational, or the midpoint of a ball, whatever mpmath's global precision is."""
    bits = max(bits_for(digits) + 4, 53)
    if isinstance(value, int | fmpq):
        with working_precision(bits + 10):
            ball = arb(value)
    else:
        ball = value
    mantissa, exponent = ball.mid().man_exp()
    rounded = libmp.from_man_exp(int(mantissa), int(exponent), bits, "n")
    # No digit is printed unless the ball vouches for it.
    shown = at_least_printed(digits) if is_accurate(ball, PRINTED_DIGITS - 1) else digits
    return showing(mpmath.mp.make_mpf(rounded), shown)


def is_accurate(ball: arb, digits: int) -> bool:
    """Whether every number in the ball agrees with its midpoint to ``digits``."""
    return bool(ball.rel_accuracy_bits() > bits_for(digits))
