"""Solving sparse linear systems exactly, when their entries are integers or polynomials.

The equations for samples with the same allele counts at each locus depend on each other, and the
exact solvers bring them here. A matrix is a list of rows. A row is a dict from a column to its
entry, and always has an entry on the diagonal, even if that is 0.

The right side holds probabilities that are already solved for, which are far longer than the
entries of the matrix. So each method does as little arithmetic on the right side as it can. Each
returns the numerators of the solution, and their common denominator.
"""

from __future__ import annotations

import numpy as np
from flint import fmpz, fmpz_mat

from symbolic_asf.algebra.domains import Domain, RingElement, Vector, objects
from symbolic_asf.errors import ComputationError
from symbolic_asf.running import timings
from symbolic_asf.running.budget import checkpoint, require_time, within_budget

Row = dict[int, RingElement]


class SingularError(ArithmeticError):
    """A linear system has no solution, or many."""


def solve_linear(
    domain: Domain, rows: list[Row], right: Vector, may_be_singular: bool = False
) -> Vector:
    """The vector x with ``rows`` · x = ``right``. Raises ``SingularError`` if there is not one x.

    The unknowns are divided into blocks that share no equation, and each block is solved by the
    method that suits it. A block whose right side is 0 is given the solution 0 at once, unless the
    system ``may_be_singular``.
    """
    blocks = connected_blocks(rows)
    parts = []
    for block in within_budget(blocks):
        place = {unknown: position for position, unknown in enumerate(block)}
        matrix = [{place[column]: x for column, x in rows[unknown].items()} for unknown in block]
        values = list(right.numerators[block])
        if not (any(values) or may_be_singular):
            numerators, divisor = values, domain.ring_one
        elif _is_chain(matrix):
            numerators, divisor = _solve_tridiagonal(matrix, values)
        elif domain.generators:
            numerators, divisor = _by_inverse(matrix, values, domain.ring_one)
        else:
            numerators, divisor = _over_integers(matrix, values)
        if not divisor:
            raise SingularError
        parts.append(domain.divide(Vector(objects(numerators), domain.unit_denominator), divisor))
    aligned, denominator = domain.align(parts)
    solution = domain.zeros(len(rows))
    solution[np.concatenate(blocks)] = np.concatenate(aligned)
    return Vector(solution, domain.times(right.denominator, denominator))


def connected_blocks(rows: list[Row]) -> list[list[int]]:
    """Divide the unknowns into blocks, so that no equation has unknowns from two blocks.

    This is a union-find of our own because it runs in every exact solution. SymPy's
    ``connected_components`` is several times slower, and importing SciPy's takes longer than a
    small solution does.
    """
    leader = list(range(len(rows)))

    def find(unknown: int) -> int:
        while leader[unknown] != unknown:
            leader[unknown] = unknown = leader[leader[unknown]]
        return unknown

    for unknown, row in enumerate(rows):
        for column in row:
            leader[find(column)] = find(unknown)
    blocks: dict[int, list[int]] = {}
    for unknown in range(len(rows)):
        blocks.setdefault(find(unknown), []).append(unknown)
    return list(blocks.values())


def _is_chain(matrix: list[Row]) -> bool:
    """Whether the matrix is tridiagonal, with no zero just above the diagonal."""
    tridiagonal = all(abs(i - j) <= 1 for i, row in enumerate(matrix) for j in row)
    return tridiagonal and all(row.get(i + 1) for i, row in enumerate(matrix[:-1]))


def _solve_tridiagonal(
    matrix: list[Row], right: list[RingElement]
) -> tuple[list[RingElement], RingElement]:
    """Write each unknown in terms of the first, row by row, until the last row fixes the first."""
    # With u the product of the (negated) entries above the diagonal so far, u x_i = α x_0 + β.
    alpha, beta, earlier_alpha, earlier_beta, u, above = 1, 0, 0, 0, 1, 0
    for i, row in enumerate(within_budget(matrix)):
        coupling = row.get(i - 1, 0) * above
        alpha, earlier_alpha = row[i] * alpha + coupling * earlier_alpha, alpha
        beta, earlier_beta = row[i] * beta + coupling * earlier_beta - u * right[i], beta
        above = -row.get(i + 1, 0)
        u *= above
    numerators = [-beta]
    for i, row in enumerate(within_budget(matrix[:-1])):
        known = row[i] * numerators[i] + row.get(i - 1, 0) * numerators[i - 1]
        numerators.append((alpha * right[i] - known) / row[i + 1])
    return numerators, alpha


def _over_integers(
    matrix: list[Row], right: list[RingElement]
) -> tuple[list[RingElement], RingElement]:
    """Solve by FLINT's own solver, unless the right side is long enough to favour another way."""
    size, bits = len(matrix), max(fmpz(row.get(i, 0)).bit_length() for i, row in enumerate(matrix))
    length = max(fmpz(x).bit_length() for x in right)
    by_polynomial = timings.cayley_hamilton_is_quicker(size, length)
    # Neither FLINT's solver nor its characteristic polynomial can be stopped.
    if by_polynomial:
        require_time(timings.characteristic_polynomial(size, bits))
    else:
        require_time(timings.integer_solve(size, length))
    dense, column = fmpz_mat(size, size), fmpz_mat(size, 1, right)
    for i, row in enumerate(matrix):
        for j, entry in row.items():
            dense[i, j] = entry
    if by_polynomial:
        return _by_cayley_hamilton(dense, column)
    try:
        solution, divisor = dense.solve(column).numer_denom()
    except ZeroDivisionError:
        raise SingularError from None
    return solution.entries(), divisor


def _by_cayley_hamilton(dense: fmpz_mat, column: fmpz_mat) -> tuple[list[RingElement], RingElement]:
    """Solve by writing M⁻¹ as a polynomial in M: long numbers are multiplied only by short ones."""
    constant, *coefficients = dense.charpoly().coeffs()
    solution = 0 * column
    for coefficient in within_budget(reversed(coefficients)):
        solution = dense * solution - column * coefficient
    if dense * solution != column * constant:
        raise ComputationError("the solution of a linear system failed its check")
    return solution.entries(), constant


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


def _by_inverse(
    matrix: list[Row], right: list[RingElement], one: RingElement
) -> tuple[list[RingElement], RingElement]:
    """Solve a polynomial system by inverting the matrix, and only then using the right side."""
    size = len(matrix)
    augmented = [
        {j: x for j, x in row.items() if x} | {size + i: one} for i, row in enumerate(matrix)
    ]
    pivots = row_reduce(augmented, size)
    if len(pivots) < size:
        raise SingularError
    divisor = polynomial_lcm([pivots[i][i] for i in range(size)])
    numerators = [
        sum(x * right[j - size] for j, x in pivots[i].items() if j >= size)
        * (divisor / pivots[i][i])
        for i in within_budget(range(size))
    ]
    return numerators, divisor
