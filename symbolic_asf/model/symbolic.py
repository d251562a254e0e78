"""Counts of gametes that are SymPy symbols, as in ``q1(Sample(c=n))`` for a symbol n.

A closed form can be evaluated at such a sample, which gives a formula for every sample size. This
module checks that an expression can stand for a count.
"""

from __future__ import annotations

from typing import cast

import sympy

from symbolic_asf.arguments import whole_number
from symbolic_asf.errors import InputError


def count_or_symbol(value: object, name: str) -> int:
    """A whole number, or a polynomial that is one whenever its symbols are positive integers.

    Only the closed forms are ever given the second kind, so the type says ``int``.
    """
    if not (isinstance(value, sympy.Expr) and value.free_symbols):
        return whole_number(value, name)
    symbols = sorted(value.free_symbols, key=sympy.default_sort_key)
    sound = all(x.is_Symbol and False not in (x.is_integer, x.is_positive) for x in symbols)
    if not (sound and value.is_polynomial(*symbols)):
        raise InputError(f"{name} must be a whole number, or a symbol for one, not {value}")
    polynomial = sympy.Poly(value, *symbols)
    numbers = [
        sympy.Add(*polynomial.coeffs()),
        *(x for powers, x in polynomial.terms() if any(powers)),
    ]
    if not all(x.is_Integer and x >= 0 for x in numbers):
        raise InputError(
            f"{name} must plainly be a count at every positive integer, as 2*n - 1 is. Give "
            f"{value} a symbol of its own, and substitute in the result"
        )
    return int(polynomial.as_expr()) if polynomial.is_ground else cast(int, polynomial.as_expr())


def as_latex(count: int) -> str:
    """The LaTeX of a count, whether it is a number or a symbol."""
    return str(count if isinstance(count, int) else sympy.latex(count))
