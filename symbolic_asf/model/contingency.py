"""Listing the tables of haplotype counts that are possible for given allele counts at two loci.

The *margins* A and B are the counts of each allele at locus A and at locus B. The table c has
c[i][j] gametes with alleles i and j. Its row and column sums may fall short of the margins, since
the other gametes are typed at one locus only.
"""

from __future__ import annotations

from collections.abc import Iterator

from symbolic_asf.model.states import CountMatrix, Multiplicities
from symbolic_asf.running.budget import checkpoint


def _possible_rows(room: Multiplicities, least: int, most: int) -> Iterator[Multiplicities]:
    """The rows with no entry above that of ``room``, and a sum from ``least`` to ``most``."""
    if not room:
        yield ()
        return
    for first in range(max(least - sum(room[1:]), 0), min(room[0], most) + 1):
        for rest in _possible_rows(room[1:], least - first, most - first):
            yield (first, *rest)


def _is_greatest(A: Multiplicities, B: Multiplicities, c: CountMatrix) -> bool:
    """Whether no exchange of alleles with equal margins makes ``c`` greater, read row by row."""
    rivals = {c}
    for i, own in enumerate(c):
        tied = set()
        for rival in rivals:
            checkpoint()
            for chosen in {rival[r]: r for r in range(i, len(c)) if A[r] == A[i]}.values():
                rows = (*rival[:i], rival[chosen], *rival[i:chosen], *rival[chosen + 1 :])
                columns = sorted(zip(B, *rows, strict=True), reverse=True)
                moved = tuple(zip(*columns, strict=True))[1:]
                if moved[i] > own:
                    return False
                if moved[i] == own:
                    tied.add(moved)
        rivals = tied
    return bool(rivals)


def tables(
    A: Multiplicities, B: Multiplicities, total: int, *, merged: bool
) -> Iterator[CountMatrix]:
    """Every table c with this total, whose row sums are at most A and column sums at most B.

    With ``merged``, tables that differ only in the names of alleles are listed once, and the
    margins must be in falling order. The table that is kept is the greatest, read row by row. Its
    first rows are then the greatest too, so most others are abandoned before they are complete.
    """

    def completions(c: CountMatrix, room: Multiplicities, left: int) -> Iterator[CountMatrix]:
        i = len(c)
        if i == len(A):
            yield c
            return
        for row in _possible_rows(room, left - sum(A[i + 1 :]), min(A[i], left)):
            checkpoint()
            if merged and i and A[i] == A[i - 1] and row > c[-1]:
                break
            if not merged or _is_greatest(A, B, (*c, row)):
                rest = tuple(x - y for x, y in zip(room, row, strict=True))
                yield from completions((*c, row), rest, left - sum(row))

    return completions((), B, total)
