"""The decimal numbers that ``evaluate`` returns, which print only their right digits.

mpmath prints every number to its one global precision, which is 15 digits unless the user has
changed it. ``LongDecimal`` is an mpmath number that remembers how many digits to show.
"""

from __future__ import annotations

import mpmath
import sympy
from sympy.core.sympify import converter

from symbolic_asf.algebra.results.pickling import Recipe, portable

PRINTED_DIGITS = 15


class LongDecimal(mpmath.mpf):
    """Only its display differs. Arithmetic on it gives a plain mpf, at mpmath's precision."""

    digits: int

    def __str__(self) -> str:
        return str(mpmath.libmp.to_str(self._mpf_, self.digits))

    def __repr__(self) -> str:
        return str(self) if mpmath.mp.pretty else f"mpf('{self}')"

    def __reduce_ex__(self, protocol: object) -> Recipe:
        return portable(mpmath.mp.make_mpf(self._mpf_), self.digits)


converter[LongDecimal] = lambda value: sympy.Float(value, max(value.digits, PRINTED_DIGITS))


def showing(value: mpmath.mpf, digits: int) -> mpmath.mpf:
    """``value``, printed to ``digits`` even if mpmath would print more or fewer."""
    if digits == PRINTED_DIGITS == mpmath.mp.dps:
        return value
    long = object.__new__(LongDecimal)
    long._mpf_, long.digits = value._mpf_, digits
    return long
