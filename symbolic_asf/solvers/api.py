"""Exact solutions and their series, in SymPy. A rate that is left out stays symbolic."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Literal

import sympy

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.arguments import whole_number
from symbolic_asf.errors import InputError
from symbolic_asf.model import parameters
from symbolic_asf.model.aliases import Rate
from symbolic_asf.model.mutation import Model, adapted_state, model_entries
from symbolic_asf.model.states import Sample, State
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, require_time, within_budget
from symbolic_asf.solvers import advice, cost
from symbolic_asf.solvers.exact.jobs import exact_values, series_values
from symbolic_asf.solvers.exact.series_from_solution import expand_at_infinity
from symbolic_asf.solvers.series_result import Series


def solve_all(
    states: Sequence[State], rates: Sequence[sympy.Expr], model: Model, budget: float | None
) -> list[sympy.Expr]:
    """:func:`solve` for states that fit the model, at checked values of θA, θB and ρ."""
    unlinked = rates[2] is sympy.oo
    domain, values = domain_of(*rates[: 2 if unlinked else 3], also=model_entries(model))
    if unlinked:
        instead = partial(advice.for_series, states[0], 0, domain, values, model)
    else:
        instead = partial(advice.for_solution, states[0], domain, model)
    with budgeted(budget, instead):
        if unlinked:
            results = [row[0] for row in series_values(states, 0, domain, values, model)]
        else:
            results = exact_values(states, domain, values, model)
        return [domain.to_sympy(result) for result in within_budget(results)]


def solve(
    state: State,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The exact solution of (2.5) or (4.1), in lowest terms, with its denominator factored.

    A job that takes over ``budget`` seconds is refused or stopped; ``None`` lifts the limit.

    >>> solve(Sample(c=2), theta_A=1, theta_B=1)
    (rho**2 + 20*rho + 80)/(4*(rho + 4)*(rho + 15))
    >>> solve(Sample(c=[[2, 1], [0, 1]]), theta_A=1, theta_B="1/2", rho=0)
    2054/1526175
    """
    state = adapted_state(state, model)
    rates = [*parameters.mutation_rates(theta_A, theta_B), parameters.recombination_rate(rho)]
    return solve_all([state], rates, model, budget)[0]


def rates_free_of_rho(
    theta_A: Rate | None, theta_B: Rate | None, model: Model
) -> tuple[sympy.Expr, sympy.Expr]:
    """θA and θB, checked for use in an expansion."""
    thetas = parameters.mutation_rates(theta_A, theta_B)
    if any(value.has(parameters.rho) for value in (*thetas, *model_entries(model))):
        raise InputError("an expansion in 1/rho needs mutation rates that do not contain rho")
    return thetas


def series(
    state: State,
    order: int = 2,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    method: Literal["matching", "expansion"] = "matching",
    budget: float | None = DEFAULT_BUDGET,
) -> Series:
    """The coefficients of ρ^0 … ρ^-order in (3.1) or (4.4), from the recursion alone.

    ``"matching"`` equates powers of 1/ρ in the recursion. ``"expansion"`` solves it exactly and
    expands the solution at ρ = ∞, which is an independent route for small states.

    >>> terms = series(Sample(c=2), 2, theta_A=1, theta_B=1)
    >>> terms[1], terms.as_expr()
    (1/4, 1/4 + 1/(4*rho) + 1/(4*rho**2))
    """
    state, order = adapted_state(state, model), whole_number(order, "order")
    if method not in ("matching", "expansion"):
        raise InputError(f'method must be "matching" or "expansion", not {method!r}')
    thetas, entries = rates_free_of_rho(theta_A, theta_B, model), model_entries(model)
    domain, values = domain_of(*thetas, also=entries)
    instead = partial(advice.for_series, state, order, domain, values, model)
    if method == "expansion":
        instead = partial(advice.for_expansion, state, order, domain, values, model)
    with budgeted(budget, instead):
        if method == "matching":
            (coefficients,) = series_values([state], order, domain, values, model)
        else:
            domain, values = domain_of(*thetas, parameters.rho, also=entries)
            require_time(cost.expansion(order))
            (solution,) = exact_values([state], domain, values, model)
            coefficients = expand_at_infinity(domain, solution, parameters.rho, order)
        terms = [domain.to_sympy(coefficient) for coefficient in within_budget(coefficients)]
    return Series(terms, "q" if isinstance(state, Sample) else "p")
