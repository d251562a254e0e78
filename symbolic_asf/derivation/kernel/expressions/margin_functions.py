"""A standard way to write a function of one allele's margin A ≥ 1, its number of copies.

Ratios of Ewens' formula at nearby samples are such functions. The basis in which they are written
has the powers A^p, the poles 1/(A − k)^p, taken to be 0 at A = k, and the deltas δ(A, v). A
function is its partial fractions, plus deltas that correct its values at a few small margins.
"""

from __future__ import annotations

from collections import Counter
from functools import lru_cache
from math import factorial, perm, prod
from typing import Literal, NamedTuple

from flint import fmpq, fmpq_poly


class Factor(NamedTuple):
    """A^power, 1/(A − point)^power, δ(A, point), or the w_point(A) of Ewens' formula.

    Taking t copies of an allele multiplies Q by (θ + n − 1) ⋯ (θ + n − t) w_t(A). So w_t(A) is
    1/((A − 1) ⋯ (A − t)) if A > t, and 1/((t − 1)! θ) if A = t, and 0 if A < t.
    """

    kind: Literal["power", "pole", "delta", "removal"]
    point: int = 0
    power: int = 1

    def at(self, size: int) -> tuple[fmpq, int]:
        """The value at A = size, as a number and a power of 1/θ."""
        if self.kind == "power":
            return fmpq(size**self.power), 0
        if self.kind == "pole" and size != self.point:
            return fmpq(1, (size - self.point) ** self.power), 0
        if self.kind == "removal" and size > self.point:
            return fmpq(1, perm(size - 1, self.point)), 0
        if self.kind == "removal" and size == self.point:
            return fmpq(1, factorial(size - 1)), 1
        return fmpq(int(self.kind == "delta" and size == self.point)), 0


Product = tuple[Factor, ...]  # a member of the basis has at most one


def _value(factors: Product, size: int) -> tuple[fmpq, int]:
    values = [factor.at(size) for factor in factors]
    return prod((x for x, _ in values), start=fmpq(1)), sum(power for _, power in values)


def _partial_fractions(degree: int, poles: Counter[int]) -> list[tuple[Product, fmpq]]:
    """A^degree / Π (A − k)^poles[k]."""
    A = fmpq_poly([0, 1])
    top, bottom = A**degree, prod(((A - k) ** p for k, p in poles.items()), start=A**0)
    terms: list[tuple[Product, fmpq]] = []
    for point, order in poles.items():
        bottom //= (A - point) ** order
        for power in range(order, 0, -1):
            number = top(point) / bottom(point)
            terms.append(((Factor("pole", point, power),), number))
            top = (top - number * bottom) // (A - point)
    return terms + [((Factor("power", 0, p),) * (p > 0), x) for p, x in enumerate(top.coeffs())]


@lru_cache(maxsize=4096)
def in_basis(factors: Product) -> list[tuple[Product, fmpq, int]]:
    """A product of factors, as terms (member of the basis, coefficient, power of 1/θ)."""
    poles: Counter[int] = Counter()
    for kind, point, power in factors:
        if kind == "delta":
            value, over_theta = _value(factors, point)
            return [((Factor("delta", point),), value, over_theta)] if value and point > 0 else []
        poles.update({"pole": [point] * power, "removal": range(1, point + 1)}.get(kind, []))
    general = _partial_fractions(sum(x.power for x in factors if x.kind == "power"), poles)
    terms = [(basis, x, 0) for basis, x in general]
    for size in poles:
        delta = (Factor("delta", size),)
        terms.append((delta, *_value(factors, size)))
        terms.append((delta, -sum(x * _value(basis, size)[0] for basis, x in general), 0))
    return [term for term in terms if term[1]]
