"""Every state below one sample, with the terms of its equation made on demand.

A ``Graph`` finds the states by following the recursion, and stores each term, which takes hundreds
of bytes for a state. For one sample under infinite alleles the states are known in advance: any
smaller margins (the allele counts of each locus) in falling order, and any matrix c that fits
them. The states with the same margins are a *level*. Only the position of each level is stored
here, and ``lattice_loops`` writes out the equations of a few levels whenever a solver asks.
``plain_lattice`` does without those compiled loops.
"""

from __future__ import annotations

from itertools import product
from math import prod
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import sympy

from symbolic_asf.model.states import Sample
from symbolic_asf.recursions.base import Parameter
from symbolic_asf.recursions.graph import Edges, Roots, runs
from symbolic_asf.recursions.paper.golding import Golding
from symbolic_asf.running import timings
from symbolic_asf.running.budget import within_budget

if TYPE_CHECKING:
    from symbolic_asf.recursions.paper.lattice_loops import Rows


def _extended(columns: np.ndarray, most: np.ndarray) -> np.ndarray:
    """Each column followed by each of 0 … most, in lexicographic order."""
    repeats = most + 1
    entries = np.arange(repeats.sum()) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    return np.vstack([columns.repeat(repeats, axis=1), entries.astype(columns.dtype)])


def _matrices(A: list[int], B: list[int]) -> np.ndarray:
    """Every c that fits the margins, indexed by row, by column and by which matrix it is."""
    cells, L = np.zeros((0, 1), np.int32), len(B)
    for i, j in within_budget(product(range(len(A)), range(L))):
        room = np.minimum(A[i] - cells[i * L :].sum(axis=0), B[j] - cells[j::L].sum(axis=0))
        cells = _extended(cells, room)
    return cells.reshape(len(A), L, -1)


class _Locus:
    """The margins in falling order below ``top``, and which of them each matrix c fits.

    ``sums`` has a column for each c, with the copies of each allele that the matrix holds.
    Matrices with the same column are of one ``kind``.
    """

    def __init__(self, top: list[int], sums: np.ndarray) -> None:
        margins = np.arange(top[0] + 1, dtype=np.int64)[np.newaxis]
        for most in top[1:]:
            margins = _extended(margins, np.minimum(margins[-1], most))
        self.counts, self.sizes = np.ascontiguousarray(margins.T), margins.sum(axis=0)
        radices = [most + 1 for most in top]
        keys, self.fewer = np.ravel_multi_index(margins, radices), np.empty_like(self.counts)
        for allele, lost in enumerate(np.eye(len(top), dtype=int)):
            left = np.sort(np.maximum(self.counts - lost, 0)).T[::-1]
            self.fewer[:, allele] = np.searchsorted(keys, np.ravel_multi_index(left, radices))
        kinds = np.ravel_multi_index(sums, radices)
        _, first, self.kind = np.unique(kinds, return_index=True, return_inverse=True)
        self.fits = np.all(sums[:, first, np.newaxis] <= margins[:, np.newaxis], axis=0)


def falling_margins(sample: Sample) -> list[list[int]]:
    """The allele counts of each locus, from the commonest allele down."""
    return [sorted(margin, reverse=True) for margin in sample.margins]


def cell_radices(sample: Sample) -> list[int]:
    """One more than the most gametes that each cell of c can hold."""
    return [min(pair) + 1 for pair in product(*falling_margins(sample))]


def fits_in_words(sample: Sample) -> bool:
    """Whether a key for each c or margin fits in 64 bits, and the weight of each term in 32."""
    margins = [[count + 1 for count in margin] for margin in sample.margins]
    return max(map(prod, [cell_radices(sample), *margins])) < 2**62 and sample.n < 2**13


class Equations(NamedTuple):
    """The equations of the states of some consecutive levels."""

    levels: np.ndarray  # where each level begins among these states, and where the last one ends
    columns: np.ndarray  # the states, packed as ``Golding`` packs them
    lower: Rows  # the terms that lead to smaller levels, with positions in the lattice
    inside: Rows  # the terms that stay in their level, with positions in that level


class Lattice:
    """The recursion (2.5) below a sample, with the parts of ``Graph`` that a numeric solver uses.

    The levels are in order of *degree*, the total of both margins. A term either stays in its
    level or lowers the degree, so the levels of one degree can be solved together, as a batch.
    """

    is_compiled = True

    def __init__(self, sample: Sample, batch_states: int | None = None) -> None:
        self.sample, self.recursion = sample, Golding(sample.K, sample.L)
        self.rates = [(parameter, 1) for parameter in Parameter]
        radices = cell_radices(sample)
        self._places = np.array([prod(radices[n + 1 :]) for n in range(len(radices))], np.int64)
        tops = falling_margins(sample)
        self._matrices = c = _matrices(*tops)
        self._loci = A, B = _Locus(tops[0], c.sum(axis=1)), _Locus(tops[1], c.sum(axis=0))
        matrices = np.zeros((len(A.fits), len(B.fits)))
        np.add.at(matrices, (A.kind, B.kind), 1)
        lengths = (A.fits.T @ matrices @ B.fits).astype(np.int64)

        # The boundary, where neither locus has two gametes, comes first and counts as one stage.
        stages = np.add.outer(A.sizes, B.sizes) * (np.maximum.outer(A.sizes, B.sizes) > 1)
        order = np.argsort(stages, axis=None, kind="stable")
        self._levels = np.column_stack(np.unravel_index(order, stages.shape)).astype(np.int64)
        self._bounds = np.concatenate([[0], np.cumsum(lengths.flat[order])])
        self._starts = np.empty_like(lengths)
        self._starts.flat[order] = self._bounds[:-1]
        self.boundary = int(lengths[stages == 0].sum())
        batch_states = batch_states or timings.LATTICE_BATCH_STATES
        self.batches = [
            range(self._bounds[levels.start], self._bounds[levels.stop])
            for levels in runs(stages.flat[order], self._bounds[:-1] // batch_states)
            if self._bounds[levels.start] >= self.boundary
        ]

    def __len__(self) -> int:
        return int(self._bounds[-1])

    def _levels_of(self, states: range) -> slice:
        return slice(*np.searchsorted(self._bounds, [states.start, states.stop]))

    def equations(self, states: range) -> Equations:
        """The equations of consecutive states, which must be whole levels."""
        from symbolic_asf.recursions.paper.lattice_loops import Margins, Rows, list_terms

        def empty_rows(most_terms: int, position: type) -> Rows:
            length = most_terms * len(states) + 1
            target: np.ndarray = np.empty(length, position)
            weight, rate = np.empty(length, np.int32), np.empty(length, np.uint8)
            return Rows(np.empty(len(states) + 1, np.uint32), target, weight, rate)

        chosen = self._levels_of(states)
        bounds = self._bounds[chosen.start : chosen.stop + 1] - states.start
        width, cells = self.recursion.width, len(self._places)
        # An allele has at most one term of mutation, and then none of coalescence.
        lower, inside = empty_rows(width, np.uint64), empty_rows(2 * cells, np.uint32)
        rows = np.empty((len(states), width), np.int32)
        at_A, at_B = (Margins(locus.counts, locus.fewer) for locus in self._loci)
        levels = self._levels[chosen]
        list_terms(levels, bounds, at_A, at_B, self._starts, self._places, rows, lower, inside)
        return Equations(bounds, np.ascontiguousarray(rows.T), lower, inside)

    def columns(self, states: range) -> np.ndarray:
        """Consecutive states, which must be whole levels, packed as ``Golding`` packs them."""
        return self.equations(states).columns

    @property
    def roots(self) -> Roots:
        """Where the sample is: in the last level, once its alleles are put in falling order."""
        top = range(self._bounds[-2], len(self))
        root = self.recursion.representatives(np.array([self.recursion.pack(self.sample)]).T)
        (position,) = np.flatnonzero(np.all(self.columns(top) == root, axis=0))
        return Roots(np.zeros(1, int), np.array([top[position]]), np.ones(1, object), 1)

    def edges_from(self, states: range) -> Edges:
        """The terms in the equations of a batch of states, in no order."""
        levels, _, lower, inside = self.equations(states)
        level_starts = states.start + levels[:-1].repeat(np.diff(levels))
        parts = []
        for rows, origins in ((lower, 0 * level_starts), (inside, level_starts)):
            source = np.arange(len(states)).repeat(np.diff(rows.bounds))
            target, weight, rate = (field[: len(source)] for field in rows[1:])
            target = target.astype(np.int64) + origins[source]
            parts.append((source + states.start, target, weight, rate))
        return Edges(*map(np.concatenate, zip(*parts, strict=True)))

    def diagonal(self, states: range) -> np.ndarray:
        """The left-hand weights of a batch of states, in a row for each parameter."""
        return self.recursion.diagonal(self.columns(states))

    def boundary_values(self) -> list[sympy.Expr]:
        """The known values, as SymPy expressions."""
        columns = self.columns(range(self.boundary))
        return [self.recursion.boundary_value(column) for column in columns.T.tolist()]
