"""The determinant of a sparse matrix of polynomials, by two methods.

Neither multiplies two long polynomials, which is what makes elimination slow. Interpolation suits
a large matrix in one or two symbols. Expansion by minors suits a small matrix in many symbols.
"""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mat

from symbolic_asf.algebra.elimination import Row
from symbolic_asf.running.budget import checkpoint, within_budget


def row_degrees(matrix: list[Row], symbol: int) -> list[int]:
    """The degree of each row in the symbol at this position."""
    return [max(0, *(int(x.degrees()[symbol]) for x in row.values())) for row in matrix]


def _ring(matrix: list[Row]) -> fmpq_mpoly_ctx:
    return matrix[0][0].context()


def degree_bounds(matrix: list[Row]) -> list[int]:
    """For each symbol, a degree that the determinant does not exceed."""
    return [sum(row_degrees(matrix, symbol)) for symbol in range(_ring(matrix).nvars())]


def integer_matrix(matrix: list[Row]) -> fmpz_mat:
    """A square matrix of integers in FLINT's dense form."""
    dense = fmpz_mat(len(matrix), len(matrix))
    for i, row in enumerate(matrix):
        for j, entry in row.items():
            dense[i, j] = entry
    return dense


def by_interpolation(matrix: list[Row]) -> fmpq_mpoly:
    """The determinant of polynomials with whole coefficients, interpolated from whole points."""
    ring, bounds = _ring(matrix), degree_bounds(matrix)
    monomials = {powers for row in matrix for x in row.values() for powers in x.monoms()}
    parts = {
        powers: integer_matrix([{j: x[powers].p for j, x in row.items()} for row in matrix])
        for powers in monomials
    }

    def in_symbols_from(symbol: int, parts: dict[tuple[int, ...], fmpz_mat]) -> fmpq_mpoly:
        if symbol == len(bounds):
            checkpoint()
            return ring.constant(parts[()].det())
        first, values = -(bounds[symbol] // 2), []
        for point in range(first, first + bounds[symbol] + 1):
            at_point: dict[tuple[int, ...], fmpz_mat] = {}
            for (power, *others), part in parts.items():
                key, term = tuple(others), part * point ** int(power)
                at_point[key] = at_point[key] + term if key in at_point else term
            values.append(in_symbols_from(symbol + 1, at_point))
        # Newton's formula, by forward differences.
        for k in within_budget(range(1, len(values))):
            values[k:] = [y - x for x, y in zip(values[k - 1 : -1], values[k:], strict=True)]
        total = ring.constant(0)
        for k in reversed(range(len(values))):
            total = values[k] + total * (ring.gen(symbol) - first - k) / (k + 1)
        return total

    return in_symbols_from(0, parts) if parts else ring.constant(0)


def _rows_in_order(matrix: list[Row]) -> Iterator[tuple[int, int]]:
    """The rows, in an order that keeps few columns open: met already, and still to be met again.

    With each row come, as the bits of an integer, the columns that no later row has.
    """
    columns = {i: {j for j, x in row.items() if x} for i, row in enumerate(matrix)}
    met: set[int] = set()

    def needed_after(row: int) -> set[int]:
        return set().union(*(x for i, x in columns.items() if i != row))

    while columns:
        row = min(columns, key=lambda i: len((met | columns[i]) & needed_after(i)))
        closed = set(range(len(matrix))) - needed_after(row)
        met |= columns.pop(row)
        yield row, sum(1 << j for j in closed)


def count_minors(matrix: list[Row], most: int) -> int:
    """How many minors :func:`by_minors` would compute. Counting stops once past ``most``."""
    total, minors = 0, {0}
    for i, closed in _rows_in_order(matrix):
        bits = [1 << j for j, x in matrix[i].items() if x]
        grown = (used | bit for used in minors for bit in bits if not used & bit)
        minors = {used for used in grown if used & closed == closed}
        if (total := total + len(minors)) > most:
            break
    return total


def by_minors(matrix: list[Row]) -> fmpq_mpoly:
    """The determinant by Laplace's expansion, in which each minor is computed once.

    A minor has the rows that have been taken so far, and is known by the bits of its columns.
    """
    ring, taken = _ring(matrix), 0
    minors = {0: ring.constant(1)}
    for i, closed in _rows_in_order(matrix):
        larger: dict[int, fmpq_mpoly] = {}
        for used, minor in within_budget(minors.items()):
            for j, entry in matrix[i].items():
                if entry and (grown := used | 1 << j) != used and grown & closed == closed:
                    swaps = (used >> j).bit_count() + (taken >> i).bit_count()
                    term = minor * (-entry if swaps % 2 else entry)
                    larger[grown] = larger[grown] + term if grown in larger else term
        minors, taken = larger, taken | 1 << i
    return sum(minors.values(), ring.constant(0))
