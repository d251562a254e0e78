"""An interval that surely holds the unlinked value of a large sample, in nearly linear time.

``by_sample_sizes`` defines the recursion for r(m, n), with its rates x and y and its forcings f and
g. Solving it directly takes a step for each pair of sizes, which is too many for thousands of
gametes. The arithmetic here is on *balls*: numbers that carry a rigorous bound on their error.

With (X f)(m) = x_m (f(m) − f(m − 1)), and Y likewise, the recursion for r is the Sylvester
equation X r + r Yᵀ = Σ f gᵀ. A step of the alternating-direction method with shift p adds
2p f′ g′ᵀ to r, where f′ = (X + p)⁻¹ f and g′ = (Y + p)⁻¹ g. What is left to solve has the same
form, with f − 2p f′ and g − 2p g′ in place of f and g. Its solution is the integral of f g along
two death processes, which stop within an expected time of Σ 1/x_m ≤ 1. So Σ max|f| max|g| bounds
the error, however the shifts were chosen.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from math import isqrt

from flint import arb, arb_poly

from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.formulas.unlinked.by_sample_sizes import Forcing, Source, by_sizes
from symbolic_asf.running import timings
from symbolic_asf.running.budget import checkpoint, within_budget

_GOLDEN_RATIO = 0.6180339887498949
_STEPS_PER_CHECK = 8


def _step_of_one(rates: list[arb], forcing: list[arb], shift: arb) -> arb:
    """Replace f by f − 2p f′, and return the last entry of 2p f′."""
    solved, twice = arb(0), 2 * shift
    for m, (rate, entry) in enumerate(zip(rates, forcing, strict=True)):
        solved = (entry * twice + solved * rate) / (rate + shift)
        forcing[m] = entry - solved
    return solved


class _Residuals:
    """What is left of the forcings f at one locus, as the steps of the method use them up."""

    def __init__(self, rates: list[arb], forcings: Sequence[Forcing]) -> None:
        self.rates = rates
        # With several forcings, a polynomial holds the entries of all of them at one size, so
        # that FLINT loops over them. For one forcing that is slower than plain numbers.
        self.single = len(forcings) == 1
        by_size = zip(*forcings, strict=True)
        self.entries = [arb(x[0]) if self.single else arb_poly(list(x)) for x in by_size]

    def step(self, shift: arb) -> list[arb]:
        """Replace each f by f − 2p f′, and return the last entry of each 2p f′."""
        checkpoint()
        if self.single:
            return [_step_of_one(self.rates, self.entries, shift)]
        solved, twice, entries = arb_poly(), 2 * shift, self.entries
        for m, rate in enumerate(within_budget(self.rates)):
            inverse = 1 / (rate + shift)
            solved = entries[m] * (twice * inverse) + solved * (rate * inverse)
            entries[m] -= solved
        return list(solved.coeffs())

    def largest(self) -> list[arb]:
        """An upper bound on max|f|, for each f."""
        forcings: Iterable[Iterable[arb]] = [self.entries]
        if not self.single:
            forcings = zip_longest(*(x.coeffs() for x in self.entries), fillvalue=arb(0))
        return [max(map(arb.abs_upper, forcing)) for forcing in forcings]


def _by_alternating_directions(source: Source, bits: int) -> arb:
    x, y, value = source.rates(0), source.rates(1), arb(0)
    at_A, at_B = map(_Residuals, (x, y), zip(*source.pairs, strict=True))
    # The mode φ_m falls as exp(−m² / size), so the fastest rates need no shifts of their own.
    reach = isqrt(bits * max(len(x), len(y)))
    lowest, highest = min(x[0], y[0]), max(x[:reach][-1], y[:reach][-1])
    for step in range(1, 4 * bits):
        # These shifts fill the spectrum evenly on a log scale, wherever the sequence is cut off.
        shift = (lowest * (highest / lowest) ** (step * _GOLDEN_RATIO % 1)).mid()
        value += sum(map(arb.__mul__, at_A.step(shift), at_B.step(shift))) / (2 * shift)
        if step % _STEPS_PER_CHECK == 0:
            enclosure = value + arb(0, sum(map(arb.__mul__, at_A.largest(), at_B.largest())))
            if enclosure.rel_accuracy_bits() >= bits:
                break
    return enclosure


def enclose(source_in: Callable[[arb], Source], sizes: Sequence[int], bits: int) -> arb:
    """A ball that holds r, usually with ``bits`` of relative accuracy.

    ``source_in(one)`` makes the source in balls, at the precision that the method needs.
    """
    direct = sizes[0] * sizes[1] <= max(timings.MOST_STEPS_IN_BALLS, 4 * bits * sum(sizes))
    # A step can triple the radii of the balls, and there are about two for each bit.
    with working_precision(bits + 64 if direct else 4 * bits + 64):
        source = source_in(arb(1))
        if not source.pairs:
            return arb(0)
        return by_sizes(source) if direct else _by_alternating_directions(source, bits)
