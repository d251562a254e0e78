"""Putting a formula into Golding's recursion, to see whether it solves it.

The recursion, equation (2.5) of the paper, can be written ρ D q = R q for the probability q. The
operator D holds the recombination terms:

    D q = c q − Σ c_ij q(the sample after a gamete with alleles i and j is split in two),

where c_ij counts such gametes and c is their total. R holds the terms for coalescence and mutation.
Equating powers of ρ in q = q_0 + q_1/ρ + … gives D q_0 = 0 and D q_m = R q_{m−1} at every sample.
So a formula for q_m can be tested against the formula for q_{m−1}, without solving anything.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial

from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.paper.quantities import Notation, Value
from symbolic_asf.model.counts import Counts, Move, removed
from symbolic_asf.model.states import Sample
from symbolic_asf.recursions.base import Parameter, Transition, diagonal
from symbolic_asf.recursions.paper.golding import golding

Formula = Callable[[Notation], Value]
STAY = Move()


class Setting(ABC):
    """A sample at which D and R can be applied to a formula. Its counts may be symbols."""

    counts: Counts
    thetas: tuple[Value, Value]

    @abstractmethod
    def notation(self, move: Move = STAY) -> Notation:
        """The quantities that a formula is written in, for the sample that ``move`` leads to."""

    def value(self, formula: Formula, move: Move = STAY) -> Value:
        """A formula at the sample that ``move`` leads to."""
        return formula(self.notation(move))

    def over_terms(self, summand: Callable[[Transition], Value]) -> Value:
        """The sum over the terms on the right of (2.5)."""
        return sum(summand(term) for term in golding(self.counts) if term.weight)

    def D(self, formula: Formula) -> Value:
        """The recombination terms of the recursion, applied to ``formula`` at this sample."""

        def split(term: Transition) -> Value:
            is_split = term.parameter == Parameter.RHO
            return term.weight * self.value(formula, term.move) if is_split else 0

        own = diagonal(*self.counts.totals)[Parameter.RHO]
        return own * self.value(formula) - self.over_terms(split)

    def R(self, formula: Formula) -> Value:
        """The coalescence and mutation terms, right side less left, applied to ``formula``."""
        rates, value = (1, *self.thetas), partial(self.value, formula)

        def other(term: Transition) -> Value:
            is_split = term.parameter == Parameter.RHO
            return 0 if is_split else rates[term.parameter] * term.weight * value(term.move)

        own = sum(x * y for x, y in zip(rates, diagonal(*self.counts.totals), strict=False))
        return self.over_terms(other) - own * value(STAY)


class Known(Setting):
    """A sample whose counts are numbers.

    ``memory`` keeps the values of formulas. Samples with the same allele counts at each locus may
    share one.
    """

    def __init__(self, forms: ClosedForms, sample: Sample, memory: dict | None = None) -> None:
        self.forms, self.counts, self.margins = forms, Counts.of(sample), sample.margins
        self.thetas = forms.theta_A, forms.theta_B
        self.QA, self.QB = forms.margin_A(self.margins[0]), forms.margin_B(self.margins[1])
        self.memory = {} if memory is None else memory

    def notation(self, move: Move = STAY) -> Notation:
        gone_A, gone_B = removed(move)
        return self.forms.notation(
            self.counts.after(move),
            lambda *alleles: self.QA.probability(*gone_A, *alleles),
            lambda *alleles: self.QB.probability(*gone_B, *alleles),
        )

    def value(self, formula: Formula, move: Move = STAY) -> Value:
        s = self.counts.after(move)
        key = formula, *s.a, *s.b, *map(tuple, s.c)
        if key not in self.memory:
            self.memory[key] = super().value(formula, move)
        return self.memory[key]
