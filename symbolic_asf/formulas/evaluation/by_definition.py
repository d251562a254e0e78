"""A derived formula of any order, evaluated exactly as it is defined.

This is slow, and the fast methods are checked against it. The unlinked value u_m, which is the
coefficient of order m when no gamete is typed at both loci, comes from its own recursion. For the
margins A and B (the allele counts of the two loci), that visits Π(A_i + 1) Π(B_j + 1) pairs of
smaller margins. Every value is divided by the *scales* of the two loci, which ``loci`` defines.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence

from symbolic_asf.algebra.domains import Element
from symbolic_asf.formulas.diagrams import Combination
from symbolic_asf.formulas.evaluation.gamete_choices import Cells, Demands, demands
from symbolic_asf.formulas.evaluation.loci import Locus


class Plain:
    """Evaluates diagrams at one pair of mutation rates, and remembers the u_m that it has found.

    ``relations`` has the recursion of each u_m, as a sum of diagrams that is equal to zero.
    """

    def __init__(self, relations: Mapping[int, Combination]) -> None:
        self.relations = relations
        self._known: dict[Hashable, Element] = {}

    def value(self, terms: Combination, loci: Sequence[Locus], cells: Cells) -> Element:
        """The value of a sum of diagrams at a sample, divided by the scales of its loci."""
        return self.total(self._demands(terms, loci, cells), loci)

    @staticmethod
    def _demands(terms: Combination, loci: Sequence[Locus], cells: Cells) -> Demands:
        return demands(terms, [x.theta for x in loci], [x.margin for x in loci], cells)

    def total(self, wanted: Demands, loci: Sequence[Locus]) -> Element:
        """The value of a weighted sum of Q^A Q^B and of the u_m, each at smaller margins."""
        A, B = loci
        return sum(
            weight * ratio * self.base(order, A.less(at_A), B.less(at_B))
            for (order, at_A, at_B), weight in wanted.items()
            if (ratio := A.ratio(at_A) * B.ratio(at_B))
        )

    def base(self, order: int, A: Locus, B: Locus) -> Element:
        """Q^A Q^B if the order is 0, and otherwise u_order, divided by the scales of A and B."""
        if order == 0:
            return A.value * B.value
        if max(A.size, B.size) <= 1:
            return 0
        if (key := (order, A.key, B.key)) not in self._known:
            wanted = self._demands(self.relations[order], (A, B), {})
            own = wanted.pop((order, (), ()))
            self._known[key] = -self.total(wanted, (A, B)) / own
        return self._known[key]
