"""One step of a particle. This restates (2.5), and a test ties it to ``recursions.golding``.

A move is drawn in proportion to its coefficient times its *gain*, which is roughly the factor by
which it changes the guide. The step's weight undoes that choice exactly, whatever the gain is.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from symbolic_asf.model.states import Sample
from symbolic_asf.running.compiling import compiled, index
from symbolic_asf.solvers.particles import guide
from symbolic_asf.solvers.particles.graph import Particle, empty_forest, find_cycles, records
from symbolic_asf.solvers.particles.problem import Rates, most_haplotypes

# The first two act on an allele, and the others on a haplotype.
LOSE_ALONE, JOIN_ANY, JOIN_KNOWN, SPLIT, COALESCE, MUTATE_A, MUTATE_B = map(index, range(7))


class Workspace(NamedTuple):
    """Arrays that every step overwrites."""

    shares: np.ndarray
    forest: np.ndarray
    moves: np.ndarray


def workspace(sample: Sample) -> Workspace:
    """Room for the steps from a sample and from its ancestors."""
    alleles = sample.K + sample.L
    most = 1 + 2 * alleles + 3 * most_haplotypes(sample)
    moves = records(most, end=np.float64, gain=np.float64, kind=np.int32, place=np.int32)
    return Workspace(guide.empty_shares(alleles), empty_forest(sample), moves)


@compiled
def _offer(moves: np.ndarray, last: int, kind: int, place: int, chance: float, gain: float) -> int:
    """List a move after the ``last``. Its chance runs from that move's ``end`` to its own."""
    if not chance > 0:
        return last
    move = moves[last + 1]
    move.end, move.gain, move.kind, move.place = moves[last].end + chance, gain, kind, place
    return last + 1


@compiled
def _offer_moves(particle: Particle, rates: Rates, work: Workspace) -> int:
    """List the moves from position 1 on, and return the position of the last."""
    alleles, totals, shares, moves = particle.alleles, particle.totals[0], work.shares, work.moves
    R, last = guide.concentration(rates), index(0)
    cycle_price, joining = rates.rho / R, 2 * (R + totals.c) / R
    for vertex in range(len(alleles)):
        shares[vertex].free_in_component = 0.0
    for vertex in range(totals.K, len(alleles)):
        shares[alleles[vertex].component].free_in_component += shares[vertex].free
    all_free = 0.0
    for vertex in range(len(alleles)):
        all_free += shares[vertex].free_in_component

    for vertex in range(len(alleles)):
        allele, share = alleles[vertex], shares[vertex]
        if not allele.alone:
            continue
        # The last copy has none to coalesce with, and mutates instead.
        ways = max(allele.alone * (allele.alone - 1.0 + 2 * allele.linked), 1.0)
        last = _offer(moves, last, LOSE_ALONE, vertex, ways / share.p * share.drift, share.drift)
        if vertex < totals.K:
            # Price every join as a new haplotype, which within a component closes a cycle.
            near = shares[allele.component].free_in_component
            partners = all_free - near + cycle_price * near
            last = _offer(moves, last, JOIN_ANY, vertex, joining * share.free * partners, partners)

    for place in range(totals.edges):
        edge = particle.haplotypes[place]
        at_A, at_B, i, j = alleles[edge.i], alleles[edge.j], shares[edge.i], shares[edge.j]
        count, mass = float(edge.count), i.mass * j.p
        gain = (i.mass + (at_A.linked - 1)) * (j.mass + (at_B.linked - 1))
        gain /= (R + (totals.c - 1)) * (mass + (count - 1))
        if count == 1 and edge.on_cycle:
            gain /= cycle_price
        last = _offer(moves, last, SPLIT, place, rates.rho * count * gain, gain)
        if count > 1:
            gain *= i.drift * j.drift
            chance = count * (count - 1) / (i.p * j.p) * gain
            last = _offer(moves, last, COALESCE, place, chance, gain)
        if at_A.alone + at_A.linked == 1:
            last = _offer(moves, last, MUTATE_A, place, gain * i.drift / i.p, gain * i.drift)
        if at_B.alone + at_B.linked == 1:
            last = _offer(moves, last, MUTATE_B, place, gain * j.drift / j.p, gain * j.drift)
        if at_A.alone and at_B.alone:  # what JOIN_ANY left out, as this haplotype is not new
            chance = joining * i.free * j.free * (1 - cycle_price + count / mass)
            last = _offer(moves, last, JOIN_KNOWN, place, chance, 0.0)
    return last


@compiled
def _partner(particle: Particle, rates: Rates, shares: np.ndarray, i: int, point: float) -> int:
    """The allele at B on which ``point`` falls, among the partners of JOIN_ANY."""
    alleles, cycle_price, j = particle.alleles, rates.rho / guide.concentration(rates), 0
    for vertex in range(particle.totals[0].K, len(alleles)):
        near = alleles[vertex].component == alleles[i].component
        chance = shares[vertex].free * (cycle_price if near else 1.0)
        if chance > 0 and point >= 0:
            j, point = vertex, point - chance
    return j


@compiled
def _join(particle: Particle, rates: Rates, work: Workspace, i: int, j: int) -> float:
    """Make a linked gamete of two half-typed ones, and return the gain of that."""
    at_A, at_B, edges = particle.alleles[i], particle.alleles[j], particle.haplotypes
    totals, shares, R = particle.totals[0], work.shares, guide.concentration(rates)
    gain = (R + totals.c) / R * shares[i].free / at_A.alone * shares[j].free / at_B.alone
    totals.c += 1
    for allele in (at_A, at_B):
        allele.alone -= 1
        allele.linked += 1
    for place in range(totals.edges):
        edge = edges[place]
        if edge.i == i and edge.j == j:
            edge.count += 1
            return float(gain * (1 + (edge.count - 1) / (shares[i].mass * shares[j].p)))
    if at_A.component == at_B.component:
        gain *= rates.rho / R
    edge = edges[totals.edges]
    edge.i, edge.j, edge.count = i, j, 1
    totals.edges += 1
    find_cycles(particle, work.forest)
    return float(gain)


@compiled
def _unlink(particle: Particle, work: Workspace, place: int, kind: int) -> None:
    """Remove a linked gamete. Each of its halves stays as a gamete, or is lost."""
    edge, totals = particle.haplotypes[place], particle.totals[0]
    at_A, at_B = particle.alleles[edge.i], particle.alleles[edge.j]
    keeps_A, keeps_B = kind in (SPLIT, MUTATE_B), kind in (SPLIT, MUTATE_A)
    at_A.linked -= 1
    at_B.linked -= 1
    at_A.alone += keeps_A
    at_B.alone += keeps_B
    totals.size_A -= not keeps_A
    totals.size_B -= not keeps_B
    totals.c -= 1
    edge.count -= 1
    if not edge.count:
        totals.edges -= 1
        particle.haplotypes[place] = particle.haplotypes[totals.edges]
        find_cycles(particle, work.forest)


@compiled
def step(particle: Particle, rates: Rates, work: Workspace, uniform: float) -> float:
    """Make the move that a number in [0, 1) picks, and return its weight."""
    totals, moves = particle.totals[0], work.moves
    guide.set_shares(particle, rates, work.shares)
    guide.set_drifts(particle, rates, work.shares)
    last = _offer_moves(particle, rates, work)
    n = float(totals.size_A + totals.size_B - totals.c)
    diagonal = n * (n - 1) + rates.theta_A * totals.size_A + rates.theta_B * totals.size_B
    diagonal += rates.rho * totals.c

    point, chosen = uniform * moves[last].end, 1
    while chosen < last and moves[chosen].end <= point:
        chosen += 1
    move = moves[chosen]
    gain, place = move.gain, index(move.place)
    if move.kind == LOSE_ALONE:
        particle.alleles[place].alone -= 1
        totals.size_A -= place < totals.K
        totals.size_B -= place >= totals.K
    elif move.kind == JOIN_ANY:
        start = moves[chosen - 1].end
        within = (point - start) / (move.end - start) * move.gain
        j = _partner(particle, rates, work.shares, place, within)
        gain = _join(particle, rates, work, place, j)
    elif move.kind == JOIN_KNOWN:
        edge = particle.haplotypes[place]
        gain = _join(particle, rates, work, index(edge.i), index(edge.j))
    else:
        _unlink(particle, work, place, move.kind)
    return float(moves[last].end / (gain * diagonal))
