"""Against msprime, which shares nothing with this package. The evidence is Monte Carlo.

Given its trees, the chance that no mutation falls on them is exp(−Σ θ × length / 2). Its mean is
the probability that all gametes are alike, and has far less noise than simulated mutations.
"""

from itertools import combinations

import msprime
import numpy as np
import pytest
import sympy

import symbolic_asf as asf
from symbolic_asf import Gametes, Process
from symbolic_asf.events import Coalescence, Event, Migration, Mutation, Split, merged

REPLICATES = 4000
x = sympy.Symbol("x")


class Dirac(Event):
    """At rate c, each lineage takes part with chance ψ, and all that do merge."""

    def moves(self, lineages):
        psi, b = sympy.Rational(4, 5), len(lineages)
        for k in range(2, b + 1):
            for chosen in combinations(range(b), k):
                ancestor = merged(*(lineages[i] for i in chosen))
                others = [y for i, y in enumerate(lineages) if i not in chosen]
                yield 2 * x * psi**k * (1 - psi) ** (b - k), ancestor and (ancestor, *others)


def islands():
    demography = msprime.Demography.isolated_model([1, 0.5])
    demography.set_migration_rate(0, 1, 1.5 / 2)
    demography.set_migration_rate(1, 0, 0.4 / 2)
    return demography


def loci(*thetas):
    return [Mutation(name, theta) for name, theta in zip("ABC", thetas, strict=False)]


# Each case: the process in x, the right x and a wrong one, the sample, and msprime's arguments.
CASES = {
    # Tracts of one site: each locus alone is converted, which at either end is a crossover.
    "gene conversion": (
        Process(
            *(Coalescence(), *loci(2, 2, 2)),
            *(Split("A|BC", 2), Split("AB|C", 2), Split("B|AC", x)),
        ),
        (2, 0),
        Gametes({"000": 2}),
        {
            "samples": 2,
            "population_size": 1,
            "gene_conversion_rate": 1,
            "gene_conversion_tract_length": 1,
        },
    ),
    "demes": (
        Process(
            *(Coalescence(), Coalescence(1, 0.5), *loci(0.3, 0.5), Split("A|B", 2)),
            *(Migration(0, 1, x), Migration(1, 0, 1.9 - x)),
        ),
        (1.5, 0.4),
        Gametes({"00": 2}) + Gametes(["00"], deme=1),
        {"samples": {0: 2, 1: 1}, "demography": islands(), "recombination_rate": 1},
    ),
    "multiple mergers": (
        Process(Coalescence(), Dirac(), *loci(2, 3), Split("A|B", 4)),
        (3, 2),
        Gametes({"00": 3}),
        {
            "samples": 3,
            "population_size": 1,
            "recombination_rate": 2,
            "model": msprime.DiracCoalescent(psi=0.8, c=3),
        },
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_identity_at_every_locus(name):
    process, values, sample, arguments = CASES[name]
    thetas = [float(mutation.rate) for mutation in process.mutations]
    ancestries = msprime.sim_ancestry(
        ploidy=1, sequence_length=len(thetas), num_replicates=REPLICATES, random_seed=1, **arguments
    )
    chances = [
        np.exp(-sum(theta * trees.at(k).total_branch_length / 2 for k, theta in enumerate(thetas)))
        for trees in ancestries
    ]
    error = np.std(chances) / np.sqrt(REPLICATES)
    right, wrong = (float(asf.evaluate(sample, process=process.subs({x: y}))) for y in values)
    assert abs(np.mean(chances) - right) < 3.5 * error < abs(np.mean(chances) - wrong)
