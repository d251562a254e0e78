"""A short series for the matrix exponential exp(−H), which carries moments through one epoch.

``generator`` defines H. Its rates span many orders of magnitude, so a polynomial in H itself would
need a degree that grows with the largest rate. We use Chebyshev polynomials in the *resolvent*
R = s / (s + H) instead, where s is a number that is chosen from the precision. In R the degree is
at most about 0.8 for each bit, however long the epoch. The variable of the series is

    X = (2 + g/2) R − (1 + g/2),

which maps 0 ≤ H ≤ 4s/g onto [−1, 1]. So g = 0 serves any H, and a short epoch takes a large g and
few terms.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import mpmath
import numpy as np

# Few enough that the epochs and columns of a table share their series.
_STRETCHES = (0, 1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256, 1024)
_BITS_STEP = 8
_SPARE_BITS = 16


class Series(NamedTuple):
    """exp(−H) = (c_0 + 2 Σ c_k T_k(X)) / 2^bits, with the c_k in ``coefficients``."""

    shift: int  # s
    stretch: int  # g
    bits: int
    coefficients: tuple[int, ...]


def exponential(norm: float, bits: int) -> Series:
    """A series that is right to about ``bits`` for 0 ≤ H ≤ ``norm``."""
    bits += -bits % _BITS_STEP
    shift = bits * 11 // 20
    return _series(shift, max(g for g in _STRETCHES if g * norm <= 4 * shift), bits)


@lru_cache(maxsize=64)
def _cosines(bits: int) -> tuple[mpmath.MPContext, np.ndarray]:
    """cos(πk / 2N) × 2^precision round the circle, for N = ``bits`` nodes."""
    context = mpmath.MPContext()
    context.prec = bits + _SPARE_BITS
    angles = (context.mpf(k) / (2 * bits) for k in range(bits + 1))
    quarter = [int(context.ldexp(context.cospi(x), context.prec)) for x in angles]
    half = quarter + [-x for x in quarter[-2::-1]]
    return context, np.array(half + half[-2:0:-1], dtype=object)


@lru_cache(maxsize=1024)
def _series(shift: int, stretch: int, bits: int) -> Series:
    (context, cosines), nodes = _cosines(bits), np.arange(1, 2 * bits, 2)
    one = 1 << context.prec
    exponents = (
        context.mpf(2 * shift * (x - one)) / (2 * x + (2 + stretch) * one) for x in cosines[nodes]
    )
    values = np.array([int(context.exp(x) * one) for x in exponents], dtype=object)
    unit = bits << (2 * context.prec - bits)
    coefficients: list[int] = []
    # The coefficients oscillate as they fall, so one zero is not yet the end.
    while len(coefficients) < bits and (len(coefficients) < 4 or any(coefficients[-4:])):
        total = cosines[len(coefficients) * nodes % (4 * bits)] @ values
        coefficients.append((total + unit // 2) // unit)
    while not coefficients[-1]:
        coefficients.pop()
    return Series(shift, stretch, bits, tuple(coefficients))
