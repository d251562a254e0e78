"""A normal form for sums over any number of alleles, under infinite alleles.

A *piece* is a connected bipartite multigraph with a function of the margin at each vertex. It is
the sum, over an allele for each vertex, of those functions times a c_ij for each edge. An
expression becomes a polynomial in pieces, by steps that each hold at every sample:

1. Q^A_ik… is Q^A times factors w, with a term for each way that its indices can coincide;
2. the function at each vertex is written in a basis;
3. an allele with v copies cannot have v + 1 distinct linked gametes, which removes an edge from a
   vertex that has δ(A, v) and more than v edges;
4. Σ A_i, Σ B_j and Σ c_ij are the totals.

If every coefficient is then zero, so is the expression.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from math import prod
from typing import NamedTuple

from flint import fmpq

from symbolic_asf.algebra.domains import Element
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.expressions.deltas import without_deltas
from symbolic_asf.derivation.kernel.expressions.margin_functions import Factor, Product, in_basis
from symbolic_asf.derivation.kernel.expressions.monomials import (
    Allele,
    Monomial,
    Polynomial,
    Reader,
)
from symbolic_asf.derivation.kernel.graphs import components, relabelled, set_partitions
from symbolic_asf.derivation.kernel.indexed import coincidences, moebius
from symbolic_asf.formulas.diagrams import SIDES, Graph, collected
from symbolic_asf.running.budget import checkpoint, within_budget

_MOST_INDICES = 8


class Vertex(NamedTuple):
    """A function of the margin, and how many copies the allele loses in the base u_m."""

    function: Product = ()
    taken: int = 0


Pieces = tuple[Graph[Vertex], ...]


class Pattern(NamedTuple):
    """A product of pieces, times powers of Q^A and Q^B, and perhaps u_m with m in ``unlinked``."""

    powers: tuple[int, int]
    unlinked: tuple[int, ...]
    pieces: Pieces


_Term = tuple[tuple[Graph[Vertex], tuple[int, ...]], fmpq]  # with the powers of 1/θA and 1/θB
_MARGIN = Vertex((Factor("power"),))
_TOTALS = Graph((_MARGIN,)), Graph((), (_MARGIN,)), Graph((Vertex(),), (Vertex(),), ((0, 0),))


def _joined(first: Vertex, second: Vertex) -> Vertex:
    return Vertex(tuple(sorted(first.function + second.function)), first.taken + second.taken)


def _rewritten(piece: Graph[Vertex]) -> list[_Term] | None:
    """Step 2 or step 3 at one vertex, if either applies."""
    vertices = [(s, v, label) for s in SIDES for v, label in enumerate(piece.vertices(s))]
    for side, vertex, (function, taken) in vertices:
        if [basis for basis, _, _ in in_basis(function)] != [function]:
            return [
                (
                    (
                        relabelled(piece, side, vertex, Vertex(basis, taken)),
                        (k * (1 - side), k * side),
                    ),
                    x,
                )
                for basis, x, k in in_basis(function)
            ]
    for side, vertex, (function, taken) in vertices:
        if function and function[0].kind == "delta":
            size, edges = (
                function[0].point,
                [k for k, x in enumerate(piece.edges) if x[side] == vertex],
            )
            if size < taken:
                return []
            if size < len(edges):
                others = coincidences(piece, edges[: size + 1], _joined)
                return [
                    ((x, (0, 0)), fmpq(-y)) for x, y in others if len(x.edges) < len(piece.edges)
                ]
    return None


@lru_cache(maxsize=2**16)
def _reduced(piece: Graph[Vertex]) -> list[_Term]:
    checkpoint()
    if (replacement := _rewritten(piece)) is None:
        return [((piece, (0, 0)), fmpq(1))]
    terms = (
        ((result, (p + r, q + s)), x * y)
        for (other, (p, q)), x in replacement
        for (result, (r, s)), y in _reduced(*components(other))
    )
    return list(collected(terms).items())


def _removals(
    alleles: tuple[Allele, ...],
) -> Iterator[tuple[list[list[Allele]], list[Product], int]]:
    """Step 1: groups of indices that coincide, the factors w of each, and a weight.

    Inside a group the weight is a cumulant, since the sums do not keep different groups apart.
    """
    copies = Counter(alleles)
    if len(copies) > _MOST_INDICES:
        raise NotUnderstoodError(f"the prover takes at most {_MOST_INDICES} indices in one Q")
    for groups in set_partitions(list(copies)):
        for parts in product(*(list(set_partitions(group)) for group in groups)):
            factors = [
                tuple(Factor("removal", sum(copies[x] for x in some)) for some in part)
                for part in parts
            ]
            yield groups, factors, moebius(parts)


def _graphs(factors: Monomial) -> Iterator[tuple[Graph[Vertex], int]]:
    """A monomial without deltas as graphs, less its factors θ + n − k."""
    labels = {atom.alleles[0]: Vertex() for atom, _ in factors if atom.kind == "sum"}
    edges: list[list[Allele]] = []
    ratios = []
    for atom, power in factors:
        if atom.kind == "margin":
            added = Vertex((Factor("power", 0, power),))
        elif atom.kind == "is":
            added = Vertex((Factor("delta", *atom.data),))
        elif atom.kind == "U":
            added = Vertex((), 1)
        elif atom.kind in ("QA", "QB"):
            ratios += [list(_removals(atom.alleles))] * power
            continue
        elif atom.kind in ("cell", "linked"):
            for _ in range(power):
                ends = [*atom.alleles, (1 - atom.alleles[0][0], -1 - len(edges))][:2]
                edges.append(sorted(ends))
                labels |= {end: Vertex() for end in ends if end[1] < 0}
            continue
        elif atom.kind == "sum" and power == 1:
            continue
        else:
            raise NotUnderstoodError(f"the prover has no rule for a factor of kind {atom.kind}")
        for allele in atom.alleles:
            labels[allele] = _joined(labels[allele], added)
    for choice in product(*ratios):
        own, leader = dict(labels), {allele: allele for allele in labels}
        for groups, functions, _ in choice:
            for group, function in zip(groups, functions, strict=True):
                first, *rest = {leader[allele] for allele in group}
                own[first] = _joined(own[first], Vertex(function))
                for other in rest:
                    own[first] = _joined(own[first], own.pop(other))
                leader = {x: first if y in rest else y for x, y in leader.items()}
        rows, columns = ([allele for allele in own if allele[0] == side] for side in SIDES)
        placed = tuple((rows.index(leader[i]), columns.index(leader[j])) for i, j in edges)
        graph = Graph(
            tuple(map(own.__getitem__, rows)), tuple(map(own.__getitem__, columns)), placed
        )
        yield graph, prod(weight for _, _, weight in choice)


def _multiplied_out(pieces: Pieces) -> dict[tuple[Pieces, int, int], fmpq]:
    """A product of pieces in reduced ones, with the powers of 1/θA and 1/θB."""
    terms: dict[tuple[Pieces, int, int], fmpq] = {((), 0, 0): fmpq(1)}
    for piece in within_budget(pieces):
        terms = collected(
            ((tuple(sorted((*earlier, new))), p + r, q + s), x * y)
            for (earlier, p, q), x in terms.items()
            for (new, (r, s)), y in _reduced(piece)
        )
    return terms


def normal_form(reader: Reader, polynomial: Polynomial) -> dict[Pattern, Element]:
    """What is left of the polynomial. Its coefficients are functions of the θ and the totals."""
    theta_A, theta_B, a, b, c = reader.scalars
    thetas, totals, over_A, over_B = (theta_A, theta_B), (a + c, b + c, c), 1 / theta_A, 1 / theta_B

    def products() -> Iterator[tuple[Pattern, Element]]:
        for factors, scalar in within_budget(polynomial.items()):
            bases = [(atom, k) for atom, k in factors if atom.kind in ("QA", "QB", "U")]
            A, B = (sum(k for atom, k in bases if atom.kind == x) for x in ("QA", "QB"))
            unlinked = tuple(x for atom, k in bases if atom.kind == "U" for x in atom.data * k)
            if len(unlinked) > 1:
                raise NotUnderstoodError("the prover has no rule for a product of unlinked terms")
            for atom, power in bases:
                for k, (side, _) in enumerate(atom.alleles if atom.kind != "U" else (), start=1):
                    scalar = scalar * (thetas[side] + totals[side] - k) ** power
            for plain, x in without_deltas(factors).items():
                for graph, y in within_budget(_graphs(plain)):
                    yield Pattern((A, B), unlinked, components(graph)), scalar * (x * y)

    def reduced() -> Iterator[tuple[Pattern, Element]]:
        for pattern, scalar in collected(products()).items():
            for (pieces, p, q), x in _multiplied_out(pattern.pieces).items():
                factors = [totals[_TOTALS.index(piece)] for piece in pieces if piece in _TOTALS]
                rest = tuple(piece for piece in pieces if piece not in _TOTALS)
                value = prod(factors + [over_A] * p + [over_B] * q, start=scalar * x)
                yield pattern._replace(pieces=rest), value

    return collected(reduced())
