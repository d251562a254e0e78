"""Turning the paper's formulas, which are written in Python, into expressions for the prover.

A formula such as ``q1`` is one Python function, which users run on numbers. Here the same function
is run on symbols, so that what is proved is the code that users run. For both runs to mean the
same, a symbolic count refuses to be compared or tested: SymPy would quietly answer ``c == 5`` with
False.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from typing import NoReturn

import sympy
from flint import fmpq

from symbolic_asf import notation as n
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.writing import MARGINS, index_name
from symbolic_asf.formulas.paper.quantities import Notation, Value
from symbolic_asf.model.counts import Counts


def _refuse(*_: object) -> NoReturn:
    raise NotUnderstoodError("the formula asks for the value of a count or an index")


def _arithmetic(operation: Callable[..., sympy.Expr]) -> tuple[Callable[..., Opaque], ...]:
    return (lambda x, y: applied(operation, x, y)), (lambda x, y: applied(operation, y, x))


class Opaque:
    """An expression that allows arithmetic, and nothing else."""

    def __init__(self, expression: sympy.Expr) -> None:
        self._expression = expression

    __add__, __radd__ = _arithmetic(operator.add)
    __sub__, __rsub__ = _arithmetic(operator.sub)
    __mul__, __rmul__ = _arithmetic(operator.mul)
    __truediv__, __rtruediv__ = _arithmetic(operator.truediv)
    __pow__, __rpow__ = _arithmetic(operator.pow)

    def __neg__(self) -> Opaque:
        return Opaque(-self._expression)

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse  # type: ignore[assignment]
    __bool__ = __hash__ = __int__ = __index__ = __float__ = __mod__ = _refuse  # type: ignore[assignment]


def revealed(value: object) -> sympy.Expr:
    """The expression that a result stands for."""
    if isinstance(value, Opaque):
        return value._expression
    if isinstance(value, int | fmpq | sympy.Rational) and not isinstance(value, bool):
        return sympy.Rational(int(value.numerator), int(value.denominator))
    raise NotUnderstoodError(f"the formula uses a {type(value).__name__} as a number")


def applied(function: Callable[..., sympy.Expr], *arguments: object) -> Opaque:
    """A SymPy function of opaque arguments."""
    return Opaque(function(*map(revealed, arguments)))


class _Lookup:
    """A count by its opaque indices, given one at a time. Nothing can loop over it."""

    def __init__(self, base: sympy.IndexedBase, *given: sympy.Expr) -> None:
        self._base, self._given = base, given

    def __getitem__(self, index: Opaque) -> Opaque | _Lookup:
        indices = (*self._given, revealed(index))
        complete = len(indices) == len(n.SIDES_OF[self._base])
        return Opaque(self._base[indices]) if complete else _Lookup(self._base, *indices)

    __iter__ = __len__ = _refuse


def notation() -> Notation:
    """The counts, probabilities and sums that a Python formula takes, as symbols."""
    depth = [0, 0]

    def over(side: int, summand: Callable[[Value], Value]) -> Opaque:
        index = index_name(side, depth[side])
        depth[side] += 1
        body = revealed(summand(Opaque(index)))
        depth[side] -= 1
        return Opaque(sympy.Sum(body, (index, 1, (n.K, n.L)[side])))

    parts: list[Value] = list(map(_Lookup, (n.a, n.b, n.c, n.row, n.column)))
    totals = Opaque(n.total_a), Opaque(n.total_b), Opaque(n.total_c)
    counts = Counts(*parts, totals, partial(applied, sympy.KroneckerDelta))  # type: ignore[call-arg]
    Qs, sums = (partial(applied, Q) for Q in (n.QA, n.QB)), (partial(over, s) for s in (0, 1))
    return Notation(counts, Opaque(n.theta_A), Opaque(n.theta_B), *Qs, *sums)


def transcribed(formula: Callable[[Notation], Value]) -> sympy.Expr:
    """A Python formula for q, the probability of a sample, as an expression."""
    return revealed(formula(notation()))


def at_margins(expression: sympy.Expr) -> sympy.Expr:
    """A formula in a and b alone, at the margins of any sample."""
    linked = {n.a: n.row, n.b: n.column}
    margins = {x: x + linked[x.base][x.indices] for x in expression.atoms(sympy.Indexed)}
    return expression.xreplace(margins | dict(zip((n.total_a, n.total_b), MARGINS, strict=True)))


def transcribed_for_counts(formula: Callable[..., Value]) -> sympy.Expr:
    """A Python formula for p, the probability of k and l alleles, as an expression."""

    def law(function: type, size: sympy.Expr, alleles: sympy.Symbol, fewer: object) -> Opaque:
        return Opaque(function(size - revealed(fewer), alleles))

    laws = map(partial, (law, law), (n.PA, n.PB), MARGINS, (n.k, n.l))
    return revealed(formula(Opaque(n.total_c), *laws))
