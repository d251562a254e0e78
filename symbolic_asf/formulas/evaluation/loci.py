"""One locus as a diagram sees it: how its probability changes when gametes are taken away.

The *margin* of a locus is its allele counts. Its probability is long and slow to compute, but its
ratio to that of a slightly smaller margin is short. So each probability is written as a ``value``
times a *scale*, and formulas work with values and with ratios of scales alone.

The factor α is what a mutation contributes. Under infinite alleles it is θ if the allele has no
copy left, and otherwise 0. Under parent-independent mutation it is θ P_i for allele i.
"""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from functools import reduce
from math import perm, prod

from flint import fmpq, fmpz, fmpz_poly

from symbolic_asf.algebra.domains import Element
from symbolic_asf.formulas.evaluation.gamete_choices import Removal, falling, totals_of
from symbolic_asf.running.budget import checkpoint, within_budget


class Locus(ABC):
    """A sample at one locus, whose probability is ``value`` times a scale."""

    margin: Sequence[int]
    size: int
    theta: Element
    value: Element
    key: Hashable  # equal for loci of one family that have the same probabilities

    @abstractmethod
    def ratio(self, removal: Removal) -> Element:
        """The factors α of the removal, times the scale after it over the scale before."""

    @abstractmethod
    def less(self, removal: Removal) -> Locus:
        """The locus after the removal."""

    @abstractmethod
    def thinned(self, gametes: int, one: Element) -> list[Element]:
        """The mean effect of a mutated block of so many gametes, in random subsamples.

        There is an entry for each size m ≥ 2 of subsample. It is ``value`` times the mean of
        Σ_i (m_i)_gametes α_i Q_i…i / Q, where m_i counts allele i in the subsample, and Q_i…i is
        the probability without the block. ``one`` is 1 as the kind of number that is wanted.
        """


def _hypergeometric(size: int, count: int, drawn: int, weight: Element) -> list[Element]:
    """``weight`` times the chance that m of ``size`` gametes hold ``drawn`` copies of an allele.

    The allele has ``count`` copies in all. There is an entry for each m from 0 to ``size``.
    """
    checkpoint()
    zero, chance = weight * 0, weight * perm(count, drawn) / perm(size, drawn)
    chances = [zero] * drawn + [chance]
    for m in range(drawn, size - count + drawn):
        chance = chance * ((m + 1) * (size - count - m + drawn)) / ((m + 1 - drawn) * (size - m))
        chances.append(chance)
    return chances + [zero] * (count - drawn)


def _added(vectors: Iterable[list[Element]]) -> list[Element]:
    return reduce(lambda total, vector: list(map(operator.add, total, vector)), vectors)


class Urn(Locus):
    """A margin under infinite alleles, or under parent-independent mutation with α_i = θ P_i.

    The scale is the whole probability. A count that is not an integer stands for any large one.
    """

    value = 1

    def __init__(
        self, margin: Sequence[int], theta: Element, alphas: Sequence[Element] | None = None
    ) -> None:
        self.margin, self.size, self.theta, self.alphas = margin, sum(margin), theta, alphas
        self._chances: dict[Hashable, list[Element]] = {}

    @property
    def key(self) -> Hashable:  # type: ignore[override]
        return tuple(self.margin if self.alphas else sorted(self.margin))

    def _factor(self, allele: int, count: int, taken: int, mutations: int) -> Element:
        alpha = self.alphas[allele] if self.alphas else fmpq(0)
        if isinstance(count, int) and count <= taken:
            if count < taken or not mutations:
                return fmpq(0)  # no choice of gametes leads here
            taken, mutations = taken - 1, mutations - 1  # one α cancels
        return alpha**mutations / falling(alpha + count - 1, taken)

    def factor(self, allele: int, taken: int, mutations: int) -> Element:
        """One allele's share of :meth:`ratio`."""
        return self._factor(allele, self.margin[allele], taken, mutations)

    def shared(self, taken: int) -> Element:
        """The rest of :meth:`ratio`, which depends only on how many gametes are taken."""
        return falling(self.theta + self.size - 1, taken)

    def ratio(self, removal: Removal) -> Element:
        return self.shared(totals_of(removal)[0]) * prod(self.factor(*x) for x in removal)

    def less(self, removal: Removal) -> Urn:
        taken = {allele: copies for allele, copies, _ in removal}
        rest = Urn(
            [x - taken.get(i, 0) for i, x in enumerate(self.margin)], self.theta, self.alphas
        )
        rest._chances = self._chances
        return rest

    def _one_allele(self, allele: int, count: int, gametes: int, one: Element) -> list[Element]:
        key = self.size, allele, count, gametes
        if key not in self._chances:
            # Under infinite alleles α is 0 unless the block takes the allele's last copies.
            copies = range(gametes, (count if self.alphas else gametes) + 1)
            weights = (perm(x, gametes) * self._factor(allele, x, gametes, 1) for x in copies)
            self._chances[key] = _added(
                _hypergeometric(self.size, count, drawn, one * weight)[2:]
                for drawn, weight in zip(copies, weights, strict=True)
            )
        return self._chances[key]

    def thinned(self, gametes: int, one: Element) -> list[Element]:
        if not gametes:
            return [one] * (self.size - 1)
        kinds = [(i if self.alphas else 0, x) for i, x in enumerate(self.margin)]
        rows = [
            self._one_allele(*kind, gametes, one)
            for kind in within_budget(kinds)
            if kind[1] >= gametes
        ]
        theta, means = one * self.theta, map(sum, zip([0] * (self.size - 1), *rows, strict=True))
        return [falling(theta + (m - 1), gametes) * mean for m, mean in enumerate(means, start=2)]


class AlleleNumber(Locus):
    """A locus of which only the numbers of gametes and of distinct alleles are known.

    The scale is θ / (θ)_size, where (θ)_size is the rising factorial. Summed against z^alleles,
    these probabilities are those of an urn with one allele and α = zθ.
    """

    def __init__(self, size: int, alleles: int, theta: Element) -> None:
        self.margin, self.size, self.alleles, self.theta = (size,), size, alleles, theta
        self.key = size, alleles
        self.value = int(size == alleles == 0)
        if 0 < alleles <= size:
            self.value = abs(fmpz.stirling_s1(size, alleles)) * theta ** (alleles - 1)

    def ratio(self, removal: Removal) -> Element:
        taken, mutations = totals_of(removal)
        lost = min(taken, max(self.size - 1, 0))
        return self.theta**mutations * falling(self.theta + self.size - 1, lost)

    def less(self, removal: Removal) -> AlleleNumber:
        taken, mutations = totals_of(removal)
        return AlleleNumber(self.size - taken, self.alleles - mutations, self.theta)

    def thinned(self, gametes: int, one: Element) -> list[Element]:
        if not (gametes and self.alleles > 0):
            return [one * self.value] * (self.size - 1)
        alpha = fmpz_poly([0, 1])
        rising = prod((alpha + m for m in range(self.size)), start=alpha)
        return [
            (rising // falling(alpha + m - 1, gametes))[self.alleles]
            * (perm(m, gametes) * falling(self.theta + m - 1, gametes))
            * self.theta ** (self.alleles - 1)
            for m in within_budget(range(2, self.size + 1))
        ]
