"""The short form of a formula, in which each block is replaced by its cumulant.

With ★ for a mutation, the bracket of a set S of gametes and perhaps ★ is

    [S] = Σ over the partitions τ of S of (−1)^(|τ|−1) (|τ|−1)! Π over the blocks of τ,

where ★ alone is the factor θ. A product of brackets is written as the diagram with those blocks.
"""

from __future__ import annotations

from collections.abc import Iterator

from flint import fmpq_mpoly

from symbolic_asf.derivation.kernel.graphs import relabelled, set_partitions, with_vertices
from symbolic_asf.derivation.kernel.operators import combined
from symbolic_asf.derivation.kernel.relations import reduced
from symbolic_asf.formulas.diagrams import (
    ONE,
    SIDES,
    THETAS,
    Block,
    Combination,
    Diagram,
    Graph,
    cumulant_weight,
)

_STAR, _OTHER = -1, -2  # the members of a block that are not edges


def split(graph: Graph[Block], side: int, vertex: int) -> Iterator[tuple[Graph[Block], fmpq_mpoly]]:
    """One bracket as a sum of products of blocks. The other vertices keep their numbers."""
    block = graph.vertices(side)[vertex]
    edges = [place for place, edge in enumerate(graph.edges) if edge[side] == vertex]
    for groups in set_partitions(edges + [_OTHER] * block.others + [_STAR] * block.mutated):
        weight = cumulant_weight(len(groups)) * ONE
        if [_STAR] in groups:
            groups, weight = [x for x in groups if x != [_STAR]], weight * THETAS[side]
        first, *rest = (Block(_STAR in group, group.count(_OTHER)) for group in groups)
        labels = relabelled(graph, side, vertex, first).vertices(side)
        place = {x: len(labels) + k for k, group in enumerate(groups[1:]) for x in group}
        moved = tuple(
            (i, place.get(k, j)) if side else (place.get(k, i), j)
            for k, (i, j) in enumerate(graph.edges)
        )
        yield with_vertices(graph, side, (*labels, *rest))._replace(edges=moved), weight


def _in_blocks(diagram: Diagram, side: int, coefficient: fmpq_mpoly) -> Combination:
    terms = [(diagram.graph, coefficient)]
    for vertex in range(len(diagram.graph.vertices(side))):
        terms = [(part, x * y) for graph, x in terms for part, y in split(graph, side, vertex)]
    return combined((Diagram(diagram.base, graph), x) for graph, x in terms)


def expanded(brackets: Combination) -> Combination:
    """Products of brackets, as diagrams."""
    for side in SIDES:
        brackets = combined(
            term for diagram, x in brackets.items() for term in _in_blocks(diagram, side, x).items()
        )
    return reduced(brackets, {})


def shortened(formula: Combination) -> Combination:
    """The products of brackets whose expansion is the formula.

    A product of brackets is its own diagram, plus others that remove fewer gametes.
    """

    def size(diagram: Diagram) -> int:
        return sum(diagram.removals(0) + diagram.removals(1))

    found: Combination = {}
    while formula:
        most = max(map(size, formula))
        leading = {diagram: x for diagram, x in formula.items() if size(diagram) == most}
        found |= leading
        formula = combined([*formula.items(), *((x, -y) for x, y in expanded(leading).items())])
    return dict(
        sorted(found.items(), key=lambda x: (-x[0].base, len(x[0].graph.edges), size(x[0]), x[0]))
    )
