"""One step of a particle back in time, and the weight of that step.

Divided by its left side, the recursion (2.5) says that r for a sample is a sum over events, of a
coefficient times r for the sample after the event. A step draws one event, and its weight is that
coefficient over the probability of the draw. So the mean is right whatever the probabilities are.

This module restates (2.5) for speed, and a test ties it to ``recursions.paper.golding``.
"""

from __future__ import annotations

from symbolic_asf.running.compiling import compiled
from symbolic_asf.solvers.particles.drawing import (
    COALESCE,
    JOIN,
    LOSE_ALONE,
    MUTATE_A,
    MUTATE_B,
    SPLIT,
    Event,
    draw,
)
from symbolic_asf.solvers.particles.graph import Particle
from symbolic_asf.solvers.particles.offers import Offers, renew_after, renew_all
from symbolic_asf.solvers.particles.problem import Rates


@compiled
def _remove_copy(particle: Particle, rates: Rates, vertex: int) -> float:
    """Remove a half-typed gamete, and return the factor by which q^A or q^B grows, from (2.3).

    For an allele's last copy that factor has a further 1/θ, which cancels the rate of mutation.
    """
    allele, totals = particle.alleles[vertex], particle.totals[0]
    allele.alone -= 1
    if vertex < totals.K:
        totals.size_A -= 1
        others = totals.size_A + rates.theta_A
    else:
        totals.size_B -= 1
        others = totals.size_B + rates.theta_B
    return float(others / max(allele.alone + allele.linked, 1))


@compiled
def _happen(particle: Particle, rates: Rates, event: Event) -> float:
    """Change the particle as the event says, and return the event's coefficient."""
    if event.kind == LOSE_ALONE:
        vertex = max(event.i, event.j)
        allele = particle.alleles[vertex]
        # The last copy has none to coalesce with, and mutates instead.
        ways = max(allele.alone * (allele.alone - 1.0 + 2 * allele.linked), 1.0)
        return float(ways * _remove_copy(particle, rates, vertex))

    edge = particle.haplotypes[event.place]
    at_A, at_B = particle.alleles[event.i], particle.alleles[event.j]
    coefficient, change = float(edge.count), -1
    if event.kind == JOIN:
        coefficient, change = 2.0 * at_A.alone * at_B.alone, 1
        if not edge.count:  # a guess, which stands until the cycles are next found
            edge.on_cycle = at_A.component == at_B.component and min(at_A.linked, at_B.linked) > 0
    elif event.kind == SPLIT:
        coefficient *= rates.rho
    elif event.kind == COALESCE:
        coefficient *= edge.count - 1
    # Every event but a join splits the gamete. It may then remove one of the halves, or both.
    edge.count += change
    particle.totals[0].c += change
    for allele in (at_A, at_B):
        allele.linked += change
        allele.alone -= change
    if event.kind in (COALESCE, MUTATE_A):
        coefficient *= _remove_copy(particle, rates, event.i)
    if event.kind in (COALESCE, MUTATE_B):
        coefficient *= _remove_copy(particle, rates, event.j)
    return coefficient


@compiled
def step(particle: Particle, rates: Rates, offers: Offers, uniform: float) -> float:
    """Make the event happen that a number in [0, 1) picks, and return the weight of that step."""
    if offers.common[0].steps_left <= 0:
        renew_all(particle, rates, offers)
    totals = particle.totals[0]
    n = float(totals.size_A + totals.size_B - totals.c)
    left_side = n * (n - 1) + rates.theta_A * totals.size_A + rates.theta_B * totals.size_B
    left_side += rates.rho * totals.c

    event = draw(particle, rates, offers, uniform)
    coefficient = _happen(particle, rates, event)
    if event.kind == LOSE_ALONE:
        reshaped = particle.alleles[max(event.i, event.j)].alone == 0
    else:
        reshaped = event.kind != COALESCE
    renew_after(particle, rates, offers, event.i, event.j, event.place, reshaped)
    return float(coefficient / left_side / event.probability)
