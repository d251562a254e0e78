"""``Claim``: a statement that ``verify`` tests, and helpers for writing the usual kinds.

Most claims say that two expressions are equal. To add one, write a function that yields the two
sides at one state, pass it to ``about_samples`` or ``about_counts``, and put the result in the list
``CLAIMS`` of a module in this folder. ``theorems`` has short examples.
"""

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
    """How strong the test of a claim is: a proof, exact agreement on some cases, or numerical."""

    PROVED = "proved for all sizes"
    EXACT = "exact on the listed cases"
    NUMERICAL = "numerical"


@dataclass(frozen=True)
class Claim:
    """One statement of the paper or of this package, with the code that tests it.

    ``claims`` lists them all, and ``verify`` runs their tests.

    Attributes:
        id: The name by which ``verify`` selects the claim.
        where: The equation, theorem or section of the paper that makes the statement.
        statement: What is claimed, in one line.
        scope: The cases that are tested, with ``{size}`` standing for one of ``sizes``.
        tasks: A function from a size to the parts of the test. The parts can be pickled, and run in
            any order.
        sizes: How large the cases get in a default run, and in a thorough one.
        evidence: Whether the test is a proof, is exact on the listed cases, or is numerical.
        misprint: Whether the statement is a misprint, which the test is expected to refute.
        thorough_only: Whether the test is too slow for a default run.

    >>> from symbolic_asf import claims
    >>> next(claim for claim in claims() if claim.id == "q1")
    <claim q1, Thm 3.1, (3.5): the closed form of q1>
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
        """Describe the cases on which the claim is tested.

        Args:
            thorough: Whether to describe a thorough run, and not a default one.

        Returns:
            The description, as ``verify`` prints it.

        >>> from symbolic_asf import claims
        >>> next(claim for claim in claims() if claim.id == "ewens-ordered").scope_at(True)
        'n at most 9, symbolic theta'
        """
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
    """A claim that each pair which ``sides(table, sample)`` yields is equal, at small samples.

    The table holds q0, q1 and q2 as the recursion gives them, found by the method ``route``.
    """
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
    """As :func:`about_samples`, for ``AlleleCounts`` and a table of p0 and p1."""
    scope = "every k and l, a + b + c at most {size}, symbolic theta"
    tasks, sizes = one_task(_on_counts, sides, route), (4, 6) if route == "matching" else (3, 3)
    return Claim(id, where, statement, scope, tasks, sizes, misprint=misprint)
