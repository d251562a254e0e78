"""Decimal numbers from mpmath, wrapped so that SymPy's printers write exactly their digits."""

from __future__ import annotations

import re

import mpmath
import sympy
from sympy.printing.printer import Printer

from symbolic_asf.model.parameters import exact, shortest_decimal


class Decimal(sympy.AtomicExpr):
    """A number that prints with exactly the digits given."""

    text: str

    def __new__(cls, text: str) -> Decimal:
        number: Decimal = super().__new__(cls)
        number.text = text
        return number

    def _hashable_content(self) -> tuple[str]:
        return (self.text,)

    def _sympystr(self, printer: Printer) -> str:
        return self.text

    def _latex(self, printer: Printer) -> str:
        return re.sub(r"e\+?(.*)", r" \\cdot 10^{\1}", self.text)


def decimal(value: mpmath.mpf, digits: int | None) -> sympy.Expr:
    """An mpf rounded to ``digits``, or else with as many as tell it from its neighbours."""
    if not mpmath.isfinite(value):
        return exact(value, "the value")
    return Decimal(
        mpmath.nstr(value, digits, strip_zeros=False) if digits else shortest_decimal(value)
    )
