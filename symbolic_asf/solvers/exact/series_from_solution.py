"""Series of a rational function, such as an exact solution, round any point of one symbol."""

from __future__ import annotations

import reprlib
from collections.abc import Sequence
from itertools import takewhile

import sympy
from flint import fmpq_mpoly

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.algebra.univariate import leading_coefficients, taylor_coefficients
from symbolic_asf.algebra.zero_test import is_zero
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


def _near(
    domain: Domain, polynomial: fmpq_mpoly, symbol: sympy.Expr, point: sympy.Expr, count: int
) -> tuple[int, list[Element]] | None:
    """A polynomial near a point: its lowest power, and ``count`` coefficients from there.

    The powers are those of symbol − point, or of 1 / symbol at ∞. This is ``None`` for zero.
    """
    related = not all(x.is_Symbol for x in domain.generators)

    def vanishes(x: Element) -> bool:
        return not x or (related and is_zero(domain.to_sympy(x).as_numer_denom()[0]))

    degree = int(polynomial.degrees()[domain.generators.index(symbol)])
    for length in (count, count + degree):  # the second is needed if the first terms are zero
        if point is sympy.oo:
            terms = leading_coefficients(domain, polynomial, symbol, length)[1]
        else:
            terms = taylor_coefficients(domain, polynomial, symbol, domain.convert(point), length)
        zeros = len(list(takewhile(vanishes, terms)))
        if zeros + count <= length:
            return zeros - degree * (point is sympy.oo), terms[zeros : zeros + count]
    return None


def _expanded(
    domain: Domain, value: Element, symbol: sympy.Expr, point: sympy.Expr, order: int
) -> list[Element]:
    zeros = [domain.number(0)] * (order + 1)
    top = _near(domain, value.numerator, symbol, point, order + 1) if value else None
    power, series = top or (0, zeros)
    for factor in domain.cofactors(domain.unit_denominator, value.denominator):
        if (divisor := _near(domain, factor, symbol, point, order + 1)) is None:
            raise InputError("the expression divides by something that is 0")
        power, series = power - divisor[0], _divided(series, divisor[1])
    if top and power < 0:
        raise _pole(symbol, point)
    return (zeros[: max(power, 0)] + series)[: order + 1]


def expand_at_infinity(
    domain: Domain, value: Element, symbol: sympy.Expr, order: int
) -> list[Element]:
    """The coefficients of symbol^0 … symbol^-order of a rational function."""
    return _expanded(domain, value, symbol, sympy.oo, order)


def expand_around(
    domain: Domain, value: Element, symbol: sympy.Expr, point: sympy.Expr, order: int
) -> list[Element]:
    """The coefficients of (symbol − point)^0 … (symbol − point)^order, or of symbol^-m at ∞."""
    for generator in domain.generators:
        if generator != symbol and generator.has(symbol):
            raise InputError(
                f"{reprlib.repr(generator)} is not a rational function of {symbol}: only those can "
                "be expanded here, and SymPy's own series takes the rest"
            )
    if symbol not in domain.generators:
        return [value, *[domain.number(0)] * order]
    return _expanded(domain, value, symbol, point, order)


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
