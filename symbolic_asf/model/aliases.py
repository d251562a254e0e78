"""Names for the kinds of value that users may pass, for the type annotations of public functions.

For example, a ``Rate`` may be an integer, a float, text such as "1/100", or a SymPy symbol.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Protocol, SupportsInt, TypeAlias

import mpmath
import numpy as np
import sympy


class Array(Protocol):
    """A NumPy array, a SymPy matrix, or a pandas Series or DataFrame."""

    @property
    def shape(self) -> tuple[int, ...]: ...


Number: TypeAlias = int | float | str | Fraction | Decimal | np.integer | np.floating | mpmath.mpf
"""A real number, or text such as "1/100"."""

Rate: TypeAlias = Number | sympy.Expr
"""θ or ρ: a number, or a SymPy symbol or expression."""

Rates: TypeAlias = Rate | Iterable[Rate]
"""One rate, or several in order."""

RateMatrix: TypeAlias = Iterable[Iterable[Rate]] | Array
"""The rows of a transition matrix."""

Count: TypeAlias = SupportsInt
"""A whole number, of any type."""

CountsByAllele: TypeAlias = Count | Iterable[Count] | Iterable[Iterable[Count]] | Array
"""A count for each allele, or for each pair of alleles. One number means one allele."""

Label: TypeAlias = Hashable
"""The name or number of an allele, or a code for "not typed"."""

Haplotypes: TypeAlias = Iterable[Iterable[Label]] | Array
"""Pairs (allele at A, allele at B), or a table with those two columns."""
