"""Carrying the moments (see ``spins``) through a history of population size, to the present.

The moments start at equilibrium in the oldest epoch, and each later epoch changes them by a matrix
exponential. Few of a sample's lineages reach back to an old epoch. The moments of many lineages
then have no bearing on the table, and the other moments need fewer digits. :func:`plan` estimates
how many lineages and digits each epoch needs. The estimate is not trusted: ``column`` accepts a
result only if a second plan, finer in every respect, gives the same.
"""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from symbolic_asf.errors import ComputationError
from symbolic_asf.running.budget import within_budget
from symbolic_asf.tables.history import History
from symbolic_asf.tables.method import fixed_point
from symbolic_asf.tables.method.chebyshev import Series, exponential
from symbolic_asf.tables.method.generator import (
    Generator,
    by_level,
    flattened,
    generator,
    state_count,
)
from symbolic_asf.tables.method.spins import Levels, moments

_MOST_ROW_SUM = 2.0**61  # of s + H in whole numbers, so that a residual fits a word
_DIGITS_AT_ONCE = 5e7  # between checks of the budget and for an interrupt
_ROUNDING_BITS = 4
_FIRST_GUARD_BITS = 16
_LEAST_BITS = 30


class Step(NamedTuple):
    """An epoch, with the largest margin and the precision that it is computed to."""

    relative_size: Fraction
    length: float
    lineages: int
    bits: int


def _survival_bits(size: int, elapsed: float) -> np.ndarray:
    """For k = 2, 4, … a bound on log2 of the chance that k or more lineages are left.

    They cancel in pairs, so the wait is a sum of exponentials, and this is Chernoff's bound.
    """
    rates = np.arange(2, size + 1, 2) * np.arange(1, size, 2) / 2
    bound = np.zeros(len(rates))
    for share in (0.25, 0.5, 0.75, 0.9, 0.99):
        tilts = share * rates
        costs = -np.log1p(-np.triu(tilts[:, None] / rates)).sum(axis=1)
        bound = np.minimum(bound, costs - tilts * elapsed)
    return bound / math.log(2)


@lru_cache(maxsize=8)
def plan(size: int, theta: Fraction, history: History, effort: int) -> tuple[Step, ...]:
    """The epochs that matter, the present first.

    Each rise in ``effort``, from 0, adds bits and lineages to every epoch, and looks further back.
    """
    guard = _FIRST_GUARD_BITS << effort
    # The rarest sample of k lineages needs three mutations, and is one of 4^k.
    mutations = max(-3 * math.log2(theta * min(history.sizes)), _LEAST_BITS)
    rarity = mutations + 2 * np.arange(2, size + 1, 2)
    steps, elapsed = [], 0.0
    for relative_size, length in zip(history.sizes, history.lengths, strict=True):
        needed = _survival_bits(size, elapsed) + rarity + guard
        if needed.max() < -effort * guard:
            break
        pairs = 1 + int(np.flatnonzero(needed >= 0).max(initial=0)) + effort
        bits = max(math.ceil(needed.max()), _LEAST_BITS + guard)
        steps.append(Step(relative_size, length, 2 * min(pairs, size // 2), bits))
        elapsed += length / relative_size
    return tuple(steps)


def work(steps: tuple[Step, ...]) -> float:
    """Roughly the most digits that :func:`evolved_moments` solves for."""
    return sum(state_count(x.lineages) * x.bits * (x.bits + 60) / 100 for x in steps[:-1])


@lru_cache(maxsize=1024)
def _coefficient_digits(series: Series, count: int) -> np.ndarray:
    values = np.array(series.coefficients, dtype=object)
    return fixed_point.split(
        values << (count * fixed_point.DIGIT_BITS - series.bits), count
    ).T.copy()


def _advanced(rows: Generator, old: np.ndarray, step: Step, theta: float, rho: float) -> np.ndarray:
    """The moments at the end of an epoch, from those at its beginning."""
    from symbolic_asf.tables.method import compiled_loops

    k, length = step.lineages, state_count(step.lineages)
    rates = step.length * np.array([0, 0.5 / float(step.relative_size), theta, rho / 2])
    # No eigenvalue of a level is above its largest row sum.
    norm = rates @ [0, 6 * k * k, 2 * k, 2 * k]
    series = exponential(norm, step.bits)
    rates[0] = series.shift
    unit = _MOST_ROW_SUM / (series.shift + 2 * norm)
    if not unit >= 1:
        raise ComputationError(f"rho = {rho:g} or theta is too large for the history")
    rates *= 2.0 ** math.floor(math.log2(unit))
    whole = rates.astype(np.int64)
    parts = np.rint(np.ldexp(rates - whole, fixed_point.DIGIT_BITS)).astype(np.int64)
    factors = np.empty((length, 3))
    compiled_loops.factor(rows, whole + np.ldexp(parts, -fixed_point.DIGIT_BITS), factors)
    spare = (4 + series.stretch).bit_length() + _ROUNDING_BITS
    count = fixed_point.digit_count(series.bits + spare)
    v, sums = fixed_point.resized(old, count, length), np.zeros((2, count, length), np.int64)
    coefficients = _coefficient_digits(series, count)
    batch = math.ceil(_DIGITS_AT_ONCE / v.size)
    for top in within_budget(range(len(coefficients), 0, -batch)):
        bottom = max(top - batch, 0)
        compiled_loops.clenshaw(
            rows, whole, parts, factors, series.stretch, coefficients, v, sums, top, bottom
        )
    return sums[0]


def evolved_moments(
    size: int, theta: Fraction, rho: Fraction, steps: tuple[Step, ...]
) -> tuple[Levels, int]:
    """The present moments × 2^bits, laid out as by ``spins.moments``, and those bits."""
    *younger, oldest = steps
    count = fixed_point.digit_count(oldest.bits + 4 * _ROUNDING_BITS)
    scale = oldest.relative_size
    stationary = moments(
        oldest.lineages, theta * scale, rho * scale, fixed_point.fraction_bits(count)
    )
    values = fixed_point.split(flattened(stationary, oldest.lineages), count)
    del stationary
    for step in reversed(younger):
        values = _advanced(generator(size), values, step, float(theta), float(rho))
    return by_level(fixed_point.joined(values), size), fixed_point.fraction_bits(len(values))
