"""The probability under a finite σ, between rigorous bounds.

Selection adds gametes without end, so its recursion A q = 0 is cut off at a *frontier* of states
with very many gametes. Let the probability wanted be c·q. Multiply the equations within the
frontier by any numbers u, and subtract them. This leaves

    c·q = Σ r(s) q(s),   where r = c − Aᵀu.

The state with no gametes has q = 1, and gives the estimate. Every other q(s) is a probability, so
the rest of the sum is bounded by the remainders r(s), which are computed exactly, in integers. The
u come from solves in double precision, which make the remainders tiny within the frontier. The
frontier is pushed out until the remainders on it are small enough too.
"""

from __future__ import annotations

import logging
import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations

import numpy as np
from flint import arb, fmpq
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import gammaln

from symbolic_asf.algebra.balls import bits_for, is_accurate
from symbolic_asf.algebra.domains import Rationals
from symbolic_asf.algebra.elimination import SingularError
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.errors import ComputationError
from symbolic_asf.events import Coalescence
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.process import Process
from symbolic_asf.recursions.graph import Graph
from symbolic_asf.recursions.process import forms
from symbolic_asf.recursions.process.recursion import ProcessRecursion
from symbolic_asf.running import timings
from symbolic_asf.running.progress import tracked
from symbolic_asf.solvers.exact.waves import Weights
from symbolic_asf.solvers.numeric.iteration import Iteration
from symbolic_asf.solvers.numeric.sparse import add_scaled
from symbolic_asf.solvers.process_plan import listed, numeric_rates, single_solution

_log = logging.getLogger("symbolic_asf")
_ILL_CONDITIONED = (
    "with selection this strong, or mutation this rare, the equations are too ill-conditioned for "
    "double precision: ask for fewer digits, or for weak selection use "
    "series(..., around=(sigma, 0))"
)
_MOST_GAMETES = 10**6
_MOST_SCALING_BITS = 600
_BITS_IN_A_DOUBLE = 200  # integers are cut to this length to become doubles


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
    return np.maximum(most / np.log(2) - 0.001, 0).astype(int)


def _typical_gametes(process: Process, locus: int) -> float:
    """Each lineage brings one more at rate σ, and lineages merge in pairs. This is the balance."""
    fitness = [float(x) for x in forms.fitnesses(process, locus)]
    size = sum(float(1 / x.rate) for x in process.events_of(Coalescence) if x.rate != 0) or 1
    return min(max(size * (max(fitness) - min(fitness)), 1e-30), _MOST_GAMETES)


def _spare_digits(sample: Gametes, process: Process, typical: dict[int, float]) -> float:
    """A guess at how much further the frontier must lie than ``_rarities`` says. Bounds test it."""
    # Selected loci also bring each other gametes.
    pairs = sum(math.sqrt(x * y) for x, y in combinations(typical.values(), 2))
    spare = 3 + 1.5 * len(typical) + 2.2 * pairs / len(typical)
    # Copies of a less fit allele make the answer small, so its error must be smaller too.
    for locus, gametes in typical.items():
        fitness = forms.fitnesses(process, locus)
        margin = sample.margins[locus]
        unfit = sum(margin.get(x, 0) for x, y in enumerate(fitness) if y != max(fitness))
        spare += math.log10(math.comb(int(gametes) + unfit, unfit))
    return spare


def _rarities(sampled: int, typical: float, limit: float) -> np.ndarray:
    """For 0, 1, … gametes at a locus, a guess at −log10 of the chance of so many, up to a limit."""
    rarities = [0.0] * max(sampled + 2, int(typical))
    while rarities[-1] <= limit:
        rarities.append(rarities[-1] + max(math.log10((len(rarities) - 1) / typical), 0))
    return np.array(rarities)


def _beyond(rarities: dict[int, np.ndarray], limit: float, sizes: np.ndarray) -> np.ndarray:
    return (
        np.sum([x.take(sizes[locus], mode="clip") for locus, x in rarities.items()], axis=0) > limit
    )


def _in_doubles(matrix: sparse.csc_array, depth: int) -> Callable[[np.ndarray], np.ndarray]:
    """An approximate solver for a system that is a band ``depth`` blocks long.

    One selected locus makes a thin band, which suits elimination. Several need iteration.
    """
    try:
        if timings.elimination_is_quicker(matrix.shape[0], depth):
            return splu(matrix, "MMD_AT_PLUS_A", 0.01, options={"SymmetricMode": True}).solve
        return Iteration(matrix, depth)
    except RuntimeError:
        raise SingularError from None


class _Remainders:
    """r = c − Aᵀu for every state of a graph, as integers with ``point`` bits after the point."""

    def __init__(self, graph: Graph, rates: list[fmpq], rarity: np.ndarray, bits: int) -> None:
        whole, _ = Rationals().cleared(rates)
        self.weights = Weights(graph, Rationals(), np.array(list(map(int, whole)), object), 1)
        self.graph, self.scale = graph, max(abs(self.weights.rates))
        self.rates = (self.weights.rates / self.scale).astype(float)
        self.point = bits + self.scale.bit_length() + 128
        # A remainder matters in proportion to its state's bound, so the solves work in those units.
        self.units = 0.5 ** np.minimum(rarity, _MOST_SCALING_BITS)
        self.held = np.zeros(len(graph), object)
        np.add.at(self.held, graph.roots.target, graph.roots.weight << self.point)
        self._solvers: dict[range, Callable[[np.ndarray], np.ndarray]] = {}

    def _solver(self, wave: range) -> Callable[[np.ndarray], np.ndarray]:
        """Solves the transposed equations of one wave, which are divided by ``scale``."""
        if wave not in self._solvers:
            edges, diagonal = self.graph.edges_from(wave), self.graph.diagonal(wave)
            inside = edges.select(edges.target >= wave.start)
            places = inside.target - wave.start, inside.source - wave.start
            entries = inside.weight * self.rates[inside.rate]
            entries *= self.units[inside.target] / self.units[inside.source]
            moves = sparse.csc_array((entries, places), (len(wave),) * 2)
            matrix = (
                sparse.diags_array(self.rates[: len(diagonal)] @ diagonal, format="csc") - moves
            )
            sizes = self.graph.recursion.sizes(self.graph.columns[:, wave.start : wave.stop])
            self._solvers[wave] = _in_doubles(matrix, int(sizes.max()))
        return self._solvers[wave]

    def reduce(self) -> None:
        """Add to u what moves nearly all of the remainders within the frontier to the boundary."""
        waves, held = self.graph.waves[::-1], self.held
        for wave in tracked(waves, "Evaluating", list(map(len, waves))):
            own = slice(wave.start, wave.stop)
            cut = max(max(abs(held[own])).bit_length() - _BITS_IN_A_DOUBLE, 0)
            units = self.units[own]
            solution = self._solver(wave)((held[own] >> cut).astype(float) * units) / units
            if not np.all(np.isfinite(solution)):
                raise SingularError
            step = np.zeros(len(wave), object)
            add_scaled(step, solution, cut)
            step //= self.scale
            edges = self.graph.edges_from(wave)
            held[own] -= step * self.weights.diagonal(wave)
            np.add.at(held, edges.target, self.weights.of(edges) * step[edges.source - wave.start])


def _between_bounds(graph: Graph, recursion: ProcessRecursion, digits: int, bits: int) -> arb:
    """A ball around the probability, which is refined until the frontier is all that widens it."""
    empty, rarity = graph.columns[-1] == 0, rarity_in_bits(recursion, graph.columns)
    remainders = _Remainders(graph, numeric_rates(graph, digits), rarity, bits)
    on_frontier, before = (np.arange(len(graph)) < graph.boundary) & ~empty, math.inf
    while True:
        remainders.reduce()
        bounds = np.where(empty, 0, (abs(remainders.held) >> rarity.astype(object)) + 1)
        estimate, outer, inner = map(
            sum, (remainders.held[empty], bounds[on_frontier], bounds[~on_frontier])
        )
        if inner <= max(outer, abs(estimate) >> bits_for(digits) + 4):
            break
        if 2 * inner > before and outer < inner >> 10:
            raise ComputationError(_ILL_CONDITIONED)
        if 2 * inner > before:
            break
        before = inner
    with working_precision(bits_for(digits) + 64):
        return (arb(estimate) + arb(0, 1) * (inner + outer)) / arb(2) ** remainders.point


def _next_limit(tried: Sequence[tuple[float, float]], digits: int) -> float:
    """Where to put the frontier next, given each limit so far and the digits that it gave.

    A unit of the limit is meant to give a digit. It gives far less where lineages merge slowly, as
    in a seed bank, so the last step shows what to expect.
    """
    limit, found = tried[-1]
    if found <= 0:
        return limit + max(limit / 2, 4)
    per_digit = 1.0
    if len(tried) > 1 and (earlier := tried[-2])[1] > 0:
        per_digit = max((limit - earlier[0]) / max(found - earlier[1], 1e-3), 1)
    return limit + min((digits + 2 - found) * per_digit, 3 * limit + digits)


def enclose_under_selection(sample: Gametes, process: Process, digits: int) -> arb:
    """A ball around a probability that is not 0, with ``digits`` of relative accuracy."""
    typical = {x: _typical_gametes(process, x) for x in forms.selected_loci(process)}
    limit = digits + _spare_digits(sample, process, typical)
    tried: list[tuple[float, float]] = []
    while True:
        rarities = {
            x: _rarities(sum(sample.margins[x].values()), y, limit) for x, y in typical.items()
        }
        lengths = [len(x) for x in rarities.values()]
        recursion = ProcessRecursion(
            process,
            [sample],
            forms.Form.REDUCED,
            selective_steps=sum(lengths),
            frontier=partial(_beyond, rarities, limit),
        )
        graph = listed(recursion, [sample], expected=math.prod(lengths) / len(lengths))
        with single_solution():
            try:
                ball = _between_bounds(graph, recursion, digits, bits_for(math.ceil(limit)))
            except SingularError:
                if process.own_events:  # any other process is known to have one solution
                    raise
                raise ComputationError(_ILL_CONDITIONED) from None
        _log.info("%d states give the bounds %s", len(graph), ball)
        if is_accurate(ball, digits):
            return ball
        tried.append((limit, ball.rel_accuracy_bits() * math.log10(2)))
        limit = _next_limit(tried, digits + 1)
