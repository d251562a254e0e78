"""Time the jobs named, or all of them, and print a Markdown table.

    python benchmarks/run.py [--cpu] [JOB ...]

Each run is a fresh process that has imported the package and computed nothing. A short job is run
three times, and the median is given. A baseline is another method, another program or an earlier
commit of this package. Its answer must agree with ours. An earlier commit is treated exactly as
today's is, and any other baseline runs once.

With --cpu the times are those spent on the processors, which is the fairer figure on a busy
machine for a job that uses one core.
"""

import importlib.util
import multiprocessing
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from earlier import Snippet, Timing, measure_snippet, timed, unpack

import symbolic_asf as asf

SHORT_SECONDS = 20
JOBS = {
    name: job
    for path in sorted(Path(__file__).parent.glob("jobs*.py"))
    for name, job in importlib.import_module(path.stem).JOBS.items()
}


def _measure(name: str, side: str) -> Timing:
    for public in asf.__all__:
        getattr(asf, public)
    job = JOBS[name]
    timing = timed(getattr(job, side), *([job.given()] if job.given else []))
    return timing if job.baseline else timing._replace(answer=None)


def measure(name: str, side: str = "run") -> Timing:
    """One run of a job, or of its baseline, in a fresh process."""
    if isinstance(code := getattr(JOBS[name], side), Snippet):
        return measure_snippet(code)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_measure, name, side).result()


def _typical(run: Callable[[], Timing], cpu: bool, repeat: bool = True) -> Timing:
    """The median of three runs if they are short, and otherwise the first."""
    runs = [run()]
    if repeat and runs[0].seconds < SHORT_SECONDS:
        runs += [run(), run()]
    runs = [x._replace(seconds=x.cpu_seconds) if cpu else x for x in runs]
    return sorted(runs, key=lambda x: x.seconds)[len(runs) // 2]


def _wanted_ratio(target: float) -> str:
    if target < 1:
        return f"Within {1 / target:g} times as long"
    return f"{target:,} times" if target > 1 else "Faster"


def row(name: str, commits: Path, cpu: bool) -> tuple[str, bool]:
    """A line of the table, and whether the target was met. Commits are unpacked in ``commits``."""
    job, ours = JOBS[name], _typical(partial(measure, name), cpu)
    result, target = f"{ours.seconds:.3g} s", f"{job.target:,} s" if job.target else ""
    memory, met = f"{ours.gigabytes:.1f}", not job.target or ours.seconds <= job.target
    if job.baseline and job.target:
        target, met = _wanted_ratio(job.target), True
        if job.needs and not importlib.util.find_spec(job.needs):
            result += f"; not compared, as {job.needs} is not importable"
        else:
            if isinstance(job.baseline, str):
                tree = unpack(job.baseline, commits)
                theirs = _typical(partial(measure_snippet, job.run, tree), cpu)
                memory += f" against {theirs.gigabytes:.1f}"
            else:
                theirs = _typical(partial(measure, name, "baseline"), cpu, repeat=False)
            if not job.agree(ours.answer, theirs.answer):
                sys.exit(f"{name}: the baseline gives another answer")
            ratio = theirs.seconds / ours.seconds
            result += f" against {theirs.seconds:.3g} s: {ratio:,.{int(ratio < 10)}f} times"
            met = ratio >= job.target
            if job.no_more_memory:
                target += ", in no more memory"
                met = met and ours.gigabytes <= theirs.gigabytes
    cells = f"`{name}`", job.title, result, target + " (missed)" * (not met), memory
    return "| " + " | ".join(cells) + " |", met


def main(arguments: list[str]) -> int:
    """Print the table. The exit status is 1 if a target was missed."""
    names = [x for x in arguments if x != "--cpu"]
    if set(names) - set(JOBS):
        sys.exit(f"{__doc__}\nThe jobs: {', '.join(JOBS)}")
    print("| Name | Job | Time | Target | GB |\n|---|---|---|---|---|")
    missed = 0
    with tempfile.TemporaryDirectory() as commits:
        for name in names or JOBS:
            line, met = row(name, Path(commits), cpu="--cpu" in arguments)
            print(line, flush=True)
            missed += not met
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
