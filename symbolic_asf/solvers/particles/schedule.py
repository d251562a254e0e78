"""How many runs to make, and of how many particles.

Work goes in rounds. What a round holds depends only on the results of earlier rounds, and every
batch has a seed of its own, so the answer is the same wherever the batches are run.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from contextvars import Context
from functools import partial
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from symbolic_asf.errors import TooLargeError
from symbolic_asf.model.states import Sample
from symbolic_asf.running.budget import require_time
from symbolic_asf.running.parallel import completed
from symbolic_asf.running.progress import progress
from symbolic_asf.solvers.particles.problem import Rates, particle_bytes, particle_seconds
from symbolic_asf.solvers.particles.runs import FEWEST_RUNS, MOST_SPREAD, Summary, summarised

_SCOUTS = 16  # the runs of the first round, and the particles of each
_FEWEST_PARTICLES = 64
_WANTED_SPREAD = 0.35
_BATCH_SECONDS, _BATCH_BYTES = 0.1, 2e8
_CHEAP_SECONDS = 0.1
_MOST_BATCHES = 256  # in a round, for one ρ
_GRACE_SECONDS = 2  # a first round that is this short is run whatever the budget


class Batch(NamedTuple):
    """Runs that one call makes. ``first`` counts the runs of this size that came before."""

    particles: int
    first: int
    runs: int


def run_batch(sample: Sample, rates: Rates, seed: int, batch: Batch) -> np.ndarray:
    """The log of each run's estimate of r."""
    from symbolic_asf.solvers.particles.filtering import log_ratios

    key = (int(np.float64(rates.rho).view(np.uint64)), batch.particles, batch.first)
    stream = np.random.SeedSequence(seed, spawn_key=key)
    return log_ratios(sample, rates, batch.runs, batch.particles, stream)


class Sampler:
    """The runs at one value of ρ. The sample is possible there, and has no absent allele.

    An estimate that will stand ``alone``, and not be smoothed with others, gets more particles
    than its tolerance may need, which thins the tails of its error.
    """

    def __init__(self, sample: Sample, rates: Rates, seed: int, alone: bool) -> None:
        self.sample, self.rates, self.alone = sample, rates, alone
        self.run = partial(run_batch, sample, rates, seed)
        self.done: dict[Batch, np.ndarray] = {}
        self._seconds, self._most = particle_seconds(sample), _BATCH_BYTES / particle_bytes(sample)

    def _logs(self, particles: int) -> np.ndarray:
        batches = sorted(batch for batch in self.done if batch.particles == particles)
        return np.concatenate([self.done[batch] for batch in batches])

    @property
    def particles(self) -> int:
        """The size of the runs that count: the largest of which there are enough, or 0."""
        sizes = {batch.particles for batch in self.done}
        return max((size for size in sizes if len(self._logs(size)) >= _SCOUTS), default=0)

    def summary(self) -> Summary:
        """The estimate of log r."""
        particles, n = self.particles, self.sample.n
        logs = self._logs(particles)
        # A history that no particle took has a chance of about one in their number. As ρ grows
        # the guide becomes exact, and every history has the same weight.
        return summarised(logs, n / (n + self.rates.rho) / (particles * len(logs)))

    def next_round(self, tolerance: float) -> list[Batch]:
        """What to run next. An infinite tolerance asks for a first estimate, however rough."""
        particles = self.particles
        if not particles:
            return self._batches(_SCOUTS, _SCOUTS)
        now = self.summary()
        if now.runs < FEWEST_RUNS and not self.alone:
            return self._batches(particles, FEWEST_RUNS - now.runs)
        if tolerance == math.inf:
            return []
        too_small = now.spread > MOST_SPREAD and 2 * particles <= self._most
        if too_small or (self.alone and particles == _SCOUTS):
            # Start afresh with larger runs: the variance of one falls as 1 / particles.
            growth = 2 ** math.ceil(math.log2(min(max(now.spread / _WANTED_SPREAD, 1) ** 2, 8)))
            larger = max(min(particles * growth, int(self._most)), _FEWEST_PARTICLES)
            return self._fresh(larger)
        if now.spread > MOST_SPREAD or (now.supported and now.standard_error <= tolerance):
            return []
        # Aim past the tolerance, so that stopping seldom hangs on an error that is low by chance.
        excess = 1.2 * min(now.standard_error / tolerance, 4) ** 2
        return self._batches(particles, math.ceil(now.runs * (excess - 1 if now.supported else 1)))

    def _fresh(self, particles: int) -> list[Batch]:
        """The first runs of a size."""
        cheap = int(self.alone * _CHEAP_SECONDS / (self._seconds * particles))
        return self._batches(particles, min(max(cheap, FEWEST_RUNS), 3 * FEWEST_RUNS))

    def _batches(self, particles: int, runs: int) -> list[Batch]:
        ends = (x.first + x.runs for x in self.done if x.particles == particles)
        start = max(ends, default=0)
        size = max(int(min(_BATCH_SECONDS / self._seconds, self._most) / particles), 1)
        stop = start + min(runs, size * _MOST_BATCHES)
        return [Batch(particles, k, min(size, stop - k)) for k in range(start, stop, size)]


def least_budget(sample: Sample, values: int) -> float:
    """The seconds without which there is not even a rough estimate at so many values of ρ."""
    seconds = values * _SCOUTS**2 * particle_seconds(sample)
    return seconds if seconds > _GRACE_SECONDS else 0.0


def require_first_round(sample: Sample, values: int) -> None:
    """Refuse a job whose budget is less than that."""
    if seconds := least_budget(sample, values):
        require_time(seconds)


def refine(wanted: Sequence[tuple[Sampler, float]], executor: Executor | None) -> bool:
    """Run each sampler until its standard error is within the tolerance beside it.

    If the budget runs out first, each still has an estimate, and the result is False.
    """
    try:
        while work := _interleaved(wanted):
            tasks = [partial(sampler.run, batch) for sampler, batch in work]
            with progress("Running particles", len(tasks)) as advance:
                for position, logs in completed(tasks, executor):
                    sampler, batch = work[position]
                    sampler.done[batch] = logs
                    advance()
    except TooLargeError:
        for sampler, _ in wanted:
            if not sampler.particles:
                sampler.done.clear()
                for batch in sampler.next_round(math.inf):
                    sampler.done[batch] = Context().run(sampler.run, batch)  # outside the budget
        return False
    return True


def _interleaved(wanted: Sequence[tuple[Sampler, float]]) -> list[tuple[Sampler, Batch]]:
    """The next round, in an order that is fair to every sampler if it is cut short."""
    rounds = [[(x, batch) for batch in x.next_round(tolerance)] for x, tolerance in wanted]
    return [task for turn in zip_longest(*rounds) for task in turn if task]
