"""The exact probabilities, or series, of several samples under the paper's two-locus model.

These are the entry points for code whose arguments are already checked. Each lists the equations
that the samples depend on, and runs a solver on them. Rates and results are elements of a *domain*
(see ``algebra.domains``): fractions, or rational functions of the rates that are left as symbols.
"""

from __future__ import annotations

from collections.abc import Sequence

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.model.mutation import Model
from symbolic_asf.model.states import State
from symbolic_asf.solvers import cost
from symbolic_asf.solvers.exact.adjoint import root_values
from symbolic_asf.solvers.exact.series_by_matching import match_powers
from symbolic_asf.solvers.plan import Plan


def exact_values(
    states: Sequence[State], domain: Domain, parameters: Sequence[Element], model: Model = None
) -> list[Element]:
    """The probability of each state, given θA, θB and a finite ρ."""
    plan = Plan(states, model, parameters)
    graph = plan.graph(lambda state, size: cost.exact(state, size, domain, parameters))
    return root_values(graph, domain, parameters)


def series_values(
    states: Sequence[State],
    order: int,
    domain: Domain,
    thetas: Sequence[Element],
    model: Model = None,
    reduced: bool = True,
) -> list[list[Element]]:
    """The coefficients of ρ^0 … ρ^-order for each state, by matching powers."""
    plan = Plan(states, model, thetas, order=order, reduced=reduced)
    graph = plan.graph(lambda state, size: cost.series(state, size, order, domain, thetas))
    return match_powers(graph, domain, thetas, order)
