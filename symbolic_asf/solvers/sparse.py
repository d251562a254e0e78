"""Enclosures for any recursion, from sparse solves in double precision.

Divided by its diagonal, the whole recursion is x = T x + f, with T ≥ 0. Take any weights w > 0
and any y > 0 with y − T y ≥ w / 2. Then (I − T)⁻¹ has no negative entry, and an approximation
whose residual is at most ε w in every entry is within 2 ε y of the solution. We take w close to
x, so that this bounds the *relative* error. When double precision is not enough, residuals are
computed in integers and corrections are solved for, a dozen digits at a time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any, TypeVar

import numpy as np
import sympy
from flint import arb, fmpq
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from symbolic_asf.algebra.balls import bits_for, is_accurate
from symbolic_asf.algebra.domains import Rationals
from symbolic_asf.algebra.settings import working_precision
from symbolic_asf.recursions.base import Parameter
from symbolic_asf.recursions.graph import Graph, runs
from symbolic_asf.recursions.lattice import Lattice
from symbolic_asf.running.budget import paced, require_memory
from symbolic_asf.running.progress import progress
from symbolic_asf.solvers import cost
from symbolic_asf.solvers.waves import Weights

T = TypeVar("T")
_UNIT_ROUNDOFF = 2.0**-53
_SHIFT = 600  # values are held times 2^600, which leaves room for very small probabilities
_FLOOR = 2.0**-800  # far above the range where doubles lose digits
_MOST_DIRECT = 1500
_MOST_SWEEPS = 600
_CHUNK = 100_000
_MOST_KEPT = 5_000_000


class _Terms:
    """The terms of a batch of states in order of c, as far as they are the same for every ρ."""

    def __init__(self, graph: Graph | Lattice, states: range, rates: np.ndarray) -> None:
        edges, diagonal = graph.edges_from(states), graph.diagonal(states)
        order = np.argsort(diagonal[Parameter.RHO], kind="stable")
        place = np.empty(len(order), np.int32)
        place[order] = np.arange(len(order))
        rows, entries = place[edges.source - states.start], edges.weight * rates[edges.rate]
        self.states, self.most = order + states.start, int(np.bincount(rows, minlength=1).max())
        self.linked = diagonal[Parameter.RHO][order]
        self.left = (rates[: Parameter.RHO] @ diagonal[: Parameter.RHO])[order]
        within = edges.target >= states.start
        below, inside = np.flatnonzero(~within), np.flatnonzero(within)
        self.lower = sparse.coo_array(
            (entries[below], (rows[below], edges.target[below])), (len(states), states.start)
        )
        columns = place[edges.target[inside] - states.start]
        coupling = sparse.csr_array((entries[inside], (rows[inside], columns)), (len(states),) * 2)
        layers = [slice(x.start, x.stop) for x in runs(self.linked)]
        self.layers = [(layer, coupling[layer]) for layer in layers]


class _Block:
    """The rows of T for a batch: its terms of lower degree, and its own coupling."""

    def __init__(self, terms: _Terms, rho: float) -> None:
        self.states, self.terms, self.lower = terms.states, terms.most, terms.lower
        self.left = terms.left + rho * terms.linked
        self.layers = []
        for layer, part in terms.layers:
            # Within a wave, the terms that lower c are those of recombination.
            entries = np.where(part.indices < layer.start, rho * part.data, part.data)
            entries /= self.left[layer].repeat(np.diff(part.indptr))
            coupling = sparse.csr_array((entries, part.indices, part.indptr), part.shape)
            self.layers.append((layer, coupling))
        self.factors: SuperLU | None = None

    def inflow(self, x: np.ndarray) -> np.ndarray:
        """The terms of T x that come from lower degrees."""
        return self.lower @ x[: self.lower.shape[1]] / self.left

    def defect(self, own: np.ndarray, inflow: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """x − T x for x ≥ 0, and a bound on its rounding errors and on those in T."""
        image = inflow + np.concatenate([coupling @ own for _, coupling in self.layers])
        return own - image, (self.terms + 16) * _UNIT_ROUNDOFF * (own + image)

    def solve(self, right: np.ndarray, scale: np.ndarray | None, tolerance: float) -> np.ndarray:
        """The block's values, to within ``tolerance`` times ``scale``, or times themselves."""
        if self.factors is None and len(right) > _MOST_DIRECT:
            x = right.copy()
            for _ in paced(range(_MOST_SWEEPS // 2)):
                for _ in range(2):  # Gauss–Seidel, which adds only positive numbers
                    before = x.copy()
                    for layer, coupling in self.layers:
                        np.add(right[layer], coupling @ x, out=x[layer])
                if np.all(abs(x - before) <= tolerance * (x if scale is None else scale)):
                    return x
        if self.factors is None:
            coupling = sparse.vstack([part for _, part in self.layers])
            matrix = (sparse.identity(len(right)) - coupling).tocsc()
            # Without pivoting, elimination keeps the signs and so the relative accuracy.
            self.factors = splu(matrix, "MMD_AT_PLUS_A", 0.0, options={"SymmetricMode": True})
        return self.factors.solve(right)


class _FloatSystem:
    """x = T x + f in double precision."""

    def __init__(self, graph: Graph | Lattice, block: Callable[[range], _Block]) -> None:
        self.graph, self._block = graph, block

    def _blocks(self, advance: Callable[..., object]) -> Iterator[_Block]:
        for states in paced(self.graph.batches):
            yield self._block(states)
            advance(len(states) / len(self.graph))

    def solve(
        self, f: np.ndarray, tolerance: float, advance: Callable[..., object]
    ) -> tuple[np.ndarray, np.ndarray, float] | None:
        """x, y and ε, where w is x plus the floor. ``f`` is 0 beyond the boundary."""
        x, y, error = np.zeros(len(self.graph)), np.zeros(len(self.graph)), 2 * _UNIT_ROUNDOFF
        x[: len(f)], y[: len(f)] = f, f + _FLOOR
        for block in self._blocks(advance):
            inflow = block.inflow(x)
            x[block.states] = own = np.maximum(block.solve(inflow, None, tolerance), 0)
            w, (defect, slack) = own + _FLOOR, block.defect(own, inflow)
            error = max(float(np.max((abs(defect) + slack) / w)), error)
            inflow = block.inflow(y)
            y[block.states] = own = block.solve(w + inflow, w, 0.25)
            defect, slack = block.defect(own, inflow)
            if not np.all((own > 0) & (defect - slack >= w / 2)):
                return None
        return x, y, error

    def correct(
        self, residual: np.ndarray, w: np.ndarray, tolerance: float, advance: Callable[..., object]
    ) -> None:
        """Replace a residual by the correction that removes it."""
        for block in self._blocks(advance):
            right = residual[block.states] + block.inflow(residual)
            residual[block.states] = block.solve(right, w[block.states], tolerance)


def _add_scaled(held: np.ndarray, values: np.ndarray, shift: int) -> None:
    """Add values × 2^shift, rounded down, to an array of integers."""
    for start in paced(range(0, len(values), _CHUNK)):
        part = slice(start, start + _CHUNK)
        fractions, exponents = np.frexp(values[part])
        mantissas = np.ldexp(fractions, 53).astype(np.int64).astype(object)
        shifts = exponents.astype(np.int64) + (shift - 53)
        up, down = (np.maximum(x, 0).astype(object) for x in (shifts, -shifts))
        held[part] += mantissas << up >> down


def _residual(weights: Weights, boundary: list[fmpq], x: np.ndarray, shift: int) -> np.ndarray:
    """(f + T x − x) / 2^shift for integers x, exact until it is rounded to doubles."""
    graph, result = weights.graph, np.zeros(len(x))
    up, down = max(-shift, 0), max(shift, 0)
    for i, value in enumerate(boundary):
        result[i] = ((int(value.p) - x[i] * int(value.q)) << up) / (int(value.q) << down)
    for states in paced(graph.batches):
        start = states.start
        edges, left = graph.edges_from(states), weights.diagonal(states)
        sums = -left * x[start : states.stop]
        np.add.at(sums, edges.source - start, weights.of(edges) * x[edges.target])
        result[start : states.stop] = (sums << up) / (left << down)
    return result


def _within_doubles(numbers: Iterable[fmpq]) -> bool:
    return all(not x or fmpq(1, 10**60) < x < 10**60 for x in numbers)


def _doubles(numbers: Iterable[fmpq]) -> np.ndarray:
    return np.array([int(x.p) / int(x.q) for x in numbers])


def enclose_sparse(
    graph: Graph | Lattice, thetas: Sequence[fmpq], rhos: Sequence[fmpq], digits: int
) -> Iterator[list[arb] | None]:
    """For each ρ, a ball around each probability asked for, with ``digits`` of relative accuracy.

    Yields ``None`` where the numbers are out of the range of double precision.
    """
    domain, at_rho_one = Rationals(), [fmpq(1), *thetas, fmpq(1)]
    rates = [at_rho_one[x] * domain.convert(sympy.S.One * factor) for x, factor in graph.rates]
    boundary = [domain.convert(value) for value in graph.boundary_values()]

    def kept_if(needed_again: object, build: Callable[[range], T]) -> Callable[[range], T]:
        return cache(build) if needed_again and len(graph) <= _MOST_KEPT else build

    terms = kept_if(rhos[1:], lambda states: _Terms(graph, states, _doubles(rates)))

    def block(rho: fmpq, states: range) -> _Block:
        return _Block(terms(states), *_doubles([rho]))

    for rho in rhos:
        if _within_doubles([rho, *rates, *boundary]):
            system = _FloatSystem(graph, kept_if(cost.refinements(digits), partial(block, rho)))
            yield _enclose(system, [*thetas, rho], boundary, digits)
        else:
            yield None


def _enclose(
    system: _FloatSystem, parameters: Sequence[fmpq], boundary: list[fmpq], digits: int
) -> list[arb] | None:
    graph = system.graph
    roots = graph.roots.target[np.argsort(graph.roots.answer)]
    # The bound on the error is the residual times the mean length of a history.
    tolerance = max(10.0 ** -min(digits + 5, 20), 4 * _UNIT_ROUNDOFF)

    def certified(middles: Iterable[Any], error: float, exponent: int) -> list[arb]:
        with working_precision(bits_for(digits) + 64):
            radii = (
                arb(0, 2.01 * error) * bound * arb(2) ** exponent for bound in y[roots].tolist()
            )
            balls = [(middle + r) / 2**_SHIFT for middle, r in zip(middles, radii, strict=True)]
        return balls if all(is_accurate(ball, digits) for ball in balls) else []

    with progress("Evaluating", cost.refinements(digits) + 1) as advance:
        found = system.solve(np.ldexp(_doubles(boundary), _SHIFT), tolerance, advance)
        if found is None or min(found[0][roots]) < 1e20 * _FLOOR:
            return None
        x, y, error = found
        if balls := certified(map(arb, x[roots]), error, 0):
            return balls
        require_memory(cost.sparse_bytes(len(graph), max(digits, 15)))
        weights = Weights(graph, Rationals(), parameters)
        weights.rates = np.array([int(rate) for rate in weights.rates], dtype=object)
        w = x + _FLOOR
        point = max(bits_for(digits) + 64 - int(np.frexp(w.min())[1]), 0)
        held, gained = np.zeros(len(x), object), 0
        _add_scaled(held, x, point)
        boundary = [value * 2 ** (_SHIFT + point) for value in boundary]
        while True:
            # Residuals are held times 2^gained, so that they stay in the range of doubles.
            gained -= int(np.frexp(error)[1])
            residual = _residual(weights, boundary, held, point - gained)
            error = float(np.max(abs(residual) / w)) + 2.0**-200
            if balls := certified((fmpq(x, 2**point) for x in held[roots]), error, -gained):
                return balls
            if error > 1e-3 and gained > 64:
                return None
            system.correct(residual, w, 1e-14 * error, advance)
            _add_scaled(held, residual, point - gained)
