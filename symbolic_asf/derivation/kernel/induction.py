"""Showing that a sequence of formulas is the expansion in 1/ρ.

Suppose that q_{m−1} is known. By induction on c, D q_m = R q_{m−1} fixes q_m in terms of its values
at c = 0. There are two ways for a formula F that obeys that equation to have the right ones.

- At c = 0 it is u_m, which is the name of those values. Then R F = 0 at c = 0 is a fact about u_m.
- R F = 0 at c = 0, and F has the right value at the empty sample: 1 for m = 0, and otherwise 0.
  That is a strict recursion, whose coefficient a(a + θA − 1) + b(b + θB − 1) is positive. At one
  gamete it gives the paper's boundary.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.events import Events
from symbolic_asf.derivation.kernel.operators import D, R, combined, up_to
from symbolic_asf.derivation.kernel.relations import reduced
from symbolic_asf.formulas.diagrams import ONE, SIDES, Combination, Diagram, Graph


class Identity(NamedTuple):
    """Two sides that must be equal, each with the rules applied."""

    name: str
    left: Combination
    right: Combination

    @property
    def left_over(self) -> Combination:
        """Their difference."""
        return combined([*self.left.items(), *((x, -y) for x, y in self.right.items())])


class UnprovedError(NotUnderstoodError):
    """An identity that a proof needs does not close."""


@dataclass(frozen=True)
class Theorem:
    """``formulas[m]`` is the coefficient of ρ^-m. Only :func:`extended` may add to it."""

    events: Events
    formulas: tuple[Combination, ...] = ()
    identities: tuple[tuple[Identity, ...], ...] = ()
    at_unlinked: tuple[Combination, ...] = ()

    @property
    def relations(self) -> dict[int, Combination]:
        """The recursion of each u_m that is not known outright."""
        return {order: terms for order, terms in enumerate(self.at_unlinked) if terms}

    def next_source(self) -> Combination:
        """R of the last formula, which D of the next must equal."""
        return reduced(R(self.events, self.formulas[-1]), self.relations) if self.formulas else {}


def _require_well_formed(formula: Combination, bases: set[int]) -> None:
    for diagram, coefficient in formula.items():
        blocks = [
            pair
            for side in SIDES
            for pair in zip(diagram.graph.vertices(side), diagram.graph.degrees(side), strict=True)
        ]
        if (
            diagram.base not in bases
            or coefficient.degrees()[-1] > 0  # c is counted by edges
            or any(block.others < 0 or block.others + degree < 1 for block, degree in blocks)
        ):
            raise NotUnderstoodError(f"the term {diagram} is not well formed")


def extended(theorem: Theorem, formula: Combination) -> Theorem:
    """The theorem with one more order, if the formula is that order's coefficient."""
    order, events, relations = len(theorem.formulas), theorem.events, theorem.relations
    _require_well_formed(formula, {0, order, *relations})
    itself, empty = Diagram(order, Graph()), Diagram(0, Graph())
    at_unlinked = reduced(R(events, formula, unlinked=True), relations)
    identities = [Identity("step", reduced(D(events, formula), relations), theorem.next_source())]
    if order and any(diagram.base == order for diagram in formula):
        own = {x: y for x, y in formula.items() if x.base == order} | up_to(0, formula)
        identities.append(Identity("value at c = 0", own, {itself: ONE}))
    else:
        # No other diagram has gametes to choose there, and every u_m is 0.
        value = formula.get(empty, 0 * ONE).subs({"N_A": 0, "N_B": 0})
        identities.append(Identity("recursion at c = 0", at_unlinked, {}))
        identities.append(Identity("boundary", {empty: value}, {empty: ONE * int(order == 0)}))
    for identity in identities:
        if left_over := identity.left_over:
            raise UnprovedError(
                f"at order {order} the {identity.name} leaves {len(left_over)} sums over"
            )
    return Theorem(
        events,
        (*theorem.formulas, formula),
        (*theorem.identities, tuple(identities)),
        (*theorem.at_unlinked, at_unlinked),
    )
