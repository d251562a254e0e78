"""The short form of a formula, in which each block is replaced by its cumulant, or *bracket*.

With ★ for a mutation, the bracket of a set S of gametes and perhaps ★ is

    [S] = Σ over the partitions τ of S of (−1)^(|τ|−1) (|τ|−1)! Π over the blocks of τ,

where ★ alone is the factor θ. For example [st] = ⟨st⟩ − ⟨s⟩⟨t⟩ is what changes when s and t
coalesce. A product of brackets is stored as the term that has those blocks.

``in_blocks`` and ``in_brackets`` convert sums of the kernel's terms, at any number of loci.
``split``, ``expanded`` and ``shortened`` do the same for two-locus diagrams.
"""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq_mpoly

from symbolic_asf.algebra.domains import Element
from symbolic_asf.derivation.kernel import two_loci
from symbolic_asf.derivation.kernel.events import Events
from symbolic_asf.derivation.kernel.graphs import set_partitions
from symbolic_asf.derivation.kernel.relations import reduced
from symbolic_asf.derivation.kernel.terms import Block, Blocks, Term, Terms, block, combined, less
from symbolic_asf.formulas import diagrams
from symbolic_asf.formulas.diagrams import ONE, THETAS, Combination, Diagram, Graph, cumulant_weight

_STAR = -1  # the mutation, as a member of a bracket


def one_bracket(bracket: Block, theta: Element) -> list[tuple[Blocks, Element]]:
    """A bracket as a sum of products of blocks."""
    products = []
    for groups in set_partitions([*bracket.gametes, *[_STAR] * bracket.mutated]):
        weight = cumulant_weight(len(groups)) * (theta if [_STAR] in groups else 1)
        blocks = (block(bracket.locus, set(x) - {_STAR}, _STAR in x) for x in groups)
        products.append((tuple(x for x in blocks if x.gametes), weight))
    return products


def _at_one_locus(brackets: Terms, locus: int, theta: Element) -> Iterator[tuple[Term, Element]]:
    for (base, blocks), coefficient in brackets.items():
        products = [(tuple(x for x in blocks if x.locus != locus), coefficient)]
        for bracket in (x for x in blocks if x.locus == locus):
            parts = one_bracket(bracket, theta)
            products = [(done + part, x * y) for done, x in products for part, y in parts]
        yield from ((Term(base, done), x) for done, x in products)


def in_blocks(events: Events, brackets: Terms) -> Terms:
    """Products of brackets, multiplied out."""
    for locus, theta in enumerate(events.thetas):
        brackets = combined(_at_one_locus(brackets, locus, theta))
    return reduced(events, brackets, {})


def copies_taken(term: Term) -> int:
    """How many copies the blocks of a term take from the margins."""
    return sum(x.taken for x in term.blocks)


def in_brackets(events: Events, formula: Terms) -> Terms:
    """The products of brackets that multiply out to the formula.

    A product of brackets is its own term, plus others that take fewer copies from the margins.
    """
    found: Terms = {}
    while formula:
        most = max(map(copies_taken, formula))
        leading = {term: x for term, x in formula.items() if copies_taken(term) == most}
        found |= leading
        formula = less(formula, in_blocks(events, leading))
    return found


def split(
    graph: Graph[diagrams.Block], side: int, vertex: int
) -> Iterator[tuple[Graph[diagrams.Block], fmpq_mpoly]]:
    """One bracket of a two-locus diagram, multiplied out. The edges keep their numbers."""
    blocks = two_loci.as_blocks(graph)
    bracket = blocks[vertex + side * len(graph.rows)]
    rest = tuple(x for x in blocks if x != bracket)
    for parts, weight in one_bracket(bracket, THETAS[side]):
        yield two_loci.as_graph(parts + rest), ONE * weight


def expanded(brackets: Combination) -> Combination:
    """Products of brackets at two loci, as diagrams."""
    return two_loci.as_diagrams(in_blocks(two_loci.EVENTS, two_loci.as_terms(brackets)))


def shortened(formula: Combination) -> Combination:
    """A sum of two-locus diagrams as products of brackets, with the simplest first."""

    def place(diagram: Diagram) -> tuple[object, ...]:
        taken = sum(diagram.removals(0) + diagram.removals(1))
        return -diagram.base, len(diagram.graph.edges), taken, diagram

    found = two_loci.as_diagrams(in_brackets(two_loci.EVENTS, two_loci.as_terms(formula)))
    return {diagram: found[diagram] for diagram in sorted(found, key=place)}
