"""One column of a table: the log probability of every row at one value of ρ."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from symbolic_asf.errors import ComputationError
from symbolic_asf.tables.rows import configurations
from symbolic_asf.tables.spins import moments
from symbolic_asf.tables.transform import Transform

_WANTED_BITS = 45
_TOLERANCE = 1e-10


def _log(value: Fraction) -> float:
    return math.log(value.numerator) - math.log(value.denominator)


def _rounding_bits(size: int) -> int:
    """The moments are off by less than 2^this units: a few for each state that they depend on."""
    return 4 * size.bit_length() + 4


def working_bits(size: int, theta: Fraction) -> int:
    """Enough for the smallest probability, which is about θ³ / 4^n at ρ = 0."""
    smallest = 2 * size + 3 * max(-_log(theta), 0) / math.log(2) + 3 * size.bit_length()
    return math.ceil(smallest) + _rounding_bits(size) + _WANTED_BITS


@lru_cache(maxsize=1)
def prepared(size: int) -> tuple[Transform, np.ndarray]:
    """What all the columns of a table share."""
    return Transform(size), configurations(size)


@lru_cache(maxsize=1)
def _one_locus(size: int, theta: Fraction) -> np.ndarray:
    """The log probability of an ordered sample with i = 0 … n/2 copies of an allele."""

    def rising(start: Fraction, length: int) -> list[float]:
        logs = [_log(start + k) for k in range(length)]
        return [math.fsum(logs[:k]) for k in range(length + 1)]

    own, both = rising(theta, size), rising(2 * theta, size)
    return np.array([own[i] + own[size - i] - both[size] for i in range(size // 2 + 1)])


def check_column(size: int, theta: Fraction, logs: np.ndarray) -> None:
    """Raise unless the probabilities are positive, sum to 1 and have Wright's one-locus margins."""
    rows, half = prepared(size)[1], size // 2
    if logs.shape != (len(rows),) or not np.all(np.isfinite(logs)):
        raise ComputationError("a column has a probability that is not positive")
    factorials = np.array([math.lgamma(k + 1) for k in range(size + 1)])
    i, j = rows[:, 1] + rows[:, 3], rows[:, 2] + rows[:, 3]
    unordered = logs + factorials[size] - factorials[rows].sum(axis=1)
    counts = np.arange(half + 1)
    margin = (
        _one_locus(size, theta) + factorials[size] - factorials[counts] - factorials[size - counts]
    )
    mirrors = np.where(2 * counts == size, 1, 2)
    # Each margin is summed relative to its expected value, so that a rare one is tested as well.
    ratios = np.bincount(i, np.exp(unordered - margin[i]) * mirrors[j])
    ratios += np.bincount(j, np.exp(unordered - margin[j]) * mirrors[i] * (i != j))
    if abs(np.sum(np.exp(unordered) * mirrors[i] * mirrors[j] * (1 + (i != j))) - 1) > _TOLERANCE:
        raise ComputationError("the probabilities of a column do not sum to 1")
    if not np.all(abs(ratios - 1) <= _TOLERANCE):
        raise ComputationError("a column does not have the right one-locus margins")


def column(size: int, theta: Fraction, rho: Fraction) -> np.ndarray:
    """The natural log of the probability of each row, checked."""
    (transform, rows), bits = prepared(size), working_bits(size, theta)
    i, n10, n11 = rows[:, 1] + rows[:, 3], rows[:, 2], rows[:, 3]
    values = np.empty(len(rows), dtype=object)
    for m, block in enumerate(transform.probabilities(moments(size, theta, rho, bits))):
        chosen = np.flatnonzero(i == m)
        values[chosen] = block[n11[chosen], n10[chosen]]
    if values.min() >> (2 * size + _rounding_bits(size) + _WANTED_BITS) <= 0:
        raise ComputationError(f"a probability at rho = {rho} is not positive to enough digits")
    scale = (bits + 2 * size) * math.log(2)
    logs = np.array([math.log(int(value)) for value in values]) - scale
    check_column(size, theta, logs)
    return logs
