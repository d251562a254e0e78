"""``pade`` and ``pade_poles``: rational approximations to the probability, from its series."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import mpmath
import sympy

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.arguments import whole_number
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import AccuracyWarning, InputError, PoleWarning
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.model import parameters
from symbolic_asf.model.aliases import Rate
from symbolic_asf.model.mutation import Model, adapted_state, model_entries
from symbolic_asf.model.states import Sample, State
from symbolic_asf.process import Process
from symbolic_asf.recursions.base import AnyState
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, require_time, within_budget
from symbolic_asf.solvers import advice, cost, process_plan
from symbolic_asf.solvers.api import rates_free_of_rho
from symbolic_asf.solvers.exact.jobs import series_values
from symbolic_asf.solvers.exact.pade_approximants import positive_poles, staircase
from symbolic_asf.solvers.exact.process_jobs import process_series


def _instead(
    state: State, order: int, domain: Domain, thetas: list[Element], model: Model, budget: float
) -> str:
    # The elimination can take far longer than the series, but the closed forms need none of it.
    if order > 3 and model is None and isinstance(state, Sample) and state.n**2 <= budget:
        return "lower the order to 3"
    return advice.either(advice.closed_forms(state, model, budget))


@contextmanager
def _coefficients(
    state: AnyState,
    order: int,
    rates: Sequence[Rate | None],
    model: Model,
    process: Process | None,
    budget: float | None,
) -> Iterator[tuple[Domain, list[Element]]]:
    """Yield the series in 1/ρ, inside the budget of the call."""
    if process is not None:
        process = process_plan.with_rates(process, model, *rates)
        with budgeted(budget, process_plan.advice(process, "lower the order")):
            process_plan.require_neutral(process)
            samples = [process.checked(state)]
            domain, (row,) = process_series(samples, process, order, parameters.AT_INFINITE_RHO)
            yield domain, row
        return
    state = adapted_state(state, model)
    thetas, entries = rates_free_of_rho(rates[0], rates[1], model), model_entries(model)
    domain, values = domain_of(*thetas, also=entries)
    with budgeted(budget, partial(_instead, state, order, domain, values, model)):
        forms = ClosedForms(domain, values, model).coefficients(state)
        if order < len(forms):
            yield domain, [form(state) for form in within_budget(forms[: order + 1])]
        else:
            require_time(cost.pade(state, order, domain, values))
            yield domain, series_values([state], order, domain, values, model)[0]


def _approximant(inner: Domain, coefficients: Sequence[Element]) -> tuple[Domain, Element]:
    domain, _ = domain_of(parameters.rho, also=inner.generators)
    return domain, staircase(domain, [domain.embed(inner, x) for x in within_budget(coefficients)])


@with_shared_arguments
def pade(
    state: AnyState,
    order: int = 2,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rate | None = None,
    model: Model = None,
    process: Process | None = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """A Padé approximant: the ratio of polynomials in 1/ρ that has the same first terms as q.

    It is usually good at a smaller ρ than the truncated series is (Jenkins and Song 2012). In the
    paper's model the terms to order 3 come from the closed forms, which suits large samples. When
    the other rates are numbers, a ``PoleWarning`` reports any pole at a positive ρ.

    Args:
        order: The highest power of 1/ρ to match. Orders 0, 1, 2, 3, … give the approximants
            [0/0], [0/1], [1/1], [1/2], …, named by the degrees of numerator and denominator.

    Returns:
        A rational function, or its exact value if ``rho`` is given.

    >>> from symbolic_asf import Sample
    >>> pade(Sample(c=2), 2, theta_A=2, theta_B=2)
    (3*rho + 17)/(9*(3*rho + 5))
    >>> pade(Sample(c=2), 4, theta_A=1, theta_B=1)  # the exact solution
    (rho**2 + 20*rho + 80)/(4*(rho + 4)*(rho + 15))
    """
    at, order = parameters.recombination_rate(rho), whole_number(order, "order")
    with _coefficients(state, order, (theta_A, theta_B), model, process, budget) as (inner, terms):
        domain, approximant = _approximant(inner, terms)
        if len(domain.generators) == 1 and (poles := positive_poles(domain, approximant)):
            listed = ", ".join(mpmath.nstr(pole, 6) for pole in poles)
            message = (
                f"the approximant of order {order} has a pole at rho = {listed}: it is wrong nearby"
            )
            warnings.warn(message, PoleWarning, stacklevel=2)
        if at is sympy.oo:
            return inner.to_sympy(terms[0])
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


@with_shared_arguments
def pade_poles(
    state: AnyState,
    order: int = 2,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    process: Process | None = None,
    budget: float | None = DEFAULT_BUDGET,
) -> list[mpmath.mpf]:
    """The positive values of ρ at which a Padé approximant is infinite, and so useless nearby.

    The exact probability has no such pole. Every rate but ρ must be a rational number.

    Args:
        order: The order of the approximant, as for ``pade``.

    Returns:
        The poles in rising order, each as an ``mpmath.mpf``.

    >>> from symbolic_asf import Sample
    >>> pade_poles(Sample(c=2), 1, theta_A=1, theta_B=1)
    [mpf('1.0')]
    """
    order, rates = whole_number(order, "order"), (theta_A, theta_B)
    needs_numbers = InputError("finding poles needs rational numbers for every rate but rho")
    thetas = parameters.mutation_rates(*rates)
    if process is None and domain_of(*thetas, also=model_entries(model))[0].generators:
        raise needs_numbers
    with _coefficients(state, order, rates, model, process, budget) as (inner, terms):
        domain, approximant = _approximant(inner, terms)
        if len(domain.generators) > 1:
            raise needs_numbers
        return positive_poles(domain, approximant)
