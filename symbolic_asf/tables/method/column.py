"""One column of a likelihood table: the log probability of every sample at one value of ρ.

This module chooses the precision, gets the moments (see ``spins``), turns them into probabilities,
and checks them. A column that fails a check raises an error, and is never returned.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from symbolic_asf.errors import ComputationError
from symbolic_asf.tables.history import CONSTANT, History
from symbolic_asf.tables.method.epochs import evolved_moments, plan
from symbolic_asf.tables.method.margins import fraction_log, one_locus
from symbolic_asf.tables.method.spins import Levels, moments
from symbolic_asf.tables.method.transform import Transform
from symbolic_asf.tables.rows import configurations

_WANTED_BITS = 45
_TOLERANCE = 1e-10
# Under a history, a column is computed with rising effort until two results in a row agree.
_EFFORTS = 6
_AGREEMENT = 1e-9


def _rounding_bits(size: int) -> int:
    """An r such that each moment is off by less than 2^r units of its last place.

    A moment gains a few units of error for each state that it depends on.
    """
    return 4 * size.bit_length() + 4


def working_bits(size: int, theta: Fraction) -> int:
    """The precision that a table needs. Its smallest probability is about θ³ / 4^n, at ρ = 0."""
    smallest = 2 * size + 3 * max(-fraction_log(theta), 0) / math.log(2) + 3 * size.bit_length()
    return math.ceil(smallest) + _rounding_bits(size) + _WANTED_BITS


@lru_cache(maxsize=1)
def prepared(size: int) -> tuple[Transform, np.ndarray]:
    """What all the columns share: the map from moments to probabilities, and each row's sample."""
    return Transform(size), configurations(size)


def check_column(size: int, theta: Fraction, logs: np.ndarray, history: History = CONSTANT) -> None:
    """Raise unless the probabilities are positive, sum to 1 and have the one-locus margins."""
    rows, counts = prepared(size)[1], np.arange(size // 2 + 1)
    if logs.shape != (len(rows),) or not np.all(np.isfinite(logs)):
        raise ComputationError("a column has a probability that is not positive")
    factorials = np.array([math.lgamma(k + 1) for k in range(size + 1)])
    i, j = rows[:, 1] + rows[:, 3], rows[:, 2] + rows[:, 3]
    unordered = logs + factorials[size] - factorials[rows].sum(axis=1)
    margin = one_locus(size, theta, history)
    mirrors = np.where(2 * counts == size, 1, 2)
    # Each margin is summed relative to its expected value, so that a rare one is tested as well.
    ratios = np.bincount(i, np.exp(unordered - margin[i]) * mirrors[j])
    ratios += np.bincount(j, np.exp(unordered - margin[j]) * mirrors[i] * (i != j))
    if abs(np.sum(np.exp(unordered) * mirrors[i] * mirrors[j] * (1 + (i != j))) - 1) > _TOLERANCE:
        raise ComputationError("the probabilities of a column do not sum to 1")
    if not np.all(abs(ratios - 1) <= _TOLERANCE):
        raise ComputationError("a column does not have the right one-locus margins")


def _logs(size: int, levels: Levels, bits: int) -> np.ndarray:
    """The log probability of each row, or NaN where the moments give no positive one."""
    transform, rows = prepared(size)
    i, n10, n11 = rows[:, 1] + rows[:, 3], rows[:, 2], rows[:, 3]
    logs = np.empty(len(rows))
    for m, block in enumerate(transform.probabilities(levels)):
        chosen = np.flatnonzero(i == m)
        values = map(int, block[n11[chosen], n10[chosen]])
        logs[chosen] = [math.log(x) if x > 0 else math.nan for x in values]
    return logs - (bits + 2 * size) * math.log(2)


def _column_at_constant_size(size: int, theta: Fraction, rho: Fraction) -> np.ndarray:
    bits = working_bits(size, theta)
    logs = _logs(size, moments(size, theta, rho, bits), bits)
    if not logs.min() >= (_rounding_bits(size) + _WANTED_BITS - bits) * math.log(2):
        raise ComputationError(f"a probability at rho = {rho} is not positive to enough digits")
    return logs


def _column_under_history(
    size: int, theta: Fraction, rho: Fraction, history: History
) -> np.ndarray:
    coarser = None
    for effort in range(_EFFORTS):
        logs = _logs(size, *evolved_moments(size, theta, rho, plan(size, theta, history, effort)))
        if coarser is not None and abs(logs - coarser).max() <= _AGREEMENT:
            return logs
        coarser = logs
    raise ComputationError(
        f"the column at rho = {float(rho):g} does not settle as its precision is raised"
    )


def column(size: int, theta: Fraction, rho: Fraction, history: History = CONSTANT) -> np.ndarray:
    """The natural log of the probability of each row, checked."""
    if history.times:
        logs = _column_under_history(size, theta, rho, history)
    else:
        logs = _column_at_constant_size(size, theta * history.sizes[0], rho * history.sizes[0])
    check_column(size, theta, logs, history)
    return logs
