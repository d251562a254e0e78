"""Every state below one sample, with its edges made on demand.

A :class:`Graph` stores each edge, which takes hundreds of bytes for a state. Here the states are
known in advance: any smaller margins in falling order, and any c that fits them. So a state is
found from a key that is linear in its counts, and only the latest degrees are held.
"""

from __future__ import annotations

from bisect import bisect_right
from itertools import pairwise, product
from math import prod
from typing import NamedTuple

import numpy as np
import sympy

from symbolic_asf.errors import ComputationError
from symbolic_asf.model.states import Sample
from symbolic_asf.recursions.base import Parameter
from symbolic_asf.recursions.golding import Golding
from symbolic_asf.recursions.graph import Edges, Roots, batched
from symbolic_asf.recursions.register import linear_keys
from symbolic_asf.running.budget import within_budget


def _extended(columns: np.ndarray, most: np.ndarray) -> np.ndarray:
    """Each column followed by each of 0 … most, in lexicographic order."""
    repeats = most + 1
    entries = np.arange(repeats.sum()) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    return np.vstack([columns.repeat(repeats, axis=1), entries.astype(columns.dtype)])


def _matrices(A: list[int], B: list[int]) -> np.ndarray:
    """Every c that fits the margins, row by row, in order of total."""
    cells, L = np.zeros((0, 1), np.int32), len(B)
    for i, j in within_budget(product(range(len(A)), range(L))):
        room = np.minimum(A[i] - cells[i * L :].sum(axis=0), B[j] - cells[j::L].sum(axis=0))
        cells = _extended(cells, room)
    return cells[:, np.argsort(cells.sum(axis=0), kind="stable")]


class _Locus:
    """For each size, the margins in falling order below ``top``, and which matrices fit them."""

    def __init__(self, top: list[int], sums: np.ndarray) -> None:
        margins = np.arange(top[0] + 1, dtype=np.int32)[np.newaxis]
        for most in top[1:]:
            margins = _extended(margins, np.minimum(margins[-1], most))
        margins = margins[:, np.argsort(margins.sum(axis=0), kind="stable")]
        self.margins = np.split(margins, np.cumsum(np.bincount(margins.sum(axis=0)))[:-1], axis=1)
        keys = np.ravel_multi_index(tuple(sums), [most + 1 for most in top])
        _, first, self.kind = np.unique(keys, return_index=True, return_inverse=True)
        self.sums, distinct = sums, sums[:, first, np.newaxis]
        self.fits = [np.all(distinct <= x[:, np.newaxis], axis=0) for x in self.margins]
        self.fitting = np.array([fits.sum(axis=1) for fits in self.fits])


class _Front(NamedTuple):
    """The states of one degree."""

    columns: np.ndarray
    keys: np.ndarray  # in rising order
    positions: np.ndarray  # of the state with each key


def _radices(sample: Sample) -> list[int]:
    """The digits of a key, from the highest: a + c, c, then the entries of c, a and b."""
    A, B = (sorted(margin, reverse=True) for margin in sample.margins)
    return [most + 1 for most in (sum(A), sum(B), *map(min, product(A, B)), *A, *B)]


def fits_in_words(sample: Sample) -> bool:
    """Whether the keys of a sample's states fit in 64 bits, and their weights in 32."""
    return prod(_radices(sample)) < 2**62 and sample.n < 2**13


class Lattice:
    """(2.5) below a sample, with the parts of :class:`Graph` that the sparse solver uses."""

    def __init__(self, sample: Sample) -> None:
        K, L = sample.K, sample.L
        A, B = (sorted(margin, reverse=True) for margin in sample.margins)
        self.recursion, self.rates = Golding(K, L), [(parameter, 1) for parameter in Parameter]
        self._cells = _matrices(A, B)
        c = self._cells.reshape(K, L, -1)
        self._A, self._B = _Locus(A, c.sum(axis=1)), _Locus(B, c.sum(axis=0))
        radices = _radices(sample)
        by_size, by_linked, *places = (prod(radices[n + 1 :]) for n in range(len(radices)))
        self._places = np.roll(places, K + L) + by_size * np.repeat([1, 0, 1], [K, L, K * L])
        self._places[K + L :] += by_linked
        self._degrees = np.repeat([1, 2], [K + L, K * L])

        kinds = np.zeros((len(self._A.fits[0]), len(self._B.fits[0])))
        np.add.at(kinds, (self._A.kind, self._B.kind), 1)
        counts = (self._A.fitting @ kinds @ self._B.fitting.T).astype(np.int64)
        # Among the waves of degree 2, the one on the boundary comes first.
        self._waves = sorted(np.ndindex(counts.shape), key=lambda x: (sum(x), max(x) > 1, x[0]))
        bounds = [0, *np.cumsum([counts[wave] for wave in self._waves]).tolist()]
        degrees = [sum(wave) for wave in self._waves]
        self._starts = [bounds[n] for n in np.searchsorted(degrees, range(degrees[-1] + 2))]
        self._fronts: dict[int, _Front] = {}
        self.boundary = int(counts[:2, :2].sum())
        self.batches = batched(
            (degree, range(start, stop))
            for degree, (start, stop) in zip(degrees, pairwise(bounds), strict=True)
            if start >= self.boundary
        )
        self._root = np.array([self.recursion.pack(sample)]).T

    def __len__(self) -> int:
        return self._starts[-1]

    def _wave(self, size_A: int, size_B: int) -> np.ndarray:
        A, B = self._A, self._B
        c = np.flatnonzero((A.fitting[size_A] > 0)[A.kind] & (B.fitting[size_B] > 0)[B.kind])
        fits = A.fits[size_A][A.kind[c], :, np.newaxis] & B.fits[size_B][B.kind[c], np.newaxis]
        chosen, at_A, at_B = np.nonzero(fits)
        c = c[chosen]
        a = A.margins[size_A].take(at_A, axis=1) - A.sums.take(c, axis=1)
        b = B.margins[size_B].take(at_B, axis=1) - B.sums.take(c, axis=1)
        return np.concatenate([a, b, self._cells.take(c, axis=1)], dtype=np.int32)

    def _front(self, degree: int) -> _Front:
        if degree not in self._fronts:
            # An edge lowers the degree by at most 2.
            self._fronts = {d: x for d, x in self._fronts.items() if abs(d - degree) <= 2}
            columns = np.hstack([self._wave(*x) for x in self._waves if sum(x) == degree])
            keys = linear_keys(self._places, columns)
            order = np.argsort(keys, kind="stable")
            self._fronts[degree] = _Front(columns, keys[order], order + self._starts[degree])
        return self._fronts[degree]

    def _columns(self, states: range) -> tuple[int, np.ndarray]:
        """The degree of the states, which is one for all, and their counts."""
        degree = bisect_right(self._starts, states.start) - 1
        first = states.start - self._starts[degree]
        return degree, self._front(degree).columns[:, first : first + len(states)]

    def _find(self, degree: int, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The positions of states, and which of them are not there."""
        front = self._front(degree)
        places = np.minimum(np.searchsorted(front.keys, keys), len(front.keys) - 1)
        return front.positions[places], np.flatnonzero(front.keys[places] != keys)

    def _locate(self, degree: int, columns: np.ndarray) -> np.ndarray:
        keys = linear_keys(self._places, self.recursion.representatives(columns))
        positions, missing = self._find(degree, keys)
        if missing.size:
            raise ComputationError("a term of the recursion leads outside the states listed")
        return positions

    @property
    def roots(self) -> Roots:
        """Where the sample is."""
        target = self._locate(len(self._starts) - 2, self._root)
        return Roots(np.zeros(1, int), target, np.ones(1, object), 1)

    def edges_from(self, states: range) -> Edges:
        """The terms in the equations of consecutive states of one degree, in no order."""
        degree, columns = self._columns(states)
        keys, parts = linear_keys(self._places, columns), []
        for term in within_budget(self.recursion.transitions(list(columns))):
            if (picked := np.flatnonzero(term.weight)).size:
                move = np.zeros(len(columns), np.int32)
                for row, change in term.move:
                    move[row] += change
                lower = degree + int(self._degrees @ move)
                target, unsorted = self._find(lower, keys[picked] + self._places @ move)
                if unsorted.size:
                    moved = columns.take(picked[unsorted], axis=1) + move[:, np.newaxis]
                    target[unsorted] = self._locate(lower, moved)
                rate = np.full(picked.size, term.parameter, np.int16)
                parts.append((picked + states.start, target, term.weight[picked], rate))
        return Edges(*map(np.concatenate, zip(*parts, strict=True)))

    def diagonal(self, states: range) -> np.ndarray:
        """The left-hand weights of consecutive states of one degree, a row for each parameter."""
        return self.recursion.diagonal(self._columns(states)[1])

    def links(self, states: range) -> np.ndarray:
        """The number of fully typed gametes in each of some consecutive states of one degree."""
        return self.recursion.links(self._columns(states)[1])

    def boundary_values(self) -> list[sympy.Expr]:
        """The known values, as SymPy expressions."""
        columns = np.hstack([self._wave(*x) for x in self._waves if max(x) <= 1])
        return [self.recursion.boundary_value(column) for column in columns.T.tolist()]
