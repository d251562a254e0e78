"""The closed forms as SymPy expressions. A rate that is left out stays symbolic.

A count may be a symbol, which stands for any positive integer.
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.errors import InputError
from symbolic_asf.formulas import stored, symbolic_counts
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.evaluation.coefficient import Coefficient
from symbolic_asf.formulas.paper import ewens as one_locus
from symbolic_asf.model.aliases import Count, CountsByAllele, Rate
from symbolic_asf.model.mutation import Model, adapted_symbolic_state, model_entries
from symbolic_asf.model.parameters import mutation_rates, rate
from symbolic_asf.model.states import (
    AlleleCounts,
    Sample,
    State,
    count_vector,
    has_symbols,
    require_kind,
)
from symbolic_asf.model.symbolic import count_or_symbol
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted

_THETA = sympy.Symbol("theta")
_FEWER = "use fewer gametes"


def closed_form(
    formula: int | Coefficient,
    kind: type[State],
    state: State,
    rates: Sequence[Rate | None],
    model: Model,
    budget: float | None,
    *,
    closed_part: bool = False,
    as_printed: bool = False,
) -> sympy.Expr:
    """The coefficient of an order, or a derived one. ``closed_part`` asks for σ."""
    require_kind(state, kind)
    state, thetas = adapted_symbolic_state(state, model), mutation_rates(*rates)
    order = formula if isinstance(formula, int) else formula.order
    numbers = order <= stored.HIGHEST_ORDER and kind is Sample and not has_symbols(state)
    with budgeted(budget, "use approximate for a number" if numbers else _FEWER):
        if has_symbols(state):
            formula = stored.coefficient(formula) if isinstance(formula, int) else formula
            if isinstance(state, AlleleCounts):
                return symbolic_counts.at_allele_counts(formula, state, thetas)
            return symbolic_counts.at_sample(formula, state, thetas, model, closed_part)
        forms = ClosedForms(*domain_of(*thetas, also=model_entries(model)), model)
        if closed_part and isinstance(state, Sample):
            value = forms.sigma(state, as_printed)
        elif isinstance(formula, int) or (model and order < 2):
            value = forms.coefficient(order, state)
        else:
            value = forms.derived(formula, state)
        return forms.domain.to_sympy(value)


def q0(
    sample: Sample,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The limit at ρ = ∞, (3.4): q0 = q^A(a + c_A) q^B(b + c_B).

    >>> q0(Sample(c=2))
    1/((theta_A + 1)*(theta_B + 1))
    """
    return closed_form(0, Sample, sample, (theta_A, theta_B), model, budget)


def q1(
    sample: Sample,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The coefficient of 1/ρ, (3.5). Like q0, it holds for any mutation model.

    >>> q1(Sample(c=2))
    theta_A*theta_B/((theta_A + 1)*(theta_B + 1))
    >>> n = sympy.Symbol("n")
    >>> sympy.piecewise_fold(q1(Sample(c=n)) / q0(Sample(c=n)))
    Piecewise((0, Eq(n, 1)), (n*theta_A*theta_B/(2*(n - 1)), True))
    """
    return closed_form(1, Sample, sample, (theta_A, theta_B), model, budget)


def q2(
    sample: Sample,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The coefficient of 1/ρ², (3.6): q2(a + c_A, b + c_B, 0) + σ.

    The first part is the solution of (3.7), found in |a| |b| steps. A ``model`` must be
    parent-independent.

    >>> q2(Sample(c=[[2, 1], [0, 1]]), theta_A=1, theta_B=1)
    -9613/234000
    """
    return closed_form(2, Sample, sample, (theta_A, theta_B), model, budget)


def q3(
    sample: Sample,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The coefficient of 1/ρ³, which the paper does not have. ``derive(3)`` shows the formula.

    Its value at c = 0 is found in |a| |b| steps. A ``model`` must be parent-independent.

    >>> q3(Sample(c=2), theta_A=1, theta_B=1)
    -79/4
    """
    return closed_form(3, Sample, sample, (theta_A, theta_B), model, budget)


def sigma(
    sample: Sample,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    as_printed: bool = False,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The Appendix's σ = q2(a, b, c) − q2(a + c_A, b + c_B, 0).

    The Appendix has a misprint that matters when a or b is not zero. This is the correct value,
    unless ``as_printed`` is set. A ``model`` must be parent-independent.

    >>> s = Sample(b=1, c=2)
    >>> sympy.factor(sigma(s) - sigma(s, as_printed=True))
    theta_A*theta_B/(2*(theta_A + 1))
    """
    require_kind(sample, Sample)
    if as_printed and (model is not None or has_symbols(sample)):
        raise InputError("sigma as printed is for infinite alleles, and counts that are numbers")
    return closed_form(
        2,
        Sample,
        sample,
        (theta_A, theta_B),
        model,
        budget,
        closed_part=True,
        as_printed=as_printed,
    )


def p0(
    counts: AlleleCounts,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The limit of p(a, b, c; k, l) at ρ = ∞, (4.5): p^A(a + c; k) p^B(b + c; l).

    >>> p0(AlleleCounts(c=2, k=2, l=1))
    theta_A/((theta_A + 1)*(theta_B + 1))
    """
    return closed_form(0, AlleleCounts, counts, (theta_A, theta_B), model, budget)


def p1(
    counts: AlleleCounts,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The coefficient of 1/ρ in p(a, b, c; k, l), (4.6).

    >>> p1(AlleleCounts(c=2, k=2, l=1))
    -theta_A*theta_B/((theta_A + 1)*(theta_B + 1))
    """
    return closed_form(1, AlleleCounts, counts, (theta_A, theta_B), model, budget)


def p2(
    counts: AlleleCounts,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The coefficient of 1/ρ² in p(a, b, c; k, l).

    >>> p2(AlleleCounts(c=2, k=2, l=1), theta_A=1, theta_B=1)
    -1/4
    """
    return closed_form(2, AlleleCounts, counts, (theta_A, theta_B), model, budget)


def p3(
    counts: AlleleCounts,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The coefficient of 1/ρ³ in p(a, b, c; k, l).

    >>> p3(AlleleCounts(c=2, k=2, l=1), theta_A=1, theta_B=1)
    79/4
    """
    return closed_form(3, AlleleCounts, counts, (theta_A, theta_B), model, budget)


def ewens(
    counts: CountsByAllele,
    theta: Rate | None = None,
    *,
    ordered: bool = True,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """Ewens' sampling formula: (2.2) for one ordered sample, or (2.1) for an unordered one.

    As in the paper, alleles with count 0 are ignored, and an empty sample has probability 1.

    >>> ewens([2, 1, 1])
    theta**2/((theta + 1)*(theta + 2)*(theta + 3))
    >>> ewens([2, 1, 1], 1, ordered=False)
    1/4
    """
    margin, given = count_vector(counts, "counts"), rate(theta, _THETA)
    with budgeted(budget, _FEWER):
        if not all(isinstance(count, int) for count in margin):
            if not ordered:
                raise InputError("the number of orderings needs counts that are numbers")
            return symbolic_counts.ordered_probability(margin, given)
        domain, (value,) = domain_of(given)
        one_locus.require_time_for(sum(margin), bool(domain.generators))
        formula = one_locus.ordered_probability if ordered else one_locus.unordered_probability
        return domain.to_sympy(formula(margin, value))


def ewens_allele_number(
    n: Count, k: Count, theta: Rate | None = None, *, budget: float | None = DEFAULT_BUDGET
) -> sympy.Expr:
    """P(K_n = k), (2.4): the probability of k alleles among n gametes.

    >>> ewens_allele_number(3, 2)
    3*theta/((theta + 1)*(theta + 2))
    """
    given, size, alleles = rate(theta, _THETA), count_or_symbol(n, "n"), count_or_symbol(k, "k")
    if not (isinstance(size, int) and isinstance(alleles, int)):
        return symbolic_counts.allele_number(size, alleles, given)
    domain, (value,) = domain_of(given)
    with budgeted(budget, _FEWER):
        one_locus.require_time_for(size, bool(domain.generators), alleles)
        return domain.to_sympy(one_locus.allele_number(size, alleles, value))
