"""The two identities by which the proof kernel rewrites a formula. Both hold at every sample.

Each term of a formula acts on a *base*: either the one-locus probabilities Q, or u_m, the
coefficient of order m once every gamete is split. Each base has an identity of its own.

1. *The urn.* Ewens' formula, and Wright's under parent-independent mutation, obey
   (θ + n − 1) Q = (A_i − 1 + α_i) Q_i for an allele i that is present, where Q_i is Q with one copy
   fewer of i. So joining a lineage to each of the other n − 1 in turn, plus mutating it, multiplies
   Q by θ + n − 1. This removes a further gamete from any plain block that has another member.
2. *The recursion of u_m.* At fully split samples R q_m = 0. That is a relation between values of
   u_m, and it holds at the margins that are left after any blocks have acted. It removes a plain
   block of two further gametes at the first locus.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from symbolic_asf.algebra.domains import Element
from symbolic_asf.derivation.kernel.events import Events
from symbolic_asf.derivation.kernel.terms import (
    Block,
    Blocks,
    Term,
    Terms,
    block,
    combined,
    links_of,
    unused_name,
)
from symbolic_asf.running.budget import within_budget

# For each m, a sum of terms without links that is zero at all margins, and that fixes u_m.
Relations = Mapping[int, Terms]
_Sum = Iterator[tuple[Term, Element]]
_PAIR = (Block(0, False, (0, 1)),)


def _without(blocks: Blocks, *dropped: Block) -> Blocks:
    return tuple(x for x in blocks if x not in dropped)


def _lineages(blocks: Blocks, locus: int) -> list[Block]:
    """The blocks that leave a copy in the margin of a locus."""
    return [x for x in blocks if x.locus == locus and not x.mutated]


def _by_the_urn(blocks: Blocks, own: Block, further: int, theta: Element) -> _Sum:
    """A lineage joins one without a name. That is θ + n − 1, less the urn's other moves."""
    rest, locus = _without(blocks, own), own.locus
    gametes = tuple(x for x in own.gametes if x != further)
    lineage, others = block(locus, gametes), _lineages(rest, locus)
    # In θ + n − 1, the lineages without a name are counted by a block of the further gamete alone.
    yield Term(0, (*rest, lineage, block(locus, [further]))), 1
    yield Term(0, (*rest, lineage)), theta + len(others)
    yield Term(0, (*rest, block(locus, gametes, mutated=True))), -1
    for other in others:
        yield Term(0, (*_without(rest, other), block(locus, gametes + other.gametes))), -1


def _acting_after(first: Blocks, second: Blocks) -> list[Blocks]:
    """The blocks of ``second``, which has no link, chosen among the lineages that ``first`` leaves.

    Each gamete of ``second`` is a copy without a name, or what is left of a block of ``first``.
    """
    start = unused_name(first)
    ways: list[tuple[Blocks, Blocks]] = [(first, ())]  # the blocks not yet chosen, and the new ones
    for locus, mutated, gametes in second:
        growing: list[tuple[Blocks, Blocks, tuple[int, ...]]] = [(*way, ()) for way in ways]
        for gamete in gametes:
            growing = [(old, new, (*members, start + gamete)) for old, new, members in growing] + [
                (_without(old, chosen), new, members + chosen.gametes)
                for old, new, members in growing
                for chosen in _lineages(old, locus)
            ]
        ways = [(old, (*new, block(locus, members, mutated))) for old, new, members in growing]
    return [old + new for old, new in ways]


def _by_the_recursion(term: Term, pair: Block, relation: Terms) -> _Sum:
    """Subtract the multiple of the relation that cancels the term."""
    scale = -1 / relation[Term(term.base, _PAIR)]
    yield term, 1
    for (base, blocks), x in relation.items():
        for result in _acting_after(_without(term.blocks, pair), blocks):
            yield Term(base, result), scale * x


def _rewritten(term: Term, events: Events, relations: Relations) -> _Sum | None:
    links = links_of(term.blocks)
    for x in term.blocks:
        further = [gamete for gamete in x.gametes if gamete not in links]
        if x.mutated or not further:
            continue
        if term.base == 0 and len(x.gametes) > 1:
            return _by_the_urn(term.blocks, x, further[0], events.thetas[x.locus])
        if term.base in relations and x.locus == 0 and len(x.gametes) == len(further) == 2:
            return _by_the_recursion(term, x, relations[term.base])
    return None


def reduced(events: Events, terms: Terms, relations: Relations) -> Terms:
    """The same function of the sample, with no term to which a rule applies."""
    done = []
    while terms:
        pending = []
        for term, x in within_budget(terms.items()):
            if (replacement := _rewritten(term, events, relations)) is None:
                done.append((term, x))
            else:
                pending += [(other, x * y) for other, y in replacement]
        terms = combined(pending)
    return combined(done)
