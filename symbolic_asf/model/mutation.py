"""``FiniteAlleles``, the model of recurrent mutation, and checks that a sample fits its model.

Throughout the package a ``model`` of ``None`` means infinite alleles, in which every mutation gives
an allele that has not been seen before.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar, cast, overload

import numpy as np
import sympy
from sympy.polys.matrices import DomainMatrix
from sympy.utilities.iterables import strongly_connected_components

from symbolic_asf.arguments import is_listing
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model import frames
from symbolic_asf.model.aliases import RateMatrix
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.parameters import exact, is_binary
from symbolic_asf.model.states import AlleleCounts, Sample, State, require_state

TransitionMatrix = tuple[tuple[sympy.Expr, ...], ...]
_State = TypeVar("_State", bound=Sample | AlleleCounts)
_ROUNDING = sympy.Rational(1, 10**14)


def _exact_row(entries: list[object], name: str) -> tuple[sympy.Expr, ...]:
    """A row as exact numbers. Floats that miss a sum of 1 only by rounding are made to sum to 1."""
    row = [exact(entry, f"an entry of {name}") for entry in entries]
    binary = any(map(is_binary, entries))
    rounded = binary or any(isinstance(x, float | sympy.Float) for x in entries)
    if rounded and all(x.is_Rational for x in row) and 0 < abs(sum(row) - 1) < _ROUNDING:
        # An mpf may lie beside a simple fraction on purpose, as in a difference quotient.
        simple = row if binary else [x.limit_denominator(10**4) for x in row]
        row = [y if abs(x - y) <= _ROUNDING * x else x for x, y in zip(row, simple, strict=True)]
        return tuple(x / sum(row) for x in row)
    return tuple(row)


def _exact_matrix(value: object, name: str) -> TransitionMatrix:
    # An array is read entry by entry, since tolist() would turn a float32 0.1 into 0.100000001.
    given = np.asarray(value) if hasattr(value, "__array__") else value
    labels = frames.axes(value)
    if len(labels) == 2 and labels[0] != labels[1] and set(labels[0]) == set(labels[1]):
        given = np.asarray(value)[:, [labels[1].index(label) for label in labels[0]]]
    rows = list(given) if is_listing(given) else []
    matrix = tuple(_exact_row(list(row), name) for row in rows if is_listing(row))
    if not rows or len(matrix) < len(rows):
        raise InputTypeError(f"{name} must be a square matrix, as in [[0, 1], [1, 0]]")
    if any(len(row) != len(matrix) for row in matrix):
        raise InputError(f"{name} must be square, with a row and a column per allele")
    return matrix


def transition_matrix(value: object, name: str) -> TransitionMatrix:
    """A mutation matrix, checked: rows sum to 1, and every allele can reach every other."""
    matrix = _exact_matrix(value, name)
    for number, row in enumerate(matrix, start=1):
        for entry in row:
            if entry.is_number and not (entry.is_Rational and entry >= 0):
                raise InputError(
                    f"{name} is not stochastic: its entries must be symbols or rational numbers "
                    f"that are not negative, but row {number} has {entry}"
                )
        if (total := sympy.cancel(sum(row))) != 1:
            rounded = total.is_number and abs(total - 1) < 1e-3
            hint = ' (give a fraction such as "1/3" exactly)' if rounded else ""
            raise InputError(f"{name} is not stochastic: row {number} sums to {total}{hint}")
    alleles = range(len(matrix))
    steps = [(i, j) for i in alleles for j in alleles if matrix[i][j] != 0]
    if len(strongly_connected_components((list(alleles), steps))) > 1:
        raise InputError(f"{name} is reducible: every allele must be able to reach every other")
    return matrix


def stationary_distribution(matrix: TransitionMatrix) -> tuple[sympy.Expr, ...]:
    """The expected allele frequencies at equilibrium: the vector π with π P = π that sums to 1."""
    balance = sympy.Matrix(matrix).T - sympy.eye(len(matrix))
    weights = DomainMatrix.from_Matrix(balance).to_field().nullspace().to_Matrix()
    return tuple(sympy.cancel(weight / sum(weights)) for weight in weights)


@dataclass(frozen=True, init=False, repr=False)
class FiniteAlleles:
    """A model of recurrent mutation among a fixed set of alleles at each of the two loci.

    Give one as ``model=`` in place of the default, infinite alleles. A sample then needs a count
    for every allele, in the order of the rows of the matrices. Entries may be numbers, text such as
    "1/3", or SymPy symbols.

    Args:
        P_A: A square matrix, in which ``P_A[t][i]`` is the probability that a mutation at locus A
            turns allele t into allele i. Each row must sum to 1, and every allele must be able to
            reach every other by a series of mutations.
        P_B: The matrix for locus B, which may have a different number of alleles.

    >>> FiniteAlleles([[0, 1], [1, 0]], [["1/3", "2/3"], [1, 0]])
    FiniteAlleles(P_A=[[0, 1], [1, 0]], P_B=[[1/3, 2/3], [1, 0]])
    """

    P_A: TransitionMatrix
    P_B: TransitionMatrix

    def __init__(self, P_A: RateMatrix, P_B: RateMatrix) -> None:
        object.__setattr__(self, "P_A", transition_matrix(P_A, "P_A"))
        object.__setattr__(self, "P_B", transition_matrix(P_B, "P_B"))

    @property
    def stationary(self) -> tuple[tuple[sympy.Expr, ...], tuple[sympy.Expr, ...]]:
        """The expected frequency of each allele at equilibrium, at locus A and at locus B.

        >>> FiniteAlleles([[0, 1], [1, 0]], [["1/3", "2/3"], [1, 0]]).stationary
        ((1/2, 1/2), (3/5, 2/5))
        """
        return stationary_distribution(self.P_A), stationary_distribution(self.P_B)

    def __repr__(self) -> str:
        P_A, P_B = ([list(row) for row in matrix] for matrix in (self.P_A, self.P_B))
        return f"FiniteAlleles(P_A={P_A}, P_B={P_B})"

    def _repr_latex_(self) -> str:
        P_A, P_B = (sympy.latex(sympy.Matrix(matrix)) for matrix in (self.P_A, self.P_B))
        return rf"$\displaystyle P^A = {P_A}, \quad P^B = {P_B}$"


Model = FiniteAlleles | None


def model_entries(model: Model) -> list[sympy.Expr]:
    """Every entry of both matrices."""
    return [entry for row in model.P_A + model.P_B for entry in row] if model else []


def require_model(model: object) -> None:
    """Raise unless ``model`` is ``FiniteAlleles`` or ``None``."""
    if not (model is None or isinstance(model, FiniteAlleles)):
        raise InputTypeError(
            f"model must be FiniteAlleles(...) or None, not {type(model).__name__}"
        )


def require_numeric(model: Model) -> None:
    """Raise if the model has symbols."""
    if not all(entry.is_number for entry in model_entries(model)):
        raise InputError("a numerical answer needs numbers in P_A and P_B")


@overload
def adapted_state(state: _State, model: Model) -> _State: ...
@overload
def adapted_state(state: object, model: Model) -> State: ...
def adapted_state(state: object, model: Model) -> State:
    """Check that a state fits the mutation model, and give it the shape that the solvers expect.

    Under infinite alleles, alleles that no gamete carries are dropped. Under finite alleles, the
    sample gets a count for each of the model's alleles.
    """
    if isinstance(state, Gametes):
        raise InputTypeError(
            f"Gametes need a process to go with them, such as process=Process.neutral({state.loci})"
        )
    require_state(state)
    return adapted_symbolic_state(cast(State, state), model)


def adapted_symbolic_state(state: _State, model: Model) -> _State:
    """:func:`adapted_state`, for a state whose counts may be symbols."""
    require_model(model)
    if model is None:
        return cast(_State, state.observed()) if isinstance(state, Sample) else state
    if not isinstance(state, Sample):
        raise InputError("AlleleCounts is defined for infinite alleles only: leave out the model")
    A, B = state.margins
    for name, matrix, margin in (("P_A", model.P_A, A), ("P_B", model.P_B, B)):
        if len(margin) != len(matrix) and any(margin):
            raise InputError(
                f"{name} has {len(matrix)} alleles but the sample has {len(margin)} at locus "
                f"{name[-1]}: give a count for every allele, even if it is 0"
            )
    if not any(A):
        return cast(_State, Sample(a=[0] * len(model.P_A), b=state.b))
    if not any(B):
        return cast(_State, Sample(a=state.a, b=[0] * len(model.P_B)))
    return state
