"""The counts of a sample, in the form in which the recursion and the formulas are written.

a[i] gametes carry allele i at locus A and are not typed at B, b[j] carry allele j at B and are not
typed at A, and c[i][j] carry both. The recursion and the closed forms are each written once, in
terms of :class:`Counts`. The same code then serves three uses, since a count may be an integer, a
NumPy array (many samples at once) or a symbol (for proofs and typesetting).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar, cast

from symbolic_asf.model.states import Sample

# An integer, an array or a symbol. No protocol says what all of those can do with an integer.
Entry = TypeVar("Entry", bound=Any)


class Move(NamedTuple):
    """A change from one sample to another, as a list of (allele, change) for each of a and b.

    For c the entries are (allele at A, allele at B, change). So ``Move(a=((0, -1),))`` removes one
    gamete that carries allele 0 at A and is not typed at B.
    """

    a: tuple[tuple[int, int], ...] = ()
    b: tuple[tuple[int, int], ...] = ()
    c: tuple[tuple[int, int, int], ...] = ()


def kronecker(count: Entry, value: int) -> Entry:
    """1 where ``count`` equals ``value`` and otherwise 0, for an integer or an array of them."""
    return (count == value) * 1


def _total(entries: Sequence[Entry]) -> Entry:
    return cast(Entry, sum(entries))


@dataclass(frozen=True)
class Counts(Generic[Entry]):
    """a_i, b_j and c_ij, the row and column sums of c, and the totals (a, b, c)."""

    a: Sequence[Entry]
    b: Sequence[Entry]
    c: Sequence[Sequence[Entry]]
    row: Sequence[Entry]
    column: Sequence[Entry]
    totals: tuple[Entry, Entry, Entry]
    delta: Callable[[Entry, int], Entry] = kronecker

    @staticmethod
    def summed(
        a: Sequence[Entry], b: Sequence[Entry], c: Sequence[Sequence[Entry]]
    ) -> Counts[Entry]:
        """The counts with their sums worked out."""
        row = [_total(entries) for entries in c]
        column = [_total(entries) for entries in zip(*c, strict=True)]
        return Counts(a, b, c, row, column, (_total(a), _total(b), _total(row)))

    @staticmethod
    def of(sample: Sample) -> Counts[int]:
        """The counts of one sample."""
        return Counts.summed(sample.a, sample.b, sample.c)

    def after(self, move: Move) -> Counts[Entry]:
        """The counts that ``move`` leads to."""
        a, b, row, column = list(self.a), list(self.b), list(self.row), list(self.column)
        c = [list(entries) for entries in self.c]
        # No += here: it would write into arrays that are shared with self.
        for i, change in move.a:
            a[i] = a[i] + change
        for j, change in move.b:
            b[j] = b[j] + change
        for i, j, change in move.c:
            c[i][j], row[i], column[j] = c[i][j] + change, row[i] + change, column[j] + change
        a_total, b_total, c_total = (
            total + sum(step[-1] for step in steps)
            for total, steps in zip(self.totals, move, strict=True)
        )
        return Counts(a, b, c, row, column, (a_total, b_total, c_total), self.delta)


def removed(move: Move) -> tuple[list[int], list[int]]:
    """The alleles that lose a copy in ``move``, at A and at B, listed once for each copy lost."""

    def lowered(steps: list[tuple[int, int]]) -> list[int]:
        net = {allele: sum(change for x, change in steps if x == allele) for allele, _ in steps}
        return [allele for allele, change in net.items() for _ in range(-change)]

    return (
        lowered([*move.a, *((i, change) for i, _, change in move.c)]),
        lowered([*move.b, *((j, change) for _, j, change in move.c)]),
    )
