"""A particle: a sample held as a graph, with a vertex per allele and an edge per haplotype.

The graph matters because of its cycles. Four haplotypes such as AB, Ab, aB and ab form a cycle,
and under infinite alleles only a recombination can explain one.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from symbolic_asf.model.states import Sample, locus_sizes
from symbolic_asf.running.compiling import compiled, index
from symbolic_asf.solvers.particles.problem import haplotypes, most_haplotypes

SPARE_PLACES = 8  # for haplotypes that have lost their last gamete, and are still listed


def records(shape: int | tuple[int, ...], **fields: type | tuple[type, int]) -> np.ndarray:
    """Zeroed records, whose fields read as attributes in compiled code and in Python alike."""
    return np.zeros(shape, np.dtype((np.record, list(fields.items())), align=True))


class Particle(NamedTuple):
    """One sample of ancestors. With a further leading axis on each array, it holds many.

    Attributes:
        alleles: The alleles of locus A, and then those of locus B. ``alone`` counts the copies in
            gametes typed at that locus only (a_i or b_j), and ``linked`` those in fully typed
            gametes (c_i· or c_·j). ``component`` names the connected part of the graph.
        haplotypes: The places ``i`` and ``j`` of two alleles, the ``count`` c_ij of gametes that
            carry both, and whether that edge of the graph is ``on_cycle``.
        totals: One record. The first ``vertices`` alleles are in use, ``K`` of them at locus A,
            and so are the first ``edges`` haplotypes. ``size_A`` and ``size_B`` gametes are typed
            at each locus, and ``c`` at both. The graph has ``cycles`` independent cycles.
    """

    alleles: np.ndarray
    haplotypes: np.ndarray
    totals: np.ndarray


def packed(sample: Sample) -> Particle:
    """A sample as a particle, whose cycles are still to be found."""
    whole, edges = np.int32, haplotypes(sample)
    alleles = records(sample.K + sample.L, alone=whole, linked=whole, component=whole)
    alleles["alone"], alleles["linked"] = sample.a + sample.b, sample.c_A + sample.c_B
    room = most_haplotypes(sample) + SPARE_PLACES
    listed = records(room, i=whole, j=whole, count=whole, on_cycle=np.bool_)
    for place, edge in enumerate(edges):
        listed[place] = (*edge, False)
    names = "K", "vertices", "size_A", "size_B", "c", "edges", "cycles"
    totals = records(1, **dict.fromkeys(names, whole))
    totals[0] = (sample.K, len(alleles), *locus_sizes(sample), sample.totals[2], len(edges), 0)
    return Particle(alleles, listed, totals)


def empty_forest(sample: Sample) -> np.ndarray:
    """Working space for :func:`find_cycles` and :func:`drop_lost_alleles`."""
    whole = np.int64
    return records(sample.K + sample.L, degree=whole, edges=whole, chords=whole, renamed=whole)


@compiled
def is_finished(particle: Particle) -> bool:
    """Whether a locus is down to one gamete. Then the loci are independent, and r = 1."""
    return bool(min(particle.totals[0].size_A, particle.totals[0].size_B) <= 1)


@compiled
def drop_lost_haplotypes(particle: Particle) -> None:
    """Close up the list of haplotypes, leaving out those whose count has fallen to 0."""
    edges, kept = particle.haplotypes, 0
    for place in range(particle.totals[0].edges):
        edges[kept] = edges[place]
        kept += edges[place].count > 0
    particle.totals[0].edges = kept


@compiled
def drop_lost_alleles(particle: Particle, forest: np.ndarray) -> None:
    """Close up the list of alleles in the same way. No listed haplotype may have a lost allele."""
    alleles, totals, kept, kept_at_A = particle.alleles, particle.totals[0], 0, 0
    for vertex in range(totals.vertices):
        forest[vertex].renamed = kept
        alleles[kept] = alleles[vertex]
        kept += alleles[vertex].alone + alleles[vertex].linked > 0
        if vertex < totals.K:
            kept_at_A = kept
    totals.K, totals.vertices = kept_at_A, kept
    for place in range(totals.edges):
        edge = particle.haplotypes[place]
        edge.i, edge.j = forest[edge.i].renamed, forest[edge.j].renamed


@compiled
def _root(alleles: np.ndarray, vertex: int) -> int:
    while alleles[vertex].component != vertex:
        vertex = alleles[vertex].component
    return vertex


@compiled
def _tag(edge: int) -> int:
    """64 scrambled bits. Tags that cancelled by chance would cost efficiency, and add no bias."""
    bits = (edge + 1) * 2654435761
    bits = (bits ^ (bits >> 13)) * 6364136223846793005
    return bits ^ (bits >> 29)


@compiled
def find_cycles(particle: Particle, forest: np.ndarray) -> None:
    """Set each allele's component, whether each haplotype is on a cycle, and how many there are."""
    alleles, edges, totals = particle.alleles, particle.haplotypes, particle.totals[0]
    for vertex in range(totals.vertices):
        alleles[vertex].component = vertex
        forest[vertex].degree = forest[vertex].edges = forest[vertex].chords = 0
    totals.cycles = 0
    # Grow a spanning forest. An edge left out of it, a chord, closes one cycle.
    for place in range(totals.edges):
        edge = edges[place]
        first, second = _root(alleles, index(edge.i)), _root(alleles, index(edge.j))
        alleles[max(first, second)].component = min(first, second)
        edge.on_cycle = first == second
        totals.cycles += edge.on_cycle
        for end in (edge.i, edge.j):
            if edge.on_cycle:
                forest[end].chords ^= _tag(place)
            else:
                forest[end].degree += 1
                forest[end].edges ^= place
    for vertex in range(totals.vertices):
        alleles[vertex].component = alleles[alleles[vertex].component].component
    # Prune the forest leaf by leaf. An edge is on a cycle if a chord has just one end beyond it.
    for vertex in range(totals.vertices if totals.cycles else 0):
        leaf = forest[vertex]
        while leaf.degree == 1:
            edge = edges[leaf.edges]
            edge.on_cycle = leaf.chords != 0
            vertex = edge.i + edge.j - vertex
            parent = forest[vertex]
            parent.degree -= 1
            parent.edges ^= leaf.edges
            parent.chords ^= leaf.chords
            leaf.degree = 0
            leaf = parent
