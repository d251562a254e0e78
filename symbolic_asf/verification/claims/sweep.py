"""The paper's numerical check of its formula for σ on larger samples, redone in exact arithmetic.

σ is the part of q2, the coefficient of 1/ρ², that has a closed form. Equation (5.12) of the paper
says that D σ = R q1, where D and R are the two parts of the recursion (see ``operators``). Testing
that needs no solution of the recursion, so it reaches samples of 30 gametes. These claims are slow,
and run only when they are named or with ``verify --thorough``.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.paper import first_orders, sigma
from symbolic_asf.model.enumeration import compositions, level, with_margins
from symbolic_asf.model.parameters import exact
from symbolic_asf.model.states import Multiplicities, Sample
from symbolic_asf.verification.claims.base import Claim, Task
from symbolic_asf.verification.operators import Known
from symbolic_asf.verification.outcomes import Comparison, Outcome, compare

THETAS = "3/7", "11/5"


def _fully_typed(A: Multiplicities, B: Multiplicities) -> list[Sample]:
    corners = range(max(A[0] - B[1], 0), min(A[0], B[0]) + 1)
    return [with_margins(A, B, ((x, A[0] - x), (B[0] - x, A[1] - B[0] + x))) for x in corners]


def _with_at_most_n_gametes(n: int, A: Multiplicities, B: Multiplicities) -> list[Sample]:
    return [s for s in level(A, B) if s.n <= n] if any(A + B) else []


def _against_recursion(n: int, A: Multiplicities, fully_typed: bool) -> Outcome:
    domain, thetas = domain_of(*(exact(theta, "theta") for theta in THETAS))
    forms, outcome = ClosedForms(domain, thetas), Outcome()

    def sides(memory: dict, sample: Sample) -> Iterator[Comparison]:
        setting = Known(forms, sample, memory)
        yield setting.R(first_orders.q1), setting.D(sigma.sigma)

    for size in [n] if fully_typed else range(n + 1):
        for B in compositions(size, 2):
            samples = _fully_typed(A, B) if fully_typed else _with_at_most_n_gametes(n, A, B)
            outcome += compare(domain, samples, partial(sides, {}))
    return outcome


def fully_typed_tasks(sizes: tuple[int, ...]) -> list[Task]:
    """Every 2 × 2 matrix c whose total is one of ``sizes``."""
    return [partial(_against_recursion, n, A, True) for n in sizes for A in compositions(n, 2)]


def partly_typed_tasks(n: int) -> list[Task]:
    """Every (a, b, c) with two alleles at each locus and at most n gametes."""
    margins = [A for A in product(range(n + 1), repeat=2) if sum(A) <= n]
    return [partial(_against_recursion, n, A, False) for A in margins]


_AT = "theta = " + " and ".join(THETAS)
CLAIMS = [
    Claim(
        "sigma-fully-typed",
        "(5.12)",
        "sigma solves (5.12) for large fully typed samples",
        f"K and L at most 2, n = 10, 20 and 30, {_AT}",
        lambda _: fully_typed_tasks((10, 20, 30)),
        thorough_only=True,
    ),
    Claim(
        "sigma-partly-typed",
        "(5.12)",
        "sigma solves (5.12) with partly typed gametes",
        "K and L at most 2, n at most {size}, " + _AT,
        partly_typed_tasks,
        (10, 10),
        thorough_only=True,
    ),
]
