"""Claims that go beyond what the paper proves, tested exactly on small samples.

- For a sample with no fully typed gamete, our quicker methods for q2 (the coefficient of 1/ρ²)
  agree with the paper's recursion (3.7).
- A Padé approximant of high enough order is the exact probability.
- The formulas for q0 and q1 hold under recurrent mutation too, which is called *universality*.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import sympy

from symbolic_asf.algebra.domains import Element, domain_of
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.unlinked import by_sample_sizes, double_sum
from symbolic_asf.formulas.unlinked.by_paper_recursion import by_recursion
from symbolic_asf.formulas.unlinked.source_terms import source_of
from symbolic_asf.model import enumeration
from symbolic_asf.model.mutation import FiniteAlleles, model_entries
from symbolic_asf.model.parameters import rho, theta_A, theta_B
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.solvers.exact.jobs import exact_values, series_values
from symbolic_asf.solvers.exact.pade_approximants import staircase
from symbolic_asf.verification.claims.base import Claim, Task, one_task
from symbolic_asf.verification.outcomes import Comparison, Outcome, compare

RATIONAL_THETAS = sympy.Rational(3, 7), sympy.Rational(11, 5)
PADE_CASES: list[tuple[State, tuple[sympy.Expr, sympy.Expr]]] = [
    (Sample(c=2), (theta_A, theta_B)),
    (Sample(c=[[1, 0], [0, 1]]), (theta_A, theta_B)),
    (AlleleCounts(c=2, k=2, l=1), (theta_A, theta_B)),
    (Sample(a=1, c=2), RATIONAL_THETAS),
    (Sample(c=3), RATIONAL_THETAS),
    (Sample(c=[[2, 0], [0, 1]]), RATIONAL_THETAS),
]


def _fast_q2(method: Callable[[by_sample_sizes.Source], Element], size: int) -> Outcome:
    domain, thetas = domain_of(theta_A, theta_B)
    forms = ClosedForms(domain, thetas)
    margins = [x for total in range(1, size + 1) for x in enumeration.partitions(total)]
    reference, relations = by_recursion(forms), stored.coefficient(2).relations

    def sides(s: Sample) -> Iterator[Comparison]:
        source = source_of({(2, (), ()): 1}, relations, forms.urns(s.margins), domain.number(1))
        relative = method(source) if source.pairs else 0
        yield reference(s.a, s.b), relative * forms.q0(s)

    return compare(domain, [Sample(a, b) for a, b in product(margins, repeat=2)], sides)


def _explicit_q2(size: int) -> Outcome:
    domain, thetas = domain_of(*RATIONAL_THETAS)
    forms = ClosedForms(domain, thetas)
    margins = [x for total in range(2, size + 1) for x in enumeration.partitions(total, 3)]
    reference = by_recursion(forms)

    def sides(s: Sample) -> Iterator[Comparison]:
        relative = double_sum.relative_unlinked(s.margins, RATIONAL_THETAS)
        yield reference(s.a, s.b), domain.convert(relative) * forms.q0(s)

    return compare(domain, [Sample(a, b) for a in margins for b in ((2, 1), (3, 1))], sides)


def _pade_recovers(state: State, thetas: tuple[sympy.Expr, sympy.Expr]) -> Outcome:
    domain, rates = domain_of(*thetas, rho)
    (solution,) = exact_values([state], domain, rates)
    factors = domain.cofactors({}, solution.reduced().denominator)
    order = 2 * sum(int(x.degrees()[domain.generators.index(rho)]) for x in factors)
    (coefficients,) = series_values([state], order, domain, rates[:2])
    return compare(domain, [state], lambda _: [(solution, staircase(domain, coefficients))])


def parent_independent(K: int, L: int) -> FiniteAlleles:
    """Every parent-independent model: a mutant's allele is drawn from symbolic frequencies."""

    def matrix(locus: str, size: int) -> list[list[sympy.Expr]]:
        free = sympy.symbols(f"pi_{locus}1:{size}")
        return [[*free, 1 - sum(free)]] * size

    return FiniteAlleles(matrix("A", K), matrix("B", L))


def parent_dependent(number: int) -> FiniteAlleles:
    """Three-allele models: one with no symmetry, and a cycle beside a stepwise model."""
    if number == 0:
        return FiniteAlleles(
            [["1/2", "1/3", "1/6"], ["1/5", 0, "4/5"], ["3/4", "1/4", 0]],
            [[0, "2/3", "1/3"], ["1/7", "2/7", "4/7"], [1, 0, 0]],
        )
    return FiniteAlleles(
        [[0, 1, 0], [0, 0, 1], [1, 0, 0]], [[0, 1, 0], ["1/2", 0, "1/2"], [0, 1, 0]]
    )


def _first_orders_under_model(
    model: FiniteAlleles, thetas: tuple[sympy.Expr, sympy.Expr], size: int
) -> Outcome:
    domain, rates = domain_of(*thetas, also=model_entries(model))
    samples, forms = enumeration.samples(size, model), ClosedForms(domain, rates, model)
    rows = series_values(samples, 1, domain, rates, model, reduced=False)
    series = dict(zip(samples, rows, strict=True))
    return compare(
        domain,
        samples,
        lambda s: zip(series[s], (forms.q0(s), forms.coefficient(1, s)), ("q0", "q1"), strict=True),
    )


def _parent_independent_tasks(size: int) -> list[Task]:
    shapes = [(2, 2, size), (3, 2, size - 1)]
    return [
        partial(_first_orders_under_model, parent_independent(K, L), (theta_A, theta_B), n)
        for K, L, n in shapes
    ]


_MARGINS = "a and b totalling at most {size}, symbolic theta"
CLAIMS = [
    Claim(
        "q2-by-sizes",
        "beyond (3.7)",
        "the |a||b| method solves (3.7)",
        _MARGINS,
        one_task(_fast_q2, by_sample_sizes.by_sizes),
        (4, 6),
    ),
    Claim(
        "q2-double-sum",
        "beyond (3.7)",
        "the explicit double sum solves (3.7)",
        _MARGINS,
        one_task(_fast_q2, by_sample_sizes.by_double_sum),
        (4, 6),
    ),
    Claim(
        "q2-explicit",
        "beyond (3.7)",
        "the double sum, as the report prints it, solves (3.7)",
        "a totalling at most {size} in at most 3 alleles, two values of b, theta = 3/7 and 11/5",
        one_task(_explicit_q2),
        (4, 7),
    ),
    Claim(
        "pade",
        "beyond Section 3",
        "a Pade approximant of finite order is exact",
        "at twice the degree in rho: three states with c = 2 and symbolic theta (order 4), "
        "and three with n = 3 and theta = 3/7 and 11/5",
        lambda _: [partial(_pade_recovers, *case) for case in PADE_CASES],
    ),
    Claim(
        "universality-pim",
        "after Thm 3.1",
        "q0 and q1 hold for parent-independent mutation",
        "symbolic theta and frequencies; margins totalling at most {size} for 2 by 2 alleles, "
        "and one fewer for 3 by 2",
        _parent_independent_tasks,
        (3, 4),
    ),
    Claim(
        "universality",
        "after Thm 3.1",
        "q0 and q1 hold for parent-dependent mutation",
        "two models with 3 by 3 alleles, margins totalling at most {size}, theta = 3/7 and 11/5",
        lambda size: [
            partial(_first_orders_under_model, parent_dependent(x), RATIONAL_THETAS, size)
            for x in (0, 1)
        ],
        (3, 4),
    ),
]
