"""Turning two-locus diagrams, which sum over gametes, into sums over alleles as the paper has them.

A diagram chooses distinct gametes. By inclusion and exclusion, that becomes a signed sum of cases
in which the gametes are chosen freely. Each case is a graph whose vertices are indices of alleles.
It stands for the sum over those indices of a product with one factor c_ij for each edge.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

from flint import fmpq_mpoly

from symbolic_asf.derivation.kernel.graphs import Label, merged, set_partitions, standard, subgraph
from symbolic_asf.formulas.diagrams import (
    LINKED,
    ONE,
    SIDES,
    Combination,
    Diagram,
    Graph,
    collected,
    cumulant_weight,
)
from symbolic_asf.running.budget import checkpoint


class Index(NamedTuple):
    """An allele that loses ``taken`` copies, with a power of its margin and factors α.

    ``mutated`` has the size of each mutated block. Under infinite alleles, α = θ δ(margin, size).
    """

    taken: int = 0
    power: int = 0
    mutated: tuple[int, ...] = ()


IndexedSums = dict[tuple[int, Graph[Index]], fmpq_mpoly]


def joined(first: Index, second: Index) -> Index:
    """The one index that stands for two, in the case that they are the same allele."""
    mutated = tuple(sorted(first.mutated + second.mutated))
    return Index(first.taken + second.taken, first.power + second.power, mutated)


def moebius(groups: Sequence[Sequence[object]]) -> int:
    """The weight of a partition in inclusion and exclusion."""
    return prod(cumulant_weight(len(group)) for group in groups)


def coincidences(
    graph: Graph[Label], places: Sequence[int], join: Callable[[Label, Label], Label]
) -> Iterator[tuple[Graph[Label], int]]:
    """The sum in which the edges at these places are distinct gametes, as unrestricted sums."""
    edges = graph.edges
    for groups in set_partitions(places):
        checkpoint()
        same = [(group[0], other) for group in groups for other in group[1:]]
        dropped = {other for _, other in same}
        result = graph._replace(edges=tuple(x for k, x in enumerate(edges) if k not in dropped))
        for side in SIDES:
            result = merged(result, side, [(edges[x][side], edges[y][side]) for x, y in same], join)
        yield result, moebius(groups)


def _without_further_gametes(diagram: Diagram) -> Iterator[tuple[Graph[Index], int]]:
    """Each further gamete is any of its allele's margin, less those that are already named."""
    graph, sides = diagram.graph, []
    for side in SIDES:
        blocks, named = graph.vertices(side), [edge[side] for edge in graph.edges]
        further = [vertex for vertex, block in enumerate(blocks) for _ in range(block.others)]
        options = []
        for picks in product(*([None, *named, *further[:k]] for k in range(len(further)))):
            pairs = [(x, y) for x, y in zip(further, picks, strict=True) if y is not None]
            free = [x for x, y in zip(further, picks, strict=True) if y is None]
            labels = tuple(
                Index(taken, free.count(vertex), (taken,) * blocks[vertex].mutated)
                for vertex, taken in enumerate(diagram.removals(side))
            )
            options.append((labels, pairs))
        sides.append(options)
    for (rows, row_pairs), (columns, column_pairs) in product(*sides):
        result = merged(Graph(rows, columns, graph.edges), 0, row_pairs, joined)
        yield merged(result, 1, column_pairs, joined), (-1) ** len(row_pairs + column_pairs)


def is_leaf(graph: Graph[Index], side: int, vertex: int) -> bool:
    """Whether summing over the vertex only turns a c_ij into a row or column sum."""
    return graph.vertices(side)[vertex] == Index() and graph.degrees(side)[vertex] == 1


def _unrestricted(graph: Graph[Index]) -> Iterator[tuple[Graph[Index], fmpq_mpoly]]:
    free = [edge for edge in graph.edges if all(is_leaf(graph, s, edge[s]) for s in SIDES)]
    kept = (
        [v for v in range(len(graph.vertices(s))) if v not in [edge[s] for edge in free]]
        for s in SIDES
    )
    rest = subgraph(graph, *kept)
    # The gametes of which nothing is asked are chosen last.
    ways = prod((LINKED - len(rest.edges) - k for k in range(len(free))), start=ONE)
    for result, weight in collected(coincidences(rest, range(len(rest.edges)), joined)).items():
        yield standard(result), weight * ways


def in_indices(terms: Combination) -> IndexedSums:
    """A sum of diagrams as sums over alleles that are free to coincide, for each base."""
    distinct = collected(
        ((diagram.base, standard(graph)), sign * x)
        for diagram, x in terms.items()
        for graph, sign in _without_further_gametes(diagram)
    )
    return collected(
        ((base, result), x * y)
        for (base, graph), x in distinct.items()
        for result, y in _unrestricted(graph)
    )
