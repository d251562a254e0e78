"""From independent runs of the particle filter to an estimate and its standard error.

Each run estimates the same number without bias, so the estimate is their mean. The usual standard
error of a mean can be trusted only if there are enough runs, and no few of them outweigh the rest.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

FEWEST_FOR_AN_ERROR = 4  # runs, without which there is no standard error at all
FEWEST_RUNS = 40
MOST_SPREAD = 0.6
MOST_SHARE = 0.1


class Summary(NamedTuple):
    """The log of the mean of some runs, with what tells whether its error can be trusted.

    ``spread`` is the standard deviation of their logs, and ``share`` is the largest one's part in
    their sum.
    """

    log_mean: float
    standard_error: float
    runs: int = 0
    spread: float = 0.0
    share: float = 0.0

    @property
    def supported(self) -> bool:
        """Whether the mean is near enough to normal for an error bar. An exact value needs none."""
        many = self.runs >= FEWEST_RUNS or not self.runs
        return many and self.spread <= MOST_SPREAD and self.share <= MOST_SHARE


def summarised(logs: np.ndarray, unseen: float) -> Summary:
    """The summary of four or more runs, given as logs.

    The spread of the runs cannot show a history so rare that no particle took it. ``unseen`` is
    the relative error to allow for those.
    """
    runs, top, spread = len(logs), float(logs.max()), float(logs.std(ddof=1))
    values = np.exp(logs - top)
    mean = float(values.mean())
    variance = float(values.var(ddof=1)) / (runs * mean**2)
    variance *= (runs - 1) / (runs - 3)  # that of Student's t, as the spread is itself estimated
    # Runs that differ by large factors have their mean in a tail that few of them reach. If their
    # logs are normal, the mean lies spread²/2 above the typical run.
    shortfall = max(spread**2 - MOST_SPREAD**2, 0) / 2
    error = math.sqrt(variance + unseen**2 + shortfall**2)
    return Summary(top + math.log(mean), error, runs, spread, 1 / (runs * mean))
