"""A sample whose counts are symbols, with a given number of alleles or with any number.

Probabilities are relative to Q^A Q^B. The variables are the margins A_i and B_j and the c_ij.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from math import prod
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from symbolic_asf.formulas.notation import Notation
from symbolic_asf.model.counts import Counts, Move, removed
from symbolic_asf.recursions.base import Transition
from symbolic_asf.recursions.golding import golding
from symbolic_asf.verification.operators import STAY, Setting
from symbolic_asf.verification.proofs.expression import (
    Allele,
    Arbitrary,
    Delta,
    Expression,
    Factors,
    MarginIs,
    Removal,
    Summed,
)

LOCI = "AB"
LABELS = 3  # one index of the recursion and two of σ
SCALARS = ("theta_A", "theta_B", "N_A", "N_B")
ALLELES: list[Allele] = list(product(LOCI, range(LABELS)))
CELLS = list(product(range(LABELS), range(LABELS)))


def margin_name(allele: Allele) -> str:
    """A_i or B_j."""
    return "{}_{}".format(*allele)


def linked_name(allele: Allele) -> str:
    """c_i· or c_·j, where that is a variable of its own."""
    return f"c_{margin_name(allele)}"


def cell_name(cell: tuple[int, int]) -> str:
    """c_ij."""
    return "c_{}_{}".format(*cell)


NAMES = (
    *SCALARS,
    *map(margin_name, ALLELES),
    "c",
    *map(linked_name, ALLELES),
    *map(cell_name, CELLS),
)
RING = fmpq_mpoly_ctx.get(NAMES, "lex")
VARIABLES = dict(zip(NAMES, RING.gens(), strict=True))
ONE = RING.constant(1)


class GivenAlleles(Setting):
    """Every sample with K and L alleles, of which some may be absent."""

    def __init__(self, K: int, L: int, unlinked: bool = False) -> None:
        self.labels = {"A": range(K), "B": range(L)}
        self.alleles = [(locus, i) for locus in LOCI for i in self.labels[locus]]
        self.thetas = VARIABLES["theta_A"], VARIABLES["theta_B"]
        self.linked = ONE * (not unlinked)
        c = [[VARIABLES[cell_name((i, j))] * self.linked for j in range(L)] for i in range(K)]
        row, column, total, self.sizes = self._sums(c)
        a, b = (
            [VARIABLES[margin_name((locus, i))] - x for i, x in enumerate(linked)]
            for locus, linked in zip(LOCI, (row, column), strict=True)
        )
        totals = self.sizes["A"] - total, self.sizes["B"] - total, total
        self.counts = Counts(a, b, c, row, column, totals, self._delta)

    def _sums(self, c: list[list[Any]]) -> tuple[list[Any], list[Any], Any, dict[str, Any]]:
        row, column = list(map(sum, c)), list(map(sum, zip(*c, strict=True)))
        sizes = {x: sum(VARIABLES[margin_name((x, i))] for i in self.labels[x]) for x in LOCI}
        return row, column, sum(row), sizes

    def _sum(self, locus: str, summand: Callable[[int], Any]) -> Any:
        return sum(summand(i) for i in self.labels[locus])

    def _delta(self, count: Any, value: int) -> Any:
        offset = count(*[0] * len(NAMES))
        if count.is_constant():
            return int(offset == value)
        return Expression.of(ONE, Delta(str(count - offset), int(value - offset)))

    def _ratio(self, locus: str, *alleles: int) -> Expression:
        size = VARIABLES[f"theta_{locus}"] + self.sizes[locus]
        factors = (Removal((locus, i), times) for i, times in Counter(alleles).items())
        return Expression.of(prod((size - k - 1 for k in range(len(alleles))), start=ONE), *factors)

    def notation(self, move: Move = STAY) -> Notation:
        QA, QB = (
            partial(self._ratio, x, *gone) for x, gone in zip(LOCI, removed(move), strict=True)
        )
        sum_A, sum_B = (partial(self._sum, locus) for locus in LOCI)
        return Notation(self.counts.after(move), *self.thetas, QA, QB, sum_A, sum_B)

    def margin_function(self, move: Move = STAY) -> Any:
        gone = [(x, i) for x, alleles in zip(LOCI, removed(move), strict=True) for i in alleles]
        if len(gone) > 1:
            raise NotImplementedError("an arbitrary function is followed for one step at c = 0")
        return Expression.of(ONE, Arbitrary(gone[0] if gone else None))

    def difference(self, left: Any, right: Any) -> Expression:
        """left − right, with deltas rewritten as deltas of margins wherever they fix one."""
        terms = Expression.of(left - right).terms.items()
        return Expression(x for factors, p in terms for x in self._pinned(factors, ONE * p))

    def _parts(self, allele: Allele) -> list[Any]:
        """The margin, its two parts, and the cells in it. All lie between 0 and the margin."""
        s, (locus, i) = self.counts, allele
        if locus == "A":
            return [s.a[i] + s.row[i], s.a[i], s.row[i], *s.c[i]]
        return [s.b[i] + s.column[i], s.b[i], s.column[i], *(row[i] for row in s.c)]

    def _pinned(self, factors: Factors, polynomial: Any) -> Iterator[tuple[Factors, Any]]:
        deltas = [x for x in factors if isinstance(x, Delta)]
        values = {x.quantity: x.value for x in deltas}
        for allele in self.alleles if deltas else ():
            parts = {str(part): part for part in self._parts(allele)}
            margin, only, linked = map(str, self._parts(allele)[:3])
            if margin in values:
                size = values[margin]
            elif only in values and linked in values:
                size = values[only] + values[linked]
            else:
                continue
            # On 0 … size, a delta equals its interpolating polynomial.
            for delta in (x for x in deltas if x.quantity in parts):
                if not 0 <= delta.value <= size:
                    return
                if delta in factors:
                    for other in set(range(size + 1)) - {delta.value}:
                        polynomial *= (parts[delta.quantity] - other) * fmpq(1, delta.value - other)
                    factors -= {delta}
            factors |= {MarginIs(allele, size)}
        fixed = {margin_name(x.allele): x.value for x in factors if isinstance(x, MarginIs)}
        yield factors, polynomial.subs(fixed)


class AnyAlleles(GivenAlleles):
    """Every sample. Labels stand for the alleles that the sums in progress have picked."""

    def __init__(self, unlinked: bool = False) -> None:
        super().__init__(LABELS, LABELS, unlinked)
        self.picked = dict.fromkeys(LOCI, 0)

    def _sums(self, c: list[list[Any]]) -> tuple[list[Any], list[Any], Any, dict[str, Any]]:
        row, column = (
            [VARIABLES[linked_name((locus, i))] * self.linked for i in range(LABELS)]
            for locus in LOCI
        )
        return row, column, VARIABLES["c"] * self.linked, {x: VARIABLES[f"N_{x}"] for x in LOCI}

    def _sum(self, locus: str, summand: Callable[[int], Any]) -> Any:
        """An index is one of the alleles already picked, or any other."""
        new = self.picked[locus]
        repeats = sum(summand(i) for i in range(new))
        self.picked[locus] += 1
        others = Expression.of(ONE, Summed((locus, new))) * summand(new)
        self.picked[locus] -= 1
        return others + repeats

    def over_terms(self, summand: Callable[[Transition], Any]) -> Any:
        """Each term of (2.5) for one pair of alleles, summed over the alleles that it moves."""
        s = self.counts
        one_pair = Counts(
            s.a[:1], s.b[:1], [s.c[0][:1]], s.row[:1], s.column[:1], s.totals, s.delta
        )

        def summed(term: Transition, loci: list[str]) -> Any:
            return self._sum(loci[0], lambda _: summed(term, loci[1:])) if loci else summand(term)

        return sum(
            summed(term, [x for x, own in zip(LOCI, term.move, strict=False) if own or term.move.c])
            for term in golding(one_pair)
            if term.weight
        )
