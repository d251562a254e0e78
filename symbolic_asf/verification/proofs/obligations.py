"""The identities that determine q0, q1 and q2.

Suppose that q_{m−1} is known. By induction on c, D q_m = R q_{m−1} fixes q_m at every sample in
terms of its values at c = 0. The equations R q_m = 0 at c = 0 then form a strict recursion whose
leading coefficient a(a + θA − 1) + b(b + θB − 1) is positive, so the boundary fixes those values.
A formula that meets both conditions and the boundary is therefore the coefficient.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from symbolic_asf.formulas import appendix, leading, steps, unlinked
from symbolic_asf.model.counts import Move
from symbolic_asf.verification.operators import Formula, Setting


@dataclass(frozen=True)
class Obligation:
    """An identity between two ``sides``, for all samples or for all those with c = 0."""

    name: str
    latex: str
    sides: Callable[[Setting], tuple[Any, Any]]
    unlinked: bool = False


def ewens() -> list[Obligation]:
    """(2.2) satisfies (2.3)."""
    latex = r"n(n - 1 + \theta) q(\mathbf{n}) = \ldots"
    return [Obligation("(2.3)", latex, lambda s: s.value(steps.one_locus_recursion), True)]


def zeroth_order() -> list[Obligation]:
    """Proposition 3.1."""
    q0 = leading.q0
    return [
        Obligation("D q0 = 0", "D q_0 = 0", lambda s: (s.D(q0), 0)),
        Obligation("R q0 = 0 at c = 0", "R q_0 = 0", lambda s: (s.R(q0), 0), True),
    ]


def first_order() -> list[Obligation]:
    """Theorem 3.1 and Lemma 3.1, given q0."""
    q0, q1 = leading.q0, leading.q1
    return [
        Obligation("D q1 = R q0", "D q_1 = R q_0", lambda s: (s.R(q0), s.D(q1))),
        Obligation("R q1 = 0 at c = 0", "R q_1 = 0", lambda s: (0, s.R(q1)), True),
        Obligation("q1 = 0 at c = 0", "q_1 = 0", lambda s: (0, s.value(q1)), True),
    ]


def second_order(sigma: Formula = appendix.sigma) -> list[Obligation]:
    """(3.6), given q1."""
    return [
        Obligation("D sigma = R q1", r"D \sigma = R q_1", lambda s: (s.R(leading.q1), s.D(sigma))),
        Obligation("sigma = 0 at c = 0", r"\sigma = 0", lambda s: (0, s.value(sigma)), True),
    ]


def _homogeneous_part(setting: Setting) -> tuple[Any, Any]:
    u = setting.margin_function
    left, right = unlinked.strict_recursion(
        setting.notation(), lambda i: u(Move(a=((i, -1),))), lambda j: u(Move(b=((j, -1),)))
    )
    return setting.R_of_moves(u), right - left * u()


def unlinked_part() -> list[Obligation]:
    """(3.7), given (3.6): R (u + σ) = 0 at c = 0, where u = q2(a + c_A, b + c_B, 0)."""
    return [
        Obligation(
            "R sigma is the source of (3.7)",
            r"R \sigma = \text{the last term of (3.7)}",
            lambda s: (s.R(appendix.sigma), s.value(unlinked.source)),
            True,
        ),
        Obligation(
            "R u is the rest of (3.7)", r"R u = \text{the rest of (3.7)}", _homogeneous_part, True
        ),
    ]


def all_orders() -> list[Obligation]:
    """Everything in Section 3."""
    return zeroth_order() + first_order() + second_order() + unlinked_part()
