"""Limits and expansions of expressions that are not quite rational functions.

``operations.leading_term`` finds how a rational function behaves near a point. This module extends
that to the formulas for symbolic counts, which hold the functions of ``special_functions`` and may
be a ``Piecewise`` with a case for each small count.
"""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Iterator
from itertools import takewhile

import sympy
from sympy.core.relational import Relational

from symbolic_asf.algebra import operations
from symbolic_asf.algebra.fields import generators_of
from symbolic_asf.algebra.special_functions import MOST_TAYLOR_TERMS, taylor_polynomial
from symbolic_asf.errors import InputError


def leading_term(
    expression: sympy.Expr, symbol: sympy.Expr, point: sympy.Expr, below: float = float("inf")
) -> tuple[sympy.Expr, float]:
    """The c and k of the leading term c t^k, where ``symbol`` is ``point`` + t, or ±1/t at ±∞.

    If the order k is ``below`` or more, the answer may be 0 and a lower bound on k instead.

    Each function of ``symbol`` is replaced by its Taylor polynomial plus a remainder, which is an
    unknown bounded factor times the next power of t. Terms are added until the answer is free of
    those unknowns, so nothing is assumed about how many terms cancel.
    """
    functions = [x for x in generators_of([expression]) if x != symbol and x.has(symbol)]
    if not functions:
        return operations.leading_term(expression, symbol, point)
    t = sympy.Dummy("t")
    near = sympy.sign(point) / t if point.is_infinite else point + t
    unknowns = [sympy.Dummy("remainder") for _ in functions]
    for terms in range(1, MOST_TAYLOR_TERMS):
        images = {symbol: near}
        for function, unknown in zip(functions, unknowns, strict=True):
            polynomial = taylor_polynomial(function.xreplace({symbol: near}), t, terms)
            if polynomial is None:
                raise InputError(
                    f"{reprlib.repr(function)} is not a rational function of {symbol}, and has no "
                    f"known expansion at {point}: give numbers for any counts, take the limit of "
                    "what is inside it, or use sympy.limit on one case at a time"
                )
            images[function] = polynomial + unknown * t**terms
        top, bottom, order = operations.leading_parts(expression.xreplace(images), t, sympy.S.Zero)
        if not bottom.has(*unknowns):
            if not top.has(*unknowns):
                return operations.lowest_terms(top / bottom), order
            if order >= below:
                return sympy.S.Zero, order
    raise InputError(
        f"the first {MOST_TAYLOR_TERMS - 1} terms in {symbol} cancel: give numbers for the counts"
    )


def _step(symbol: sympy.Expr, point: sympy.Expr) -> sympy.Expr:
    return 1 / symbol if point is sympy.oo else symbol - point


def _terms(
    expression: sympy.Expr, symbol: sympy.Expr, point: sympy.Expr, end: int
) -> Iterator[tuple[int, sympy.Expr]]:
    """Each power of an expansion with its coefficient. Powers whose coefficient is 0 are left out.

    Unless the expression is a rational function, the powers from ``end`` on may be left out too.
    """
    while True:
        coefficient, order = leading_term(expression, symbol, point, below=end)
        if coefficient == 0:
            return
        yield int(order), coefficient
        expression = expression - coefficient * _step(symbol, point) ** int(order)


def terms_below(expression: sympy.Expr, symbol: sympy.Expr, end: int) -> dict[int, sympy.Expr]:
    """The coefficients of the expansion about ``symbol`` = 0, for each power below ``end``."""
    return dict(takewhile(lambda x: x[0] < end, _terms(expression, symbol, sympy.S.Zero, end)))


def laurent_series(
    function: sympy.Expr, symbol: sympy.Expr, point: sympy.Expr, end: int
) -> sympy.Expr:
    """A rational function in powers of ``symbol`` − ``point``, or of 1/``symbol`` at ∞.

    As in SymPy, the powers from ``end`` on become an ``Order``, unless there are none.
    """
    step, terms = _step(symbol, point), list[sympy.Expr]()
    for power, coefficient in _terms(function, symbol, point, end):
        if power >= end:
            return sympy.Add(*terms, sympy.Order(step**end, (symbol, point)))
        terms.append(coefficient * step**power)
    return sympy.Add(*terms)


def case_by_case(
    function: Callable[[sympy.Expr], sympy.Expr], expression: sympy.Expr
) -> sympy.Expr:
    """``function`` on each case of an expression, wherever in the expression its cases are."""
    cases = next((x for x in generators_of([expression]) if x.is_Piecewise), None)
    if cases is None:
        return function(expression)

    def within(value: sympy.Expr, place: int) -> sympy.Expr:
        # Another Piecewise with the same conditions must take the same case here.
        decided = {x.cond: sympy.false for x in cases.args[:place]}
        decided[cases.args[place].cond] = sympy.true
        return expression.xreplace({**decided, cases: value})

    return sympy.Piecewise(
        *((case_by_case(function, within(x, i)), y) for i, (x, y) in enumerate(cases.args))
    )


def limit(expression: sympy.Expr, symbol: sympy.Expr, point: sympy.Expr) -> sympy.Expr:
    """The limit from above, or at +∞ from below, with a value for each case of a ``Piecewise``."""

    def near_point(condition: Relational) -> sympy.Basic:
        coefficient, _ = leading_term(condition.lhs - condition.rhs, symbol, point)
        return condition.func(coefficient, 0)

    def of_one_case(case: sympy.Expr) -> sympy.Expr:
        if case.has(sympy.nan, sympy.zoo):  # as in q2 / q1 for one gamete, where q1 is 0
            return sympy.nan
        coefficient, order = leading_term(case, symbol, point, below=1)
        if order < 0:
            return sympy.sign(coefficient) * sympy.oo
        return sympy.S.Zero if order else coefficient

    if any(x.is_Piecewise for x in generators_of([expression])):
        conditions = [x for x in expression.atoms(Relational) if x.has(symbol)]
        expression = expression.xreplace({x: near_point(x) for x in conditions})
    found = case_by_case(of_one_case, expression)
    if found.is_Piecewise and found.has(symbol):
        raise InputError(f"a condition on {symbol} must be an equation or an inequality")
    return found
