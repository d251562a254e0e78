"""The recursion Σ rate × (q(after) − q(now)) = 0 of a process, for the solvers."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import product
from math import prod

import numpy as np
import sympy
from flint import fmpz_mpoly_ctx

from symbolic_asf.model.aliases import Label
from symbolic_asf.model.gametes import Gamete, Gametes
from symbolic_asf.model.mutation import stationary_distribution
from symbolic_asf.process import Process
from symbolic_asf.recursions.base import Moves, Parameter, Recursion, TermRate, Wanted
from symbolic_asf.recursions.process import forms
from symbolic_asf.recursions.process.forms import Form
from symbolic_asf.recursions.process.own_events import MOST_GROWTH, OwnEvents
from symbolic_asf.recursions.process.packing import Packing
from symbolic_asf.recursions.process.relabelling import relabel
from symbolic_asf.recursions.process.terms import Batch, Change
from symbolic_asf.running.budget import require_memory, within_budget

_UNIT: TermRate = Parameter.ONE, sympy.S.One
RateParts = Callable[[sympy.Expr, bool], list[TermRate]]
"""A rate as the solver's rates that add up to it. The flag says if a user's event gave the rate."""


def whole_rate(rate: sympy.Expr, own: bool) -> list[TermRate]:
    """A rate as a single one of the solver's."""
    return [(Parameter.ONE, rate)]


def _allele_to_leave_out(fitness: Sequence[sympy.Expr], margins: Sequence[dict[Label, int]]) -> int:
    """The fittest allele, which keeps the terms of selection small, or else the samples' rarest."""
    known = all(sigma.is_number for sigma in fitness)

    def rank(allele: int) -> tuple[sympy.Expr, int, int]:
        return known and fitness[allele], -sum(x.get(allele, 0) for x in margins), allele

    return max(range(len(fitness)), key=rank)


class ProcessRecursion(Recursion[Gametes]):
    """The equations of a process, for the states that ``samples`` lead to.

    Selection adds gametes without end, and a caller follows at most ``selective_steps`` of those
    moves. ``frontier`` is given the sizes at the loci, and says which states get no equation.
    """

    largest_small_entry = 2**31  # since weights are always computed in 64 bits

    def __init__(
        self,
        process: Process,
        samples: Sequence[Gametes],
        form: Form,
        *,
        parts_of: RateParts = whole_rate,
        selective_steps: int = 0,
        frontier: Callable[[np.ndarray], np.ndarray] | None = None,
    ) -> None:
        own, loci = process.own_events, range(len(process.loci))
        # A user's event may tell alleles apart, and may need every one of them.
        form = Form.POSITIVE if own and form is Form.REDUCED else form
        self.process, self._parts_of = process, cache(parts_of)
        self.matrices = [mutation.P for mutation in process.mutations]
        unnamed = not own and form is not Form.DECLARED
        self.anonymous = [x for x in loci if unnamed and self.matrices[x] is None]
        self.forgotten = [] if form is Form.DECLARED else forms.forgettable_loci(process)
        margins = list(zip(*(sample.margins for sample in samples), strict=True))
        self.left_out = {
            x: _allele_to_leave_out(forms.fitnesses(process, x), margins[x])
            for x, P in enumerate(self.matrices)
            if P and form is Form.REDUCED
        }
        typed = max(sum(sum(margin.values()) for margin in x.margins) for x in samples)
        typed += selective_steps + MOST_GROWTH * bool(own)
        self.packing = Packing([self._alleles(x, margins[x]) for x in loci], process.demes, typed)
        self.own = OwnEvents(own, self.packing, typed) if own else None
        self.frontier = frontier
        self.may_be_singular = bool(own)
        self._terms = forms.terms_of(process, form, self.left_out, bool(own))
        self._frequencies = [P and stationary_distribution(P) for P in self.matrices]
        self.width, self.terms = self.packing.width, self.packing.width * (2 + len(self._terms))
        leaving = (rate for term in self._terms for rate in self._rates(term.leaving))
        self.diagonal_rates = list(dict.fromkeys([_UNIT, *leaving]))

    def _alleles(self, locus: int, margins: Sequence[dict[Label, int]]) -> Sequence[Label]:
        if P := self.matrices[locus]:
            return range(len(P))
        if locus in self.anonymous:
            return range(max(map(len, margins)))
        return list(dict.fromkeys(allele for margin in margins for allele in margin))

    def _rates(self, rate: sympy.Expr, own: bool = False) -> list[TermRate]:
        return [] if rate == 0 else self._parts_of(rate, own)

    def _counts(self, sample: Gametes) -> dict[Gamete, int]:
        """A sample's gametes, with the alleles of an anonymous locus numbered from 0."""
        names = [
            {y: n for n, y in enumerate(margin)} if x in self.anonymous else {}
            for x, margin in enumerate(sample.margins)
        ]
        return {
            Gamete(tuple(x.get(y, y) for x, y in zip(names, alleles, strict=True)), deme): count
            for (alleles, deme), count in sample.tally
        }

    def pack(self, state: Gametes) -> list[int]:
        return self.packing.column(
            {self.packing.code(x): n for x, n in self._counts(state).items()}
        )

    def unpack(self, column: list[int]) -> Gametes:
        counts = self.packing.counts(column)
        return Gametes.of({self.packing.gamete(code): count for code, count in counts.items()})

    def combination(self, state: Gametes) -> list[tuple[list[int], int]]:
        """By the sum rule, an allele that is left out is "not typed", less each other allele."""
        if not any(y in state.margins[x] for x, y in self.left_out.items()):
            return [(self.pack(state), 1)]

        def choices(locus: int, allele: Label) -> list[tuple[Label, int]]:
            if locus not in self.left_out or allele != self.left_out[locus]:
                return [(allele, 1)]
            return [(None, 1), *((x, -1) for x in self.packing.alleles[locus] if x != allele)]

        factors = []
        for (alleles, deme), count in self._counts(state).items():
            each = (
                zip(*x, strict=True) for x in product(*map(choices, range(len(alleles)), alleles))
            )
            factors += [{self.packing.code(Gamete(x, deme)): prod(y) for x, y in each}] * count
        codes = sorted(set().union(*factors))
        ring = fmpz_mpoly_ctx.get(("x", len(codes)), "lex")
        variable = dict(zip(codes, ring.gens(), strict=True))
        variable |= dict.fromkeys(range(self.packing.strides[0]), ring.constant(1))  # typed nowhere
        expanded = ring.constant(1)
        for factor in within_budget(factors):
            require_memory(len(expanded) * (500 + 16 * (len(codes) + self.width)))
            expanded *= sum(sign * variable[code] for code, sign in factor.items())
        return [
            (self.packing.column(dict(zip(codes, map(int, powers), strict=True))), int(weight))
            for powers, weight in within_budget(expanded.terms())
        ]

    def largest_entry(self, columns: np.ndarray) -> int:
        return self.packing.largest_entry

    def sizes(self, columns: np.ndarray) -> np.ndarray:
        codes, copies = self.packing.codes_and_copies(columns)
        loci = range(len(self.matrices))
        return np.array([(copies * (self.packing.digit(codes, x) > 0)).sum(axis=0) for x in loci])

    def links(self, columns: np.ndarray) -> np.ndarray:
        gametes = self.packing.codes_and_copies(columns)[1].sum(axis=0)
        return self.sizes(columns).sum(axis=0) - gametes

    def on_boundary(self, columns: np.ndarray) -> np.ndarray:
        empty = columns[-1] == 0
        return empty | self.frontier(self.sizes(columns)) if self.frontier else empty

    def representatives(self, columns: np.ndarray) -> np.ndarray:
        loci = [x for x in self.anonymous if self.packing.radices[x] > 2]
        return relabel(columns, self.packing, loci) if loci else columns

    def _lone_locus(self, columns: np.ndarray) -> np.ndarray:
        """For each state, a locus to forget as only one gamete is typed there, or else −1."""
        sizes, lone = self.sizes(columns), np.full(columns.shape[1], -1)
        for locus in self.forgotten:
            lone[sizes[locus] == 1] = locus
        return lone

    def diagonal(self, columns: np.ndarray) -> np.ndarray:
        ordinary = np.flatnonzero(self._lone_locus(columns) < 0)
        batch, rows = (
            Batch(self.packing, columns[:, ordinary]),
            defaultdict[TermRate, np.ndarray](lambda: np.zeros(columns.shape[1], np.int64)),
        )
        rows[_UNIT] += 1
        rows[_UNIT][ordinary] = 0
        for term in self._terms:
            for rate in self._rates(term.leaving):
                rows[rate][ordinary] += term.diagonal(batch)
        if self.own:
            for state in ordinary.tolist():
                leaving = self.own.outcomes(tuple(columns[:, state].tolist())).leaving
                for expression, count in leaving.items():
                    for rate in self._rates(expression, own=True):
                        rows[rate][state] += count
            self.diagonal_rates = list(dict.fromkeys([*self.diagonal_rates, *rows]))
        return np.array([rows[rate] for rate in self.diagonal_rates])

    def moves(self, columns: np.ndarray, wanted: Wanted) -> Iterator[Moves]:
        lone = self._lone_locus(columns)
        for locus in np.unique(lone[lone >= 0]).tolist():
            yield from self._forgetting(columns, np.flatnonzero(lone == locus), locus, wanted)
        ordinary = np.flatnonzero(lone < 0)
        batch = Batch(self.packing, columns[:, ordinary])
        for term in self._terms:
            if rates := self._rates(term.arriving):
                for change in term.changes(batch):
                    change = change._replace(state=ordinary[change.state])
                    yield from self._applied(columns, change, rates, wanted)
        if self.own:
            self.diagonal(columns)  # so that every rate on the diagonal is known in the end
            yield from self._own_moves(self.own, columns, ordinary, wanted)

    def _applied(
        self, columns: np.ndarray, change: Change, rates: list[TermRate], wanted: Wanted
    ) -> Iterator[Moves]:
        for rate in rates:
            if (mask := wanted(rate)) is None or not (
                kept := np.flatnonzero(mask[change.state])
            ).size:
                continue
            removed, added = ([x[kept] for x in part] for part in (change.removed, change.added))
            after = self.packing.changed(columns, change.state[kept], removed, added)
            yield Moves(rate, change.state[kept], change.weight[kept], after)

    def _forgetting(
        self, columns: np.ndarray, states: np.ndarray, locus: int, wanted: Wanted
    ) -> Iterator[Moves]:
        """q(state) = π_i q(the state not typed at the locus), with π_i = 1 for infinite alleles."""
        batch = Batch(self.packing, columns[:, states])
        digits, untyped = batch.digits[locus], self.packing.retyped(batch.entries.code, locus, 0)
        for digit in np.unique(digits[digits > 0]).tolist():
            change = batch.replacing(digits == digit, untyped)
            frequencies = self._frequencies[locus]
            rates = self._rates(frequencies[digit - 1]) if frequencies else [_UNIT]
            change = change._replace(state=states[change.state])
            yield from self._applied(columns, change, rates, wanted)

    def _own_moves(
        self, own: OwnEvents, columns: np.ndarray, states: np.ndarray, wanted: Wanted
    ) -> Iterator[Moves]:
        by_rate = defaultdict(list)
        for state in states.tolist():
            arriving = own.outcomes(tuple(columns[:, state].tolist())).arriving
            for (expression, after), count in arriving.items():
                for rate in self._rates(expression, own=True):
                    if (mask := wanted(rate)) is not None and mask[state]:
                        by_rate[rate].append((state, count, *after))
        for rate, found in by_rate.items():
            table = np.array(found, np.int64).T
            yield Moves(rate, table[0], table[1], table[2:])
