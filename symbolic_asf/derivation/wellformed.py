"""Checking that a user's expression is in the notation, and naming any part that is not."""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Mapping

import sympy
from sympy.core.relational import Relational
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.logic.boolalg import BooleanAtom

from symbolic_asf import notation as n
from symbolic_asf.errors import InputError, InputTypeError

# What has an exact value at every sample. The prover has rules for fewer.
_OPERATIONS = (
    *(sympy.Add, sympy.Mul, sympy.Pow, sympy.binomial, sympy.ff, sympy.rf, sympy.KroneckerDelta),
    *(sympy.factorial, sympy.gamma, sympy.Max, sympy.Min, sympy.Abs, sympy.Mod, sympy.floor),
    *(sympy.Piecewise, ExprCondPair, Relational, BooleanAtom, sympy.And, sympy.Or, sympy.Not),
    *(sympy.Rational, n.PA, n.PB, n.unlinked_p),
)
_SCALARS = {x.name: x for x in (n.theta_A, n.theta_B, n.total_a, n.total_b, n.total_c)}
_Bound = Mapping[sympy.Symbol, int | None]  # the locus of each index, if its range says


def is_about_counts(expression: sympy.Basic) -> bool:
    """Whether it is a formula for p."""
    return bool(expression.has(n.PA, n.PB, n.unlinked_p))


class _Inspector:
    def __init__(self, of_counts: bool) -> None:
        self.of_counts = of_counts
        self.names = _SCALARS | {x.name: x for x in ((n.k, n.l) if of_counts else (n.K, n.L))}
        self.own: dict[sympy.Symbol, sympy.Symbol] = {}  # the user's symbols of the same names

    def visit(self, x: sympy.Basic, bound: _Bound) -> None:
        if isinstance(x, sympy.Indexed):
            if x.base not in n.SIDES_OF:
                raise InputError(f"{x} is not one of the counts in symbolic_asf.notation")
            if len(x.indices) != len(n.SIDES_OF[x.base]):
                raise InputError(f"{x} has the wrong number of indices")
            self._indices(x, x.indices, n.SIDES_OF[x.base], bound)
        elif isinstance(x, n.QA | n.QB):
            self._indices(x, x.args, (int(isinstance(x, n.QB)),) * len(x.args), bound)
        elif isinstance(x, n.unlinked):
            self._order(x)
            self._indices(x, x.args[1:], tuple(map(bound.get, x.args[1:])), bound)
        elif isinstance(x, sympy.Sum):
            for index, *ends in reversed(x.limits):
                if str(index) in (*_SCALARS, "K", "L"):
                    raise InputError(f"{index} has a meaning of its own, so cannot be an index")
                for end in ends:
                    self.visit(end, bound)
                bound = {**bound, index: self._locus(ends, bound)}
            self.visit(x.function, bound)
        elif isinstance(x, sympy.Symbol | sympy.Idx):
            if x not in bound:
                self._free(x)
        elif isinstance(x, _OPERATIONS):
            if isinstance(x, n.unlinked_p):
                self._order(x)
            for part in x.args:
                self.visit(part, bound)
        elif isinstance(x, sympy.Float):
            raise InputError(
                f"the formula has the float {float(x)!r}, and must be exact: write "
                "sympy.Rational(1, 2) or x / 2, as Python makes 1 / 2 a float"
            )
        elif isinstance(x, sympy.IndexedBase):
            raise InputError(f"{x} needs an index; the totals are total_a, total_b and total_c")
        else:
            kind = "function" if x.is_Function else "part"
            raise InputError(f"the formula has the unknown {kind} {x}")

    @staticmethod
    def _locus(ends: list[sympy.Expr], bound: _Bound) -> int | None:
        symbols = [x for end in ends for x in end.free_symbols]
        sides = {{"K": 0, "L": 1}.get(str(x), bound.get(x)) for x in symbols} - {None}
        return sides.pop() if len(sides) == 1 else None

    @staticmethod
    def _order(x: sympy.Basic) -> None:
        if not (x.args and x.args[0].is_Integer and x.args[0] >= 0):
            raise InputError(f"the first argument of {x} must be an order, such as 2")

    def _free(self, x: sympy.Symbol) -> None:
        if str(x) in self.names:
            self.own[x] = self.names[str(x)]
        elif str(x)[:1] in "ijkl" and str(x)[1:].strip("_0123456789") == "":
            raise InputError(
                f"the index {x} is free: put it under Sum(..., ({x}, 1, K)), or L at B"
            )
        else:
            raise InputError(
                f"the formula has the symbol {x}, and may have only {', '.join(self.names)}"
            )

    def _indices(
        self, x: sympy.Basic, indices: tuple, sides: tuple[int | None, ...], bound: _Bound
    ) -> None:
        if self.of_counts:
            raise InputError(f"a formula for p has no single alleles, but this one has {x}")
        for index, side in zip(indices, sides, strict=True):
            if index.is_Symbol and index not in bound:
                raise InputError(f"the index {index} of {x} is free: put it under a Sum")
            if side is None:
                raise InputError(f"the index {index} of {x} must run up to K or up to L")
            if bound.get(index) not in (None, side):
                raise InputError(
                    f"the index {index} of {x} runs over the alleles of {'BA'[side]}, "
                    f"but stands for one of {'AB'[side]}"
                )
            self.visit(index, bound)


def well_formed(formula: object, of_counts: bool | None = None) -> sympy.Expr:
    """The formula, with the package's symbols for any of the same names."""
    if isinstance(formula, numbers.Real) and not isinstance(formula, bool):
        formula = sympy.S.One * formula
    if not isinstance(formula, sympy.Expr):
        raise InputTypeError(
            "the formula must be a SymPy expression in symbolic_asf.notation, "
            f"not {reprlib.repr(formula)}"
        )
    if is_about_counts(formula) and of_counts is False:
        raise InputError("a formula with PA or PB is about AlleleCounts, not samples")
    inspector = _Inspector(bool(of_counts or is_about_counts(formula)))
    inspector.visit(formula, {})
    return formula.xreplace({x: y for x, y in inspector.own.items() if x != y})
