"""What a diagram means at a sample, found by going through all the ways to choose its gametes.

Each choice removes some gametes from the margins (the allele counts of the two loci), and asks for
the diagram's base at what is left. The base is the product Q^A Q^B of one-locus probabilities, or
an unlinked value u_m. So at a given sample a formula becomes a list of *demands*: a weight for
each base at each pair of smaller margins.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod

from flint import fmpq, fmpq_mpoly

from symbolic_asf.algebra.domains import Element
from symbolic_asf.formulas.diagrams import (
    LINKED,
    ONE,
    SIDES,
    SIZES,
    THETAS,
    Block,
    Combination,
    Diagram,
    Edge,
    Graph,
    collected,
)
from symbolic_asf.running.budget import within_budget

# For each allele that is touched: the allele, the copies taken, and the number of factors α.
Removal = tuple[tuple[int, int, int], ...]
Cells = dict[Edge, Element]  # the c_ij that are not zero
Margins = Sequence[Sequence[Element]]
Demands = dict[tuple[int, Removal, Removal], Element]  # the weight of each base at smaller margins
_Alleles = dict[int, int]  # of the vertices of one side


def falling(value: Element, length: int) -> Element:
    """value (value − 1) ⋯ (value − length + 1)."""
    return prod(value - k for k in range(length))


def value_of(polynomial: fmpq_mpoly, point: Sequence[Element]) -> Element:
    """The value of a diagram's coefficient, given θA, θB, the two sample sizes and the total c."""
    numbers = {place: x for place, x in enumerate(point) if isinstance(x, int | fmpq)}
    return sum(
        prod((x ** int(k) for x, k in zip(point, powers, strict=True) if k), start=number)
        for powers, number in polynomial.subs(numbers).terms()
    )


def totals_of(removal: Removal) -> tuple[int, int]:
    """The gametes taken and the factors α, over all alleles."""
    return sum(x[1] for x in removal), sum(x[2] for x in removal)


def _linked(edges: Sequence[Edge], cells: Cells) -> list[tuple[Element, _Alleles, _Alleles]]:
    """The ways to choose distinct gametes for the edges, with the alleles of their vertices."""
    fitting: dict[tuple[int | None, int | None], list[Edge]] = defaultdict(list)
    for i, j in cells:
        for known in product((i, None), (j, None)):
            fitting[known].append((i, j))
    choices: list[tuple[Element, _Alleles, _Alleles, list[Edge]]] = [(1, {}, {}, [])]
    for v, w in edges:
        choices = [
            (ways * more, rows | {v: cell[0]}, columns | {w: cell[1]}, [*chosen, cell])
            for ways, rows, columns, chosen in within_budget(choices)
            for cell in fitting[rows.get(v), columns.get(w)]
            if (more := cells[cell] - chosen.count(cell))
        ]
    return [choice[:3] for choice in choices]


def _further(
    diagram: Diagram, side: int, margin: Sequence[Element], alleles: _Alleles
) -> dict[Removal, Element]:
    """The ways to choose the further gametes at one locus, by what the blocks then remove."""
    blocks, taken = diagram.graph.vertices(side), diagram.removals(side)
    named = [alleles[edge[side]] for edge in diagram.graph.edges if edge[side] in alleles]
    choices = [(1, alleles, named)]
    for v, (_, others) in enumerate(blocks):
        if others:
            choices = [
                (ways * more, known | {v: i}, used + [i] * others)
                for ways, known, used in choices
                for i in ([known[v]] if v in known else range(len(margin)))
                if (more := falling(margin[i] - used.count(i), others))
            ]

    def removal(known: _Alleles) -> Removal:
        groups = {i: [v for v in known if known[v] == i] for v, i in known.items() if taken[v]}
        return tuple(
            (i, sum(taken[v] for v in group), sum(blocks[v].mutated for v in group))
            for i, group in sorted(groups.items())
        )

    return collected((removal(known), ways) for ways, known, _ in choices)


def removals_by(blocks: tuple[Block, ...], margin: Sequence[Element]) -> dict[Removal, Element]:
    """The ways to choose gametes of a margin for blocks with no edges, by what is then removed."""
    return _further(Diagram(0, Graph(blocks)), 0, margin, {})


def _tally(
    diagram: Diagram, margins: Margins, cells: Cells
) -> Iterator[tuple[Removal, Removal, Element]]:
    graph, taken = diagram.graph, [diagram.removals(side) for side in SIDES]
    edges = list(graph.edges)
    if not any(block.others for block in graph.rows + graph.columns):
        # The gametes of which nothing is asked need only be counted.
        edges = [(v, w) for v, w in edges if taken[0][v] or taken[1][w]]
    spare = falling(sum(cells.values()) - len(edges), len(graph.edges) - len(edges))
    for ways, *alleles in within_budget(_linked(edges, cells) if spare else ()):
        at_A, at_B = (_further(diagram, side, margins[side], alleles[side]) for side in SIDES)
        for removal_A, x in at_A.items():
            for removal_B, y in at_B.items():
                yield removal_A, removal_B, spare * ways * x * y


def demands(
    terms: Combination, thetas: Sequence[Element], margins: Margins, cells: Cells
) -> Demands:
    """A sum of diagrams at one sample, as the weight of each base at each pair of removals."""
    point = *thetas, *map(sum, margins), sum(cells.values())
    return collected(
        ((diagram.base, *removals), coefficient * ways)
        for diagram, polynomial in terms.items()
        for coefficient in [value_of(polynomial, point)]
        for removals, ways in collected(
            ((x, y), z) for x, y, z in _tally(diagram, margins, cells)
        ).items()
    )


def with_one_allele(terms: Combination) -> Demands:
    """The demands when each locus has one allele, as polynomials in the θ, the sizes and c."""
    found = demands(terms, THETAS, [[size] for size in SIZES], {(0, 0): LINKED})
    return {key: ONE * x for key, x in found.items()}


def at_point(polynomials: Demands, point: Sequence[Element]) -> Demands:
    """The demands of :func:`with_one_allele`, at given values of the θ, the sizes and c."""
    return collected((key, value_of(x, point)) for key, x in within_budget(polynomials.items()))
