"""How the moments change with time while the population's size stays the same, as sparse arrays.

This restates the recursion of ``spins``, which defines the moments M(a, b, c) and their levels. A
*state* is one (a, b, c). Over a time t at relative size η the moments are multiplied by exp(−H),
where

    H = t/(2η) × coalescence + tθ × mutation + tρ/2 × recombination,

and each of the three operators has small whole entries. The states run over the even margins
A = a + c and B = b + c ≤ A, and then over c. So those with margins up to any bound come first, and
depend on no others.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from symbolic_asf.tables.method.spins import Levels


class Generator(NamedTuple):
    """A row for each state. A weight is zero wherever its source does not exist."""

    starts: np.ndarray  # of each level, and the end of the last
    sources: np.ndarray  # the five states of earlier levels that a coalescence leads to
    weights: np.ndarray  # of those
    pairs: np.ndarray  # n(n − 1), the diagonal of coalescence
    joins: np.ndarray  # 2ab, the weight of c + 1
    loci: np.ndarray  # A + B, the diagonal of mutation
    linked: np.ndarray  # c, the diagonal of recombination and the weight of c − 1


def margins(size: int) -> list[tuple[int, int]]:
    """The sizes (a + c, b + c) of each level, in the order in which the states are stored."""
    return [(A, B) for A in range(0, size + 1, 2) for B in range(0, A + 1, 2)]


def level_count(size: int) -> int:
    """The number of levels with margins up to ``size``."""
    return (size // 2 + 1) * (size // 2 + 2) // 2


def state_count(size: int) -> int:
    """The number of states with margins up to ``size``."""
    return level_count(size) * (2 * (size // 2) + 3) // 3


@lru_cache(maxsize=1)
def generator(size: int) -> Generator:
    """The operators, for margins up to ``size``."""
    levels = np.array(margins(size))
    starts = np.concatenate([[0], np.cumsum(levels[:, 1] + 1)])
    A, B = np.repeat(levels, levels[:, 1] + 1, axis=0).T
    c = np.arange(starts[-1]) - np.repeat(starts[:-1], levels[:, 1] + 1)
    a, b, n = A - c, B - c, A + B - c
    sources, weights = np.empty((len(c), 5), np.uint32), np.empty((len(c), 5), np.int32)
    merges = (
        (a * (a - 1), 2, 0, 0),
        (b * (b - 1), 0, 2, 0),
        (c * (c - 1), 2, 2, 2),
        (2 * a * c, 2, 0, 1),
        (2 * b * c, 0, 2, 1),
    )
    for k, (weight, lost_A, lost_B, lost_c) in enumerate(merges):
        smaller, larger = np.sort([A - lost_A, B - lost_B], axis=0).clip(0) // 2
        source = starts[larger * (larger + 1) // 2 + smaller] + c - lost_c
        sources[:, k], weights[:, k] = np.where(weight, source, 0), weight
    rest = (x.astype(np.int32) for x in (n * (n - 1), 2 * a * b, A + B, c))
    return Generator(starts.astype(np.uint32), sources, weights, *rest)


def flattened(levels: Levels, size: int) -> np.ndarray:
    """The moments in the order of the states, as Python's integers."""
    return np.array([int(x) for level in margins(size) for x in levels[level]], dtype=object)


def by_level(values: np.ndarray, size: int) -> Levels:
    """A flat array of moments regrouped by level: the inverse of :func:`flattened`."""
    levels: Levels = {}
    start = 0
    for A, B in margins(size):
        levels[A, B] = levels[B, A] = values[start : start + B + 1].tolist()
        start += B + 1
    return levels
