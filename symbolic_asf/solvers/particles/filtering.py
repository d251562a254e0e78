"""Independent runs of a particle filter, each of which estimates r without bias.

The degree a + b + 2c never rises. So the particles of a run are advanced to one degree after
another, and are resampled there, by weight times guide, if their weights have grown uneven.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from symbolic_asf.model.states import Sample, locus_sizes
from symbolic_asf.running.budget import checkpoint
from symbolic_asf.running.compiling import cached, source_digest
from symbolic_asf.solvers.particles.chain import Workspace, step, workspace
from symbolic_asf.solvers.particles.graph import Particle, find_cycles, is_finished, packed
from symbolic_asf.solvers.particles.guide import log_guess
from symbolic_asf.solvers.particles.problem import Rates

_STAGE = 0.85  # the share of the degree that is left after a stage
_EVEN_ENOUGH = 0.7  # effective particles, as a share of all


def _advancer(sources: str) -> Callable[..., None]:
    def advance(
        swarm: Particle,
        rates: Rates,
        degree: int,
        random: np.random.Generator,
        work: Workspace,
        log_weights: np.ndarray,
        log_guesses: np.ndarray,
    ) -> None:
        """Take each particle down to ``degree``, add to its log weight, and set its log guess."""
        _ = sources  # what a function closes over is part of its key in Numba's cache
        for k in range(len(log_weights)):
            particle = Particle(swarm.alleles[k], swarm.haplotypes[k], swarm.totals[k])
            totals, weight = particle.totals[0], 1.0
            find_cycles(particle, work.forest)
            while totals.size_A + totals.size_B > degree and not is_finished(particle):
                weight *= step(particle, rates, work, random.random())
                if not 1e-100 < weight < 1e100:
                    log_weights[k] += math.log(weight)
                    weight = 1.0
            log_weights[k] += math.log(weight)
            log_guesses[k] = log_guess(particle, rates, work.shares)

    return cached(advance)


_advance = _advancer(source_digest())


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
    random, work = np.random.default_rng(seed), workspace(sample)
    swarm = Particle(*(np.tile(part, (runs * particles, 1)) for part in packed(sample)))
    log_weights, log_guesses = np.zeros((2, runs, particles))
    log_means = np.zeros(runs)
    for degree in _stages(sum(locus_sizes(sample))):
        checkpoint()
        _advance(swarm, rates, degree, random, work, log_weights.ravel(), log_guesses.ravel())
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
            swarm = Particle(*(part.take(parents, axis=0) for part in swarm))
            log_weights = log_weights.take(parents).reshape(runs, particles)
    return log_means


def prepare() -> None:
    """Compile the loops, or load them, so that no job's budget has to pay for that."""
    log_ratios(Sample(c=2), Rates(1.0, 1.0, 1.0), 1, 1, np.random.SeedSequence(0))
