"""The maximum-likelihood ρ of a sample."""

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

from symbolic_asf.errors import AccuracyWarning, InputError, TooLargeError
from symbolic_asf.inference import estimation
from symbolic_asf.inference.curve import Scale, Smooth
from symbolic_asf.inference.estimation import LogProbability, Thetas
from symbolic_asf.inference.fit_result import Curve, Fit
from symbolic_asf.model import parameters
from symbolic_asf.model.aliases import Count, Rate
from symbolic_asf.model.states import Multiplicities, Sample, require_state
from symbolic_asf.probabilities.evaluation import evaluate
from symbolic_asf.recursions import census
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted
from symbolic_asf.running.parallel import workers
from symbolic_asf.solvers.particles.problem import forced_recombinations
from symbolic_asf.solvers.particles.runs import Summary
from symbolic_asf.solvers.particles.schedule import refine, require_first_round

# A count, and no timing, chooses the method, so that it is the same on every machine.
_MOST_EXACT_WORK = 1_500_000  # states times counts in a state: a few seconds for the whole curve
_MARGIN = 2.0  # how far below the interval's threshold a value is still worth refining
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


def _exactly(sample: Sample, thetas: Thetas, rhos: list[float]) -> list[Summary]:
    values = evaluate(sample, theta_A=thetas[0], theta_B=thetas[1], rho=rhos, digits=10)
    return [Summary(float(mpmath.log(value)), 0.0) for value in values]


def _by_particles(
    values: list[LogProbability], drop: float, tolerance: float, pool: Executor | None
) -> tuple[np.ndarray, bool]:
    """Estimate roughly, and refine where it matters. Returns where, and whether time lasted."""
    in_time = refine([(x.sampler, math.inf) for x in values if x.sampler], pool)
    logs, errors = np.array([x.summary()[:2] for x in values]).T
    high = logs + 3 * errors >= (logs - 3 * errors).max() - drop - _MARGIN
    matters = np.convolve(high, [1, 1, 1], mode="same") > 0
    chosen = [x.sampler for x, wanted in zip(values, matters, strict=True) if wanted and x.sampler]
    return matters, in_time and refine([(sampler, tolerance) for sampler in chosen], pool)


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


def fit(
    sample: Sample,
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

    A θ that is left out is Ewens' estimate from the number of alleles at its locus. The likelihood
    is exact where that is quick. Otherwise it comes from particles, with a standard error within
    ``tolerance`` in and near the interval; the other arguments are then as for ``estimate``.

    >>> print(fit(Sample(c=[[5, 0], [0, 5]])))
    rho           0
    95% interval  0 to ...
    """
    require_state(sample, Sample)
    observed = sample.observed()
    _require_information(observed)
    given = {parameters.theta_A: theta_A, parameters.theta_B: theta_B}
    rate_A, rate_B = map(_theta, given.values(), given, observed.margins)
    drop, seed = _drop(level), estimation.chosen_seed(seed)
    tolerance = estimation.checked_tolerance(tolerance)
    scale = Scale(min(observed.n, estimation.MOST_GAMETES), forced_recombinations(observed))
    rhos, found, problems = scale.nodes(), [], []

    if not (quick := _is_quick(observed)):
        estimation.prepare_particles()
    with budgeted(budget, "use a subsample"), workers(jobs, executor) as pool:
        if quick:
            with suppress(TooLargeError):  # particles have an answer for any budget
                found = _exactly(observed, (rate_A, rate_B), rhos)
        if not (exact := bool(found)):
            rates = map(parameters.recombination_rate, rhos)
            values = [
                LogProbability(observed, (rate_A, rate_B), x, seed, alone=False) for x in rates
            ]
            require_first_round(observed, len(values))
            matters, in_time = _by_particles(values, drop, tolerance, pool)
            found = [value.summary() for value in values]
            used = {rhos[k]: found[k] for k in np.flatnonzero(matters)}
            problems = estimation.shortcomings(used, tolerance, in_time)
    for message in problems:
        warnings.warn(message, AccuracyWarning, stacklevel=2)

    points = Curve(np.array(rhos), *np.array([x[:2] for x in found]).T)
    smooth = Smooth(scale, points.log_likelihood, points.standard_error)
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
        reliable=exact or all(x.supported for x in used.values()),
        seed=None if exact else seed,
        notes=_notes(rho, float(scale.rho(peak)), stretches),
    )
