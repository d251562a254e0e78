"""Enclosures for any recursion, from sparse solves in double precision.

Divided by its diagonal, the whole recursion is x = T x + f, with T ≥ 0. Take any weights w > 0
and any y > 0 with y − T y ≥ w / 2. Then (I − T)⁻¹ has no negative entry, and an approximation
whose residual is at most ε w in every entry is within 2 ε y of the solution. We take w close to
x, so that this bounds the *relative* error. When double precision is not enough, residuals are
computed in integers and corrections are solved for, a dozen digits at a time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb, ctx, fmpq
from scipy import sparse
from scipy.sparse.linalg import splu

from symbolic_asf.algebra.balls import bits_for, is_accurate
from symbolic_asf.algebra.domains import Rationals
from symbolic_asf.progress import progress
from symbolic_asf.recursions.graph import Graph, runs
from symbolic_asf.solvers.waves import Weights

_UNIT_ROUNDOFF = 2.0**-53
_SHIFT = 600  # values are held times 2^600, which leaves room for very small probabilities
_FLOOR = 2.0**-800  # far above the range where doubles lose digits
_MOST_DIRECT = 1500
_MOST_SWEEPS = 600
_BITS_PER_STEP = 36
_RESIDUAL_CHUNK = 50_000


@dataclass
class _Block:
    """The states of one degree: their terms of lower degree, and their coupling by layers of c."""

    states: np.ndarray
    lower: Any
    layers: list[tuple[slice, Any]]
    factors: Any = None

    def solve(self, right: np.ndarray, scale: np.ndarray | None, tolerance: float) -> np.ndarray:
        if self.factors is None and len(right) > _MOST_DIRECT:
            x = right.copy()
            for _ in range(_MOST_SWEEPS // 4):
                for _ in range(4):  # Gauss–Seidel, which adds only positive numbers
                    before = x.copy()
                    for layer, coupling in self.layers:
                        x[layer] = right[layer] + coupling @ x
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

    def __init__(self, graph: Graph, rates: np.ndarray) -> None:
        self.blocks: list[_Block] = []
        self.terms = int(np.bincount(graph.edges.source, minlength=1).max())
        for states in graph.fronts:
            edges, left = graph.edges_from(states), rates[:4] @ graph.diagonal(states)
            rows = edges.source - states.start
            entries = edges.weight * rates[edges.rate] / left[rows]
            order = np.argsort(graph.linked[states.start : states.stop], kind="stable")
            shape = len(states), states.stop
            T = sparse.csr_array((entries, (rows, edges.target)), shape)[order]
            members = order + states.start
            coupling = T[:, members]
            layers = [slice(layer.start, layer.stop) for layer in runs(graph.linked[members])]
            parts = [(layer, coupling[layer]) for layer in layers]
            self.blocks.append(_Block(members, T[:, : states.start], parts))

    def solve(
        self, f: np.ndarray, tolerance: float, advance: Callable[..., object], scale: Any = None
    ) -> np.ndarray:
        x = f.copy()
        for block in self.blocks:
            right = f[block.states] + block.lower @ x[: block.lower.shape[1]]
            local = None if scale is None else scale[block.states]
            x[block.states] = block.solve(right, local, tolerance)
            advance(len(right) / len(x))
        return x

    def defect(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """x − T x for x ≥ 0, and a bound on its rounding errors and on those in T."""
        image = np.zeros(len(x))
        for block in self.blocks:
            own = x[block.states]
            coupled = np.concatenate([coupling @ own for _, coupling in block.layers])
            image[block.states] = block.lower @ x[: block.lower.shape[1]] + coupled
        return x - image, (self.terms + 16) * _UNIT_ROUNDOFF * (x + image)


def _integers(values: np.ndarray, shift: int) -> np.ndarray:
    """values × 2^shift, rounded down."""
    fractions, exponents = np.frexp(values)
    mantissas = np.ldexp(fractions, 53).astype(np.int64).astype(object)
    shifts = exponents.astype(np.int64) + (shift - 53)
    return (
        mantissas << np.maximum(shifts, 0).astype(object) >> np.maximum(-shifts, 0).astype(object)
    )


def _residual(weights: Weights, boundary: list[fmpq], x: np.ndarray, shift: int) -> np.ndarray:
    """(f + T x − x) / 2^shift for integers x, exact until it is rounded to doubles."""
    graph, result = weights.graph, np.zeros(len(x))
    up, down = max(-shift, 0), max(shift, 0)
    for i, value in enumerate(boundary):
        result[i] = ((int(value.p) - x[i] * int(value.q)) << up) / (int(value.q) << down)
    for start in range(graph.boundary, len(x), _RESIDUAL_CHUNK):
        states = range(start, min(start + _RESIDUAL_CHUNK, len(x)))
        edges, left = graph.edges_from(states), weights.diagonal(states)
        sums = -left * x[start : states.stop]
        np.add.at(sums, edges.source - start, weights.of(edges) * x[edges.target])
        result[start : states.stop] = (sums << up) / (left << down)
    return result


def enclose_sparse(graph: Graph, parameters: Sequence[fmpq], digits: int) -> list[arb] | None:
    """A ball around each probability asked for, with ``digits`` of relative accuracy.

    Returns ``None`` if the numbers are out of the range of double precision.
    """
    domain, roots = Rationals(), graph.roots.target[np.argsort(graph.roots.answer)]
    weights = Weights(graph, domain, parameters)
    weights.rates = np.array([int(rate) for rate in weights.rates], dtype=object)
    boundary = [domain.convert(value) for value in graph.boundary_values()]
    exact = [fmpq(rate, weights.scale) for rate in weights.rates]
    if any(x and not fmpq(1, 10**60) < x < 10**60 for x in exact + boundary):
        return None
    system = _FloatSystem(graph, np.array([int(x.p) / int(x.q) for x in exact]))
    steps = bits_for(digits) // _BITS_PER_STEP + 1

    def certified(middles: Iterable[Any], error: float, exponent: int) -> list[arb]:
        with ctx.workprec(bits_for(digits) + 64):
            radii = (
                arb(0, 2.01 * error) * bound * arb(2) ** exponent for bound in y[roots].tolist()
            )
            balls = [(middle + r) / 2**_SHIFT for middle, r in zip(middles, radii, strict=True)]
        return balls if all(is_accurate(ball, digits) for ball in balls) else []

    with progress("Evaluating", steps + 0.5) as advance:
        f = np.zeros(len(graph))
        f[: graph.boundary] = np.ldexp([int(x.p) / int(x.q) for x in boundary], _SHIFT)
        x = np.maximum(system.solve(f, 4 * _UNIT_ROUNDOFF, advance), 0)
        w = x + _FLOOR
        y = system.solve(w, 1e-5, lambda done: advance(done / 2))
        defect, slack = system.defect(y)
        if not np.all((y > 0) & (defect - slack >= w / 2)) or min(x[roots]) < 1e20 * _FLOOR:
            return None
        defect, slack = system.defect(x)
        error = float(np.max((abs(f - defect) + slack) / w)) + _UNIT_ROUNDOFF
        if balls := certified(map(arb, x[roots]), error, 0):
            return balls
        point = max(bits_for(digits) + 64 - int(np.frexp(w.min())[1]), 0)
        held, gained = _integers(x, point), 0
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
            correction = system.solve(residual, 1e-14 * error, advance, w)
            held = held + _integers(correction, point - gained)
