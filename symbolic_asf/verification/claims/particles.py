"""The claim that the standard error which ``estimate`` reports is honest.

Samples that are small enough to have exact probabilities are estimated with many seeds, and each
error is measured in the standard errors reported with it. Too many large errors refute the claim,
and so do too few. The evidence is numerical.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import mpmath
import numpy as np
import sympy

from symbolic_asf.inference.estimation import estimate
from symbolic_asf.model.states import Sample
from symbolic_asf.probabilities.evaluation import evaluate
from symbolic_asf.verification.claims.base import Claim, Evidence, one_task
from symbolic_asf.verification.outcomes import Counterexample, Outcome

# Each with θA and θB. The first six force one to four recombinations.
SETTINGS = (
    (Sample(c=[[2, 1, 1], [1, 1, 0], [1, 0, 1]]), "1/10", "1/10"),
    (Sample(c=[[2, 1, 1], [1, 1, 0], [1, 0, 1]]), "5", "1/10"),
    (Sample(c=[[1, 1, 1], [1, 1, 1], [1, 1, 1]]), "1", "1"),
    (Sample(c=[[4, 3], [3, 4]]), "1/100", "1/100"),
    (Sample(c=[[9, 1], [1, 1]]), "1/10000", "3"),
    (Sample(a=[4, 2, 1], b=[3, 3], c=[[2, 1], [1, 1], [0, 0]]), "1", "1/2"),
    (Sample(c=[[6, 0], [0, 6]]), "1", "1"),
    (Sample(c=[[3, 1, 1, 2], [0, 1, 0, 0], [0, 0, 0, 1]]), "2", "20"),
    (Sample(a=[6, 4], b=[5, 5]), "2", "2"),
)
RHOS = "0", "1e-6", "0.01", "0.3", "3", "100"
# With 480 errors the share within two has a standard deviation of 0.01. The upper limit refutes
# an error bar that is too wide.
WITHIN_TWO, NEVER_BEYOND = (0.92, 0.985), 5


class Trial(NamedTuple):
    """One estimate beside the exact log probability."""

    sample: Sample
    rates: str
    exact: float
    estimated: float
    standard_error: float

    @property
    def score(self) -> float:
        """The size of the error, in standard errors."""
        return abs(self.estimated - self.exact) / self.standard_error


def trials(settings: Sequence[tuple[Sample, str, str]], repeats: int) -> Iterator[Trial]:
    """So many independent estimates for each setting, at each ρ where its sample is possible."""
    for place, (sample, theta_A, theta_B) in enumerate(settings):
        values = evaluate(sample, theta_A=theta_A, theta_B=theta_B, rho=RHOS, digits=10)
        for rho, value in zip(RHOS, values, strict=True):
            for seed in range(place * repeats, (place + 1) * repeats) if value else ():
                found = estimate(sample, theta_A=theta_A, theta_B=theta_B, rho=rho, seed=seed)
                yield Trial(
                    sample,
                    f"theta = {theta_A} and {theta_B}, rho = {rho}, seed {seed}",
                    float(mpmath.log(value)),
                    float(found.log_probability),
                    float(found.standard_error),
                )


def judged(made: Sequence[Trial]) -> Outcome:
    """Whether the errors are spread as their standard errors say. If not, the worst is shown."""
    scores = np.array([trial.score for trial in made])
    within, beyond = (scores <= 2).mean(), int((~(scores <= NEVER_BEYOND)).sum())
    if WITHIN_TWO[0] <= within <= WITHIN_TWO[1] and not beyond:
        return Outcome(len(made))
    worst = made[int(scores.argmax())]
    values = worst.exact, worst.estimated, worst.exact - worst.estimated
    exact, estimated, error = (sympy.Float(x, 8) for x in values)
    note = f"{worst.rates}: {worst.score:.1f} standard errors; {within:.1%} of all are within two"
    example = Counterexample(worst.sample, exact, estimated, error, note)
    return Outcome(len(made), max(beyond, 1), example)


def _calibration(repeats: int) -> Outcome:
    return judged(list(trials(SETTINGS, repeats)))


CLAIMS = [
    Claim(
        "estimate-error",
        "(2.5)",
        "about 95% of estimate's errors are within two standard errors, and none beyond five",
        f"{len(SETTINGS)} small samples, rho from 0 to {RHOS[-1]}, {{size}} seeds each",
        one_task(_calibration),
        (10, 10),
        Evidence.NUMERICAL,
        thorough_only=True,
    )
]
