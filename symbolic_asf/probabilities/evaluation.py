"""The exact probability as a number."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import overload

import mpmath
import sympy

from symbolic_asf.algebra.balls import to_mpf
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.model.aliases import Rate, Rates
from symbolic_asf.model.mutation import Model, adapted_state, require_numeric
from symbolic_asf.model.parameters import digits_wanted, numeric_rates
from symbolic_asf.model.states import State, locus_sizes
from symbolic_asf.probabilities.alternatives import instead_of_evaluating
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, within_budget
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


@overload
def evaluate(
    state: State,
    *,
    theta_A: Rate | None = ...,
    theta_B: Rate | None = ...,
    rho: Rate | None = ...,
    digits: int = ...,
    model: Model = ...,
    budget: float | None = ...,
) -> mpmath.mpf: ...
@overload
def evaluate(
    state: State,
    *,
    theta_A: Rate | None = ...,
    theta_B: Rate | None = ...,
    rho: Iterable[Rate] = ...,
    digits: int = ...,
    model: Model = ...,
    budget: float | None = ...,
) -> list[mpmath.mpf]: ...
def evaluate(
    state: State,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rates | None = None,
    digits: int = 15,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> mpmath.mpf | list[mpmath.mpf]:
    """The solution of (2.5) or (4.1) as an ``mpmath.mpf``, or a list if ``rho`` is a sequence.

    A value is returned only once a rigorous bound puts its relative error below 10^-digits.
    At ρ = ∞, and for a sample typed at one locus only, the value is q0 or p0, whatever the size.

    >>> from symbolic_asf import Sample
    >>> print(evaluate(Sample(c=2), theta_A=1, theta_B=1, rho=1))
    0.315625
    """
    state, digits = adapted_state(state, model), digits_wanted(digits, theta_A, theta_B, rho)
    rate_A, rate_B, rhos, many = numeric_rates(theta_A, theta_B, rho, digits)
    thetas = rate_A, rate_B
    with budgeted(budget, partial(instead_of_evaluating, state, thetas, rhos, digits, model)):
        rows = probabilities([state], thetas, rhos, digits, model)
    return [row[0] for row in rows] if many else rows[0][0]
