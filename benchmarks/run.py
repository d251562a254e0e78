"""Time the jobs named, or all of them, and print a Markdown table.

    python benchmarks/run.py [JOB ...]

Each run is a fresh process that has imported the package and computed nothing. A short job is run
three times, and the median is given. A baseline runs once, and its answer must agree with ours.
"""

import importlib.util
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import symbolic_asf as asf

SHORT_SECONDS = 20
JOBS = {
    name: job
    for path in sorted(Path(__file__).parent.glob("jobs*.py"))
    for name, job in importlib.import_module(path.stem).JOBS.items()
}


class Timing(NamedTuple):
    seconds: float
    gigabytes: float
    answer: Any


def _measure(name: str, side: str) -> Timing:
    for public in asf.__all__:
        getattr(asf, public)
    job = JOBS[name]
    arguments = [job.given()] if job.given else []
    start = time.perf_counter()
    answer = getattr(job, side)(*arguments)
    seconds = time.perf_counter() - start
    peak = max(
        resource.getrusage(x).ru_maxrss for x in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return Timing(
        seconds, peak / (1e9 if sys.platform == "darwin" else 1e6), job.baseline and answer
    )


def measure(name: str, side: str = "run") -> Timing:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_measure, name, side).result()


def row(name: str) -> tuple[str, bool]:
    """A line of the table, and whether the target was met."""
    job, ours = JOBS[name], measure(name)
    if ours.seconds < SHORT_SECONDS:
        ours = sorted([ours, measure(name), measure(name)], key=lambda x: x.seconds)[1]
    result, target = f"{ours.seconds:.3g} s", f"{job.target:,} s" if job.target else ""
    met = not job.target or ours.seconds <= job.target
    if job.baseline and job.target:
        target, met = f"{job.target:,} times" if job.target > 1 else "Faster", True
        if job.needs and not importlib.util.find_spec(job.needs):
            result += f"; not compared, as {job.needs} is not importable"
        else:
            theirs = measure(name, "baseline")
            if not job.agree(ours.answer, theirs.answer):
                sys.exit(f"{name}: the baseline gives another answer")
            ratio = theirs.seconds / ours.seconds
            result += f" against {theirs.seconds:.3g} s: {ratio:,.{int(ratio < 10)}f} times"
            met = ratio >= job.target
    cells = (
        f"`{name}`",
        job.title,
        result,
        target + " (missed)" * (not met),
        f"{ours.gigabytes:.1f}",
    )
    return "| " + " | ".join(cells) + " |", met


def main(names: list[str]) -> int:
    if set(names) - set(JOBS):
        sys.exit(f"{__doc__}\nThe jobs: {', '.join(JOBS)}")
    print("| Name | Job | Time | Target | GB |\n|---|---|---|---|---|")
    missed = 0
    for name in names or JOBS:
        line, met = row(name)
        print(line, flush=True)
        missed += not met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
