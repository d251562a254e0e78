"""The asymptotic sampling formula as a number, for samples of any size."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import sympy
from flint import arb, fmpq

from symbolic_asf.algebra.balls import at_least_printed, bits_for, is_accurate, to_mpf
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.algebra.settings import working_precision
from symbolic_asf.arguments import whole_number
from symbolic_asf.errors import AccuracyWarning, InputError
from symbolic_asf.formulas import contraction, leading
from symbolic_asf.formulas.evaluator import ClosedForms
from symbolic_asf.formulas.unlinked_enclosure import enclose
from symbolic_asf.model.mutation import Model, fit, require_infinite_alleles, require_numeric
from symbolic_asf.model.parameters import digits_wanted, numeric_rates
from symbolic_asf.model.states import Sample, require_state
from symbolic_asf.running.budget import DEFAULT_BUDGET, Budget

# How large the last correction and the one before it may be, relative to the sum, with no warning.
TRUSTED_SHARES = 0.1, 0.3
_DOUBLINGS = 4


def _coefficients(forms: ClosedForms, sample: Sample, order: int, bits: int) -> Iterator[list[Any]]:
    """Ever better values of q0 … q_order, less their common scale. The last are exact."""
    formulas = [leading.q0, leading.q1, contraction.sigma][: order + 1]
    exact = [forms.unscaled(formula, sample) for formula in formulas]
    if order == 2 and exact[0]:
        q0, q1, sigma = exact
        for doubling in range(_DOUBLINGS):
            r = enclose(*sample.margins, forms.theta_A, forms.theta_B, bits << doubling)
            with working_precision(bits << doubling):
                q2 = sigma + q0 * r
            yield [q0, q1, q2]
        # Only a sum that is zero, or almost, gets here.
        exact = [q0, q1, sigma + q0 * forms.relative_unlinked(*sample.margins)]
    yield exact


def doubt(terms: Sequence[Any]) -> str | None:
    """What is suspect about a truncated series with these terms, if anything is."""
    value = sum(terms)
    if value < 0:
        return "is negative"
    if value > 1:
        return "exceeds 1"
    # The last term can be small by accident, so the one before it is looked at too.
    shares = zip(reversed(terms[1:]), TRUSTED_SHARES, strict=False)
    if any(abs(term) > share * abs(value) for term, share in shares):
        return "has terms that do not die away"
    return None


def _warn(doubts: list[tuple[Any, str]]) -> None:
    rho, reason = max(doubts)
    others = f", and is suspect at {len(doubts) - 1} smaller values" if doubts[1:] else ""
    warnings.warn(
        f"the truncated series {reason} at rho = {float(rho):.6g}{others}: "
        "rho is too small for it, so use evaluate if the sample is small enough",
        AccuracyWarning,
        stacklevel=3,
    )


def approximate(
    sample: Sample,
    order: int = 2,
    *,
    theta_A: Any = None,
    theta_B: Any = None,
    rho: Any = None,
    digits: int = 15,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> Any:
    """q0 + q1/ρ + q2/ρ², as an ``mpmath.mpf``, or a list of them if ``rho`` is a sequence.

    The digits are those of the truncated series, not of the probability that it approximates. It
    is never clipped: an :class:`AccuracyWarning` says when its terms show it to be useless.

    >>> s = Sample(c=[[60, 40], [40, 60]])
    >>> print(approximate(s, theta_A=0.01, theta_B=0.01, rho=10_000))
    4.64957129564442e-126
    """
    require_state(sample, Sample)
    order, digits = (
        whole_number(order, "order"),
        at_least_printed(digits_wanted(digits, theta_A, theta_B, rho)),
    )
    if order > 2:
        raise InputError(f"the closed forms stop at order 2; for order {order} use series or pade")
    if order == 2:
        require_infinite_alleles(model, "the closed form of q2", "order=1, or evaluate")
    sample = fit(sample, model)
    rate_A, rate_B, rhos, many = numeric_rates(theta_A, theta_B, rho, digits)
    if order and 0 in rhos:
        raise InputError("a series in 1/rho has no value at rho = 0; use evaluate or pade")
    require_numeric(model)
    domain, thetas = domain_of(rate_A, rate_B)
    allowed, bits = Budget(budget, "ask for a smaller sample or fewer digits"), bits_for(digits) + 8
    size, cells = min(sample.n, 1e15), sample.K * sample.L
    allowed.require(
        4e-5 * cells + 2e-6 * size**1.1 + (order == 2) * 3e-6 * size * bits * (1 + bits / 200)
    )
    forms = ClosedForms(domain, thetas, model, allowed)

    inverses = [fmpq(0) if x is sympy.oo or not order else 1 / domain.convert(x) for x in rhos]
    precision, scale = bits << _DOUBLINGS, forms.scale(sample)
    for coefficients in _coefficients(forms, sample, order, bits):
        with working_precision(precision):
            factor = arb(scale)
            terms = [[q * x**m for m, q in enumerate(coefficients)] for x in inverses]
            values = [factor * sum(row) for row in terms]
        if all(value.is_zero() or is_accurate(value, digits) for value in values):
            break
    reasons = (doubt([factor * term for term in row]) for row in terms)
    if doubts := [(x, reason) for x, reason in zip(rhos, reasons, strict=True) if reason]:
        _warn(doubts)
    results = [to_mpf(value, digits) for value in values]
    return results if many else results[0]
