"""Estimating how many equations a sample needs, without listing them.

The probability of a sample depends on those of all the *states* (smaller or less linked samples)
that its ancestors could have been in. Their number decides whether a job is refused as too large,
so a rough figure is enough. A *margin* is the counts of the alleles at one locus, and a *level* is
the states with the same two margins. An ``order`` of ``None`` asks about the exact solution. A
number asks about the series in 1/ρ up to that order, which needs fewer states.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from symbolic_asf.model.states import AlleleCounts, Sample, locus_sizes
from symbolic_asf.recursions.base import Size

_HUGE = 1e30
_PROBES = 400
_MOST_GAMETES = 1e7


def _capped(number: float) -> float:
    return float(min(number, _HUGE))


def sub_partitions(margin: Sequence[int]) -> float:
    """How many margins can be reached from this one by removing gametes, ignoring allele names."""
    parts = sorted(margin, reverse=True)
    if len(parts) * parts[0] > 1e7:
        return _capped(parts[0] ** min(len(parts), 30))
    ways = np.ones(parts[0] + 1)
    for part in parts[1:]:
        ways = np.minimum(np.cumsum(ways[::-1])[::-1][: part + 1], _HUGE)
    return _capped(ways.sum())


def _with_singletons_pooled(margin: Sequence[int]) -> tuple[list[int], float]:
    """The margin with its singletons as one allele, and the ways to exchange the other alleles."""
    common = [count for count in margin if count > 1]
    symmetry = math.prod(math.factorial(min(ties, 20)) for ties in Counter(common).values())
    return [*common, list(margin).count(1)], _capped(symmetry)


def _matrix_count(A: np.ndarray, B: np.ndarray, random: np.random.Generator) -> float:
    """Estimate the mean number of tables c that fit given margins, by Knuth's random probes.

    A and B have a row for each allele and a column for each probe.
    """
    A, B, weight = A.copy(), B.copy(), np.ones(_PROBES)
    for i, j in np.ndindex(len(A), len(B)):
        # Favour small entries, as a typical matrix does, and correct for that.
        choices = np.minimum(A[i], B[j]) + 1
        power = max(len(A) - i, len(B) - j)
        entry = (choices * (1 - random.random(_PROBES) ** (1 / power))).astype(int)
        weight /= (1 - entry / choices) ** power - (1 - (entry + 1) / choices) ** power
        weight = np.minimum(weight, _HUGE)
        A[i] -= entry
        B[j] -= entry
    return float(weight.mean())


def _level_sizes(A: list[int], B: list[int]) -> tuple[float, float]:
    """The mean and the largest number of states in a level."""
    if len(A) * len(B) > 400:
        return _HUGE, _HUGE
    if max(A) == sum(A) and max(B) == sum(B):  # c is one number, so nothing need be estimated
        few, many = sorted((sum(A) + 1, sum(B) + 1))
        return (few + 1) * (3 * many - few + 1) / (6 * many), few
    random = np.random.default_rng(0)
    tops = [np.repeat(np.array(margin)[:, np.newaxis], _PROBES, axis=1) for margin in (A, B)]
    top_A, top_B = tops
    mean = _matrix_count(random.integers(top_A + 1), random.integers(top_B + 1), random)
    return mean, _matrix_count(top_A, top_B, random)


def _near_unlinked(cells: int, order: int) -> float:
    """How many tables with this many cells hold at most order + 1 gametes."""
    return _capped(math.comb(cells + order + 1, min(cells, order + 1, 100)))


def infinite_alleles(sample: Sample, order: int | None) -> Size:
    """The states that a sample depends on, counting once those that only rename alleles."""
    if max(locus_sizes(sample)) > _MOST_GAMETES:
        return Size(_HUGE, _HUGE)
    levels = math.prod(map(sub_partitions, sample.margins))
    (A, symmetry_A), (B, symmetry_B) = map(_with_singletons_pooled, sample.margins)
    mean, largest = _level_sizes(A, B)
    symmetry = symmetry_A * symmetry_B
    mean = min(mean, max(largest / symmetry, 1))
    # The levels just below the top have less symmetry to divide by.
    largest = max(largest / min(symmetry, 1.2 * symmetry**0.5), 1)
    if order is None:
        return Size(levels * mean, largest, largest if sample.K * sample.L > 1 else 1)
    cells = max(sum(map(bool, A)) * sum(map(bool, B)), 1)
    walk = min(_capped(math.prod(x + 1 for row in sample.c for x in row if x)), largest)
    near = levels * min(mean, _near_unlinked(cells, order))
    return Size(min(levels * mean, near + walk * _capped((order + 1) ** 3)), 1)


def finite_alleles(sample: Sample, K: int, L: int, order: int | None) -> Size:
    """The states on K and L named alleles with no more gametes at either locus than the sample."""
    size_A, size_B = locus_sizes(sample)
    if size_A + size_B > 1e4:
        return Size(_HUGE, _HUGE)

    def ways(c: int, spare: int) -> int:
        # With spare = 1 the totals of a and b may fall short, as if to one more allele.
        a = math.comb(size_A - c + K - 1 + spare, K - 1 + spare)
        b = math.comb(size_B - c + L - 1 + spare, L - 1 + spare)
        return a * b * math.comb(c + K * L - 1, K * L - 1)

    most = min(size_A, size_B) if order is None else min(size_A, size_B, order + 1)
    states = sum(ways(c, 1) for c in range(most + 1))
    if order is None:
        return Size(_capped(states), _capped(sum(ways(c, 0) for c in range(most + 1))))
    walk = math.prod(x + 1 for row in sample.c for x in row) * (order + 1) ** 4
    return Size(_capped(states + walk), _capped(ways(0, 0)))


def _allele_number_paths(state: AlleleCounts) -> list[int]:
    """At each locus, how many pairs of a size and a number of alleles lie below the state's."""
    pairs = zip(locus_sizes(state), (state.k, state.l), strict=True)
    counts = [k * max(size - k + 1, 0) if size or k else 1 for size, k in pairs]
    if not all(counts) and state.n < _MOST_GAMETES:
        return [0, 0]  # the state cannot occur
    return [1 + (count or state.n) for count in counts]


def allele_counts(state: AlleleCounts, order: int | None) -> Size:
    """The states (a, b, c; k, l) that the probability of these numbers of alleles depends on."""
    size_A, size_B = locus_sizes(state)
    pairs = math.prod(_allele_number_paths(state))
    longest = min(size_A, size_B) + 1
    mean = longest // 3 + 1 if order is None else min(longest // 3 + 1, order + 2)
    return Size(_capped(pairs * mean), _capped(longest) if order is None else 1)


def without_recombination(state: Sample | AlleleCounts) -> Size:
    """At ρ = 0, the states that are surely reached. Half-typed gametes can lead to many more."""
    if isinstance(state, AlleleCounts):
        return Size(_capped(max(_allele_number_paths(state))), 1)
    kinds = state.a, state.b, [x for row in state.c for x in row]
    reached = math.prod(sub_partitions([max(x - 1, 0) for x in counts]) for counts in kinds)
    return Size(_capped(reached), 1)
