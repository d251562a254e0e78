"""Claims about one locus (Section 2 of the paper): Ewens' formula, and the number of alleles.

A sample whose gametes are all typed at locus A alone is a one-locus sample. So solving the
two-locus recursions for such samples must give Ewens' formulas.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from sympy.utilities.iterables import multiset_partitions

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.formulas.paper import ewens
from symbolic_asf.model.enumeration import partitions
from symbolic_asf.model.parameters import rho, theta_A, theta_B
from symbolic_asf.model.states import AlleleCounts, Sample
from symbolic_asf.solvers.exact.jobs import exact_values
from symbolic_asf.verification.claims.base import Claim, one_task
from symbolic_asf.verification.outcomes import Comparison, Outcome, compare

_SCOPE, _SIZES = "n at most {size}, symbolic theta", (7, 9)


def _sampling_formula(ordered: bool, size: int) -> Outcome:
    domain, rates = domain_of(theta_A, theta_B, rho)
    samples = [Sample(a=counts) for n in range(1, size + 1) for counts in partitions(n)]
    solved = dict(zip(samples, exact_values(samples, domain, rates), strict=True))
    orderings = Counter(
        tuple(sorted(map(len, blocks), reverse=True))
        for n in ([] if ordered else range(1, size + 1))
        for blocks in multiset_partitions(n)
    )

    def sides(s: Sample) -> Iterator[Comparison]:
        if ordered:
            yield solved[s], ewens.ordered_probability(s.a, rates[0])
        else:
            yield orderings[s.a] * solved[s], ewens.unordered_probability(s.a, rates[0])

    return compare(domain, samples, sides)


def _allele_number(size: int) -> Outcome:
    domain, rates = domain_of(theta_A, theta_B, rho)
    states = [AlleleCounts(a=n, k=k) for n in range(1, size + 1) for k in range(n + 2)]
    solved = dict(zip(states, exact_values(states, domain, rates), strict=True))
    return compare(domain, states, lambda s: [(solved[s], ewens.allele_number(s.a, s.k, rates[0]))])


CLAIMS = [
    Claim(
        "ewens-unordered",
        "Prop 2.1, (2.1)",
        "Ewens' formula for an unordered sample",
        _SCOPE,
        one_task(_sampling_formula, False),
        _SIZES,
    ),
    Claim(
        "ewens-ordered",
        "(2.2)",
        "Ewens' formula for an ordered sample",
        _SCOPE,
        one_task(_sampling_formula, True),
        _SIZES,
    ),
    Claim(
        "ewens-alleles",
        "Prop 2.2, (2.4)",
        "the law of the number of alleles",
        _SCOPE,
        one_task(_allele_number),
        _SIZES,
    ),
]
