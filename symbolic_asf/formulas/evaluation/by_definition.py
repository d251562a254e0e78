"""A formula of any order, evaluated as it is defined. The fast routes are checked against this.

Each u_m comes from its own recursion, which visits Π(A_i + 1) Π(B_j + 1) margins.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

from symbolic_asf.algebra.domains import Element
from symbolic_asf.formulas.diagrams import Combination
from symbolic_asf.formulas.evaluation.gamete_choices import Cells, Demands, demands
from symbolic_asf.formulas.evaluation.loci import Locus


class Plain:
    """Evaluates at one pair of mutation rates, and remembers the u_m that it has found."""

    def __init__(self, relations: Mapping[int, Combination]) -> None:
        self.relations = relations
        self._known: dict[Hashable, Element] = {}

    def value(self, terms: Combination, loci: Sequence[Locus], cells: Cells) -> Element:
        """A combination of diagrams, over the scales of the loci."""
        return self.total(self._demands(terms, loci, cells), loci)

    @staticmethod
    def _demands(terms: Combination, loci: Sequence[Locus], cells: Cells) -> Demands:
        return demands(terms, [x.theta for x in loci], [x.margin for x in loci], cells)

    def total(self, wanted: Demands, loci: Sequence[Locus]) -> Element:
        """A sum of bases at smaller margins."""
        A, B = loci
        return sum(
            weight * ratio * self.base(order, A.less(at_A), B.less(at_B))
            for (order, at_A, at_B), weight in wanted.items()
            if (ratio := A.ratio(at_A) * B.ratio(at_B))
        )

    def base(self, order: int, A: Locus, B: Locus) -> Element:
        """Q^A Q^B or u_order, over the scales."""
        if order == 0:
            return A.value * B.value
        if max(A.size, B.size) <= 1:
            return 0
        if (key := (order, A.key, B.key)) not in self._known:
            wanted = self._demands(self.relations[order], (A, B), {})
            own = wanted.pop((order, (), ()))
            self._known[key] = -self.total(wanted, (A, B)) / own
        return self._known[key]
