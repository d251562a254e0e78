"""Solving sparse linear systems exactly, when their entries are integers or polynomials.

The equations for samples with the same allele counts at each locus depend on each other, and the
exact solvers bring them here. A matrix is a list of rows. A row is a dict from a column to its
entry, and always has an entry on the diagonal, even if that is 0.

The right side holds probabilities that are already solved for, which are far longer than the
entries of the matrix. So each method does as little arithmetic on the right side as it can. Each
returns the numerators of the solution, and their common denominator.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np
from flint import fmpz, fmpz_mat

from symbolic_asf.algebra import determinants
from symbolic_asf.algebra.domains import Domain, RingElement, Vector, objects
from symbolic_asf.algebra.elimination import Row, SingularError, inverse, polynomial_lcm
from symbolic_asf.algebra.long_division import NoLeadingTermError, by_long_division
from symbolic_asf.errors import ComputationError
from symbolic_asf.running import timings
from symbolic_asf.running.budget import require_time, within_budget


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
            numerators, divisor = _over_polynomials(matrix, values, domain.ring_one)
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
    dense, column = determinants.integer_matrix(matrix), fmpz_mat(size, 1, right)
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


def _over_polynomials(
    matrix: list[Row], right: list[RingElement], one: RingElement
) -> tuple[list[RingElement], RingElement]:
    """Solve by long division if the determinant is quick to find, or else by the inverse."""
    matrix = [{j: x or 0 * one for j, x in row.items()} for row in matrix]  # 0 may be an integer
    if determinant := _quick_determinant(matrix):
        with suppress(NoLeadingTermError):
            return by_long_division(matrix, right, determinant)
    return _by_inverse(matrix, right, one)


def _quick_determinant(matrix: list[Row]) -> Callable[[list[Row]], RingElement] | None:
    """The quicker way to this determinant, or None if inverting the matrix is quicker still."""
    if len(matrix) < timings.SMALLEST_FOR_LONG_DIVISION:
        return None
    points = math.prod(degree + 1 for degree in determinants.degree_bounds(matrix))
    most = timings.most_minors(len(matrix), points)
    if most and determinants.count_minors(matrix, most) <= most:
        return determinants.by_minors
    return determinants.by_interpolation if points <= timings.most_points(len(matrix)) else None


def _by_inverse(
    matrix: list[Row], right: list[RingElement], one: RingElement
) -> tuple[list[RingElement], RingElement]:
    """Solve a polynomial system by inverting the matrix, and only then using the right side."""
    rows = inverse(matrix, one)
    divisor = polynomial_lcm([scale for _, scale in rows])
    numerators = [
        sum(x * right[j] for j, x in row.items()) * (divisor / scale)
        for row, scale in within_budget(rows)
    ]
    return numerators, divisor
