"""Where the series in 1/ρ is within 10% of the probability, and how well its warning tells.

    python benchmarks/study_accuracy.py [--fitting-only]

Writes symbolic_asf/verification/study/results.json, from which the accuracy report is made. The
measuring takes about a quarter of an hour on one core. Measurements do not depend on the rule, and
are kept in build/accuracy/, so a second run only scores the rule again.

Choose a rule with --fitting-only, which prints the scores of the fitting groups and does not touch
the others. The held-out groups have other sample sizes and other seeds.
"""

import pickle
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import simulation

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.model.enumeration import compositions, fully_typed
from symbolic_asf.running.files import atomic_write
from symbolic_asf.verification.study import cases, scores, stored
from symbolic_asf.verification.study.cases import Case, Thetas

CACHE = Path(__file__).parents[1] / "build" / "accuracy"
NODES = 8  # how many columns of a table, at large ρ, give the series
SPOT_CHECKS = 4


class Design(NamedTuple):
    """A group of samples, and how to measure it."""

    family: str
    size: int
    held_out: bool
    measure: Callable[[], list[Case]]


def from_table(size: int, theta: str) -> list[Case]:
    """Every sample with two alleles at each locus, from one exact table.

    The closed forms would take hours for so many samples. So the series is read off the polynomial
    in 1/ρ through some columns at large ρ, and a few rows are compared with the closed forms.
    """
    thetas, far = (theta, theta), 400 * size
    rhos = cases.grid(size, thetas, 32 * size**2)
    nodes = [round(far / k) for k in range(1, NODES + 1)]
    columns = sorted({*rhos, *nodes, 1e30})
    table = asf.table(size, theta, columns, jobs=1, budget=None)
    logs = table.log_probabilities - table.log_probabilities[:, -1:]
    x = far / np.array(nodes)
    slopes = np.expm1(logs[:, np.searchsorted(columns, nodes)]) / x
    fitted = np.linalg.solve(np.vander(x, increasing=True), slopes.T).T
    ratios = fitted[:, :3] * float(far) ** np.arange(1, 4)
    logs = logs[:, np.searchsorted(columns, rhos)]
    found = [
        cases.exact_case(Sample(c=counts.reshape(2, 2).tolist()), thetas, "flip", row, rhos, values)
        for counts, row, values in zip(table.configurations, ratios.tolist(), logs, strict=True)
    ]
    forms = cases.closed_forms(thetas, "flip")
    hardest, chosen = ratios[:, 0].argmax(), np.linspace(0, len(found) - 1, SPOT_CHECKS, dtype=int)
    for case in (found[row] for row in (hardest, *chosen)):
        units = cases.scale(size, thetas, case.ratios) ** np.arange(1, 4)
        wrong_by = abs(np.subtract(cases.series_ratios(forms, case.sample), case.ratios)) / units
        if wrong_by.max() > 0.01:
            raise ArithmeticError(f"the series of {case.sample} is off by {wrong_by} of its scale")
    return found


def from_tables(size: int, thetas: tuple[str, ...]) -> list[Case]:
    return [case for theta in thetas for case in from_table(size, theta)]


def from_recursion(
    samples: Callable[[int], list[Sample]], model: str, size: int, rates: list[Thetas]
) -> list[Case]:
    listed = samples(size)
    return [case for thetas in rates for case in cases.by_recursion(listed, thetas, model)]


def partly_typed(size: int) -> list[Sample]:
    """Every sample of n gametes in which some are typed at one locus only."""
    return [x for x in asf.samples(size - 1) if x.n == size and min(x.totals[:2]) > 0]


def stepwise(size: int) -> list[Sample]:
    """Every fully typed sample of n gametes with three named alleles at A and two at B."""
    return [Sample(c=np.reshape(counts, (3, 2))) for counts in compositions(size, 6)]


def linked(size: int) -> Iterator[tuple[Sample, Thetas]]:
    """Samples in which the allele at one locus determines the allele at the other."""
    for rare in sorted({1, 2, max(size // 20, 3), size // 2}):
        yield Sample(c=np.diag([size - rare, rare])), ("0.01", "0.01")
    yield Sample(c=np.diag([size - 9, 4, 3, 2])), ("1", "1")
    yield Sample(c=np.diag([size - 6] + [1] * 6)), ("0.1", "2")
    yield Sample(c=2 * np.eye(size // 2, dtype=int)), ("0.01", "0.01")
    yield Sample(c=2 * np.eye(size // 2, dtype=int)), ("10", "10")
    yield Sample(c=5 * np.eye(size // 5, dtype=int)), ("1", "1")
    yield Sample(c=np.eye(size, dtype=int)), ("1", "1")


def simulated(size: int) -> Iterator[tuple[Sample, Thetas]]:
    """Samples from msprime. In the last two, a third of the gametes are typed at one locus only."""
    settings = [(theta, rho, False) for theta in (1, 4, 10) for rho in (1, 20, 400)]
    for place, (theta, rho, masked) in enumerate([*settings, (2, 5, True), (5, 100, True)]):
        gametes = simulation.haplotypes(size, theta, rho, seed=1000 * size + place)
        if masked:
            gametes = [
                (None if k % 6 == 0 else x, None if k % 6 == 1 else y)
                for k, (x, y) in enumerate(gametes)
            ]
        yield Sample.from_haplotypes(gametes, missing=[]), (str(theta), str(theta))


def few_linked(size: int) -> Iterator[tuple[Sample, Thetas]]:
    """Samples in which most gametes, or all, are typed at one locus only."""
    for counts in [1], [1, 1, 1, 1], [2], [3, 1]:
        common = [(size - sum(counts)) // 2] + [0] * len(counts)
        yield Sample(a=common, b=common, c=np.diag([0, *counts])), ("0.01", "0.5")
    for theta in "0.01", "5":
        yield Sample(a=[1] * (size // 2), b=[1] * (size // 2)), (theta, theta)
    gametes = simulation.haplotypes(size, 4, 10, seed=size)
    masked = [(x, None) if k % 2 else (None, y) for k, (x, y) in enumerate(gametes[5:])]
    yield Sample.from_haplotypes(gametes[:5] + masked, missing=[]), ("4", "4")


def from_particles(
    samples: Callable[[int], Iterator[tuple[Sample, Thetas]]], size: int
) -> list[Case]:
    return [
        cases.by_particles(sample, thetas, seed=1000 * size + place)
        for place, (sample, thetas) in enumerate(samples(size))
    ]


def designs() -> Iterator[Design]:
    """Every group of the study."""
    some = [("0.01", "0.01"), ("1", "1"), ("10", "10"), ("0.1", "30")]
    others = [("0.001", "0.001"), ("0.5", "3"), ("50", "50")]
    small = partial(from_recursion, lambda size: fully_typed(size, size), "infinite")
    partly = partial(from_recursion, partly_typed, "infinite")
    steps = partial(from_recursion, stepwise, "stepwise")
    for family, held_out, sizes, measure in (
        ("small", False, (2, 3, 5), partial(small, rates=some)),
        ("small", True, (4, 6), partial(small, rates=others)),
        ("partly typed", False, (4,), partial(partly, rates=some)),
        ("partly typed", False, (5,), partial(partly, rates=others)),
        ("partly typed", True, (6,), partial(partly, rates=[("0.003", "0.003"), ("2", "20")])),
        ("stepwise", False, (4,), partial(steps, rates=some)),
        ("stepwise", True, (5,), partial(steps, rates=others)),
        ("two alleles", False, (12, 30, 70), partial(from_tables, thetas=("0.01", "1"))),
        ("two alleles", True, (20, 50, 100), partial(from_tables, thetas=("0.001", "0.1"))),
        ("linked", False, (30, 60), partial(from_particles, linked)),
        ("linked", True, (20, 50, 100), partial(from_particles, linked)),
        ("few linked", False, (30,), partial(from_particles, few_linked)),
        ("few linked", True, (20, 50), partial(from_particles, few_linked)),
        ("simulated", False, (30, 60), partial(from_particles, simulated)),
        ("simulated", True, (20, 50, 100), partial(from_particles, simulated)),
    ):
        yield from (Design(family, size, held_out, partial(measure, size)) for size in sizes)


def measured(design: Design) -> list[Case]:
    """The cases of a design, from the cache if they are there."""
    path = CACHE / f"{design.family} {design.size}.pickle"
    if not path.exists():
        start, found = time.process_time(), design.measure()
        CACHE.mkdir(parents=True, exist_ok=True)
        with atomic_write(path) as stream:
            pickle.dump(found, stream)
        seconds = time.process_time() - start
        print(f"{path.stem}: {len(found):,} cases in {seconds:.0f} s", file=sys.stderr)
    return pickle.loads(path.read_bytes())


def method_errors(case: Case) -> dict[str, np.ndarray]:
    """The relative error at each ρ of the four truncations, and of two Padé approximants."""
    (t1, t2, t3), x = case.ratios, 1 / np.array(case.rhos)
    # [1/1] and [1/2] are in powers of 1/ρ, and multiplied out so that nothing is divided by t1.
    d0, d1, d2 = t1**2 - t2, t3 - t1 * t2, t2**2 - t1 * t3
    with np.errstate(all="ignore"):
        approximants = {
            "Padé 2": 1 + t1**2 * x / (t1 - t2 * x),
            "Padé 3": (d0 + (d0 * t1 + d1) * x) / (d0 + d1 * x + d2 * x**2),
        }
    errors = {f"order {order}": case.errors(order) for order in range(4)}
    truth = np.exp(case.logs)
    return errors | {name: abs(y / truth - 1) for name, y in approximants.items()}


def curves(family: str, found: list[Case]) -> stored.Curves:
    """The median and the largest error of each method, as ρ doubles past the rule's threshold."""
    least = [scores.threshold(case, 2) for case in found]
    found, least = list(compress(found, least)), filter(None, least)  # 0 if q is free of ρ
    octaves = np.concatenate(
        [np.log2(x.rhos) - np.log2(y) for x, y in zip(found, least, strict=True)]
    )
    each = list(map(method_errors, found))
    errors = {name: np.concatenate([x[name] for x in each]) for name in each[0]}
    bins = {2.0**k: chosen for k in range(-4, 4) if (chosen := np.floor(octaves) == k).any()}

    def summary(of: Callable[[np.ndarray], float]) -> dict[str, list[float]]:
        return {
            name: [float(f"{np.clip(of(y[chosen]), 1e-9, 1e9):.2g}") for chosen in bins.values()]
            for name, y in errors.items()
        }

    return stored.Curves(family, list(bins), summary(np.nanmedian), summary(np.nanmax))


def main(fitting_only: bool) -> None:
    groups, held_out = [], defaultdict(list)
    for design in designs():
        if fitting_only and design.held_out:
            continue
        found = measured(design)
        thetas, results = list(dict.fromkeys(x.thetas for x in found)), scores.scores(found)
        kept = found if any(any(x.standard_errors) for x in found) else []
        groups.append(stored.Group(*design[:3], thetas, len(found), results, kept))
        if design.held_out and len(results) == 4:
            held_out[design.family] += found
        for order, x in enumerate(results):
            print(
                f"{design.family}, n = {design.size}, order {order}: {x.missed} of {x.bad} missed, "
                f"{x.false_alarms} false alarms in {x.good}, silent up to {x.largest_silent_error}"
            )
    if not fitting_only:
        study = stored.Study(groups, [curves(*pair) for pair in held_out.items()])
        with atomic_write(stored.FILE) as stream:
            stream.write(stored.as_text(study).encode())


if __name__ == "__main__":
    main("--fitting-only" in sys.argv)
