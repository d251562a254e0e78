"""How near ``fit`` comes to the true ρ of simulated samples, and how often its interval holds it.

    python benchmarks/study_fit.py [REPLICATES]

Prints the Markdown table of docs/data.md. Each θ is estimated, as it is by default.
"""

import math
import sys
from itertools import product

import numpy as np
import simulation
from scipy.stats import binom

import symbolic_asf as asf

GAMETES, THETAS, RHOS = 50, (1, 4), (1, 10, 100)
TOLERANCE = 0.1  # small beside the 1.92 by which the log likelihood falls in the interval


def fits(theta: float, rho: float, replicates: int) -> np.ndarray:
    """A row (estimate, lower end, upper end) for each of the first samples that can be fitted."""
    found, seed = [], 10**6 * theta + 10**3 * rho
    while len(found) < replicates:
        seed += 1
        sample = simulation.sample(GAMETES, theta, rho, seed)
        if min(sample.K, sample.L) > 1:
            result = asf.fit(sample, tolerance=TOLERANCE, seed=seed, budget=None)
            found.append((result.rho, *result.interval))
    return np.array(found)


def share(which: np.ndarray) -> str:
    return f"{which.mean():.0%}"


def row(theta: float, rho: float, replicates: int) -> str:
    estimates, lower, upper = fits(theta, rho, replicates).T
    ranked = np.sort(estimates)
    first, median, third = (ranked[int(x * replicates)] for x in (0.25, 0.5, 0.75))
    rank = max(int(binom.ppf(0.025, replicates, 0.5)), 1)
    covered = ((lower <= rho) & (rho <= upper)).mean()
    cells = (
        theta,
        rho,
        f"{median:.3g} ({ranked[rank - 1]:.3g} to {ranked[-rank]:.3g})",
        f"{first:.3g} to {third:.3g}",
        share(estimates == 0),
        share(estimates == math.inf),
        f"{100 * covered:.0f} ± {100 * math.sqrt(covered * (1 - covered) / replicates):.0f}%",
        share((lower > 0) & (upper < math.inf)),
    )
    return "| " + " | ".join(map(str, cells)).replace("inf", "∞") + " |"


if __name__ == "__main__":
    print(
        "| θ | True ρ | Median estimate (its 95% limits) | Quartiles | At 0 | At ∞ | Coverage "
        "| Interval excludes 0 and ∞ |\n" + "|---" * 8 + "|"
    )
    for theta, rho in product(THETAS, RHOS):
        print(row(theta, rho, int(sys.argv[1]) if sys.argv[1:] else 100), flush=True)
