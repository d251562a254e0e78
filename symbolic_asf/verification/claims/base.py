"""What a claim is."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from functools import partial

from symbolic_asf.model.states import AlleleCounts, Sample
from symbolic_asf.verification.coefficients import (
    CountTable,
    Route,
    SampleTable,
    count_table,
    sample_table,
)
from symbolic_asf.verification.outcomes import Comparison, Outcome

Task = Callable[[], Outcome]
SampleSides = Callable[[SampleTable, Sample], Iterable[Comparison]]
CountSides = Callable[[CountTable, AlleleCounts], Iterable[Comparison]]


class Evidence(StrEnum):
    """How much a claim that holds has been shown."""

    PROVED = "proved for all sizes"
    EXACT = "exact on the listed cases"
    NUMERICAL = "numerical"


@dataclass(frozen=True)
class Claim:
    """A statement, and how to test it.

    ``tasks(size)`` are independent and picklable. ``scope`` lists their cases, with ``{size}``
    standing for one of ``sizes``: the default, or the thorough one. A ``misprint`` is a statement
    that is expected to be refuted.
    """

    id: str
    where: str
    statement: str
    scope: str
    tasks: Callable[[int], list[Task]]
    sizes: tuple[int, int] = (4, 5)
    evidence: Evidence = Evidence.EXACT
    misprint: bool = False
    thorough_only: bool = False

    def scope_at(self, thorough: bool) -> str:
        """The cases of a default or a thorough run."""
        note = " (only when thorough or named)" if self.thorough_only and not thorough else ""
        return self.scope.format(size=self.sizes[bool(thorough)]) + note

    def __repr__(self) -> str:
        return f"<claim {self.id}, {self.where}: {self.statement}>"


def one_task(function: Callable[..., Outcome], *arguments: object) -> Callable[[int], list[Task]]:
    """The tasks of a claim that is tested by ``function(*arguments, size)``."""
    return lambda size: [partial(function, *arguments, size)]


def _on_samples(sides: SampleSides, route: Route, size: int) -> Outcome:
    return sample_table(size, route).compare(sides)


def _on_counts(sides: CountSides, route: Route, size: int) -> Outcome:
    return count_table(size, route).compare(sides)


def about_samples(
    id: str,
    where: str,
    statement: str,
    sides: SampleSides,
    route: Route = "matching",
    *,
    misprint: bool = False,
    sizes: tuple[int, int] = (4, 5),
) -> Claim:
    """A claim that ``sides(table, sample)`` agree at every small sample."""
    scope = "any K and L, margins totalling at most {size}, symbolic theta"
    tasks, sizes = one_task(_on_samples, sides, route), sizes if route == "matching" else (3, 3)
    return Claim(id, where, statement, scope, tasks, sizes, misprint=misprint)


def about_counts(
    id: str,
    where: str,
    statement: str,
    sides: CountSides,
    route: Route = "matching",
    *,
    misprint: bool = False,
) -> Claim:
    """A claim that ``sides(table, counts)`` agree at all small allele counts."""
    scope = "every k and l, a + b + c at most {size}, symbolic theta"
    tasks, sizes = one_task(_on_counts, sides, route), (4, 6) if route == "matching" else (3, 3)
    return Claim(id, where, statement, scope, tasks, sizes, misprint=misprint)
