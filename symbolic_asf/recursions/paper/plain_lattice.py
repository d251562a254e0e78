"""A ``Lattice`` whose terms come from ``golding`` itself, through NumPy.

This is several times slower than the compiled loops, but they take seconds to compile, which a job
of a million states does not repay. Each state has a *key* that is linear in its counts. So a term
adds the same number to every key, and its targets are found by searching the sorted keys.
"""

from __future__ import annotations

from functools import cached_property
from math import prod

import numpy as np

from symbolic_asf.errors import ComputationError
from symbolic_asf.model.states import Sample
from symbolic_asf.recursions.graph import Edges
from symbolic_asf.recursions.paper.lattice import Lattice, cell_radices, falling_margins
from symbolic_asf.recursions.register import linear_keys
from symbolic_asf.running import timings
from symbolic_asf.running.budget import within_budget


def _radices(sample: Sample) -> list[int]:
    """The digits of a key, from the highest: the margins at A and at B, and then the cells of c."""
    return [x + 1 for margin in falling_margins(sample) for x in margin] + cell_radices(sample)


def has_short_keys(sample: Sample) -> bool:
    """Whether the key of each state fits in 64 bits."""
    return prod(_radices(sample)) < 2**62


def _in_falling_order(columns: np.ndarray, K: int, L: int) -> np.ndarray:
    """States with their alleles renamed, in place, so that the margins fall. Ties stay as they are.

    At most one allele of each locus may be out of place, and only by being too early.
    """
    c = columns[K + L :].reshape(K, L, -1)
    for alone, linked in ((columns[:K], c), (columns[K : K + L], c.transpose(1, 0, 2))):
        margins = alone + linked.sum(axis=1, dtype=c.dtype)
        for i in range(len(margins) - 1):
            early = margins[i] < margins[i + 1]
            for part in (margins, alone, linked):
                change = (part[i + 1] - part[i]) * early
                part[i] += change
                part[i + 1] -= change
    return columns


class PlainLattice(Lattice):
    """The same states as in a ``Lattice``, at the same positions."""

    is_compiled = False

    def __init__(self, sample: Sample) -> None:
        super().__init__(sample, timings.PLAIN_LATTICE_BATCH_STATES)
        K, L, radices = sample.K, sample.L, _radices(sample)
        self._key_places = np.array([prod(radices[n + 1 :]) for n in range(len(radices))], np.int64)
        # A fully typed gamete counts in a margin of each locus too.
        at_A, at_B, cells = np.split(self._key_places, [K, K + L])
        cells += np.add.outer(at_A, at_B).ravel()
        self._last_columns: dict[range, np.ndarray] = {}

    def columns(self, states: range) -> np.ndarray:
        if states not in self._last_columns:  # a solver asks for one batch's several times
            (A, B), (m, n) = self._loci, self._levels[self._levels_of(states)].T
            fits = A.fits.T[m].take(A.kind, axis=1) & B.fits.T[n].take(B.kind, axis=1)
            level, matrix = np.divmod(np.flatnonzero(fits), fits.shape[1])
            c = self._matrices.take(matrix, axis=2)
            a = A.counts[m].T.take(level, axis=1) - c.sum(axis=1, dtype=c.dtype)
            b = B.counts[n].T.take(level, axis=1) - c.sum(axis=0, dtype=c.dtype)
            found = np.concatenate([a, b, c.reshape(-1, len(states))], dtype=np.int32)
            self._last_columns = {states: found}
        return self._last_columns[states]

    @cached_property
    def _index(self) -> tuple[np.ndarray, np.ndarray]:
        """All the keys in rising order, and the position of the state that has each."""
        batches = within_budget([range(self.boundary), *self.batches])
        keys = np.concatenate([linear_keys(self._key_places, self.columns(x)) for x in batches])
        positions = np.argsort(keys, kind="stable")
        return keys[positions], positions

    def _find(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The positions of the states with these keys, and which of them are not there."""
        known, positions = self._index
        places = np.minimum(np.searchsorted(known, keys), len(known) - 1)
        return positions[places], np.flatnonzero(known[places] != keys)

    def edges_from(self, states: range) -> Edges:
        columns, parts = self.columns(states), []
        keys = linear_keys(self._key_places, columns)
        for term in within_budget(self.recursion.transitions(list(columns))):
            if (picked := np.flatnonzero(term.weight)).size:
                move = np.zeros(len(columns), np.int32)
                for row, change in term.move:
                    move[row] += change
                target, unsorted = self._find(keys[picked] + self._key_places @ move)
                if unsorted.size:  # a margin is no longer in falling order
                    moved = columns.take(picked[unsorted], axis=1) + move[:, np.newaxis]
                    renamed = _in_falling_order(moved, self.sample.K, self.sample.L)
                    target[unsorted], missing = self._find(linear_keys(self._key_places, renamed))
                    if missing.size:
                        raise ComputationError("a term of the recursion leads outside the lattice")
                rate = np.full(picked.size, term.parameter, np.uint8)
                parts.append((picked + states.start, target, term.weight[picked], rate))
        return Edges(*map(np.concatenate, zip(*parts, strict=True)))

    def links(self, states: range) -> np.ndarray:
        """The number of fully typed gametes in each state of a batch."""
        return self.recursion.totals(self.columns(states))[2]
