"""All states of a given size, smallest first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, groupby, permutations, product
from math import comb
from typing import Any

from symbolic_asf.arguments import whole_number
from symbolic_asf.model.mutation import Model, require_model
from symbolic_asf.model.states import (
    AlleleCounts,
    CountMatrix,
    Multiplicities,
    Sample,
    State,
    locus_sizes,
)
from symbolic_asf.running.budget import DEFAULT_BUDGET, Budget

_SMALLER = "lower max_size"


def partitions(
    total: int, parts: int | None = None, cap: int | None = None
) -> Iterator[Multiplicities]:
    """Decreasing tuples with sum ``total``, at most ``parts`` entries and none over ``cap``."""
    if total == 0:
        yield ()
    elif parts != 0:
        for first in range(min(total, cap or total), 0, -1):
            for rest in partitions(total - first, parts and parts - 1, first):
                yield (first, *rest)


def bounded_vectors(bounds: Sequence[int], most: int) -> Iterator[Multiplicities]:
    """Vectors with entries up to ``bounds`` and a sum of at most ``most``."""
    if not bounds:
        yield ()
        return
    for first in range(min(bounds[0], most) + 1):
        for rest in bounded_vectors(bounds[1:], most - first):
            yield (first, *rest)


def compositions(total: int, parts: int) -> list[Multiplicities]:
    """Vectors of ``parts`` counts with sum ``total``."""
    return [(total - sum(rest), *rest) for rest in bounded_vectors([total] * (parts - 1), total)]


def matrices(A: Sequence[int], B: Sequence[int]) -> Iterator[CountMatrix]:
    """Every c whose row sums are at most A and whose column sums are at most B."""
    if not A:
        yield ()
        return
    for row in bounded_vectors(B, A[0]):
        for rest in matrices(A[1:], [x - y for x, y in zip(B, row, strict=True)]):
            yield (row, *rest)


def with_margins(A: Sequence[int], B: Sequence[int], c: CountMatrix) -> Sample:
    """The sample that has these margins and this c."""
    a = [margin - sum(row) for margin, row in zip(A, c, strict=True)]
    b = [margin - sum(column) for margin, column in zip(B, zip(*c, strict=True), strict=True)]
    return Sample(a, b, c)


def standard_form(
    rows: Sequence[Any], columns: Sequence[Any], c: Sequence[Sequence[int]]
) -> tuple[tuple[Any, ...], tuple[Any, ...], CountMatrix]:
    """A matrix with a mark on each row and column, in an order that relabelling does not change."""

    def look(i: int) -> Any:
        return rows[i], sorted(zip(columns, c[i], strict=True))

    alike = [list(group) for _, group in groupby(sorted(range(len(rows)), key=look), look)]
    orders = (list(chain(*parts)) for parts in product(*map(permutations, alike)))
    best = min(
        sorted((x, [c[i][j] for i in order]) for j, x in enumerate(columns)) for order in orders
    )
    matrix = tuple(tuple(line[i] for _, line in best) for i in range(len(rows)))
    return tuple(rows[i] for i in chain(*alike)), tuple(mark for mark, _ in best), matrix


def fully_typed(n: int, alleles: int) -> list[Sample]:
    """The samples with c = n and at most ``alleles`` at each locus, up to relabelling."""

    def grown(c: CountMatrix) -> Iterator[CountMatrix]:
        for cell in product(range(min(len(c) + 1, alleles)), range(min(len(c[0]) + 1, alleles))):
            larger = [[0] * max(len(c[0]), cell[1] + 1) for _ in range(max(len(c), cell[0] + 1))]
            for target, row in zip(larger, c, strict=False):
                target[: len(row)] = row
            larger[cell[0]][cell[1]] += 1
            falling = ([-sum(x) for x in lines] for lines in (larger, zip(*larger, strict=True)))
            yield standard_form(next(falling), next(falling), larger)[2]

    found: set[CountMatrix] = {((1,),)}
    for _ in range(n - 1):
        found = {larger for c in found for larger in grown(c)}
    return sorted((Sample(c=c) for c in found), key=size_order)


def level(A: Multiplicities, B: Multiplicities, *, relabelled: bool = True) -> list[Sample]:
    """The samples with margins A and B. Without ``relabelled``, one of each relabelling class."""
    A, B = A or (0,), B or (0,)
    found = list(matrices(A, B))
    if not relabelled:
        found = list({standard_form(A, B, c): c for c in found}.values())
    return [with_margins(A, B, c) for c in found]


def size_order(state: State) -> tuple[object, ...]:
    """The key by which one counterexample is smaller than another."""
    alleles = state.K + state.L if isinstance(state, Sample) else state.k + state.l
    return state.n, sum(locus_sizes(state)), alleles, state.totals, repr(state)


def samples_with_sizes(size_A: int, size_B: int, model: Model = None) -> list[Sample]:
    """The samples with this many gametes typed at A and at B."""
    if model is None:
        margins = product(partitions(size_A), partitions(size_B))
    else:
        margins = product(
            compositions(size_A, len(model.P_A)), compositions(size_B, len(model.P_B))
        )
    return [s for A, B in margins for s in level(A, B, relabelled=model is not None)]


def listing_seconds(kind: type, max_size: int, model: Model = None) -> float:
    """Roughly how long :func:`samples` or :func:`allele_counts` takes."""
    if kind is AlleleCounts:
        return 5e-6 * min(max_size, 1e9) ** 5
    if model is None:
        return 0.1 * 14 ** (min(max_size, 50) - 4)
    kinds = (len(model.P_A) + 1) * (len(model.P_B) + 1) - 1
    return 2e-4 * min(comb(min(max_size, 1000) + kinds, kinds), 1e30)


def samples(
    max_size: int, model: Model = None, *, budget: float | None = DEFAULT_BUDGET
) -> list[Sample]:
    """Every sample whose margins total at most ``max_size`` at each locus, smallest first.

    Under infinite alleles, samples that differ only in the names of alleles are listed once.

    >>> samples(1)
    [Sample(b=1), Sample(a=1), Sample(c=1), Sample(a=1, b=1)]
    """
    max_size = whole_number(max_size, "max_size")
    require_model(model)
    Budget(budget, _SMALLER).require(listing_seconds(Sample, max_size, model))
    sizes = [pair for pair in product(range(max_size + 1), repeat=2) if any(pair)]
    return sorted((s for A, B in sizes for s in samples_with_sizes(A, B, model)), key=size_order)


def totals(max_size: int) -> list[tuple[int, ...]]:
    """Every (a, b, c) with 0 < a + b + c ≤ ``max_size``."""
    return [counts for counts in bounded_vectors([max_size] * 3, max_size) if any(counts)]


def allele_counts(max_size: int, *, budget: float | None = DEFAULT_BUDGET) -> list[AlleleCounts]:
    """Every (a, b, c; k, l) with a + b + c ≤ ``max_size`` and 0 ≤ k, l ≤ a + b + c."""
    max_size = whole_number(max_size, "max_size")
    Budget(budget, _SMALLER).require(listing_seconds(AlleleCounts, max_size))
    states = [
        AlleleCounts(a, b, c, k, l)
        for a, b, c in totals(max_size)
        for k, l in product(range(a + b + c + 1), repeat=2)
    ]
    return sorted(states, key=size_order)
