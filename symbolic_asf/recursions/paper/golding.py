"""Golding's recursion for the probability of a two-locus sample: equation (2.5) of the paper.

In a sample, a[i] gametes are typed only at locus A and carry allele i, b[j] are typed only at B and
carry allele j, and c[i][j] carry both. Going back in time, the first event is a coalescence, a
mutation, or a recombination that splits a fully typed gamete into two half-typed ones. The
recursion has a term for each: its rate, times the probability of the sample that it leads to.

The function ``golding`` yields those terms, and is the only statement of them in the package. The
classes present them to the solvers, for infinite alleles and for recurrent mutation.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import prod
from typing import Any, TypeAlias, cast

import numpy as np
import sympy

from symbolic_asf.model.counts import Counts, Entry, Move
from symbolic_asf.model.mutation import FiniteAlleles
from symbolic_asf.model.states import Sample
from symbolic_asf.recursions.base import Changes, PaperRecursion, Parameter, Size, Transition
from symbolic_asf.recursions.paper import census
from symbolic_asf.recursions.paper.relabelling import relabel

ONE, THETA_A, THETA_B, RHO = Parameter
Terms: TypeAlias = Iterator[Transition[Entry, Move]]
Chances: TypeAlias = Sequence[Any]  # the rows of P: numbers, symbols, or LaTeX in a report


def golding(
    s: Counts[Entry], mutation: Callable[[Counts[Entry]], Terms[Entry]] | None = None
) -> Terms[Entry]:
    """The right-hand side of (2.5), term by term in the paper's order.

    ``mutation`` replaces the terms of the infinite-alleles model.
    """
    a, b, c, row, column = s.a, s.b, s.c, s.row, s.column
    cells = list(product(range(len(a)), range(len(b))))
    for i in range(len(a)):
        yield Transition(ONE, a[i] * (a[i] - 1 + 2 * row[i]), Move(a=((i, -1),)))
    for j in range(len(b)):
        yield Transition(ONE, b[j] * (b[j] - 1 + 2 * column[j]), Move(b=((j, -1),)))
    for i, j in cells:
        yield Transition(ONE, c[i][j] * (c[i][j] - 1), Move(c=((i, j, -1),)))
        joins = cast(Entry, 2 * a[i] * b[j])
        yield Transition(ONE, joins, Move(((i, -1),), ((j, -1),), ((i, j, 1),)))
    yield from (mutation or _new_alleles)(s)
    for i, j in cells:
        yield Transition(RHO, c[i][j], Move(((i, 1),), ((j, 1),), ((i, j, -1),)))


def _new_alleles(s: Counts[Entry]) -> Terms[Entry]:
    """The mutation terms under infinite alleles, where only an allele's sole copy can be new."""
    a, b, c, row, column, delta = s.a, s.b, s.c, s.row, s.column, s.delta
    for i in range(len(a)):
        for j in range(len(b)):
            weight = delta(a[i] + row[i], 1) * delta(c[i][j], 1)
            yield Transition(THETA_A, weight, Move(b=((j, 1),), c=((i, j, -1),)))
        yield Transition(THETA_A, delta(a[i], 1) * delta(row[i], 0), Move(a=((i, -1),)))
    for j in range(len(b)):
        for i in range(len(a)):
            weight = delta(b[j] + column[j], 1) * delta(c[i][j], 1)
            yield Transition(THETA_B, weight, Move(a=((i, 1),), c=((i, j, -1),)))
        yield Transition(THETA_B, delta(b[j], 1) * delta(column[j], 0), Move(b=((j, -1),)))


def recurrent_mutation(s: Counts[Entry], P_A: Chances, P_B: Chances) -> Terms[Entry]:
    """The mutation terms of a finite-alleles model."""
    alleles_A, alleles_B = range(len(s.a)), range(len(s.b))
    for i, parent in product(alleles_A, repeat=2):
        if (chance := P_A[parent][i]) != 0:
            yield Transition(THETA_A, s.a[i], Move(a=((i, -1), (parent, 1))), chance)
            for j in alleles_B:
                yield Transition(THETA_A, s.c[i][j], Move(c=((i, j, -1), (parent, j, 1))), chance)
    for j, parent in product(alleles_B, repeat=2):
        if (chance := P_B[parent][j]) != 0:
            yield Transition(THETA_B, s.b[j], Move(b=((j, -1), (parent, 1))), chance)
            for i in alleles_A:
                yield Transition(THETA_B, s.c[i][j], Move(c=((i, j, -1), (i, parent, 1))), chance)


class Golding(PaperRecursion[Sample]):
    """Golding's recursion under infinite alleles, for at most K alleles at A and L at B.

    A sample is packed as a column of integers: the counts a, then b, then c row by row.
    """

    def __init__(self, K: int, L: int) -> None:
        self.K, self.L = K, L
        self.width = K + L + K * L
        self.terms = 2 * (K + L) + 5 * K * L

    def pack(self, state: Sample) -> list[int]:
        def padded(counts: tuple[int, ...], length: int) -> list[int]:
            return [*counts, *[0] * (length - len(counts))]

        rows = [*state.c, *[()] * (self.K - state.K)]
        cells = [count for row in rows for count in padded(row, self.L)]
        return padded(state.a, self.K) + padded(state.b, self.L) + cells

    def _parts(
        self, counts: Sequence[Entry]
    ) -> tuple[Sequence[Entry], Sequence[Entry], list[Sequence[Entry]]]:
        K, L = self.K, self.L
        return counts[:K], counts[K : K + L], [counts[K + L * (i + 1) :][:L] for i in range(K)]

    def unpack(self, column: list[int]) -> Sample:
        return Sample(*self._parts(column))

    def totals(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        parts = np.split(columns, [self.K, self.K + self.L])
        a, b, c = (part.sum(axis=0, dtype=columns.dtype) for part in parts)
        return a, b, c

    def mutation(self, s: Counts[Entry]) -> Terms[Entry]:
        """The terms in θA and θB."""
        return _new_alleles(s)

    def transitions(self, counts: Sequence[Entry]) -> Iterator[Transition[Entry, Changes]]:
        K, L = self.K, self.L
        for term in golding(Counts.summed(*self._parts(counts)), self.mutation):
            a, b, c = term.move
            changes = [
                *a,
                *((K + j, x) for j, x in b),
                *((K + L * (i + 1) + j, x) for i, j, x in c),
            ]
            yield Transition(term.parameter, term.weight, changes, term.factor)

    def estimate(self, state: Sample, order: int | None) -> Size:
        return census.infinite_alleles(state, order)

    def representatives(self, columns: np.ndarray) -> np.ndarray:
        return relabel(columns, self.K, self.L)


class FiniteGolding(Golding):
    """Golding's recursion with recurrent mutation, where alleles are named and may be absent."""

    def __init__(self, model: FiniteAlleles, dropped: int = 0) -> None:
        super().__init__(len(model.P_A) - dropped, len(model.P_B) - dropped)
        self.matrices: Sequence[Chances] = model.P_A, model.P_B
        self.terms += self.K * self.L * (self.K + self.L)
        self._stationary = model.stationary

    def mutation(self, s: Counts[Entry]) -> Terms[Entry]:
        return recurrent_mutation(s, *self.matrices)

    def estimate(self, state: Sample, order: int | None) -> Size:
        return census.finite_alleles(state, self.K, self.L, order)

    def representatives(self, columns: np.ndarray) -> np.ndarray:
        return columns

    def boundary_value(self, column: list[int]) -> sympy.Expr:
        if not any(column):
            return sympy.S.One
        return prod(
            frequency**count
            for frequencies, margin in zip(
                self._stationary, self.unpack(column).margins, strict=True
            )
            for frequency, count in zip(frequencies, margin, strict=False)
        )
