"""A rigorous enclosure of r(|a|, |b|) in time nearly linear in the sample size.

With (X f)(m) = x_m (f(m) − f(m − 1)), and Y likewise, the recursion for r is the Sylvester
equation X r + r Yᵀ = 4 h_A h_Bᵀ. A step of the alternating-direction method with shift p adds
2p u′ v′ᵀ to r, where u′ = (X + p)⁻¹ u and v′ = (Y + p)⁻¹ v. What is left to solve has the same
form, with u − 2p u′ and v − 2p v′ in place of u and v. Its solution is the integral of u v along
two death processes, which stop within an expected time of Σ 1/x_m < 1. So max|u| max|v| bounds
the error, however the shifts were chosen.
"""

from __future__ import annotations

from collections.abc import Sequence

from flint import arb, fmpq

from symbolic_asf.algebra.settings import working_precision
from symbolic_asf.formulas.unlinked import Thinning, by_sizes

_GOLDEN_RATIO = 0.6180339887498949
_MOST_DIRECT_STEPS = 40_000
_STEPS_PER_CHECK = 8


def _step(rates: list[arb], residual: list[arb], shift: arb) -> arb:
    """Replace u by u − 2p u′, and return the last entry of u′."""
    solved, twice = arb(0), 2 * shift
    for m, rate in enumerate(rates):
        solved = (residual[m] + rate * solved) / (rate + shift)
        residual[m] -= twice * solved
    return solved


def _by_alternating_directions(A: Thinning, B: Thinning, bits: int) -> arb:
    u, v, value = list(A.forcing), list(B.forcing), arb(0)
    lowest, highest = min(A.rates[0], B.rates[0]), max(A.rates[-1], B.rates[-1])
    for step in range(1, 4 * bits):
        # These shifts fill the spectrum evenly on a log scale, wherever the sequence is cut off.
        shift = (lowest * (highest / lowest) ** (step * _GOLDEN_RATIO % 1)).mid()
        value += 2 * shift * _step(A.rates, u, shift) * _step(B.rates, v, shift)
        if step % _STEPS_PER_CHECK == 0:
            error = max(map(arb.abs_upper, u)) * max(map(arb.abs_upper, v))
            enclosure = 4 * (value + arb(0, error))
            if enclosure.rel_accuracy_bits() >= bits:
                break
    return enclosure


def enclose(A: Sequence[int], B: Sequence[int], theta_A: fmpq, theta_B: fmpq, bits: int) -> arb:
    """A ball that holds r, usually with ``bits`` of relative accuracy."""
    direct = sum(A) * sum(B) <= max(_MOST_DIRECT_STEPS, 4 * bits * (sum(A) + sum(B)))
    # A step can triple the radii of the balls.
    with working_precision(bits + 64 if direct else 7 * bits + 64):
        at_A, at_B = Thinning(A, arb(theta_A), arb(1)), Thinning(B, arb(theta_B), arb(1))
        return by_sizes(at_A, at_B) if direct else _by_alternating_directions(at_A, at_B, bits)
