"""The paper's notation, in which each closed form is written once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flint import fmpq

from symbolic_asf.model.counts import Counts

Summation = Callable[[Callable[[int], Any]], Any]
Terms = dict[str, Callable[[], Any]]


def fraction(numerator: Any, denominator: int) -> Any:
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
    theta_A: Any
    theta_B: Any
    QA: Callable[..., Any]
    QB: Callable[..., Any]
    sum_A: Summation
    sum_B: Summation
    frac: Callable[[Any, int], Any] = fraction

    def sum_AB(self, summand: Callable[[int, int], Any]) -> Any:
        """The sum over all cells (i, j)."""
        return self.sum_A(lambda i: self.sum_B(lambda j: summand(i, j)))

    def pairs(self, count: Any) -> Any:
        """The binomial coefficient (count choose 2)."""
        return self.frac(count * (count - 1), 2)


def total(terms: Terms) -> Any:
    """The sum of named terms."""
    return sum(term() for term in terms.values())
