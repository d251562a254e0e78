"""The jobs that time ``estimate``, ``fit`` and ``expectation``, with their targets.

Each time includes importing Numba and loading the compiled loops from its cache.
"""

import math

import simulation
from earlier import REPOSITORY, Snippet
from jobs import RELEASE, THETAS, Job

import symbolic_asf as asf
from symbolic_asf import Sample

SIXTY = Sample(
    c=[
        [24, 3, 2, 5, 5, 0],
        [10, 0, 1, 0, 0, 0],
        [2, 0, 1, 0, 0, 0],
        [3, 0, 0, 0, 0, 2],
        [1, 0, 0, 0, 0, 0],
        [1, 0, 0, 0, 0, 0],
    ]
)
FORTY = Sample(c=[[12, 8], [8, 12]])
# 1,000 gametes with 25 and 43 alleles, which msprime simulated with ρ = 200.
MANY_ALLELES = REPOSITORY / "tests" / "cases" / "many_alleles.csv"
MANY_THETAS = {"theta_A": 4.53339, "theta_B": 9.00531}  # Ewens' estimates
SIMULATED = {n: simulation.sample(n, 2, 10, seed=1) for n in (200, 2000)}


def _estimate(sample: Sample, theta: float, tolerance: float) -> tuple[float, float]:
    rates = {"theta_A": theta, "theta_B": theta, "rho": 10}
    found = asf.estimate(sample, **rates, tolerance=tolerance, seed=1, budget=None)
    assert found.reliable and found.standard_error <= tolerance
    return found.log_probability, found.standard_error


def _estimate_many_alleles() -> Snippet:
    """Variance falls as 1 / time, so a quarter of the time for one error is a quarter of it."""
    return Snippet(
        f"asf.estimate(sample, **{MANY_THETAS}, rho=200, tolerance=0.04, seed=1, budget=None)",
        setup=f"sample = asf.read_haplotypes({str(MANY_ALLELES)!r})\n"
        "asf.estimate(asf.Sample(c=2), theta_A=1, theta_B=1, rho=1)  # loads the compiled loops",
        answer="result.log_probability, result.standard_error",
    )


def _same_within_errors(ours: tuple[float, float], theirs: tuple[float, float]) -> bool:
    return abs(ours[0] - theirs[0]) < 4 * math.hypot(ours[1], theirs[1])


def _fit_many_alleles() -> None:
    found = asf.fit(asf.read_haplotypes(MANY_ALLELES), seed=1, jobs=2)
    assert found.reliable and found.interval[0] < 200 < found.interval[1]


def _haplotypes(sample: Sample) -> int:
    return sum(count > 0 for row in sample.c for count in row)


JOBS = {
    "estimate-60": Job(
        "`estimate`, n = 60, 6 × 6 alleles, standard error 0.03",
        lambda: _estimate(SIXTY, 1.5, 0.03),
        1,
    ),
    "estimate-200": Job(
        "`estimate`, n = 200 from msprime, θ = 2, standard error 0.1",
        lambda: _estimate(SIMULATED[200], 2, 0.1),
        5,
    ),
    "estimate-2000": Job("The same, n = 2,000", lambda: _estimate(SIMULATED[2000], 2, 0.1)),
    "estimate-40": Job(
        "`estimate` of [[12, 8], [8, 12]], standard error 0.01, against `evaluate` to 4 digits",
        lambda: _estimate(FORTY, 0.01, 0.01),
        30,
        lambda: math.log(asf.evaluate(FORTY, **THETAS, rho=10, digits=4, budget=None)),
        lambda ours, exact: abs(ours[0] - exact) < 4 * ours[1],
    ),
    "fit-60": Job("`fit`, n = 60, on two cores", lambda: asf.fit(SIXTY, seed=1, jobs=2), 20),
    "estimate-1000": Job(
        f"`estimate`, n = 1,000, 25 × 43 alleles, ρ = 200, standard error 0.04, against {RELEASE}",
        _estimate_many_alleles(),
        4,
        RELEASE,
        _same_within_errors,
    ),
    "fit-1000": Job("`fit`, n = 1,000, 25 × 43 alleles, on two cores", _fit_many_alleles, 60),
    "expectation-4": Job(
        "The mean number of haplotypes, n = 4, all rates symbolic",
        lambda: asf.expectation(_haplotypes, 4, budget=None),
        60,
    ),
    "expectation-6": Job(
        "The same, n = 6, rational rates",
        lambda: asf.expectation(_haplotypes, 6, theta_A="3/7", theta_B="11/5", rho="5/2"),
        30,
    ),
}
