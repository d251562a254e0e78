"""Showing that an expression vanishes at every sample with given K and L.

Each margin is 0, 1, …, T, or else a symbol that stands for every larger value. T is the largest
value that any factor of the expression singles out, so each factor has a single formula in each
case. The c_ij under a small margin are listed one by one, and the others stay symbols. What is
left in a case is a polynomial, which must be zero.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from math import factorial, prod
from typing import Any

from flint import fmpq

from symbolic_asf.model.states import Sample
from symbolic_asf.verification.proofs.expression import Allele, Expression, MarginIs, Removal
from symbolic_asf.verification.proofs.symbolic import ONE, VARIABLES, cell_name, margin_name

Margins = dict[Allele, int | None]


@dataclass(frozen=True)
class Case:
    """Margins (``None`` for any over ``threshold``), and the cells that have a known count."""

    margins: Margins
    cells: dict[tuple[int, int], int]
    threshold: int

    def covers(self, sample: Sample) -> bool:
        """Whether the sample is an instance of this case."""
        actual = dict(zip("AB", sample.margins, strict=True))
        return all(sample.c[i][j] == count for (i, j), count in self.cells.items()) and all(
            actual[locus][i] > self.threshold if size is None else actual[locus][i] == size
            for (locus, i), size in self.margins.items()
        )


def threshold(expression: Expression) -> int:
    """The largest margin at which some factor departs from its general formula."""
    factors = [factor for factors in expression.terms for factor in factors]
    removals = [x.times for x in factors if isinstance(x, Removal)]
    return max([0, *removals, *(x.value for x in factors if isinstance(x, MarginIs))])


def _with_margin(expression: Expression, allele: Allele, size: int | None, most: int) -> Expression:
    """The expression in one case, times a factor that is not zero and clears its denominators."""
    A, theta = VARIABLES[margin_name(allele)], VARIABLES[f"theta_{allele[0]}"]

    def cleared(times: int) -> Any:
        if size is None:
            return prod((A - k for k in range(times + 1, most + 1)), start=ONE)
        if times and times >= size:
            return ONE * fmpq(int(times == size), factorial(times - 1))
        return theta / prod(size - k for k in range(1, times + 1))

    terms = []
    for factors, polynomial in expression.terms.items():
        own = {x for x in factors if isinstance(x, Removal | MarginIs) and x.allele == allele}
        if all(x.value == size for x in own if isinstance(x, MarginIs)):
            times = sum(x.times for x in own if isinstance(x, Removal))
            known = polynomial if size is None else polynomial.subs({margin_name(allele): size})
            terms.append((factors - own, known * cleared(times)))
    return Expression(terms)


def _cells(margins: Margins) -> Iterator[dict[tuple[int, int], int]]:
    rows, columns = ([i for x, i in margins if x == locus] for locus in "AB")
    bounds = {
        (i, j): min(sizes)
        for i, j in product(rows, columns)
        if (sizes := [x for x in (margins["A", i], margins["B", j]) if x is not None])
    }
    for counts in product(*(range(bound + 1) for bound in bounds.values())):
        cells = dict(zip(bounds, counts, strict=True))
        if all(
            size is None or sum(x for cell, x in cells.items() if cell[locus == "B"] == i) <= size
            for (locus, i), size in margins.items()
        ):
            yield cells


def split(expression: Expression, alleles: list[Allele]) -> Iterator[tuple[Case, Expression]]:
    """Every case, with what is left of the expression in it."""
    most = threshold(expression)

    def descend(rest: Expression, margins: Margins) -> Iterator[tuple[Case, Expression]]:
        if len(margins) < len(alleles):
            allele = alleles[len(margins)]
            for size in [*range(most + 1), None]:
                yield from descend(
                    _with_margin(rest, allele, size, most), {**margins, allele: size}
                )
            return
        for cells in _cells(margins):
            values = {cell_name(cell): count for cell, count in cells.items()}
            remainder = Expression((key, x.subs(values)) for key, x in rest.terms.items())
            yield Case(margins, cells, most), remainder

    return descend(expression, {})
