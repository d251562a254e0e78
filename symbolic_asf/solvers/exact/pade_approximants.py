"""Padé approximants of the series in 1/ρ, as proposed by Jenkins and Song (2012).

A truncated series q0 + q1/ρ + … runs off to infinity as ρ falls. A Padé approximant is a ratio of
two polynomials whose own series begins with the same terms, and it often stays accurate at much
smaller ρ. It is written [L/M] if the numerator has degree L in 1/ρ and the denominator degree M.
"""

from __future__ import annotations

from collections.abc import Sequence

import mpmath
import numpy as np
from flint import fmpq

from symbolic_asf.algebra.balls import to_mpf
from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.algebra.elimination import null_vector
from symbolic_asf.algebra.univariate import positive_roots
from symbolic_asf.model import parameters
from symbolic_asf.running.budget import within_budget
from symbolic_asf.running.progress import tracked


def staircase(domain: Domain, coefficients: Sequence[Element]) -> Element:
    """The Padé approximant of a series, from the sequence [0/0], [0/1], [1/1], [1/2], ….

    The [L/M] approximant uses L + M + 1 coefficients. ``domain`` must have ρ as a symbol. For the
    series f, any nonzero Q with Q f − P = O(ρ^-(L+M+1)) gives the same ratio P/Q, which is the
    approximant in the sense of Frobenius. So a singular system for Q needs no special case: common
    factors cancel.
    """
    order, rho = len(coefficients) - 1, domain.convert(parameters.rho)
    L, M = order // 2, order - order // 2
    f, denominator = domain.vector([domain.number(0) + x for x in coefficients])
    rows = [{k: f[m - k] for k in range(M + 1) if m >= k} for m in range(L + 1, order + 1)]
    Q = null_vector(rows, M + 1, domain.ring_one)
    P = [sum(Q[k] * f[m - k] for k in range(m + 1)) for m in within_budget(range(L + 1))]
    top: Element = sum(domain.element(x, denominator) * rho ** (M - m) for m, x in enumerate(P))
    bottom = sum(domain.element(x, {}) * rho ** (M - m) for m, x in enumerate(Q))
    return (top / bottom).reduced()


def positive_poles(domain: Domain, approximant: Element) -> list[mpmath.mpf]:
    """The positive ρ at which an approximant, in lowest terms and in ρ alone, is infinite."""
    factors = domain.cofactors({}, dict.fromkeys(approximant.denominator, 1))
    return sorted(to_mpf(root, 15) for factor in factors for root in positive_roots(factor))


def approximations(
    rows: Sequence[Sequence[fmpq]],
    rhos: Sequence[fmpq],
    orders: Sequence[int],
    pade_orders: Sequence[int],
) -> dict[str, np.ndarray]:
    """Truncations and approximants, with a row for each series and a column for each ρ.

    The keys are "order 0", "order 1", … and "Pade 2", "Pade 4", ….
    """
    functions, _ = domain_of(parameters.rho)

    def truncated(coefficients: Sequence[fmpq]) -> list[float]:
        return [
            float(sum(q / x**m for m, q in enumerate(coefficients))) for x in within_budget(rhos)
        ]

    def approximant(coefficients: Sequence[fmpq]) -> list[float]:
        (top,), bottom = functions.cleared([staircase(functions, coefficients)])
        return [float(top(x) / bottom(x)) if bottom(x) else np.inf for x in within_budget(rhos)]

    values = {f"order {m}": [truncated(row[: m + 1]) for row in rows] for m in orders}
    for m in tracked(pade_orders, "Pade approximants", [m**2 + 1 for m in pade_orders]):
        values[f"Pade {m}"] = [approximant(row[: m + 1]) for row in rows]
    return {name: np.array(table) for name, table in values.items()}
