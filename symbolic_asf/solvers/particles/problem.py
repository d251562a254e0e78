"""The rates that particles work with, and what a sample tells before any particle is run."""

from __future__ import annotations

from typing import NamedTuple

from sympy.utilities.iterables import connected_components

from symbolic_asf.model.states import Sample, locus_sizes
from symbolic_asf.running import timings


class Rates(NamedTuple):
    """The mutation rates θA and θB, and a finite recombination rate ρ."""

    theta_A: float
    theta_B: float
    rho: float


def haplotypes(sample: Sample) -> list[tuple[int, int, int]]:
    """(allele at A, allele at B, count) for each c_ij > 0. The alleles at B are numbered from K."""
    K = sample.K
    return [(i, K + j, x) for i, row in enumerate(sample.c) for j, x in enumerate(row) if x]


def forced_recombinations(sample: Sample) -> int:
    """The fewest recombinations in any history of the sample: q vanishes as ρ to this power.

    Take the alleles as vertices and the haplotypes as edges. Mutation removes only leaves, so
    each independent cycle has to be cut by a recombination.

    >>> [forced_recombinations(Sample(c=c)) for c in ([[5, 1], [0, 2]], [[5, 1], [1, 2]])]
    [0, 1]
    """
    alleles, edges = range(sample.K + sample.L), [x[:2] for x in haplotypes(sample)]
    return len(edges) - len(alleles) + len(connected_components((list(alleles), edges)))


def most_haplotypes(sample: Sample) -> int:
    """How many distinct haplotypes an ancestor of the sample can have."""
    return min(sample.K * sample.L, *locus_sizes(sample))


def particle_seconds(sample: Sample) -> float:
    """Roughly how long one particle takes. This is a formula, so it is the same everywhere."""
    width = sample.K + sample.L + len(haplotypes(sample))
    return timings.particle_seconds(sum(locus_sizes(sample)), width)


def suits_threads(sample: Sample) -> bool:
    """Whether the runs are short. Unlike a process, a thread cannot be stopped during one."""
    return particle_seconds(sample) < timings.THREADED_PARTICLE_SECONDS


def particle_bytes(sample: Sample) -> int:
    """The memory of one particle, and of its copy while it is resampled."""
    return 400 + 32 * (sample.K + sample.L + most_haplotypes(sample))
