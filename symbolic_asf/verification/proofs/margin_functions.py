"""A basis for the functions of one margin A that the formulas produce.

It is made of the powers A^p, the reciprocals 1/(A − k), taken to be 0 at A = k, and the deltas
δ(A, v). A function is its partial fractions, plus deltas that put right a few small values.
"""

from __future__ import annotations

from functools import lru_cache
from math import factorial, prod
from typing import Literal, NamedTuple

from flint import fmpq, fmpq_poly


class MarginFunction(NamedTuple):
    """A^power times: nothing more, w_v(A), 1/(A − v), or δ(A, v), with v = ``point``."""

    power: int = 0
    kind: Literal["power", "removal", "reciprocal", "delta"] = "power"
    point: int = 0

    def poles(self) -> list[int]:
        """Where the general formula divides by zero."""
        kinds = {"removal": list(range(1, self.point + 1)), "reciprocal": [self.point]}
        return kinds.get(self.kind, [])

    def at(self, size: int) -> tuple[fmpq, fmpq]:
        """The value at A = size, as x and y in x + y/θ."""
        monomial, zero = fmpq(size**self.power), fmpq(0)
        if self.kind == "delta":
            return monomial * int(size == self.point), zero
        if self.kind == "removal" and size == self.point:
            return zero, monomial / factorial(size - 1)
        if size in self.poles() or (self.kind == "removal" and size < self.point):
            return zero, zero
        return monomial / prod(size - pole for pole in self.poles()), zero


@lru_cache(maxsize=1024)
def in_basis(function: MarginFunction, least: int) -> list[tuple[MarginFunction, fmpq, int]]:
    """The function on A ≥ least, as terms (basis function, coefficient, power of 1/θ)."""
    general, poles = [], function.poles()
    if function.kind != "delta":
        divisor = prod((fmpq_poly([-pole, 1]) for pole in poles), start=fmpq_poly([1]))
        quotient = fmpq_poly([0, 1]) ** function.power // divisor
        general = [(MarginFunction(p), x) for p, x in enumerate(quotient.coeffs())]
        for pole in poles:
            residue = pole**function.power / divisor.derivative()(pole)
            general.append((MarginFunction(0, "reciprocal", pole), residue))
    terms = [(basis, x, 0) for basis, x in general]
    for size in range(least, function.point + 1):
        value, over_theta = function.at(size)
        excess = value - sum(x * basis.at(size)[0] for basis, x in general)
        delta = MarginFunction(0, "delta", size)
        terms += [(delta, excess, 0), (delta, over_theta, 1)]
    return [term for term in terms if term[1]]
