"""The two parts of the recursion, ρ D q = R q, as operators on combinations of diagrams.

An event acts most simply on a diagram whose further gametes are typed at one locus alone. So each
operator passes to that reading, acts, and passes back.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import product

from flint import fmpq_mpoly

from symbolic_asf.derivation.kernel.events import Event, Events
from symbolic_asf.derivation.kernel.graphs import merged, relabelled, standard, union, with_vertices
from symbolic_asf.formulas.diagrams import (
    LINKED,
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
from symbolic_asf.recursions import base
from symbolic_asf.recursions.base import Parameter
from symbolic_asf.running.budget import within_budget

Terms = Iterable[tuple[Diagram, fmpq_mpoly]]
_FREE_EDGE = Graph((Block(),), (Block(),), ((0, 0),))


def combined(terms: Terms) -> Combination:
    """A sum of diagrams, with those that differ only in numbering added up."""
    return collected((Diagram(x.base, standard(x.graph)), y) for x, y in within_budget(terms))


def joined(first: Block, second: Block) -> Block:
    """Two blocks as one."""
    return Block(first.mutated or second.mutated, first.others + second.others)


def with_fewer(graph: Graph[Block], side: int, vertex: int) -> Graph[Block]:
    """The graph with one further gamete fewer in a block."""
    mutated, others = graph.vertices(side)[vertex]
    return relabelled(graph, side, vertex, Block(mutated, others - 1))


def shifted(coefficient: fmpq_mpoly, lost: Iterable[int]) -> fmpq_mpoly:
    """A coefficient at smaller margins."""
    return coefficient.compose(*THETAS, *(x - y for x, y in zip(SIZES, lost, strict=True)), LINKED)


def _further_gametes(graph: Graph[Block], side: int) -> list[int]:
    return [v for v, block in enumerate(graph.vertices(side)) for _ in range(block.others)]


def _links(graph: Graph[Block], at_A: list[int], at_B: list[int]) -> Iterator[Graph[Block]]:
    """Every way to link some of these further gametes, to each other or to unnamed ones."""
    if not (at_A or at_B):
        yield graph
        return
    side = 0 if at_A else 1
    vertex = (at_A or at_B)[0]
    rest = (at_A[1:], at_B) if at_A else (at_A, at_B[1:])
    yield from _links(graph, *rest)
    fewer, partners = with_fewer(graph, side, vertex), graph.vertices(1 - side)
    edge = (len(partners), vertex) if side else (vertex, len(partners))
    grown = with_vertices(fewer, 1 - side, (*partners, Block()))
    yield from _links(grown._replace(edges=(*graph.edges, edge)), *rest)
    for place, partner in enumerate(at_B if at_A else ()):
        paired = with_fewer(fewer, 1, partner)._replace(edges=(*graph.edges, (vertex, partner)))
        yield from _links(paired, rest[0], at_B[:place] + at_B[place + 1 :])


def _reread(terms: Combination, sign: int) -> Combination:
    """With sign 1, from further gametes of the margin to half-typed ones. With −1, back."""
    return combined(
        (Diagram(diagram.base, graph), x * sign ** (len(graph.edges) - len(diagram.graph.edges)))
        for diagram, x in terms.items()
        for graph in _links(diagram.graph, *(_further_gametes(diagram.graph, s) for s in SIDES))
    )


def _before(event: Event, graph: Graph[Block]) -> Iterator[Graph[Block]]:
    """Choose the event's gametes. Each that it leaves behind is unnamed, or is a named one."""
    new = len(graph.rows), len(graph.columns)
    rows, columns = (
        (Block(event.mutates(s), event.before[s]),) * bool(event.before[s] + event.before[2])
        for s in SIDES
    )
    grown = union([graph, Graph(rows, columns, ((0, 0),) * event.before[2])])
    if event.after[2]:
        yield grown
        for place, edge in enumerate(graph.edges):
            result = grown._replace(edges=grown.edges[:place] + grown.edges[place + 1 :])
            for side in SIDES:
                result = merged(result, side, [(edge[side], new[side])], joined)
            yield result
        return
    for named in product(*([None, *_further_gametes(graph, s) * event.after[s]] for s in SIDES)):
        result = grown
        for side, vertex in enumerate(named):
            if vertex is not None:
                result = with_fewer(result, side, vertex)
                result = merged(result, side, [(vertex, new[side])], joined)
        yield result


def _times(factor: fmpq_mpoly, terms: Combination) -> Terms:
    """Multiply by a polynomial. The c in it chooses one more linked gamete, or a named one."""
    while factor:
        factor, constant = divmod(factor, LINKED)
        yield from ((diagram, x * constant) for diagram, x in terms.items())
        terms = combined(
            term
            for (base_, graph), x in (terms.items() if factor else ())
            for term in (
                (Diagram(base_, union([graph, _FREE_EDGE])), x),
                (Diagram(base_, graph), x * len(graph.edges)),
            )
        )


def up_to(edges: int, terms: Combination) -> Combination:
    """The terms with at most so many edges. The rest vanish when c is no larger."""
    return {diagram: x for diagram, x in terms.items() if len(diagram.graph.edges) <= edges}


def _right_less_left(
    events: Events, rates: dict[Parameter, fmpq_mpoly], terms: Combination, unlinked: bool
) -> Combination:
    # At c = 0 only the one gamete that an event can link may be named by an edge.
    typed = up_to(1, _reread(up_to(1, terms), 1)) if unlinked else _reread(terms, 1)
    weights = base.diagonal(SIZES[0] - LINKED, SIZES[1] - LINKED, LINKED)
    own = sum(rate * weights[parameter] for parameter, rate in rates.items())

    def acted() -> Terms:
        yield from _times(-own, typed)
        for event, rate in events.items():
            if event.parameter in rates:  # a mutated block carries its own θ
                for diagram, x in typed.items():
                    moved = rate * shifted(x, map(event.lost, SIDES))
                    for graph in _before(event, diagram.graph):
                        yield Diagram(diagram.base, graph), moved

    result = combined(acted())
    return up_to(0, result) if unlinked else _reread(result, -1)


def D(events: Events, terms: Combination) -> Combination:
    """c F − Σ c_ij F(split ij)."""
    result = _right_less_left(events, {Parameter.RHO: ONE}, terms, unlinked=False)
    return {diagram: -x for diagram, x in result.items()}


def part(events: Events, parameter: Parameter, terms: Combination) -> Combination:
    """The share of R that has coalescence, θA or θB."""
    return _right_less_left(events, {parameter: (ONE, *THETAS)[parameter]}, terms, unlinked=False)


def R(events: Events, terms: Combination, *, unlinked: bool = False) -> Combination:
    """The right-hand side less the left, without the terms in ρ. With ``unlinked``, at c = 0."""
    rates = dict(zip(Parameter, (ONE, *THETAS), strict=False))
    return _right_less_left(events, rates, terms, unlinked)
