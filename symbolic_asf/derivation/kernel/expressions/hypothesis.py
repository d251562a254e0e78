"""The special case in which a formula is claimed to hold, as given by ``where={K: 1, L: 1}``."""

from __future__ import annotations

from dataclasses import dataclass

import sympy

from symbolic_asf import notation as n

Given = int | None  # None: any value


@dataclass(frozen=True)
class Hypothesis:
    """Values for some of the numbers of alleles, K and L, and of the totals a, b and c."""

    K: Given = None
    L: Given = None
    total_a: Given = None
    total_b: Given = None
    total_c: Given = None

    def __bool__(self) -> bool:
        return any(value is not None for value in vars(self).values())

    def __str__(self) -> str:
        return ", ".join(f"{name} = {x}" for name, x in vars(self).items() if x is not None)

    @property
    def alleles(self) -> tuple[Given, Given]:
        """K and L. A locus at which no gamete is typed has no allele."""
        return (
            0 if self.total_a == self.total_c == 0 else self.K,
            0 if self.total_b == self.total_c == 0 else self.L,
        )

    @property
    def totals(self) -> tuple[Given, Given, Given]:
        """a, b and c. No gamete is typed at a locus that has no allele."""
        return (
            0 if self.K == 0 else self.total_a,
            0 if self.L == 0 else self.total_b,
            0 if 0 in (self.K, self.L) else self.total_c,
        )

    @property
    def values(self) -> dict[sympy.Symbol, int]:
        """The value of each symbol of the notation that the hypothesis fixes."""
        symbols = n.K, n.L, n.total_a, n.total_b, n.total_c
        pairs = zip(symbols, (*self.alleles, *self.totals), strict=True)
        return {symbol: value for symbol, value in pairs if value is not None}


EVERY_SAMPLE = Hypothesis()
