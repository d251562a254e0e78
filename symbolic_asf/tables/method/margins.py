"""The distribution of allele counts at one site, as an independent check on a table.

Summing a table over one site must give this distribution at the other, and the two computations
share no code. At one site, a population of n under Moran's model is distributed exactly as a sample
of n. That Markov chain is small, and its exponential is a sum of positive terms, so ordinary
floating point loses no digits.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np

from symbolic_asf.tables.history import History

_TAYLOR_TERMS = 14


def fraction_log(value: Fraction) -> float:
    """The natural log, also beyond the range of floats."""
    return math.log(value.numerator) - math.log(value.denominator)


def _stationary(size: int, theta: Fraction) -> np.ndarray:
    """Wright's beta-binomial distribution, as logs."""

    def rising(start: Fraction) -> np.ndarray:  # divided by the factorial
        logs = [fraction_log((start + k) / (k + 1)) for k in range(size)]
        return np.array([math.fsum(logs[:k]) for k in range(size + 1)])

    own = rising(theta)
    return own + own[::-1] - rising(2 * theta)[size]


def _transitions(size: int, drift: float, mutation: float) -> np.ndarray:
    """Where an epoch takes each count, by uniformisation over a short step and then squaring."""
    i = np.arange(size + 1)
    up = (size - i) * (drift * i + mutation)
    down = up[::-1]
    fastest = float((up + down).max())
    # A step holds under a quarter of a jump, even on a path that must cross every count.
    squarings = math.ceil(math.log2(4 * (fastest + size)))
    step = np.diag(up[:-1], 1) + np.diag(down[1:], -1) + np.diag(fastest - up - down)
    step = np.ldexp(step, -squarings)
    result = np.eye(size + 1)
    for k in range(_TAYLOR_TERMS, 0, -1):
        result = np.eye(size + 1) + step @ result / k
    for _ in range(squarings):
        result /= result.sum(axis=1, keepdims=True)
        result = result @ result
    return result


@lru_cache(maxsize=1)
def one_locus(size: int, theta: Fraction, history: History) -> np.ndarray:
    """The log of the chance that an allele has 0 … ``size`` copies."""
    logs = _stationary(size, theta * history.sizes[-1])
    if not history.times:
        return logs
    chances = np.exp(logs)
    for k in reversed(range(len(history.times))):
        half = history.lengths[k] / 2
        chances = chances @ _transitions(size, half / history.sizes[k], half * theta)
    return np.log(chances)
