"""Listing every sample up to a given size, smallest first.

``check`` and ``verify`` test formulas on these lists, so the first failure that they find is a
smallest counterexample. The *margins* of a sample, written A and B, are the counts of each allele
at the two loci. The matrix c counts the gametes that are typed at both loci, and a and b count
those typed at only one.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain, groupby, permutations, product
from math import comb
from typing import NoReturn, Protocol, Self, TypeVar

from sympy.utilities import iterables

from symbolic_asf.arguments import whole_number
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.model.contingency import tables
from symbolic_asf.model.mutation import Model, require_model
from symbolic_asf.model.states import (
    AlleleCounts,
    CountMatrix,
    Multiplicities,
    Sample,
    State,
    locus_sizes,
)
from symbolic_asf.running import timings
from symbolic_asf.running.budget import (
    DEFAULT_BUDGET,
    budgeted,
    require_memory,
    require_time,
    within_budget,
)

_ADVICE = "lower max_size"
_BYTES_PER_STATE = 200


class _Ordered(Protocol):
    def __lt__(self, other: Self, /) -> bool: ...


Mark = TypeVar("Mark", bound=_Ordered)


def partitions(total: int, parts: int | None = None) -> Iterator[Multiplicities]:
    """The ways to share ``total`` gametes among at most ``parts`` alleles, commonest first.

    >>> list(partitions(4, 2)), list(partitions(0)), list(partitions(4, 0))
    ([(4,), (3, 1), (2, 2)], [()], [])
    """
    for repeats in iterables.partitions(total, parts):
        if repeats or not total:  # SymPy yields an empty partition where there is none
            yield tuple(x for x in sorted(repeats, reverse=True) for _ in range(repeats[x]))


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
    rows: Sequence[Mark], columns: Sequence[Mark], c: Sequence[Sequence[int]]
) -> tuple[tuple[Mark, ...], tuple[Mark, ...], CountMatrix]:
    """Reorder a matrix's rows and columns, so that all its reorderings give the same result.

    Each row and column has a *mark*, such as its allele's count, which moves with it.
    """

    def look(i: int) -> tuple[Mark, list[tuple[Mark, int]]]:
        return rows[i], sorted(zip(columns, c[i], strict=True))

    alike = [list(group) for _, group in groupby(sorted(range(len(rows)), key=look), look)]
    orders = (list(chain(*parts)) for parts in product(*map(permutations, alike)))
    best = min(
        sorted((x, [c[i][j] for i in order]) for j, x in enumerate(columns))
        for order in within_budget(orders)
    )
    matrix = tuple(tuple(line[i] for _, line in best) for i in range(len(rows)))
    return tuple(rows[i] for i in chain(*alike)), tuple(mark for mark, _ in best), matrix


def fully_typed(n: int, alleles: int) -> list[Sample]:
    """The samples of n gametes typed at both loci, with at most ``alleles`` at each locus.

    Samples that differ only in the names of their alleles are listed once.
    """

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
        found = {larger for c in within_budget(found) for larger in grown(c)}
    return sorted((Sample(c=c) for c in within_budget(found)), key=size_order)


def level(A: Multiplicities, B: Multiplicities) -> list[Sample]:
    """Every sample with the margins A and B. The recursion must be solved for these together."""
    A, B = A or (0,), B or (0,)
    return [with_margins(A, B, c) for c in within_budget(matrices(A, B))]


def size_order(state: State) -> tuple[object, ...]:
    """A sort key that puts smaller samples first, and so defines the smallest counterexample."""
    alleles = state.K + state.L if isinstance(state, Sample) else state.k + state.l
    return state.n, sum(locus_sizes(state)), alleles, state.totals, repr(state)


class _NeedsCounts(BaseException):
    """Not an ``Exception``, so that it passes through whatever a user's predicate catches."""


class _Outline(Sample):
    """Stands for all the samples with these margins and totals. Its counts cannot be read."""

    def __init__(self, A: Multiplicities, B: Multiplicities, linked: int) -> None:
        vars(self).update(_margins=(A, B), _totals=(sum(A) - linked, sum(B) - linked, linked))

    def __getattr__(self, name: object) -> NoReturn:
        raise _NeedsCounts

    __eq__ = __getattr__  # type: ignore[assignment]
    __hash__ = Sample.__hash__

    margins = property(lambda self: self._margins)
    totals = property(lambda self: self._totals)
    K = property(lambda self: len(self._margins[0]))
    L = property(lambda self: len(self._margins[1]))


def _ruled_out(where: Callable[[Sample], object], outline: _Outline) -> bool:
    """Whether the filter ``where`` rejects these samples without looking at their counts."""
    try:
        return not where(outline)
    except (_NeedsCounts, Exception):  # a real error comes again, at a real sample
        return False


def _totals_in_order(max_size: int) -> Iterator[list[tuple[int, int, int]]]:
    """The totals (a, b, c) within ``max_size`` at each locus, grouped by n and then by c."""
    for n in range(1, 2 * max_size + 1):
        for c in range(min(n, 2 * max_size - n) + 1):
            most = min(n, max_size) - c
            yield [(a, n - c - a, c) for a in range(n - c - most, most + 1)]


def each_sample(
    max_size: int, model: Model = None, where: Callable[[Sample], object] | None = None
) -> Iterator[Sample]:
    """The samples of :func:`samples` that ``where`` keeps, made as they are needed.

    What ``where`` rejects from K, L, n, the totals and the margins alone is never listed. For
    that it is also asked about stand-ins, so its answer must depend on the sample alone.

    >>> next(each_sample(50, where=lambda s: s.K == s.L == 3))
    Sample(c=[[1, 0, 0], [0, 1, 0], [0, 0, 1]])
    """

    @cache
    def margins(size: int, locus: int) -> list[Multiplicities]:
        if model is None:
            return [margin or (0,) for margin in within_budget(partitions(size))]
        return compositions(size, len((model.P_A, model.P_B)[locus]))

    for group in _totals_in_order(max_size):
        by_alleles = defaultdict(list)
        for a, b, c in group:
            for A, B in within_budget(product(margins(a + c, 0), margins(b + c, 1))):
                if where is None or not _ruled_out(where, _Outline(A, B, c)):
                    by_alleles[len(A) + len(B), a].append((A, B, c))
        for key in sorted(by_alleles):
            found = (
                with_margins(A, B, matrix)
                for A, B, c in by_alleles[key]
                for matrix in tables(A, B, c, merged=model is None)
            )
            yield from within_budget(sorted(filter(where, found), key=repr))


def least_count(kind: type[State], max_size: int, model: Model = None) -> float:
    """A lower bound on the length of :func:`samples` or :func:`allele_counts`."""
    if kind is AlleleCounts:
        return min(max_size, 1e9) ** 5 / 10
    if model is None:
        return 0.85 * 4.7 ** min(max_size, 100) - 1
    kinds = (len(model.P_A) + 1) * (len(model.P_B) + 1) - 1
    return min(comb(min(max_size, 1000) + kinds, kinds) - 1, 1e30)


def listing_seconds(kind: type[State], max_size: int, model: Model = None) -> float:
    """A lower bound on the time that :func:`samples` or :func:`allele_counts` takes."""
    each = timings.LISTING_A_SAMPLE if kind is Sample else timings.LISTING_ALLELE_COUNTS
    return each * least_count(kind, max_size, model)


def _require_listing(kind: type[State], max_size: int, model: Model = None) -> None:
    require_time(listing_seconds(kind, max_size, model))
    require_memory(_BYTES_PER_STATE * least_count(kind, max_size, model))


@with_shared_arguments
def samples(
    max_size: int, model: Model = None, *, budget: float | None = DEFAULT_BUDGET
) -> list[Sample]:
    """List every sample up to a given size, smallest first, for instance to test a formula on.

    Partly typed samples are included. Under infinite alleles, samples that differ only in the names
    of their alleles have the same probability, and are listed once.

    Args:
        max_size: The most gametes that may be typed at each locus.

    Returns:
        A list of ``Sample`` objects, in order of their number of gametes.

    >>> samples(1)
    [Sample(b=1), Sample(a=1), Sample(c=1), Sample(a=1, b=1)]
    """
    max_size = whole_number(max_size, "max_size")
    require_model(model)
    with budgeted(budget, _ADVICE):
        _require_listing(Sample, max_size, model)
        return list(each_sample(max_size, model))


def totals(max_size: int) -> list[tuple[int, ...]]:
    """Every (a, b, c) with 0 < a + b + c ≤ ``max_size``."""
    return [counts for counts in bounded_vectors([max_size] * 3, max_size) if any(counts)]


def each_allele_count(max_size: int) -> Iterator[AlleleCounts]:
    """The states of :func:`allele_counts`, made as they are needed."""
    for n in range(1, max_size + 1):
        for c in range(n + 1):
            counts = within_budget(product(range(n - c + 1), range(n + 1), range(n + 1)))
            found = (AlleleCounts(a, n - c - a, c, k, l) for a, k, l in counts)
            yield from within_budget(sorted(found, key=size_order))


@with_shared_arguments
def allele_counts(max_size: int, *, budget: float | None = DEFAULT_BUDGET) -> list[AlleleCounts]:
    """List every ``AlleleCounts`` up to a given size, for instance to test a formula for p on.

    The numbers of alleles, k and l, each run from 0 to the number of gametes. So the list includes
    impossible observations, at which a correct formula gives 0.

    Args:
        max_size: The most gametes, a + b + c.

    Returns:
        A list of ``AlleleCounts``, in order of their number of gametes.

    >>> len(allele_counts(1)), allele_counts(1)[-1]
    (12, AlleleCounts(a=0, b=0, c=1, k=1, l=1))
    """
    max_size = whole_number(max_size, "max_size")
    with budgeted(budget, _ADVICE):
        _require_listing(AlleleCounts, max_size)
        return list(each_allele_count(max_size))
