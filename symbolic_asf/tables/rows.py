"""Which sample each row of a table is for, in the order that LDhat uses.

A row is a *configuration* (n00, n01, n10, n11): the counts of the four haplotypes. Renaming the
alleles or swapping the sites does not change a probability, so one row stands for all such twins.
Let i = n01 + n11 and j = n10 + n11 count the rarer allele at each site. The rows run over
i = 1 … n/2, j = 1 … i and n11 = j … 0. LDhat has no row in which a site has only one allele
(j = 0), so we keep those rows after the others.
"""

from __future__ import annotations

from typing import TypeVar

import numpy as np

Whole = TypeVar("Whole", int, np.ndarray)


def _rows_before(i: Whole) -> Whole:
    """How many of LDhat's rows come before the first in which n01 + n11 is i."""
    return (i - 1) * i * (i + 4) // 6


def polymorphic_count(size: int) -> int:
    """The number of rows in LDhat's file."""
    return _rows_before(size // 2 + 1)


def configurations(size: int) -> np.ndarray:
    """The counts (n00, n01, n10, n11) of every row of a table for ``size`` haplotypes."""
    half = size // 2
    cells = np.array([(j, n11) for j in range(1, half + 1) for n11 in range(j, -1, -1)])
    lengths = [i * (i + 3) // 2 for i in range(1, half + 1)]
    i = np.concatenate([np.repeat(np.arange(1, half + 1), lengths), np.arange(half + 1)])
    j, n11 = np.concatenate([*(cells[:n] for n in lengths), np.zeros((half + 1, 2), int)]).T
    return np.stack([size - i - j + n11, i - n11, j - n11, n11], axis=1)


def row_count(size: int) -> int:
    """The number of rows, with those in which a site has only one allele."""
    return polymorphic_count(size) + size // 2 + 1


def positions(size: int, counts: np.ndarray) -> np.ndarray:
    """The row that has the probability of each configuration, given along the last axis."""
    n00, n01, n10, n11 = np.moveaxis(counts, -1, 0)
    second, first = n01 + n11, n10 + n11
    # Name the alleles so that 1 is the rarer at each locus.
    swap_second, swap_first = 2 * second > size, 2 * first > size
    both = np.choose(swap_second + 2 * swap_first, [n11, n10, n01, n00])
    j, i = np.sort([np.minimum(x, size - x) for x in (first, second)], axis=0)
    polymorphic = _rows_before(i) + (j - 1) * (j + 2) // 2 + j - both
    return np.where(j > 0, polymorphic, polymorphic_count(size) + i)
