"""The advice in the error message for a job that is too large, such as "lower the order to 2".

A cheaper request is suggested only if the estimates in ``cost`` say that it would fit the budget.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq

from symbolic_asf.algebra.domains import Domain, Element, Rationals
from symbolic_asf.model.mutation import Model
from symbolic_asf.model.states import Sample, State, locus_sizes
from symbolic_asf.running import timings
from symbolic_asf.running.budget import MEMORY_LIMIT
from symbolic_asf.solvers import cost
from symbolic_asf.solvers.numeric.certified import has_chains
from symbolic_asf.solvers.plan import Plan

_TYPICAL_RATES = [fmpq(1, 100), fmpq(1, 100), fmpq(10)]  # θA, θB and ρ


def either(ways: Iterator[str]) -> str:
    """Join suggestions into one phrase. If there are none, suggest a smaller sample."""
    return ", or ".join(ways) or "use fewer gametes"


def _fits_budget(plan: Plan, solving: float, budget: float) -> bool:
    seconds = timings.MOST_OVER_BOUND * (plan.listing_seconds + solving)
    return seconds <= budget and cost.graph_bytes(plan.recursion, plan.size) <= MEMORY_LIMIT


def evaluation_fits(state: State, model: Model, solves: int, digits: int, budget: float) -> bool:
    """Whether ``evaluate`` should finish within the budget, at ``solves`` values of ρ."""
    plan = Plan([state], model, _TYPICAL_RATES, reduced=has_chains([state], _TYPICAL_RATES, model))
    return _fits_budget(plan, solves * cost.numeric(plan.size, digits), budget)


def _series_fits(
    state: State, order: int, domain: Domain, thetas: Sequence[Element], model: Model, budget: float
) -> bool:
    plan = Plan([state], model, thetas, order=order)
    return _fits_budget(plan, cost.series(state, plan.size, order, domain, thetas), budget)


def closed_forms(state: State, model: Model, budget: float) -> Iterator[str]:
    """Suggest the formulas for the first two terms of the series, if they fit the budget."""
    # With three alleles or more, the one-locus probabilities may need a recursion of their own.
    if timings.FIRST_ORDERS_PER_GAMETE * min(state.n, 1e9) <= budget and (
        model is None or max(len(model.P_A), len(model.P_B)) <= 2
    ):
        letter = "q" if isinstance(state, Sample) else "p"
        if all(locus_sizes(state)):
            yield f"use {letter}0 and {letter}1, the first terms for large rho"
        else:
            yield f"use {letter}0, which is exact for a sample typed at one locus"


def for_solution(state: State, domain: Domain, model: Model, budget: float) -> str:
    """What to try when the exact solution is too large."""

    def ways() -> Iterator[str]:
        plan = Plan([state], model, _TYPICAL_RATES)
        solving = cost.exact(state, plan.size, Rationals(), _TYPICAL_RATES)
        if domain.generators and _fits_budget(plan, solving, budget):
            yield "give numbers for the rates"
        if evaluation_fits(state, model, 1, 15, budget):
            yield "use evaluate for a decimal"
        else:
            yield from closed_forms(state, model, budget)

    return either(ways())


def for_series(
    state: State, order: int, domain: Domain, thetas: Sequence[Element], model: Model, budget: float
) -> str:
    """What to try when the series up to ``order`` is too large."""

    def ways() -> Iterator[str]:
        numbers = Rationals(), _TYPICAL_RATES[:2]
        if domain.generators and _series_fits(state, order, *numbers, model, budget):
            yield "give numbers for theta_A and theta_B"
        if order > 2 and _series_fits(state, 2, domain, thetas, model, budget):
            yield "lower the order to 2"
        else:
            yield from closed_forms(state, model, budget)

    return either(ways())


def for_expansion(
    state: State, order: int, domain: Domain, thetas: Sequence[Element], model: Model, budget: float
) -> str:
    """What to try when a series is too large to find by expanding the exact solution."""
    if _series_fits(state, order, domain, thetas, model, budget):
        return 'use method="matching"'
    return f'use method="matching" and {for_series(state, order, domain, thetas, model, budget)}'
