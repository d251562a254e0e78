"""Samples of two-locus haplotypes that msprime simulates, for the benchmarks and studies.

The rates are scaled as in the paper, θ = 4Nu and ρ = 4Nr. With a haploid population of size 1,
msprime needs half of each.
"""

import msprime
import numpy as np

from symbolic_asf import Sample


def haplotypes(n: int, theta: float, rho: float, seed: int) -> list[tuple[int, int]]:
    """The alleles of n gametes under infinite alleles, with ``theta`` at each locus."""
    ancestry = msprime.sim_ancestry(
        n,
        ploidy=1,
        population_size=1,
        sequence_length=2,
        recombination_rate=rho / 2,
        random_seed=seed,
    )
    mutated = msprime.sim_mutations(
        ancestry, theta / 2, model=msprime.InfiniteAlleles(), random_seed=seed
    )
    alleles = np.zeros((n, 2), int)
    for variant in mutated.variants():
        alleles[:, int(variant.site.position)] = variant.genotypes
    return [tuple(pair) for pair in alleles.tolist()]


def sample(n: int, theta: float, rho: float, seed: int) -> Sample:
    """The counts of :func:`haplotypes`."""
    return Sample.from_haplotypes(haplotypes(n, theta, rho, seed), missing=[])
