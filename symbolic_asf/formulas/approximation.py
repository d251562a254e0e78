"""``approximate``: the series q0 + q1/ρ + q2/ρ² + q3/ρ³ as a number, for samples of any size.

The coefficients come from closed forms, so no recursion over samples is solved. The sum is found in
ball arithmetic, to the digits asked for. Whether it is near the true probability is another
question, which ``rule_of_use`` answers and a warning reports.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from decimal import MAX_EMAX, ROUND_CEILING, Context

import mpmath
import sympy
from flint import arb, fmpq

from symbolic_asf.algebra.balls import at_least_printed, bits_for, is_accurate, to_mpf
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.arguments import whole_number
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import AccuracyWarning, InputError
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.closed_forms import ClosedForms, cells_of
from symbolic_asf.formulas.paper import first_orders
from symbolic_asf.formulas.rule_of_use import TOLERATED_ERROR, least_trusted_rho
from symbolic_asf.model.aliases import Rate, Rates
from symbolic_asf.model.mutation import Model, adapted_state, require_numeric
from symbolic_asf.model.parameters import digits_wanted, numeric_rates
from symbolic_asf.model.states import Sample, require_state
from symbolic_asf.running import timings
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, require_time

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


def trusted_from(forms: ClosedForms, sample: Sample, coefficients: Sequence[arb | fmpq]) -> arb:
    """The least ρ for the series with these coefficients, which may share any common factor."""
    limit, *corrections = coefficients
    with working_precision(64):
        ratios = [arb(q) / arb(limit) for q in corrections]
    return least_trusted_rho(forms, sample, ratios)


def _warn_if_doubtful(
    order: int, rhos: Sequence[sympy.Expr], values: Sequence[arb], least: arb
) -> None:
    """Warn once, of the largest ρ that is below ``least`` or has a value that is no probability."""
    early = {x for x in rhos if x is not sympy.oo and arb(fmpq(x.p, x.q)) < least}
    doubts = {x: y for x, y in zip(rhos, values, strict=True) if x in early or y > 1}
    if not doubts:
        return
    rho = max(doubts)
    fault = f"may be wrong by over {TOLERATED_ERROR:.0%}"
    fault = "is negative" if doubts[rho] < 0 else "exceeds 1" if doubts[rho] > 1 else fault
    message = f"the truncated series {fault} at rho = {float(rho):.6g}"
    if others := len(doubts) - 1:
        message += f", and is suspect at {others} smaller value{'s' * (others > 1)}"
    if rho in early:
        # Rounded up, so that the figure given can be used with no warning.
        upwards = Context(prec=2, rounding=ROUND_CEILING, Emax=MAX_EMAX)
        shown = upwards.create_decimal(least.str(15, radius=False))
        figure = format(shown, "f" if shown < 10**6 else "g")
        message += f": for this sample, order {order} can be trusted from rho = {figure}"
    warnings.warn(
        f"{message}; use evaluate if the sample is small, or else estimate",
        AccuracyWarning,
        stacklevel=3,
    )


@with_shared_arguments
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
    """The probability of a sample of any size at a large ρ, by the asymptotic sampling formula.

    The formula is the series q0 + q1/ρ + q2/ρ² + …, cut off after the term in ρ^-order. How large ρ
    must be depends on the sample: rare alleles in strong linkage disequilibrium need the most. An
    :class:`AccuracyWarning` says when the value may be wrong by over 10%, and from which ρ it can
    be trusted. That rule rests on a numerical study, and is not a bound. The value is never clipped
    to the range from 0 to 1.

    Args:
        order: The highest power of 1/ρ that is kept, from 0 to 3. Under a ``FiniteAlleles`` model
            in which the new allele depends on its parent, it is at most 1.
        theta_A: The mutation rate θ = 4Nu at locus A, as a number.
        theta_B: The mutation rate θ = 4Nu at locus B, as a number.
        rho: The recombination rate ρ = 4Nr between the loci, or a sequence of such rates.
        digits: How many significant digits of the truncated series must be right. They are not
            digits of the probability that the series approximates.

    Returns:
        An ``mpmath.mpf``, or a list of them if ``rho`` is a sequence.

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
        require_time((order > 1) * timings.approximation(sample.n, bits))
        scale = forms.scale(sample)
        for coefficients in tightening_values(forms, sample, order, bits):
            with working_precision(bits << _DOUBLINGS):
                factor = arb(scale)
                terms = [[q * x**m for m, q in enumerate(coefficients)] for x in inverses]
                values = [factor * sum(row) for row in terms]
            if all(value.is_zero() or is_accurate(value, digits) for value in values):
                break
        least = trusted_from(forms, sample, coefficients)
    _warn_if_doubtful(order, rhos, values, least)
    results = [to_mpf(value, digits) for value in values]
    return results if many else results[0]
