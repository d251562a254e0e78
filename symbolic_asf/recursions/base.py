"""What every recursion has in common.

Each has the form  (Σ rate × diagonal weight) q(s) = Σ rate × weight × q(s after a move).
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import sympy

from symbolic_asf.model.states import State


class Parameter(IntEnum):
    """What multiplies a term: 1 for coalescence, θA, θB or ρ."""

    ONE = 0
    THETA_A = 1
    THETA_B = 2
    RHO = 3


class Transition(NamedTuple):
    """One term of a right-hand side: parameter × factor × weight × q(state after ``move``)."""

    parameter: Parameter
    weight: Any
    move: Any
    factor: Any = 1


def diagonal(a: Any, b: Any, c: Any) -> tuple[Any, Any, Any, Any]:
    """The weights of 1, θA, θB and ρ on the left of (2.5) and (4.1)."""
    n = a + b + c
    return n * (n - 1), a + c, b + c, c


class Size(NamedTuple):
    """How many states a job has, in all and in its largest level."""

    states: float
    largest_level: float


class Recursion(ABC):
    """A recursion over states packed as the columns of an integer array."""

    width: int
    terms: int

    @abstractmethod
    def pack(self, state: Any) -> list[int]:
        """A state as a column."""

    @abstractmethod
    def unpack(self, column: list[int]) -> State:
        """The state that a column stands for."""

    @abstractmethod
    def totals(self, columns: Any) -> tuple[Any, Any, Any]:
        """(a, b, c) for each column."""

    @abstractmethod
    def transitions(self, columns: Any) -> Iterator[Transition]:
        """The right-hand side. A move is a list of (row of the array, change)."""

    @abstractmethod
    def estimate(self, state: Any, order: int | None) -> Size:
        """Roughly how many states the solution needs, or the series to ``order``."""

    def combination(self, state: Any) -> list[tuple[list[int], int]]:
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
