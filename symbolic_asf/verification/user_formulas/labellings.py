"""The same sample with its alleles numbered in other orders.

A sample has one probability however its alleles are numbered, but a wrong formula may not. So
``check`` and the search for a counterexample try each sample in several orders.
"""

from __future__ import annotations

from symbolic_asf.model.states import Sample

TRIED = (
    "the alleles by falling margin, reversed at A, at B and at both, and rotated by one at A "
    "and at B"
)


def labellings(sample: Sample) -> list[Sample]:
    """The sample in each order that ``TRIED`` names, without repeats, and as given first."""
    rows, columns = list(range(sample.K)), list(range(sample.L))
    orders = [
        (rows, columns),
        (rows[::-1], columns),
        (rows, columns[::-1]),
        (rows[::-1], columns[::-1]),
        (rows[-1:] + rows[:-1], columns),
        (rows, columns[-1:] + columns[:-1]),
    ]
    found = dict.fromkeys(
        (
            tuple(sample.a[i] for i in rows),
            tuple(sample.b[j] for j in columns),
            tuple(tuple(sample.c[i][j] for j in columns) for i in rows),
        )
        for rows, columns in orders
    )
    return [Sample(*counts) for counts in found]
