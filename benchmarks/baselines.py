"""The plain methods that the package is timed against."""

from itertools import product
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.unlinked.by_paper_recursion import by_recursion


def domain_matrix(size: int) -> sympy.Expr:
    """q(0, 0, size), level by level with SymPy's ``DomainMatrix.lu_solve`` over ZZ(θA, θB, ρ)."""
    field = sympy.ZZ.frac_field(*sympy.symbols("theta_A theta_B rho"))
    theta_A, theta_B, rho = field.gens
    q: dict[tuple[int, int, int], Any] = {}
    for A, B in product(range(size + 1), repeat=2):
        states = [(A - c, B - c, c) for c in range(min(A, B) + 1)]
        if max(A, B) <= 1:
            q |= dict.fromkeys(states, field.one)
            continue
        rows, right = [], []
        for a, b, c in states:
            n = a + b + c
            entries = {
                c - 1: -rho * c,
                c: n * (n - 1) + theta_A * A + theta_B * B + rho * c,
                c + 1: field(-2 * a * b),
            }
            lower = [
                (a * (a - 1 + 2 * c) + theta_A * int((a, c) == (1, 0)), (a - 1, b, c)),
                (b * (b - 1 + 2 * c) + theta_B * int((b, c) == (1, 0)), (a, b - 1, c)),
                (c * (c - 1), (a, b, c - 1)),
                (theta_A * int((a, c) == (0, 1)), (a, b + 1, c - 1)),
                (theta_B * int((b, c) == (0, 1)), (a + 1, b, c - 1)),
            ]
            rows.append([entries.get(k, field.zero) for k in range(len(states))])
            right.append(
                [sum((weight * q[state] for weight, state in lower if weight), field.zero)]
            )
        matrix = DomainMatrix(rows, (len(rows), len(rows)), field)
        solution = matrix.lu_solve(DomainMatrix(right, (len(rows), 1), field))
        q |= dict(zip(states, solution.to_list_flat(), strict=True))
    return field.to_sympy(q[0, 0, size])


def memoised_q2(margin: tuple[int, ...], theta: sympy.Rational) -> sympy.Expr:
    """q2(margin, margin, 0) by the paper's recursion (3.7), in FLINT's rationals."""
    domain, thetas = domain_of(theta, theta)
    return domain.to_sympy(by_recursion(ClosedForms(domain, thetas))(margin, margin))


def ldpop_exact(n: int, theta: float, rhos: list[float], cores: int) -> Any:
    """The log probabilities of ldpop's exact mode (Kamm, Spence, Chan and Song)."""
    import ldpop

    return ldpop.LookupTable(n, theta, rhos, exact=True, processes=cores).table.to_numpy(float)
