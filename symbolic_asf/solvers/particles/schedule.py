"""How many runs of the particle filter to make, and of how many particles each.

Work goes in rounds, and a round is divided into batches that any core can take. What a round holds
depends only on the results of earlier rounds, and every batch has a seed of its own. So the answer
is the same wherever the batches are run.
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
from symbolic_asf.running.budget import budgeted, require_time, seconds_left
from symbolic_asf.running.parallel import completed
from symbolic_asf.running.progress import progress
from symbolic_asf.running.timings import PARTICLE_BATCH_SECONDS, PARTICLE_GRACE_SECONDS
from symbolic_asf.solvers.particles.problem import Rates, particle_bytes, particle_seconds
from symbolic_asf.solvers.particles.runs import (
    FEWEST_FOR_AN_ERROR,
    FEWEST_RUNS,
    MOST_SPREAD,
    Summary,
    summarised,
)

_SCOUTS = 16  # the particles in each run of the first round
_FEWEST_SCOUTING_RUNS, _RUNS_FOR_SPREAD = 8, 16
_ENOUGH_TO_TAKE_OVER = 16  # larger runs replace the smaller ones once there are so many
_FEWEST_PARTICLES = 64  # in a run after the first round
_WANTED_SPREAD = 0.35
_BATCH_BYTES = 2e8
_MOST_BATCHES = 256  # in a round, for one ρ
_GRACE = 0.25  # the share of the budget by which the roughest of estimates may overrun it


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
        return np.concatenate([np.empty(0), *(self.done[batch] for batch in batches)])

    @property
    def particles(self) -> int:
        """The size of the runs that count, or 0 if there is no estimate yet."""
        sizes = {batch.particles for batch in self.done}
        scouted = len(self._logs(_SCOUTS)) >= FEWEST_FOR_AN_ERROR
        enough = (size for size in sizes if len(self._logs(size)) >= _ENOUGH_TO_TAKE_OVER)
        return max(enough, default=_SCOUTS if scouted else 0)

    def summary(self) -> Summary:
        """The estimate of log r."""
        particles, n, (theta_A, theta_B, rho) = self.particles, self.sample.n, self.rates
        logs = self._logs(particles)
        # A history that no particle took has a chance of about one in their number. At a huge ρ,
        # all histories weigh the same but for the few in which a gamete does not split at once.
        unusual = n * n * (n + theta_A + theta_B) / (1 + rho)
        return summarised(logs, min(1 / (particles * len(logs)), unusual))

    def last_resort(self) -> list[Batch]:
        """The least that must still be run for there to be any estimate."""
        return self._batches(_SCOUTS, FEWEST_FOR_AN_ERROR - len(self._logs(_SCOUTS)))

    def next_round(self, tolerance: float) -> list[Batch]:
        """What to run next. An infinite tolerance asks for a first estimate, however rough."""
        particles = self.particles
        if not particles:
            cheap = max(self._cheap_runs(_SCOUTS), _FEWEST_SCOUTING_RUNS)
            # An estimate that stands alone uses its scouts only to learn the spread of a run.
            return self._batches(
                _SCOUTS, min(cheap, _RUNS_FOR_SPREAD if self.alone else FEWEST_RUNS)
            )
        if tolerance == math.inf:
            return []
        now = self.summary()
        too_small = now.spread > MOST_SPREAD and 2 * particles <= self._most
        if too_small or (self.alone and particles == _SCOUTS):
            # Start afresh with larger runs: the variance of one falls as 1 / particles.
            growth = 2 ** math.ceil(math.log2(min(max(now.spread / _WANTED_SPREAD, 1) ** 2, 8)))
            larger = max(min(particles * growth, int(self._most)), _FEWEST_PARTICLES)
            return self._fresh(larger)
        if now.spread > MOST_SPREAD or (now.supported and now.standard_error <= tolerance):
            return []
        if now.runs < FEWEST_RUNS:
            return self._batches(particles, FEWEST_RUNS - now.runs)
        # Aim past the tolerance, so that stopping seldom hangs on an error that is low by chance.
        excess = 1.2 * min(now.standard_error / tolerance, 4) ** 2
        return self._batches(particles, math.ceil(now.runs * (excess - 1 if now.supported else 1)))

    def _cheap_runs(self, particles: int) -> int:
        """How many runs of a size take so little time that nobody waits for them."""
        return int(PARTICLE_BATCH_SECONDS / (self._seconds * particles))

    def _fresh(self, particles: int) -> list[Batch]:
        """The first runs of a size."""
        cheap = self._cheap_runs(particles) if self.alone else 0
        return self._batches(particles, min(max(cheap, FEWEST_RUNS), 3 * FEWEST_RUNS))

    def _batches(self, particles: int, runs: int) -> list[Batch]:
        ends = (x.first + x.runs for x in self.done if x.particles == particles)
        start = max(ends, default=0)
        size = max(int(min(PARTICLE_BATCH_SECONDS / self._seconds, self._most) / particles), 1)
        stop = start + min(runs, size * _MOST_BATCHES)
        return [Batch(particles, k, min(size, stop - k)) for k in range(start, stop, size)]


def least_budget(sample: Sample, values: int, runs: int = 2 * _FEWEST_SCOUTING_RUNS) -> float:
    """The seconds that so many runs of the smallest size take, at so many values of ρ.

    That is 0 if they are quick enough to be made whatever the budget.
    """
    seconds = values * runs * _SCOUTS * particle_seconds(sample)
    return seconds if seconds > PARTICLE_GRACE_SECONDS else 0.0


def first_estimates(samplers: Sequence[Sampler], executor: Executor | None) -> bool:
    """Give every sampler an estimate, however rough, and return whether the budget lasted.

    If it did not, the few runs that are still needed may overrun it by a quarter.

    Raises:
        TooLargeError: If even that is too little time.
    """
    if samplers and (least := least_budget(samplers[0].sample, len(samplers), FEWEST_FOR_AN_ERROR)):
        require_time(least)
    grace = max(_GRACE * seconds_left(), PARTICLE_GRACE_SECONDS)

    def finish() -> bool:
        with budgeted(grace, ""):
            return _run([(x, batch) for x in samplers for batch in x.last_resort()], None)

    if refine([(sampler, math.inf) for sampler in samplers], executor):
        return True
    if not Context().run(finish):  # in a new context, the job's own budget does not apply
        require_time(0)
    return False


def refine(wanted: Sequence[tuple[Sampler, float]], executor: Executor | None) -> bool:
    """Run each sampler until its standard error is within the tolerance beside it.

    If the budget runs out first, the runs that were completed are kept, and the result is False.
    """
    while work := _interleaved(wanted):
        if not _run(work, executor):
            return False
    return True


def _run(work: Sequence[tuple[Sampler, Batch]], executor: Executor | None) -> bool:
    """Make the runs, and return whether the budget lasted."""
    tasks = [partial(sampler.run, batch) for sampler, batch in work]
    try:
        with progress("Running particles", len(tasks)) as advance:
            for position, logs in completed(tasks, executor):
                sampler, batch = work[position]
                sampler.done[batch] = logs
                advance()
    except TooLargeError:
        return False
    return True


def _interleaved(wanted: Sequence[tuple[Sampler, float]]) -> list[tuple[Sampler, Batch]]:
    """The next round, in an order that is fair to every sampler if it is cut short."""
    rounds = [[(x, batch) for batch in x.next_round(tolerance)] for x, tolerance in wanted]
    return [task for turn in zip_longest(*rounds) for task in turn if task]
