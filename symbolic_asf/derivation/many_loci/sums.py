"""Summing a term over the gametes of a sample, without visiting each choice of gametes.

A term chooses up to 2m gametes at order m, so a sample of 200 has 10^9 choices at order 2. Two uses
of inclusion and exclusion turn that into a few small sums over alleles.

1. Gametes that must be different become gametes that are chosen freely, less the cases in which
   they coincide. The term is then a sum of *networks*. A node of a network is an allele that is
   summed over. A gamete joins one node at each of its loci, and its factor is the number of gametes
   in the sample that carry those alleles.
2. What the blocks do to a one-locus probability depends on which of them have the same allele.
   Written with cumulants, that factor is a sum of products of one weight for each node.

A network then falls into connected parts, each of which is summed one gamete at a time.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import combinations, product
from math import prod
from typing import NamedTuple, TypeAlias

from symbolic_asf.algebra.domains import Element
from symbolic_asf.derivation.kernel.graphs import set_partitions
from symbolic_asf.derivation.kernel.terms import (
    Block,
    Blocks,
    Loci,
    connected_parts,
    loci_of,
    standard,
)
from symbolic_asf.formulas.diagrams import collected, cumulant_weight
from symbolic_asf.formulas.evaluation.gamete_choices import Removal
from symbolic_asf.formulas.evaluation.loci import Urn
from symbolic_asf.running.budget import within_budget

Haplotype: TypeAlias = tuple[int | None, ...]  # the number of the allele at each locus
Loss: TypeAlias = tuple[int, int]  # the copies that are taken from an allele, and the factors α
Alleles: TypeAlias = tuple[int, ...]


class Node(NamedTuple):
    """An allele that is summed over. Its weight is the cumulant of the factors of its losses."""

    locus: int
    losses: tuple[Loss, ...]
    gametes: tuple[int, ...]


Network: TypeAlias = tuple[Node, ...]


def _added(losses: Iterable[Loss]) -> Loss:
    taken, mutations = map(sum, zip((0, 0), *losses, strict=True))
    return taken, mutations


@lru_cache(maxsize=2**16)
def _parts(nodes: Network) -> tuple[Network, ...]:
    """The connected parts of a network, each in a form that does not depend on the names."""
    kinds = sorted({x[:2] for x in nodes})
    # To the kernel's renaming, each kind of node is a locus of its own.
    blocks = (Block(kinds.index(x[:2]), False, x.gametes) for x in nodes)
    parts = (standard(part) for part in connected_parts(blocks))
    return tuple(sorted(tuple(Node(*kinds[x.locus], x.gametes) for x in part) for part in parts))


@cache
def _weight_of_coinciding(group: tuple[Loci, ...]) -> int:
    """The weight, in inclusion and exclusion, of names with these loci being one gamete.

    Over all partitions of a group, the products of these weights add up to 1 if no two of its
    names share a locus, and otherwise to 0.
    """
    allowed = all(x.isdisjoint(y) for x, y in combinations(group, 2))
    finer = (parts for parts in set_partitions(group) if len(parts) > 1)
    return allowed - sum(prod(_weight_of_coinciding(tuple(x)) for x in parts) for parts in finer)


@lru_cache(maxsize=2**14)
def _freely_chosen(blocks: Blocks) -> dict[Network, int]:
    """Step 1: a term as a sum of networks, whose nodes have at most one loss each."""
    loci, found = loci_of(blocks), Counter[Network]()
    for groups in set_partitions(list(loci)):
        if not (weight := prod(_weight_of_coinciding(tuple(map(loci.get, x))) for x in groups)):
            continue
        names = {gamete: group[0] for group in groups for gamete in group}
        joined: list[tuple[int, Loss, set[int]]] = []
        for x in blocks:
            loss, gametes = (x.taken, int(x.mutated)), {names[y] for y in x.gametes}
            for other in [y for y in joined if y[0] == x.locus and y[2] & gametes]:
                joined.remove(other)
                loss, gametes = _added([loss, other[1]]), gametes | other[2]
            joined.append((x.locus, loss, gametes))
        nodes = (Node(x, (loss,) * any(loss), tuple(sorted(y))) for x, loss, y in joined)
        found[_side_by_side(_parts(tuple(nodes)))] += weight
    return {network: weight for network, weight in found.items() if weight}


def _side_by_side(parts: Sequence[Network]) -> Network:
    nodes: list[Node] = []
    for part in parts:
        start = max((x.gametes[-1] + 1 for x in nodes), default=0)
        nodes += [
            Node(x, losses, tuple([start + y for y in gametes])) for x, losses, gametes in part
        ]
    return tuple(nodes)


@lru_cache(maxsize=2**15)
def _with_cumulants(network: Network) -> list[tuple[Network, ...]]:
    """Step 2: the connected parts, for each way that the nodes with a loss can share alleles."""

    def one_allele(nodes: Sequence[Node]) -> Node:
        losses = sorted(loss for x in nodes for loss in x.losses)
        gametes = sorted(gamete for x in nodes for gamete in x.gametes)
        return Node(nodes[0].locus, tuple(losses), tuple(gametes))

    idle = tuple(x for x in network if not x.losses)
    ways = [
        [
            tuple(map(one_allele, groups))
            for groups in set_partitions([x for x in network if x.losses and x.locus == locus])
        ]
        for locus in {x.locus for x in network}
    ]
    return [_parts(sum(choice, idle)) for choice in product(*ways)]


def _in_a_good_order(network: Network) -> Iterator[int]:
    """The gametes, in an order that leaves few nodes half done at any time."""
    left, done = {gamete for x in network for gamete in x.gametes}, set[int]()

    def half_done(gamete: int) -> int:
        now = done | {gamete}
        return sum(not now.isdisjoint(x.gametes) and not now.issuperset(x.gametes) for x in network)

    while left:
        yield (best := min(left, key=half_done))
        left, done = left - {best}, done | {best}


class Sums:
    """The sums of terms over one sample, which remembers the networks that it has summed.

    Args:
        haplotypes: How many gametes have each haplotype.
        urns: The margin and the mutation model at each locus.
    """

    def __init__(self, haplotypes: Mapping[Haplotype, int], urns: Sequence[Urn]) -> None:
        self.haplotypes, self.urns = haplotypes, urns
        self._weights, self._counts = cache(self._cumulants), cache(self._counted)
        self._part, self._network = cache(self._part_value), cache(self._network_value)

    def _cumulants(self, locus: int, losses: tuple[Loss, ...]) -> list[Element]:
        """The weight of a node, for each allele."""
        urn = self.urns[locus]
        return [
            sum(
                cumulant_weight(len(groups)) * prod(urn.factor(allele, *_added(x)) for x in groups)
                for groups in set_partitions(losses)
            )
            for allele in range(len(urn.margin))
        ]

    def _counted(self, loci: tuple[int, ...]) -> dict[Alleles, int]:
        """How many gametes are typed at these loci, by their alleles there."""
        found = ((tuple(x[locus] for locus in loci), n) for x, n in self.haplotypes.items())
        return collected((alleles, n) for alleles, n in found if None not in alleles)  # type: ignore[misc]

    def _summed(self, network: Network, kept: Sequence[int] = ()) -> dict[Alleles, Element]:
        """The sum over the alleles of all nodes but the ``kept`` ones, which get no weight."""
        waiting = [set(x.gametes) for x in network]
        held: list[int] = []  # the nodes that have been reached, and are still needed
        sums: dict[Alleles, Element] = {(): 1}
        for gamete in _in_a_good_order(network):
            own = [v for v, x in enumerate(network) if gamete in x.gametes]
            for v in own:
                waiting[v].remove(gamete)
            old, new = [v for v in own if v in held], [v for v in own if v not in held]
            staying, added = ([v for v in x if waiting[v] or v in kept] for x in (held, new))
            weights = [
                (place, self._weights(*network[v][:2]))
                for place, v in enumerate(new, start=len(old))
                if network[v].losses and v not in kept
            ]
            # For the alleles of the gamete's old nodes: its factor, by the alleles of the added.
            factors: dict[Alleles, dict[Alleles, Element]] = defaultdict(lambda: defaultdict(int))
            places = [len(old) + new.index(v) for v in added]
            for alleles, factor in self._counts(tuple(network[v].locus for v in old + new)).items():
                for place, weight in weights:
                    factor = factor * weight[alleles[place]]
                if factor:
                    factors[alleles[: len(old)]][tuple([alleles[x] for x in places])] += factor
            asked, carried = ([held.index(v) for v in x] for x in (old, staying))
            before, sums, held = sums, defaultdict(int), staying + added
            for alleles, value in within_budget(before.items()):
                start = tuple([alleles[x] for x in carried])
                for more, factor in factors[tuple([alleles[x] for x in asked])].items():
                    sums[start + more] += value * factor
        return {tuple(x[held.index(v)] for v in kept): value for x, value in sums.items()}

    def _part_value(self, part: Network) -> Element:
        return self._summed(part).get((), 0)

    def _network_value(self, network: Network) -> Element:
        return sum(prod(map(self._part, parts)) for parts in _with_cumulants(network))

    def _networks(self, blocks: Blocks) -> dict[Network, int]:
        """The networks of a term, or none if the sample is plainly too small for it."""
        for locus, urn in enumerate(self.urns):
            sizes = [len(x.gametes) for x in blocks if x.locus == locus]
            if sizes and (sum(sizes) > urn.size or max(sizes) > max(urn.margin)):
                return {}
        return _freely_chosen(blocks)

    def of_alleles(self, blocks: Blocks) -> Element:
        """The sum of a term on base 0, over that base, and less each locus's ``Urn.shared``."""
        networks = within_budget(self._networks(blocks).items())
        return sum(weight * self._network(network) for network, weight in networks)

    def by_removal(self, blocks: Blocks) -> dict[tuple[Removal, ...], int]:
        """How many choices of a term's gametes take each set of copies from the margins."""

        def removal(network: Network, alleles: Mapping[int, int], locus: int) -> Removal:
            losses: dict[int, list[Loss]] = defaultdict(list)
            for v, allele in alleles.items():
                losses[allele] += network[v].losses * (network[v].locus == locus)
            return tuple((allele, *_added(x)) for allele, x in sorted(losses.items()) if x)

        def choices() -> Iterator[tuple[tuple[Removal, ...], int]]:
            for network, weight in self._networks(blocks).items():
                kept = [v for v, x in enumerate(network) if x.losses]
                for alleles, ways in self._summed(network, kept).items():
                    chosen = dict(zip(kept, alleles, strict=True))
                    loci = range(len(self.urns))
                    yield tuple(removal(network, chosen, x) for x in loci), weight * ways

        return collected(choices())
