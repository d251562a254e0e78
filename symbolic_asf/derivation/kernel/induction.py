"""Showing that a sequence of formulas is the expansion of the sampling probability in 1/ρ.

Matching powers of ρ in ρ D q = R q gives D q_m = R q_{m−1}. Suppose that q_{m−1} is known. Every
two loci are separated by some split, so splits lead from any sample to the fully split one with
the same margins. By induction on the number of splits that takes, the equation fixes q_m in terms
of its values at fully split samples. There D is 0, so the next equation says that R q_m = 0.

There are two ways for a formula F that obeys D F = R q_{m−1} to have the right values there.

- At fully split samples F is u_m, which is the name of those values. Then R F = 0 is a fact about
  u_m, which later orders may use.
- R F = 0 at fully split samples, and F has the right value at the empty sample: 1 for m = 0, and
  otherwise 0. That recursion gives each value from those at smaller margins, because its leading
  coefficient, Σ n (n − 1 + θ) over the sizes n of the margins, is positive.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.events import Events
from symbolic_asf.derivation.kernel.operators import D, R, R_when_split, without_links
from symbolic_asf.derivation.kernel.relations import reduced
from symbolic_asf.derivation.kernel.terms import Term, Terms, less


class Identity(NamedTuple):
    """Two sides that must be equal, each with the rules of ``relations`` applied."""

    name: str
    left: Terms
    right: Terms


class UnprovedError(NotUnderstoodError):
    """An identity that a proof needs does not close."""


@dataclass(frozen=True)
class Theorem:
    """``formulas[m]`` is the coefficient of ρ^-m. Only :func:`extended` may add to it.

    ``identities[m]`` are what was checked at order m, and ``when_split[m]`` is R q_m at fully split
    samples.
    """

    events: Events
    formulas: tuple[Terms, ...] = ()
    identities: tuple[tuple[Identity, ...], ...] = ()
    when_split: tuple[Terms, ...] = ()

    @property
    def relations(self) -> dict[int, Terms]:
        """The recursion of each u_m that is not known outright."""
        return {order: terms for order, terms in enumerate(self.when_split) if terms}

    def reduced(self, terms: Terms) -> Terms:
        """A sum of terms, rewritten by the urn and by the recursions that have been proved."""
        return reduced(self.events, terms, self.relations)

    @cached_property
    def next_source(self) -> Terms:
        """R of the last formula, which D of the next must equal."""
        return self.reduced(R(self.events, self.formulas[-1])) if self.formulas else {}


def _require_well_formed(formula: Terms, loci: int, bases: set[int]) -> None:
    for term in formula:
        copies = [(x.locus, gamete) for x in term.blocks for gamete in x.gametes]
        if (
            term.base not in bases
            or len(set(copies)) < len(copies)
            or any(not x.gametes or list(x.gametes) != sorted(x.gametes) for x in term.blocks)
            or any(locus not in range(loci) or gamete < 0 for locus, gamete in copies)
        ):
            raise NotUnderstoodError(f"the term {term} is not well formed")


def extended(theorem: Theorem, formula: Terms) -> Theorem:
    """The theorem with one more order, if the formula is that order's coefficient."""
    order, events = len(theorem.formulas), theorem.events
    _require_well_formed(formula, len(events.thetas), {0, order, *theorem.relations})
    when_split = theorem.reduced(R_when_split(events, formula))
    identities = [Identity("step", theorem.reduced(D(events, formula)), theorem.next_source)]
    if own := {x: y for x, y in formula.items() if order and x.base == order}:
        value = own | without_links(formula)
        identities.append(Identity("value at the fully split state", value, {Term(order): 1}))
    else:
        # At the empty sample a term with a block has no gamete to choose, and every u_m is 0.
        value = {Term(): formula.get(Term(), 0)}
        identities.append(Identity("recursion at the fully split state", when_split, {}))
        identities.append(Identity("boundary", value, {Term(): int(order == 0)}))
    for name, left, right in identities:
        if left_over := less(left, right):
            raise UnprovedError(f"at order {order} the {name} leaves {len(left_over)} sums over")
    return Theorem(
        events,
        (*theorem.formulas, formula),
        (*theorem.identities, tuple(identities)),
        (*theorem.when_split, when_split),
    )
