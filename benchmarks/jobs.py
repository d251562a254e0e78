"""The main jobs that ``run.py`` times, each with its target. Every ``jobs_*.py`` adds more."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import baselines
import numpy as np
import sympy
from earlier import Snippet

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.running.parallel import core_count

THETA = sympy.Rational(1, 100)
THETAS = {"theta_A": THETA, "theta_B": THETA}
RATES = {**THETAS, "rho": 10}
_THETAS_AS_TEXT = f"theta_A='{THETA}', theta_B='{THETA}'"
RELEASE = "77cb10f"  # the commit that most gains in speed are measured against
MARGIN = (10, 5, 3, 1, 1)
FLIP = asf.FiniteAlleles([[0, 1], [1, 0]], [[0, 1], [1, 0]])
BALANCED = Sample(c=[[6, 4], [4, 6]])


@dataclass(frozen=True)
class Job:
    """One row of the table of timings.

    Attributes:
        title: What the row says.
        run: What is timed: a function, or a ``Snippet`` of text.
        target: Seconds, or with a ``baseline``, how many times faster ``run`` must be.
        baseline: What ``run`` is timed against. A string names an earlier commit, whose package
            then runs the same ``Snippet``.
        agree: Whether our answer and the baseline's are the same.
        needs: A module without which the baseline is left out.
        given: Makes an argument for both functions, before the clock starts.
        no_more_memory: Whether the target also requires a peak no higher than the baseline's.
    """

    title: str
    run: Callable[..., Any] | Snippet
    target: float | None = None
    baseline: Callable[..., Any] | Snippet | str | None = None
    agree: Callable[[Any, Any], bool] = lambda ours, theirs: ours == theirs
    needs: str | None = None
    given: Callable[[], object] | None = None
    no_more_memory: bool = False


def _same_function(ours: sympy.Expr, theirs: sympy.Expr) -> bool:
    ring = sympy.ring("theta_A theta_B rho", sympy.QQ)[0]
    (top, bottom), (other_top, other_bottom) = (
        map(ring, sympy.fraction(x)) for x in (ours, theirs)
    )
    return top * other_bottom == other_top * bottom


def _command(*arguments: str) -> None:
    subprocess.run(
        [sys.executable, "-m", "symbolic_asf", *arguments], check=True, capture_output=True
    )


def _writing(*arguments: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        _command(*arguments, str(Path(folder, "output")))


def _table(n: int, target: float) -> Job:
    arguments = "table", "-n", str(n), "--theta", "0.001", "--rho-grid", "101,100", "-o"
    return Job(f"`table`, n = {n}, 101 values of ρ", partial(_writing, *arguments), target)


def _against(commit: str | None) -> str:
    return f", against {commit}" if commit else ""


def approximation(
    n: int, target: float | None = None, order: int = 2, commit: str | None = None
) -> Job:
    """The job of ``approximate`` for n gametes with 50 alleles at each locus."""
    weights = 1 / np.arange(1, 51)
    cells = np.outer(weights, weights).ravel() / weights.sum() ** 2
    c = np.random.default_rng(0).multinomial(n - 50, cells).reshape(50, 50) + np.eye(50, dtype=int)
    run = Snippet(
        f"asf.approximate(sample, {order}, {_THETAS_AS_TEXT}, rho={10 * n**2})",
        setup=f"sample = asf.Sample(c={c.tolist()})",
    )
    title = f"`approximate`, order {order}, n = {n:,}, 50 alleles at each locus"
    return Job(title + _against(commit), run, target, commit, partial(_same_digits, 14))


def _two_by_two(n: int, target: float | None = None, commit: str | None = None) -> Job:
    same = round(0.3 * n)
    c = [[same, n // 2 - same], [n // 2 - same, same]]
    run = Snippet(
        f"asf.evaluate(asf.Sample(c={c}), {_THETAS_AS_TEXT}, rho=10, digits=10, budget=None)"
    )
    title = f"`evaluate`, {c}, 10 digits{_against(commit)}"
    return Job(title, run, target, commit, partial(_same_digits, 10), no_more_memory=True)


def _symbolic(c: int) -> Job:
    """The two results are compared by their exact values at one point, as they are very long."""
    run = Snippet(
        f"asf.solve(asf.Sample(c={c}), budget=None)",
        answer="result.subs({asf.theta_A: 1009, asf.theta_B: 100_003, asf.rho: 10_000_019})",
    )
    return Job(f"Symbolic q(0, 0, {c}){_against(RELEASE)}", run, 2.5, RELEASE)


def _same_digits(digits: int, ours: Any, theirs: Any) -> bool:
    return bool(abs(ours / theirs - 1) < 2 * 10.0**-digits)


JOBS = {
    "solve-3": Job(
        "Symbolic q(0, 0, 3), against SymPy's `DomainMatrix`",
        partial(asf.solve, Sample(c=3)),
        300,
        partial(baselines.domain_matrix, 3),
        _same_function,
    ),
    "solve-4": Job("Symbolic q(0, 0, 4)", partial(asf.solve, Sample(c=4)), 2),
    "solve-5": _symbolic(5),
    "solve-6": _symbolic(6),
    "series-10": Job("Symbolic series, c = 10, order 2", partial(asf.series, Sample(c=10), 2), 2),
    "series-6": Job("Symbolic series, c = 6, order 4", partial(asf.series, Sample(c=6), 4), 2),
    "series-2x2": Job(
        "Series of [[6, 4], [4, 6]], order 2", partial(asf.series, BALANCED, 2, **THETAS), 3
    ),
    "rational-2x2": Job(
        "Exact rational q of [[3, 1], [1, 3]]",
        partial(asf.solve, Sample(c=[[3, 1], [1, 3]]), **RATES),
        1,
    ),
    "rational-30": Job("Exact rational q, c = 30", partial(asf.solve, Sample(c=30), **RATES), 30),
    "verify": Job("`verify`", partial(_command, "verify"), 30),
    "thorough": Job("`verify --thorough`", partial(_command, "verify", "--thorough"), 300),
    "report": Job("`report`", partial(_writing, "report", "--out"), 60),
    "help": Job("`--help`", partial(_command, "--help"), 0.5),
    "q2": Job(
        f"Exact q2 at a = b = {MARGIN}, against memoised (3.7)",
        partial(asf.q2, Sample(MARGIN, MARGIN), **THETAS),
        1000,
        partial(baselines.memoised_q2, MARGIN, THETA),
    ),
    "approximate-1000": approximation(1000, 3),
    "approximate-10000": approximation(10_000, 1, commit="15bd6d5"),
    "evaluate-100": Job(
        "`evaluate`, c = 100, 30 digits",
        partial(asf.evaluate, Sample(c=100), **RATES, digits=30),
        5,
    ),
    "evaluate-20": _two_by_two(20, 30),
    "evaluate-30": _two_by_two(30),
    "evaluate-40": _two_by_two(40, 3, RELEASE),
    "evaluate-finite": Job(
        "`evaluate`, [[30, 20], [20, 30]] under `FiniteAlleles`, 15 digits",
        partial(asf.evaluate, Sample(c=[[30, 20], [20, 30]]), **RATES, model=FLIP),
    ),
    "table-20": Job(
        "`table()`, n = 20, 11 values of ρ, against ldpop's exact mode",
        lambda: asf.table(20, 0.001, "11,100").log_probabilities,
        300,
        partial(baselines.ldpop_exact, 20, 0.001, [10.0 * k for k in range(11)], core_count()),
        lambda ours, theirs: abs(ours - theirs).max() < 1e-6,
        needs="ldpop",
    ),
    "table-50": _table(50, 15),
    "table-100": _table(100, 120),
    "table-192": _table(192, 1200),
}
