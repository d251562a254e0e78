"""One coefficient of the series in 1/ρ, and the quickest way to its value at a sample.

The coefficient is a sum of diagrams, in two parts. The *closed part* needs only Q^A and Q^B, the
one-locus probabilities. The *unlinked part* needs the values u_m of the coefficients when no gamete
is typed at both loci, and those have to be found from a recursion.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

from flint import arb, fmpq

from symbolic_asf.algebra.domains import Element
from symbolic_asf.formulas.diagrams import Combination
from symbolic_asf.formulas.evaluation.by_definition import Plain
from symbolic_asf.formulas.evaluation.contraction import Program, contracted
from symbolic_asf.formulas.evaluation.gamete_choices import (
    Cells,
    Demands,
    at_point,
    demands,
    with_one_allele,
)
from symbolic_asf.formulas.evaluation.loci import Locus, Urn
from symbolic_asf.formulas.unlinked import by_sample_sizes
from symbolic_asf.formulas.unlinked.by_submargins import by_submargins, is_within_reach
from symbolic_asf.formulas.unlinked.enclosure import enclose
from symbolic_asf.formulas.unlinked.source_terms import has_simple_source, source_of
from symbolic_asf.running import timings
from symbolic_asf.running.budget import require_time


@dataclass(frozen=True)
class Coefficient:
    """The formula for the coefficient of ρ^-order, ready to be evaluated.

    Every value that it gives is divided by the scales of the two loci, which ``loci`` defines.

    Attributes:
        order: The power of 1/ρ.
        terms: The formula, as a sum of diagrams.
        relations: For each m, the recursion of the unlinked value u_m.
        program: The closed part compiled for ``contraction``, if it has been.
    """

    order: int
    terms: Combination
    relations: Mapping[int, Combination]
    program: Program | None

    @cached_property
    def _parts(self) -> tuple[Combination, Combination]:
        closed = {x: y for x, y in self.terms.items() if not x.base}
        return closed, {x: y for x, y in self.terms.items() if x.base}

    @cached_property
    def _with_one_allele(self) -> Demands:
        return with_one_allele(self._parts[0])

    def closed_part(self, loci: Sequence[Locus], cells: Cells) -> Element:
        """The value of the terms that need only Q^A and Q^B. At order 2 it is the paper's σ."""
        urns = [locus for locus in loci if isinstance(locus, Urn)]
        if self.program and urns:
            return contracted(self.program, urns, cells)
        plain = Plain(self.relations)
        if urns:
            return plain.value(self._parts[0], loci, cells)
        point = *(x.theta for x in loci), *(x.size for x in loci), sum(cells.values())
        return plain.total(at_point(self._with_one_allele, point), loci)

    def unlinked_demands(self, loci: Sequence[Locus], cells: Cells) -> Demands:
        """The unlinked part at a sample, as a weighted sum of u_m at smaller margins."""
        return demands(self._parts[1], [x.theta for x in loci], [x.margin for x in loci], cells)

    def solved(self, wanted: Demands, loci: Sequence[Locus]) -> Element:
        """The exact value of a weighted sum of unlinked values at smaller margins."""
        if not is_within_reach(self.relations):
            return Plain(self.relations).total(wanted, loci)
        steps = min(loci[0].size * loci[1].size, 1e15) * bool(wanted)
        symbols = sum(not isinstance(locus.theta, fmpq) for locus in loci)
        require_time(timings.unlinked_value(steps, symbols))
        simple = {m for m, relation in self.relations.items() if has_simple_source(m, relation)}
        easy = {key: weight for key, weight in wanted.items() if key[0] in simple}
        hard = {key: weight for key, weight in wanted.items() if key[0] not in simple}
        total = by_submargins(hard, self.relations, loci)
        source = source_of(easy, self.relations, loci, fmpq(1))
        if not source.pairs:
            return total
        if symbols or steps <= timings.MOST_STEPS_BY_SIZES:
            return total + by_sample_sizes.by_sizes(source)
        return total + by_sample_sizes.by_double_sum(source)

    def enclosed(self, wanted: Demands, loci: Sequence[Locus], bits: int) -> arb:
        """An interval that holds the result of :meth:`solved`, found far faster for a large sample.

        The mutation rates must be rational, and the order at most 3. The interval usually has
        ``bits`` of relative accuracy.
        """
        source_in = partial(source_of, wanted, self.relations, loci)
        return enclose(source_in, [locus.size for locus in loci], bits)

    def value(self, loci: Sequence[Locus], cells: Cells) -> Element:
        """The exact value of the whole coefficient: its closed part and its unlinked part."""
        unlinked = self.solved(self.unlinked_demands(loci, cells), loci)
        return self.closed_part(loci, cells) + unlinked
