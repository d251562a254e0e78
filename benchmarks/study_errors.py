"""Whether the Monte Carlo errors of ``estimate`` and ``fit`` are honest for a large sample.

    python benchmarks/study_errors.py [SEEDS [TOLERANCE]]

No exact value is known for 1,000 gametes with 25 and 43 alleles. So this repeats each call with
many seeds, and prints a Markdown table that sets the spread of the results beside the error that
they reported. With 20 seeds, the ratio of the two is itself uncertain by 16%.
"""

import sys

import numpy as np
from jobs_data import MANY_ALLELES, MANY_THETAS
from scipy.interpolate import CubicSpline

import symbolic_asf as asf

PLACES = 160, 200, 260  # the peak of the likelihood and the ends of its interval, roughly


def results(sample: asf.Sample, seed: int, tolerance: float) -> dict[str, tuple[float, float]]:
    """Each quantity that has an error bar, with that error, from one seed."""
    options = {"tolerance": tolerance, "seed": seed, "budget": None}
    estimate = asf.estimate(sample, **MANY_THETAS, rho=200, **options)
    fit = asf.fit(sample, **options)
    assert estimate.reliable and fit.reliable
    found = {
        "`estimate` at ρ = 200": (estimate.log_probability, estimate.standard_error),
        "ρ from `fit`": (fit.rho, fit.rho_error),
    }
    rhos, *columns = (x[(fit.curve.rho > 50) & (fit.curve.rho < 1000)] for x in fit.curve)
    curve = CubicSpline(np.log(rhos), np.transpose(columns))
    return found | {f"The curve of `fit` at ρ = {x}": tuple(curve(np.log(x))) for x in PLACES}


def main(seeds: int, tolerance: float) -> None:
    sample, runs = asf.read_haplotypes(MANY_ALLELES), []
    for seed in range(1, seeds + 1):
        runs.append(results(sample, seed, tolerance))
        print(seed, *(f"{x:.3f} ± {y:.3f}" for x, y in runs[-1].values()), file=sys.stderr)
    print("| Quantity | Mean | Spread over seeds | Error reported | Ratio |\n" + "|---" * 5 + "|")
    for name in runs[0]:
        values, errors = np.array([run[name] for run in runs]).T
        spread, reported = values.std(ddof=1), np.sqrt(np.mean(errors**2))
        figures = f"{values.mean():.2f} | {spread:.2g} | {reported:.2g} | {spread / reported:.2f}"
        print(f"| {name} | {figures} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 20, float(sys.argv[2]) if sys.argv[2:] else 0.1)
