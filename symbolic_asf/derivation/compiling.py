"""Rewriting the closed part of a derived formula so that it is quick for any number of alleles.

The closed part is the diagrams that need only the one-locus probabilities Q^A and Q^B. Each is a
sum over several alleles at once. Taking gametes from those alleles multiplies Q by one factor for
each *distinct* allele among them, which ties the sums together. But that product is a sum of
products of cumulants, one for each group of alleles that coincide. Written so, every sum falls
apart into the connected pieces of its graph, which ``formulas.evaluation.contraction`` evaluates.
"""

from __future__ import annotations

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product
from math import lcm
from pathlib import Path
from typing import NamedTuple

from flint import fmpq

from symbolic_asf.derivation.kernel.graphs import components, merged, set_partitions
from symbolic_asf.derivation.kernel.indexed import Index, in_indices
from symbolic_asf.errors import ComputationError
from symbolic_asf.formulas.diagrams import LINKED, SIDES, Combination, Graph, collected
from symbolic_asf.formulas.evaluation.contraction import PINNED, Group, Node, Program, Removals

KEPT_ORDER = 4
KEPT_FILE = Path(__file__).with_name("order_4_program.json")


class _Vertex(NamedTuple):
    power: int = 0
    removals: Removals = ()


_TOTAL_C = Graph((_Vertex(),), (_Vertex(),), ((0, 0),))


def _joined(first: _Vertex, second: _Vertex) -> _Vertex:
    return _Vertex(first.power + second.power, tuple(sorted(first.removals + second.removals)))


def _in_cumulants(graph: Graph[Index]) -> Iterator[Graph[_Vertex]]:
    rows, columns = (
        tuple(_Vertex(x.power, ((x.taken, len(x.mutated)),) * bool(x.taken)) for x in labels)
        for labels in (graph.rows, graph.columns)
    )
    removing = ([v for v, x in enumerate(labels) if x.removals] for labels in (rows, columns))
    for partitions in product(*(list(set_partitions(vertices)) for vertices in removing)):
        result = Graph(rows, columns, graph.edges)
        for side, groups in enumerate(partitions):
            result = merged(result, side, [(x[0], y) for x in groups for y in x[1:]], _joined)
        yield result


def _rooted(piece: Graph[_Vertex], side: int, root: int) -> tuple[int, tuple] | None:
    """The depth and the tree from this root, unless some cycle avoids it."""
    links = Counter(piece.edges)

    def neighbours(side: int, vertex: int) -> list[tuple[int, int]]:
        return [(edge[1 - side], count) for edge, count in links.items() if edge[side] == vertex]

    seen, used = {(side, root)}, set()

    def tree(at: int, vertex: int) -> tuple[int, tuple]:
        branches, depth = [], 0
        for other, edges in neighbours(at, vertex):
            if (edge := frozenset([(at, vertex), (1 - at, other)])) in used:
                continue
            used.add(edge)
            if (1 - at, other) == (side, root):
                branches.append((edges, ()))
                continue
            if (1 - at, other) in seen:
                raise LookupError
            seen.add((1 - at, other))
            below, branch = tree(1 - at, other)
            branches.append((edges, branch))
            depth = max(depth, below + 1)
        return depth, (at, *piece.vertices(at)[vertex], tuple(sorted(branches)))

    try:
        return tree(side, root)
    except LookupError:
        return None


def _shallowest_tree(piece: Graph[_Vertex]) -> tuple:
    trees = [_rooted(piece, s, v) for s in SIDES for v in range(len(piece.vertices(s)))]
    if not any(trees):
        raise ComputationError("a piece has too many cycles to be compiled")
    return min(filter(None, trees))[1]


def compiled(terms: Combination) -> Program:
    """The program for the closed part of a formula: its diagrams whose base is Q^A Q^B."""
    polynomial = collected(
        (
            (
                tuple(sum(x.taken for x in graph.vertices(side)) for side in SIDES),
                tuple(piece for piece in pieces if piece != _TOTAL_C),
            ),
            coefficient * LINKED ** pieces.count(_TOTAL_C),
        )
        for (_, graph), coefficient in in_indices(
            {x: y for x, y in terms.items() if not x.base}
        ).items()
        for pieces in map(components, _in_cumulants(graph))
    )
    nodes: dict[Node, int] = {}

    def number(tree: tuple) -> int:
        if not tree:
            return PINNED
        node = Node(
            tree[0], tree[1], tree[2], tuple((edges, number(branch)) for edges, branch in tree[3])
        )
        return nodes.setdefault(node, len(nodes))

    pieces = sorted({piece for _, factors in polynomial for piece in factors})
    roots = [number(_shallowest_tree(piece)) for piece in pieces]
    places = {piece: place for place, piece in enumerate(pieces, start=3)}
    grouped: dict[tuple, list[tuple[list[int], fmpq]]] = defaultdict(list)
    for (taken, factors), coefficient in polynomial.items():
        for powers, x in coefficient.terms():
            totals = [place for place, power in enumerate(powers[2:]) for _ in range(power)]
            key = taken, tuple(map(int, powers[:2]))
            grouped[key].append((totals + [places[piece] for piece in factors], x))
    groups = []
    for key, members in sorted(grouped.items()):
        common = lcm(*(int(x.q) for _, x in members))
        groups.append(Group(*key, common, [[int(x * common), *f] for f, x in sorted(members)]))
    return Program(list(nodes), roots, groups)


def _fingerprint(terms: Combination) -> str:
    """A hash of a formula, which does not depend on the order of its terms."""
    lines = sorted(
        json.dumps([diagram, [[*map(int, powers), str(x)] for powers, x in coefficient.terms()]])
        for diagram, coefficient in terms.items()
    )
    return hashlib.sha256("".join(lines).encode()).hexdigest()


def kept_text(terms: Combination) -> str:
    """What ``KEPT_FILE`` should hold, given the derived formula of order 4."""
    return json.dumps([_fingerprint(terms), compiled(terms)], separators=(",", ":")) + "\n"


def program_for(order: int, terms: Combination) -> Program | None:
    """The program of a derived formula, or ``None`` if the order is too high to have one.

    Order 4 takes seconds to compile, so its program is kept in a file. The file is used only if
    it was compiled from exactly these terms.
    """
    if order == KEPT_ORDER:
        fingerprint, listed = json.loads(KEPT_FILE.read_bytes())
        if fingerprint == _fingerprint(terms):
            return Program.from_lists(*listed)
    return compiled(terms) if order <= KEPT_ORDER else None
