"""Ewens' one-locus formulas (Section 2.1), written so that θ = 0 gives their limit."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Sequence
from math import factorial, perm, prod

from flint import fmpq, fmpz

from symbolic_asf.algebra.domains import Element, balanced

_MOST_REMOVED = 3


def seconds(size: int, symbolic: bool, alleles: int = 0) -> float:
    """Roughly how long one locus takes; with ``alleles``, for that many among ``size`` gametes."""
    n, k = min(size, 1e15), min(alleles, max(size - alleles, 0), 1e15)
    return 2e-7 * n**1.25 + 3e-8 * n**1.2 * k + symbolic * (2e-4 * n + 2e-9 * n**1.9 * k)


def _over_rising(theta: Element, size: int) -> Element:
    """θ / (θ)_size, for a positive size."""
    return balanced(operator.mul, [1 / (theta + k) for k in range(1, size)], theta**0)


class EwensMargin:
    """The probabilities (2.2) of a one-locus sample and of that sample less a few gametes.

    ``margin(i, k) * margin.scale`` is q(n − e_i − e_k). The first factor is a small polynomial.
    """

    def __init__(self, counts: Sequence[int], theta: Element) -> None:
        self.counts, self.theta, self.size = counts, theta, sum(counts)
        self.alleles = sum(map(bool, counts))
        self._shared_power = max(self.alleles - 1 - _MOST_REMOVED, 0)
        orderings = prod(fmpz.fac_ui(count - 1) for count in counts if count)
        self.scale = orderings * theta**self._shared_power * _over_rising(theta, self.size)
        self._known: dict[tuple[int, ...], Element] = {}
        self._scaled: dict[tuple[int, ...], Element] = {}

    def __call__(self, *removed: int) -> Element:
        if removed not in self._known:
            self._known[removed] = self._without(Counter(removed))
        return self._known[removed]

    def probability(self, *removed: int) -> Element:
        """q(n − e_i − e_k) itself."""
        if removed not in self._scaled:
            self._scaled[removed] = self(*removed) * self.scale
        return self._scaled[removed]

    def _without(self, removed: Counter[int]) -> Element:
        pairs = [(self.counts[allele], times) for allele, times in removed.items()]
        if any(times > count for count, times in pairs):
            return self.theta * 0
        alleles = self.alleles - sum(times == count for count, times in pairs)
        value = self.theta ** (max(alleles, 1) - 1 - self._shared_power)
        for size in range(max(self.size - removed.total(), 1), self.size):
            value = value * (self.theta + size)
        return value * fmpq(
            1, prod(perm(count - 1, min(times, count - 1)) for count, times in pairs)
        )


def ordered_probability(counts: Sequence[int], theta: Element) -> Element:
    """(2.2)."""
    margin = EwensMargin(counts, theta)
    return margin() * margin.scale


def unordered_probability(counts: Sequence[int], theta: Element) -> Element:
    """(2.1)."""
    present = [count for count in counts if count]
    if not present:
        return theta**0
    size, repeats = sum(present), prod(map(factorial, Counter(present).values()))
    weight = fmpq(factorial(size), prod(present) * repeats)
    return weight * theta ** (len(present) - 1) * _over_rising(theta, size)


def allele_number(size: int, alleles: int, theta: Element) -> Element:
    """(2.4): the probability of so many alleles among so many gametes."""
    if not 0 < alleles <= size:
        return theta * 0 + int(size == alleles == 0)
    stirling = abs(fmpz.stirling_s1(size, alleles))
    return stirling * theta ** (alleles - 1) * _over_rising(theta, size)
