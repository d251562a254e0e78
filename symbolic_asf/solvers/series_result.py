"""``Series``: the first coefficients of a power series, as ``series`` returns them."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NoReturn, overload

import sympy
from sympy.printing.printer import Printer

from symbolic_asf.algebra.results import line_breaking
from symbolic_asf.algebra.results.by_size import Large, as_result
from symbolic_asf.errors import warn_of_input
from symbolic_asf.model.parameters import AT_INFINITE_RHO, Around


class Series(Sequence[sympy.Expr]):
    """The first coefficients of a power series, which can be used like a list.

    ``series[m]`` is the coefficient of ρ^-m. If the series was taken ``around`` another symbol and
    point, it is the coefficient of (symbol − point)^m, or of symbol^-m where the point is ∞.

    Args:
        coefficients: SymPy expressions, from order 0 up.
        letter: The name that they are shown with: q for samples, and p for allele counts.
        around: The symbol and the point of the expansion.

    >>> Series([sympy.Rational(1, 4), sympy.S.One])
    q0 = 1/4
    q1 = 1
    """

    around = AT_INFINITE_RHO  # also for pickles from before there was a choice

    def __init__(
        self,
        coefficients: Iterable[sympy.Expr],
        letter: str = "q",
        around: tuple[sympy.Symbol, sympy.Expr] = AT_INFINITE_RHO,
    ) -> None:
        self.coefficients, self.letter, self.around = tuple(coefficients), letter, Around(*around)

    @overload
    def __getitem__(self, index: int) -> sympy.Expr: ...

    @overload
    def __getitem__(self, index: slice) -> list[sympy.Expr]: ...

    def __getitem__(self, index: int | slice) -> sympy.Expr | list[sympy.Expr]:
        return list(self.coefficients)[index]

    def __len__(self) -> int:
        return len(self.coefficients)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Series) and other.around != self.around:
            return False
        return isinstance(other, Series | list | tuple) and self.coefficients == tuple(other)

    def __hash__(self) -> int:
        return hash(self.coefficients)

    @property
    def order(self) -> int:
        """The power in the last term."""
        return len(self) - 1

    @property
    def variable(self) -> sympy.Expr:
        """What the series is in powers of, such as 1/ρ."""
        symbol, point = self.around
        return 1 / symbol if point is sympy.oo else symbol - point

    def as_expr(self) -> sympy.Expr:
        """The truncated series as one expression.

        Returns:
            The sum of each coefficient times its power of the variable.

        >>> Series([sympy.S.One, sympy.S.Half]).as_expr()
        1 + 1/(2*rho)
        """
        return as_result(sympy.Add(*(x * self.variable**m for m, x in enumerate(self))))

    def applyfunc(self, function: Callable[[sympy.Expr], sympy.Expr]) -> Series:
        """Apply a function to each coefficient.

        Args:
            function: Takes a SymPy expression, and returns one.

        Returns:
            The series of the results.

        >>> list(Series([sympy.S.One, sympy.S.Half]).applyfunc(lambda x: 2 * x))
        [2, 1]
        """
        return Series((as_result(function(x)) for x in self), self.letter, self.around)

    def subs(self, *arguments: object, **options: object) -> Series:
        """Put values for symbols into each coefficient.

        For a value of the symbol of the expansion itself, use ``as_expr().subs``.

        Args:
            arguments: As for SymPy's ``subs``: a dict, or a symbol and its value.
            options: As for SymPy's ``subs``.

        Returns:
            The series with those values.

        >>> from symbolic_asf import theta_A
        >>> list(Series([1 / theta_A]).subs(theta_A, 2))
        [1/2]
        """
        given = [list(x) if isinstance(x, Iterator) else x for x in arguments]
        symbol, point = self.around
        if symbol.subs(*given, **options) != symbol:
            warn_of_input(
                f"the coefficients of a series are free of {symbol}: use .as_expr().subs(...)"
            )
        found = self.applyfunc(lambda x: as_result(x).subs(*given, **options))
        return Series(found, self.letter, (symbol, point.subs(*given, **options)))

    def diff(self, *symbols: object, **options: object) -> Series | sympy.Expr:
        """Differentiate the series.

        Args:
            symbols: As for SymPy's ``diff``: the symbols, each perhaps with a number of times.
            options: As for SymPy's ``diff``.

        Returns:
            The series of the derivatives of the coefficients. By a symbol in the variable of the
            series, such as ρ, it is the derivative of ``as_expr()``.

        >>> from symbolic_asf import theta_A
        >>> list(Series([1 / theta_A]).diff(theta_A))
        [-1/theta_A**2]
        """
        if not symbols or self.variable.free_symbols & set(sympy.flatten(symbols)):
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
        return self._text(repr)

    def _text(self, shown: Callable[[sympy.Expr], str]) -> str:
        heading = [f"In powers of {self.variable}:"] * (self.around != AT_INFINITE_RHO)
        return "\n".join(heading + [f"{self.letter}{m} = {shown(x)}" for m, x in enumerate(self)])

    def __str__(self) -> str:
        return repr(self)

    def _rows(self, values: Iterable[str]) -> list[tuple[str, str]]:
        rows = [(f"{self.letter}_{{{m}}}", x) for m, x in enumerate(values)]
        if self.around == AT_INFINITE_RHO:
            return rows
        power = sympy.latex(self.variable ** sympy.Symbol("m"))
        return [(self.letter, rf"\textstyle \sum_m {self.letter}_m \, {power}"), *rows]

    def _latex(self, printer: Printer) -> str:
        return line_breaking.aligned(self._rows(map(printer._print, self)), width=math.inf)

    def _repr_latex_(self) -> str:
        shown = (
            rf"\text{{{x.summary()}; see series[{m}]}}" if isinstance(x, Large) else sympy.latex(x)
            for m, x in enumerate(self)
        )
        return line_breaking.displayed(line_breaking.aligned(self._rows(shown)))
