"""The public ``simplify``, ``diff`` and ``limit``, for results and what users build from them.

SymPy's functions of these names can take many minutes on a sampling probability. These take any
rational expression, and give its answer in milliseconds or seconds. This module checks the
arguments and goes through containers; the algebra is in ``algebra.operations`` and ``limits``.
"""

from __future__ import annotations

import reprlib
from collections.abc import Callable
from typing import Protocol, Self, TypeVar, cast, runtime_checkable

import sympy

from symbolic_asf.algebra import limits, operations
from symbolic_asf.algebra.fields import generators_of
from symbolic_asf.algebra.results.by_size import as_result
from symbolic_asf.algebra.results.stand_in import StandIn
from symbolic_asf.algebra.special_functions import slope
from symbolic_asf.arguments import whole_number
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model.aliases import Count, Rate
from symbolic_asf.model.parameters import exact, rho
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted

_Given = TypeVar("_Given")
_INSTEAD = "first put in numbers for some symbols, with subs"
_NOT_FINITE = sympy.oo, -sympy.oo, sympy.zoo, sympy.nan


@runtime_checkable
class _Entries(Protocol):
    """A matrix or a series."""

    def applyfunc(self, function: Callable[[sympy.Expr], sympy.Expr]) -> Self: ...


def _checked(value: object, symbol: sympy.Expr | None) -> sympy.Expr:
    if isinstance(value, str):
        raise InputTypeError(f"expected a SymPy expression, not the text {reprlib.repr(value)}")
    parts = generators_of([value]) if isinstance(value, sympy.Expr) else None
    if parts is not None and all(x.is_Symbol and x.is_commutative for x in parts):
        expression = value  # spares a large result the search for floats
    else:
        expression = exact(value, "the expression")
        parts = generators_of([expression])
    for part in parts:
        if part in _NOT_FINITE or part.is_Order:
            raise InputError(f"the expression has {part}, so it is not a rational function")
        for other in part.free_symbols if symbol is not None else ():
            if other != symbol and str(other) == str(symbol):
                raise InputError(
                    f"the expression has {sympy.srepr(other)}, not {sympy.srepr(symbol)}: "
                    "symbols of one name differ if their assumptions do"
                )
    return expression


def _mapped(
    function: Callable[[sympy.Expr], sympy.Expr], value: _Given, symbol: sympy.Expr | None = None
) -> _Given:
    """``function`` on an expression, or on each one that ``value`` holds."""

    def on(part: object) -> sympy.Expr:
        return _mapped(function, part, symbol)

    if isinstance(value, _Entries):
        # The coefficients of a series are free of ρ, but the series is not.
        whole = str(symbol) == str(rho) and hasattr(value, "order")
        return on(cast(sympy.Expr, value).as_expr()) if whole else value.applyfunc(on)
    if isinstance(value, list | tuple):
        return cast(_Given, (tuple if isinstance(value, tuple) else list)(map(on, value)))
    if isinstance(value, dict):
        return cast(_Given, {key: on(x) for key, x in value.items()})
    if isinstance(value, sympy.Eq):
        return as_result(sympy.Eq(*map(on, value.args), evaluate=False))
    try:
        return as_result(function(_checked(value, symbol)))
    except ZeroDivisionError:
        raise InputError("the expression divides by something that is zero") from None


def _symbol(symbol: object) -> sympy.Expr:
    if not isinstance(symbol, sympy.Symbol | sympy.Indexed):
        raise InputTypeError(
            f"expected a SymPy symbol, such as symbolic_asf.rho, not {reprlib.repr(symbol)}"
        )
    return symbol


@with_shared_arguments
def simplify(expression: _Given, *, budget: float | None = DEFAULT_BUDGET) -> _Given:
    """Put a rational expression, such as a difference of two probabilities, in lowest terms.

    Equal rational functions get the same form, so ``==`` then compares them. A float is read as
    the decimal that it prints as. A part that is not rational, such as log(x), is treated as one
    more symbol.

    Args:
        expression: A SymPy expression or a number. A series, list, tuple, dict, matrix or
            equation is taken part by part.

    Returns:
        The expression in the form that ``solve`` returns: one quotient in lowest terms, with its
        denominator factored.

    >>> simplify(1 / rho - 1 / (rho + 1))
    1/(rho*(rho + 1))
    """
    with budgeted(budget, _INSTEAD):
        return _mapped(operations.lowest_terms, expression)


def _derivative(expression: sympy.Expr, symbol: sympy.Expr, times: int) -> sympy.Expr:
    unknowns = [x for x in expression.free_symbols if isinstance(x, StandIn)]
    if unknowns and not isinstance(symbol, StandIn):
        raise InputError(
            f"the unknown {min(unknowns, key=str)} depends on the rates, and would be taken as "
            "constant: differentiate the result of solve"
        )
    return limits.case_by_case(lambda x: operations.derivative(x, symbol, times, slope), expression)


@with_shared_arguments
def diff(
    expression: _Given,
    symbol: sympy.Symbol,
    times: Count = 1,
    *,
    budget: float | None = DEFAULT_BUDGET,
) -> _Given:
    """Differentiate a probability, or an expression built from results, with respect to a rate.

    The chain rule is followed through ``log`` and other functions, so the derivative of a
    log-likelihood is exact too.

    Args:
        expression: A SymPy expression or a number. A series, list, tuple, dict, matrix or
            equation is taken part by part.
        symbol: The symbol to differentiate by, such as ``rho`` or ``theta_A``.
        times: How many times to differentiate.

    Returns:
        The derivative, as one quotient in lowest terms.

    >>> from symbolic_asf import Sample, solve
    >>> q = solve(Sample(c=2), theta_A=1, theta_B=1)
    >>> diff(q, rho)
    -(rho**2 + 40*rho + 320)/(4*(rho + 4)**2*(rho + 15)**2)
    >>> diff(sympy.log(q), rho)
    -(rho**2 + 40*rho + 320)/((rho + 4)*(rho + 15)*(rho**2 + 20*rho + 80))
    """
    symbol, order = _symbol(symbol), whole_number(times, "times")
    with budgeted(budget, _INSTEAD):
        return _mapped(lambda x: _derivative(x, symbol, order), expression, symbol)


@with_shared_arguments
def limit(
    expression: _Given,
    symbol: sympy.Symbol,
    point: Rate,
    *,
    budget: float | None = DEFAULT_BUDGET,
) -> _Given:
    """The limit of a probability, or of an expression in results, as a rate tends to a point.

    A finite point is approached from above, as a rate approaches 0. Other symbols are taken to be
    generic, so the limit may differ at special values of them. A formula for symbolic counts is
    taken case by case.

    Args:
        expression: A rational expression, or a formula for symbolic counts. A series, list, tuple,
            dict, matrix or equation is taken part by part.
        symbol: The symbol that tends to the point, such as ``rho`` or ``theta_A``.
        point: A number, an expression in other symbols, ``oo`` or ``-oo``.

    Returns:
        The limit as one quotient in lowest terms, or ±∞, or a ``Piecewise`` of these.

    >>> from symbolic_asf import Sample, solve
    >>> limit(solve(Sample(c=2)), rho, sympy.oo)
    1/((theta_A + 1)*(theta_B + 1))
    >>> limit(1 / rho, rho, 0)
    oo
    >>> from symbolic_asf import q1
    >>> n, theta = sympy.symbols("n theta")
    >>> limit(q1(Sample(c=n), theta_A=theta, theta_B=theta) / theta**2, theta, 0)
    Piecewise((0, Eq(n, 1)), (n/(2*(n - 1)), True))
    """
    symbol, at = _symbol(symbol), exact(point, "the point")
    if at not in _NOT_FINITE[:2] and at.has(symbol, *_NOT_FINITE):
        raise InputError(f"the point must be ±oo, or finite and free of {symbol}, not {at}")
    with budgeted(budget, _INSTEAD):
        return _mapped(lambda x: limits.limit(x, symbol, at), expression, symbol)
