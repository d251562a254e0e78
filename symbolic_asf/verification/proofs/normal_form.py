"""A normal form for sums over any number of alleles.

A *pattern* is a small bipartite multigraph with a function of the margin at each vertex. It
stands for the sum, over all ways to pick distinct alleles for its vertices, of those functions
times Π c_ij (c_ij − 1) ⋯ (c_ij − e_ij + 1), where e_ij counts the edges from i to j. An expression
is rewritten as a combination of patterns by steps that each hold at every sample:

1. c, c_i· and c_·j are written out as sums of c_ij, and powers as falling factorials;
2. the function at a vertex with d edges is put in a basis on A ≥ d, since for smaller A the
   falling factorials vanish;
3. a vertex with no edge and the function A is summed, by Σ A_i = N;
4. vertices are renumbered in a standard way.

If every coefficient is then zero, so is the expression, for any K and L and all counts.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import product
from math import inf
from typing import Any, NamedTuple

from symbolic_asf.model.enumeration import standard_form
from symbolic_asf.verification.proofs.expression import (
    Allele,
    Arbitrary,
    Delta,
    Expression,
    Factors,
    MarginIs,
    Removal,
    Summed,
)
from symbolic_asf.verification.proofs.margin_functions import MarginFunction, in_basis
from symbolic_asf.verification.proofs.symbolic import (
    ALLELES,
    CELLS,
    LOCI,
    NAMES,
    RING,
    SCALARS,
    VARIABLES,
    cell_name,
    linked_name,
)

# The expression is multiplied by this power of θA θB first, so that division by θ stays exact.
THETA_POWER = 3
_FIRST_COUNT = len(SCALARS) + len(ALLELES)
# The row and the column over which each count variable sums; None is every one.
_SPANS: dict[str, tuple[int | None, int | None]] = {
    "c": (None, None),
    **{linked_name((x, i)): (i, None) if x == "A" else (None, i) for x, i in ALLELES},
    **{cell_name(cell): cell for cell in CELLS},
}


class Vertex(NamedTuple):
    """The function at a vertex. ``tags`` names factors that are carried along as they are."""

    function: MarginFunction = MarginFunction()
    tags: tuple[str, ...] = ()


class Pattern(NamedTuple):
    """The vertices at A and at B, the edges as (row, column), and tags for the whole sum."""

    rows: tuple[Vertex, ...]
    columns: tuple[Vertex, ...]
    edges: tuple[tuple[int, int], ...] = ()
    tags: tuple[str, ...] = ()

    def vertex(self, side: int, position: int) -> Vertex:
        """A row (side 0) or a column (side 1)."""
        return (self.rows, self.columns)[side][position]

    def positions(self) -> Iterator[tuple[int, int]]:
        """(side, position) for every vertex."""
        return (
            (s, p) for s, part in enumerate((self.rows, self.columns)) for p in range(len(part))
        )

    def degree(self, side: int, position: int) -> int:
        """The number of edges at a vertex."""
        return sum(edge[side] == position for edge in self.edges)

    def with_function(self, side: int, position: int, function: MarginFunction) -> Pattern:
        """The pattern with another function at one vertex."""
        parts = [list(self.rows), list(self.columns)]
        parts[side][position] = parts[side][position]._replace(function=function)
        return self._replace(rows=tuple(parts[0]), columns=tuple(parts[1]))

    def without(self, side: int, position: int) -> Pattern:
        """The pattern without a vertex that has no edge."""
        parts = [list(self.rows), list(self.columns)]
        del parts[side][position]
        edges = tuple(
            (i - (side == 0 and i > position), j - (side == 1 and j > position))
            for i, j in self.edges
        )
        return Pattern(tuple(parts[0]), tuple(parts[1]), edges, self.tags)


Combination = dict[Pattern, Any]
_Shape = tuple[int, int, tuple[tuple[int, int], ...]]


def _shapes(caps: tuple[tuple[float, ...], ...], counts: tuple[int, ...]) -> Counter[_Shape]:
    """Step 1 for one monomial. ``caps`` bounds the degrees of the first vertices."""
    shapes: Counter[_Shape] = Counter({(len(caps[0]), len(caps[1]), ()): 1})
    names = [
        name for name, power in zip(NAMES[_FIRST_COUNT:], counts, strict=True) for _ in range(power)
    ]
    for row, column in (_SPANS[name] for name in reversed(names)):
        grown: Counter[_Shape] = Counter()
        for (K, L, edges), weight in shapes.items():
            rows = range(K + 1) if row is None else [row]
            for cell in product(rows, range(L + 1) if column is None else [column]):
                if repeats := edges.count(cell):
                    grown[K, L, edges] += weight * repeats
                if all(
                    x >= len(caps[side]) or sum(edge[side] == x for edge in edges) < caps[side][x]
                    for side, x in enumerate(cell)
                ):
                    size = max(K, cell[0] + 1), max(L, cell[1] + 1)
                    grown[*size, tuple(sorted((*edges, cell)))] += weight
        shapes = grown
    return shapes


def _standard(pattern: Pattern) -> Pattern:
    """Step 4."""
    cells = list(product(range(len(pattern.rows)), range(len(pattern.columns))))
    counts = [
        [pattern.edges.count((i, j)) for j in range(len(pattern.columns))]
        for i in range(len(pattern.rows))
    ]
    rows, columns, c = standard_form(pattern.rows, pattern.columns, counts)
    return Pattern(
        rows, columns, tuple((i, j) for i, j in cells for _ in range(c[i][j])), pattern.tags
    )


def _collected(terms: Iterator[tuple[Pattern, Any]]) -> Combination:
    total: Combination = defaultdict(int)
    for pattern, coefficient in terms:
        total[pattern] += coefficient
    return {pattern: coefficient for pattern, coefficient in total.items() if coefficient}


def _vertex(factors: Factors, allele: Allele, power: int, coefficient: Any) -> tuple[Vertex, Any]:
    own = {type(x): x for x in factors if not isinstance(x, Delta) and x.allele == allele}
    removal, fixed = own.get(Removal), own.get(MarginIs)
    function = MarginFunction(power)
    if isinstance(removal, Removal):
        function = MarginFunction(power, "removal", removal.times)
    if isinstance(fixed, MarginIs):
        value, over_theta = function.at(fixed.value)
        coefficient = (
            coefficient * value + coefficient * over_theta / VARIABLES[f"theta_{allele[0]}"]
        )
        function = MarginFunction(0, "delta", fixed.value)
    tags = ["arbitrary"] * (Arbitrary in own)
    if any(isinstance(x, Delta) for x in factors):
        # A delta that fixes no margin is not understood, so its alleles must keep their labels.
        tags.append(f"label {allele[1]}")
    return Vertex(function, tuple(tags)), coefficient


def _patterns(expression: Expression) -> Iterator[tuple[Pattern, Any]]:
    shapes, scale = cache(_shapes), (VARIABLES["theta_A"] * VARIABLES["theta_B"]) ** THETA_POWER
    for factors, polynomial in expression.terms.items():
        picked = [allele for allele in ALLELES if Summed(allele) in factors]
        tags = sorted(str(x) for x in factors if isinstance(x, Delta) or x.allele is None)
        by_monomial: dict[tuple[int, ...], dict[Any, Any]] = defaultdict(dict)
        for exponents, number in (polynomial * scale).terms():
            powers = tuple(map(int, exponents))
            scalar = powers[: len(SCALARS)] + (0,) * (len(NAMES) - len(SCALARS))
            by_monomial[powers[len(SCALARS) :]][scalar] = number
        for powers, scalars in by_monomial.items():
            coefficient = RING.from_dict(scalars)
            sides: list[list[Vertex]] = [[], []]
            for allele in picked:
                vertex, coefficient = _vertex(
                    factors, allele, powers[ALLELES.index(allele)], coefficient
                )
                sides[LOCI.index(allele[0])].append(vertex)
            caps = tuple(
                tuple(x.function.point if x.function.kind == "delta" else inf for x in side)
                for side in sides
            )
            for (K, L, edges), weight in shapes(caps, powers[len(ALLELES) :]).items():
                rows, columns = (
                    (*x, *[Vertex()] * (n - len(x))) for x, n in zip(sides, (K, L), strict=True)
                )
                yield Pattern(rows, columns, edges, tuple(tags)), coefficient * weight


def _rewritten(pattern: Pattern, coefficient: Any) -> Iterator[tuple[Pattern, Any]]:
    """Step 2."""
    terms = [(pattern, coefficient)]
    for side, position in pattern.positions():
        function, theta = pattern.vertex(side, position).function, VARIABLES[SCALARS[side]]
        terms = [
            (
                partial.with_function(side, position, basis),
                x * number / theta if inverse else x * number,
            )
            for basis, number, inverse in in_basis(function, pattern.degree(side, position))
            for partial, x in terms
        ]
    yield from terms


def _summed(pattern: Pattern, coefficient: Any) -> Iterator[tuple[Pattern, Any]]:
    """Steps 2 and 3."""
    for term, x in _rewritten(pattern, coefficient):
        linear = Vertex(MarginFunction(1))
        lone = next(
            (p for p in term.positions() if term.vertex(*p) == linear and not term.degree(*p)), None
        )
        if lone is None:
            yield term, x
            continue
        rest, side = term.without(*lone), lone[0]
        yield from _summed(rest, x * VARIABLES[f"N_{LOCI[side]}"])
        for other in (p for p in rest.positions() if p[0] == side):
            function = rest.vertex(*other).function
            yield from _summed(
                rest.with_function(*other, function._replace(power=function.power + 1)), -x
            )


def normal_form(expression: Expression) -> tuple[int, Combination]:
    """How many distinct sums the expression has, and what is left of them in normal form."""
    terms = list(_patterns(expression))
    raw = _collected(iter(terms))
    distinct = _collected((_standard(pattern), x) for pattern, x in raw.items())
    reduced = _collected(term for pattern, x in distinct.items() for term in _summed(pattern, x))
    return len(dict(terms)), _collected((_standard(pattern), x) for pattern, x in reduced.items())
