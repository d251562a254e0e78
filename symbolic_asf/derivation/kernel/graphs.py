"""Small bipartite graphs, which are the shape of both a two-locus diagram and a sum over alleles.

The vertices on one side (the rows) belong to locus A, and those on the other (the columns) to locus
B. Each vertex has a label, and two vertices may be joined by several edges. The functions here edit
such graphs, and ``standard`` numbers the vertices in a way that does not depend on how they were
numbered before, so that like terms of a formula can be added up.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, groupby, permutations, product
from typing import TypeVar

from symbolic_asf.formulas.diagrams import SIDES, Edge, Graph

# Labels are tuples, so they can be sorted.
Label = TypeVar("Label", bound=tuple)
Item = TypeVar("Item")
Pairs = Iterable[tuple[int, int]]


def with_vertices(graph: Graph[Label], side: int, vertices: Iterable[Label]) -> Graph[Label]:
    """The graph with other labels at one side, and perhaps more of them."""
    labels = tuple(vertices)
    rows, columns = (graph.rows, labels) if side else (labels, graph.columns)
    return Graph(rows, columns, graph.edges)


def relabelled(graph: Graph[Label], side: int, vertex: int, label: Label) -> Graph[Label]:
    """The graph with another label at one vertex."""
    labels = graph.vertices(side)
    return with_vertices(graph, side, (*labels[:vertex], label, *labels[vertex + 1 :]))


def subgraph(graph: Graph[Label], rows: Sequence[int], columns: Sequence[int]) -> Graph[Label]:
    """These vertices, in this order, and the edges between them."""
    edges = [(rows.index(i), columns.index(j)) for i, j in graph.edges if i in rows]
    labels = tuple(graph.rows[i] for i in rows), tuple(graph.columns[j] for j in columns)
    return Graph(*labels, tuple(sorted(edges)))


def without(graph: Graph[Label], side: int, vertex: int) -> Graph[Label]:
    """The graph without a vertex that has no edge."""
    kept = [[v for v in range(len(graph.vertices(s))) if (s, v) != (side, vertex)] for s in SIDES]
    return subgraph(graph, *kept)


def leaders(count: int, pairs: Pairs) -> list[int]:
    """For each of so many things, the first that the pairs connect it to."""
    leader = list(range(count))
    for first, second in pairs:
        low, high = sorted((leader[first], leader[second]))
        if low != high:
            leader = [low if x == high else x for x in leader]
    return leader


def merged(
    graph: Graph[Label], side: int, pairs: Pairs, join: Callable[[Label, Label], Label]
) -> Graph[Label]:
    """The graph with each pair of vertices of a side made one."""
    leader, labels = leaders(len(graph.vertices(side)), pairs), {}  # type: ignore[var-annotated]
    for first, label in zip(leader, graph.vertices(side), strict=True):
        labels[first] = join(labels[first], label) if first in labels else label
    place = [list(labels).index(first) for first in leader]
    edges = tuple((i, place[j]) if side else (place[i], j) for i, j in graph.edges)
    return with_vertices(graph, side, labels.values())._replace(edges=edges)


def union(parts: Iterable[Graph[Label]]) -> Graph[Label]:
    """Graphs side by side."""
    rows: list[Label] = []
    columns: list[Label] = []
    edges: list[Edge] = []
    for part in parts:
        edges += [(i + len(rows), j + len(columns)) for i, j in part.edges]
        rows += part.rows
        columns += part.columns
    return Graph(tuple(rows), tuple(columns), tuple(edges))


@lru_cache(maxsize=2**16)
def standard_connected(graph: Graph[Label]) -> Graph[Label]:
    """The same graph for every numbering of its vertices. It is quick only for a connected one."""
    columns = range(len(graph.columns))
    rows = [
        (label, tuple(graph.edges.count((i, j)) for j in columns))
        for i, label in enumerate(graph.rows)
    ]
    marks = list(zip(graph.columns, graph.degrees(1), strict=True))

    def look(row: tuple[Label, tuple[int, ...]]) -> tuple[object, ...]:
        return row[0], sorted(zip(marks, row[1], strict=True))

    alike = [list(group) for _, group in groupby(sorted(rows, key=look), look)]
    orders = (list(chain(*x)) for x in product(*(set(permutations(group)) for group in alike)))
    best = min(
        sorted((graph.columns[j], [line[j] for _, line in order]) for j in columns)
        for order in orders
    )
    edges = [(i, j) for i in range(len(rows)) for j in columns for _ in range(best[j][1][i])]
    return Graph(tuple(x for x, _ in chain(*alike)), tuple(x for x, _ in best), tuple(edges))


@lru_cache(maxsize=2**16)
def components(graph: Graph[Label]) -> tuple[Graph[Label], ...]:
    """The connected parts, in a form and an order that renumbering the vertices does not change."""
    K, L = len(graph.rows), len(graph.columns)
    leader = leaders(K + L, ((i, K + j) for i, j in graph.edges))
    parts = (
        subgraph(
            graph,
            [i for i in range(K) if leader[i] == first],
            [j for j in range(L) if leader[K + j] == first],
        )
        for first in set(leader)
    )
    return tuple(sorted(map(standard_connected, parts)))


def standard(graph: Graph[Label]) -> Graph[Label]:
    """The same graph for every numbering of its vertices."""
    return union(components(graph))


def set_partitions(items: Sequence[Item]) -> Iterator[list[list[Item]]]:
    """Every way to divide the items into groups."""
    if not items:
        yield []
        return
    for groups in set_partitions(items[1:]):
        yield [[items[0]], *groups]
        for place, group in enumerate(groups):
            yield [*groups[:place], [items[0], *group], *groups[place + 1 :]]
