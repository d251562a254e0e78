"""The asymptotic sampling formula as a number, for samples of any size."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence

import mpmath
import sympy
from flint import arb, fmpq

from symbolic_asf.algebra.balls import at_least_printed, bits_for, is_accurate, to_mpf
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.arguments import whole_number
from symbolic_asf.errors import AccuracyWarning, InputError
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.closed_forms import ClosedForms, cells_of
from symbolic_asf.formulas.paper import first_orders
from symbolic_asf.model.aliases import Rate, Rates
from symbolic_asf.model.mutation import Model, adapted_state, require_numeric
from symbolic_asf.model.parameters import digits_wanted, numeric_rates
from symbolic_asf.model.states import Sample, require_state
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, require_time

# How large the last correction and the one before it may be, relative to the sum, with no warning.
TRUSTED_SHARES = 0.1, 0.3
_DOUBLINGS = 4


def tightening_values(
    forms: ClosedForms, sample: Sample, order: int, bits: int
) -> Iterator[list[arb | fmpq]]:
    """Ever better values of q0 … q_order, less their common scale. The last are exact."""
    first = [
        forms.unscaled(formula, sample)
        for formula in (first_orders.q0, first_orders.q1)[: order + 1]
    ]
    if order < 2:
        yield first
        return
    urns, cells = forms.urns(sample.margins), cells_of(sample.c)
    higher = [
        (x, x.closed_part(urns, cells), x.unlinked_demands(urns, cells))
        for x in map(stored.coefficient, range(2, order + 1))
        if first[0]
    ]
    for precision in (bits << doubling for doubling in range(_DOUBLINGS)):
        balls = [(closed, x.enclosed(wanted, urns, precision)) for x, closed, wanted in higher]
        with working_precision(precision):
            values = [first[0] * (closed + ball) for closed, ball in balls]
        yield first + values
    # Only a sum that is zero, or almost, gets here.
    yield first + [first[0] * (closed + x.solved(wanted, urns)) for x, closed, wanted in higher]


def doubt(terms: Sequence[float | arb]) -> str | None:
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


def _warn(doubts: list[tuple[sympy.Expr, str]]) -> None:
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
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rates | None = None,
    digits: int = 15,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> mpmath.mpf | list[mpmath.mpf]:
    """q0 + q1/ρ + … up to order 3, as an ``mpmath.mpf``, or a list if ``rho`` is a sequence.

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
    if order > stored.HIGHEST_ORDER:
        raise InputError(
            f"the closed forms stop at order {stored.HIGHEST_ORDER}; for order {order} use series "
            "or pade, if the sample is small"
        )
    sample = adapted_state(sample, model)
    rate_A, rate_B, rhos, many = numeric_rates(theta_A, theta_B, rho, digits)
    if order and 0 in rhos:
        raise InputError("a series in 1/rho has no value at rho = 0; use evaluate or pade")
    require_numeric(model)
    domain, thetas = domain_of(rate_A, rate_B)
    forms, bits = ClosedForms(domain, thetas, model), bits_for(digits) + 8
    inverses = [fmpq(0) if x is sympy.oo or not order else 1 / domain.convert(x) for x in rhos]
    with budgeted(budget, "ask for a lower order or fewer digits, or use fewer gametes"):
        require_time((order > 1) * 3e-7 * min(sample.n, 1e15) * bits * (1 + bits / 200))
        scale = forms.scale(sample)
        for coefficients in tightening_values(forms, sample, order, bits):
            with working_precision(bits << _DOUBLINGS):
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
