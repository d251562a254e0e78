"""What particles are asked, and what can be said of it before any are run."""

from __future__ import annotations

from typing import NamedTuple

from sympy.utilities.iterables import connected_components

from symbolic_asf.model.states import Sample, locus_sizes


class Rates(NamedTuple):
    """θA, θB and a finite ρ."""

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
    """Roughly how long one particle takes. It divides up the work, so it must not be a timing."""
    width = sample.K + sample.L + len(haplotypes(sample))
    return min(sum(locus_sizes(sample)), 10**30) * (1e-7 + 1.2e-8 * width)


def particle_bytes(sample: Sample) -> int:
    """The memory of one particle, and of its copy while it is resampled."""
    return 100 + 32 * (sample.K + sample.L + most_haplotypes(sample))
