"""Vectors of numbers with hundreds of bits, as NumPy arrays that compiled loops can work on.

Each number is split into *digits* of 40 bits, and the point is at a fixed place among the digits.
Row k of an array holds digit k of every entry. Digits are signed, so a small number begins with
zeros, and row k has the weight 2^(WHOLE_BITS − DIGIT_BITS × (k + 1)).
"""

from __future__ import annotations

import numpy as np

DIGIT_BITS = 40
WHOLE_BITS = 4


def digit_count(bits: int) -> int:
    """The digits that hold ``bits`` after the point."""
    return -(-(bits + WHOLE_BITS) // DIGIT_BITS)


def fraction_bits(count: int) -> int:
    """The bits that ``count`` digits hold after the point."""
    return count * DIGIT_BITS - WHOLE_BITS


def split(values: np.ndarray, count: int) -> np.ndarray:
    """The digits of an array of Python's integers.

    >>> joined(split(np.array([-1, 3**50], dtype=object), 3)).tolist() == [-1, 3**50]
    True
    """
    digits = np.empty((count, len(values)), np.int64)
    for k in range(count - 1, 0, -1):
        carried = (values + (1 << (DIGIT_BITS - 1))) >> DIGIT_BITS
        digits[k], values = values - (carried << DIGIT_BITS), carried
    digits[0] = values
    return digits


def joined(digits: np.ndarray) -> np.ndarray:
    """The array of Python's integers that has these digits: the inverse of :func:`split`."""
    values = digits[0].astype(object)
    for row in digits[1:]:
        values = (values << DIGIT_BITS) + row.astype(object)
    return values


def resized(digits: np.ndarray, count: int, length: int) -> np.ndarray:
    """The same numbers to ``count`` digits, followed by zeros up to ``length`` entries."""
    result = np.zeros((count, length), np.int64)
    result[: len(digits), : digits.shape[1]] = digits[:count]
    return result
