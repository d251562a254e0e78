"""The equations of many states as a graph: a vertex for each state, an edge for each term.

A *wave* is the set of states that have the same number of gametes typed at each locus, and the
*degree* is the sum of those numbers. In a neutral model every edge stays in its wave or lowers the
degree, so solvers take the waves in turn. Where an event adds gametes, as selection does, the
waves that depend on each other are joined, and the degree is the place of a wave in the sequence.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import sympy

from symbolic_asf.recursions.base import Recursion, TermRate

_BATCH_STATES = 100_000


class Edges(NamedTuple):
    """Terms weight × rates[rate] × q(target) in the equation of ``source``."""

    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    rate: np.ndarray

    def select(self, which: np.ndarray | slice) -> Edges:
        """The edges that a mask, slice or index array picks."""
        return Edges(*(part[which] for part in self))


class Roots(NamedTuple):
    """The value asked for in place ``answer`` has the term weight × q(target). Sorted by target."""

    answer: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    count_asked: int


@dataclass(frozen=True)
class Graph:
    """States in order of wave and then of links, with edges in order of source."""

    recursion: Recursion[Any]
    columns: np.ndarray
    edges: Edges
    rates: list[TermRate]  # the rates on the diagonal come first
    roots: Roots
    waves: list[range]
    boundary: int  # the states before this position have known values and no edges
    order: np.ndarray  # for a series, the highest order needed at each state
    linked: np.ndarray  # the links in each state, which at two loci are its c
    degree: np.ndarray
    reach: int  # the most that one edge lowers the degree
    _last_diagonal: dict[range, np.ndarray] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return self.columns.shape[1]

    @cached_property
    def batches(self) -> list[range]:
        """The waves, joined where they do not depend on each other."""
        return batched((self.degree[wave.start], wave) for wave in self.waves)

    def edges_from(self, states: range) -> Edges:
        """The terms in the equations of consecutive states."""
        bounds = np.array([states.start, states.stop], dtype=self.edges.source.dtype)
        return self.edges.select(slice(*np.searchsorted(self.edges.source, bounds)))

    def diagonal(self, states: range) -> np.ndarray:
        """The left-hand weights of consecutive states, a row for each diagonal rate."""
        if states not in self._last_diagonal:  # a solver asks for one wave's several times
            columns = self.columns[:, states.start : states.stop].astype(np.int64)
            self._last_diagonal.clear()
            self._last_diagonal[states] = self.recursion.diagonal(columns)
        return self._last_diagonal[states]

    def links(self, states: range) -> np.ndarray:
        """The number of links in each of some consecutive states."""
        return self.linked[states.start : states.stop]

    def boundary_values(self) -> list[sympy.Expr]:
        """The known values, as SymPy expressions."""
        columns = self.columns[:, : self.boundary].T.tolist()
        return [self.recursion.boundary_value(column) for column in columns]


def runs(*keys: np.ndarray) -> list[range]:
    """The stretches over which all the keys are constant."""
    changes = np.flatnonzero(np.any([np.diff(key) != 0 for key in keys], axis=0)) + 1
    bounds = [0, *changes.tolist(), len(keys[0])]
    return [range(start, stop) for start, stop in pairwise(bounds) if start < stop]


def batched(waves: Iterable[tuple[int, range]]) -> list[range]:
    """Join consecutive waves of the same degree, up to a size that suits the processor's cache."""
    batches: list[range] = []
    last = None
    for degree, wave in waves:
        if degree == last and wave.stop - batches[-1].start <= _BATCH_STATES:
            wave = range(batches.pop().start, wave.stop)
        batches.append(wave)
        last = degree
    return batches
