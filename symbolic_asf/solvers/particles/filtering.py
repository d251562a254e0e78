"""Runs of a particle filter, each of which estimates the ratio r without bias.

Call the number of gametes typed at A, plus the number typed at B, the *degree* of a sample. Going
back in time it never rises. So the particles of a run are all advanced to one degree, then to a
lower one, and so on. At each stop, a particle's promise is its weight times the guide's guess of
what is still to come. If the promises have grown uneven the particles are *resampled*: the
promising ones are copied, and take the places of the others.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from symbolic_asf.model.states import Sample, locus_sizes
from symbolic_asf.running.budget import checkpoint
from symbolic_asf.running.compiling import cached
from symbolic_asf.solvers.particles import graph
from symbolic_asf.solvers.particles.chain import step
from symbolic_asf.solvers.particles.graph import Particle
from symbolic_asf.solvers.particles.guide import log_guess
from symbolic_asf.solvers.particles.offers import Offers, empty_offers
from symbolic_asf.solvers.particles.problem import Rates

_STAGE = 0.8  # the share of the degree that is left after a stage
_EVEN_ENOUGH = 0.7  # effective particles, as a share of all


@cached
def _advance(
    swarm: Particle,
    rates: Rates,
    degree: int,
    random: np.random.Generator,
    offers: Offers,
    log_weights: np.ndarray,
    log_guesses: np.ndarray,
) -> None:
    """Take each particle down to ``degree``, add to its log weight, and set its log guess."""
    for k in range(len(log_weights)):
        particle = Particle(swarm.alleles[k], swarm.haplotypes[k], swarm.totals[k])
        totals, weight = particle.totals[0], 1.0
        offers.common[0].steps_left = 0
        while totals.size_A + totals.size_B > degree and not graph.is_finished(particle):
            weight *= step(particle, rates, offers, random.random())
            if not 1e-100 < weight < 1e100:
                log_weights[k] += math.log(weight)
                weight = 1.0
        log_weights[k] += math.log(weight)
        graph.drop_lost_haplotypes(particle)
        graph.drop_lost_alleles(particle, offers.forest)
        graph.find_cycles(particle, offers.forest)
        log_guesses[k] = log_guess(particle, rates, offers.frequencies)


def _stages(degree: int) -> Iterator[int]:
    while degree > 3:  # at 3, a locus has at most one gamete
        degree = max(min(degree - 2, int(degree * _STAGE)), 3)
        yield degree


def _systematic(weights: np.ndarray, offsets: np.ndarray) -> np.ndarray:
    """How many copies each particle leaves. A row of ``weights`` is a run, and keeps its size."""
    ends = weights.cumsum(axis=1)
    size = weights.shape[1]
    passed = np.floor(ends / ends[:, -1:] * size + offsets[:, np.newaxis])
    return np.diff(np.minimum(passed, size).astype(int), axis=1, prepend=0)


def log_ratios(
    sample: Sample, rates: Rates, runs: int, particles: int, seed: np.random.SeedSequence
) -> np.ndarray:
    """The log of each run's estimate of r, for a possible sample with no absent allele."""
    random, offers = np.random.default_rng(seed), empty_offers(sample)
    swarm = Particle(*(np.tile(part, (runs * particles, 1)) for part in graph.packed(sample)))
    log_weights, log_guesses = np.zeros((2, runs, particles))
    log_means = np.zeros(runs)
    for degree in _stages(sum(locus_sizes(sample))):
        checkpoint()
        _advance(swarm, rates, degree, random, offers, log_weights.ravel(), log_guesses.ravel())
        promise = log_weights + log_guesses
        top = promise.max(axis=1)
        weights = np.exp(promise - top[:, np.newaxis])
        means = weights.mean(axis=1)
        log_means = top + np.log(means)
        uneven = means**2 < _EVEN_ENOUGH * (weights**2).mean(axis=1)
        if uneven.any():
            copies = np.where(uneven[:, np.newaxis], _systematic(weights, random.random(runs)), 1)
            log_weights[uneven] = (log_means[:, np.newaxis] - log_guesses)[uneven]
            parents = np.repeat(np.arange(copies.size), copies.ravel())
            # No particle can have more haplotypes than this from now on, so no more are copied.
            listed = swarm.haplotypes[:, : degree // 2 + graph.SPARE_PLACES]
            swarm = Particle(*(x.take(parents, axis=0) for x in swarm._replace(haplotypes=listed)))
            log_weights = log_weights.take(parents).reshape(runs, particles)
    return log_means


def prepare() -> None:
    """Compile the loops, or load them, so that no job's budget has to pay for that."""
    log_ratios(Sample(c=2), Rates(1.0, 1.0, 1.0), 1, 1, np.random.SeedSequence(0))
