"""The first terms of an expansion in 1/ρ."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import sympy

from symbolic_asf.algebra.large import Large, guarded
from symbolic_asf.model.parameters import rho


class Series(Sequence[sympy.Expr]):
    """``series[m]`` is the coefficient of ρ^-m. ``letter`` is q for samples and p for counts."""

    def __init__(self, coefficients: Iterable[sympy.Expr], letter: str = "q") -> None:
        self.coefficients, self.letter = tuple(coefficients), letter

    def __getitem__(self, index: Any) -> Any:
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
        return guarded(sympy.Add(*(x / rho**m for m, x in enumerate(self))))

    def subs(self, *arguments: Any, **options: Any) -> Series:
        """SymPy's ``subs``, on each coefficient."""
        return Series((guarded(x.subs(*arguments, **options)) for x in self), self.letter)

    def __repr__(self) -> str:
        return "\n".join(f"{self.letter}{m} = {x!r}" for m, x in enumerate(self))

    def __str__(self) -> str:
        return repr(self)

    def _latex(self, printer: Any) -> str:
        return self._aligned([printer._print(x) for x in self])

    def _aligned(self, values: list[str]) -> str:
        lines = r" \\ ".join(f"{self.letter}_{{{m}}} &= {x}" for m, x in enumerate(values))
        return rf"\begin{{aligned}} {lines} \end{{aligned}}"

    def _repr_latex_(self) -> str:
        shown = [
            rf"\text{{{x.summary()}; see series[{m}]}}" if isinstance(x, Large) else sympy.latex(x)
            for m, x in enumerate(self)
        ]
        return rf"$\displaystyle {self._aligned(shown)}$"
