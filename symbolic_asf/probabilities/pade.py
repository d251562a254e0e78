"""Padé approximants in SymPy, and their poles."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import mpmath
import sympy

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.arguments import whole_number
from symbolic_asf.errors import AccuracyWarning, InputError, PoleWarning
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.model import parameters
from symbolic_asf.model.aliases import Rate
from symbolic_asf.model.mutation import Model, adapted_state, model_entries
from symbolic_asf.model.states import Sample, State
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, require_time, within_budget
from symbolic_asf.solvers import advice, cost
from symbolic_asf.solvers.api import rates_free_of_rho
from symbolic_asf.solvers.exact.jobs import series_values
from symbolic_asf.solvers.exact.pade_approximants import positive_poles, staircase


def _instead(
    state: State, order: int, domain: Domain, thetas: list[Element], model: Model, budget: float
) -> str:
    # The elimination can take far longer than the series, but the closed forms need none of it.
    if order > 3 and model is None and isinstance(state, Sample) and state.n**2 <= budget:
        return "lower the order to 3"
    return advice.either(advice.closed_forms(state, model, budget))


@contextmanager
def _approximant(
    state: State, order: int, rates: Sequence[Rate | None], model: Model, budget: float | None
) -> Iterator[tuple[Domain, Element]]:
    """Yield the approximant, inside the budget of the call."""
    state, order = adapted_state(state, model), whole_number(order, "order")
    thetas, entries = rates_free_of_rho(rates[0], rates[1], model), model_entries(model)
    inner, values = domain_of(*thetas, also=entries)
    with budgeted(budget, partial(_instead, state, order, inner, values, model)):
        forms = ClosedForms(inner, values, model).coefficients(state)
        if order < len(forms):
            coefficients = [form(state) for form in within_budget(forms[: order + 1])]
        else:
            require_time(cost.pade(state, order, inner, values))
            (coefficients,) = series_values([state], order, inner, values, model)
        domain, _ = domain_of(parameters.rho, also=inner.generators)
        yield (
            domain,
            staircase(domain, [domain.embed(inner, x) for x in within_budget(coefficients)]),
        )


def pade(
    state: State,
    order: int = 2,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The Padé approximant from the terms up to ρ^-order: [0/0], [0/1], [1/1], [1/2], … in 1/ρ.

    The terms come from the closed forms where those reach, so orders to 3 suit large samples.
    With rational θA and θB, a :class:`PoleWarning` reports any pole at a positive ρ.

    >>> from symbolic_asf import Sample
    >>> pade(Sample(c=2), 2, theta_A=2, theta_B=2)
    (3*rho + 17)/(9*(3*rho + 5))
    >>> pade(Sample(c=2), 4, theta_A=1, theta_B=1)  # the exact solution
    (rho**2 + 20*rho + 80)/(4*(rho + 4)*(rho + 15))
    """
    at = parameters.recombination_rate(rho)
    with _approximant(state, order, (theta_A, theta_B), model, budget) as (domain, approximant):
        if len(domain.generators) == 1 and (poles := positive_poles(domain, approximant)):
            listed = ", ".join(mpmath.nstr(pole, 6) for pole in poles)
            message = (
                f"the approximant of order {order} has a pole at rho = {listed}: it is wrong nearby"
            )
            warnings.warn(message, PoleWarning, stacklevel=2)
        if at is sympy.oo:
            with _approximant(state, 0, (theta_A, theta_B), model, budget) as (domain, limit):
                return domain.to_sympy(limit)
        expression = domain.to_sympy(approximant)
        if at == parameters.rho:
            return expression
        target, (value,) = domain_of(at, also=set(domain.generators) - {parameters.rho})
        try:
            result = target.to_sympy(target.convert(expression, {parameters.rho: value}))
        except ZeroDivisionError:
            raise InputError(f"the approximant of order {order} has a pole at rho = {at}") from None
    if result.is_Rational and not 0 <= result <= 1:
        message = f"the approximant of order {order} is outside [0, 1] at rho = {at}"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return result


def pade_poles(
    state: State,
    order: int = 2,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> list[mpmath.mpf]:
    """Every positive ρ at which :func:`pade` has a pole. The exact probability has none.

    >>> from symbolic_asf import Sample
    >>> pade_poles(Sample(c=2), 1, theta_A=1, theta_B=1)
    [mpf('1.0')]
    """
    rates = parameters.mutation_rates(theta_A, theta_B)
    if domain_of(*rates, also=model_entries(model))[0].generators:
        raise InputError("finding poles needs rational numbers for theta_A, theta_B and the model")
    with _approximant(state, order, rates, model, budget) as (domain, approximant):
        return positive_poles(domain, approximant)
