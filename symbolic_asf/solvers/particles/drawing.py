"""Drawing a particle's next event in proportion to the chances on offer.

One random number picks a group of events, what is left of it picks a member of that group, and so
on. The event comes with the exact probability that it had of being drawn.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from symbolic_asf.running.compiling import compiled, index
from symbolic_asf.solvers.particles.graph import Particle
from symbolic_asf.solvers.particles.offers import LANES, Offers, enlist, weigh_pairs
from symbolic_asf.solvers.particles.problem import Rates

# Looking back in time: two gametes of one haplotype coalesce; a gamete splits into its two halves;
# a gamete typed at A alone joins one typed at B alone; the last copy of an allele, in a fully typed
# gamete, is lost to the mutation that made it; a half-typed gamete coalesces, or is lost so.
COALESCE, SPLIT, JOIN, MUTATE_A, MUTATE_B, LOSE_ALONE = map(index, range(6))
# The groups of events. Those numbered below LANES hold the events of the listed haplotypes.
_LOSE_AT_A, _JOIN_ANY = LANES, LANES + 2


class Event(NamedTuple):
    """What happens, to the alleles ``i`` at A and ``j`` at B and the haplotype at ``place``.

    Any of those three that the event does not touch is −1.
    """

    kind: int
    i: int
    j: int
    place: int
    probability: float


@compiled
def _among(chances: tuple[float, ...], point: float) -> tuple[int, float]:
    """With the chances laid end to end, which one ``point`` falls in, and how far in."""
    chosen, within = 0, 0.0
    for k in range(len(chances)):
        if chances[k] > 0 and point >= 0:
            chosen, within = k, point
        point -= chances[k]
    return chosen, within


@compiled
def _lane_sums(sums: np.ndarray, edges: int) -> tuple[float, float, float, float]:
    # These are added afresh at every step. Running totals would not survive a ρ of 1e60.
    first = second = third = fourth = 0.0
    for place in range(0, edges, LANES):
        at = np.uint64(place)  # an unsigned index spares Numba a test for negative ones
        first += sums[at]
        second += sums[at + np.uint64(1)]
        third += sums[at + np.uint64(2)]
        fourth += sums[at + np.uint64(3)]
    return first, second, third, fourth


@compiled
def _pair_weight(particle: Particle, offers: Offers, i: int, j: int) -> float:
    closes_cycle = particle.alleles[i].component == particle.alleles[j].component
    price = offers.common[0].cycle_price if closes_cycle else 1.0
    return float(offers.alleles[i].free * offers.alleles[j].free * price)


@compiled
def _pair(particle: Particle, offers: Offers, point: float) -> tuple[int, int]:
    """The two alleles to join, where ``point`` lies within the total from ``weigh_pairs``."""
    totals, i, j, within = particle.totals[0], index(0), index(0), 0.0
    for vertex in range(totals.K):
        if point < 0:
            break
        if offers.alleles[vertex].pairs > 0:
            i, within = vertex, point
        point -= offers.alleles[vertex].pairs
    for vertex in range(totals.K, totals.vertices):
        if within < 0:
            break
        weight = _pair_weight(particle, offers, i, index(vertex))
        j, within = vertex if weight > 0 else j, within - weight
    return i, j


@compiled
def _place(particle: Particle, offers: Offers, i: int, j: int) -> int:
    """Where the haplotype of two alleles is listed. A new one is listed now, with no gamete."""
    edges, totals, place = particle.haplotypes, particle.totals[0], offers.alleles[j].first
    while place >= 0 and edges[place].i != i:
        place = offers.haplotypes[place].next[1]
    if place < 0:
        place = index(totals.edges)
        totals.edges += 1
        edges[place].i, edges[place].j, edges[place].count = i, j, 0
        offers.haplotypes[place].join = offers.sums[place + LANES] = 0.0
        enlist(edges[place], offers, place)
    return index(place)


@compiled
def draw(particle: Particle, rates: Rates, offers: Offers, uniform: float) -> Event:
    """The event that a number in [0, 1) picks."""
    totals, common, loci = particle.totals[0], offers.common[0], offers.loci
    sizes = totals.size_A - 1 + rates.theta_A, totals.size_B - 1 + rates.theta_B
    # Coalescence slows as the sample shrinks, and the haplotypes' chances date from a larger one.
    scale = (sizes[0] + sizes[1]) / (loci[0].size_then + loci[1].size_then)
    lanes = _lane_sums(offers.sums, index(totals.edges))
    alone_at_A, alone_at_B = totals.size_A > totals.c, totals.size_B > totals.c
    join_any = common.joining * common.openness * loci[0].free * loci[1].free
    groups = (
        lanes[0] * scale,
        lanes[1] * scale,
        lanes[2] * scale,
        lanes[3] * scale,
        loci[0].lose * sizes[0] if alone_at_A else 0.0,
        loci[1].lose * sizes[1] if alone_at_B else 0.0,
        join_any if alone_at_A and alone_at_B else 0.0,
    )
    total = groups[0] + groups[1] + groups[2] + groups[3] + groups[4] + groups[5] + groups[6]
    group, point = _among(groups, uniform * total)
    i = j = none = index(-1)

    # In each of the two searches below, the second loop undoes an overshoot from rounding.
    if _LOSE_AT_A <= group < _JOIN_ANY:
        side, listed = group - _LOSE_AT_A, offers.alleles
        vertex, stop = (index(totals.K), totals.vertices) if side else (index(0), totals.K)
        point /= sizes[side]
        while vertex + 1 < stop and point >= listed[vertex].lose:
            point, vertex = point - listed[vertex].lose, vertex + 1
        while listed[vertex].lose == 0:
            vertex -= 1
        i, j = (none, vertex) if side else (vertex, none)
        return Event(LOSE_ALONE, i, j, none, listed[vertex].lose * sizes[side] / total)
    if group < LANES:
        place, point = group, point / scale
        while place + LANES < totals.edges and point >= offers.sums[place]:
            point, place = point - offers.sums[place], place + LANES
        while offers.sums[place] == 0:
            place -= LANES
        edge, offer = particle.haplotypes[place], offers.haplotypes[place]
        chances = offer.coalesce, offer.split, offer.join, offer.mutate_A, offer.mutate_B
        kind, i, j = _among(chances, point)[0], index(edge.i), index(edge.j)
        if kind != JOIN:
            return Event(kind, i, j, place, chances[kind] * scale / total)

    # A join can be drawn as an event of its haplotype or as one of any pair: add the two chances.
    pairs = weigh_pairs(particle, offers)
    if group == _JOIN_ANY:
        i, j = _pair(particle, offers, point / join_any * pairs)
    place, weight = _place(particle, offers, i, j), _pair_weight(particle, offers, i, j)
    chance = offers.haplotypes[place].join * scale + (join_any * (weight / pairs) if weight else 0)
    return Event(JOIN, i, j, place, chance / total)
