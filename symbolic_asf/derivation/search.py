"""Finding the next term of the expansion. The kernel then checks it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from symbolic_asf.derivation.kernel import events
from symbolic_asf.derivation.kernel.induction import Theorem, extended
from symbolic_asf.derivation.kernel.operators import R
from symbolic_asf.derivation.kernel.relations import reduced
from symbolic_asf.formulas.diagrams import ONE, Combination, Diagram, Graph
from symbolic_asf.running.budget import budgeted, require_time


def next_formula(theorem: Theorem) -> Combination:
    """D multiplies a diagram by its number of edges, so dividing by that solves D q_m = R q_{m−1}.

    What is left open is the value at c = 0. It is Q^A Q^B at order 0. Later it is 0 if its
    recursion has no source, and otherwise it is a new base.
    """
    order = len(theorem.formulas)
    linked = {x: y / max(len(x.graph.edges), 1) for x, y in theorem.next_source().items()}
    source = reduced(R(theorem.events, linked, unlinked=True), theorem.relations)
    return ({Diagram(order, Graph()): ONE} if source or not order else {}) | linked


@cache
def _theorem(order: int, of_counts: bool) -> Theorem:
    if order:
        earlier = _theorem(order - 1, of_counts)
    else:
        earlier = Theorem(events.of_allele_counts() if of_counts else events.of_samples())
    if of_counts and earlier.events == _theorem(0, False).events:
        return _theorem(order, False)  # the two recursions have the same events
    return extended(earlier, next_formula(earlier))


def theorem(order: int, of_counts: bool = False) -> Theorem:
    """The proved expansion of (2.5), or of (4.1), up to this order."""
    return _theorem(order, of_counts)


@contextmanager
def within_reach(order: int, budget: float | None) -> Iterator[None]:
    """The budget of a job that needs the theorem of this order."""
    with budgeted(
        budget, f"ask for a lower order, since order {order} is out of reach in that time"
    ):
        require_time(1e-3 * 7.0 ** min(order, 50))  # each order takes about eight times the last
        yield
