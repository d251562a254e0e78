"""The closed part of a derived formula, by products of vectors with the matrix c.

The closed part is the terms that need only the one-locus probabilities Q^A and Q^B. As written, a
term is a sum over many alleles at once. ``derivation.compiling`` rewrites all the terms as one
polynomial in *pieces*, which this module evaluates. A piece is a small connected graph that stands
for a sum over an allele at each vertex, with a factor c_ij for each edge.

A piece that is a tree is summed from its leaves to its root, in O(KL) steps for K and L alleles.
From order 4 on, a piece may have a cycle. It is then cut open into a tree with a leaf that is
*pinned* to the allele of the root, and takes K times as long.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import cache
from math import prod
from typing import NamedTuple

from flint import fmpq
from sympy.utilities.iterables import multiset_partitions

from symbolic_asf.algebra.domains import Element
from symbolic_asf.formulas.diagrams import cumulant_weight
from symbolic_asf.formulas.evaluation.gamete_choices import Cells
from symbolic_asf.formulas.evaluation.loci import Urn
from symbolic_asf.running.budget import checkpoint

Vector = list[Element]
Removals = tuple[tuple[int, int], ...]  # copies taken and factors α, for each of several indices
Branch = tuple[int, int]  # how many edges lead to a node, and that node
PINNED = -1  # in place of a node: the allele of the root


class Node(NamedTuple):
    """A vertex of a piece, and the branches that hang from it.

    Its own factor, for an allele of the locus ``side``, is that allele's count to the ``power``,
    times the cumulant of the factors by which the ``removals`` change the one-locus probability.
    """

    side: int
    power: int
    removals: Removals
    branches: tuple[Branch, ...]


class Group(NamedTuple):
    """Terms that take the same numbers of gametes at A and at B, and have the same powers of θ.

    A term is a numerator, then the places of its factors among N_A, N_B, c and the pieces.
    """

    taken: Sequence[int]
    powers: Sequence[int]
    denominator: int
    terms: Sequence[Sequence[int]]


class Program(NamedTuple):
    """A compiled formula: all the nodes, the root node of each piece, and the polynomial."""

    nodes: Sequence[Node]
    pieces: Sequence[int]
    groups: Sequence[Group]

    @classmethod
    def from_lists(cls, nodes: list[list], pieces: list[int], groups: list[list]) -> Program:
        """A program that was written as JSON, which turns its tuples into lists."""
        return cls(
            [Node(s, p, tuple(map(tuple, x)), tuple(map(tuple, y))) for s, p, x, y in nodes],
            pieces,
            list(map(Group._make, groups)),
        )


@cache
def _cumulant(removals: Removals) -> list[tuple[int, list[tuple[int, int]]]]:
    """The terms of a cumulant: a weight, and the total removal of each group of a partition."""
    return [
        (
            cumulant_weight(len(groups)),
            [(sum(removals[k][0] for k in x), sum(removals[k][1] for k in x)) for x in groups],
        )
        for groups in multiset_partitions(len(removals))
    ]


class _Run:
    def __init__(self, nodes: Sequence[Node], urns: Sequence[Urn], cells: Cells) -> None:
        self.nodes, self.urns, self.cells = nodes, urns, cells
        self.function, self.lines = cache(self._function), cache(self._lines)
        self.message, self.has_pin = cache(self._message), cache(self._has_pin)

    def _function(self, side: int, power: int, removals: Removals) -> Vector:
        urn = self.urns[side]
        if power or not removals:
            rest = self.function(side, 0, removals) if removals else [1] * len(urn.margin)
            return [x**power * y for x, y in zip(urn.margin, rest, strict=True)]
        return [
            sum(
                x * prod(urn.factor(i, *part) for part in parts) for x, parts in _cumulant(removals)
            )
            for i in range(len(urn.margin))
        ]

    def _lines(self, side: int, edges: int) -> list[list[tuple[int, Element]]]:
        """For each allele, its partners at the other locus and the powers of their counts."""
        lines: list[list[tuple[int, Element]]] = [[] for _ in self.urns[side].margin]
        for cell, count in self.cells.items():
            lines[cell[side]].append((cell[1 - side], count**edges))
        return lines

    def _has_pin(self, node: int) -> bool:
        return node == PINNED or any(self.has_pin(x) for _, x in self.nodes[node].branches)

    def _message(self, side: int, edges: int, node: int, pin: int | None) -> Vector:
        checkpoint()
        if node == PINNED:
            return [dict(line).get(pin, 0) for line in self.lines(side, edges)]  # type: ignore[arg-type]
        below = self.vector(node, pin)
        return [sum([x * below[k] for k, x in line]) for line in self.lines(side, edges)]

    def vector(self, node: int, pin: int | None) -> Vector:
        side, power, removals, branches = self.nodes[node]
        vector = self.function(side, power, removals)
        for edges, other in branches:
            message = self.message(side, edges, other, pin if self.has_pin(other) else None)
            vector = list(map(operator.mul, vector, message))
        return vector

    def piece(self, root: int) -> Element:
        if not self.has_pin(root):
            return sum(self.vector(root, None))
        alleles = range(len(self.urns[self.nodes[root].side].margin))
        return sum(self.vector(root, allele)[allele] for allele in alleles)


def factors(program: Program, urns: Sequence[Urn], cells: Cells) -> list[Element]:
    """The values of a program's variables: the two sample sizes, the total c, and the pieces."""
    run = _Run(program.nodes, urns, cells)
    return [urns[0].size, urns[1].size, sum(cells.values()), *map(run.piece, program.pieces)]


def contracted(program: Program, urns: Sequence[Urn], cells: Cells) -> Element:
    """The value of a compiled formula at a sample, divided by Q^A Q^B."""
    values = factors(program, urns, cells)
    shared = [cache(urn.shared) for urn in urns]
    total = 0
    for taken, powers, denominator, terms in program.groups:
        checkpoint()
        value = sum([prod(map(values.__getitem__, term[1:]), start=term[0]) for term in terms])
        common = [shared[s](taken[s]) * urns[s].theta ** powers[s] for s in (0, 1)]
        total += value * fmpq(1, denominator) * prod(common)
    return total
