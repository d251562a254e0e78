"""Against msprime, which shares nothing with this package. The evidence is Monte Carlo."""

from collections import Counter
from math import sqrt

import msprime
import numpy as np
import pytest

import symbolic_asf as asf

pytestmark = pytest.mark.xdist_group("simulation")
GAMETES, REPLICATES = 3, 12_000
RATES = {"theta_A": 1.5, "theta_B": 0.6, "rho": 2}


@pytest.fixture(scope="module")
def simulated():
    """How often each ordered sample occurs, with alleles named as they first appear."""
    ancestries = msprime.sim_ancestry(
        GAMETES,
        ploidy=1,
        population_size=1,
        sequence_length=2,
        recombination_rate=RATES["rho"] / 2,
        num_replicates=REPLICATES,
        random_seed=2010,
    )
    rate = msprime.RateMap(position=[0, 1, 2], rate=[RATES["theta_A"] / 2, RATES["theta_B"] / 2])
    tally = Counter()
    for seed, ancestry in enumerate(ancestries, start=1):
        model = msprime.InfiniteAlleles()
        mutated = msprime.sim_mutations(ancestry, rate, model=model, random_seed=seed)
        loci = [(0,) * GAMETES] * 2
        for variant in mutated.variants():
            names = {}
            named = tuple(names.setdefault(x, len(names)) for x in variant.genotypes.tolist())
            loci[int(variant.site.position)] = named
        tally[tuple(zip(*loci, strict=True))] += 1
    return tally


def z_scores(tally, probability):
    chances = {event: float(probability(event)) for event in tally}
    assert sum(chances.values()) == pytest.approx(1)  # every event was seen
    return np.array(
        [(tally[x] - REPLICATES * p) / sqrt(REPLICATES * p * (1 - p)) for x, p in chances.items()]
    )


def sample_scores(simulated, **changed):
    return z_scores(
        simulated, lambda x: asf.evaluate(asf.Sample.from_haplotypes(x), **RATES | changed)
    )


def test_samples(simulated):
    assert abs(sample_scores(simulated)).max() < 3.5


def test_allele_counts(simulated):
    tally = Counter()
    for gametes, count in simulated.items():
        tally[tuple(len(set(locus)) for locus in zip(*gametes, strict=True))] += count
    scores = z_scores(tally, lambda x: asf.evaluate(asf.AlleleCounts(0, 0, GAMETES, *x), **RATES))
    assert abs(scores).max() < 3.5


@pytest.mark.parametrize("wrong", [{"rho": 1}, {"rho": 4}, {"theta_A": 3}], ids=str)
def test_a_rate_off_by_two_would_show(simulated, wrong):
    assert abs(sample_scores(simulated, **wrong)).max() > 3.5
