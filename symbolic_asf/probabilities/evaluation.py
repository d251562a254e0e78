"""``evaluate``: the exact probability of a sample as a decimal number."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import overload

import mpmath
import sympy

from symbolic_asf.algebra.balls import to_mpf
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.events import Selection
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.model.aliases import Rate, Rates
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.mutation import Model, adapted_state, require_numeric
from symbolic_asf.model.parameters import digits_wanted, numeric_rates
from symbolic_asf.model.states import State, locus_sizes
from symbolic_asf.probabilities.alternatives import instead_of_evaluating
from symbolic_asf.process import Process
from symbolic_asf.recursions.base import AnyState
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, within_budget
from symbolic_asf.running.progress import tracked
from symbolic_asf.solvers import process_plan
from symbolic_asf.solvers.numeric.certified import evaluate_all


def probabilities(
    states: Sequence[State],
    rates: Sequence[sympy.Expr],
    rhos: Sequence[sympy.Expr],
    digits: int,
    model: Model,
) -> list[list[mpmath.mpf]]:
    """For each ρ, the probability of each state. The states fit the model and have equal totals."""
    require_numeric(model)
    domain, thetas = domain_of(*rates)
    values = {}
    if solved := [x for x in rhos if x is not sympy.oo and all(locus_sizes(states[0]))]:
        rows = evaluate_all(states, thetas, solved, digits, model)
        values = dict(zip(solved, rows, strict=True))
    if unlinked := [x for x in rhos if x not in values]:
        forms = ClosedForms(domain, thetas, model)
        limits = [to_mpf(forms.coefficients(s)[0](s), digits) for s in within_budget(states)]
        values |= dict.fromkeys(unlinked, limits)
    return [values[x] for x in rhos]


def _under_process(
    sample: Gametes, process: Process, rho: Rates | None, digits: int, budget: float | None
) -> mpmath.mpf | list[mpmath.mpf]:
    from symbolic_asf.solvers.numeric.process_numbers import process_numbers

    rhos, many = ([None], False) if rho is None else numeric_rates(0, 0, rho, digits)[2:]
    weaker = ["ask for fewer digits, or use series in sigma"] * bool(process.events_of(Selection))
    with budgeted(budget, process_plan.advice(process, *weaker or ["use series for large rho"])):
        found = process_numbers(sample, process, rhos, digits)
        if many:
            found = tracked(found, "Evaluating", [1] * len(rhos))
        values = [to_mpf(value, digits) for value in found]
    return values if many else values[0]


@overload
def evaluate(
    state: AnyState,
    *,
    theta_A: Rate | None = ...,
    theta_B: Rate | None = ...,
    rho: Rate | None = ...,
    digits: int = ...,
    model: Model = ...,
    process: Process | None = ...,
    budget: float | None = ...,
) -> mpmath.mpf: ...
@overload
def evaluate(
    state: AnyState,
    *,
    theta_A: Rate | None = ...,
    theta_B: Rate | None = ...,
    rho: Iterable[Rate] = ...,
    digits: int = ...,
    model: Model = ...,
    process: Process | None = ...,
    budget: float | None = ...,
) -> list[mpmath.mpf]: ...
@with_shared_arguments
def evaluate(
    state: AnyState,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rates | None = None,
    digits: int = 15,
    model: Model = None,
    process: Process | None = None,
    budget: float | None = DEFAULT_BUDGET,
) -> mpmath.mpf | list[mpmath.mpf]:
    """The exact probability of a sample, as a decimal number whose digits are all certified.

    A value is returned only once a rigorous bound puts its relative error below 10^-digits. With
    two alleles at each of two loci this reaches about 40 gametes; beyond that, use ``estimate``.
    In the paper's model, ρ = ∞ and samples typed at one locus take any size.

    Under selection the recursion is infinite, and is cut off. The digits then rest on a rigorous
    lower and upper bound for all that was cut, and on the same bound for rounding.

    Args:
        theta_A: The mutation rate θ = 4Nu at locus A, as a number.
        theta_B: The mutation rate θ = 4Nu at locus B, as a number.
        rho: The recombination rate ρ = 4Nr, as a number or ``oo``, or a list of such values.

    Returns:
        An ``mpmath.mpf``, or a list with one for each ρ if a list was given.

    >>> from symbolic_asf import Sample
    >>> print(evaluate(Sample(c=2), theta_A=1, theta_B=1, rho=1))
    0.315625
    """
    digits = digits_wanted(digits, theta_A, theta_B, rho)
    if process is not None:
        process = process_plan.with_rates(process, model, theta_A, theta_B)
        return _under_process(process.checked(state), process, rho, digits, budget)
    state = adapted_state(state, model)
    rate_A, rate_B, rhos, many = numeric_rates(theta_A, theta_B, rho, digits)
    thetas = rate_A, rate_B
    with budgeted(budget, partial(instead_of_evaluating, state, thetas, rhos, digits, model)):
        rows = probabilities([state], thetas, rhos, digits, model)
    return [row[0] for row in rows] if many else rows[0][0]
