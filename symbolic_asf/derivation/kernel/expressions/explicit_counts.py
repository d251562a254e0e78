"""Deciding an identity when K and L are both given, so that a sample is a fixed list of counts.

The samples are divided into cases. In a case each count is either a number, or a number plus a
variable that runs over 0, 1, 2, …. An expression is read as a rational function of those variables.
Where its value hangs on something that the case leaves open, such as a Kronecker delta, a condition
or a denominator, the case is split in two: one count is at its least value, or is larger.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from math import factorial, prod
from typing import NamedTuple

import sympy
from flint import fmpq_mpoly
from sympy.core.relational import Relational

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.expressions.hypothesis import Hypothesis
from symbolic_asf.derivation.kernel.expressions.monomials import Allele, Polynomial, minus, times
from symbolic_asf.derivation.kernel.expressions.reading import SYMBOLS, Bound, Reader

_LARGEST_SPLIT = 200
Cell = tuple[int, int]  # a gamete's alleles at A and at B, with 0 for not typed


class Count(NamedTuple):
    """A count in one case: exactly ``least``, or if ``is_open`` any number from there up."""

    least: int = 0
    is_open: bool = True


Case = dict[Cell, Count]


class _Split(Exception):
    """The answer depends on the count of the cell that is given."""


def _variable(cell: Cell) -> sympy.Symbol:
    return sympy.Symbol("more_{}_{}".format(*cell))


class _CaseReader(Reader):
    """Reads an expression in one case. Only QA(), QB() and the unlinked terms stay as atoms."""

    def __init__(self, hypothesis: Hypothesis, domain: Domain, case: Case) -> None:
        super().__init__(hypothesis, domain)
        self.case = case
        self.counts = {
            cell: least + int(is_open) * domain.convert(_variable(cell))
            for cell, (least, is_open) in case.items()
        }
        a, b = self._total(lambda cell: not cell[1]), self._total(lambda cell: not cell[0])
        self.known |= dict(zip(SYMBOLS[2:], (a, b, self._total(all)), strict=True))

    def _total(self, included: Callable[[Cell], object]) -> Element:
        return sum((x for cell, x in self.counts.items() if included(cell)), 0 * self.one)

    def _margin(self, allele: Allele) -> Element:
        return self._total(lambda cell: cell[allele[0]] == allele[1])

    def obeys_hypothesis(self) -> bool:
        """Whether the totals are those given, and every allele is present."""
        given = zip(SYMBOLS[2:], self.hypothesis.totals, strict=True)
        alleles = {(side, cell[side]) for cell in self.case for side in (0, 1) if cell[side]}
        return all(y is None or not self._sign(self.known[x] - y) for x, y in given) and all(
            self._sign(self._margin(allele)) for allele in sorted(alleles)
        )

    def _split_on(self, polynomial: fmpq_mpoly) -> _Split:
        degrees = dict(zip(self.domain.generators, polynomial.degrees(), strict=True))
        cells = [cell for cell in self.case if degrees[_variable(cell)] > 0]
        # A linked gamete counts at both loci, so its cell settles the most.
        return _Split(min(cells, key=lambda cell: (self.case[cell].least, not all(cell))))

    def _steady_sign(self, polynomial: fmpq_mpoly) -> int | None:
        """The sign of a coefficient of some power of the θ that plainly keeps it in this case."""
        places = [k for k, x in enumerate(self.domain.generators) if x in SYMBOLS[:2]]
        by_power: dict[tuple[int, ...], list[tuple[bool, bool]]] = {}
        for powers, number in polynomial.terms():
            of_thetas = tuple(powers[k] for k in places)
            by_power.setdefault(of_thetas, []).append((sum(powers) == sum(of_thetas), number > 0))
        for terms in by_power.values():
            if any(is_constant for is_constant, _ in terms) and len({x for _, x in terms}) == 1:
                return 1 if terms[0][1] else -1
        return None

    def _sign(self, value: Element) -> int:
        """The sign that a polynomial in the counts has throughout the case."""
        value = value.reduced()
        degrees = dict(zip(self.domain.generators, value.numerator.degrees(), strict=True))
        if value.denominator or any(degrees[theta] > 0 for theta in SYMBOLS[:2]):
            raise NotUnderstoodError("the prover compares only polynomials in the counts")
        if not value:
            return 0
        if (sign := self._steady_sign(value.numerator)) is None:
            raise self._split_on(value.numerator)
        return sign

    def _compared(self, first: sympy.Expr, second: sympy.Expr, bound: Bound) -> int:
        difference = minus(self.read(first, bound), self.read(second, bound))
        if any(difference.keys()):
            raise NotUnderstoodError("the prover compares only polynomials in the counts")
        return self._sign(difference.get((), 0 * self.one))

    def _holds(self, condition: sympy.Basic, bound: Bound) -> bool:
        if isinstance(condition, Relational):
            return bool(condition.func(self._compared(condition.lhs, condition.rhs, bound), 0))
        if condition.func in (sympy.And, sympy.Or, sympy.Not):
            return bool(condition.func(*(self._holds(part, bound) for part in condition.args)))
        if condition in (sympy.true, sympy.false):
            return bool(condition)
        raise NotUnderstoodError(f"the prover has no rule for the condition {condition}")

    def read(self, x: sympy.Expr, bound: Bound) -> Polynomial:
        if not isinstance(x, sympy.Piecewise):
            return super().read(x, bound)
        for value, condition in x.args:
            if self._holds(condition, bound):
                return self.read(value, bound)
        raise NotUnderstoodError(f"at some samples, no case of {x} applies")

    def _never_vanishes(self, scalar: Element) -> bool:
        if self._steady_sign(scalar.numerator) is None:
            raise self._split_on(scalar.numerator)
        return True

    def _delta(self, x: sympy.KroneckerDelta, bound: Bound) -> Polynomial:
        return self.constant(int(not self._compared(x.args[0], x.args[1], bound)))

    def _count(self, name: str, alleles: list[Allele]) -> Polynomial:
        numbers = dict(alleles)
        if name in ("row", "column"):
            ((side, number),) = alleles
            return self.constant(self._total(lambda cell: all(cell) and cell[side] == number))
        return self.constant(self.counts[numbers.get(0, 0), numbers.get(1, 0)])

    def _ewens(self, side: int, alleles: list[Allele]) -> Polynomial:
        """Ewens' formula less some copies, as a multiple of the formula at the whole margin."""
        theta, size = self.scalars[side], self._total(lambda cell: cell[side])
        ratio = prod((theta + size - k for k in range(1, len(alleles) + 1)), start=self.one)
        for allele, taken in Counter(alleles).items():
            margin = self._margin(allele)
            if (sign := self._sign(margin - taken)) < 0:
                return {}
            divisors = [margin - k for k in range(1, taken + 1)]
            for divisor in divisors if sign else [theta * factorial(taken - 1)]:
                ratio = ratio / divisor
        whole = self.atom("QB" if side else "QA") if size else self.constant(1)
        return times(whole, self.constant(ratio))

    def _unlinked(self, order: int, alleles: list[Allele]) -> Polynomial:
        if any(self._sign(self._margin(x) - taken) < 0 for x, taken in Counter(alleles).items()):
            return {}
        return super()._unlinked(order, alleles)


def first_failure(
    hypothesis: Hypothesis, difference: Callable[[Reader], Polynomial]
) -> tuple[int, Case | None]:
    """How many cases were decided, and the first in which a difference is not shown to be zero."""
    K, L = (alleles or 0 for alleles in hypothesis.alleles)
    cells = [(i, j) for i in range(K + 1) for j in range(L + 1) if i or j]
    domain = domain_of(*SYMBOLS, *map(_variable, cells))[0]
    pending, decided = [dict.fromkeys(cells, Count())], 0
    while pending:
        reader = _CaseReader(hypothesis, domain, case := pending.pop())
        try:
            if reader.obeys_hypothesis():
                left = difference(reader)
                decided += 1
                if left:
                    return decided, case
        except _Split as split:
            least = case[cell := split.args[0]].least
            if least > _LARGEST_SPLIT + max(x or 0 for x in hypothesis.totals):
                raise NotUnderstoodError(
                    "the prover cannot divide the samples into finitely many cases for this formula"
                ) from None
            pending += [case | {cell: Count(least + 1)}, case | {cell: Count(least, False)}]
    return decided, None
