"""A finite part of an endless recursion: the states that the sample's ancestry is likely to visit.

Divided by its diagonal, a recursion with no negative term says how a unit of *weight* at the sample
flows on to other states. The equation of a state is written only once enough weight has reached it.
The others form the *frontier*. This choice affects how tight the final bounds are, and not whether
they hold.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse
from scipy.special import gammaln

from symbolic_asf.model.gametes import Gametes
from symbolic_asf.recursions.base import TermRate
from symbolic_asf.recursions.exploring import Explorer, sorted_graph
from symbolic_asf.recursions.graph import Graph
from symbolic_asf.recursions.process.recursion import ProcessRecursion
from symbolic_asf.running.budget import within_budget

MOST_GAMETES = 16_000
_STEPS_IN_A_ROUND = 6
_QUIET_ROUNDS = 5  # with no state to add, after which the flow is taken to have settled


def rarity_in_bits(recursion: ProcessRecursion, columns: np.ndarray) -> np.ndarray:
    """For each state a whole number k, such that the state's probability is at most 2^-k.

    Within a deme, every order of the alleles at one locus is equally likely. So no state has a
    probability above one over the number of those orders.
    """
    packing, most = recursion.packing, np.zeros(columns.shape[1])
    codes, copies = packing.codes_and_copies(columns)
    for locus in (x for x, P in enumerate(recursion.matrices) if P):
        digits, log_orders = packing.digit(codes, locus), 0
        for deme in range(len(packing.demes)):
            here = copies * (packing.deme(codes) == deme)
            margin = [(here * (digits == x)).sum(axis=0) for x in range(1, packing.radices[locus])]
            log_orders += gammaln(sum(margin) + 1) - sum(gammaln(x + 1) for x in margin)
        most = np.maximum(most, log_orders)
    # The margin of 0.001 is far beyond the rounding errors of the logarithms.
    return np.clip(most / np.log(2) - 0.001, 0, 150).astype(int)


class LikelyStates:
    """The states below ``samples``, listed on demand down to ever smaller weights."""

    def __init__(
        self,
        recursion: ProcessRecursion,
        samples: Sequence[Gametes],
        value_of: Callable[[TermRate], float],
    ) -> None:
        self.recursion, self.value_of = recursion, value_of
        self.explorer = Explorer(recursion, samples)
        self.weight, self.ceiling = np.zeros(0), np.zeros(0)
        self.written = np.zeros(0, bool)
        self._flows: list[tuple[np.ndarray, sparse.csc_array]] = []
        self._note_new_states()
        self.weight[self.explorer.roots.target] = 1

    def _note_new_states(self) -> None:
        columns = self.explorer.columns(slice(len(self.weight), None))
        ceiling = 0.5 ** rarity_in_bits(self.recursion, columns)
        ceiling[self.recursion.sizes(columns).sum(axis=0) > MOST_GAMETES] = 0
        self.ceiling = np.append(self.ceiling, ceiling)
        self.weight = np.append(self.weight, np.zeros(len(ceiling)))
        self.written = np.append(self.written, np.zeros(len(ceiling), bool))

    def _write(self, states: np.ndarray) -> None:
        """Record the equations of ``states``, and the share of weight that each move takes."""
        explorer, recorded = self.explorer, len(self.explorer.edges)
        explorer.expand(states, None)
        self.written[states] = True
        self._note_new_states()
        if len(explorer.edges) > recorded:
            edges, diagonal = explorer.edges[-1], self.recursion.diagonal(explorer.columns(states))
            left = np.array([self.value_of(x) for x in self.recursion.diagonal_rates]) @ diagonal
            rates = np.array([self.value_of(x) for x in explorer.rates])
            source = np.searchsorted(states, edges.source)
            shares = edges.weight * rates[edges.rate] / left[source]
            shape = len(self.weight), len(states)
            self._flows.append((states, sparse.csc_array((shares, (edges.target, source)), shape)))

    def _flow(self) -> None:
        """Pass on the weight of every written state a few times. The frontier keeps its own."""
        if not self._flows:
            return
        for _, part in self._flows:
            part.resize(len(self.weight), part.shape[1])
        sources = np.concatenate([states for states, _ in self._flows])
        flow = sparse.hstack([part for _, part in self._flows], "csc")
        self._flows = [(sources, flow)]
        for _ in range(_STEPS_IN_A_ROUND):
            self.weight = np.where(self.written, 0, self.weight) + flow @ self.weight[sources]

    def graph(self, least: float, on_growth: Callable[[int], object]) -> Graph:
        """The graph, once no state on the frontier could add over ``least`` to a probability."""
        quiet, chunk = 0, self.explorer.chunk
        while quiet < _QUIET_ROUNDS:
            wanted = np.flatnonzero(~self.written & (self.weight * self.ceiling > least))
            for start in within_budget(range(0, len(wanted), chunk)):
                self._write(wanted[start : start + chunk].astype(np.int32))
                on_growth(len(self.weight))
            quiet = 0 if wanted.size else quiet + 1
            self._flow()
        return sorted_graph(self.explorer, self.written.astype(np.int32) - 1)
