"""Sums of polynomials in the counts, each times a few factors that are not polynomials."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

Allele = tuple[str, int]  # a locus, "A" or "B", and a label. Different labels, different alleles.


@dataclass(frozen=True)
class Summed:
    """The term is summed over this allele, as far as it differs from the others in the term."""

    allele: Allele


@dataclass(frozen=True)
class Removal:
    """w_m(A) in Ewens' formula q(n − m e_i) = q(n) (θ + n − 1) ⋯ (θ + n − m) w_m(n_i).

    It is 1 / ((A − 1) ⋯ (A − m)) if A > m, and 1 / ((m − 1)! θ) if A = m, and 0 if A < m.
    """

    allele: Allele
    times: int


@dataclass(frozen=True)
class Delta:
    """A Kronecker delta. ``quantity`` is the text of a count such as a_i or c_ij."""

    quantity: str
    value: int


@dataclass(frozen=True)
class MarginIs:
    """The Kronecker delta that fixes the margin of an allele."""

    allele: Allele
    value: int


@dataclass(frozen=True)
class Arbitrary:
    """An unknown number, which may depend on an allele."""

    allele: Allele | None


Factors = frozenset[Summed | Removal | Delta | MarginIs | Arbitrary]


class Expression:
    """A map from sets of factors to the polynomials that they multiply."""

    def __init__(self, terms: Iterable[tuple[Factors, Any]] = ()) -> None:
        collected: dict[Factors, Any] = {}
        for factors, polynomial in terms:
            collected[factors] = (
                collected[factors] + polynomial if factors in collected else polynomial
            )
        self.terms = {
            factors: polynomial for factors, polynomial in collected.items() if polynomial
        }

    @classmethod
    def of(cls, value: Any, *factors: Any) -> Expression:
        """A number or polynomial times some factors, or an expression as it is."""
        return value if isinstance(value, Expression) else cls([(frozenset(factors), value)])

    def __add__(self, other: Any) -> Expression:
        return Expression([*self.terms.items(), *Expression.of(other).terms.items()])

    def __mul__(self, other: Any) -> Expression:
        return Expression(
            (_product(mine, theirs), x * y)
            for theirs, y in Expression.of(other).terms.items()
            for mine, x in self.terms.items()
        )

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Expression:
        return self * -1

    def __sub__(self, other: Any) -> Expression:
        return self + -other

    def __rsub__(self, other: Any) -> Expression:
        return -self + other

    def __bool__(self) -> bool:
        return bool(self.terms)


def _product(first: Factors, second: Factors) -> Factors:
    def exclusive(factors: Factors) -> set[Any]:
        kinds = Summed | Removal | Arbitrary
        return {(type(x), x.allele) for x in factors if isinstance(x, kinds)}

    # Deltas are idempotent. No other factor may meet one of its own kind.
    if first and second and exclusive(first) & exclusive(second):
        raise NotImplementedError("a product of sums or of Qs at one locus: nest the sums instead")
    return first | second
