"""What every recursion has in common.

Each has the form  (Σ rate × diagonal weight) q(s) = Σ rate × weight × q(s after a move).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np
import sympy

from symbolic_asf.model.counts import Entry
from symbolic_asf.model.states import State

Kind = TypeVar("Kind", bound=State)
Step = TypeVar("Step")
Factor: TypeAlias = int | sympy.Expr  # 1, or an entry of a mutation matrix
Changes: TypeAlias = list[tuple[int, int]]  # places in a column, and what is added to each


class Parameter(IntEnum):
    """What multiplies a term: 1 for coalescence, θA, θB or ρ."""

    ONE = 0
    THETA_A = 1
    THETA_B = 2
    RHO = 3


class Transition(NamedTuple, Generic[Entry, Step]):
    """One term of a right-hand side: parameter × factor × weight × q(state after ``move``)."""

    parameter: Parameter
    weight: Entry
    move: Step
    factor: Factor = 1


def diagonal(a: Entry, b: Entry, c: Entry) -> tuple[Entry, Entry, Entry, Entry]:
    """The weights of 1, θA, θB and ρ on the left of (2.5) and (4.1)."""
    n = a + b + c
    return n * (n - 1), a + c, b + c, c


class Size(NamedTuple):
    """How many states a job has, in all and in its largest level."""

    states: float
    largest_level: float
    coupled: float = 1  # how many are known to make one linear system that is not tridiagonal


class Recursion(ABC, Generic[Kind]):
    """A recursion over states packed as the columns of an integer array."""

    width: int
    terms: int

    @abstractmethod
    def pack(self, state: Kind) -> list[int]:
        """A state as a column."""

    @abstractmethod
    def unpack(self, column: list[int]) -> Kind:
        """The state that a column stands for."""

    @abstractmethod
    def totals(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(a, b, c) for each column."""

    @abstractmethod
    def transitions(self, counts: Sequence[Entry]) -> Iterator[Transition[Entry, Changes]]:
        """The right-hand side, for the entries of one column or the rows of an array."""

    @abstractmethod
    def estimate(self, state: Kind, order: int | None) -> Size:
        """Roughly how many states the solution needs, or the series to ``order``."""

    def combination(self, state: Kind) -> list[tuple[list[int], int]]:
        """Columns, and the integer weights with which their probabilities add up to the state's."""
        return [(self.pack(state), 1)]

    def representatives(self, columns: np.ndarray) -> np.ndarray:
        """For each state, one with the same probability. The array may be overwritten."""
        return columns

    def possible(self, columns: np.ndarray) -> np.ndarray | None:
        """Which states can occur at all; ``None`` if every one can."""
        return None

    def boundary_value(self, column: list[int]) -> sympy.Expr:
        """The probability of a possible state with at most one gamete typed at each locus."""
        return sympy.S.One
