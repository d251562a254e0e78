"""Set the lower bounds that refuse a job beside its real time, and see how soon it can be stopped.

    python benchmarks/bounds.py [SECONDS [WORD]]

Each job whose text has WORD runs with no refusal, until it ends or has had SECONDS (default 10) of
processor time. "Bound" must stay below "Time". "Overrun" is the most by which any budget of half a
second or more would have been exceeded, and must stay below 3.
"""

import sys
import time
import warnings
from unittest.mock import patch

import scipy.sparse.linalg  # noqa: F401

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample
from symbolic_asf.running import budget

THETAS = {"theta_A": "1/100", "theta_B": "1/100"}
RATES = {**THETAS, "rho": 10}
FLIP = asf.FiniteAlleles([[0, 1], [1, 0]], [[0, 1], [1, 0]])
CYCLE = asf.FiniteAlleles(*[[[0, 1, 0], [0, 0, 1], [1, 0, 0]]] * 2)
SQUARE, CUBE = Sample(c=[[3, 1], [1, 3]]), Sample(c=[[2, 1, 0], [0, 2, 1], [1, 0, 1]])
SINGLETONS = Sample(c=[[int(i == j) for j in range(8)] for i in range(8)])
JOBS = [
    (asf.solve, [Sample(c=5)], {}),
    (asf.solve, [Sample(c=7)], {}),
    (asf.solve, [Sample(c=50)], {"rho": 0}),
    (asf.solve, [Sample(c=200)], {"rho": 0}),
    (asf.solve, [Sample(a=6, b=6, c=6)], {"rho": 0}),
    (asf.solve, [Sample(c=[[6, 4], [0, 6]])], {"rho": 0}),
    (asf.solve, [Sample(c=12)], {"theta_A": 0}),
    (asf.solve, [Sample(a=300, c=1)], {}),
    (asf.solve, [Sample(a=20, c=2)], {}),
    (asf.solve, [Sample(c=8)], {"rho": 1}),
    (asf.solve, [Sample(c=14)], THETAS),
    (asf.solve, [Sample(c=40)], RATES),
    (asf.solve, [Sample(c=15)], {**RATES, "rho": "1e-300"}),
    (asf.solve, [Sample(c=100)], {"rho": "inf"}),
    (asf.solve, [Sample(c=[[2, 1], [0, 1]])], {}),
    (asf.solve, [SQUARE], {}),
    (asf.solve, [SQUARE], THETAS),
    (asf.solve, [Sample(c=[[4, 2], [2, 4]])], RATES),
    (asf.solve, [CUBE], RATES),
    (asf.solve, [SINGLETONS], RATES),
    (asf.solve, [AlleleCounts(c=15, k=4, l=4)], RATES),
    (asf.solve, [AlleleCounts(c=5, k=2, l=3)], {}),
    (asf.solve, [SQUARE], {**THETAS, "model": FLIP}),
    (asf.solve, [Sample(c=[[1, 1], [1, 1]])], {"model": FLIP}),
    (asf.solve, [Sample(c=[[1, 1, 0], [0, 1, 0], [0, 0, 1]])], {**RATES, "model": CYCLE}),
    (asf.series, [Sample(c=16), 2], {}),
    (asf.series, [Sample(c=22), 2], {}),
    (asf.series, [Sample(c=6), 10], {}),
    (asf.series, [Sample(c=2), 100], {}),
    (asf.series, [Sample(c=3), 1000], THETAS),
    (asf.series, [Sample(c=60), 3], THETAS),
    (asf.series, [Sample(c=20), 30], THETAS),
    (asf.series, [Sample(c=[[6, 4], [4, 6]]), 4], THETAS),
    (asf.series, [CUBE, 2], {}),
    (asf.series, [Sample(c=[[9, 6], [6, 9]]), 2], {**THETAS, "model": FLIP}),
    (asf.series, [Sample(c=4), 10], {"method": "expansion"}),
    (asf.pade, [Sample(c=2), 24], {}),
    (asf.pade, [Sample(c=4), 8], {}),
    (asf.pade, [Sample(c=5), 60], {}),
    (asf.pade, [Sample(c=6), 80], THETAS),
    (asf.evaluate, [Sample(c=120)], RATES),
    (asf.evaluate, [Sample(c=20)], {**RATES, "digits": 20_000}),
    (asf.evaluate, [Sample(c=3000)], {**RATES, "rho": 0}),
    (asf.evaluate, [Sample(c=[[20, 10], [0, 15]])], {**RATES, "rho": 0}),
    (asf.evaluate, [Sample(c=[[6, 4], [4, 6]])], {**RATES, "digits": 10}),
    (asf.evaluate, [Sample(c=[[5, 3], [3, 5]])], {**RATES, "rho": 10**8}),
    (asf.evaluate, [Sample(c=[[12, 8], [8, 12]])], {**RATES, "digits": 10}),
    (asf.evaluate, [SQUARE], {**RATES, "digits": 2000}),
    (asf.evaluate, [Sample(c=[[3, 1, 1], [1, 2, 1], [1, 1, 1]])], {**RATES, "rho": 10**6}),
    (asf.evaluate, [SINGLETONS], RATES),
    (asf.evaluate, [AlleleCounts(c=30, k=5, l=5)], RATES),
    (asf.evaluate, [Sample(c=[[30, 20], [20, 30]])], {**RATES, "model": FLIP}),
    (asf.evaluate, [Sample(c=[[2, 1, 0], [0, 1, 0], [0, 0, 1]])], {**RATES, "model": CYCLE}),
    (asf.samples, [6], {}),
    (asf.samples, [4, FLIP], {}),
    (asf.allele_counts, [15], {}),
]


class Stop(BaseException):
    pass


def measure(job, most):
    """The largest bound, the seconds taken, whether the job ended, and the overrun."""
    function, arguments, options = job
    start, bound, passed, overrun = time.process_time(), 0, 0.5, 0

    def clock():
        # `passed` is the least budget with which the job would have come this far.
        nonlocal bound, passed, overrun
        now = time.process_time() - start
        overrun = max(overrun, now / passed)
        if now > most:
            raise Stop
        if (caller := sys._getframe(2)).f_code.co_name == "require_time":
            bound = max(bound, now + caller.f_locals["at_least"])
        passed = max(passed, now, bound)
        return 0

    with patch.object(budget, "clock", clock):
        try:
            function(*arguments, **options, budget=1e30)
        except Stop:
            ended = False
        else:
            ended = True
    seconds = time.process_time() - start
    return bound, seconds, ended, max(overrun, seconds / passed)


def main(most="10", word=""):
    warnings.simplefilter("ignore")
    print("| Job | Bound | Time | Overrun |\n|---|---|---|---|")
    for job in JOBS:
        options = {name: "…" if name == "model" else x for name, x in job[2].items()}
        parts = [*map(str, job[1]), *(f"{name}={x}" for name, x in options.items())]
        if word in (text := f"{job[0].__name__}({', '.join(parts)})"):
            bound, seconds, ended, overrun = measure(job, float(most))
            taken = f"{'' if ended else 'over '}{seconds:.2g} s"
            print(f"| `{text}` | {bound:.2g} s | {taken} | {overrun:.1f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
