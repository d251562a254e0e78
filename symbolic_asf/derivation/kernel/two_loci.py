"""The kernel's theorem for the paper's two-locus model, written in two-locus diagrams.

The kernel proves formulas as ``terms.Term``. At two loci the rest of the package stores, evaluates
and prints them as ``formulas.diagrams.Diagram``: a link is an edge, and the number of gametes that
are typed at a locus is a variable of the coefficient. This module translates in both directions.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from symbolic_asf.derivation.kernel import NotUnderstoodError, graphs, induction
from symbolic_asf.derivation.kernel.events import events_of
from symbolic_asf.derivation.kernel.terms import (
    Blocks,
    Term,
    Terms,
    block,
    combined,
    links_of,
    unused_name,
)
from symbolic_asf.formulas.diagrams import (
    ONE,
    SIDES,
    SIZES,
    THETAS,
    Block,
    Combination,
    Diagram,
    Graph,
    collected,
)
from symbolic_asf.process import Process
from symbolic_asf.recursions.base import Parameter, diagonal
from symbolic_asf.recursions.paper import ethier_griffiths

EVENTS = events_of(Process.neutral(2)).over(THETAS, lambda rate: ONE * fmpq(rate.p, rate.q))


def as_blocks(graph: Graph[Block]) -> Blocks:
    """The blocks of a diagram. Edge number k is the gamete k."""
    further = count(len(graph.edges))
    return tuple(
        block(
            side,
            [k for k, edge in enumerate(graph.edges) if edge[side] == vertex]
            + [next(further) for _ in range(others)],
            mutated,
        )
        for side in SIDES
        for vertex, (mutated, others) in enumerate(graph.vertices(side))
    )


def as_graph(blocks: Blocks) -> Graph[Block]:
    """The diagram with these blocks. Its edges are the links, in the order of their names."""
    links = sorted(links_of(blocks))
    sides = [[x for x in blocks if x.locus == side] for side in SIDES]
    rows, columns = (
        tuple(Block(x.mutated, len(set(x.gametes).difference(links))) for x in side)
        for side in sides
    )
    at_A, at_B = ({k: v for v, x in enumerate(side) for k in x.gametes} for side in sides)
    return Graph(rows, columns, tuple((at_A[k], at_B[k]) for k in links))


def _named(blocks: Blocks, side: int) -> int:
    return sum(len(x.gametes) for x in blocks if x.locus == side)


def _without_sizes(term: Term, coefficient: fmpq_mpoly) -> Iterator[tuple[Term, fmpq_mpoly]]:
    """The size of a margin counts the named copies, and the choices of one further gamete."""
    for side in SIDES:
        multiple, coefficient = divmod(coefficient, SIZES[side])
        if multiple:
            more = Term(term.base, (*term.blocks, block(side, [unused_name(term.blocks)])))
            yield from _without_sizes(more, multiple)
            yield from _without_sizes(term, multiple * _named(term.blocks, side))
    yield term, coefficient


def as_terms(diagrams: Combination) -> Terms:
    """A sum of diagrams as the kernel's terms."""
    for diagram, coefficient in diagrams.items():
        graph = diagram.graph
        if coefficient.degrees()[-1] > 0 or any(  # c is counted by edges, not by the coefficient
            x.others < 0 or x.others + degree < 1
            for side in SIDES
            for x, degree in zip(graph.vertices(side), graph.degrees(side), strict=True)
        ):
            raise NotUnderstoodError(f"the term {diagram} is not well formed")
    return combined(
        term
        for (base, graph), x in diagrams.items()
        for term in _without_sizes(Term(base, as_blocks(graph)), x)
    )


def _as_diagram(term: Term, coefficient: fmpq_mpoly) -> tuple[Diagram, fmpq_mpoly]:
    """A plain block of one further gamete only counts the copies that have no name yet."""
    links = links_of(term.blocks)
    counting = [x for x in term.blocks if not x.taken and x.gametes[0] not in links]
    kept = tuple(x for x in term.blocks if x not in counting)
    for place, x in enumerate(counting):
        coefficient = coefficient * (SIZES[x.locus] - _named((*kept, *counting[:place]), x.locus))
    return Diagram(term.base, graphs.standard(as_graph(kept))), ONE * coefficient


def as_diagrams(terms: Terms) -> Combination:
    """A sum of the kernel's terms at two loci, as diagrams in their standard order."""
    diagrams = collected(_as_diagram(*pair) for pair in terms.items())
    return {diagram: diagrams[diagram] for diagram in sorted(diagrams)}


def require_events_of_allele_counts() -> None:
    """Check that Ethier and Griffiths' recursion (4.1) has the events of the two-locus process.

    (4.1) is the case of one allele at each locus in which a mutation lowers k or l by one. Here the
    moves of a, b and c gametes of the three kinds are counted, and compared with it.
    """
    ring = fmpq_mpoly_ctx.get(("a", "b", "c"), "lex")
    counts = dict(zip(map(frozenset, ({0}, {1}, {0, 1})), ring.gens(), strict=True))

    def move(before: list[frozenset], after: list[frozenset], mutated: int = -1) -> tuple[int, ...]:
        gametes = (after.count(kind) - before.count(kind) for kind in counts)
        return *gametes, *(-(side == mutated) for side in SIDES)

    ours = []
    for x, number in counts.items():
        for y, others in counts.items():
            ours += [((Parameter.ONE, move([x, y], [x | y])), number * (others - int(x == y)))]
        for side in x:
            ours += [((Parameter(1 + side), move([x], [x - {side}], side)), number)]
        for split in filter(lambda split: split.divides(x), EVENTS.fast):
            parts = [x & part for part in split.parts]
            ours += [((Parameter.RHO, move([x], parts)), number * split.rate.leading_coefficient())]
    theirs = ethier_griffiths.ethier_griffiths(*ring.gens())
    right = collected(((x.parameter, tuple(x.move)), x.weight * x.factor) for x in theirs)
    left = collected((parameter, weight) for (parameter, _), weight in ours)
    if right != collected(ours) or left != dict(
        zip(Parameter, diagonal(*ring.gens()), strict=True)
    ):
        raise NotUnderstoodError("the recursion (4.1) does not have the events of the process")


@dataclass(frozen=True)
class Theorem:
    """A theorem of the kernel about the two-locus process, with its formulas as diagrams."""

    proved: induction.Theorem

    @cached_property
    def formulas(self) -> tuple[Combination, ...]:
        """The coefficient of ρ^-m, for each m that has been proved. Its value at c = 0 is first."""
        return tuple(
            dict(sorted(as_diagrams(x).items(), key=lambda term: term[0].graph != Graph()))
            for x in self.proved.formulas
        )

    @cached_property
    def relations(self) -> dict[int, Combination]:
        """The recursion of each u_m that is not known outright."""
        return {order: as_diagrams(terms) for order, terms in self.proved.relations.items()}

    @property
    def diagrams_compared(self) -> int:
        """How many diagrams had to cancel in the proof of the last order."""
        identities = self.proved.identities[-1]
        return sum(len(as_diagrams(x.left).keys() | as_diagrams(x.right)) for x in identities)

    def next_source(self) -> Combination:
        """R of the last formula, which D of the next must equal."""
        return as_diagrams(self.proved.next_source)


def empty_theorem(of_counts: bool = False) -> Theorem:
    """The theorem with no order yet, about samples or about the numbers of alleles."""
    if of_counts:
        require_events_of_allele_counts()
    return Theorem(induction.Theorem(EVENTS))


def extended(theorem: Theorem, formula: Combination) -> Theorem:
    """The theorem with one more order, if the diagrams are that order's coefficient."""
    return Theorem(induction.extended(theorem.proved, as_terms(formula)))
