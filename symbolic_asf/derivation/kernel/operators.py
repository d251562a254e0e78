"""What each event does to a term, and so the two parts of the recursion ρ D q = R q.

The recursion says that Σ rate × (q(after a move) − q(now)) = 0. D is minus the part of that sum
that has the factor ρ, and R is the rest. Each function here takes a sum of terms F, and gives the
sum of terms that equals Σ rate × (F(after) − F(now)) at every sample.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import product

from symbolic_asf.algebra.domains import Element
from symbolic_asf.derivation.kernel.events import Events, Partition, rate_of_dividing
from symbolic_asf.derivation.kernel.terms import (
    Block,
    Blocks,
    Loci,
    Term,
    Terms,
    block,
    combined,
    links_of,
    loci_of,
    renamed,
    standard,
    unused_name,
)
from symbolic_asf.formulas.diagrams import collected
from symbolic_asf.running.budget import within_budget

Weighted = Iterator[tuple[Blocks, int]]


def _each(rule: Callable[[Blocks], Weighted], terms: Terms) -> Terms:
    """Replace the blocks of each term by a sum of others, with whole numbers as weights."""

    def replaced() -> Iterator[tuple[Term, Element]]:
        for (base, blocks), x in terms.items():
            weights = Counter[Blocks]()
            for new, weight in within_budget(rule(blocks)):
                weights[standard(new)] += weight
            yield from ((Term(base, new), x * weight) for new, weight in weights.items() if weight)

    return collected(replaced())


def _groupings(loci: dict[int, Loci]) -> list[list[list[int]]]:
    """Every way to put names in groups, such that no two names of a group share a locus."""
    found: list[list[list[int]]] = [[]]
    for name, own in loci.items():
        found = [[*groups, [name]] for groups in found] + [
            [*groups[:place], [*group, name], *groups[place + 1 :]]
            for groups in found
            for place, group in enumerate(groups)
            if all(own.isdisjoint(loci[other]) for other in group)
        ]
    return found


def _coincidences(inverse: bool, blocks: Blocks) -> Weighted:
    """A term as a sum of terms in which all names are different gametes, or the inverse of that.

    The inverse is by inclusion and exclusion: a group of p names has weight (−1)^(p−1) (p − 1)!.
    """
    for groups in _groupings(loci_of(blocks)):
        names, weight = {}, 1
        for first, *others in groups:
            for count, other in enumerate(others, start=1):
                names[other], weight = first, weight * (-count if inverse else 1)
        yield renamed(blocks, names) if names else blocks, weight


def _before_merging(here: Blocks, locus: int, g: int, h: int) -> list[tuple[Blocks, int, set[int]]]:
    """The blocks at one locus before g and h merged into g, each with a sign and who occurs."""
    both, alone = {g, h}, {x: block(locus, [x]) for x in (g, h)}
    own = next((x for x in here if g in x.gametes), None)
    if own is None:
        # Nothing changes, unless both are typed here. Then their two copies become one.
        apart, together = (*here, alone[g], alone[h]), (*here, block(locus, both))
        return [(here, 1, set()), (apart, -1, both), (together, 1, both)]
    rest = tuple(x for x in here if x != own)
    (with_h,), with_both = renamed([own], {g: h}), block(locus, {*own.gametes, h}, own.mutated)
    return [
        ((*rest, own), 1, {g}),  # The copy is g's ...
        ((*rest, own, alone[h]), -1, both),  # ... and h is not typed here.
        ((*rest, with_h), 1, {h}),  # The copy is h's ...
        ((*rest, with_h, alone[g]), -1, both),  # ... and g is not typed here.
        ((*rest, with_both), 1, both),  # The copy is the ancestor of one from each.
    ]


def _coalescences(loci: int, blocks: Blocks) -> Weighted:
    """Σ over ordered pairs g, h of F(they merge) − F, where all names are different gametes.

    The ancestor is one of the k named gametes, or has no name. A choice in which g or h occurs in
    no block is F itself, and cancels against −F for the pairs that have an unnamed member. That
    leaves −F for the k (k − 1) pairs of named gametes.
    """
    named, new = list(loci_of(blocks)), unused_name(blocks)
    yield blocks, -len(named) * (len(named) - 1)
    by_locus = [tuple(x for x in blocks if x.locus == locus) for locus in range(loci)]
    for g in (*named, new + 1):
        options = (_before_merging(here, x, g, new) for x, here in enumerate(by_locus))
        for choice in product(*options):
            result: Blocks = ()
            sign, occurring = 1, set[int]()
            for part, factor, gametes in choice:
                result, sign, occurring = result + part, sign * factor, occurring | gametes
            if len(occurring) == 2:
                yield result, sign


def coalescence(events: Events, terms: Terms) -> Terms:
    """The part of R that comes from coalescence."""
    distinct = _each(partial(_coincidences, False), terms)
    acted = _each(partial(_coalescences, len(events.thetas)), distinct)
    return _each(partial(_coincidences, True), acted)


def mutation(events: Events, locus: int, terms: Terms) -> Terms:
    """The part of R that comes from mutation at one locus.

    Only a copy without a name can have mutated, and −θ F counts for every copy, named or not.
    """

    def acted() -> Iterator[tuple[Term, Element]]:
        for (base, blocks), x in terms.items():
            new, theta = (unused_name(blocks),), events.thetas[locus]
            named = sum(len(y.gametes) for y in blocks if y.locus == locus)
            yield Term(base, (*blocks, Block(locus, True, new))), x
            yield Term(base, (*blocks, Block(locus, False, new))), -theta * x
            yield Term(base, blocks), -named * theta * x

    return combined(acted())


def _disjoint_choices(links: dict[int, Loci]) -> list[list[int]]:
    """Every set of one or more links in which no two share a locus."""
    found: list[list[int]] = [[]]
    for name, own in links.items():
        found += [[*x, name] for x in found if all(own.isdisjoint(links[y]) for y in x)]
    return found[1:]


def splitting(splits: Sequence[Partition], terms: Terms) -> Terms:
    """The part of the recursion that comes from these splits.

    A split keeps the margins. It undoes a choice of gametes if it strikes a gamete that holds a
    link which it divides. One gamete may hold several links, and by inclusion and exclusion it is
    counted once.
    """
    rate = cache(partial(rate_of_dividing, splits))

    def acted() -> Iterator[tuple[Term, Element]]:
        for (base, blocks), x in terms.items():
            links = links_of(blocks)
            for chosen in _disjoint_choices(links):
                if weight := (-1) ** len(chosen) * rate(*(links[y] for y in chosen)):
                    yield Term(base, renamed(blocks, dict.fromkeys(chosen, chosen[0]))), x * weight

    return combined(acted())


def total(parts: Iterable[Terms]) -> Terms:
    """The sum of several sums."""
    return collected(term for part in parts for term in part.items())


def D(events: Events, terms: Terms) -> Terms:
    """Minus the part of the recursion that has the factor ρ."""
    return {term: -x for term, x in splitting(events.fast, terms).items()}


def R(events: Events, terms: Terms) -> Terms:
    """The part of the recursion without the factor ρ."""
    mutations = (mutation(events, locus, terms) for locus in range(len(events.thetas)))
    return total([coalescence(events, terms), *mutations, splitting(events.slow, terms)])


def without_links(terms: Terms) -> Terms:
    """The terms that are not 0 at a fully split sample."""
    return {term: x for term, x in terms.items() if not links_of(term.blocks)}


def R_when_split(events: Events, terms: Terms) -> Terms:
    """R at fully split samples. One move from there gives at most one gamete with two loci."""
    near = {x: y for x, y in terms.items() if sum(map(len, links_of(x.blocks).values())) <= 2}
    return without_links(R(events, near))
