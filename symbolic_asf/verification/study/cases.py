"""Measuring one sample for the study: its true probability over a range of ρ, and its series.

Everything is relative to q0, the probability at ρ = ∞. So samples whose probabilities differ by
hundreds of orders of magnitude can be held in floats and compared.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import mpmath
import numpy as np
import sympy

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.rule_of_use import TOLERATED_ERROR
from symbolic_asf.inference.estimation import estimate
from symbolic_asf.model.mutation import FiniteAlleles, Model
from symbolic_asf.model.states import Sample
from symbolic_asf.solvers.numeric.certified import evaluate_all

Thetas = tuple[str, str]

MODELS: dict[str, Model] = {
    "infinite": None,
    # The model of the likelihood tables: a mutation changes either allele into the other.
    "flip": FiniteAlleles([[0, 1], [1, 0]], [[0, 1], [1, 0]]),
    # Here the new allele depends on its parent, so the closed forms stop at order 1.
    "stepwise": FiniteAlleles([[0, 1, 0], ["1/2", 0, "1/2"], [0, 1, 0]], [[0, 1], [1, 0]]),
}
_DIGITS = 8
_LAST_SCALE = 32  # at this multiple of a sample's scale, even q0 alone is within a few per cent
_PARTICLE_MULTIPLES = 2.0 ** np.arange(-2, 5)
_TOLERANCES = 0.05, 0.005


class Case(NamedTuple):
    """One sample at given mutation rates, measured at several values of ρ.

    Attributes:
        sample: The counts of gametes.
        thetas: θA and θB, as decimals.
        model: A key of ``MODELS``.
        ratios: q1/q0, q2/q0 and q3/q0, as far as the model has closed forms.
        rhos: The values of ρ, in increasing order.
        logs: The natural log of q/q0 at each ρ.
        standard_errors: The Monte Carlo error of each log, which is 0 for an exact value.
    """

    sample: Sample
    thetas: Thetas
    model: str
    ratios: Sequence[float]
    rhos: Sequence[float]
    logs: Sequence[float]
    standard_errors: Sequence[float]

    def errors(self, order: int) -> np.ndarray:
        """|series / q − 1| at each ρ, for the series that stops at this order."""
        series = np.polyval([1, *self.ratios[:order]][::-1], 1 / np.array(self.rhos))
        return np.abs(series * np.exp(-np.array(self.logs)) - 1)

    def undecided(self, order: int) -> np.ndarray:
        """Where the error is within three Monte Carlo standard errors of 10%."""
        return abs(self.errors(order) - TOLERATED_ERROR) < 3 * np.array(self.standard_errors)


def grid(size: int, thetas: Thetas, largest: float) -> list[float]:
    """Values of ρ that rise by factors of √2, from (n + θA + θB) / 8 up to ``largest``."""
    first = (size + sum(map(float, thetas))) / 8
    steps = range(int(2 * np.log2(largest / first)) + 1)
    return [float(f"{first * 2 ** (step / 2):.3g}") for step in steps]


def scale(size: int, thetas: Thetas, ratios: Sequence[float]) -> float:
    """Roughly the ρ below which linkage changes a sample's probability by a large factor."""
    roots = (abs(ratio) ** (1 / order) for order, ratio in enumerate(ratios[:2], 1))
    return max(size + sum(map(float, thetas)), *roots)


def exact_case(
    sample: Sample,
    thetas: Thetas,
    model: str,
    ratios: Sequence[float],
    rhos: Sequence[float],
    logs: Sequence[float],
) -> Case:
    """A case from exact logs, less the values of ρ that are too large to test anything."""
    kept = int(np.searchsorted(rhos, _LAST_SCALE * scale(sample.n, thetas, ratios)))
    return Case(sample, thetas, model, ratios, rhos[:kept], logs[:kept], [0.0] * len(rhos[:kept]))


def series_ratios(forms: ClosedForms, sample: Sample) -> list[float]:
    """q1/q0, q2/q0 and so on, from the closed forms."""
    limit, *corrections = (form(sample) for form in forms.coefficients(sample))
    return [float(q / limit) for q in corrections]


@lru_cache(maxsize=8)
def closed_forms(thetas: Thetas, model: str) -> ClosedForms:
    """The closed forms at these mutation rates."""
    return ClosedForms(*domain_of(*map(sympy.Rational, thetas)), MODELS[model])


def by_recursion(samples: Sequence[Sample], thetas: Thetas, model: str) -> list[Case]:
    """Measure samples of one size n, by solving the recursion to certified digits."""
    forms, size = closed_forms(thetas, model), samples[0].n
    ratios = [series_ratios(forms, sample) for sample in samples]
    rhos = grid(size, thetas, _LAST_SCALE * max(scale(size, thetas, row) for row in ratios))
    exact_rhos = [sympy.Rational(str(rho)) for rho in rhos]
    columns = evaluate_all(samples, forms.thetas, exact_rhos, _DIGITS, MODELS[model])
    cases = []
    for sample, row, values in zip(samples, ratios, zip(*columns, strict=True), strict=True):
        limit = forms.q0(sample)
        logs = [float(mpmath.log(value * int(limit.q) / int(limit.p))) for value in values]
        cases.append(exact_case(sample, thetas, model, row, rhos, logs))
    return cases


def estimated_log(
    sample: Sample, thetas: Thetas, rho: float, tolerance: float, seed: int
) -> tuple[float, float]:
    """log(q/q0) by ``estimate``, with its standard error."""
    found = estimate(
        sample,
        theta_A=thetas[0],
        theta_B=thetas[1],
        rho=[rho, sympy.oo],
        tolerance=tolerance,
        seed=seed,
        budget=None,
        jobs=1,
    )
    logs, errors = np.asarray(found.log_probability), np.asarray(found.standard_error)
    return float(logs[0] - logs[1]), float(errors[0])


def by_particles(sample: Sample, thetas: Thetas, seed: int) -> Case:
    """Measure a sample under infinite alleles by ``estimate``, at ρ around the sample's scale.

    A value is estimated again, more precisely, if some order's error is too near 10% to call.
    """
    ratios = series_ratios(closed_forms(thetas, "infinite"), sample)
    # A random shift keeps the values of ρ from lining up with the rule that they test.
    centre = scale(sample.n, thetas, ratios) * 2 ** np.random.default_rng(seed).uniform(-0.5, 0.5)
    rhos = [float(f"{centre * multiple:.3g}") for multiple in _PARTICLE_MULTIPLES]
    found = []
    for rho in rhos:
        for tolerance in _TOLERANCES:
            log, error = estimated_log(sample, thetas, rho, tolerance, seed)
            trial = Case(sample, thetas, "infinite", ratios, [rho], [log], [error])
            if error <= _TOLERANCES[-1] or not any(trial.undecided(m)[0] for m in range(4)):
                break
        found.append((log, error))
    logs, errors = zip(*found, strict=True)
    return Case(sample, thetas, "infinite", ratios, rhos, logs, errors)
