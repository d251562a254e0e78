"""The other ways to a number, for when the exact one is out of reach."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import sympy
from flint import arb

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.errors import TooLargeError
from symbolic_asf.formulas.approximation import _coefficients, doubt
from symbolic_asf.formulas.evaluator import ClosedForms
from symbolic_asf.model.mutation import FiniteAlleles, Model
from symbolic_asf.model.states import Sample, State, locus_sizes
from symbolic_asf.running.budget import require_time
from symbolic_asf.solvers import advice

_SECONDS_PER_GAMETE = 3e-4  # for approximate


def _series_is_trusted(
    sample: Sample, rates: Sequence[sympy.Expr], rhos: Sequence[sympy.Expr], model: Model
) -> bool:
    """Whether ``approximate`` answers soon, and with no warning that would send the user back."""
    domain, thetas = domain_of(*rates)
    forms, least = ClosedForms(domain, thetas, model), min(rhos)
    if not least or least is sympy.oo:
        return False
    try:
        require_time(_SECONDS_PER_GAMETE * min(sample.n, 1e9))
        coefficients = next(_coefficients(forms, sample, 1 if model else 2, 64))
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
        if digits > 10 and advice.evaluation_fits(state, model, len(rhos), 10, budget):
            yield "ask for 10 digits"
        elif len(rhos) > 1 and advice.evaluation_fits(state, model, 1, digits, budget):
            yield "give fewer values of rho"
        if not isinstance(state, Sample):
            yield from advice.closed_forms(state, model, budget)
        elif _series_is_trusted(state, thetas, rhos, model):
            yield f"use approximate{' with order=1' if model else ''}, as rho is large enough"
        elif model is None and state.K == state.L == 2:
            flip = FiniteAlleles([[0, 1], [1, 0]], [[0, 1], [1, 0]])
            if advice.evaluation_fits(state, flip, len(rhos), digits, budget):
                yield "if mutation may recur, give a FiniteAlleles model, which is far quicker"

    return advice.either(ways())
