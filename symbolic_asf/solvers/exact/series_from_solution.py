"""Series of a rational function, such as an exact solution, round any point of one symbol."""

from __future__ import annotations

from collections.abc import Sequence

import sympy
from flint import fmpq_mpoly

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.algebra.univariate import leading_coefficients, taylor_coefficients
from symbolic_asf.errors import InputError
from symbolic_asf.running.budget import within_budget


class PoleError(InputError):
    """A function is infinite at the point where it was to be expanded."""


def _pole(symbol: sympy.Expr, point: sympy.Expr) -> PoleError:
    cure = f"divide it by a power of {symbol}"
    if point is not sympy.oo:
        cure = f"multiply it by a power of {symbol - point}"
    return PoleError(
        f"the function has a pole at {symbol} = {point}, and so no power series there: {cure} first"
    )


def _divided(series: list[Element], divisor: Sequence[Element]) -> list[Element]:
    """One power series over another whose constant term is not 0."""
    reach = max(k for k, x in enumerate(divisor) if x)
    quotient: list[Element] = []
    for m, coefficient in enumerate(within_budget(series)):
        for k in within_budget(range(1, min(m, reach) + 1)):
            coefficient -= divisor[k] * quotient[m - k]
        quotient.append((coefficient / divisor[0]).reduced())
    return quotient


def expand_at_infinity(
    domain: Domain, value: Element, symbol: sympy.Expr, order: int
) -> list[Element]:
    """The coefficients of symbol^0 … symbol^-order of a rational function."""
    zero = domain.number(0)
    if not value:
        return [zero] * (order + 1)

    def leading(polynomial: fmpq_mpoly) -> tuple[int, list[Element]]:
        return leading_coefficients(domain, polynomial, symbol, order + 1)

    degree, series = leading(value.numerator)
    for factor in domain.cofactors(domain.unit_denominator, value.denominator):
        factor_degree, divisor = leading(factor)
        degree, series = degree - factor_degree, _divided(series, divisor)
    if degree > 0:
        raise _pole(symbol, sympy.oo)
    return ([zero] * -degree + series)[: order + 1]


def expand_around(
    domain: Domain, value: Element, symbol: sympy.Expr, point: sympy.Expr, order: int
) -> list[Element]:
    """The coefficients of (symbol − point)^0 … (symbol − point)^order, or of symbol^-m at ∞."""
    for generator in domain.generators:
        if generator != symbol and generator.has(symbol):
            raise InputError(
                f"{generator} is not a rational function of {symbol}: only those can be expanded "
                "here, and SymPy's own series takes the rest"
            )
    if symbol not in domain.generators:
        return [value, *[domain.number(0)] * order]
    if point is sympy.oo:
        return expand_at_infinity(domain, value, symbol, order)
    # In lowest terms, a factor of the denominator that is 0 at the point makes a pole.
    lowest, centre = value.reduced(), domain.convert(point)
    series = taylor_coefficients(domain, lowest.numerator, symbol, centre, order + 1)
    for factor in domain.cofactors(domain.unit_denominator, lowest.denominator):
        divisor = taylor_coefficients(domain, factor, symbol, centre, order + 1)
        # SymPy knows the relations between numbers such as √2, which here are mere symbols.
        if not divisor[0] or (not point.is_Rational and domain.to_sympy(divisor[0]).is_zero):
            raise _pole(symbol, point)
        series = _divided(series, divisor)
    return series


def expand_expression(
    expression: sympy.Expr, symbol: sympy.Expr, point: sympy.Expr, order: int
) -> list[sympy.Expr]:
    """:func:`expand_around`, from SymPy to SymPy."""
    try:
        domain, (value,) = domain_of(expression, also=[] if point is sympy.oo else [point])
    except ZeroDivisionError:
        raise InputError("the expression divides by something that is 0") from None
    coefficients = expand_around(domain, value, symbol, point, order)
    return [domain.to_sympy(x) for x in within_budget(coefficients)]
