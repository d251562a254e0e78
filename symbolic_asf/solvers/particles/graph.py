"""A particle: a sample held as a graph, with a vertex per allele and an edge per haplotype."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from symbolic_asf.model.states import Sample, locus_sizes
from symbolic_asf.running.compiling import compiled, index
from symbolic_asf.solvers.particles.problem import haplotypes, most_haplotypes


def records(shape: int | tuple[int, ...], **fields: type) -> np.ndarray:
    """Zeroed records, whose fields read as attributes in compiled code and in Python alike."""
    return np.zeros(shape, np.dtype((np.record, list(fields.items())), align=True))


class Particle(NamedTuple):
    """One state of (2.5), or with a further leading axis on each array, many.

    ``alleles`` holds those of A and then those of B: ``alone`` is a_i or b_j, and ``linked`` is
    c_i· or c_·j. The first ``edges`` entries of ``haplotypes`` are the c_ij that are not zero.
    ``totals`` has one entry.
    """

    alleles: np.ndarray
    haplotypes: np.ndarray
    totals: np.ndarray


def packed(sample: Sample) -> Particle:
    """A sample as a particle, whose cycles are still to be found."""
    whole, edges = np.int32, haplotypes(sample)
    alleles = records(sample.K + sample.L, alone=whole, linked=whole, component=whole)
    alleles["alone"], alleles["linked"] = sample.a + sample.b, sample.c_A + sample.c_B
    listed = records(most_haplotypes(sample), i=whole, j=whole, count=whole, on_cycle=np.bool_)
    for place, edge in enumerate(edges):
        listed[place] = (*edge, False)
    totals = records(1, K=whole, size_A=whole, size_B=whole, c=whole, edges=whole, cycles=whole)
    totals[0] = (sample.K, *locus_sizes(sample), sample.totals[2], len(edges), 0)
    return Particle(alleles, listed, totals)


def empty_forest(sample: Sample) -> np.ndarray:
    """Working space for :func:`find_cycles`."""
    return records(sample.K + sample.L, degree=np.int64, edges=np.int64, chords=np.int64)


@compiled
def is_finished(particle: Particle) -> bool:
    """Whether a locus is down to one gamete. Then the loci are independent, and r = 1."""
    return bool(min(particle.totals[0].size_A, particle.totals[0].size_B) <= 1)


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
    for vertex in range(len(alleles)):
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
    for vertex in range(len(alleles)):
        alleles[vertex].component = alleles[alleles[vertex].component].component
    # Prune the forest leaf by leaf. An edge is on a cycle if a chord has just one end beyond it.
    for vertex in range(len(alleles) if totals.cycles else 0):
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
