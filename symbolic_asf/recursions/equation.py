"""The equation of a single state, with the states on its right as objects."""

from __future__ import annotations

from typing import NamedTuple

from symbolic_asf.model.mutation import Model, adapted_state
from symbolic_asf.model.states import State
from symbolic_asf.recursions import recursion_for
from symbolic_asf.recursions.base import Factor, Parameter, diagonal


class Term(NamedTuple):
    """parameter × coefficient × q(state)."""

    parameter: Parameter
    coefficient: Factor
    state: State


def left_terms(state: State) -> list[Term]:
    """The left-hand side of (2.5) or (4.1)."""
    weights = zip(Parameter, diagonal(*state.totals), strict=True)
    return [Term(parameter, weight, state) for parameter, weight in weights if weight]


def right_terms(state: State, model: Model = None) -> list[Term]:
    """The right-hand side, for a state that fits the model and is not a lone half-typed gamete."""
    recursion = recursion_for([state], model)
    column, terms = recursion.pack(state), []
    for parameter, weight, move, factor in recursion.transitions(column):
        if weight:
            target = list(column)
            for row, change in move:
                target[row] += change
            if min(target) >= 0:
                terms.append(
                    Term(parameter, weight * factor, adapted_state(recursion.unpack(target), model))
                )
    return terms
