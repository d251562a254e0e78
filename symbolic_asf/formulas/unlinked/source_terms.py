"""Combining the parts of a formula that need a recursion, so that it is solved only once.

The *unlinked value* u_m is the coefficient of order m when no gamete is typed at both loci. At a
given sample, a formula asks for u_m at several slightly smaller samples, each with a weight. Their
recursions are linear and differ only in their *sources*, the parts that hold no u_m. So this module
adds the sources up, and ``by_sample_sizes`` then solves once for the whole sum.

This works for a *simple* source, one that needs only the one-locus probabilities and one allele
of each locus at a time. Orders 2 and 3 have such sources; ``by_submargins`` serves orders 4 and 5.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache

from symbolic_asf.algebra.domains import Element
from symbolic_asf.formulas.diagrams import Block, Combination, collected
from symbolic_asf.formulas.evaluation.gamete_choices import Demands, Removal
from symbolic_asf.formulas.evaluation.loci import Locus
from symbolic_asf.formulas.unlinked.by_sample_sizes import Forcing, Source, lifted

# What a term of a source does at one locus: it multiplies by a power of the size, and blocks act.
Action = tuple[int, tuple[Block, ...]]
Factor = dict[Action, Element]  # a weighted sum of actions


def has_simple_source(order: int, relation: Combination) -> bool:
    """Whether the source of u_order is on Q^A Q^B, with at most one block at each locus."""
    return all(
        base == order or (base == 0 and max(len(graph.rows), len(graph.columns)) <= 1)
        for base, graph in relation
    )


def by_loci(
    relation: Combination, base: int, thetas: Sequence[Element]
) -> dict[tuple[Action, Action], Element]:
    """The terms of a recursion on one base: the weight of each pair of actions at A and at B."""
    return collected(
        (
            ((int(powers[2]), diagram.graph.rows), (int(powers[3]), diagram.graph.columns)),
            number * thetas[0] ** int(powers[0]) * thetas[1] ** int(powers[1]),
        )
        for diagram, coefficient in relation.items()
        for powers, number in (coefficient.terms() if diagram.base == base else ())
    )


def _gametes(blocks: Sequence[Block]) -> int:
    return sum(block.others for block in blocks)


def products(relation: Combination, thetas: Sequence[Element]) -> Iterator[tuple[Factor, Factor]]:
    """A simple source as the fewest products of a factor for each locus."""
    matrix = by_loci(relation, 0, thetas)
    while matrix:
        # The largest blocks have constant coefficients, so the factors stay polynomials.
        row, column = max(matrix, key=lambda key: _gametes(key[0][1] + key[1][1]))
        left = {x: value / matrix[row, column] for (x, y), value in matrix.items() if y == column}
        right = {y: value for (x, y), value in matrix.items() if x == row}
        yield left, right
        outer = [((x, y), -p * q) for x, p in left.items() for y, q in right.items()]
        matrix = collected([*matrix.items(), *outer])


def _weighted(terms: Sequence[tuple[Element, Forcing]]) -> Forcing:
    scaled = [[weight * x for x in forcing] for weight, forcing in terms]
    return list(map(sum, zip(*scaled, strict=True)))


class _Side:
    """The smaller margins that a formula needs at one locus, each once."""

    def __init__(self, locus: Locus, one: Element) -> None:
        self.locus, self.one = locus, one
        self._smaller: dict[Hashable, Locus] = {}
        self.after, self._thinned = cache(self._after), cache(self._thin)

    def _after(self, removal: Removal) -> tuple[Hashable, Element]:
        rest = self.locus.less(removal)
        self._smaller.setdefault(rest.key, rest)
        return rest.key, self.locus.ratio(removal) if rest.size > 1 else 0

    def _thin(self, key: Hashable, gametes: int) -> Forcing:
        return self._smaller[key].thinned(gametes, self.one)

    def forcing(self, key: Hashable, factor: Factor) -> Forcing:
        """The means of a factor in the subsamples of a smaller margin, as if from the whole."""
        forcing = _weighted(
            [
                (self.one * weight, [m**power * x for m, x in enumerate(means, start=2)])
                for (power, blocks), weight in factor.items()
                for means in [self._thinned(key, _gametes(blocks))]
            ]
        )
        while len(forcing) + 1 < self.locus.size:
            forcing = lifted(forcing, self.one * self.locus.theta)
        return forcing


def source_of(
    demands: Demands, relations: Mapping[int, Combination], loci: Sequence[Locus], one: Element
) -> Source:
    """The source whose solution r is a weighted sum of unlinked values, over the loci's scales.

    ``one`` is 1 as the kind of number that is wanted: a rational, or a ball.
    """
    A, B = (_Side(locus, one) for locus in loci)
    thetas, pairs = [locus.theta for locus in loci], []
    for order in sorted({order for order, _, _ in demands}):
        weights = collected(
            ((key_A, key_B), weight * x * y)
            for (base, removal_A, removal_B), weight in demands.items()
            for (key_A, x), (key_B, y) in [(A.after(removal_A), B.after(removal_B))]
            if base == order
        )
        partners = defaultdict(list)
        for (key_A, key_B), weight in weights.items():
            partners[key_A].append((one * weight, key_B))
        for left, right in products(relations[order], thetas):
            at_B = {key: B.forcing(key, right) for key in dict.fromkeys(y for _, y in weights)}
            pairs += [
                (A.forcing(key, left), _weighted([(weight, at_B[y]) for weight, y in others]))
                for key, others in partners.items()
            ]
    return Source([one * theta for theta in thetas], pairs)
