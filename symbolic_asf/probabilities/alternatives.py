"""What ``evaluate`` advises when the exact probability would take longer than its budget.

The advice ends the message of a ``TooLargeError``. A way is named only if it is expected to work:
for example, ``approximate`` is named only if it would answer in time and with no warning.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import sympy
from flint import arb

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.errors import TooLargeError
from symbolic_asf.formulas.approximation import tightening_values, trusted_from
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.rule_of_use import least_trusted_rho
from symbolic_asf.model.mutation import FiniteAlleles, Model
from symbolic_asf.model.states import Sample, State, locus_sizes
from symbolic_asf.running import timings
from symbolic_asf.running.budget import require_time
from symbolic_asf.solvers import advice
from symbolic_asf.solvers.particles.schedule import least_budget

_MOST_DIGITS = 30
_ROOM_TO_SPARE = 10


def _series_is_trusted(
    sample: Sample,
    rates: Sequence[sympy.Expr],
    rhos: Sequence[sympy.Expr],
    model: Model,
    budget: float,
) -> bool:
    """Whether ``approximate`` answers soon, and with no warning that would send the user back."""
    domain, thetas = domain_of(*rates)
    forms, least = ClosedForms(domain, thetas, model), min(rhos)
    if not least or least is sympy.oo:
        return False
    seconds = timings.APPROXIMATING_A_GAMETE * min(sample.n, 1e9)
    rho = arb(domain.convert(least))
    # Where q0 alone is trusted with room to spare, so is order 2, and q2 need not be computed.
    if model is None and rho > _ROOM_TO_SPARE * least_trusted_rho(forms, sample, []):
        return 3 * seconds <= budget
    try:
        require_time(seconds)
        coefficients = next(tightening_values(forms, sample, 1 if model else 2, 64))
        return bool(rho >= trusted_from(forms, sample, coefficients))
    except TooLargeError:
        return False


def instead_of_evaluating(
    state: State,
    thetas: Sequence[sympy.Expr],
    rhos: Sequence[sympy.Expr],
    digits: int,
    model: Model,
    budget: float,
) -> str:
    """The ways to a number for ``state`` at ``rhos`` that fit in ``budget``, as one phrase."""

    def ways() -> Iterator[str]:
        if not all(locus_sizes(state)) or all(x is sympy.oo for x in rhos):
            return  # it was the closed form that took too long
        fits = partial(advice.evaluation_fits, state, model, budget=budget)
        misjudged = fits(len(rhos), digits)  # then no estimate for this state can be relied on
        if not misjudged and digits > 10 and fits(len(rhos), 10):
            yield "ask for 10 digits"
        elif not misjudged and fits(1, digits):
            yield "give fewer values of rho"
        if isinstance(state, Sample) and model is None and least_budget(state, len(rhos)) <= budget:
            yield "use estimate, which gives the log probability with a Monte Carlo error"
        if not isinstance(state, Sample):
            yield from advice.closed_forms(state, model, budget)
        elif digits <= _MOST_DIGITS and _series_is_trusted(state, thetas, rhos, model, budget):
            yield f"use approximate{' with order=1' if model else ''}, as rho is large enough"
        elif model is None and state.K == state.L == 2:
            flip = FiniteAlleles([[0, 1], [1, 0]], [[0, 1], [1, 0]])
            if advice.evaluation_fits(state, flip, len(rhos), digits, budget):
                yield "if mutation may recur, give a FiniteAlleles model, which is far quicker"

    return advice.either(ways())
