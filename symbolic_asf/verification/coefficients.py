"""Tables of the true series coefficients of every small sample, for claims to be tested against.

The probability of a sample is q0 + q1/ρ + q2/ρ² + …, and that of its numbers of alleles is p0 +
p1/ρ + …. A table holds those coefficients as the recursion alone gives them, with θA and θB as
symbols. It also offers the closed forms, as ``forms``, so that a claim can compare the two. Making
a table is the slow part of a test, so the last few are kept and shared between claims.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import lru_cache
from itertools import product
from typing import Generic, Literal, Self

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.model import enumeration
from symbolic_asf.model.counts import Counts
from symbolic_asf.model.parameters import rho, theta_A, theta_B
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.solvers.exact.jobs import exact_values, series_values
from symbolic_asf.solvers.exact.series_from_solution import expand_at_infinity
from symbolic_asf.verification.operators import Formula
from symbolic_asf.verification.outcomes import Case, Comparison, Outcome, compare

# "expansion" expands the exact solution. "matching" is quicker, but is itself built on steps of
# Section 5, so those are checked by expansion.
Route = Literal["matching", "expansion"]


def series_by(
    route: Route, states: Sequence[State], order: int
) -> tuple[Domain, list[list[Element]]]:
    """The coefficients up to ``order`` of each state, symbolically in θA and θB."""
    if route == "matching":
        domain, thetas = domain_of(theta_A, theta_B)
        return domain, series_values(states, order, domain, thetas)
    domain, parameters = domain_of(theta_A, theta_B, rho)
    solutions = exact_values(states, domain, parameters)
    return domain, [expand_at_infinity(domain, x, rho, order) for x in solutions]


class _Table(Generic[Case]):
    """The coefficients of the ``cases`` to test, and of the states in their equations."""

    cases: Sequence[Case]
    forms: ClosedForms
    _memory: dict[object, Element]

    def __init__(self, route: Route, states: Sequence[State], order: int) -> None:
        self.domain, values = series_by(route, states, order)
        self.values = dict(zip(states, values, strict=True))
        self.thetas = [self.domain.convert(theta_A), self.domain.convert(theta_B)]

    def compare(self, sides: Callable[[Self, Case], Iterable[Comparison]]) -> Outcome:
        """Test ``sides(table, state)`` at every case."""
        table = copy(self)
        table.forms, table._memory = ClosedForms(self.domain, self.thetas), {}
        return compare(self.domain, self.cases, lambda state: sides(table, state))


class SampleTable(_Table[Sample]):
    """q0, q1 and q2 of every sample with at most ``size`` gametes typed at each locus."""

    def __init__(self, size: int, route: Route) -> None:
        margins = [x for total in range(size + 1) for x in enumeration.partitions(total)]
        pairs = [(A, B) for A, B in product(margins, repeat=2) if A or B]
        super().__init__(route, [s for A, B in pairs for s in enumeration.level(A, B)], 2)
        self.cases = enumeration.samples(size)
        self._by_counts = {(s.a, s.b, s.c): row for s, row in self.values.items()}
        self._by_counts[(0,), (0,), ((0,),)] = [self.domain.number(x) for x in (1, 0, 0)]

    def at(self, s: Counts | Sample, order: int) -> Element:
        """The coefficient of ρ^-order for a sample, whose alleles may be in any order."""

        def by_margin(only: Sequence[int], lines: Iterable[Sequence[int]]) -> list[int]:
            margin = [x + sum(line) for x, line in zip(only, lines, strict=True)]
            return sorted((i for i, x in enumerate(margin) if x), key=lambda i: -margin[i]) or [0]

        rows, columns = by_margin(s.a, s.c), by_margin(s.b, zip(*s.c, strict=True))
        a, b = tuple(s.a[i] for i in rows), tuple(s.b[j] for j in columns)
        return self._by_counts[a, b, tuple(tuple(s.c[i][j] for j in columns) for i in rows)][order]

    def remembered(self, key: object, compute: Callable[[], Element]) -> Element:
        """``compute()``, once in each comparison."""
        if key not in self._memory:
            self._memory[key] = compute()
        return self._memory[key]

    def q(self, order: int) -> Formula:
        """The coefficient of ρ^-order as a function that ``operators`` can treat as a formula."""
        return lambda s: self.at(s.counts, order)


class CountTable(_Table[AlleleCounts]):
    """p0 and p1 for every k and l and every a + b + c ≤ ``size``."""

    def __init__(self, size: int, route: Route) -> None:
        counts = range(size + 1)
        totals = [(a, b, c) for a, b, c in product(counts, repeat=3) if 0 < max(a, b) + c <= size]
        states = [AlleleCounts(*t, k, l) for t in totals for k, l in product(counts, repeat=2)]
        super().__init__(route, states, 1)
        self.cases = enumeration.allele_counts(size)

    def p(self, order: int, *counts: int) -> Element:
        """p_order(a, b, c; k, l), which is 0 outside the range of (4.1)."""
        if min(counts) < 0 or not any(counts[:3]):
            return self.domain.number(0)
        return self.values[AlleleCounts(*counts)][order]


sample_table = lru_cache(maxsize=3)(SampleTable)
count_table = lru_cache(maxsize=3)(CountTable)
