"""Listing the states that a recursion reaches from given ones, and sorting them into waves."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import cache
from graphlib import TopologicalSorter

import numpy as np

from symbolic_asf.recursions.base import Kind, Parameter, Recursion, TermRate
from symbolic_asf.recursions.graph import Edges, Graph, Roots, runs
from symbolic_asf.recursions.register import Register
from symbolic_asf.running.budget import within_budget

IMPOSSIBLE = -1
_CHUNK_ENTRIES = 8_000_000
_RELABELLED_ENTRIES = 1_000_000


def grows_with_rho(rate: TermRate) -> bool:
    """Whether terms of this rate dominate the equation as ρ tends to infinity."""
    return rate[0] == Parameter.RHO


class _Explorer:
    """Records the equations of states, and numbers the states that those equations mention."""

    def __init__(
        self,
        recursion: Recursion[Kind],
        states: Sequence[Kind],
        vanishing: Collection[Parameter] = (),
        leading: Callable[[TermRate], bool] = grows_with_rho,
    ) -> None:
        combinations = map(recursion.combination, within_budget(states))
        terms = [(n, *term) for n, combination in enumerate(combinations) for term in combination]
        answers, columns, weights = zip(*terms, strict=True)
        packed = np.array(columns, dtype=np.int64).T
        largest = recursion.largest_entry(packed)
        self.recursion, self.vanishing, self.leading = recursion, vanishing, cache(leading)
        self.at_infinity = leading is grows_with_rho
        self.register = Register(recursion.width, largest)
        self.count_type = np.int32 if largest < recursion.largest_small_entry else np.int64
        self.rates = {rate: number for number, rate in enumerate(recursion.diagonal_rates)}
        self.edges = [Edges(*(np.zeros(0, t) for t in (np.int32, np.int32, np.int32, np.int16)))]
        self.roots = Roots(
            np.array(answers), self.locate(packed), np.array(weights, object), len(states)
        )
        self.chunk = max(_CHUNK_ENTRIES // (recursion.width * min(recursion.terms, 30)), 1)

    def columns(self, states: np.ndarray | slice) -> np.ndarray:
        """The states with these numbers, packed."""
        return self.register.columns[:, : len(self.register)][:, states].astype(self.count_type)

    def _number(self, columns: np.ndarray) -> np.ndarray:
        # Relabelling is the slow step, and wide states have far more terms than a chunk expects.
        parts = np.array_split(columns, columns.size // _RELABELLED_ENTRIES + 1, axis=1)
        relabelled = [self.recursion.representatives(part) for part in within_budget(parts)]
        return self.register.number(np.hstack(relabelled))

    def locate(self, columns: np.ndarray) -> np.ndarray:
        """The number of each state, or ``IMPOSSIBLE``."""
        possible = self.recursion.possible(columns)
        if possible is None:
            return self._number(columns)
        numbers = np.full(len(possible), IMPOSSIBLE, np.int32)
        numbers[possible] = self._number(columns[:, possible])
        return numbers

    def _without_leading_terms(self, columns: np.ndarray) -> np.ndarray:
        weights = self.recursion.diagonal(columns)
        rows = [self.leading(rate) for rate in self.recursion.diagonal_rates]
        return ~np.any(weights[rows], axis=0)

    def expand(self, sources: np.ndarray, order: int | None) -> tuple[np.ndarray, np.ndarray]:
        """Record the equations of ``sources``. Returns what is needed at this order, and below."""
        columns = self.columns(sources)
        inner = ~self.recursion.on_boundary(columns)
        # In a series, a term that is not leading needs its state at a lower order only. The
        # exception is a state that no split divides at ρ = ∞, where every term counts in full.
        in_full = inner
        if order is not None:
            in_full = inner & (self.at_infinity and self._without_leading_terms(columns))

        def wanted(rate: TermRate) -> np.ndarray | None:
            if rate[0] in self.vanishing:
                return None
            return inner if order != 0 or self.leading(rate) else in_full

        if not (found := list(within_budget(self.recursion.moves(columns, wanted)))):
            return sources[:0], sources[:0]
        rates, origins, weights, targets = zip(*found, strict=True)
        numbers = [self.rates.setdefault(rate, len(self.rates)) for rate in rates]
        lengths = [len(origin) for origin in origins]
        origin, target = np.concatenate(origins), self.locate(np.concatenate(targets, axis=1))
        rate = np.array(numbers, np.int16 if len(self.rates) < 2**15 else np.int32).repeat(lengths)
        weight = np.concatenate(weights)
        weight = weight.astype(np.int32 if weight.max() < 2**31 else np.int64)
        real = target != IMPOSSIBLE
        self.edges.append(Edges(sources[origin], target, weight, rate).select(real))
        if order is None:
            return target[real], target[:0]
        same_order = np.repeat([self.leading(x) for x in rates], lengths) | in_full[origin]
        return target[real & same_order], target[real & ~same_order]


def explore(
    recursion: Recursion[Kind],
    states: Sequence[Kind],
    *,
    order: int | None = None,
    leading: Callable[[TermRate], bool] = grows_with_rho,
    vanishing: Collection[Parameter] = (),
    on_growth: Callable[[int], object] | None = None,
) -> Graph:
    """Everything that the exact values of ``states`` depend on, or their series to ``order``.

    For a series, ``leading`` says which rates remain at the point of expansion. Terms whose
    parameter is in ``vanishing`` are left out. ``on_growth`` is told the number of states found so
    far, and may raise to stop the search.
    """
    explorer = _Explorer(recursion, states, vanishing, leading)
    roots, chunk = explorer.roots.target, explorer.chunk
    needed = np.zeros(0, np.int32)
    lower = [roots[roots != IMPOSSIBLE]]
    for stage in [None] if order is None else within_budget(range(order, -1, -1)):
        pending, lower = lower, [roots[:0]]
        while True:
            needed = np.pad(needed, (0, len(explorer.register) - len(needed)), constant_values=-1)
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
                    on_growth(len(explorer.register))
    # Unless they are at ρ = ∞, the terms of a series that are not leading refer to orders that
    # are already known everywhere. So those terms put no constraint on the order of the waves.
    binding = None if order is None or explorer.at_infinity else explorer.leading
    return _sorted_graph(explorer, needed, binding)


def _ranks(count: int, source: np.ndarray, target: np.ndarray) -> np.ndarray:
    """A rank for each of ``count`` groups of states, which no edge raises and only cycles keep."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    pairs = coo_array((np.ones(len(source), bool), (source, target)), (count, count)).tocsr()
    components, label = connected_components(pairs, connection="strong")
    earlier: dict[int, set[int]] = {component: set() for component in range(components)}
    for first, second in zip(*(label[x].tolist() for x in pairs.nonzero()), strict=True):
        earlier[first] |= {second} - {first}
    return np.argsort(list(TopologicalSorter(earlier).static_order()))[label]


def _waves(
    sizes: np.ndarray, inner: np.ndarray, source: np.ndarray, target: np.ndarray
) -> tuple[np.ndarray, np.ndarray, int]:
    """Each state's wave and degree, and the most that one edge lowers the degree."""
    degree = sizes.sum(axis=0, dtype=np.int32)
    sequence = np.lexsort((*sizes[::-1], degree, inner))
    changes = np.any(np.diff(np.vstack([sizes, inner])[:, sequence]) != 0, axis=0)
    wave = np.zeros(len(degree), np.int32)
    wave[sequence[1:]] = np.cumsum(changes)
    crossing = np.flatnonzero((wave[source] != wave[target]) & inner[target])
    source, target = source[crossing], target[crossing]
    fall = degree[source] - degree[target]
    if fall.min(initial=1) <= 0:  # some event adds gametes, so the waves in a cycle become one
        wave = degree = inner * (1 + _ranks(wave.max() + 1, wave[source], wave[target])[wave])
        fall = degree[source] - degree[target]
    return wave, degree, int(fall.max(initial=0))


def _sorted_graph(
    explorer: _Explorer, needed: np.ndarray, binding: Callable[[TermRate], bool] | None = None
) -> Graph:
    """The states in waves. Only the ``binding`` rates, if those are given, decide their order."""
    recursion, roots, columns = explorer.recursion, explorer.roots, explorer.columns(slice(None))
    inner, links = ~recursion.on_boundary(columns), recursion.links(columns)
    edges = Edges(*map(np.concatenate, zip(*explorer.edges, strict=True)))
    explorer.edges.clear()
    bound = edges
    if binding:
        bound = edges.select(np.array([binding(x) for x in explorer.rates], bool)[edges.rate])
    wave, degree, reach = _waves(recursion.sizes(columns), inner, bound.source, bound.target)
    sequence = np.lexsort((links, wave))
    position = np.full(len(sequence) + 1, IMPOSSIBLE, np.int32)  # the last entry maps IMPOSSIBLE
    position[sequence] = np.arange(len(sequence))
    # A user's event adds diagonal rates during the search, and those must come first.
    rates = list(dict.fromkeys([*recursion.diagonal_rates, *explorer.rates]))
    number = {rate: place for place, rate in enumerate(rates)}
    renumbered = np.array([number[x] for x in explorer.rates], np.min_scalar_type(-len(rates) - 1))
    edges = edges._replace(source=position[edges.source], target=position[edges.target])
    edges = edges._replace(rate=renumbered[edges.rate])
    boundary = len(sequence) - int(inner.sum())
    targets = position[roots.target]
    kept = np.argsort(targets)[np.count_nonzero(targets == IMPOSSIBLE) :]
    return Graph(
        recursion=recursion,
        columns=columns[:, sequence],
        edges=edges.select(np.argsort(edges.source, kind="stable")),
        rates=rates,
        roots=Roots(roots.answer[kept], targets[kept], roots.weight[kept], roots.count_asked),
        waves=[states for states in runs(wave[sequence]) if states.start >= boundary],
        boundary=boundary,
        order=needed[sequence],
        linked=links[sequence],
        degree=degree[sequence],
        reach=reach,
    )
