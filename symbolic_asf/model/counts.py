"""The counts of a sample as the paper's equations see them.

The recursion and the closed forms are each written once against :class:`Counts`. Its entries
may be integers, NumPy arrays (many states at once) or symbols (proofs and typesetting).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from symbolic_asf.model.states import Sample


class Move(NamedTuple):
    """A step to another sample: changes to entries of a, b and c, as (index…, change)."""

    a: tuple[tuple[int, int], ...] = ()
    b: tuple[tuple[int, int], ...] = ()
    c: tuple[tuple[int, int, int], ...] = ()


def kronecker(count: Any, value: int) -> Any:
    """δ(count, value), for an integer or an array of them."""
    return (count == value) * 1


@dataclass(frozen=True)
class Counts:
    """a_i, b_j and c_ij, the row and column sums of c, and the totals (a, b, c)."""

    a: Sequence[Any]
    b: Sequence[Any]
    c: Sequence[Sequence[Any]]
    row: Sequence[Any]
    column: Sequence[Any]
    totals: tuple[Any, Any, Any]
    delta: Callable[[Any, int], Any] = kronecker

    @classmethod
    def summed(cls, a: Any, b: Any, c: Any) -> Counts:
        """The counts with their sums worked out."""
        row = [sum(entries) for entries in c]
        column = [sum(entries) for entries in zip(*c, strict=True)]
        return cls(a, b, c, row, column, (sum(a), sum(b), sum(row)))

    @classmethod
    def of(cls, sample: Sample) -> Counts:
        """The counts of one sample."""
        return cls.summed(sample.a, sample.b, sample.c)

    def after(self, move: Move) -> Counts:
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
    """The alleles whose margins ``move`` lowers, at A and at B, with repetition."""

    def lowered(steps: list[tuple[int, int]]) -> list[int]:
        net = {allele: sum(change for x, change in steps if x == allele) for allele, _ in steps}
        return [allele for allele, change in net.items() for _ in range(-change)]

    return (
        lowered([*move.a, *((i, change) for i, _, change in move.c)]),
        lowered([*move.b, *((j, change) for _, j, change in move.c)]),
    )
