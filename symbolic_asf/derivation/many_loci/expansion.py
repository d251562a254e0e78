"""The proved expansion of one process, kept so that each order is derived only once."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations
from math import prod
from threading import RLock
from typing import NamedTuple

import sympy
from flint import fmpq_mpoly

from symbolic_asf.algebra.domains import Element, RationalFunctions
from symbolic_asf.algebra.fields import generators_of
from symbolic_asf.derivation import brackets, search
from symbolic_asf.derivation.kernel import two_loci
from symbolic_asf.derivation.kernel.events import Events, Partition, events_of
from symbolic_asf.derivation.kernel.induction import Theorem
from symbolic_asf.derivation.kernel.terms import Term, Terms, combined, less
from symbolic_asf.derivation.kernel.writing import factored
from symbolic_asf.formulas import stored
from symbolic_asf.process import Process
from symbolic_asf.running import timings
from symbolic_asf.running.progress import tracked


class PairValue(NamedTuple):
    """The paper's q_order(a, b, 0) at two loci, times the one-locus probabilities of the rest."""

    order: int
    first: int
    second: int


def polynomial_at(polynomial: fmpq_mpoly, point: Sequence[Element]) -> Element:
    """The value of a polynomial, when its variables are elements of any field."""
    return sum(
        prod((x ** int(k) for x, k in zip(point, powers, strict=False) if k), start=number)
        for powers, number in polynomial.terms()
    )


class Expansion:
    """The theorems about some splits. The mutation rates stay symbols, whatever the process has.

    A coefficient is a rational function of those symbols, and of ``symbols``, which are the ones
    in the rates of the splits.
    """

    def __init__(
        self, loci: int, fast: tuple[Partition, ...], slow: tuple[Partition, ...] = ()
    ) -> None:
        thetas = [sympy.Dummy(f"theta_{x}") for x in range(loci)]
        self.symbols = generators_of(x.rate for x in fast + slow)
        self.domain = RationalFunctions([*thetas, *self.symbols])
        convert = self.domain.convert
        self.events = Events((), fast, slow).over(list(map(convert, thetas)), convert)
        self._theorems = [Theorem(self.events)]
        self._short_forms: dict[int, Terms] = {}
        self._pairs: dict[int, dict[PairValue, Element] | None] = {}
        self._lock = RLock()  # the domain's table of factors grows as orders are added

    def theorem(self, order: int) -> Theorem:
        """The expansion up to an order, derived and proved."""
        with self._lock:
            missing = range(len(self._theorems) - 1, order + 1)
            times = [timings.derivation_at_least(m, len(self.events.thetas)) for m in missing]
            for _ in tracked(missing, "Deriving", times) if missing else ():
                self._theorems.append(search.with_next_order(self._theorems[-1]))
            return self._theorems[order + 1]

    def short_form(self, order: int) -> Terms:
        """q_order in brackets."""
        if order not in self._short_forms:
            formula = self.theorem(order).formulas[order]
            self._short_forms[order] = brackets.in_brackets(self.events, formula)
        return self._short_forms[order]

    def source(self, order: int) -> Terms:
        """The terms without u_order in the recursion of u_order."""
        relation = self.theorem(order).relations[order]
        return {term: x for term, x in relation.items() if term.base != order}

    def _source_of(self, pair: PairValue) -> Terms:
        """The source in the recursion of a two-locus value, moved to that pair of loci."""
        loci = pair.first, pair.second
        thetas = [self.events.thetas[x] for x in loci]
        relation = two_loci.as_terms(stored.coefficient(pair.order).relations[pair.order])
        return combined(
            (
                Term(0, tuple(x._replace(locus=loci[x.locus]) for x in term.blocks)),
                self.domain.number(1) * polynomial_at(coefficient, thetas),
            )
            for term, coefficient in relation.items()
            if term.base != pair.order
        )

    def in_pairs(self, order: int) -> dict[PairValue, Element] | None:
        """u_order as a weighted sum of two-locus values, or None if it is not found to be one.

        The recursion at fully split samples is a sum of one operator for each locus, which takes
        that locus's own probability to 0. So a ``PairValue`` obeys the recursion with the two-locus
        source. The recursion has only one solution, and therefore it is enough that the source of
        u_order is the same weighted sum of two-locus sources, which is checked here.
        """
        if order not in self._pairs:
            rest, weights = self.source(order), {}
            for m in range(min(order, stored.HIGHEST_ORDER), 1, -1):
                for loci in combinations(range(len(self.events.thetas)), 2):
                    source = self._source_of(pair := PairValue(m, *loci))
                    if (largest := max(source, key=brackets.copies_taken)) in rest:
                        weights[pair] = weight = rest[largest] / source[largest]
                        rest = less(rest, {term: weight * x for term, x in source.items()})
            self._pairs[order] = None if rest else weights
        return self._pairs[order]

    def in_sympy(self, coefficient: Element, thetas: Sequence[sympy.Expr]) -> sympy.Expr:
        """A coefficient as a product of factors, with these mutation rates."""
        symbols, lowest = [*thetas, *self.symbols], (self.domain.number(1) * coefficient).reduced()
        below = (factored(x, symbols) ** -power for x, power in lowest.factors())
        content, factors = lowest.numerator.factor()
        above = (factored(x, symbols) ** int(power) for x, power in factors)
        number = sympy.Rational(int(content.p), int(content.q))
        return sympy.Mul(number, *above, *below)


_kept = lru_cache(maxsize=8)(Expansion)


def expansion_of(process: Process) -> Expansion:
    """The expansion of a process. Processes that differ only in their mutations share one."""
    events = events_of(process)
    return _kept(len(events.thetas), events.fast, events.slow)
