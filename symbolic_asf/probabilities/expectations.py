"""The exact mean of any statistic of a sample, such as its number of haplotypes.

The mean is a sum over every fully typed sample of n gametes. Each term is the statistic, times the
probability q of one ordering of the sample, times the number of orderings. The sum is taken inside
the solver (see ``solvers.exact.adjoint``), which is quicker than finding each probability.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

import numpy as np
import sympy

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.arguments import whole_number
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model import mutation, parameters
from symbolic_asf.model.aliases import Count, Rate, Rates
from symbolic_asf.model.enumeration import compositions, fully_typed
from symbolic_asf.model.mutation import Model
from symbolic_asf.model.states import Sample, require_state
from symbolic_asf.model.symmetry import symmetries
from symbolic_asf.running import timings
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, require_time, within_budget
from symbolic_asf.solvers import cost
from symbolic_asf.solvers.exact.adjoint import weighted_sums
from symbolic_asf.solvers.exact.jobs import series_values
from symbolic_asf.solvers.plan import Plan

Statistic: TypeAlias = Callable[[Sample], Rates]
Value: TypeAlias = sympy.Expr | list[sympy.Expr]
_LARGEST_DENOMINATOR = 10**5  # of a fraction that a float is taken to stand for


def _multinomial(counts: Sequence[int]) -> int:
    total, ways = 0, 1
    for count in counts:
        total += count
        ways *= math.comb(total, count)
    return ways


@with_shared_arguments
def orderings(sample: Sample, model: Model = None) -> int:
    """The number of distinct orders in which the gametes of a sample could have been drawn.

    ``solve`` gives the probability q of one order. Multiply q by this number to get the probability
    of the counts, in any order. Under infinite alleles, alleles have no names, so orders that
    differ only by a renaming count as one. Which gametes are typed at which locus is taken as
    fixed. So ``orderings * q`` sums to 1 over the samples with given totals (a, b, c).

    Returns:
        A whole number.

    >>> orderings(Sample(c=[[2, 1], [0, 1]])), orderings(Sample(c=[[1, 0], [0, 1]]))
    (12, 1)
    """
    require_state(sample, Sample)
    sample = mutation.adapted_state(sample, model)
    cells = [count for row in sample.c for count in row]
    named = math.prod(map(_multinomial, (sample.a, sample.b, cells)))
    return named if model else named // symmetries(sample)


def _all_samples(n: int, model: Model) -> list[Sample]:
    if model is None:
        require_time(timings.listing_fully_typed(n))
        return fully_typed(n, n)
    K, L = len(model.P_A), len(model.P_B)
    require_time(timings.TERM_OF_A_MEAN * min(math.comb(n + K * L - 1, K * L - 1), 10**30))
    return [Sample(c=np.reshape(x, (K, L))) for x in within_budget(compositions(n, K * L))]


def _exact_value(value: object, sample: Sample) -> sympy.Expr:
    if isinstance(value, bool | np.bool_ | sympy.logic.boolalg.BooleanAtom):
        return sympy.Integer(bool(value))
    name = f"the statistic of {sample}"
    result = parameters.exact(value, name)
    if result.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise InputError(f"{name} is {value}, so it has no mean")
    if isinstance(value, float | np.floating):
        simple = Fraction(float(value)).limit_denominator(_LARGEST_DENOMINATOR)
        if not math.isclose(simple, value, rel_tol=1e-14):
            raise InputError(
                f"{name} is the float {value}, which cannot give an exact mean: compute it with "
                "fractions.Fraction or SymPy"
            )
        return sympy.Rational(simple)
    return result


def _statistic_at(statistic: Statistic, sample: Sample) -> Value:
    value: object = statistic(sample)
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return [_exact_value(x, sample) for x in value]
    return _exact_value(value, sample)


def _with_alleles_reordered(sample: Sample) -> Iterator[Sample]:
    """The sample with the alleles of one locus in other orders, each allele coming first once."""
    c = np.array(sample.c)
    for axis, size in enumerate(c.shape):
        yield Sample(c=np.flip(c, axis))
        yield from (Sample(c=np.roll(c, shift, axis)) for shift in range(1, size))


def _require_free_of_names(statistic: Statistic, sample: Sample, value: Value) -> None:
    for other in set(_with_alleles_reordered(sample)) - {sample}:
        pairs = zip(
            np.atleast_1d(value), np.atleast_1d(_statistic_at(statistic, other)), strict=False
        )
        if any(x != y and sympy.cancel(x - y) != 0 for x, y in pairs):
            raise InputError(
                f"the statistic differs between {sample} and {other}. Under infinite alleles "
                "those are one sample, since alleles have no order: use a function that does not "
                "depend on it, or a FiniteAlleles model"
            )


def _probability_weighted_sums(
    samples: list[Sample], rows: list[list[sympy.Rational]], rates: list[sympy.Expr], model: Model
) -> tuple[Domain, list[Element]]:
    """For each row, Σ entry × probability over the samples."""
    finite = [x for x in rates if x is not sympy.oo]
    domain, values = domain_of(*finite, also=mutation.model_entries(model))
    factors = [[domain.convert(x) for x in row] for row in rows]
    if finite != rates:
        limits = [terms[0] for terms in series_values(samples, 0, domain, values, model)]
        return domain, [sum(map(operator.mul, row, limits)) for row in within_budget(factors)]
    plan = Plan(samples, model, values)
    graph = plan.graph(
        lambda state, size: cost.exact(state, size, domain, values) / timings.MEAN_SPEEDUP
    )
    return domain, weighted_sums(graph, domain, values, factors)


def _means(
    samples: list[Sample], columns: list[list[sympy.Expr]], rates: list[sympy.Expr], model: Model
) -> list[sympy.Expr]:
    """The mean of each column of values, which has one for each sample."""
    # Symbols and irrational numbers would slow the solver, so it sees only their coefficients.
    rows: dict[tuple[int, sympy.Expr], list[sympy.Rational]] = {}
    for position, sample in enumerate(within_budget(samples)):
        ways = orderings(sample, model)
        for place, column in enumerate(columns):
            for term, coefficient in column[position].expand().as_coefficients_dict().items():
                row = rows.setdefault((place, term), [sympy.S.Zero] * len(samples))
                row[position] = coefficient * ways
    domain, sums = _probability_weighted_sums(samples, list(rows.values()), rates, model)
    wider, terms = domain_of(*(term for _, term in rows), also=domain.generators)
    means = [wider.number(0)] * len(columns)
    for (place, _), term, total in zip(rows, terms, within_budget(sums), strict=True):
        means[place] += term * wider.embed(domain, total)
    return [wider.to_sympy(mean) for mean in means]


@with_shared_arguments
def expectation(
    statistic: Statistic,
    n: Count,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rate | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> Value:
    """The exact mean of a statistic, over random samples of n gametes typed at both loci.

    Args:
        statistic: A function that takes a ``Sample`` and returns a number or a SymPy expression, or
            a list of them. A float must stand for a simple fraction. Under infinite alleles, the
            value must not depend on the order of the alleles.
        n: The number of gametes in a sample.

    Returns:
        The mean as a SymPy expression, or a list of means if the statistic returns a list.

    The mean number of alleles at locus A among three gametes, and then two means at once:

    >>> expectation(lambda s: s.K, 3)
    (3*theta_A**2 + 6*theta_A + 2)/((theta_A + 1)*(theta_A + 2))
    >>> expectation(lambda s: [s.K * s.L, s.K == s.L == 1], 2, theta_A=1, theta_B=1, rho=1)
    [741/320, 101/320]
    """
    if not callable(statistic):
        raise InputTypeError("statistic must be a function of a Sample, as in lambda s: s.K")
    n = whole_number(n, "n", minimum=1)
    mutation.require_model(model)
    rates = [*parameters.mutation_rates(theta_A, theta_B), parameters.recombination_rate(rho)]
    with budgeted(budget, "lower n, or give numbers for the rates"):
        samples = _all_samples(n, model)
        values = [_statistic_at(statistic, sample) for sample in within_budget(samples)]
        if len({len(x) if isinstance(x, list) else None for x in values}) > 1:
            raise InputError("the statistic must give equally many values for every sample")
        for sample, value in within_budget(zip([] if model else samples, values, strict=False)):
            _require_free_of_names(statistic, sample, value)
        if not isinstance(values[0], list):
            return _means(samples, [values], rates, model)[0]
        return _means(samples, [list(x) for x in zip(*values, strict=True)], rates, model)
