"""Enclosures for any recursion, from sparse solves in double precision.

Divided by its diagonal, the whole recursion is x = T x + f, with T ≥ 0. Take any weights w > 0
and any y > 0 with y − T y ≥ w / 2. Then (I − T)⁻¹ has no negative entry, and an approximation
whose residual is at most ε w in every entry is within 2 ε y of the solution. We take w close to
x, so that this bounds the *relative* error. When double precision is not enough, residuals are
computed in integers and corrections are solved for, a dozen digits at a time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, partial
from typing import TypeVar, cast

import numpy as np
import sympy
from flint import arb, fmpq

from symbolic_asf.algebra.balls import bits_for, is_accurate
from symbolic_asf.algebra.domains import Rationals
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.recursions.graph import Graph
from symbolic_asf.recursions.paper.lattice import Lattice
from symbolic_asf.running.budget import require_memory, within_budget
from symbolic_asf.running.progress import progress
from symbolic_asf.solvers import cost
from symbolic_asf.solvers.exact.waves import Weights
from symbolic_asf.solvers.numeric.doubles import (
    FLOOR,
    UNIT_ROUNDOFF,
    Block,
    FloatSystem,
    Rounded,
    Terms,
)

T = TypeVar("T")
_SHIFT = 600  # values are held times 2^600, which leaves room for very small probabilities
_CHUNK = 100_000
_MOST_KEPT = 5_000_000


def add_scaled(held: np.ndarray, values: np.ndarray, shift: int) -> None:
    """Add values × 2^shift, rounded down, to an array of integers."""
    for start in within_budget(range(0, len(values), _CHUNK)):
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
    for states in within_budget(graph.batches):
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

    terms = kept_if(rhos[1:], lambda states: Terms(cast(Graph, graph), states, _doubles(rates)))

    def block(rho: fmpq, states: range) -> Rounded:
        if isinstance(graph, Lattice) and graph.is_compiled:
            from symbolic_asf.solvers.numeric.lattice_blocks import LatticeBlock  # loads Numba

            return LatticeBlock(graph, states, _doubles([fmpq(1), *thetas, rho]))
        return Block(terms(states), *_doubles([rho]))

    for rho in rhos:
        if _within_doubles([rho, *rates, *boundary]):
            system = FloatSystem(graph, kept_if(cost.refinements(digits), partial(block, rho)))
            weights = Weights.at(graph, domain, [*thetas, rho])
            yield _enclose(system, weights, boundary, digits)
        else:
            yield None


def enclose_at_rates(graph: Graph, rates: Sequence[fmpq], digits: int) -> list[arb] | None:
    """The same for the graph of a declared process, given a number for each of its rates.

    This is also ``None`` if a rate is negative, or if the equations may have no single solution.
    """

    def block(states: range) -> Block:
        return Block(Terms(graph, states, _doubles(rates)), 1.0)

    if not (graph.boundary and _within_doubles(rates)):
        return None
    system = FloatSystem(graph, cache(block) if len(graph) <= _MOST_KEPT else block)
    weights = Weights(graph, Rationals(), *Rationals().cleared(rates))
    # SciPy raises the second of these for a singular matrix.
    with suppress(FloatingPointError, RuntimeError), np.errstate(divide="raise", invalid="raise"):
        return _enclose(system, weights, [fmpq(1)] * graph.boundary, digits)
    return None


def _enclose(
    system: FloatSystem, weights: Weights, boundary: list[fmpq], digits: int
) -> list[arb] | None:
    graph = system.graph
    roots = graph.roots.target[np.argsort(graph.roots.answer)]
    # The bound on the error is the residual times the mean length of a history.
    tolerance = max(10.0 ** -min(digits + 5, 20), 4 * UNIT_ROUNDOFF)

    def certified(middles: Iterable[arb | fmpq], error: float, exponent: int) -> list[arb]:
        with working_precision(bits_for(digits) + 64):
            radii = (
                arb(0, 2.01 * error) * bound * arb(2) ** exponent for bound in y[roots].tolist()
            )
            balls = [(middle + r) / 2**_SHIFT for middle, r in zip(middles, radii, strict=True)]
        return balls if all(is_accurate(ball, digits) for ball in balls) else []

    with progress("Evaluating", cost.refinements(digits) + 1) as advance:
        found = system.solve(np.ldexp(_doubles(boundary), _SHIFT), tolerance, advance)
        if found is None or min(found[0][roots]) < 1e20 * FLOOR:
            return None
        x, y, error = found
        if balls := certified(map(arb, x[roots]), error, 0):
            return balls
        require_memory(cost.sparse_bytes(len(graph), max(digits, 15)))
        weights.rates = np.array([int(rate) for rate in weights.rates], dtype=object)
        w = x + FLOOR
        point = max(bits_for(digits) + 64 - int(np.frexp(w.min())[1]), 0)
        held, gained = np.zeros(len(x), object), 0
        add_scaled(held, x, point)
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
            add_scaled(held, residual, point - gained)
