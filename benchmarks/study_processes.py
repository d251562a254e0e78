"""How the cost of a declared process grows with gametes, loci and demes, as a Markdown table.

    python benchmarks/study_processes.py [SECONDS]

Each row goes on until a job is refused, or takes over SECONDS (30 by default). The gametes are all
alike, θ is 1/100, ρ is 10 unless it is the symbol, and the times are those of the processor.
"""

import sys
import time
from collections.abc import Callable, Iterable

from jobs_processes import SELECTED, islands, neutral, sigma

import symbolic_asf as asf
from symbolic_asf import Gametes, Process

METHODS: dict[str, Callable[..., object]] = {
    "`solve`, symbolic in ρ": asf.solve,
    "`solve`, rational": lambda x, **rest: asf.solve(x, rho=10, **rest),
    "`evaluate`, 10 digits": lambda x, **rest: asf.evaluate(x, rho=10, digits=10, **rest),
    "`series`, order 2": asf.series,
}
Case = tuple[int, Gametes, Process]


def alike(gametes: int, loci: int) -> Gametes:
    return Gametes({"0" * loci: gametes})


GROWTH: dict[str, list[Case]] = {
    "Gametes, at three loci": [
        (n, alike(n, 3), neutral(3)) for n in (2, 3, 4, 6, 8, 12, 16, 24, 40)
    ],
    "Loci, for two gametes": [(k, alike(2, k), neutral(k)) for k in range(3, 9)],
    "Demes, for two gametes at two loci": [
        (d, alike(2, 2), islands(d)) for d in (2, 3, 4, 6, 8, 12)
    ],
}


def times(method: Callable[..., object], cases: Iterable[Case], budget: float) -> str:
    """The seconds for each size, as far as the method reaches."""
    cells = []
    for size, sample, process in cases:
        start = time.process_time()
        try:
            method(sample, process=process, budget=budget)
        except asf.TooLargeError:
            break
        cells.append(f"{size}: {(seconds := time.process_time() - start):.2g}")
        if seconds > budget / 4:  # the next would not finish
            break
    return ", ".join(cells)


def main(budget: float) -> None:
    print("| Growing | Method | Size: seconds |\n|---|---|---|")
    for growing, cases in GROWTH.items():
        for name, method in METHODS.items():
            print(f"| {growing} | {name} | {times(method, cases, budget)} |", flush=True)
    name = "`evaluate`, 10 digits"
    strengths = [(x, Gametes({"10": 2}), SELECTED.subs({sigma: x})) for x in (5, 20, 50, 200, 500)]
    print(
        f"| σ, for two gametes at two loci | {name} | {times(METHODS[name], strengths, budget)} |"
    )


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 30)
