"""The closed forms as SymPy expressions. A rate that is left out stays symbolic."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

import sympy

from symbolic_asf.algebra.domains import Element, domain_of
from symbolic_asf.arguments import whole_number
from symbolic_asf.formulas.evaluator import ClosedForms
from symbolic_asf.formulas.ewens import (
    allele_number,
    ordered_probability,
    seconds,
    unordered_probability,
)
from symbolic_asf.model.mutation import Model, fit, model_entries, require_infinite_alleles
from symbolic_asf.model.parameters import mutation_rates, rate
from symbolic_asf.model.states import AlleleCounts, Sample, count_vector, require_state
from symbolic_asf.running.budget import DEFAULT_BUDGET, Budget

_THETA = sympy.Symbol("theta")
_FEWER = "use fewer gametes"


def _closed_form(
    formula: Callable[[ClosedForms, Any], Element],
    kind: type,
    state: Any,
    thetas: tuple[Any, Any],
    model: Model,
    budget: float | None,
) -> sympy.Expr:
    require_state(state, kind)
    state = fit(state, model)
    domain, rates = domain_of(*mutation_rates(*thetas), also=model_entries(model))
    instead = _FEWER if model or kind is AlleleCounts else "use approximate for a number"
    forms = ClosedForms(domain, rates, model, Budget(budget, instead))
    return domain.to_sympy(formula(forms, state))


def q0(
    sample: Sample,
    *,
    theta_A: Any = None,
    theta_B: Any = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The limit at ρ = ∞, (3.4): q0 = q^A(a + c_A) q^B(b + c_B).

    >>> q0(Sample(c=2))
    1/((theta_A + 1)*(theta_B + 1))
    """
    return _closed_form(ClosedForms.q0, Sample, sample, (theta_A, theta_B), model, budget)


def q1(
    sample: Sample,
    *,
    theta_A: Any = None,
    theta_B: Any = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The coefficient of 1/ρ, (3.5). Like q0, it holds for any mutation model.

    >>> q1(Sample(c=2))
    theta_A*theta_B/((theta_A + 1)*(theta_B + 1))
    """
    return _closed_form(ClosedForms.q1, Sample, sample, (theta_A, theta_B), model, budget)


def q2(
    sample: Sample,
    *,
    theta_A: Any = None,
    theta_B: Any = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The coefficient of 1/ρ², (3.6): q2(a + c_A, b + c_B, 0) + σ. For infinite alleles only.

    The first part is the solution of (3.7), found in |a| |b| steps.

    >>> q2(Sample(c=[[2, 1], [0, 1]]), theta_A=1, theta_B=1)
    -9613/234000
    """
    require_infinite_alleles(model, "the closed form of q2")
    return _closed_form(ClosedForms.q2, Sample, sample, (theta_A, theta_B), None, budget)


def sigma(
    sample: Sample,
    *,
    theta_A: Any = None,
    theta_B: Any = None,
    as_printed: bool = False,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The Appendix's σ = q2(a, b, c) − q2(a + c_A, b + c_B, 0). For infinite alleles only.

    The Appendix has a misprint that matters when a or b is not zero. This is the correct value,
    unless ``as_printed`` is set.

    >>> s = Sample(b=1, c=2)
    >>> sympy.factor(sigma(s) - sigma(s, as_printed=True))
    theta_A*theta_B/(2*(theta_A + 1))
    """
    require_infinite_alleles(model, "sigma")
    formula = partial(ClosedForms.sigma, as_printed=as_printed)
    return _closed_form(formula, Sample, sample, (theta_A, theta_B), None, budget)


def p0(
    counts: AlleleCounts,
    *,
    theta_A: Any = None,
    theta_B: Any = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The limit of p(a, b, c; k, l) at ρ = ∞, (4.5): p^A(a + c; k) p^B(b + c; l).

    >>> p0(AlleleCounts(c=2, k=2, l=1))
    theta_A/((theta_A + 1)*(theta_B + 1))
    """
    require_infinite_alleles(model, "p0")
    return _closed_form(ClosedForms.p0, AlleleCounts, counts, (theta_A, theta_B), None, budget)


def p1(
    counts: AlleleCounts,
    *,
    theta_A: Any = None,
    theta_B: Any = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The coefficient of 1/ρ in p(a, b, c; k, l), (4.6).

    >>> p1(AlleleCounts(c=2, k=2, l=1))
    -theta_A*theta_B/((theta_A + 1)*(theta_B + 1))
    """
    require_infinite_alleles(model, "p1")
    return _closed_form(ClosedForms.p1, AlleleCounts, counts, (theta_A, theta_B), None, budget)


def ewens(
    counts: Any, theta: Any = None, *, ordered: bool = True, budget: float | None = DEFAULT_BUDGET
) -> sympy.Expr:
    """Ewens' sampling formula: (2.2) for one ordered sample, or (2.1) for an unordered one.

    As in the paper, alleles with count 0 are ignored, and an empty sample has probability 1.

    >>> ewens([2, 1, 1])
    theta**2/((theta + 1)*(theta + 2)*(theta + 3))
    >>> ewens([2, 1, 1], 1, ordered=False)
    1/4
    """
    domain, (value,) = domain_of(rate(theta, _THETA))
    margin = count_vector(counts, "counts")
    Budget(budget, _FEWER).require(seconds(sum(margin), bool(domain.generators)))
    formula = ordered_probability if ordered else unordered_probability
    return domain.to_sympy(formula(margin, value))


def ewens_allele_number(
    n: int, k: int, theta: Any = None, *, budget: float | None = DEFAULT_BUDGET
) -> sympy.Expr:
    """P(K_n = k), (2.4): the probability of k alleles among n gametes.

    >>> ewens_allele_number(3, 2)
    3*theta/((theta + 1)*(theta + 2))
    """
    domain, (value,) = domain_of(rate(theta, _THETA))
    n, k = whole_number(n, "n"), whole_number(k, "k")
    Budget(budget, _FEWER).require(seconds(n, bool(domain.generators), k))
    return domain.to_sympy(allele_number(n, k, value))
