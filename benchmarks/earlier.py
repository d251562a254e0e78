"""Timing the same lines of Python with today's package and with that of an earlier commit.

The job is given as text, as for ``timeit``, because the modules that define the other jobs import
names that an earlier commit does not have. It must use only public names that both commits have.
"""

import os
import pickle
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

REPOSITORY = Path(__file__).resolve().parents[1]


class Timing(NamedTuple):
    """One run of a job: the time on the clock and on the processors, and the peak of memory."""

    seconds: float
    cpu_seconds: float
    gigabytes: float
    answer: Any


@dataclass(frozen=True)
class Snippet:
    """Python text that sees the package as ``asf``, and may import this folder's modules.

    Attributes:
        timed: The expression to time. Its value is then called ``result``.
        setup: Statements to run before the clock starts.
        answer: An expression for what the two sides must agree on, found after the clock stops.
            Its value is pickled.
    """

    timed: str
    setup: str = ""
    answer: str = "result"


def _cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def timed(function: Any, *arguments: object) -> Timing:
    """Time one call in this process."""
    start, cpu_start = time.perf_counter(), _cpu_seconds()
    answer = function(*arguments)
    seconds, cpu_seconds = time.perf_counter() - start, _cpu_seconds() - cpu_start
    peak = max(
        resource.getrusage(x).ru_maxrss for x in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
    )
    return Timing(seconds, cpu_seconds, peak / (1e9 if sys.platform == "darwin" else 1e6), answer)


def unpack(commit: str, folder: Path) -> Path:
    """Put the package as it was at ``commit`` under ``folder``, once, and return its parent."""
    tree = folder / commit
    if not tree.exists():
        archive = folder / f"{commit}.tar"
        command = ["git", "archive", "--output", str(archive), commit, "symbolic_asf"]
        if subprocess.run(command, cwd=REPOSITORY, check=False).returncode:
            sys.exit(f"commit {commit} is needed as a baseline: run this in a full git clone")
        tree.mkdir()
        subprocess.run(["tar", "-xf", archive, "-C", tree], check=True)
    return tree


def measure_snippet(snippet: Snippet, tree: Path = REPOSITORY) -> Timing:
    """Time a snippet in a fresh process that imports the package from the folder ``tree``."""
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "timing.pickle")
        subprocess.run(
            [sys.executable, __file__, tree, snippet.setup, snippet.timed, snippet.answer, output],
            cwd=folder,
            env={**os.environ, "PYTHONPATH": str(tree)},
            check=True,
        )
        return Timing(*pickle.loads(output.read_bytes()))


def _main(tree: str, setup: str, expression: str, answer: str, output: str) -> None:
    import symbolic_asf as asf

    if Path(asf.__file__).resolve().parents[1] != Path(tree).resolve():
        sys.exit(f"the package was imported from {asf.__file__}, and not from {tree}")
    for public in asf.__all__:
        getattr(asf, public)
    names: dict[str, Any] = {"asf": asf}
    exec(setup, names)
    *figures, names["result"] = timed(eval, expression, names)
    Path(output).write_bytes(pickle.dumps((*figures, eval(answer, names))))


if __name__ == "__main__":
    _main(*sys.argv[1:])
