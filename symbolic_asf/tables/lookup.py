"""Finding the probability of a sample in a table.

A table's rows are for n fully typed haplotypes. A sample that is smaller or partly typed could be
completed in several ways, and its probability is the sum over the rows of those completions.
"""

from __future__ import annotations

import math
from functools import reduce

import numpy as np

from symbolic_asf.arguments import as_lists, whole_number
from symbolic_asf.errors import InputError
from symbolic_asf.model.aliases import CountsByAllele
from symbolic_asf.model.states import Sample
from symbolic_asf.tables.rows import positions

# What a gamete can turn out to be, as an index into (n00, n01, n10, n11).
_ONLY_A, _ONLY_B, _UNTYPED = ((0, 1), (2, 3)), ((0, 2), (1, 3)), (0, 1, 2, 3)


def _require_diallelic(shape: tuple[int, ...], fits: bool) -> None:
    if not fits:
        shown = " by ".join(map(str, shape))
        raise InputError(f"a table has two alleles at each site, but these counts are {shown}")


def row_of(size: int, configuration: CountsByAllele) -> int:
    """The row for n00, n01, n10 and n11, as a list or a 2 × 2 matrix."""
    entries = np.array(as_lists(configuration), dtype=object)
    _require_diallelic(entries.shape, entries.ndim < 2 or entries.shape == (2, 2))
    counts = [whole_number(x, "a count") for x in entries.flat] if entries.size == 4 else []
    if sum(counts) != size:
        raise InputError(f"a configuration is four counts n00, n01, n10, n11 that sum to {size}")
    return int(positions(size, np.array(counts)))


def completions(size: int, sample: Sample) -> tuple[np.ndarray, np.ndarray]:
    """The rows that a sample can become when all ``size`` gametes are typed at both loci.

    With them comes the log of the number of ways to each.
    """
    _require_diallelic((sample.K, sample.L), sample.K <= 2 and sample.L <= 2)
    if sample.n > size:
        raise InputError(f"the sample has {sample.n} gametes, but the table is for {size}")
    typed = np.pad(np.array(sample.c), [(0, 2 - sample.K), (0, 2 - sample.L)]).ravel()
    gametes = [_UNTYPED] * (size - sample.n) + [
        kinds
        for counts, choices in ((sample.a, _ONLY_A), (sample.b, _ONLY_B))
        for count, kinds in zip(counts, choices, strict=False)
        for _ in range(count)
    ]
    # ways[x, y, z] is for x more of 01, y of 10 and z of 11. Halving keeps it in range.
    ways = np.ones((1, 1, 1))
    for kinds in gametes:
        before = np.pad(ways, [(0, int(axis in kinds)) for axis in (1, 2, 3)]) / 2
        ways = reduce(np.add, (np.roll(before, 1, k - 1) if k else before for k in kinds))
    added = np.argwhere(ways)
    counts = typed + np.column_stack([len(gametes) - added.sum(axis=1), added])
    totals = np.bincount(positions(size, counts), ways[ways > 0])
    rows = np.flatnonzero(totals)
    return rows, np.log(totals[rows]) + len(gametes) * math.log(2)
