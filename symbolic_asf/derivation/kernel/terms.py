"""The terms of a formula at any number of loci, and how like terms are recognised.

A term names a few gametes 0, 1, 2, …, and puts them in *blocks*. A block belongs to one locus, and
a named gamete is in at most one block at each locus. The term stands for a sum over all ways to
choose the named gametes from the sample, such that

- each gamete is typed at the loci of its blocks, and perhaps at others;
- the gametes of one block carry the same allele at the block's locus;
- two names that both occur at some locus are different gametes. Two names that have no locus in
  common may be one gamete.

What is summed is the term's *base*, a function of the one-locus allele counts (the *margins*),
after each block has taken copies from its margin. A plain block leaves one of its copies there, as
if its gametes had coalesced. A *mutated* block leaves none, and multiplies by α: under infinite
alleles α is θ if the block holds every copy of its allele and otherwise 0, and under
parent-independent mutation α is θ P_i. Base 0 is the product of the one-locus probabilities. Base m
is u_m, the coefficient of ρ^-m at the *fully split* sample with those margins, in which every
gamete is typed at one locus alone.

A name that occurs at two loci or more is a *link*. A name that occurs at one is a *further gamete*.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from itertools import chain, groupby, permutations, product
from typing import NamedTuple, TypeAlias

from symbolic_asf.algebra.domains import Element
from symbolic_asf.formulas.diagrams import collected
from symbolic_asf.running.budget import within_budget

Loci: TypeAlias = frozenset[int]


class Block(NamedTuple):
    """Named gametes that carry one allele at a locus. The names are in increasing order."""

    locus: int
    mutated: bool
    gametes: tuple[int, ...]

    @property
    def taken(self) -> int:
        """How many copies the block takes from its margin."""
        return len(self.gametes) - (not self.mutated)


Blocks: TypeAlias = tuple[Block, ...]


class Term(NamedTuple):
    """Blocks, and the function of the margins on which they act."""

    base: int = 0
    blocks: Blocks = ()


Terms: TypeAlias = dict[Term, Element]  # a sum, as the coefficient of each term


def block(locus: int, gametes: Iterable[int], mutated: bool = False) -> Block:
    """The block of these gametes, in whatever order they come."""
    return Block(locus, mutated, tuple(sorted(gametes)))


def loci_of(blocks: Iterable[Block]) -> dict[int, Loci]:
    """For each named gamete, the loci at which it is in a block."""
    found: dict[int, list[int]] = defaultdict(list)
    for locus, _, gametes in blocks:
        for gamete in gametes:
            found[gamete].append(locus)
    return {gamete: frozenset(loci) for gamete, loci in found.items()}


def links_of(blocks: Iterable[Block]) -> dict[int, Loci]:
    """The same, for the gametes that are named at two loci or more."""
    return {gamete: loci for gamete, loci in loci_of(blocks).items() if len(loci) > 1}


def unused_name(blocks: Iterable[Block]) -> int:
    """A name such that neither it nor any larger one is in use."""
    return max((x.gametes[-1] for x in blocks), default=-1) + 1


def renamed(blocks: Iterable[Block], names: Mapping[int, int]) -> Blocks:
    """The blocks with some of their gametes given other names."""
    return tuple(
        Block(locus, mutated, tuple(sorted([names.get(x, x) for x in gametes])))
        for locus, mutated, gametes in blocks
    )


def connected_parts(blocks: Iterable[Block]) -> list[Blocks]:
    """The blocks in groups, such that no gamete is named in two groups."""
    parts: list[tuple[set[int], Blocks]] = []
    for new in blocks:
        gametes, members, apart = set(new.gametes), (new,), []
        for part in parts:
            if gametes.isdisjoint(part[0]):
                apart.append(part)
            else:
                gametes, members = gametes | part[0], part[1] + members  # type: ignore[assignment]
        parts = [*apart, (gametes, members)]
    return [members for _, members in parts]


@lru_cache(maxsize=2**17)
def _standard_part(blocks: Blocks) -> Blocks:
    """Of the numberings that sort the gametes by their surroundings, the one that sorts first."""
    places: dict[int, tuple[int, ...]] = defaultdict(tuple)
    for place, x in enumerate(blocks):
        for gamete in x.gametes:
            places[gamete] += (place,)
    kinds = [
        (locus, mutated, sorted([len(places[x]) for x in gametes]))
        for locus, mutated, gametes in blocks
    ]

    def surroundings(gamete: Sequence[int]) -> object:
        return sorted([kinds[place] for place in gamete])

    def numbered(order: Iterable[Sequence[tuple[int, ...]]]) -> list[tuple]:
        members: list[tuple[int, ...]] = [()] * len(blocks)
        for name, gamete in enumerate(chain(*order)):
            for place in gamete:
                members[place] += (name,)
        return sorted([(x[0], x[1], y) for x, y in zip(blocks, members, strict=True)])

    alike = groupby(sorted(places.values(), key=surroundings), surroundings)  # type: ignore[arg-type]
    orders = product(*(set(permutations(group)) for _, group in alike))
    return tuple(map(Block._make, min(map(numbered, orders))))


@lru_cache(maxsize=2**16)
def _side_by_side(parts: tuple[Blocks, ...]) -> Blocks:
    blocks: Blocks = ()
    for part in parts:
        start = unused_name(blocks)
        blocks += renamed(part, {x: start + x for x in range(unused_name(part))}) if start else part
    return blocks


@lru_cache(maxsize=2**16)
def standard(blocks: Blocks) -> Blocks:
    """The same blocks with the gametes named 0, 1, …, in a way that no renaming changes.

    A proof needs only that this is a renaming. If two like terms were given different names, they
    would fail to cancel, and a true formula would be left unproved.
    """
    return _side_by_side(tuple(sorted(map(_standard_part, connected_parts(blocks)))))


def combined(terms: Iterable[tuple[Term, Element]]) -> Terms:
    """A sum of terms, with those that differ only in their names added up."""
    return collected((Term(x.base, standard(x.blocks)), y) for x, y in within_budget(terms))


def less(first: Terms, second: Terms) -> Terms:
    """The difference of two sums."""
    return combined([*first.items(), *((x, -y) for x, y in second.items())])
