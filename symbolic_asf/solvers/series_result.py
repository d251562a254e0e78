"""The first terms of an expansion in 1/ρ."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NoReturn, overload

import sympy
from sympy.printing.printer import Printer

from symbolic_asf.algebra.results import line_breaking
from symbolic_asf.algebra.results.by_size import Large, as_result
from symbolic_asf.errors import warn_of_input
from symbolic_asf.model.parameters import rho


class Series(Sequence[sympy.Expr]):
    """``series[m]`` is the coefficient of ρ^-m. ``letter`` is q for samples and p for counts."""

    def __init__(self, coefficients: Iterable[sympy.Expr], letter: str = "q") -> None:
        self.coefficients, self.letter = tuple(coefficients), letter

    @overload
    def __getitem__(self, index: int) -> sympy.Expr: ...

    @overload
    def __getitem__(self, index: slice) -> list[sympy.Expr]: ...

    def __getitem__(self, index: int | slice) -> sympy.Expr | list[sympy.Expr]:
        return list(self.coefficients)[index]

    def __len__(self) -> int:
        return len(self.coefficients)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Series | list | tuple) and self.coefficients == tuple(other)

    def __hash__(self) -> int:
        return hash(self.coefficients)

    @property
    def order(self) -> int:
        """The power of 1/ρ in the last term."""
        return len(self) - 1

    def as_expr(self) -> sympy.Expr:
        """The truncated series as one expression in ρ."""
        return as_result(sympy.Add(*(x / rho**m for m, x in enumerate(self))))

    def applyfunc(self, function: Callable[[sympy.Expr], sympy.Expr]) -> Series:
        """The series with ``function`` applied to each coefficient."""
        return Series((as_result(function(x)) for x in self), self.letter)

    def subs(self, *arguments: object, **options: object) -> Series:
        """SymPy's ``subs``, on each coefficient. For a value of ρ, use ``as_expr().subs``."""
        given = [list(x) if isinstance(x, Iterator) else x for x in arguments]
        if rho.subs(*given, **options) != rho:
            warn_of_input("the coefficients of a series are free of rho: use .as_expr().subs(...)")
        return self.applyfunc(lambda x: as_result(x).subs(*given, **options))

    def diff(self, *symbols: object, **options: object) -> Series | sympy.Expr:
        """SymPy's ``diff``: of each coefficient, or of ``as_expr()`` if it is by ρ."""
        if not symbols or rho in sympy.flatten(symbols):
            return self.as_expr().diff(*symbols, **options)
        return self.applyfunc(lambda x: as_result(x).diff(*symbols, **options))

    def __getattr__(self, name: str) -> NoReturn:
        raise AttributeError(
            f"a Series has no {name!r}, as it is a list of coefficients: use its .as_expr(), or "
            ".applyfunc(function) for each coefficient"
        )

    def _sympy_(self) -> Series:
        # Or SymPy would copy it as it does a list, and lose the letter.
        return self

    def _eval_simplify(self, **options: object) -> Series:
        return self.applyfunc(lambda x: sympy.simplify(as_result(x), **options))

    def __repr__(self) -> str:
        return "\n".join(f"{self.letter}{m} = {x!r}" for m, x in enumerate(self))

    def __str__(self) -> str:
        return repr(self)

    def _rows(self, values: Iterable[str]) -> list[tuple[str, str]]:
        return [(f"{self.letter}_{{{m}}}", x) for m, x in enumerate(values)]

    def _latex(self, printer: Printer) -> str:
        return line_breaking.aligned(self._rows(map(printer._print, self)), width=math.inf)

    def _repr_latex_(self) -> str:
        shown = (
            rf"\text{{{x.summary()}; see series[{m}]}}" if isinstance(x, Large) else sympy.latex(x)
            for m, x in enumerate(self)
        )
        return line_breaking.displayed(line_breaking.aligned(self._rows(shown)))
