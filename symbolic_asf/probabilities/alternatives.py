"""The other ways to a number, for when the exact one is out of reach."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

import sympy
from flint import arb

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.errors import TooLargeError
from symbolic_asf.formulas.approximation import doubt, tightening_values
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.model.mutation import FiniteAlleles, Model
from symbolic_asf.model.states import Sample, State, locus_sizes
from symbolic_asf.running.budget import require_time
from symbolic_asf.solvers import advice
from symbolic_asf.solvers.particles.schedule import least_budget

_SECONDS_PER_GAMETE = 3e-4  # for approximate, at up to _MOST_DIGITS
_MOST_DIGITS = 30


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
    seconds = _SECONDS_PER_GAMETE * min(sample.n, 1e9)
    if model is None and least >= 100 * (sample.n + sum(rates)) ** 2:
        return 3 * seconds <= budget  # each term is far below the one before it
    try:
        require_time(seconds)
        coefficients = next(tightening_values(forms, sample, 1 if model else 2, 64))
        scale, rho = arb(forms.scale(sample)), domain.convert(least)
    except TooLargeError:
        return False
    return not doubt([scale * q / rho**m for m, q in enumerate(coefficients)])


def instead_of_evaluating(
    state: State,
    thetas: Sequence[sympy.Expr],
    rhos: Sequence[sympy.Expr],
    digits: int,
    model: Model,
    budget: float,
) -> str:
    """Advice in place of the exact probability at ``rhos``."""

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
