"""The states that a recursion reaches from given ones, and its terms as arrays of edges.

A *wave* is the set of states with the same numbers of gametes typed at A and at B. Every edge
stays in its wave or leads to an earlier one, so solvers take the waves in turn.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import sympy

from symbolic_asf.model.states import State
from symbolic_asf.recursions.base import Factor, Parameter, Recursion, diagonal
from symbolic_asf.running.budget import within_budget

Rate = tuple[Parameter, Factor]
IMPOSSIBLE = -1
_CHUNK_ENTRIES = 8_000_000
_RELABELLED_ENTRIES = 1_000_000
_BATCH_STATES = 100_000


class Edges(NamedTuple):
    """Terms weight × rates[rate] × q(target) in the equation of ``source``."""

    source: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    rate: np.ndarray

    def select(self, which: np.ndarray | slice) -> Edges:
        """The edges that a mask, slice or index array picks."""
        return Edges(*(field[which] for field in self))


class Roots(NamedTuple):
    """The value asked for in place ``answer`` has the term weight × q(target). Sorted by target."""

    answer: np.ndarray
    target: np.ndarray
    weight: np.ndarray
    count_asked: int


@dataclass(frozen=True)
class Graph:
    """States in order of wave and then of c, with edges in order of source."""

    recursion: Recursion
    columns: np.ndarray
    edges: Edges
    rates: list[Rate]  # the first four are the plain parameters
    roots: Roots
    waves: list[range]
    boundary: int  # the states before this position have known values and no edges
    order: np.ndarray  # for a series, the highest order needed at each state
    linked: np.ndarray  # c
    degree: np.ndarray  # a + b + 2c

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
        """The left-hand weights of consecutive states, a row for each parameter."""
        columns = self.columns[:, states.start : states.stop].astype(np.int64)
        return np.array(diagonal(*self.recursion.totals(columns)))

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


def linear_keys(places: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """A number for each column: its entries times ``places``, summed."""
    return reduce(np.add, map(np.multiply, places, columns))


class _Register:
    """Numbers states in the order in which they are first seen."""

    def __init__(self, width: int, largest: int) -> None:
        radix = largest + 1
        self.powers = radix ** np.arange(width) if radix**width < 2**63 else None
        self.entry_type = np.min_scalar_type(largest)
        self.keys = self._keys(np.zeros((width, 0), np.int64))
        self.numbers = np.zeros(0, np.int32)
        self.columns = np.zeros((width, 1024), self.entry_type)

    def _keys(self, columns: np.ndarray) -> np.ndarray:
        if self.powers is not None:
            return linear_keys(self.powers, columns)
        rows = np.ascontiguousarray(columns.T, dtype=self.entry_type)
        return rows.view(f"V{len(columns) * rows.itemsize}").ravel()

    def number(self, columns: np.ndarray) -> np.ndarray:
        keys, inverse = np.unique(self._keys(columns), return_inverse=True)
        places, count = np.searchsorted(self.keys, keys), len(self.keys)
        numbers = np.full(len(keys), -1, np.int32)
        if count:
            nearest = np.minimum(places, count - 1)
            numbers = np.where(self.keys[nearest] == keys, self.numbers[nearest], numbers)
        new = np.flatnonzero(numbers < 0)
        numbers[new] = np.arange(count, count + len(new))
        self.keys = np.insert(self.keys, places[new], keys[new])
        self.numbers = np.insert(self.numbers, places[new], numbers[new])
        if len(self.keys) > self.columns.shape[1]:
            self.columns = np.pad(self.columns, ((0, 0), (0, len(self.keys))))
        example = np.empty(len(keys), np.intp)
        example[inverse] = np.arange(len(inverse))
        self.columns[:, count : len(self.keys)] = columns[:, example[new]]
        return numbers[inverse]


class _Explorer:
    def __init__(
        self, recursion: Recursion, largest: int, vanishing: Collection[Parameter]
    ) -> None:
        self.recursion, self.vanishing = recursion, vanishing
        self.register = _Register(recursion.width, largest)
        self.count_type = np.int32 if largest < 2**14 else np.int64
        self.rates: dict[Rate, int] = {(parameter, 1): parameter for parameter in Parameter}
        self.edges = [Edges(*(np.zeros(0, t) for t in (np.int32, np.int32, np.int32, np.int16)))]

    def _number(self, columns: np.ndarray) -> np.ndarray:
        # Relabelling is the slow step, and wide states have far more terms than a chunk expects.
        parts = np.array_split(columns, columns.size // _RELABELLED_ENTRIES + 1, axis=1)
        relabelled = [self.recursion.representatives(part) for part in within_budget(parts)]
        return self.register.number(np.hstack(relabelled))

    def locate(self, columns: np.ndarray) -> np.ndarray:
        possible = self.recursion.possible(columns)
        if possible is None:
            return self._number(columns)
        numbers = np.full(len(possible), IMPOSSIBLE, np.int32)
        numbers[possible] = self._number(columns[:, possible])
        return numbers

    def expand(self, sources: np.ndarray, order: int | None) -> tuple[np.ndarray, np.ndarray]:
        """Record the equations of ``sources``. Returns what is needed at this order, and below."""
        columns = self.register.columns[:, sources].astype(self.count_type)
        a, b, c = self.recursion.totals(columns)
        inner = (a + c > 1) | (b + c > 1)
        # At order 0, the equation of a state with c > 0 has only its recombination terms.
        in_full = inner & (c == 0) if order == 0 else inner
        picks, weights, rates, targets = [], [], [], []
        for term in within_budget(self.recursion.transitions(list(columns))):
            wanted = inner if term.parameter == Parameter.RHO else in_full
            picked = np.flatnonzero(wanted & (term.weight != 0))
            if picked.size and term.parameter not in self.vanishing:
                moved = columns.take(picked, axis=1)
                for row, change in term.move:
                    moved[row] += change
                rate = self.rates.setdefault((term.parameter, term.factor), len(self.rates))
                picks.append(picked)
                weights.append(term.weight[picked].astype(self.count_type))
                rates.append(np.full(picked.size, rate, np.int16))
                targets.append(moved)
        if not picks:
            return sources[:0], sources[:0]
        origin, target = np.concatenate(picks), self.locate(np.concatenate(targets, axis=1))
        edges = Edges(sources[origin], target, np.concatenate(weights), np.concatenate(rates))
        real = target != IMPOSSIBLE
        self.edges.append(edges.select(real))
        same_order = (edges.rate == Parameter.RHO) | (c[origin] == 0) | (order is None)
        return target[real & same_order], target[real & ~same_order]


def explore(
    recursion: Recursion,
    states: Sequence[State],
    *,
    order: int | None = None,
    vanishing: Collection[Parameter] = (),
    on_growth: Callable[[int], object] | None = None,
) -> Graph:
    """Everything that the exact values of ``states`` depend on, or their series to ``order``.

    Terms whose parameter is in ``vanishing`` are left out. ``on_growth`` is told the number of
    states found so far, and may raise to stop the search.
    """
    terms = [
        (n, *term) for n, x in enumerate(within_budget(states)) for term in recursion.combination(x)
    ]
    answers, columns, weights = zip(*terms, strict=True)
    packed = np.array(columns, dtype=np.int64).T
    a, b, c = recursion.totals(packed)
    explorer = _Explorer(recursion, int(np.max(np.maximum(a, b) + c)), vanishing)
    roots = explorer.locate(packed)
    chunk = max(_CHUNK_ENTRIES // (recursion.width * min(recursion.terms, 30)), 1)
    needed = np.zeros(0, np.int32)
    lower = [roots[roots != IMPOSSIBLE]]
    for stage in [None] if order is None else within_budget(range(order, -1, -1)):
        pending, lower = lower, [roots[:0]]
        while True:
            needed = np.pad(
                needed, (0, len(explorer.register.keys) - len(needed)), constant_values=-1
            )
            marked = np.zeros(len(needed), bool)
            marked[np.concatenate(pending)] = True
            frontier = np.flatnonzero(marked & (needed < 0)).astype(np.int32)
            if not frontier.size:
                break
            needed[frontier] = stage or 0
            pending = []
            for start in within_budget(range(0, len(frontier), chunk)):
                now, later = explorer.expand(frontier[start : start + chunk], stage)
                pending.append(now)
                lower.append(later)
                if on_growth:
                    on_growth(len(explorer.register.keys))
    asked = Roots(np.array(answers), roots, np.array(weights, dtype=object), len(states))
    return _sorted_graph(explorer, asked, needed)


def _sorted_graph(explorer: _Explorer, roots: Roots, needed: np.ndarray) -> Graph:
    columns = explorer.register.columns[:, : len(needed)].astype(explorer.count_type)
    a, b, c = explorer.recursion.totals(columns)
    size_A, size_B = a + c, b + c
    inner = (size_A > 1) | (size_B > 1)
    sequence = np.lexsort((c, size_A, size_A + size_B, inner))
    position = np.full(len(sequence) + 1, IMPOSSIBLE, np.int32)  # the last entry maps IMPOSSIBLE
    position[sequence] = np.arange(len(sequence))
    source, target, weight, rate = zip(*explorer.edges, strict=True)
    explorer.edges.clear()
    sources = position[np.concatenate(source)]
    by_source = np.argsort(sources, kind="stable")
    edges = Edges(
        sources[by_source],
        position[np.concatenate(target)[by_source]],
        np.concatenate(weight)[by_source],
        np.concatenate(rate)[by_source],
    )
    boundary = len(sequence) - int(inner.sum())
    waves = [wave for wave in runs(size_A[sequence], size_B[sequence]) if wave.start >= boundary]
    targets = position[roots.target]
    kept = np.argsort(targets)[np.count_nonzero(targets == IMPOSSIBLE) :]
    return Graph(
        recursion=explorer.recursion,
        columns=columns[:, sequence],
        edges=edges,
        rates=list(explorer.rates),
        roots=Roots(roots.answer[kept], targets[kept], roots.weight[kept], roots.count_asked),
        waves=waves,
        boundary=boundary,
        order=needed[sequence],
        linked=c[sequence],
        degree=(size_A + size_B)[sequence],
    )
