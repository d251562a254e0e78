"""The coefficients of the series in 1/ρ at given mutation rates, in exact arithmetic.

This joins the formulas to a sample and a mutation model. Orders 0 and 1 come from the paper's own
formulas in ``formulas.paper``, and higher orders from the derived ones. A result is an element of
a domain (see ``algebra.domains``), which ``formulas.api`` then turns into SymPy.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, partial

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.errors import InputError
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.evaluation.coefficient import Coefficient
from symbolic_asf.formulas.evaluation.gamete_choices import Cells
from symbolic_asf.formulas.evaluation.loci import AlleleNumber, Locus, Urn
from symbolic_asf.formulas.paper import ewens, first_orders
from symbolic_asf.formulas.paper import sigma as appendix
from symbolic_asf.formulas.paper.ewens import EwensMargin
from symbolic_asf.formulas.paper.quantities import Notation, Value, over
from symbolic_asf.formulas.recurrent_mutation import RecurrentLocus, RecurrentMargin
from symbolic_asf.model.counts import Counts
from symbolic_asf.model.mutation import Model
from symbolic_asf.model.states import AlleleCounts, Multiplicities, Sample, State, locus_sizes

Margin = EwensMargin | RecurrentMargin


def cells_of(c: Sequence[Sequence[Element]]) -> Cells:
    """The entries of a matrix that are not zero."""
    return {(i, j): count for i, row in enumerate(c) for j, count in enumerate(row) if count}


class ClosedForms:
    """Evaluates closed forms for many states, sharing the one-locus probabilities."""

    def __init__(self, domain: Domain, thetas: Sequence[Element], model: Model = None) -> None:
        self.domain, self.model, self.thetas = domain, model, thetas
        self.theta_A, self.theta_B = thetas
        matrices = (model.P_A, model.P_B) if model else ()
        self._recurrent = list(map(partial(RecurrentLocus, domain), thetas, matrices))
        self.margin_A, self.margin_B = (cache(partial(self._margin, side)) for side in (0, 1))

    @property
    def highest_order(self) -> int:
        """Past order 1, the formulas need mutation that does not depend on the parent."""
        return stored.HIGHEST_ORDER if all(x.parent_independent for x in self._recurrent) else 1

    def _margin(self, side: int, counts: Multiplicities) -> Margin:
        ewens.require_time_for(sum(counts), bool(self.domain.generators))
        if self.model:
            return RecurrentMargin(counts, self._recurrent[side])
        return EwensMargin(counts, self.thetas[side])

    def notation(
        self, counts: Counts[int], QA: Callable[..., Value], QB: Callable[..., Value]
    ) -> Notation:
        """What a formula of the paper may mention, for known counts and one-locus probabilities."""
        sums = over(len(counts.a)), over(len(counts.b))
        return Notation(counts, self.theta_A, self.theta_B, QA, QB, *sums)

    def _margins(self, sample: Sample) -> tuple[Margin, Margin]:
        A, B = sample.margins
        return self.margin_A(A), self.margin_B(B)

    def scale(self, sample: Sample) -> Element:
        """The factor that :meth:`unscaled` leaves out."""
        QA, QB = self._margins(sample)
        return QA.scale * QB.scale

    def unscaled(self, formula: Callable[[Notation], Value], sample: Sample) -> Element:
        """A formula, less a factor that depends on the margins alone."""
        return formula(self.notation(Counts.of(sample), *self._margins(sample)))

    def at(self, formula: Callable[[Notation], Value], sample: Sample) -> Element:
        """Any formula written in the paper's notation."""
        return self.unscaled(formula, sample) * self.scale(sample)

    def urns(self, margins: Sequence[Sequence[int]]) -> list[Urn]:
        """The two loci with these allele counts, in the form that derived formulas work with."""
        if self.highest_order < 2:
            raise InputError(
                "this formula needs infinite alleles, or mutation whose rate to each allele is "
                "the same from every parent, since only then is one locus an urn; under this "
                "model use q0, q1 or series"
            )
        if not self.model:
            return list(map(Urn, margins, self.thetas))
        alphas = [locus.alphas for locus in self._recurrent]
        return list(map(Urn, margins, map(sum, alphas), alphas))

    def parts(self, state: State) -> tuple[Sequence[Locus], Cells, Element]:
        """The loci and the linked gametes of a state, and the product of the loci's scales."""
        if isinstance(state, Sample):
            return self.urns(state.margins), cells_of(state.c), self.q0(state)
        scale, numbers = (
            1,
            list(zip(locus_sizes(state), (state.k, state.l), self.thetas, strict=True)),
        )
        for size, alleles, theta in numbers:
            ewens.require_time_for(size, bool(self.domain.generators), alleles)
            scale = scale * ewens.shared_factor(size, 1, theta)
        return [AlleleNumber(*x) for x in numbers], cells_of([[state.c]]), scale

    def derived(self, coefficient: Coefficient, state: State) -> Element:
        """The value of a derived formula at a state."""
        loci, cells, scale = self.parts(state)
        return scale * coefficient.value(loci, cells) if scale else scale

    def q0(self, sample: Sample) -> Element:
        """The limit at ρ = ∞, (3.4): the product of the two one-locus probabilities."""
        return self.at(first_orders.q0, sample)

    def sigma(self, sample: Sample, as_printed: bool = False) -> Element:
        """The derived σ, which is proved equal to the Appendix's."""
        loci, cells, scale = self.parts(sample)
        value = scale * stored.coefficient(2).closed_part(loci, cells)
        return value + self.at(appendix.misprint, sample) if as_printed else value

    def coefficient(self, order: int, state: State) -> Element:
        """q_order or p_order. The first two are evaluated as the paper writes them."""
        if order > 1:
            return self.derived(stored.coefficient(order), state)
        if isinstance(state, Sample):
            return self.at((first_orders.q0, first_orders.q1)[order], state)
        return self._with_allele_numbers((first_orders.p0, first_orders.p1)[order], state)

    def coefficients(self, state: State) -> list[Callable[[State], Element]]:
        """The closed forms that there are for a state's series, by order."""
        return [partial(self.coefficient, order) for order in range(self.highest_order + 1)]

    def _with_allele_numbers(self, formula: Callable[..., Value], state: AlleleCounts) -> Element:
        def law(size: int, alleles: int, theta: Element) -> first_orders.AlleleNumber:
            ewens.require_time_for(size, bool(self.domain.generators), alleles)
            return lambda fewer: ewens.allele_number(size - fewer, alleles, theta)

        return formula(state.c, *map(law, locus_sizes(state), (state.k, state.l), self.thetas))
