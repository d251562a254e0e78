"""The unlinked value of a coefficient, from a recursion on the two sample sizes alone.

The unlinked value u is the coefficient when no gamete is typed at both loci. Let r be u divided by
the one-locus probabilities Q^A Q^B. Each step of the recursion for r removes a gamete that is
chosen uniformly at random. So it is enough to know the mean r(m, n) over random subsamples of m
gametes at locus A and n at locus B:

    (x_m + y_n) r(m, n) = x_m r(m − 1, n) + y_n r(m, n − 1) + Σ f(m) g(n),

with r = 0 if m < 2 or n < 2. Here x_m and y_n are the rates at which the loci lose a gamete. The
last term is the *source*, a sum of products of one factor for each locus. A *forcing* f or g lists
the mean of such a factor for each size from 2 up. The answer is r at the full sizes |a| and |b|.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from symbolic_asf.algebra.domains import Element, balanced
from symbolic_asf.running.budget import within_budget

Forcing = list[Element]


def death_rate(size: Element, theta: Element) -> Element:
    """x_m, the rate at which a locus loses one of m gametes."""
    return size * (size - 1 + theta)


def step(x: Element, y: Element, fewer_A: Element, fewer_B: Element, source: Element) -> Element:
    """(x + y) r(m, n), given r(m − 1, n) and r(m, n − 1)."""
    return x * fewer_A + y * fewer_B + source


class Source(NamedTuple):
    """The source of the recursion: θA and θB, and at least one pair of forcings (f, g)."""

    thetas: Sequence[Element]
    pairs: list[tuple[Forcing, Forcing]]

    def rates(self, side: int) -> list[Element]:
        """The rates x_m of locus A (side 0) or y_n of locus B (side 1), from size 2 up."""
        return [death_rate(m + 2, self.thetas[side]) for m in range(len(self.pairs[0][side]))]


def lifted(forcing: Forcing, theta: Element) -> Forcing:
    """A forcing for a sample of one more gamete that gives the same r as this one does.

    With it, margins of different sizes can share one grid of sizes.
    """
    share = 1 / death_rate(len(forcing) + 2, theta)
    steps = zip(forcing, [0, *forcing], strict=False)
    changed = [x + death_rate(m, theta) * share * (y - x) for m, (x, y) in enumerate(steps, 2)]
    return [*changed, forcing[-1]]


def solved_on_grid(
    rates_A: Sequence[Element], rates_B: Sequence[Element], source: Iterable[Iterable[Element]]
) -> Element:
    """r(|a|, |b|), given x_m, y_n and the rows of the source, all from size 2 up."""
    r = [0] * (len(rates_B) + 1)
    for x, row in zip(rates_A, source, strict=True):
        for n, (y, entry) in enumerate(within_budget(zip(rates_B, row, strict=True)), start=1):
            r[n] = step(x, y, r[n], r[n - 1], entry) / (x + y)
    return r[-1]


def by_sizes(source: Source) -> Element:
    """r(|a|, |b|), in |a| |b| steps."""
    at_A, at_B = (list(zip(*part, strict=True)) for part in zip(*source.pairs, strict=True))
    rows = ((sum(map(operator.mul, f, g)) for g in at_B) for f in at_A)
    return solved_on_grid(source.rates(0), source.rates(1), rows)


def mode_weights(size: int, theta: Element) -> Iterator[list[Element]]:
    """For m = 2, 3, …, the weight of each f(k), k = 2 … m, in the mode φ_m.

    The mean of f at time t, as the locus loses its gametes, is Σ φ_m exp(−x_m t).
    """
    reach, leading = size / (theta + size), (theta + 2) / 2
    for m in within_budget(range(2, size + 1)):
        reach = reach * (size - m + 1) / (theta + (size + m - 1))
        # (−1)^(m−k) (θ + k)_(m−1) / (k! (m − k)!), starting from k = 2
        leading = leading if m == 2 else -leading * (theta + m) / (m - 2)
        weights = [(theta + (2 * m - 1)) * reach * leading]
        for k in range(2, m):
            weights.append(weights[-1] * ((theta + (k + m - 1)) / (theta + k) * fmpq(k - m, k + 1)))
        yield weights


def modes(forcings: Sequence[Forcing], theta: Element) -> list[list[Element]]:
    """For each m, the mode φ_m of each forcing."""
    return [
        [sum(map(operator.mul, weights, forcing)) for forcing in forcings]
        for weights in mode_weights(len(forcings[0]) + 1, theta)
    ]


def by_double_sum(source: Source) -> Element:
    """r(|a|, |b|) = Σ φ_m ψ_n / (x_m + y_n). Its rationals stay small until the last additions."""
    at_A, at_B = map(modes, zip(*source.pairs, strict=True), source.thetas)
    columns = list(zip(at_B, source.rates(1), strict=True))
    rows = [
        balanced(
            operator.add, [sum(map(operator.mul, phi, psi)) / (x + y) for psi, y in columns], 0
        )
        for phi, x in within_budget(zip(at_A, source.rates(0), strict=True))
    ]
    return balanced(operator.add, rows, 0)
