"""The equation of a single state, with the states on its right as objects that a user can read."""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import NamedTuple, cast

import numpy as np
import sympy

from symbolic_asf.errors import InputError
from symbolic_asf.model import parameters
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.mutation import Model, adapted_state, stationary_distribution
from symbolic_asf.model.states import AlleleCounts, State, locus_sizes
from symbolic_asf.process import Process
from symbolic_asf.recursions import recursion_for
from symbolic_asf.recursions.base import AnyState, Factor, Parameter, TermRate, diagonal
from symbolic_asf.recursions.process.forms import Form, forgettable_loci
from symbolic_asf.recursions.process.recursion import ProcessRecursion


class Term(NamedTuple):
    """parameter × coefficient × q(state). The state ``None`` has no gametes, and q = 1."""

    parameter: Parameter
    coefficient: Factor
    state: AnyState | None


class PaperEquations:
    """The paper's (2.5) or (4.1), for states that fit the mutation model.

    An allele that a move removes is dropped from the state after it, unless ``keep_absent``.
    """

    def __init__(self, model: Model = None, keep_absent: bool = False) -> None:
        self.model, self.keep_absent = model, keep_absent

    def sizes(self, state: State) -> Sequence[int]:
        """How many gametes are typed at each locus."""
        return locus_sizes(state)

    def known_value(self, state: State) -> sympy.Expr | None:
        """The probability of a state on the boundary, which has no equation, or else ``None``."""
        sizes = locus_sizes(state)
        if max(sizes) > 1 or (self.model is None and all(sizes)):
            return None
        if isinstance(state, AlleleCounts):
            return sympy.Integer((state.k, state.l) == sizes)
        recursion = recursion_for([state], self.model)
        return recursion.boundary_value(recursion.pack(state))

    def left(self, state: State) -> list[Term]:
        """The terms in the state's own probability."""
        weights = zip(Parameter, diagonal(*state.totals), strict=True)
        return [Term(parameter, weight, state) for parameter, weight in weights if weight]

    def right(self, state: State) -> list[Term]:
        """The terms of the moves, for a state that is not a lone half-typed gamete."""
        recursion = recursion_for([state], self.model)
        column, terms = recursion.pack(state), []
        for parameter, weight, move, factor in recursion.transitions(column):
            if weight:
                target = list(column)
                for row, change in move:
                    target[row] += change
                if min(target) >= 0:
                    after = recursion.unpack(target)
                    after = after if self.keep_absent else adapted_state(after, self.model)
                    terms.append(Term(parameter, weight * factor, after))
        return terms


class ProcessEquations:
    """The equations of a process, for the states below some samples.

    What is proportional to ρ is marked ``RHO``. Elsewhere ρ is replaced by the value ``rho``.
    """

    def __init__(
        self, process: Process, samples: Sequence[Gametes], rho: sympy.Expr = parameters.rho
    ) -> None:
        def parts_of(rate: sympy.Expr, own: bool) -> list[TermRate]:
            rest, multiple = rate.as_independent(parameters.rho, as_Add=True)
            if (slope := sympy.cancel(multiple / parameters.rho)).has(parameters.rho):
                if rho is sympy.oo:
                    raise InputError(f"the rate {rate} has no equation at rho = oo")
                rest, slope = rate.xreplace({parameters.rho: rho}), sympy.S.Zero
            return [(x, y) for x, y in ((Parameter.RHO, slope), (Parameter.ONE, rest)) if y != 0]

        self.process = process
        self.recursion = ProcessRecursion(
            process, samples, Form.DECLARED, parts_of=parts_of, selective_steps=1
        )

    def sizes(self, state: Gametes) -> Sequence[int]:
        """How many gametes are typed at each locus."""
        return tuple(sum(margin.values()) for margin in state.margins)

    def known_value(self, state: Gametes) -> sympy.Expr | None:
        """The probability of a state in which no two gametes share a locus, where that is known."""
        typed = {x: margin for x, margin in enumerate(state.margins) if margin}
        if max(self.sizes(state)) > 1 or not set(typed) <= set(forgettable_loci(self.process)):
            return None
        matrices = [
            (P, cast(int, next(iter(typed[x]))))
            for x in typed
            if (P := self.process.mutations[x].P)
        ]
        if (
            len(typed) > 1
            and not matrices
            and all(self.process.mutations[x].rate != 0 for x in typed)
        ):
            return None  # the equation says as much, and is the one that the paper prints
        return prod((stationary_distribution(P)[x] for P, x in matrices), start=sympy.S.One)

    def _column(self, state: Gametes) -> np.ndarray:
        return np.array([self.recursion.pack(state)], np.int64).T

    def left(self, state: Gametes) -> list[Term]:
        """The terms in the state's own probability."""
        weights = self.recursion.diagonal(self._column(state))[:, 0].tolist()
        rows = zip(self.recursion.diagonal_rates, weights, strict=True)
        return [Term(parameter, x * factor, state) for (parameter, factor), x in rows if x]

    def right(self, state: Gametes) -> list[Term]:
        """The terms of the moves."""
        found = self.recursion.moves(self._column(state), lambda rate: np.ones(1, bool))
        return [
            Term(parameter, weight * factor, self.recursion.unpack(after) if any(after) else None)
            for (parameter, factor), _, weights, columns in found
            for weight, after in zip(weights.tolist(), columns.T.tolist(), strict=True)
        ]
