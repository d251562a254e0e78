"""Counting the ways to rename the alleles of a sample that leave its counts as they are.

``orderings`` divides by this number, because under infinite alleles the alleles have no names.
There can be too many renamings to list, so they are counted in three steps:

1. Alleles are told apart by the alleles that they occur with. Each allele gets a *mark*, and only
alleles with equal marks can be exchanged.
2. The table of counts is divided into parts that can only be exchanged whole.
3. A part that neither step divides is searched, by singling out one allele at a time.

A *line* is a row or a column of the table.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from math import factorial, prod
from typing import NamedTuple

from sympy.utilities.iterables import connected_components

from symbolic_asf.model.states import Sample

Matrix = Sequence[Sequence[int]]


class _Shape(NamedTuple):
    """``key`` is equal for two marked matrices just if one is a relabelling of the other."""

    key: Hashable
    symmetries: int


def symmetries(sample: Sample) -> int:
    """How many pairs of permutations, of the alleles at A and at B, fix a, b and c.

    >>> [symmetries(Sample(c=c)) for c in ([[2, 1], [0, 1]], [[2, 1], [1, 2]], [[1, 1], [1, 1]])]
    [1, 2, 4]
    """
    return _shape(sample.c, sample.a, sample.b).symmetries


def _refined_marks(
    lines: Matrix, marks: Sequence[int], across: Sequence[int]
) -> tuple[list[int], Hashable]:
    """New marks that also tell lines apart by their entries, and what each new mark stands for."""
    looks = [
        (mark, *sorted(zip(across, line, strict=True)))
        for mark, line in zip(marks, lines, strict=True)
    ]
    ranks = {look: rank for rank, look in enumerate(sorted(set(looks)))}
    return [ranks[look] for look in looks], tuple(sorted(looks))


def _separate_parts(c: Matrix, rows: Sequence[int], columns: Sequence[int]) -> list[list[int]]:
    """Groups of lines, joined wherever an entry is unusual for its row's and column's marks.

    The rows are numbered first, and the columns after them.
    """
    cells = [(i, j) for i in range(len(rows)) for j in range(len(columns))]
    blocks: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
    for i, j in cells:
        blocks[rows[i], columns[j]][c[i][j]] += 1
    usual = {marks: max(sorted(seen), key=seen.__getitem__) for marks, seen in blocks.items()}
    edges = [(i, len(rows) + j) for i, j in cells if c[i][j] != usual[rows[i], columns[j]]]
    return list(connected_components((list(range(len(rows) + len(columns))), edges)))


def _shape(c: Matrix, rows: Sequence[int], columns: Sequence[int]) -> _Shape:
    if not (rows and columns):  # one line on its own
        return _Shape((tuple(rows), tuple(columns)), 1)
    history, kinds, transposed = [], 0, list(zip(*c, strict=True))
    while kinds < (kinds := len(set(rows)) + len(set(columns))):
        rows, row_looks = _refined_marks(c, rows, columns)
        columns, column_looks = _refined_marks(transposed, columns, rows)
        history += [row_looks, column_looks]

    parts, shapes = _separate_parts(c, rows, columns), Counter[_Shape]()
    if len(parts) > 1:
        for part in parts:
            own_rows = [i for i in part if i < len(rows)]
            own_columns = [j - len(rows) for j in part if j >= len(rows)]
            block = [[c[i][j] for j in own_columns] for i in own_rows]
            shapes[
                _shape(block, [rows[i] for i in own_rows], [columns[j] for j in own_columns])
            ] += 1
        count = prod(factorial(times) * x.symmetries**times for x, times in shapes.items())
    else:
        # Single out each of some rows that look alike: orbit times stabiliser.
        _, mark = min((times, x) for x, times in Counter(rows).items() if times > 1)
        for i in (i for i, x in enumerate(rows) if x == mark):
            shapes[_shape(c, [*rows[:i], -1, *rows[i + 1 :]], columns)] += 1
        count = next(times * x.symmetries for x, times in shapes.items())
    return _Shape((tuple(history), frozenset(shapes.items())), count)
