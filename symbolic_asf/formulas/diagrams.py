"""Diagrams: the terms of a two-locus formula that holds for any numbers of alleles and all counts.

A *linked* gamete is typed at both loci. The *margin* of a locus is its allele counts, over all the
gametes that are typed there. ``derivation.kernel.terms`` has the same idea for any number of loci.

A diagram is a small bipartite multigraph. Each edge names a linked gamete. Each vertex is a
*block* at one locus: the gametes of its edges, and ``others`` more from that locus's margin. The
diagram stands for a sum over all ways to choose those gametes, distinct at each locus, such that
the gametes of a block share an allele. Different blocks may share one too.

The summand is a function of the margins, the diagram's ``base``, after each block has acted. A
plain block leaves one of its gametes in the margin. A *mutated* block leaves none, and multiplies
by α: under infinite alleles θ if no copy of its allele is left and otherwise 0, and under
parent-independent mutation θ P_i. Base 0 is Q^A Q^B, and base m is u_m = q_m(A, B, 0).
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from math import factorial
from typing import Generic, NamedTuple, TypeVar

from flint import fmpq_mpoly, fmpq_mpoly_ctx

Label = TypeVar("Label")
Key = TypeVar("Key", bound=Hashable)
Edge = tuple[int, int]
SIDES = (0, 1)

# Coefficients are polynomials in the two θ, the sizes of the two margins, and the total c.
RING = fmpq_mpoly_ctx.get(("theta_A", "theta_B", "N_A", "N_B", "c"), "lex")
THETAS, SIZES, LINKED = RING.gens()[:2], RING.gens()[2:4], RING.gens()[4]
ONE = RING.constant(1)


class Graph(NamedTuple, Generic[Label]):
    """Labelled vertices at A and at B, and edges as (row, column), with repetition."""

    rows: tuple[Label, ...] = ()
    columns: tuple[Label, ...] = ()
    edges: tuple[Edge, ...] = ()

    def vertices(self, side: int) -> tuple[Label, ...]:
        """Those at A (side 0) or at B (side 1)."""
        return self.columns if side else self.rows

    def degrees(self, side: int) -> list[int]:
        """The number of edges at each vertex of a side."""
        ends = [edge[side] for edge in self.edges]
        return [ends.count(vertex) for vertex in range(len(self.vertices(side)))]


class Block(NamedTuple):
    """Whether a block is mutated, and how many gametes it has beside those of its edges."""

    mutated: bool = False
    others: int = 0

    def removes(self, degree: int) -> int:
        """How many gametes it takes from the margin."""
        return degree + self.others - (not self.mutated)


class Diagram(NamedTuple):
    """Blocks, and the function of the margins on which they act."""

    base: int
    graph: Graph[Block]

    def removals(self, side: int) -> list[int]:
        """How many gametes each block of a side takes from the margin."""
        return list(map(Block.removes, self.graph.vertices(side), self.graph.degrees(side)))


Combination = dict[Diagram, fmpq_mpoly]


def cumulant_weight(parts: int) -> int:
    """The weight, in a cumulant, of a division into so many parts."""
    return factorial(parts - 1) * (1 if parts % 2 else -1)


def collected(terms: Iterable[tuple[Key, fmpq_mpoly]]) -> dict[Key, fmpq_mpoly]:
    """A sum with like terms added up, and those that cancel left out."""
    total: dict[Key, fmpq_mpoly] = {}
    for key, coefficient in terms:
        total[key] = total[key] + coefficient if key in total else coefficient
    return {key: coefficient for key, coefficient in total.items() if coefficient}
