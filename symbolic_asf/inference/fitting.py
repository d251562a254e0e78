"""``fit``: the recombination rate ρ under which a sample is most likely, with its interval.

The likelihood is computed at some values of ρ, exactly for a small sample and by particles for a
large one. The maximum and the interval are read from a smooth curve through those values.
"""

from __future__ import annotations

import math
import numbers
import reprlib
import warnings
from concurrent.futures import Executor
from contextlib import suppress
from statistics import NormalDist

import mpmath
import numpy as np
import sympy

from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import AccuracyWarning, InputError, TooLargeError
from symbolic_asf.inference import estimation
from symbolic_asf.inference.curve import Scale, Smooth
from symbolic_asf.inference.estimation import LogProbability, Thetas
from symbolic_asf.inference.fit_result import Curve, Fit
from symbolic_asf.inference.focusing import focus
from symbolic_asf.model import parameters
from symbolic_asf.model.aliases import Array, Count, Rate
from symbolic_asf.model.states import Multiplicities, Sample
from symbolic_asf.probabilities.evaluation import evaluate
from symbolic_asf.recursions.paper import census
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted
from symbolic_asf.running.parallel import workers
from symbolic_asf.solvers.particles.problem import forced_recombinations, suits_threads

# A count, and no timing, chooses the method, so that it is the same on every machine.
_MOST_EXACT_WORK = 1_500_000  # states times counts in a state: a few seconds for the whole curve
_CURVE_POINTS = 241


def ewens_theta(n: int, alleles: int) -> float:
    """The θ at which n gametes are expected to have so many alleles, to six digits.

    That is its maximum-likelihood estimate from one locus. It is finite for 1 < alleles < n.

    >>> ewens_theta(3, 2)  # √2
    1.41421
    """
    from scipy.optimize import brentq

    def excess(log_theta: float) -> float:
        theta = estimation.precise.exp(log_theta)
        digamma = estimation.precise.digamma
        return float(theta * (digamma(theta + n) - digamma(theta)) - alleles)

    return float(f"{math.exp(brentq(excess, -10, 2 * math.log(n) + 1)):.6g}")


def _require_information(sample: Sample) -> None:
    if not sample.totals[2]:
        raise InputError(
            "no gamete is typed at both loci, so the sample says nothing of their linkage: "
            "rho needs haplotypes"
        )
    lacking = [x for x, alleles in zip("AB", (sample.K, sample.L), strict=True) if alleles < 2]
    if lacking:
        which = "each locus has" if lacking[1:] else f"locus {lacking[0]} has"
        raise InputError(
            f"{which} only one allele, so no recombination could show: rho needs at least two "
            "alleles at each locus"
        )


def _theta(given: Rate | None, symbol: sympy.Symbol, margin: Multiplicities) -> sympy.Rational:
    locus = symbol.name[-1]
    if given is None:
        if len(margin) == sum(margin):
            raise InputError(
                f"every gamete has its own allele at locus {locus}, so Ewens' estimate of theta "
                f"is infinite: give {symbol} (--theta-{locus.lower()})"
            )
        given = ewens_theta(sum(margin), len(margin))
    if not (theta := parameters.numeric_rate(given, symbol, 15)):
        raise InputError(f"{symbol} cannot be 0, since locus {locus} has {len(margin)} alleles")
    return theta


def _drop(level: object) -> float:
    """How far the log likelihood falls within the interval: half a quantile of χ² with 1 d.f."""
    if not (isinstance(level, numbers.Real) and 1e-3 <= float(level) < 1):
        raise InputError(f"level must be a fraction such as 0.95, not {reprlib.repr(level)}")
    return NormalDist().inv_cdf((1 - float(level)) / 2) ** 2 / 2


def _is_quick(sample: Sample) -> bool:
    width = (sample.K + 1) * (sample.L + 1)
    small = sample.n < 100 and width < 100
    return small and width * census.infinite_alleles(sample, None).states < _MOST_EXACT_WORK


def _exactly(sample: Sample, thetas: Thetas, rhos: list[float]) -> Curve:
    values = evaluate(sample, theta_A=thetas[0], theta_B=thetas[1], rho=rhos, digits=10)
    logs = np.array([float(mpmath.log(value)) for value in values])
    return Curve(np.array(rhos), logs, np.zeros_like(logs))


def _notes(rho: float, peak: float, stretches: list[tuple[float, float]]) -> tuple[str, ...]:
    notes = []
    if rho in (0, math.inf):
        end = "rho = 0, complete linkage" if rho == 0 else "rho = inf, free recombination"
        noise = "" if peak == rho else "To within its numerical error, "
        notes.append(f"{noise}{'the' if noise else 'The'} likelihood is highest at {end}.")
    open_below, open_above = stretches[0][0] == 0, stretches[-1][1] == math.inf
    if len(stretches) > 1:
        gap = f"{stretches[0][1]:.3g} to {stretches[1][0]:.3g}"
        notes.append(f"The interval has a gap: the likelihood is too low from {gap}.")
    elif open_below and open_above:
        notes.append("The sample rules out no value of rho at this level.")
    elif open_above:
        notes.append("The interval is open above: the sample sets only a lower limit on rho.")
    elif open_below:
        notes.append("The interval reaches 0: the sample sets only an upper limit on rho.")
    return tuple(notes)


@with_shared_arguments
def fit(
    sample: Sample | Array,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    level: float = 0.95,
    tolerance: float = 0.03,
    seed: Count | None = None,
    budget: float | None = DEFAULT_BUDGET,
    jobs: int | None = None,
    executor: Executor | None = None,
) -> Fit:
    """The maximum-likelihood ρ under infinite alleles, with a likelihood-ratio interval.

    The likelihood is exact if the sample is small enough for that to be quick. Otherwise it is
    estimated by Monte Carlo, as in ``estimate``.

    Args:
        sample: A ``Sample``, or a DataFrame that ``Sample.from_haplotypes`` can read: a haplotype
            in each row, in two columns, and perhaps a third column named "count".
        theta_A: The mutation rate θ = 4Nu at locus A, as a number. Left out, it is Ewens' estimate
            from the number of alleles at that locus.
        theta_B: The same for locus B.
        level: The confidence level of the interval.
        tolerance: The Monte Carlo standard error to aim for, in the curve of the log likelihood
            within the interval.
        budget: The most seconds to spend, or ``None`` for no limit. When they are spent, the
            result has the error that was reached, and comes with an ``AccuracyWarning``.

    Returns:
        A ``Fit``, with the estimate ``rho``, its ``interval`` and the likelihood ``curve``.

    >>> print(fit(Sample(c=[[5, 0], [0, 5]])))
    rho           0
    95% interval  0 to ...
    """
    sample = estimation.as_sample(sample)
    observed = sample.observed()
    _require_information(observed)
    given = {parameters.theta_A: theta_A, parameters.theta_B: theta_B}
    rate_A, rate_B = map(_theta, given.values(), given, observed.margins)
    drop, seed = _drop(level), estimation.chosen_seed(seed)
    tolerance = estimation.checked_tolerance(tolerance)
    scale = Scale(min(observed.n, estimation.MOST_GAMETES), forced_recombinations(observed))
    points, problems, reliable = None, [], True

    def value_at(rho: float) -> LogProbability:
        rate = parameters.recombination_rate(rho)
        return LogProbability(observed, (rate_A, rate_B), rate, seed, alone=False)

    if not (quick := _is_quick(observed)):
        estimation.prepare_particles()
    sharing = workers(jobs, executor, threads=suits_threads(observed))
    with budgeted(budget, "use a subsample"), sharing as pool:
        if quick:
            with suppress(TooLargeError):  # particles have an answer for any budget
                points = _exactly(observed, (rate_A, rate_B), scale.nodes())
        exact = points is not None
        if points is None:
            estimation.prepare_particles()  # in case the exact values were given up
            points, at_top, worst, in_time = focus(scale, value_at, drop, tolerance, pool)
            problems = estimation.shortcomings(at_top, worst, tolerance, in_time)
            reliable = all(x.supported for x in at_top.values())
    for message in problems:
        warnings.warn(message, AccuracyWarning, stacklevel=2)

    smooth = Smooth(scale, points)
    peak, best = smooth.peak(), smooth.maximum()
    rho, threshold = float(scale.rho(best)), float(smooth.value(best)) - drop
    stretches = smooth.above(threshold)
    positions = np.union1d(np.linspace(-1, 1, _CURVE_POINTS), best)
    return Fit(
        sample=sample,
        rho=rho,
        rho_error=0.0 if exact else None if rho in (0, math.inf) else smooth.peak_error(),
        interval=(stretches[0][0], stretches[-1][1]),
        level=float(level),
        log_likelihood=threshold + drop,
        threshold=threshold,
        theta_A=float(rate_A),
        theta_B=float(rate_B),
        estimated=tuple(symbol.name for symbol, value in given.items() if value is None),
        method="exact" if exact else "particles",
        curve=Curve(scale.rho(positions), smooth.value(positions), smooth.error(positions)),
        points=points,
        reliable=reliable,
        seed=None if exact else seed,
        notes=_notes(rho, float(scale.rho(peak)), stretches),
    )
