"""Large linear systems of polynomials, solved without inverting the matrix.

By Cramer's rule, the solution of M y = det(M) b is a vector of polynomials. So it can be found as
a quotient is in long division: one power of a chosen symbol at a time, from the highest or from the
lowest. Each step solves a system with the *leading matrix*, which has only M's coefficients of that
extreme power. For a recursion it is nearly triangular: without splits, say, lineages can only
merge. So long numbers are multiplied by hardly anything but the short entries of M, whereas every
entry of M's inverse is long.

The division must leave no remainder, which checks both the quotient and the determinant.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz, fmpz_mat
from flint.utils.flint_exceptions import DomainError
from sympy.utilities.iterables import strongly_connected_components

from symbolic_asf.algebra.determinants import degree_bounds, integer_matrix, row_degrees
from symbolic_asf.algebra.domains import RingElement
from symbolic_asf.algebra.elimination import Row, SingularError, inverse
from symbolic_asf.errors import ComputationError
from symbolic_asf.running.budget import within_budget


class NoLeadingTermError(ArithmeticError):
    """Every leading matrix is singular, so the system needs another method."""


def _common_denominator(polynomials: Sequence[fmpq_mpoly]) -> fmpz:
    return reduce(fmpz.lcm, {c.q for x in polynomials for c in x.coeffs()}, fmpz(1))


def _coefficients(polynomial: fmpq_mpoly, symbol: int, count: int) -> list[RingElement]:
    """The coefficients of the ``count`` lowest powers: integers, if there is no other symbol."""
    ring = polynomial.context()
    if ring.nvars() == 1:
        return [polynomial[(power,)].p for power in range(count)]
    if count < 2:
        return [polynomial] * count
    high, low = divmod(polynomial, ring.gen(symbol) ** (half := count // 2))
    return _coefficients(low, symbol, half) + _coefficients(high, symbol, count - half)


def _polynomial(coefficients: list[RingElement], ring: fmpq_mpoly_ctx, symbol: int) -> fmpq_mpoly:
    """The inverse of ``_coefficients``."""
    if len(coefficients) < 2:
        return sum(coefficients, ring.constant(0))
    half = len(coefficients) // 2
    low, high = (_polynomial(x, ring, symbol) for x in (coefficients[:half], coefficients[half:]))
    return low + high * ring.gen(symbol) ** half


class _Divisor(NamedTuple):
    """A matrix in powers of one symbol. Each entry lists its coefficients, the leading first."""

    symbol: int
    descending: bool
    degrees: list[int]
    """The degree of each row."""
    rows: list[dict[int, list[RingElement]]]
    groups: list[list[int]]
    """The unknowns that the leading matrix couples. Each group needs only the earlier ones."""


def _divisor(matrix: list[Row], symbol: int, descending: bool) -> _Divisor:
    degrees, step = row_degrees(matrix, symbol), -1 if descending else 1
    rows = [
        {j: _coefficients(x, symbol, degree + 1)[::step] for j, x in row.items()}
        for row, degree in zip(matrix, degrees, strict=True)
    ]
    edges = [(i, j) for i, row in enumerate(rows) for j, x in row.items() if x[0]]
    groups = strongly_connected_components((list(range(len(rows))), edges))
    return _Divisor(symbol, descending, degrees, rows, groups)


def _group_solver(
    divisor: _Divisor, group: list[int]
) -> Callable[[list[RingElement]], list[RingElement]]:
    """Solves one group's part of the leading matrix, where the solution has no denominator."""
    place = {unknown: position for position, unknown in enumerate(group)}
    block = [{place[j]: x[0] for j, x in divisor.rows[i].items() if j in place} for i in group]
    if isinstance(corner := block[0][0], fmpz):
        dense, scale = integer_matrix(block).inv().numer_denom()
        return lambda right: [x / scale for x in (dense * fmpz_mat(len(group), 1, right)).entries()]
    rows = inverse(block, corner.context().constant(1))
    return lambda right: [
        sum(x * right[j] for j, x in row.items()) / scale for row, scale in within_budget(rows)
    ]


def _quotient(divisor: _Divisor, dividend: list[fmpq_mpoly], length: int) -> list[fmpq_mpoly]:
    """The vector y with M y = ``dividend``, given that it has at most ``length`` powers."""
    symbol, descending, degrees, rows, groups = divisor
    step = -1 if descending else 1
    remainder = [
        _coefficients(x, symbol, length + degree)[::step]
        for x, degree in within_budget(zip(dividend, degrees, strict=True))
    ]
    columns: list[list[tuple[int, int, RingElement]]] = [[] for _ in rows]
    for i, row in enumerate(rows):
        for j, entry in row.items():
            columns[j] += [(i, later, x) for later, x in enumerate(entry) if x]
    solvers = [(group, _group_solver(divisor, group)) for group in groups]
    quotient: list[list[RingElement]] = [[] for _ in rows]
    for power in range(length):
        for group, solve in within_budget(solvers):
            for j, value in zip(group, solve([remainder[i][power] for i in group]), strict=True):
                quotient[j].append(value)
                for i, later, entry in columns[j]:
                    remainder[i][power + later] -= entry * value
    if any(map(any, remainder)):
        raise DomainError
    ring = dividend[0].context()
    return [_polynomial(x[::step], ring, symbol) for x in within_budget(quotient)]


def by_long_division(
    matrix: list[Row], right: list[RingElement], determinant: Callable[[list[Row]], fmpq_mpoly]
) -> tuple[list[RingElement], RingElement]:
    """The numerators of the solution of ``matrix`` · x = ``right``, and their denominator."""
    entry_scale = _common_denominator([x for row in matrix for x in row.values()])
    whole = [{j: x * entry_scale for j, x in row.items()} for row in matrix]
    if not (denominator := determinant(whole)):
        raise SingularError
    # The determinant of a leading matrix is the leading coefficient of the determinant.
    bounds = degree_bounds(whole)
    divisors = [
        _divisor(whole, symbol, descending)
        for symbol, bound in enumerate(bounds)
        for descending in (False, True)
        if _coefficients(denominator, symbol, bound + 1)[bound if descending else 0]
    ]
    if not divisors:
        raise NoLeadingTermError
    best = min(divisors, key=lambda x: sum(len(group) ** 2 for group in x.groups))
    right_scale = _common_denominator(right) if len(bounds) == 1 else 1
    dividend = [x * right_scale * denominator for x in within_budget(right)]
    # An entry of the quotient is a sum of entries of the right side, each times a minor of M.
    length = bounds[best.symbol] + max(0, *(int(x.degrees()[best.symbol]) for x in right)) + 1
    try:
        return _quotient(best, dividend, length), denominator * right_scale / entry_scale
    except DomainError:
        raise ComputationError("the solution of a linear system failed its check") from None
