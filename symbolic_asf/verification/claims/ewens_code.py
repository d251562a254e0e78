"""Tests that our code for Ewens' formulas has the properties on which the proofs rely.

The proofs use one fact about the probability Q of a one-locus sample, called the *urn*: the rule by
which Q changes when one gamete is added. For the probability of k alleles they use the recurrence
that follows from it. This module shows that ``formulas.paper.ewens``, the code that users run,
obeys both.

The factors of each formula are run on symbols, which proves the identities at every sample size.
The few lines that multiply those factors together take only integers, so they are tested against
the same identities on a range of sizes.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import sympy

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.formulas.paper import ewens, proof_expressions
from symbolic_asf.model.enumeration import partitions
from symbolic_asf.model.parameters import theta_A
from symbolic_asf.model.states import AlleleCounts, Sample
from symbolic_asf.verification.outcomes import Comparison, Outcome, compare

LARGEST = 9
_LARGE_MARGINS = [(40, 17, 2, 1), (101,), (3,) * 12]
_n, _k, _others, _size = sympy.symbols("n k others size", integer=True, positive=True)
_theta = sympy.Symbol("theta", positive=True)
_lower_law = sympy.Function("stirling")


def _stirling(n: sympy.Expr, k: sympy.Expr) -> sympy.Expr:
    """The numbers at size _n + 1, by their recurrence from the unknown ones at size _n."""
    return _lower_law(k) if n == _n else (n - 1) * _lower_law(k) + _lower_law(k - 1)


_OF_SYMBOLS = ewens.Functions(
    lambda n: sympy.gamma(n + 1),
    lambda theta, n: sympy.gamma(theta + 1) / sympy.gamma(theta + n),
    _stirling,
)


def _identities(*pairs: tuple[sympy.Expr, sympy.Expr]) -> Outcome:
    """Test pairs for equality, as rational functions once their gamma functions are expanded."""
    gaps = [sympy.cancel(sympy.expand(sympy.expand_func(left - right))) for left, right in pairs]
    return Outcome(len(gaps), sum(gap != 0 for gap in gaps))


def sampling_formula() -> Outcome:
    """Test that Ewens' formula obeys the urn's rule, and is 1 for a single gamete."""
    allele = partial(ewens.allele_factor, functions=_OF_SYMBOLS)
    shared = partial(ewens.shared_factor, theta=_theta, functions=_OF_SYMBOLS)
    one, size = sympy.S.One, _size + 1
    repeated = allele(_n + 1) * shared(size, _others), allele(_n) * shared(_size, _others)
    single = allele(one) * shared(size, _others + 1), shared(_size, _others)
    proved = _identities(
        proof_expressions.urn(size, _n + 1, _theta, *repeated, 0),
        proof_expressions.urn(size, 1, _theta, *single, _theta),
        (allele(one) * shared(one, one), one),
    )
    domain, (theta,) = domain_of(theta_A)

    def sides(s: Sample) -> Iterator[Comparison]:
        Q, margin = partial(ewens.ordered_probability, theta=theta), ewens.EwensMargin(s.a, theta)
        yield Q(()), domain.number(1), "the empty sample"
        yield margin.probability(), Q(s.a), "as the closed forms compute it"
        for i in {s.a.index(count) for count in s.a}:
            fewer = [x - (k == i) for k, x in enumerate(s.a)]
            yield (
                *proof_expressions.urn(
                    s.n, s.a[i], theta, Q(s.a), Q(fewer), theta * int(s.a[i] == 1)
                ),
                "the urn",
            )
            yield margin.probability(i), Q(fewer), "as the closed forms compute it"

    margins = [x for n in range(1, LARGEST + 1) for x in partitions(n)] + _LARGE_MARGINS
    return proved + compare(domain, map(Sample, margins), sides)


def allele_number_law() -> Outcome:
    """Test that the probability of k alleles, (2.4), obeys the recurrence that the urn implies."""
    law = partial(ewens.allele_number_law, theta=_theta, functions=_OF_SYMBOLS)
    proved = _identities(proof_expressions.allele_number_recurrence(law, _n + 1, _k, _theta))
    domain, (theta,) = domain_of(theta_A)
    number = partial(ewens.allele_number, theta=theta)

    def sides(s: AlleleCounts) -> Iterator[Comparison]:
        yield number(0, s.k), domain.number(int(s.k == 0)), "the empty sample"
        yield *proof_expressions.allele_number_recurrence(number, s.a, s.k, theta), "the recurrence"

    sizes = [*range(1, LARGEST + 1), 40]
    return proved + compare(
        domain, [AlleleCounts(n, k=k) for n in sizes for k in range(n + 2)], sides
    )
