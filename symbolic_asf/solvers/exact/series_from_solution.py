"""Series in 1/ρ, by expanding the exact solution at ρ = ∞."""

from __future__ import annotations

import sympy
from flint import fmpq_mpoly

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.algebra.univariate import leading_coefficients
from symbolic_asf.running.budget import within_budget


def expand_at_infinity(
    domain: Domain, value: Element, rho: sympy.Expr, order: int
) -> list[Element]:
    """The coefficients of ρ^0 … ρ^-order of a rational function that is bounded at ρ = ∞."""
    zero = domain.number(0)
    if not value:
        return [zero] * (order + 1)

    def leading(polynomial: fmpq_mpoly) -> tuple[int, list[Element]]:
        return leading_coefficients(domain, polynomial, rho, order + 1)

    degree, series = leading(value.numerator)
    for factor in domain.cofactors(domain.unit_denominator, value.denominator):
        factor_degree, divisor = leading(factor)
        degree -= factor_degree
        quotient: list[Element] = []
        for m, coefficient in enumerate(within_budget(series)):
            reach = range(1, min(m, factor_degree) + 1)
            known = sum((divisor[k] * quotient[m - k] for k in within_budget(reach)), zero)
            quotient.append(((coefficient - known) / divisor[0]).reduced())
        series = quotient
    if degree > 0:
        raise ArithmeticError("the function grows with rho, so it is no probability")
    return ([zero] * -degree + series)[: order + 1]
