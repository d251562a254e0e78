"""Ethier and Griffiths' recursion for the numbers of alleles: equation (4.1) of the paper.

Its unknown p(a, b, c; k, l) is the probability of seeing k distinct alleles at locus A and l at
locus B, among a gametes typed at A only, b typed at B only and c typed at both. The terms are the
coalescences, the mutations (each of which accounts for one allele) and the recombinations.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import astuple
from typing import cast

import numpy as np

from symbolic_asf.model.counts import Entry
from symbolic_asf.model.states import AlleleCounts
from symbolic_asf.recursions.base import Changes, PaperRecursion, Parameter, Size, Transition
from symbolic_asf.recursions.paper import census

ONE, THETA_A, THETA_B, RHO = Parameter


def ethier_griffiths(a: Entry, b: Entry, c: Entry) -> Iterator[Transition[Entry, tuple[int, ...]]]:
    """The right-hand side of (4.1). A move is the change in (a, b, c, k, l)."""
    yield Transition(ONE, a * (a - 1 + 2 * c), (-1, 0, 0, 0, 0))
    yield Transition(ONE, b * (b - 1 + 2 * c), (0, -1, 0, 0, 0))
    yield Transition(ONE, c * (c - 1), (0, 0, -1, 0, 0))
    yield Transition(ONE, cast(Entry, 2 * a * b), (-1, -1, 1, 0, 0))
    yield Transition(THETA_A, a, (-1, 0, 0, -1, 0))
    yield Transition(THETA_A, c, (0, 1, -1, -1, 0))
    yield Transition(THETA_B, b, (0, -1, 0, 0, -1))
    yield Transition(THETA_B, c, (1, 0, -1, 0, -1))
    yield Transition(RHO, c, (1, 1, -1, 0, 0))


class EthierGriffiths(PaperRecursion[AlleleCounts]):
    """The recursion as the solvers use it. A state is packed as the column (a, b, c, k, l)."""

    width, terms = 5, 9

    def pack(self, state: AlleleCounts) -> list[int]:
        return list(astuple(state))

    def unpack(self, column: list[int]) -> AlleleCounts:
        return AlleleCounts(*column)

    def totals(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return columns[0], columns[1], columns[2]

    def transitions(self, counts: Sequence[Entry]) -> Iterator[Transition[Entry, Changes]]:
        for parameter, weight, move, _ in ethier_griffiths(*counts[:3]):
            yield Transition(parameter, weight, [(row, x) for row, x in enumerate(move) if x])

    def estimate(self, state: AlleleCounts, order: int | None) -> Size:
        return census.allele_counts(state, order)

    def possible(self, columns: np.ndarray) -> np.ndarray:
        a, b, c, k, l = columns
        within = (k <= a + c) & (l <= b + c)
        return within & (k >= np.minimum(a + c, 1)) & (l >= np.minimum(b + c, 1))
