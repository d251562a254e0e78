"""``estimate``: the log probability of a sample of any size, with its Monte Carlo error.

The probability is the product of Ewens' formula at each locus, which is exact, and of a ratio that
measures the linkage between the loci, which ``solvers.particles`` estimates. This module also holds
what ``fit`` shares with ``estimate``: the checks of arguments, and the warnings.
"""

from __future__ import annotations

import numbers
import reprlib
import secrets
import warnings
from collections.abc import Sequence
from concurrent.futures import Executor
from contextvars import Context
from dataclasses import dataclass
from typing import cast

import mpmath
import numpy as np
import sympy

from symbolic_asf.arguments import whole_number
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import AccuracyWarning, InputError
from symbolic_asf.inference.presenting import Data, Presented, with_error
from symbolic_asf.model import frames
from symbolic_asf.model.aliases import Array, Count, Rate, Rates
from symbolic_asf.model.parameters import numeric_rates
from symbolic_asf.model.states import Sample, locus_sizes, require_state
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted
from symbolic_asf.running.parallel import workers
from symbolic_asf.solvers.particles import problem
from symbolic_asf.solvers.particles.runs import Summary
from symbolic_asf.solvers.particles.schedule import Sampler, first_estimates, refine

Thetas = tuple[sympy.Rational, sympy.Rational]
SMALLER_SAMPLE = "use a subsample, or fewer values of rho"
MOST_THETA = MOST_GAMETES = 10**9
# Beyond these, q is its leading term in ρ to the last bit of a float.
_TINY_RHO, _HUGE_RHO = sympy.Rational(1, 10**60), 10**60
precise = mpmath.mp.clone()
precise.dps = 60


@dataclass(frozen=True, repr=False, eq=False)
class Estimate(Presented):
    """The natural log of the probability of an ordered sample, and its standard error.

    ``estimate`` returns this. If it was given a list of ρ, then ``rho``, ``log_probability``,
    ``standard_error`` and ``reliable`` are arrays with an entry for each.

    Attributes:
        sample: The sample.
        theta_A: The mutation rate at locus A.
        theta_B: The mutation rate at locus B.
        rho: The recombination rate.
        log_probability: The estimate. It is ``-inf`` if the sample is impossible.
        standard_error: Its Monte Carlo error. An error of 0 marks an exact value.
        reliable: False if the runs were too few or too uneven for that error to be trusted.
        seed: Give this to ``estimate`` to repeat the result.

    >>> print(estimate(Sample(c=[[2, 1], [1, 2]]), theta_A=1, theta_B=1, rho="inf"))
    rho  log probability  standard error
    inf  -10.3859137018   0 (exact)
    """

    sample: Sample
    theta_A: float
    theta_B: float
    rho: float | np.ndarray
    log_probability: float | np.ndarray
    standard_error: float | np.ndarray
    reliable: bool | np.ndarray
    seed: int

    def _rows(self) -> list[tuple[str, ...]]:
        columns = self.rho, self.log_probability, self.standard_error, self.reliable
        rows: list[tuple[str, ...]] = [("rho", "log probability", "standard error")]
        for rho, value, error, reliable in zip(*map(np.atleast_1d, columns), strict=True):
            shown, bar = with_error(value, error)
            remark = " (exact)" if not error else "" if reliable else " (unreliable)"
            rows.append((f"{rho:.6g}", shown, bar + remark))
        return rows

    def _sentences(self) -> tuple[str, ...]:
        return ()

    def _data(self) -> dict[str, Data]:
        fields = {name: x for name, x in vars(self).items() if name != "sample"}
        return {name: x.tolist() if isinstance(x, np.ndarray) else x for name, x in fields.items()}


def _log(number: sympy.Rational) -> mpmath.mpf:
    return precise.log(precise.mpf(number.p) / number.q)


def log_ewens(counts: Sequence[int], theta: sympy.Rational) -> float:
    """The log of Ewens' sampling formula (2.2) at one locus, for counts of any size.

    >>> round(log_ewens([2, 1], sympy.S.One), 12)  # log(1/6)
    -1.791759469228
    """
    present = [count for count in counts if count]
    if not (present and theta):
        return 0.0 if len(present) < 2 else -np.inf
    rate, log_gamma = precise.mpf(theta.p) / theta.q, precise.loggamma
    rising = log_gamma(rate + sum(present)) - log_gamma(rate + 1)
    return float((len(present) - 1) * _log(theta) + sum(map(log_gamma, present)) - rising)


class LogProbability:
    """A sample's log probability at one ρ: a part that is ``known``, and a ``sampler`` of the rest.

    There is no sampler if the whole is known, as it is when the loci are independent.
    """

    def __init__(
        self, sample: Sample, thetas: Thetas, rho: sympy.Expr, seed: int, alone: bool = True
    ) -> None:
        if max(thetas) > MOST_THETA:
            raise InputError(f"particles take a theta of at most {MOST_THETA:.0e}")
        self.known = sum(map(log_ewens, sample.margins, thetas))
        self.sampler: Sampler | None = None
        if rho > _HUGE_RHO or not all(thetas) or min(locus_sizes(sample)) < 2:
            return  # the loci are independent
        if forced := problem.forced_recombinations(sample):
            if not rho:
                self.known = -np.inf
                return
            if rho < _TINY_RHO:
                self.known += forced * float(_log(rho / _TINY_RHO))
                rho = _TINY_RHO
        if sample.n > MOST_GAMETES:
            raise InputError(f"particles take at most {MOST_GAMETES:.0e} gametes")
        rho = rho if rho >= _TINY_RHO else 0
        rates = problem.Rates(float(thetas[0]), float(thetas[1]), float(rho))
        self.sampler = Sampler(sample, rates, seed, alone)

    def summary(self) -> Summary:
        """The value, as far as the sampler has got."""
        rest = self.sampler.summary() if self.sampler else Summary(0.0, 0.0)
        return rest._replace(log_mean=self.known + rest.log_mean)


def as_sample(data: Sample | Array) -> Sample:
    """A sample as it is, or the sample that a DataFrame lists, with a haplotype in each row."""
    if len(frames.axes(data)) == 2 and not isinstance(data, Sample):
        if _may_be_cross_table(data):
            raise InputError(
                "this DataFrame may be a table of counts, with a row for each allele at A and a "
                "column for each allele at B. If so, give Sample(c=table). If each row is a "
                "haplotype, give Sample.from_haplotypes(table)"
            )
        return Sample.from_haplotypes(data)
    require_state(data, Sample)
    return cast("Sample", data)


def _may_be_cross_table(table: Array) -> bool:
    """Whether a DataFrame is all numbers, has no column of counts, and repeats no row."""
    headings, cells = table.axes[1], np.asarray(table)  # type: ignore[attr-defined]
    if cells.dtype.kind not in "iuf" or not cells.size:
        return False
    if headings.name is not None:  # as pandas.crosstab and pivot_table leave it
        return True
    distinct = len(np.unique(cells, axis=0)) == len(cells)
    return distinct and not any(map(frames.is_count_heading, headings))


def chosen_seed(seed: Count | None) -> int:
    """The seed given, or a fresh one."""
    return secrets.randbits(32) if seed is None else whole_number(seed, "seed")


def checked_tolerance(tolerance: float) -> float:
    """The standard error to aim for, as a float. Anything but a positive number is refused."""
    is_number = isinstance(tolerance, numbers.Real) and not isinstance(tolerance, bool)
    if not (is_number and tolerance > 0):
        raise InputError(f"tolerance must be a positive number, not {reprlib.repr(tolerance)}")
    return max(float(min(tolerance, 1e9)), 1e-300)


def prepare_particles() -> None:
    """Import Numba and compile. Call this before a budget's clock starts, where possible."""
    from symbolic_asf.solvers.particles.filtering import prepare

    Context().run(prepare)  # in a new context, no budget applies


def shortcomings(
    found: dict[float, Summary], worst: float, tolerance: float, in_time: bool
) -> list[str]:
    """The warnings that a result needs.

    Args:
        found: The estimates on which the result rests, by increasing ρ.
        worst: The largest standard error in the result.
        tolerance: The standard error that was aimed for.
        in_time: Whether the budget lasted.
    """
    problems = []
    if not in_time and worst > tolerance:
        problems.append(
            f"the budget ran out with a standard error of {worst:.2g}, above the tolerance of "
            f"{tolerance:g}; give a larger budget, or more jobs"
        )
    if doubtful := [f"{rho:.4g}" for rho, x in found.items() if not x.supported]:
        where = ", ".join(doubtful) if len(doubtful) < 6 else f"{doubtful[0]} to {doubtful[-1]}"
        problems.append(
            f"at rho = {where}, the runs are too few or their weights too uneven to support an "
            "error bar: the value is likely to be too low, perhaps by more than its error says"
            + "; give a larger budget"
            * (not in_time)
        )
    return problems


@with_shared_arguments
def estimate(
    sample: Sample | Array,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rates | None = None,
    tolerance: float = 0.05,
    seed: Count | None = None,
    budget: float | None = DEFAULT_BUDGET,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Estimate:
    """The log probability of an ordered sample under infinite alleles, by Monte Carlo.

    Use this for a sample that is too large for ``evaluate``. It follows random histories of the
    sample back in time, and adds independent runs of them until each standard error is within
    ``tolerance``. Unless the budget runs out, the result depends on the seed alone, and not on
    where the runs are made.

    Args:
        sample: A ``Sample``, or a DataFrame that ``Sample.from_haplotypes`` can read.
        theta_A: The mutation rate θ = 4Nu at locus A, as a number.
        theta_B: The mutation rate θ = 4Nu at locus B, as a number.
        rho: The recombination rate ρ = 4Nr, as a number from 0 to infinity, or a list of them.
        tolerance: The standard error to aim for, in the log probability.
        budget: The most seconds to spend, or ``None`` for no limit. When they are spent, the
            result has the error that was reached, and comes with an ``AccuracyWarning``.

    Returns:
        An ``Estimate``, with the ``log_probability`` and its ``standard_error``.

    >>> found = estimate(Sample(c=[[6, 4], [4, 6]]), theta_A=0.01, theta_B=0.01, rho=1, seed=1)
    >>> abs(found.log_probability - -39.163) < 3 * found.standard_error < 0.03
    True
    """
    sample = as_sample(sample)
    rate_A, rate_B, rhos, many = numeric_rates(theta_A, theta_B, rho, 15)
    tolerance, seed, observed = checked_tolerance(tolerance), chosen_seed(seed), sample.observed()
    values = {x: LogProbability(observed, (rate_A, rate_B), x, seed) for x in dict.fromkeys(rhos)}
    samplers = [x.sampler for x in values.values() if x.sampler]
    if samplers:
        prepare_particles()
    sharing = workers(jobs, executor, threads=problem.suits_threads(observed))
    with budgeted(budget, SMALLER_SAMPLE), sharing as pool:
        in_time = first_estimates(samplers, pool)
        in_time = in_time and refine([(x, tolerance) for x in samplers], pool)
    found = {x: value.summary() for x, value in values.items()}
    worst = max((x.standard_error for x in found.values()), default=0)
    by_rho = {float(x): found[x] for x in sorted(found)}
    for message in shortcomings(by_rho, worst, tolerance, in_time):
        warnings.warn(message, AccuracyWarning, stacklevel=2)

    columns = (
        np.array([float(x) for x in rhos]),
        np.array([found[x].log_mean for x in rhos]),
        np.array([found[x].standard_error for x in rhos]),
        np.array([found[x].supported for x in rhos]),
    )
    given, logs, errors, reliable = (x if many else x.item() for x in columns)
    return Estimate(sample, float(rate_A), float(rate_B), given, logs, errors, reliable, seed)
