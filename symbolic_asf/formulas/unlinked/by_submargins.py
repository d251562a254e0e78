"""The coefficients of orders 4 and 5 for a sample with no gamete typed at both loci.

That coefficient is called the *unlinked value* u_m. Its recursion has a *source*, the part that
holds no u_m. Up to order 3 the source is *simple*: it takes one allele of each locus at a time.
From order 4 on, the source involves pairs of alleles, and also an earlier u. The
definition would visit every *pair* of submargins, where a submargin is what is left of one locus's
allele counts when some gametes are taken away. Here each locus goes through its own submargins
alone, and the loci meet only on the small grid of sample sizes of ``by_sample_sizes``.

That grid needs the mean of the source over random subsamples of sizes m and n. A term on Q^A Q^B
is a product of one factor for each locus, so its mean is a product too. An earlier u with a simple
source is Σ φ_p(A) ψ_q(B) / (x_p + y_q), in the *modes* φ and ψ of the two loci, so it is enough to
take the mean of each mode.
"""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache
from itertools import zip_longest

from flint import fmpq, fmpq_mat

from symbolic_asf.algebra.domains import Element
from symbolic_asf.formulas.diagrams import SIDES, Block, Combination, collected
from symbolic_asf.formulas.evaluation.gamete_choices import Demands, removals_by
from symbolic_asf.formulas.evaluation.loci import Locus
from symbolic_asf.formulas.unlinked.by_sample_sizes import death_rate, solved_on_grid
from symbolic_asf.formulas.unlinked.source_terms import (
    Factor,
    by_loci,
    has_simple_source,
    products,
)
from symbolic_asf.running.budget import checkpoint, within_budget

Mixture = dict[Hashable, Element]  # a weight for each submargin, which is named by its key
Matrix = list[list[Element]]
# A locus loses a gamete when two gametes of one allele coalesce, or when one mutates.
_LOSSES = (Block(mutated=False, others=2),), (Block(mutated=True, others=1),)


def is_within_reach(relations: Mapping[int, Combination]) -> bool:
    """Whether each u that appears in the source of a later one has a simple source itself."""
    return all(
        base in (0, order) or has_simple_source(base, relations[base])
        for order, relation in relations.items()
        for base, _ in relation
    )


def _weighted_sum(terms: Iterable[tuple[Element, Sequence[Element]]]) -> list[Element]:
    """A linear combination of vectors, of which the shorter ones are continued with zeros."""
    scaled = [[weight * x for x in vector] for weight, vector in terms]
    return [sum(column[1:], column[0]) for column in zip_longest(*scaled, fillvalue=0)]


def _times(left: Matrix, right: Matrix) -> Matrix:
    """The product of two matrices, by FLINT if they hold rational numbers."""
    checkpoint()
    if all(isinstance(x, int | fmpq) for row in left + right for x in row):
        return list((fmpq_mat(left) * fmpq_mat(right)).tolist())
    columns = _transposed(right)
    return [[sum(map(operator.mul, row, x)) for x in columns] for row in within_budget(left)]


def _transposed(matrix: Matrix) -> Matrix:
    return list(map(list, zip(*matrix, strict=True)))


class _Submargins:
    """One locus and the margins below it. Every value is relative to the scale of its margin."""

    def __init__(self, locus: Locus) -> None:
        self.theta, self.loci = locus.theta, {locus.key: locus}
        self.acted, self.lost = cache(self._acted), cache(self._lost)
        self.subsamples = cache(self._subsamples)

    def named(self, locus: Locus) -> Hashable:
        """The key of a submargin, by which it can be found again."""
        key = locus.key
        self.loci.setdefault(key, locus)
        return key

    def _acted(self, blocks: tuple[Block, ...], key: Hashable) -> Mixture:
        """The margins that some blocks leave, over all the ways to choose their gametes."""
        checkpoint()
        locus = self.loci[key]
        return collected(
            (self.named(locus.less(removal)), ways * ratio)
            for removal, ways in removals_by(blocks, locus.margin).items()
            if (ratio := locus.ratio(removal))
        )

    def _lost(self, key: Hashable) -> Mixture:
        """The rates at which a margin moves to those with one gamete fewer."""
        return collected(pair for blocks in _LOSSES for pair in self.acted(blocks, key).items())

    def _subsamples(self, key: Hashable) -> list[Mixture]:
        """The distribution of a random subsample of each size, from 2 up to the whole margin."""
        levels: list[Mixture] = [{key: fmpq(1)}]
        for size in range(self.loci[key].size, 2, -1):
            share = 1 / death_rate(size, self.theta)
            reached = collected(
                (smaller, chance * rate)
                for larger, chance in levels[-1].items()
                for smaller, rate in self.lost(larger).items()
            )
            levels.append({smaller: share * weight for smaller, weight in reached.items()})
        return levels[::-1]

    def applied(self, factor: Factor, mixture: Mixture, size: int) -> Mixture:
        """What one locus's factor of a source makes of a mixture of margins of one size."""
        return collected(
            (smaller, weight * size**power * ways * chance)
            for (power, blocks), weight in factor.items()
            for key, chance in mixture.items()
            for smaller, ways in self.acted(blocks, key).items()
        )

    def _value(self, mixture: Mixture) -> Element:
        return sum(weight * self.loci[key].value for key, weight in mixture.items())

    def mixtures(self, factor: Factor, key: Hashable) -> list[Mixture]:
        """A factor applied to a random subsample of each size, from 2 up."""
        return [self.applied(factor, x, size) for size, x in enumerate(self.subsamples(key), 2)]

    def means(self, factor: Factor, key: Hashable) -> list[Element]:
        """The mean of a factor on Q, in a random subsample of each size from 2 up."""
        return list(map(self._value, self.mixtures(factor, key)))

    def modes(self, factor: Factor, key: Hashable) -> dict[Hashable, list[Element]]:
        """The modes φ_2, φ_3, … of a factor on Q, at each submargin of two gametes or more.

        They add up to the factor, and the loss of gametes makes φ_p decay at the rate x_p. That
        gives each mode but the last from the same mode at the margins with one gamete fewer.
        """
        modes: dict[Hashable, list[Element]] = {}
        for size, level in enumerate(self.subsamples(key), start=2):
            rate = death_rate(size, self.theta)
            shares = [1 / (rate - death_rate(p, self.theta)) for p in range(2, size)]
            for margin in within_budget(level):
                inflow = _weighted_sum((x, modes.get(y, ())) for y, x in self.lost(margin).items())
                slower = [x * y for x, y in zip_longest(shares, inflow, fillvalue=0)]
                whole = self._value(self.applied(factor, {margin: 1}, size))
                modes[margin] = [*slower, whole - sum(slower)]
        return modes


def _mean_modes(mixtures: Sequence[Mixture], modes: Mapping[Hashable, list[Element]]) -> Matrix:
    """A square matrix, with a row for each size of subsample and a column for each mode."""
    rows = (
        _weighted_sum((weight, modes.get(key, ())) for key, weight in mixture.items())
        for mixture in within_budget(mixtures)
    )
    return [row + [0] * (len(mixtures) - len(row)) for row in rows]


def _unlinked_value(
    order: int,
    relations: Mapping[int, Combination],
    sides: Sequence[_Submargins],
    keys: Sequence[Hashable],
) -> Element:
    """u_order at two margins of at least two gametes, over their scales."""
    thetas = [side.theta for side in sides]
    x, y = (
        [death_rate(size, thetas[s]) for size in range(2, sides[s].loci[keys[s]].size + 1)]
        for s in SIDES
    )
    decay = [[1 / (p + q) for q in y] for p in within_budget(x)]
    # The mean source at sizes (m, n) is the sum over k of at_A[k][m] × at_B[k][n].
    at_A: Matrix = []
    at_B: Matrix = []
    for base in sorted({diagram.base for diagram in relations[order]} - {order}):
        factors_B: dict[tuple[int, tuple[Block, ...]], Factor] = defaultdict(dict)
        for (left, right), weight in by_loci(relations[order], base, thetas).items():
            factors_B[left][right] = weight
        terms = [({left: 1}, right) for left, right in factors_B.items()]
        if base == 0:
            at_A += [sides[0].means(left, keys[0]) for left, _ in terms]
            at_B += [sides[1].means(right, keys[1]) for _, right in terms]
            continue
        mixtures = [[sides[s].mixtures(term[s], keys[s]) for s in SIDES] for term in terms]
        for inner in products(relations[base], thetas):
            modes = [sides[s].modes(inner[s], keys[s]) for s in SIDES]
            for pair in mixtures:
                phi, psi = (_transposed(_mean_modes(pair[s], modes[s])) for s in SIDES)
                at_A += phi
                at_B += _times(decay, psi)
    return solved_on_grid(x, y, _times(_transposed(at_A), at_B))


def by_submargins(
    wanted: Demands, relations: Mapping[int, Combination], loci: Sequence[Locus]
) -> Element:
    """A weighted sum of unlinked values at smaller margins, over the scales of the two loci."""
    sides = [_Submargins(locus) for locus in loci]
    weights = collected(
        ((order, sides[0].named(A), sides[1].named(B)), weight * ratio)
        for (order, at_A, at_B), weight in wanted.items()
        for A, B in [(loci[0].less(at_A), loci[1].less(at_B))]
        if min(A.size, B.size) > 1 and (ratio := loci[0].ratio(at_A) * loci[1].ratio(at_B))
    )
    return sum(
        weight * _unlinked_value(order, relations, sides, keys)
        for (order, *keys), weight in weights.items()
    )
