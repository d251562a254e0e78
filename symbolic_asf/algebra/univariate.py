"""Coefficients and roots of a polynomial in one chosen rate, such as ρ.

An exact probability is a ratio of polynomials in θA, θB and ρ. To expand it as a series in one
rate, the numerator and denominator are each read as a polynomial in that rate, whose coefficients
hold the other rates. The roots locate the poles of a Padé approximant.
"""

from __future__ import annotations

import sympy
from flint import arb, fmpq_mpoly, fmpq_poly

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.running.budget import within_budget


def leading_coefficients(
    domain: Domain, polynomial: fmpq_mpoly, variable: sympy.Expr, count: int
) -> tuple[int, list[Element]]:
    """The degree in ``variable``, and the ``count`` coefficients from that power down."""
    position = domain.generators.index(variable)
    degree, generator = int(polynomial.degrees()[position]), polynomial.context().gen(position)
    coefficients = []
    for power in range(degree, degree - count, -1):
        coefficient = domain.ring_zero
        if power >= 0:
            coefficient, polynomial = divmod(polynomial, generator**power)
        coefficients.append(domain.element(coefficient, domain.unit_denominator))
    return degree, coefficients


def taylor_coefficients(
    domain: Domain, polynomial: fmpq_mpoly, variable: sympy.Expr, centre: Element, count: int
) -> list[Element]:
    """The coefficients of (variable − centre)^0, (variable − centre)^1, …, ``count`` in all."""
    position = domain.generators.index(variable)
    if centre.denominator or not centre.numerator.is_constant():
        # Each division by variable − centre leaves one coefficient as its remainder.
        length = max(int(polynomial.degrees()[position]) + 1, count)
        degree, falling = leading_coefficients(domain, polynomial, variable, length)
        falling = [domain.number(0)] * (length - degree - 1) + falling[: degree + 1]
        for done in within_budget(range(count)):
            for k in range(1, length - done):
                falling[k] += falling[k - 1] * centre
        return falling[::-1][:count]
    at, coefficients = {position: centre.numerator.leading_coefficient()}, []
    for power in within_budget(range(count)):
        coefficients.append(domain.element(polynomial.subs(at), domain.unit_denominator))
        polynomial = polynomial.derivative(position) / (power + 1)
    return coefficients


def positive_roots(polynomial: fmpq_mpoly) -> list[arb]:
    """Balls around the positive real roots of a polynomial in a ring of one variable."""
    coefficients = [0] * (int(polynomial.total_degree()) + 1)
    for (power,), coefficient in polynomial.terms():
        coefficients[power] = coefficient
    # Arb isolates every root, and gives the real ones an imaginary part of exactly zero.
    with working_precision(64):
        roots = fmpq_poly(coefficients).complex_roots()
    return sorted(root.real for root, _ in roots if root.imag.is_zero() and root.real > 0)
