"""``simplify``, ``diff`` and ``limit``: the quick route for any rational expression."""

from __future__ import annotations

import reprlib
from collections.abc import Callable
from typing import Protocol, Self, TypeVar, cast, runtime_checkable

import sympy

from symbolic_asf.algebra import operations
from symbolic_asf.algebra.fields import generators_of
from symbolic_asf.algebra.results.by_size import as_result
from symbolic_asf.algebra.results.stand_in import StandIn
from symbolic_asf.arguments import whole_number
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


def simplify(expression: _Given, *, budget: float | None = DEFAULT_BUDGET) -> _Given:
    """Any rational expression in the form that ``solve`` returns.

    That is one quotient in lowest terms, with its denominator factored. Equal rational functions
    get the same form, so ``==`` then compares them. A float is the decimal that it prints as.
    Anything else, such as log(x), is treated as one more symbol. A series, list, dict, matrix or
    equation is taken part by part.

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
    return operations.derivative(expression, symbol, times)


def diff(
    expression: _Given,
    symbol: sympy.Symbol,
    times: Count = 1,
    *,
    budget: float | None = DEFAULT_BUDGET,
) -> _Given:
    """The derivative, in the form of :func:`simplify`.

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


def _limit(expression: sympy.Expr, symbol: sympy.Expr, point: sympy.Expr) -> sympy.Expr:
    for part in generators_of([expression]):
        if part != symbol and part.has(symbol):
            raise InputError(
                f"{reprlib.repr(part)} is not a rational function of {symbol}: take the limit of "
                "what is inside it, or use sympy.limit"
            )
    coefficient, order = operations.leading_term(expression, symbol, point)
    if order < 0:
        return sympy.sign(coefficient) * sympy.oo
    return sympy.S.Zero if order else coefficient


def limit(
    expression: _Given,
    symbol: sympy.Symbol,
    point: Rate,
    *,
    budget: float | None = DEFAULT_BUDGET,
) -> _Given:
    """The limit at a number, at another expression or at ±∞, in the form of :func:`simplify`.

    A pole is approached from above, as a rate approaches 0. Other symbols are generic: the limit
    may differ at special values of them.

    >>> from symbolic_asf import Sample, solve
    >>> limit(solve(Sample(c=2)), rho, sympy.oo)
    1/((theta_A + 1)*(theta_B + 1))
    >>> limit(1 / rho, rho, 0)
    oo
    """
    symbol, at = _symbol(symbol), exact(point, "the point")
    if at not in _NOT_FINITE[:2] and at.has(symbol, *_NOT_FINITE):
        raise InputError(f"the point must be ±oo, or finite and free of {symbol}, not {at}")
    with budgeted(budget, _INSTEAD):
        return _mapped(lambda x: _limit(x, symbol, at), expression, symbol)
