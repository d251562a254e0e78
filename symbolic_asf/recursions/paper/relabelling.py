"""Putting the alleles of a sample in a standard order, so that equivalent samples coincide.

Under infinite alleles, renaming the alleles does not change a sample's probability. A solver that
keeps one sample for all its renamings has far fewer unknowns. The order used here is quick to find
for many samples at once, but may now and then leave two forms of one sample. That costs a redundant
unknown, and never changes an answer.
"""

from __future__ import annotations

import numpy as np

from symbolic_asf.recursions.register import scrambled


def _signature(c: np.ndarray, own: np.ndarray, other: np.ndarray) -> np.ndarray:
    """A number for each row of c that does not depend on the order of the columns."""
    return scrambled(scrambled(c) + other[np.newaxis]).sum(axis=1) + own


def _sort_rows(
    a: np.ndarray, c: np.ndarray, signature: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Order the alleles of one locus by falling margin, then by signature, then by their row."""
    keys = [*-c.transpose(1, 0, 2)[::-1], signature, -(a + c.sum(axis=1))]
    order = np.lexsort(keys, axis=0)
    return (
        np.take_along_axis(a, order, 0),
        np.take_along_axis(c, order[:, np.newaxis], 0),
        np.take_along_axis(signature, order, 0),
    )


def _needs_sorting(margins: np.ndarray) -> np.ndarray:
    """Which samples have margins that are tied or out of order, apart from trailing zeros."""
    return np.any((margins[:-1] <= margins[1:]) & (margins[1:] > 0), axis=0)


def relabel(columns: np.ndarray, K: int, L: int) -> np.ndarray:
    """Order the alleles of each sample from the commonest down, breaking ties by their counts.

    Each column of the array is one sample with K alleles at A and L at B: the counts a, then b,
    then c row by row. The array is changed in place, and returned.
    """
    a, b, c = columns[:K], columns[K : K + L], columns[K + L :].reshape(K, L, -1)
    A, B = a + c.sum(axis=1, dtype=c.dtype), b + c.sum(axis=0, dtype=c.dtype)
    chosen = np.flatnonzero(_needs_sorting(A) | _needs_sorting(B))
    if not chosen.size:
        return columns
    a, b, c, A, B = (part[..., chosen] for part in (a, b, c, A, B))
    own_A, own_B = (
        scrambled(scrambled(A) + scrambled(a + A)),
        scrambled(scrambled(B) ^ scrambled(b)),
    )
    rows = _signature(c, own_A, own_B)
    columns_signature = _signature(c.transpose(1, 0, 2), own_B, rows)
    for _ in range(2 if min(K, L) > 2 else 1):
        a, c, rows = _sort_rows(a, c, rows)
        b, c, columns_signature = _sort_rows(b, c.transpose(1, 0, 2), columns_signature)
        c = c.transpose(1, 0, 2)
    columns[:, chosen] = np.concatenate([a, b, c.reshape(K * L, -1)])
    return columns
