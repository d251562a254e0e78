"""Gauss–Jordan elimination of sparse matrices whose entries are polynomials.

A matrix is a list of rows, and a row is a dict from a column to its entry. Rows are scaled and
never divided, so every entry stays a polynomial.
"""

from __future__ import annotations

from symbolic_asf.algebra.domains import RingElement
from symbolic_asf.running.budget import checkpoint, within_budget

Row = dict[int, RingElement]


class SingularError(ArithmeticError):
    """A linear system has no solution, or many."""


def _without_common_factor(row: Row) -> Row:
    entries = sorted(row.values(), key=len)
    shared = entries[0]
    for entry in within_budget(entries[1:]):
        if shared.is_constant():
            break
        shared = shared.gcd(entry)
    if shared.is_constant():
        shared = entries[0].leading_coefficient()
    return {column: entry / shared for column, entry in row.items()}


def _eliminated(row: Row, pivot_row: Row, column: int) -> Row:
    """``row`` less the multiple of ``pivot_row`` that clears ``column``, scaled to polynomials."""
    checkpoint()
    shared = row[column].gcd(pivot_row[column])
    keep, take = pivot_row[column] / shared, row[column] / shared
    result = {j: keep * entry for j, entry in row.items() if j != column}
    for j, entry in pivot_row.items():
        if j != column:
            result[j] = result.get(j, 0) - take * entry
    result = {j: entry for j, entry in result.items() if entry}
    return _without_common_factor(result) if result else result


def row_reduce(rows: list[Row], columns: int) -> dict[int, Row]:
    """Gauss–Jordan elimination of polynomial rows. Returns the row of each pivot column."""
    pending, pivots = list(rows), {}
    for column in range(columns):
        candidates = [i for i, row in enumerate(pending) if column in row]
        if candidates:
            pivot = pending.pop(min(candidates, key=lambda i: sum(map(len, pending[i].values()))))
            pending = [_eliminated(row, pivot, column) if column in row else row for row in pending]
            pivots[column] = pivot
    for column in reversed(pivots):
        for earlier in pivots:
            if earlier < column and column in pivots[earlier]:
                pivots[earlier] = _eliminated(pivots[earlier], pivots[column], column)
    return pivots


def polynomial_lcm(polynomials: list[RingElement]) -> RingElement:
    """The least common multiple of polynomials."""
    result = polynomials[0]
    for polynomial in within_budget(polynomials[1:]):
        result = result * (polynomial / result.gcd(polynomial))
    return result


def null_vector(rows: list[Row], columns: int, one: RingElement) -> list[RingElement]:
    """A nonzero solution of a homogeneous polynomial system with fewer rows than columns."""
    pivots = row_reduce([{j: x for j, x in row.items() if x} for row in rows], columns)
    free = min(set(range(columns)) - set(pivots))
    bound = {j: row for j, row in pivots.items() if free in row}
    scale = polynomial_lcm([one, *(row[j] for j, row in bound.items())])
    entries = {j: -row[free] * (scale / row[j]) for j, row in bound.items()} | {free: scale}
    return [entries.get(j, 0 * one) for j in range(columns)]


def inverse(matrix: list[Row], one: RingElement) -> list[tuple[Row, RingElement]]:
    """Each row of the inverse of a square matrix, as its numerators and their denominator."""
    size = len(matrix)
    augmented = [
        {j: x for j, x in row.items() if x} | {size + i: one} for i, row in enumerate(matrix)
    ]
    pivots = row_reduce(augmented, size)
    if len(pivots) < size:
        raise SingularError
    return [
        ({j - size: x for j, x in pivots[i].items() if j >= size}, pivots[i][i])
        for i in range(size)
    ]
