"""What the solvers need to know of a recursion, whichever model it comes from.

A recursion gives one linear equation for the probability q of each state s:

    (Σ rate × diagonal weight) q(s) = Σ rate × weight × q(s after a move).

So that NumPy can treat many states at once, a state is *packed* as a column of integers.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np
import sympy

from symbolic_asf.model.counts import Entry
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.states import State

AnyState: TypeAlias = State | Gametes
Kind = TypeVar("Kind", bound=AnyState)
Step = TypeVar("Step")
Factor: TypeAlias = int | sympy.Expr
Changes: TypeAlias = list[tuple[int, int]]  # places in a column, and what is added to each


class Parameter(IntEnum):
    """What multiplies a term of the paper's recursions: 1 for coalescence, θA, θB or ρ."""

    ONE = 0
    THETA_A = 1
    THETA_B = 2
    RHO = 3


TermRate: TypeAlias = tuple[Parameter, Factor]
"""The rate of a term: a parameter, whose value a solver is given later, times a factor.

In the paper's model the factor is 1 or an entry of a mutation matrix. A declared process puts the
whole rate in the factor, and uses ``RHO`` only to mark what grows without bound in a series.
"""

Wanted: TypeAlias = Callable[[TermRate], np.ndarray | None]
"""For a rate, a mask of the states whose terms of that rate are needed, or ``None`` for none."""


class Transition(NamedTuple, Generic[Entry, Step]):
    """One term of a right-hand side: parameter × factor × weight × q(state after ``move``)."""

    parameter: Parameter
    weight: Entry
    move: Step
    factor: Factor = 1


class Moves(NamedTuple):
    """Terms of one rate for many states. Term k is in the equation of state ``origin[k]``."""

    rate: TermRate
    origin: np.ndarray
    weight: np.ndarray
    after: np.ndarray  # column k is the state that term k leads to


def diagonal(a: Entry, b: Entry, c: Entry) -> tuple[Entry, Entry, Entry, Entry]:
    """The weights of 1, θA, θB and ρ on the left of the paper's (2.5) and (4.1)."""
    n = a + b + c
    return n * (n - 1), a + c, b + c, c


class Size(NamedTuple):
    """How many states a job has, in all and in its largest level (states with equal margins)."""

    states: float
    largest_level: float
    coupled: float = 1  # how many are known to make one linear system that is not tridiagonal


class Recursion(ABC, Generic[Kind]):
    """A recursion over states that are packed as the columns of an integer array."""

    width: int  # the length of a column
    terms: int  # roughly the most terms that one equation has
    diagonal_rates: list[TermRate]  # the rate of each row of ``diagonal``
    largest_small_entry = 2**14  # below which the arithmetic on a column fits in 32 bits
    may_be_singular = False  # whether a solver must make sure that there is only one solution

    @abstractmethod
    def pack(self, state: Kind) -> list[int]:
        """A state as a column."""

    @abstractmethod
    def unpack(self, column: list[int]) -> Kind:
        """The state that a column stands for."""

    @abstractmethod
    def largest_entry(self, columns: np.ndarray) -> int:
        """A bound on the entries of every column that can be reached from these."""

    @abstractmethod
    def sizes(self, columns: np.ndarray) -> np.ndarray:
        """A row for each locus, with the number of gametes that are typed there in each state."""

    @abstractmethod
    def links(self, columns: np.ndarray) -> np.ndarray:
        """How many cuts would leave each gamete typed at one locus only. This is the paper's c."""

    @abstractmethod
    def diagonal(self, columns: np.ndarray) -> np.ndarray:
        """The weights on the left of each state's equation, in a row for each diagonal rate."""

    @abstractmethod
    def moves(self, columns: np.ndarray, wanted: Wanted) -> Iterator[Moves]:
        """The terms on the right of each state's equation, as far as they are wanted."""

    @abstractmethod
    def on_boundary(self, columns: np.ndarray) -> np.ndarray:
        """Which states have no equation, since :meth:`boundary_value` gives their probability."""

    def boundary_value(self, column: list[int]) -> sympy.Expr:
        """The probability of a state on the boundary."""
        return sympy.S.One

    def combination(self, state: Kind) -> list[tuple[list[int], int]]:
        """Columns, and the integer weights with which their probabilities add up to the state's."""
        return [(self.pack(state), 1)]

    def representatives(self, columns: np.ndarray) -> np.ndarray:
        """For each state, one with the same probability. The array may be overwritten."""
        return columns

    def possible(self, columns: np.ndarray) -> np.ndarray | None:
        """Which states can occur at all; ``None`` if every one can."""
        return None


class PaperRecursion(Recursion[Kind]):
    """A two-locus recursion as the paper prints it, where a column lists the state's counts."""

    diagonal_rates = [(parameter, 1) for parameter in Parameter]  # noqa: RUF012

    @abstractmethod
    def totals(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each column, how many gametes are typed at A only, at B only, and at both."""

    @abstractmethod
    def transitions(self, counts: Sequence[Entry]) -> Iterator[Transition[Entry, Changes]]:
        """The right-hand side, for the entries of one column or the rows of an array."""

    @abstractmethod
    def estimate(self, state: Kind, order: int | None) -> Size:
        """Roughly how many states the solution needs, or the series to ``order``."""

    def largest_entry(self, columns: np.ndarray) -> int:
        return int(self.sizes(columns).max())

    def sizes(self, columns: np.ndarray) -> np.ndarray:
        a, b, c = self.totals(columns)
        return np.array([a + c, b + c])

    def links(self, columns: np.ndarray) -> np.ndarray:
        return self.totals(columns)[2]

    def diagonal(self, columns: np.ndarray) -> np.ndarray:
        return np.array(diagonal(*self.totals(columns)))

    def on_boundary(self, columns: np.ndarray) -> np.ndarray:
        return np.all(self.sizes(columns) <= 1, axis=0)

    def moves(self, columns: np.ndarray, wanted: Wanted) -> Iterator[Moves]:
        for parameter, weight, changes, factor in self.transitions(list(columns)):
            if (chosen := wanted((parameter, factor))) is None:
                continue
            if (origin := np.flatnonzero(chosen & (weight != 0))).size:
                after = columns.take(origin, axis=1)
                for row, change in changes:
                    after[row] += change
                yield Moves((parameter, factor), origin, weight[origin], after)
