"""The chance with which each possible event is offered to a particle.

Ideally that is the event's coefficient in the recursion, times the factor by which the event
changes the guide's guess. Working out every chance before every step would take nearly all of the
time, although one step changes few of them by much. So the chances are kept from step to step:

- After a step, the chances of the haplotype and the alleles that it touched are renewed.
- The other haplotypes of such an allele are renewed once its counts have changed noticeably.
- Everything is renewed after a few percent of the gametes have taken a step.

A chance that is out of date adds noise and no bias, because a step is weighted by the chance that
was really used. Just one thing must hold at all times: an event has a positive chance if, and only
if, it can happen and leaves a sample that is possible.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from symbolic_asf.model.states import Sample
from symbolic_asf.running.compiling import compiled, index
from symbolic_asf.solvers.particles import graph, guide
from symbolic_asf.solvers.particles.graph import Particle, records
from symbolic_asf.solvers.particles.problem import Rates, most_haplotypes

LANES = 4  # the chances of haplotypes are added up in this many interleaved sums, for speed
# The steps between two renewals, for each gamete or for each copy of an allele. A small graph is
# cheap to renew, so there the figure is the second one times the root of the graph's size.
_MOST_PATIENCE, _PATIENCE = 0.08, 0.005
_CHEAP_CYCLE = 0.8  # if ρ/R is above this, the cycles need not be known exactly


class Offers(NamedTuple):
    """The chances of one particle's events, up to a common factor, and what they are made from.

    Attributes:
        alleles: For each allele, the chance ``lose`` that a half-typed gamete with that allele is
            lost, and its weight ``free`` in a join. The other fields are factors that all its
            haplotypes use, and ``first`` starts the list of those haplotypes.
        haplotypes: For each haplotype, the chances of its five events, and the ``next`` haplotype
            with the same allele at A and at B, or −1.
        sums: For each haplotype, the sum of those five chances. Zeros follow the last.
        loci: For each locus, the sums of ``lose`` and of ``free``, and ``size_then``, which
            is n − 1 + θ for the n gametes typed there when everything was last renewed.
        common: One record, of factors that all events use. Everything is renewed when
            ``steps_left`` reaches 0, so set that to 0 before moving another particle.
        frequencies: The guide's view of the alleles.
        forest: Working space for finding cycles.
    """

    alleles: np.ndarray
    haplotypes: np.ndarray
    sums: np.ndarray
    loci: np.ndarray
    common: np.ndarray
    frequencies: guide.Frequencies
    forest: np.ndarray


def empty_offers(sample: Sample) -> Offers:
    """Room for the chances of a sample and of its ancestors."""

    def table(rows: int, reals: str, **others: type | tuple[type, int]) -> np.ndarray:
        return records(rows, **dict.fromkeys(reals.split(), np.float64), **others)

    whole, places = np.int64, most_haplotypes(sample) + graph.SPARE_PLACES
    factors = "p over_p splitting drift removal mutation free_each"
    shared = "R over_R cycle_price over_price over_linked joining openness"
    counters = {"first": whole, "steps_left": whole, "alone_then": whole}
    return Offers(
        table(sample.K + sample.L, f"lose free free_nearby pairs {factors}", **counters),
        table(places, "coalesce split join mutate_A mutate_B", next=(np.int32, 2)),
        np.zeros(places + LANES),
        table(2, "lose free size_then"),
        table(1, f"patience {shared}", steps_left=whole),
        guide.empty_frequencies(sample),
        graph.empty_forest(sample),
    )


@compiled
def _set_factors(allele: np.record, offers: Offers, vertex: int, side: int) -> None:
    """Work out what the chances of an allele, and of all its haplotypes, need from the guide."""
    offer, frequency = offers.alleles[vertex], offers.frequencies.alleles[vertex]
    copies, mass = allele.alone + allele.linked, offers.common[0].R * frequency.tilted
    offer.p, offer.over_p = frequency.tilted, 1 / frequency.tilted
    offer.splitting = mass + (allele.linked - 1)
    offer.free_each = mass / (mass + allele.linked)
    offer.drift = guide.drift(allele, frequency, offers.frequencies.loci[side])
    offer.removal = offer.drift * offers.loci[side].size_then / max(copies - 1, 1)
    offer.mutation = offer.removal if copies == 1 else 0.0
    offer.steps_left = int(offers.common[0].patience * min(copies, mass + allele.linked))
    offer.alone_then = allele.alone


@compiled
def _offer_allele(allele: np.record, offer: np.record, locus: np.record) -> None:
    """Set the chances of the gametes that have this allele and are not typed at the other locus."""
    ways = max(allele.alone * (allele.alone - 1.0 + 2 * allele.linked), min(allele.alone, 1))
    lose = ways * offer.drift / max(allele.alone + allele.linked - 1, 1)
    free = allele.alone * offer.free_each
    locus.lose += lose - offer.lose
    locus.free += free - offer.free
    offer.lose, offer.free = lose, free


@compiled
def _offer_haplotype(edge: np.record, rho: float, offers: Offers, place: int) -> None:
    offer, common = offers.haplotypes[place], offers.common[0]
    i, j, count = offers.alleles[edge.i], offers.alleles[edge.j], float(edge.count)
    # The count, times the factor by which the guess changes when one of these gametes is unlinked.
    unlink = count * i.splitting * j.splitting * common.over_linked
    unlink /= common.R * i.p * j.p + max(count - 1, 0.0)
    unlink *= common.over_price if (edge.count == 1) & edge.on_cycle else 1.0
    # Every pair of alleles is offered a join as if it made a new haplotype. This is the rest.
    familiar = (1 - common.cycle_price) * min(count, 1.0)
    familiar += count * common.over_R * i.over_p * j.over_p
    coalesce, split = unlink * (count - 1) * i.removal * j.removal, unlink * rho
    join = common.joining * i.free * j.free * familiar
    mutate_A, mutate_B = unlink * i.mutation, unlink * j.mutation
    offer.coalesce, offer.split, offer.join = coalesce, split, join
    offer.mutate_A, offer.mutate_B = mutate_A, mutate_B
    offers.sums[place] = coalesce + split + join + mutate_A + mutate_B


@compiled
def enlist(edge: np.record, offers: Offers, place: int) -> None:
    """Put a haplotype on the lists of its two alleles."""
    i, j, following = offers.alleles[edge.i], offers.alleles[edge.j], offers.haplotypes[place].next
    following[0], following[1] = i.first, j.first
    i.first = j.first = place


@compiled
def weigh_pairs(particle: Particle, offers: Offers) -> float:
    """The total weight of joining any allele at A to any at B, as a new haplotype.

    A pair weighs the product of its two ``free``, times ρ/R if it would close a cycle. This also
    sets ``pairs``, for each allele at A, to that allele's part of the total.
    """
    alleles, listed, totals = particle.alleles, offers.alleles, particle.totals[0]
    for vertex in range(totals.vertices):
        listed[vertex].free_nearby = 0.0
    for vertex in range(totals.K, totals.vertices):
        listed[alleles[vertex].component].free_nearby += listed[vertex].free
    all_free = total = 0.0
    for vertex in range(totals.vertices):
        all_free += listed[vertex].free_nearby
    for vertex in range(totals.K):
        near = listed[alleles[vertex].component].free_nearby
        partners = all_free - near + offers.common[0].cycle_price * near
        listed[vertex].pairs = listed[vertex].free * partners
        total += listed[vertex].pairs
    return total


@compiled
def renew_all(particle: Particle, rates: Rates, offers: Offers) -> None:
    """Work out every chance afresh."""
    graph.drop_lost_haplotypes(particle)
    graph.find_cycles(particle, offers.forest)
    guide.set_frequencies(particle, rates, offers.frequencies)
    totals, common, loci = particle.totals[0], offers.common[0], offers.loci
    common.patience = min(_PATIENCE * math.sqrt(totals.vertices + totals.edges), _MOST_PATIENCE)
    common.steps_left = 2 + int(common.patience * min(totals.size_A, totals.size_B))
    common.R = R = guide.concentration(rates)
    common.over_R, common.cycle_price, common.over_price = 1 / R, rates.rho / R, R / rates.rho
    common.over_linked, common.joining = 1 / (R + max(totals.c - 1, 0)), 2 * (R + totals.c) / R
    loci[0].size_then = totals.size_A - 1 + rates.theta_A
    loci[1].size_then = totals.size_B - 1 + rates.theta_B
    loci[0].lose = loci[1].lose = loci[0].free = loci[1].free = 0.0
    for vertex in range(totals.vertices):
        offer, side = offers.alleles[vertex], index(vertex >= totals.K)
        offer.first, offer.lose, offer.free = -1, 0.0, 0.0
        _set_factors(particle.alleles[vertex], offers, vertex, side)
        _offer_allele(particle.alleles[vertex], offer, loci[side])
    for place in range(index(totals.edges)):
        enlist(particle.haplotypes[place], offers, place)
        _offer_haplotype(particle.haplotypes[place], rates.rho, offers, place)
    for lane in range(LANES):
        offers.sums[totals.edges + lane] = 0.0
    # The share of the weight of all pairs that is left when those that close a cycle are priced.
    pairs = loci[0].free * loci[1].free
    common.openness = weigh_pairs(particle, offers) / pairs if pairs else common.cycle_price


@compiled
def renew_after(
    particle: Particle, rates: Rates, offers: Offers, i: int, j: int, place: int, reshaped: bool
) -> None:
    """Bring the chances up to date after a step, or leave a note that all must be renewed.

    Args:
        particle: The particle, after its step.
        rates: θA, θB and ρ.
        offers: The chances from before the step.
        i: The allele at A that the step touched, or −1.
        j: The allele at B that the step touched, or −1.
        place: The haplotype that the step touched, or −1.
        reshaped: Whether the step may have changed the cycles, or which joins would close one.
    """
    common, edges, frequencies = offers.common[0], particle.haplotypes, offers.frequencies.alleles
    common.steps_left -= 1
    if (reshaped and common.cycle_price < _CHEAP_CYCLE) or particle.totals[0].edges == len(edges):
        common.steps_left = 0
    if common.steps_left <= 0:
        return
    for side in range(2):
        vertex = j if side else i
        if vertex < 0:
            continue
        allele, offer, other = particle.alleles[vertex], offers.alleles[vertex], index(-1)
        offer.steps_left -= 1
        if offer.steps_left < 0 or 3 * abs(allele.alone - offer.alone_then) > offer.alone_then:
            locus, other, slope = offers.frequencies.loci[side], offer.first, 0.0
            guide.start_frequency(allele, frequencies[vertex], locus, common.R)
            while other >= 0:
                mass = common.R * frequencies[edges[other].i].p * frequencies[edges[other].j].p
                slope += guide.slope(mass, index(edges[other].count))
                other = offers.haplotypes[other].next[side]
            frequencies[vertex].slope += slope
            guide.tilt(allele, frequencies[vertex], locus)
            _set_factors(allele, offers, vertex, side)
            other = offer.first
        _offer_allele(allele, offer, offers.loci[side])
        while other >= 0:
            _offer_haplotype(edges[other], rates.rho, offers, other)
            other = offers.haplotypes[other].next[side]
    if place >= 0:
        _offer_haplotype(edges[place], rates.rho, offers, place)
