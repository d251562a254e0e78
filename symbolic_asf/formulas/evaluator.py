"""The closed forms at given mutation rates, as elements of an exact domain."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from typing import Any

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.formulas import contraction, ewens, leading, unlinked
from symbolic_asf.formulas.ewens import EwensMargin, allele_number
from symbolic_asf.formulas.notation import Notation, over
from symbolic_asf.formulas.recurrent import RecurrentLocus, RecurrentMargin
from symbolic_asf.model.counts import Counts
from symbolic_asf.model.mutation import Model
from symbolic_asf.model.states import AlleleCounts, Multiplicities, Sample, State, locus_sizes
from symbolic_asf.running.budget import UNLIMITED, Budget

# Past this, the double sum is quicker: its rationals stay small until the last additions.
_MOST_STEPS_BY_SIZES = 1000


class ClosedForms:
    """Evaluates closed forms for many states, sharing the one-locus probabilities."""

    def __init__(
        self,
        domain: Domain,
        thetas: list[Element],
        model: Model = None,
        budget: Budget = UNLIMITED,
    ) -> None:
        self.domain, self.model, self.budget = domain, model, budget
        self.theta_A, self.theta_B = thetas
        margins: list[Callable[..., Any]] = [partial(EwensMargin, theta=theta) for theta in thetas]
        if model is not None:
            margins = [
                partial(RecurrentMargin, locus=RecurrentLocus(domain, theta, matrix, budget))
                for theta, matrix in zip(thetas, (model.P_A, model.P_B), strict=True)
            ]
        self.margin_A, self.margin_B = map(cache, margins)
        self.relative_unlinked = cache(self._relative_unlinked)

    def notation(self, counts: Counts, QA: Any, QB: Any) -> Notation:
        """The notation for known counts."""
        sums = over(len(counts.a)), over(len(counts.b))
        return Notation(counts, self.theta_A, self.theta_B, QA, QB, *sums)

    def _require(self, sizes: tuple[int, int], alleles: tuple[int, int] = (0, 0)) -> None:
        symbolic = bool(self.domain.generators)
        pairs = zip(sizes, alleles, strict=True)
        self.budget.require(sum(ewens.seconds(n, symbolic, k) for n, k in pairs))

    def _margins(self, sample: Sample) -> tuple[Any, Any]:
        A, B = sample.margins
        self._require((sum(A), sum(B)))
        return self.margin_A(A), self.margin_B(B)

    def scale(self, sample: Sample) -> Element:
        """The factor that :meth:`unscaled` leaves out."""
        QA, QB = self._margins(sample)
        return QA.scale * QB.scale

    def unscaled(self, formula: Callable[[Notation], Any], sample: Sample) -> Element:
        """A formula, less a factor that depends on the margins alone."""
        return formula(self.notation(Counts.of(sample), *self._margins(sample)))

    def at(self, formula: Callable[[Notation], Any], sample: Sample) -> Element:
        """Any formula written in the paper's notation."""
        return self.unscaled(formula, sample) * self.scale(sample)

    def q0(self, sample: Sample) -> Element:
        """(3.4)."""
        return self.at(leading.q0, sample)

    def q1(self, sample: Sample) -> Element:
        """(3.5)."""
        return self.at(leading.q1, sample)

    def sigma(self, sample: Sample, as_printed: bool = False) -> Element:
        """The Appendix."""
        return self.at(partial(contraction.sigma, as_printed=as_printed), sample)

    def q2_unlinked(self, sample: Sample) -> Element:
        """q2(a + c_A, b + c_B, 0)."""
        return self.relative_unlinked(*sample.margins) * self.q0(sample)

    def q2(self, sample: Sample) -> Element:
        """(3.6)."""
        return self.q2_unlinked(sample) + self.sigma(sample)

    def coefficients(self, state: State) -> list[Callable[[Any], Element]]:
        """The closed forms that there are for a state's series, by order."""
        if isinstance(state, AlleleCounts):
            return [self.p0, self.p1]
        return [self.q0, self.q1] if self.model else [self.q0, self.q1, self.q2]

    def _relative_unlinked(self, A: Multiplicities, B: Multiplicities) -> Element:
        steps, symbols = min(sum(A) * sum(B), 1e15), len(self.domain.generators)
        seconds = (2e-7 * steps**1.6, 2e-8 * steps**3, 4e-10 * steps**4.2)[min(symbols, 2)]
        self.budget.require(seconds)
        loci = unlinked.Thinning(A, self.theta_A), unlinked.Thinning(B, self.theta_B)
        by_sizes = symbols or steps <= _MOST_STEPS_BY_SIZES
        return unlinked.by_sizes(*loci) if by_sizes else unlinked.by_double_sum(*loci)

    def _with_allele_numbers(self, formula: Callable[..., Any], state: AlleleCounts) -> Element:
        size_A, size_B = locus_sizes(state)
        self._require((size_A, size_B), (state.k, state.l))
        return formula(
            state.c,
            lambda fewer: allele_number(size_A - fewer, state.k, self.theta_A),
            lambda fewer: allele_number(size_B - fewer, state.l, self.theta_B),
        )

    def p0(self, state: AlleleCounts) -> Element:
        """(4.5)."""
        return self._with_allele_numbers(leading.p0, state)

    def p1(self, state: AlleleCounts) -> Element:
        """(4.6)."""
        return self._with_allele_numbers(leading.p1, state)
