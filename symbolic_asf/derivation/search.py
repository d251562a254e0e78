"""Finding the next coefficient of the expansion. Nothing here is trusted: the kernel checks it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from symbolic_asf.algebra.domains import Element
from symbolic_asf.algebra.rational_function import RationalFunction
from symbolic_asf.derivation.kernel import two_loci
from symbolic_asf.derivation.kernel.events import Events, rate_of_dividing
from symbolic_asf.derivation.kernel.induction import Theorem, extended
from symbolic_asf.derivation.kernel.operators import D, R_when_split
from symbolic_asf.derivation.kernel.terms import Term, Terms, less, links_of
from symbolic_asf.running import timings
from symbolic_asf.running.budget import budgeted, require_time, within_budget


def _in_lowest_terms(value: Element) -> Element:
    return value.reduced() if isinstance(value, RationalFunction) else value


def solved(events: Events, source: Terms) -> Terms:
    """The sum of terms F, each with a link, for which D F is the source.

    D multiplies a term by the total rate at which its links are divided, and adds terms with fewer
    links. So the terms with the most links are found first, by dividing.
    """
    rate = cache(lambda loci: rate_of_dividing(events.fast, loci))
    inverse = cache(lambda sets: 1 / sum(map(rate, sets)))
    found: Terms = {}
    while True:
        links = {term: tuple(links_of(term.blocks).values()) for term in within_budget(source)}
        if not (most := max(map(len, links.values()), default=0)):
            return found  # If a term without a link is left, the kernel will refuse the formula.
        leading = {
            term: _in_lowest_terms(x * inverse(links[term]))
            for term, x in within_budget(source.items())
            if len(links[term]) == most
        }
        found |= leading
        source = less(source, D(events, leading))


def next_formula(theorem: Theorem) -> Terms:
    """A solution of D q_m = R q_{m−1}, with the right value at fully split samples.

    That value is the product of the one-locus probabilities at order 0. Later it is 0 if its
    recursion has no source, and otherwise it is a new base u_m.
    """
    order, events = len(theorem.formulas), theorem.events
    linked, one = solved(events, theorem.next_source), events.thetas[0] ** 0
    source = theorem.reduced(R_when_split(events, linked))
    return ({Term(order): one} if source or not order else {}) | linked


def with_next_order(theorem: Theorem) -> Theorem:
    """The theorem with one more order, found and proved."""
    return extended(theorem, next_formula(theorem))


@cache
def _at_two_loci(order: int) -> two_loci.Theorem:
    earlier = _at_two_loci(order - 1) if order else two_loci.empty_theorem()
    return two_loci.Theorem(with_next_order(earlier.proved))


def theorem(order: int, of_counts: bool = False) -> two_loci.Theorem:
    """The proved expansion of the paper's (2.5), or of its (4.1), up to this order."""
    if of_counts:
        two_loci.require_events_of_allele_counts()
    return _at_two_loci(order)


@contextmanager
def within_reach(order: int, budget: float | None, loci: int = 2) -> Iterator[None]:
    """The budget of a job that needs the theorem of this order."""
    fewer = "a lower order" if loci <= 2 else "a lower order or fewer loci"
    where = "" if loci == 2 else f" at {loci} loci"
    instead = f"ask for {fewer}, since order {order}{where} is out of reach in that time"
    with budgeted(budget, instead if order > 1 or loci > 2 else "ask about a smaller case"):
        require_time(timings.derivation_at_least(order, loci))
        yield
