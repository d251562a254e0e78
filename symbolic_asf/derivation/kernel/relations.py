"""Rewriting diagrams by what is known of their bases. Each rule holds at every sample.

1. A plain block of one further gamete only counts the gametes that are not yet named.
2. Ewens' formula is an urn: (θ + n − 1) Q = (A_i − 1 + α_i) Q_i if allele i is present. So joining
   a lineage to each other one in turn, plus mutating it, multiplies Q by θ + n − 1.
3. u_m obeys its own recursion, R q_m = 0 at c = 0, also after any blocks have acted.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from symbolic_asf.derivation.kernel.graphs import merged, relabelled, union, without
from symbolic_asf.derivation.kernel.operators import Terms, combined, joined, shifted, with_fewer
from symbolic_asf.formulas.diagrams import (
    ONE,
    SIDES,
    SIZES,
    THETAS,
    Block,
    Combination,
    Diagram,
    Graph,
)
from symbolic_asf.running.budget import within_budget

# For each m, a combination without edges that is zero at all margins, and fixes u_m.
Relations = Mapping[int, Combination]
_PAIR = Block(others=2)


def _plain(graph: Graph[Block], side: int) -> list[int]:
    return [vertex for vertex, block in enumerate(graph.vertices(side)) if not block.mutated]


def _by_counting(diagram: Diagram, side: int, vertex: int) -> Terms:
    rest = without(diagram.graph, side, vertex)
    named = len(rest.edges) + sum(block.others for block in rest.vertices(side))
    yield Diagram(diagram.base, rest), SIZES[side] - named


def _by_the_urn(diagram: Diagram, side: int, vertex: int) -> Terms:
    rest = with_fewer(diagram.graph, side, vertex)
    lineages = SIZES[side] - sum(Diagram(0, rest).removals(side))
    yield Diagram(0, rest), THETAS[side] + lineages - 1
    mutated = rest.vertices(side)[vertex]._replace(mutated=True)
    yield Diagram(0, relabelled(rest, side, vertex, mutated)), -ONE
    for other in _plain(rest, side):
        if other != vertex:
            yield Diagram(0, merged(rest, side, [(vertex, other)], joined)), -ONE


def _choices(gametes: list[int], lineages: list[int]) -> Iterator[list[tuple[int, int]]]:
    """Every way for some of the gametes to be distinct ones of these lineages."""
    if not gametes:
        yield []
        return
    yield from _choices(gametes[1:], lineages)
    for lineage in lineages:
        for rest in _choices(gametes[1:], [x for x in lineages if x != lineage]):
            yield [(gametes[0], lineage), *rest]


def _acting_after(first: Graph[Block], second: Graph[Block]) -> list[Graph[Block]]:
    """The blocks of ``second``, which has no edge, chosen among the lineages left by ``first``."""
    results = [union([first, second])]
    for side in SIDES:
        start = len(first.vertices(side))
        gametes = [start + v for v, x in enumerate(second.vertices(side)) for _ in range(x.others)]
        earlier, results = results, []
        for pairs in _choices(gametes, _plain(first, side)):
            for graph in earlier:
                for vertex, _ in pairs:
                    graph = with_fewer(graph, side, vertex)
                results.append(merged(graph, side, pairs, joined))
    return results


def _by_the_recursion(diagram: Diagram, vertex: int, relation: Combination) -> Terms:
    """Subtract a multiple of the relation, so as to cancel a pair that coalesces at A."""
    rest = Diagram(diagram.base, without(diagram.graph, 0, vertex))
    lost = [sum(rest.removals(side)) for side in SIDES]
    scale = -1 / relation[Diagram(diagram.base, Graph((_PAIR,)))].leading_coefficient()
    yield diagram, ONE
    for (base, blocks), x in relation.items():
        for graph in _acting_after(rest.graph, blocks):
            yield Diagram(base, graph), scale * shifted(x, lost)


def _rewritten(diagram: Diagram, relations: Relations) -> Terms | None:
    graph = diagram.graph
    blocks = [
        (side, vertex, graph.vertices(side)[vertex], degrees[vertex])
        for side in SIDES
        for degrees in [graph.degrees(side)]
        for vertex in _plain(graph, side)
    ]
    for side, vertex, block, degree in blocks:
        if (degree, block.others) == (0, 1):
            return _by_counting(diagram, side, vertex)
    for side, vertex, block, degree in blocks:
        if diagram.base == 0 and block.others:
            return _by_the_urn(diagram, side, vertex)
        if diagram.base in relations and (side, block, degree) == (0, _PAIR, 0):
            return _by_the_recursion(diagram, vertex, relations[diagram.base])
    return None


def reduced(terms: Combination, relations: Relations) -> Combination:
    """The same function, with no diagram to which a rule applies."""
    done = []
    while terms:
        pending = []
        for diagram, x in within_budget(terms.items()):
            if (replacement := _rewritten(diagram, relations)) is None:
                done.append((diagram, x))
            else:
                pending += [(other, x * y) for other, y in replacement]
        terms = combined(pending)
    return dict(sorted(combined(done).items(), key=lambda term: term[0]))
