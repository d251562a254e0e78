"""The paper's notation, in which each of its formulas is written once.

A sample has a_i gametes of allele i that are typed at locus A only, b_j typed at B only, and c_ij
typed at both. Q^A and Q^B are the one-locus probabilities of all the gametes typed at A and at B.
A formula is a function of a :class:`Notation`, so the same text gives a number, a step of a proof
or the LaTeX of a report, according to what the notation holds.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from flint import fmpq

from symbolic_asf.model.counts import Counts

# A number, a rational function, a symbol or a piece of LaTeX. All they share is + − ×, also with
# integers on either side, which no protocol can say.
Value: TypeAlias = Any
Summation = Callable[[Callable[[int], Value]], Value]
Terms = dict[str, Callable[[], Value]]


def fraction(numerator: Value, denominator: int) -> Value:
    """An exact quotient, whatever the numerator is."""
    return numerator * fmpq(1, denominator)


def over(alleles: int) -> Summation:
    """Summation over a known number of alleles."""
    return lambda summand: sum(summand(allele) for allele in range(alleles))


@dataclass(frozen=True)
class Notation:
    """What a closed form may mention. Numbers, proofs and reports each supply their own.

    ``QA(i, k)`` is the Appendix's Q^A_ik = q^A(a + c_A − e_i − e_k), up to a factor that does not
    depend on the arguments. Every formula is linear in ``QA`` and in ``QB``, so that factor can
    be put back at the end.
    """

    counts: Counts
    theta_A: Value
    theta_B: Value
    QA: Callable[..., Value]
    QB: Callable[..., Value]
    sum_A: Summation
    sum_B: Summation
    frac: Callable[[Value, int], Value] = fraction

    def sum_AB(self, summand: Callable[[int, int], Value]) -> Value:
        """The sum over all cells (i, j)."""
        return self.sum_A(lambda i: self.sum_B(lambda j: summand(i, j)))

    def pairs(self, count: Value) -> Value:
        """The binomial coefficient (count choose 2)."""
        return self.frac(count * (count - 1), 2)


def total(terms: Terms) -> Value:
    """The sum of named terms."""
    return sum(term() for term in terms.values())
