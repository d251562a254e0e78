"""A standard way to write sums over any number of alleles, so that equal sums cancel.

Mutation is to infinitely many alleles. The *margin* A_i of an allele is its number of copies.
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
from collections.abc import Iterable, Iterator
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
    FIRST_SUMMED,
    Allele,
    Monomial,
    Polynomial,
)
from symbolic_asf.derivation.kernel.expressions.ordered_sums import without_order
from symbolic_asf.derivation.kernel.expressions.reading import Reader
from symbolic_asf.derivation.kernel.graphs import (
    components,
    relabelled,
    set_partitions,
    standard_connected,
)
from symbolic_asf.derivation.kernel.indexed import coincidences, moebius
from symbolic_asf.formulas.diagrams import SIDES, Graph, collected
from symbolic_asf.running.budget import checkpoint, within_budget

_MOST_INDICES = 8


class Vertex(NamedTuple):
    """A function of the margin, and how many copies the allele loses in the base u_m.

    A vertex with a ``name`` stands for that one allele, and not for a sum over all of them.
    """

    function: Product = ()
    taken: int = 0
    name: int = 0


Pieces = tuple[Graph[Vertex], ...]


class Pattern(NamedTuple):
    """A product of pieces, times powers of Q^A and Q^B, and perhaps u_m with m in ``unlinked``."""

    powers: tuple[int, int]
    unlinked: tuple[int, ...]
    pieces: Pieces


_Term = tuple[tuple[Graph[Vertex], tuple[int, ...]], fmpq]  # with the powers of 1/θA and 1/θB
MARGIN = Vertex((Factor("power"),))
# The pieces Σ A_i, Σ B_j and Σ c_ij.
TOTALS = Graph((MARGIN,)), Graph((), (MARGIN,)), Graph((Vertex(),), (Vertex(),), ((0, 0),))


def joined(first: Vertex, second: Vertex) -> Vertex:
    """Two vertices that stand for the same allele, as one."""
    function = first.function + second.function
    if first.name and second.name and first.name != second.name:
        function = (Factor("delta", 0),)  # which is zero, since no margin is
    return Vertex(tuple(sorted(function)), first.taken + second.taken, first.name or second.name)


def _rewritten(piece: Graph[Vertex]) -> list[_Term] | None:
    """Step 2 or step 3 at one vertex, if either applies."""
    vertices = [(s, v, label) for s in SIDES for v, label in enumerate(piece.vertices(s))]
    for side, vertex, (function, taken, name) in vertices:
        if [basis for basis, _, _ in in_basis(function)] != [function]:
            return [
                (
                    (
                        relabelled(piece, side, vertex, Vertex(basis, taken, name)),
                        (k * (1 - side), k * side),
                    ),
                    x,
                )
                for basis, x, k in in_basis(function)
            ]
    for side, vertex, (function, taken, _) in vertices:
        if function and function[0].kind == "delta":
            size, edges = (
                function[0].point,
                [k for k, x in enumerate(piece.edges) if x[side] == vertex],
            )
            if size < taken:
                return []
            if size < len(edges):
                others = coincidences(piece, edges[: size + 1], joined)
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
        for (result, (r, s)), y in _reduced(standard_connected(other))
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
    alleles = sorted({allele for atom, _ in factors for allele in atom.alleles})
    labels = {x: Vertex(name=x[1] if x[1] < FIRST_SUMMED else 0) for x in alleles}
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
            labels[allele] = joined(labels[allele], added)
    for choice in product(*ratios):
        own, leader = dict(labels), {allele: allele for allele in labels}
        for groups, functions, _ in choice:
            for group, function in zip(groups, functions, strict=True):
                first, *rest = {leader[allele] for allele in group}
                own[first] = joined(own[first], Vertex(function))
                for other in rest:
                    own[first] = joined(own[first], own.pop(other))
                leader = {x: first if y in rest else y for x, y in leader.items()}
        rows, columns = ([allele for allele in own if allele[0] == side] for side in SIDES)
        placed = tuple((rows.index(leader[i]), columns.index(leader[j])) for i, j in edges)
        graph = Graph(
            tuple(map(own.__getitem__, rows)), tuple(map(own.__getitem__, columns)), placed
        )
        yield graph, prod(weight for _, _, weight in choice)


def multiplied_out(pieces: Pieces) -> dict[tuple[Pieces, int, int], fmpq]:
    """A product of pieces in reduced ones, with the powers of 1/θA and 1/θB."""
    terms: dict[tuple[Pieces, int, int], fmpq] = {((), 0, 0): fmpq(1)}
    for piece in within_budget(pieces):
        terms = collected(
            ((tuple(sorted((*earlier, new))), p + r, q + s), x * y)
            for (earlier, p, q), x in terms.items()
            for (new, (r, s)), y in _reduced(piece)
        )
    return terms


def with_totals(
    reader: Reader, terms: Iterable[tuple[Pattern, int, int, Element]]
) -> dict[Pattern, Element]:
    """Step 4, on terms with a pattern, powers of 1/θA and 1/θB, and a coefficient."""
    theta_A, theta_B, a, b, c = reader.scalars
    totals, over_A, over_B = (a + c, b + c, c), 1 / theta_A, 1 / theta_B

    def absorbed() -> Iterator[tuple[Pattern, Element]]:
        # Like terms are added first, while they have no θ in their denominators.
        for (pattern, p, q), scalar in collected((x[:3], x[3]) for x in terms).items():
            factors = [totals[TOTALS.index(piece)] for piece in pattern.pieces if piece in TOTALS]
            rest = tuple(piece for piece in pattern.pieces if piece not in TOTALS)
            value = prod(factors + [over_A] * p + [over_B] * q, start=scalar)
            yield pattern._replace(pieces=rest), value

    return collected(absorbed())


def normal_form(reader: Reader, polynomial: Polynomial) -> dict[Pattern, Element]:
    """What is left of the polynomial. Its coefficients are functions of the θ and the totals."""
    *thetas, a, b, c = reader.scalars
    totals = a + c, b + c

    def products() -> Iterator[tuple[Pattern, Element]]:
        for factors, scalar in within_budget(without_order(polynomial).items()):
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

    return with_totals(
        reader,
        (
            (Pattern(pattern.powers, pattern.unlinked, pieces), p, q, scalar * x)
            for pattern, scalar in collected(products()).items()
            for (pieces, p, q), x in multiplied_out(pattern.pieces).items()
        ),
    )
