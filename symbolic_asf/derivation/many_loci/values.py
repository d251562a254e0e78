"""The exact value of a derived formula at a sample of any number of loci."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from math import prod
from typing import TypeAlias

import sympy

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.derivation.kernel.events import coalescence_rate
from symbolic_asf.derivation.kernel.terms import Terms
from symbolic_asf.derivation.many_loci.expansion import Expansion, polynomial_at
from symbolic_asf.derivation.many_loci.sums import Haplotype, Sums
from symbolic_asf.events import Mutation
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.diagrams import collected
from symbolic_asf.formulas.evaluation.gamete_choices import Removal
from symbolic_asf.formulas.evaluation.loci import Urn
from symbolic_asf.formulas.paper import ewens
from symbolic_asf.formulas.recurrent_mutation import RecurrentLocus
from symbolic_asf.model.aliases import Label
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.process import Process
from symbolic_asf.running.budget import within_budget

# The weight of each u_m, at the margins that are left after a removal at each locus.
Demands: TypeAlias = dict[tuple[int, tuple[Removal, ...]], Element]


def _one_locus(
    domain: Domain, mutation: Mutation, theta: Element, margin: Mapping[Label, int]
) -> tuple[Sequence[Label], Urn, Element]:
    """The alleles of a locus in order, its urn, and the probability of its margin."""
    ewens.require_time_for(sum(margin.values()), bool(domain.generators))
    if mutation.P is None:
        counts = tuple(margin.values())
        return list(margin), Urn(counts, theta), ewens.ordered_probability(counts, theta)
    locus = RecurrentLocus(domain, theta, mutation.P)
    counts = tuple(margin.get(allele, 0) for allele in locus.alleles)
    return locus.alleles, Urn(counts, sum(locus.alphas), locus.alphas), locus.probability(counts)


class Evaluation:
    """Evaluates sums of an expansion's terms at one sample.

    Args:
        expansion: Where the terms come from.
        process: The process whose mutations to use.
        symbols: The values of ``expansion.symbols``.
        sample: The gametes, which must have the loci and alleles of the process.
    """

    def __init__(
        self, expansion: Expansion, process: Process, symbols: Sequence[sympy.Expr], sample: Gametes
    ) -> None:
        mutations, self.expansion = process.mutations, expansion
        rates = [x.rate / coalescence_rate(process) for x in mutations]
        entries = (x for mutation in mutations for row in mutation.P or () for x in row)
        self.domain, values = domain_of(*rates, *symbols, also=entries)
        alleles, self.urns, probabilities = zip(
            *map(_one_locus, [self.domain] * len(rates), mutations, values, sample.margins),
            strict=True,
        )
        self.limit = prod(probabilities)
        self._point = [*(urn.theta for urn in self.urns), *values[len(rates) :]]
        numbers = [{allele: k for k, allele in enumerate(x)} for x in alleles]
        haplotypes = {
            tuple(map(dict.get, numbers, gamete.alleles)): count for gamete, count in sample.tally
        }
        self._sums = Sums(haplotypes, self.urns)
        self._factors: dict[int, Element] = {}
        self._unlinked: dict[Hashable, Element] = {}

    def _coefficient(self, coefficient: Element) -> Element:
        function = self.expansion.domain.number(1) * coefficient
        value = self.domain.number(1) * polynomial_at(function.numerator, self._point)
        for key, power in function.denominator.items():
            if key not in self._factors:
                self._factors[key] = 1 / polynomial_at(function.table.factors[key], self._point)
            value = value * self._factors[key] ** power
        return value

    def value(self, terms: Terms) -> Element:
        """A sum of terms at the sample."""
        return self.limit * self._relative(terms, self._sums) if self.limit else self.limit

    def _relative(self, terms: Terms, sums: Sums) -> Element:
        """The same, over the product of the one-locus probabilities."""
        loci = range(len(self.urns))
        by_copies_taken = collected(
            (
                tuple(sum(x.taken for x in blocks if x.locus == locus) for locus in loci),
                self._coefficient(coefficient) * number,
            )
            for (base, blocks), coefficient in within_budget(terms.items())
            if base == 0 and (number := sums.of_alleles(blocks))
        )
        closed = sum(
            prod(map(Urn.shared, sums.urns, taken), start=x) for taken, x in by_copies_taken.items()
        )
        return closed + self._unlinked_part(self._demands(terms, sums), sums.urns)

    def _demands(self, terms: Terms, sums: Sums) -> Demands:
        return collected(
            ((base, removals), value * ways)
            for (base, blocks), coefficient in terms.items()
            if base and (choices := sums.by_removal(blocks))
            for value in [self._coefficient(coefficient)]
            for removals, ways in choices.items()
        )

    def _unlinked_part(self, demands: Demands, urns: Sequence[Urn]) -> Element:
        """A sum of values at fully split samples, by the two-locus methods where they apply."""
        total, by_pair = self.domain.number(0), []
        for (order, removals), weight in within_budget(demands.items()):
            ratios = list(map(Urn.ratio, urns, removals))
            if not all(ratios):
                continue
            if (pairs := self.expansion.in_pairs(order)) is None:
                smaller = list(map(Urn.less, urns, removals))
                total += weight * prod(ratios) * self._by_recursion(order, smaller)
                continue
            for (m, x, y), share in pairs.items():
                elsewhere = prod(ratio for z, ratio in enumerate(ratios) if z not in (x, y))
                key = (x, y), (m, removals[x], removals[y])
                by_pair.append((key, weight * self._coefficient(share) * elsewhere))
        wanted, solved = collected(by_pair), stored.coefficient(stored.HIGHEST_ORDER).solved
        for x, y in {pair for pair, _ in wanted}:
            own = {key: weight for (pair, key), weight in wanted.items() if pair == (x, y)}
            total += solved(own, (urns[x], urns[y]))
        return total

    def _by_recursion(self, order: int, urns: Sequence[Urn]) -> Element:
        """u_order over the limit, by its own recursion, which visits all smaller margins."""
        if max(urn.size for urn in urns) <= 1:
            return 0  # With one copy at each locus, the probability does not depend on ρ.
        if (key := (order, *(urn.key for urn in urns))) not in self._unlinked:
            relation = self.expansion.theorem(order).relations[order]
            sums = Sums(_fully_split(urns), urns)
            demands = self._demands({x: y for x, y in relation.items() if x.base == order}, sums)
            own = demands.pop((order, ((),) * len(urns)))
            others = self._unlinked_part(demands, urns)
            others += self._relative(self.expansion.source(order), sums)
            self._unlinked[key] = -others / own
        return self._unlinked[key]


def _fully_split(urns: Sequence[Urn]) -> dict[Haplotype, int]:
    return {
        tuple(allele if x == locus else None for x in range(len(urns))): count
        for locus, urn in enumerate(urns)
        for allele, count in enumerate(urn.margin)
        if count
    }
