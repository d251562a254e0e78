"""Checking a user's formula and hypothesis, before ``prove`` or ``check`` works on them.

A formula is a SymPy expression in ``symbolic_asf.notation``. Any part that is not in that notation
raises an error that names the part. A hypothesis is the dict that is given as ``where``.
"""

from __future__ import annotations

import numbers
import reprlib
from collections.abc import Mapping

import sympy
from sympy.core.relational import Relational
from sympy.functions.elementary.piecewise import ExprCondPair
from sympy.logic.boolalg import BooleanAtom

from symbolic_asf import notation as n
from symbolic_asf.arguments import whole_number
from symbolic_asf.derivation.kernel.expressions.hypothesis import EVERY_SAMPLE, Hypothesis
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
    """Whether the expression is a formula for p, the probability of the numbers of alleles."""
    return bool(expression.has(n.PA, n.PB, n.unlinked_p))


class _Inspector:
    """Visits each part of a formula, knowing which indices the sums around the part bind."""

    def __init__(self, of_counts: bool, hypothesis: Hypothesis) -> None:
        self.of_counts, self.hypothesis = of_counts, hypothesis
        self.names = _SCALARS | {x.name: x for x in ((n.k, n.l) if of_counts else (n.K, n.L))}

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
            return
        if str(x)[:1] in "ijkl" and str(x)[1:].strip("_0123456789") == "":
            raise InputError(
                f"the index {x} is free: put it under Sum(..., ({x}, 1, K)), or L at B"
            )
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
                hint = ", as in Sum(..., (i, 1, K)): a number does not say which locus is meant"
                raise InputError(
                    f"the index {index} of {x} must run up to K or up to L{hint * index.is_Number}"
                )
            most = self.hypothesis.alleles[side]
            if index.is_Number and most is not None and index not in range(1, most + 1):
                raise InputError(
                    f"{x} names allele {index}, but alleles are numbered from 1 and "
                    f"{'KL'[side]} is {most}"
                )
            if bound.get(index) not in (None, side):
                raise InputError(
                    f"the index {index} of {x} runs over the alleles of {'BA'[side]}, "
                    f"but stands for one of {'AB'[side]}"
                )
            self.visit(index, bound)


def _in_our_symbols(
    x: sympy.Basic, names: Mapping[str, sympy.Symbol], bound: Mapping[sympy.Basic, sympy.Basic]
) -> sympy.Basic:
    """The expression with the package's symbol for each free symbol of the same name.

    An index that shares a name with such a symbol is renamed, so that it captures nothing.
    """
    if isinstance(x, sympy.Symbol | sympy.Idx):
        return bound[x] if x in bound else names[str(x)]
    if isinstance(x, sympy.Sum):
        limits = []
        for index, *ends in reversed(x.limits):
            ends = [_in_our_symbols(end, names, bound) for end in ends]
            new = sympy.Dummy(str(index), integer=True) if str(index) in names else index
            bound = {**bound, index: new}
            limits.append(sympy.Tuple(new, *ends))
        parts = [_in_our_symbols(x.function, names, bound), *reversed(limits)]
    elif isinstance(x, sympy.Indexed):
        parts = [x.base, *(_in_our_symbols(index, names, bound) for index in x.indices)]
    else:
        parts = [_in_our_symbols(part, names, bound) for part in x.args]
    if tuple(parts) == x.args:
        return x
    # Two symbols of one name must not cancel here, or a division by zero would go unseen.
    is_arithmetic = x.is_Add or x.is_Mul or x.is_Pow
    return x.func(*parts, evaluate=False) if is_arithmetic else x.func(*parts)


def as_formula(formula: object) -> sympy.Expr:
    """A user's formula as it was written, with a plain number as a SymPy number."""
    if isinstance(formula, numbers.Real) and not isinstance(formula, bool):
        formula = sympy.S.One * formula
    if not isinstance(formula, sympy.Expr):
        raise InputTypeError(
            "the formula must be a SymPy expression in symbolic_asf.notation, "
            f"not {reprlib.repr(formula)}"
        )
    return formula


def well_formed(
    formula: sympy.Expr, of_counts: bool, hypothesis: Hypothesis = EVERY_SAMPLE
) -> sympy.Expr:
    """The formula in the package's own symbols, or an error if it is not in the notation.

    ``of_counts`` says that it must be a formula for p, and not for q.
    """
    if is_about_counts(formula) and not of_counts:
        raise InputError("a formula with PA or PB is about AlleleCounts, not samples")
    inspector = _Inspector(of_counts, hypothesis)
    inspector.visit(formula, {})
    return _in_our_symbols(formula, inspector.names, {})


def hypothesis_of(where: object, of_counts: bool) -> Hypothesis:
    """The hypothesis that a dict states. Its keys are symbols of the notation, or their names."""
    if where is None:
        return EVERY_SAMPLE
    if not isinstance(where, Mapping):
        raise InputTypeError(
            f"where must be a dict such as {{K: 1, L: 1}}, not {reprlib.repr(where)}"
        )
    allowed = ["K", "L"] * (not of_counts) + ["total_a", "total_b", "total_c"]
    values: dict[str, int] = {}
    for key, value in where.items():
        if (name := str(key)) not in allowed:
            about = " in a formula about numbers of alleles" * of_counts
            raise InputError(f"where may fix only {', '.join(allowed)}{about}, not {name}")
        number = whole_number(value, f"the value of {name} in where")
        if values.setdefault(name, number) != number:
            raise InputError(f"where gives two values for {name}")
    hypothesis = Hypothesis(**values)
    if reason := _why_impossible(hypothesis):
        raise InputError(f"no sample has {hypothesis}: {reason}")
    return hypothesis


def _why_impossible(hypothesis: Hypothesis) -> str | None:
    given = hypothesis.total_a, hypothesis.total_b, hypothesis.total_c
    for side, alleles in enumerate((hypothesis.K, hypothesis.L)):
        half_typed, linked = hypothesis.totals[side], hypothesis.totals[2]
        if alleles == 0 and (given[side] or given[2]):
            return f"a gamete that is typed at {'AB'[side]} has an allele there"
        if half_typed is not None and linked is not None and (alleles or 0) > half_typed + linked:
            return f"there would be more alleles at {'AB'[side]} than gametes typed there"
    return "it would be empty" if hypothesis.totals == (0, 0, 0) else None
