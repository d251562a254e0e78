"""Ewens' sampling formula for one locus under infinite alleles (the paper's Section 2.1).

It gives the probability of an unordered sample (2.1), of an ordered one (2.2), and of the number
of alleles (2.4). Each is written with one θ cancelled, so that θ = 0 gives its limit. (θ)_n is the
rising factorial θ (θ + 1) ⋯ (θ + n − 1).
"""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Sequence
from math import factorial, perm, prod
from typing import NamedTuple

from flint import fmpq, fmpz

from symbolic_asf.algebra.domains import Element, balanced
from symbolic_asf.running import timings
from symbolic_asf.running.budget import require_time, within_budget

_MOST_REMOVED = 3


def require_time_for(size: int, symbolic: bool, alleles: int = 0) -> None:
    """Refuse a hopeless locus; with ``alleles``, for that many among ``size`` gametes."""
    n, k = min(size, 1e15), min(alleles, max(size - alleles, 0), 1e15)
    require_time(timings.ewens_formula(n, k, symbolic))


def _over_rising(theta: Element, size: int) -> Element:
    """θ / (θ)_size, for a positive size."""
    return balanced(
        operator.mul, [1 / (theta + k) for k in within_budget(range(1, size))], theta**0
    )


class Functions(NamedTuple):
    """The special functions in Ewens' formulas. The proofs pass in versions that take symbols."""

    factorial: Callable[[Element], Element] = fmpz.fac_ui
    over_rising: Callable[[Element, Element], Element] = _over_rising
    stirling: Callable[[Element, Element], Element] = lambda n, k: abs(fmpz.stirling_s1(n, k))


OF_INTEGERS = Functions()


def allele_factor(count: Element, functions: Functions = OF_INTEGERS) -> Element:
    """What an allele that is present contributes to (2.2), beside its θ."""
    return functions.factorial(count - 1)


def shared_factor(
    size: Element, alleles: Element, theta: Element, functions: Functions = OF_INTEGERS
) -> Element:
    """θ^alleles / (θ)_size, for a positive size."""
    return theta ** (alleles - 1) * functions.over_rising(theta, size)


def allele_number_law(
    size: Element, alleles: Element, theta: Element, functions: Functions = OF_INTEGERS
) -> Element:
    """The probability (2.4) of so many alleles among ``size`` gametes, for 0 < alleles ≤ size."""
    return functions.stirling(size, alleles) * shared_factor(size, alleles, theta, functions)


class EwensMargin:
    """The probabilities (2.2) of a one-locus sample and of that sample less a few gametes.

    ``margin(i, k) * margin.scale`` is q(n − e_i − e_k). The first factor is a small polynomial.
    """

    def __init__(self, counts: Sequence[int], theta: Element) -> None:
        self.counts, self.theta, self.size = counts, theta, sum(counts)
        self.alleles = sum(map(bool, counts))
        self._shared_power = max(self.alleles - 1 - _MOST_REMOVED, 0)
        orderings = prod(allele_factor(count) for count in counts if count)
        self.scale = orderings * shared_factor(self.size, self._shared_power + 1, theta)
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
    """The probability (2.2) of one ordered sample with these allele counts."""
    present = [count for count in counts if count]
    orderings = prod(map(allele_factor, present))
    return orderings * shared_factor(sum(present), max(len(present), 1), theta)


def unordered_probability(counts: Sequence[int], theta: Element) -> Element:
    """The probability (2.1) of these allele counts, in any order of gametes and of alleles."""
    present = [count for count in counts if count]
    if not present:
        return theta**0
    size, repeats = sum(present), prod(map(factorial, Counter(present).values()))
    weight = fmpq(factorial(size), prod(present) * repeats)
    return weight * shared_factor(size, len(present), theta)


def allele_number(size: int, alleles: int, theta: Element) -> Element:
    """(2.4): the probability of so many alleles among so many gametes."""
    if not 0 < alleles <= size:
        return theta * 0 + int(size == alleles == 0)
    return allele_number_law(size, alleles, theta)
