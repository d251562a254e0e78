"""The inner loops, compiled by Numba, that carry the moments through one epoch of a size history.

They sum the series of ``chebyshev``, on vectors in the form of ``fixed_point``. Each term of the
series needs the solution x of a linear system (s + H) x = s y, which is found one 40-bit digit at a
time. Ordinary floating point gives the next digit of x, and the exact residual is what the later
digits still owe. The products in that residual overflow a word, but the residual itself is small,
so it is right when computed modulo 2^64. The time is therefore linear in the precision.

Indices are unsigned, which spares a test for negative ones and lets the loops be vectorised.
Importing this imports Numba, so only a table with a size history does.
"""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy import int64, uint64

from symbolic_asf.running.compiling import cached
from symbolic_asf.tables.method.fixed_point import DIGIT_BITS as BITS
from symbolic_asf.tables.method.generator import Generator

_BASE = float(1 << BITS)
_compiled = partial(cached, allocates=True, fused=True)


@_compiled
def factor(rows: Generator, rates: np.ndarray, factors: np.ndarray) -> None:
    """Eliminate down each tridiagonal level of s + H.

    ``rates`` are s and the multipliers of coalescence, mutation and recombination. A state's
    ``factors`` are its inverse pivot, and its weights on the states before and after it.
    """
    slope = 0.0
    for i in range(len(factors)):
        down = rates[3] * rows.linked[i]
        kept = rates[0] + rates[1] * rows.pairs[i] + rates[2] * rows.loci[i] + down
        inverse = 1 / (kept - down * slope)
        slope = rates[1] * rows.joins[i] * inverse
        factors[i, 0], factors[i, 1], factors[i, 2] = inverse, down * inverse, slope


@_compiled
def solve(
    rows: Generator,
    merging: float,
    factors: np.ndarray,
    right: np.ndarray,
    padded: np.ndarray,
    merged: np.ndarray,
) -> None:
    """Set x = ``padded[1:-1]`` to the whole numbers nearest to (s + H)^-1 ``right``.

    ``merged`` gets each state's sum over earlier levels, and ``right`` is used up.
    """
    starts, sources, weights, one = rows.starts, rows.sources, rows.weights, uint64(1)
    for level in range(len(starts) - 1):
        start, stop = uint64(starts[level]), uint64(starts[level + 1])
        if stop > uint64(len(right)):
            break
        value = 0.0
        for i in range(start, stop):
            total = 0
            for k in range(5):
                total += weights[i, k] * padded[sources[i, k] + one]
            merged[i] = total
            value = factors[i, 1] * value + (right[i] + merging * total) * factors[i, 0]
            right[i] = value
        value = 0.0
        for back in range(start, stop):
            j = stop - one - back + start
            value = right[j] + factors[j, 2] * value
            padded[j + one] = int64(np.rint(value))


@_compiled
def update_residual(
    rows: Generator,
    whole: np.ndarray,
    parts: np.ndarray,
    y: np.ndarray,
    padded: np.ndarray,
    merged: np.ndarray,
    high: np.ndarray,
    low: np.ndarray,
) -> None:
    """Add s y − (s + H) x for one digit to the residual, and move that on to the next digit.

    The residual is ``high`` × 2^BITS + ``low``, and the rates are ``whole`` + ``parts`` / 2^BITS.
    """
    pairs, joins, loci, linked, shift = rows.pairs, rows.joins, rows.loci, rows.linked, uint64(BITS)
    s, w1, w2, w3 = uint64(whole[0]), uint64(whole[1]), uint64(whole[2]), uint64(whole[3])
    p1, p2, p3 = uint64(parts[1]), uint64(parts[2]), uint64(parts[3])
    f1, f2, f3 = parts[1] / _BASE, parts[2] / _BASE, parts[3] / _BASE
    before, x, after = padded[:-2], padded[1:-1], padded[2:]
    for i in range(uint64(len(y))):
        coalescence = pairs[i] * x[i] - joins[i] * after[i] - merged[i]
        mutation, recombination = loci[i] * x[i], linked[i] * (x[i] - before[i])
        u1, u2, u3 = uint64(coalescence), uint64(mutation), uint64(recombination)
        carry = uint64(int64(f1 * coalescence + f2 * mutation + f3 * recombination))
        due = (uint64(high[i]) << shift) + uint64(low[i]) + s * uint64(y[i] - x[i])
        high[i] = int64(due - w1 * u1 - w2 * u2 - w3 * u3 - carry)
        low[i] = int64((carry << shift) - p1 * u1 - p2 * u2 - p3 * u3)


@_compiled
def add_multiple(total: np.ndarray, scalar: np.ndarray, v: np.ndarray) -> None:
    """Add ``scalar`` × ``v`` to ``total``, and carry. The scalar has no bits before the point."""
    count, length = v.shape
    for j in range(count):
        if not scalar[j]:
            continue
        word, scaled = uint64(scalar[j]), scalar[j] / _BASE
        for d in range(j, count - 1):
            source, upper, lower = v[d - j], total[d], total[d + 1]
            for i in range(uint64(length)):
                high = int64(scaled * source[i])
                upper[i] += high
                lower[i] += int64(word * uint64(source[i]) - (uint64(high) << uint64(BITS)))
        source, upper = v[count - 1 - j], total[count - 1]
        for i in range(uint64(length)):
            upper[i] += int64(scaled * source[i])
    for d in range(count - 1, 0, -1):
        upper, lower = total[d - 1], total[d]
        for i in range(uint64(length)):
            carry = (lower[i] + (1 << (BITS - 1))) >> BITS
            lower[i] -= carry << BITS
            upper[i] += carry


@_compiled
def clenshaw(
    rows: Generator,
    whole: np.ndarray,
    parts: np.ndarray,
    factors: np.ndarray,
    stretch: int,
    coefficients: np.ndarray,
    v: np.ndarray,
    sums: np.ndarray,
    top: int,
    bottom: int,
) -> None:
    """Clenshaw's b_k = c_k v + 2X b_(k+1) − b_(k+2), for k from ``top`` − 1 down to ``bottom``.

    b_k is kept in ``sums[k % 2]``. At k = 0 that gets b_0 − b_2, the sum of the series.
    """
    count, length = v.shape
    padded, merged = np.zeros(length + 2, np.int64), np.empty(length, np.int64)
    high, low = np.empty(length, np.int64), np.empty(length, np.int64)
    right, x = np.empty(length, np.float64), padded[1:-1]
    s, merging = float(whole[0]), whole[1] + parts[1] / _BASE
    for k in range(top - 1, bottom - 1, -1):
        new, last = sums[k % 2], sums[1 - k % 2]
        times, present = 1 if k else 2, 0
        for i in range(uint64(length)):
            x[i] = high[i] = low[i] = 0
        for d in range(count):
            y, target = last[d], new[d]
            for i in range(uint64(length)):
                present |= y[i]
                right[i] = high[i] * _BASE + low[i] + s * y[i]
            if present:  # late terms are small, and their leading zeros need no solving
                solve(rows, merging, factors, right, padded, merged)
                if d + 1 < count:
                    update_residual(rows, whole, parts, y, padded, merged, high, low)
            for i in range(uint64(length)):
                target[i] = (4 + stretch) * x[i] - (2 + stretch) * y[i] - times * target[i]
        add_multiple(new, coefficients[k], v)
