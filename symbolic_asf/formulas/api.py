"""The public formulas: Ewens' formula, and the coefficients of the series in 1/ρ.

For a large recombination rate ρ, the probability q of a two-locus sample is
q0 + q1/ρ + q2/ρ² + …, and the probability p of its numbers of alleles is p0 + p1/ρ + …. These
functions give the coefficients exactly, as SymPy expressions, without solving the recursion.
Equation numbers are those of Jenkins and Song (2010).

A rate that is left out stays symbolic. A count may be a symbol, which stands for any positive
integer.
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.docstrings import with_shared_arguments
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
    """The value of a coefficient at a state, which must be of the given ``kind``.

    ``formula`` is an order, or a derived formula. With ``closed_part``, the result is only σ.
    """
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


@with_shared_arguments
def q0(
    sample: Sample,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The probability of an ordered sample if the two loci are unlinked (ρ = ∞).

    It is the product of the probabilities of the alleles seen at each locus, and the first term of
    the series q0 + q1/ρ + q2/ρ² + …. This is (3.4) of Jenkins and Song (2010).

    Returns:
        The exact probability, as a SymPy expression in the rates that were left out.

    >>> q0(Sample(c=2))
    1/((theta_A + 1)*(theta_B + 1))
    """
    return closed_form(0, Sample, sample, (theta_A, theta_B), model, budget)


@with_shared_arguments
def q1(
    sample: Sample,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The first correction for linkage: the coefficient of 1/ρ in the probability of a sample.

    For a large recombination rate ρ, the probability of an ordered sample is close to q0 + q1/ρ.
    This is (3.5) of Jenkins and Song (2010). Like q0, it holds for any mutation model.

    Returns:
        The exact coefficient, as a SymPy expression in the rates that were left out.

    >>> q1(Sample(c=2))
    theta_A*theta_B/((theta_A + 1)*(theta_B + 1))
    >>> n = sympy.Symbol("n")
    >>> sympy.piecewise_fold(q1(Sample(c=n)) / q0(Sample(c=n)))
    Piecewise((0, Eq(n, 1)), (n*theta_A*theta_B/(2*(n - 1)), True))
    """
    return closed_form(1, Sample, sample, (theta_A, theta_B), model, budget)


@with_shared_arguments
def q2(
    sample: Sample,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The second correction for linkage: the coefficient of 1/ρ² in the probability of a sample.

    This is (3.6) of Jenkins and Song (2010). It is :func:`sigma`, plus the value that q2 has when
    every gamete typed at both loci is split in two. The paper leaves that value as a recursion,
    (3.7), which is solved here in a step for each pair of sample sizes. For a number from a large
    sample, :func:`approximate` is much quicker.

    Args:
        model: The mutation model. Left out, every mutation gives a new allele (infinite alleles).
            Under ``FiniteAlleles``, the rate of mutation to an allele must be the same from every
            other allele, as it always is with two alleles.

    Returns:
        The exact coefficient, as a SymPy expression in the rates that were left out.

    >>> q2(Sample(c=[[2, 1], [0, 1]]), theta_A=1, theta_B=1)
    -9613/234000
    """
    return closed_form(2, Sample, sample, (theta_A, theta_B), model, budget)


@with_shared_arguments
def q3(
    sample: Sample,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The third correction for linkage: the coefficient of 1/ρ³ in the probability of a sample.

    Jenkins and Song (2010) stop at q2. This formula is derived and proved by :func:`derive`, and
    ``derive(3)`` shows it. For a number from a large sample, :func:`approximate` is much quicker.

    Args:
        model: The mutation model. Left out, every mutation gives a new allele (infinite alleles).
            Under ``FiniteAlleles``, the rate of mutation to an allele must be the same from every
            other allele, as it always is with two alleles.

    Returns:
        The exact coefficient, as a SymPy expression in the rates that were left out.

    >>> q3(Sample(c=2), theta_A=1, theta_B=1)
    -79/4
    """
    return closed_form(3, Sample, sample, (theta_A, theta_B), model, budget)


@with_shared_arguments
def sigma(
    sample: Sample,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    as_printed: bool = False,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The part σ of q2 that has a closed form, from the Appendix of Jenkins and Song (2010).

    It is how much the coefficient q2 of 1/ρ² exceeds its value for the same sample with every
    gamete that is typed at both loci split in two: σ = q2(a, b, c) − q2(a + c_A, b + c_B, 0).

    Args:
        as_printed: Whether to follow the Appendix's misprint, which matters only if some gametes
            are typed at one locus alone. By default the value is the correct one.
        model: The mutation model. Left out, every mutation gives a new allele (infinite alleles).
            Under ``FiniteAlleles``, the rate of mutation to an allele must be the same from every
            other allele, as it always is with two alleles.

    Returns:
        The exact value of σ, as a SymPy expression in the rates that were left out.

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


@with_shared_arguments
def p0(
    counts: AlleleCounts,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The probability of seeing k alleles at locus A and l at locus B, if the loci are unlinked.

    It is the product of the two one-locus probabilities, and the first term of the series
    p0 + p1/ρ + p2/ρ² + …. This is (4.5) of Jenkins and Song (2010).

    Args:
        counts: An ``AlleleCounts``: how many gametes are typed at A only (a), at B only (b) and at
            both loci (c), and how many distinct alleles they have at A (k) and at B (l).
        model: Must be left out, since allele counts are defined for infinite alleles only.

    Returns:
        The exact probability, as a SymPy expression in the rates that were left out.

    >>> p0(AlleleCounts(c=2, k=2, l=1))
    theta_A/((theta_A + 1)*(theta_B + 1))
    """
    return closed_form(0, AlleleCounts, counts, (theta_A, theta_B), model, budget)


@with_shared_arguments
def p1(
    counts: AlleleCounts,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The coefficient of 1/ρ in the probability of seeing k alleles at A and l at B.

    For a large recombination rate ρ, that probability is close to p0 + p1/ρ. This is (4.6) of
    Jenkins and Song (2010).

    Args:
        counts: An ``AlleleCounts``: how many gametes are typed at A only (a), at B only (b) and at
            both loci (c), and how many distinct alleles they have at A (k) and at B (l).
        model: Must be left out, since allele counts are defined for infinite alleles only.

    Returns:
        The exact coefficient, as a SymPy expression in the rates that were left out.

    >>> p1(AlleleCounts(c=2, k=2, l=1))
    -theta_A*theta_B/((theta_A + 1)*(theta_B + 1))
    """
    return closed_form(1, AlleleCounts, counts, (theta_A, theta_B), model, budget)


@with_shared_arguments
def p2(
    counts: AlleleCounts,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The coefficient of 1/ρ² in the probability of seeing k alleles at A and l at B.

    Jenkins and Song (2010) stop at p1. ``derive(2, AlleleCounts)`` proves and shows this formula.

    Args:
        counts: An ``AlleleCounts``: how many gametes are typed at A only (a), at B only (b) and at
            both loci (c), and how many distinct alleles they have at A (k) and at B (l).
        model: Must be left out, since allele counts are defined for infinite alleles only.

    Returns:
        The exact coefficient, as a SymPy expression in the rates that were left out.

    >>> p2(AlleleCounts(c=2, k=2, l=1), theta_A=1, theta_B=1)
    -1/4
    """
    return closed_form(2, AlleleCounts, counts, (theta_A, theta_B), model, budget)


@with_shared_arguments
def p3(
    counts: AlleleCounts,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The coefficient of 1/ρ³ in the probability of seeing k alleles at A and l at B.

    Jenkins and Song (2010) stop at p1. ``derive(3, AlleleCounts)`` proves and shows this formula.

    Args:
        counts: An ``AlleleCounts``: how many gametes are typed at A only (a), at B only (b) and at
            both loci (c), and how many distinct alleles they have at A (k) and at B (l).
        model: Must be left out, since allele counts are defined for infinite alleles only.

    Returns:
        The exact coefficient, as a SymPy expression in the rates that were left out.

    >>> p3(AlleleCounts(c=2, k=2, l=1), theta_A=1, theta_B=1)
    79/4
    """
    return closed_form(3, AlleleCounts, counts, (theta_A, theta_B), model, budget)


@with_shared_arguments
def ewens(
    counts: CountsByAllele,
    theta: Rate | None = None,
    *,
    ordered: bool = True,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The probability of a sample at one locus under infinite alleles: Ewens' sampling formula.

    These are (2.1) and (2.2) of Jenkins and Song (2010). As in that paper, alleles with count 0
    are ignored, and an empty sample has probability 1.

    Args:
        counts: How many gametes carry each allele.
        theta: The mutation rate θ = 4Nu, as a number or a SymPy expression. Left out, it stays the
            symbol ``theta``.
        ordered: If true, the probability of one sequence of gametes with these counts. If false,
            the probability of these counts in any order of the gametes and of the alleles.

    Returns:
        The exact probability, as a SymPy expression.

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


@with_shared_arguments
def ewens_allele_number(
    n: Count, k: Count, theta: Rate | None = None, *, budget: float | None = DEFAULT_BUDGET
) -> sympy.Expr:
    """The probability that n gametes carry exactly k distinct alleles at one locus.

    The model is infinite alleles. This is (2.4) of Jenkins and Song (2010).

    Args:
        n: The number of gametes, which may be a symbol.
        k: The number of distinct alleles, which may be a symbol.
        theta: The mutation rate θ = 4Nu, as a number or a SymPy expression. Left out, it stays the
            symbol ``theta``.

    Returns:
        The exact probability, as a SymPy expression.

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
