"""A smaller form of the finite-alleles recursion, in which each locus's last allele never appears.

A gamete has the last allele exactly when it has none of the others. So, for the probability q,

    q(…, last allele, …) = q(…, not typed, …) − Σ over the other alleles t of q(…, t, …).

Putting that into Golding's recursion gives equations in the other alleles alone, with far fewer
unknowns. With two alleles at each locus, each linear system is then tridiagonal. The unknowns are
*moments*: expected products of the population's haplotype and allele frequencies. The probability
of a sample is a sum of them, with signs.
"""

from __future__ import annotations

from itertools import product
from math import prod

from flint import fmpz_mpoly_ctx

from symbolic_asf.model.counts import Counts, Entry, Move
from symbolic_asf.model.mutation import FiniteAlleles
from symbolic_asf.model.states import Sample
from symbolic_asf.recursions.base import Parameter, Size, Transition
from symbolic_asf.recursions.paper import census
from symbolic_asf.recursions.paper.golding import FiniteGolding, Terms, recurrent_mutation
from symbolic_asf.running.budget import within_budget


class Moments(FiniteGolding):
    """The recursion for the moments, for a ``model`` with two or more alleles at each locus."""

    def __init__(self, model: FiniteAlleles) -> None:
        super().__init__(model, dropped=1)
        self.last = model.P_A[-1], model.P_B[-1]
        self.matrices = [
            [[x - y for x, y in zip(row, P[-1], strict=True)] for row in P]
            for P in (model.P_A, model.P_B)
        ]

    def mutation(self, s: Counts[Entry]) -> Terms[Entry]:
        yield from recurrent_mutation(s, *self.matrices)
        (to_A, to_B), theta_A, theta_B = self.last, Parameter.THETA_A, Parameter.THETA_B
        terms = [Transition(theta_A, x, Move(a=((i, -1),)), to_A[i]) for i, x in enumerate(s.a)]
        terms += [Transition(theta_B, x, Move(b=((j, -1),)), to_B[j]) for j, x in enumerate(s.b)]
        for i, j in product(range(self.K), range(self.L)):
            terms.append(
                Transition(theta_A, s.c[i][j], Move(b=((j, 1),), c=((i, j, -1),)), to_A[i])
            )
            terms.append(
                Transition(theta_B, s.c[i][j], Move(a=((i, 1),), c=((i, j, -1),)), to_B[j])
            )
        yield from (term for term in terms if term.factor != 0)

    def combination(self, state: Sample) -> list[tuple[list[int], int]]:
        """A sample's probability as a sum of moments: each packed moment, with its integer weight.

        The frequency of each gamete is written in terms of the frequencies that are kept, and the
        product over the sample is multiplied out.
        """
        ring = fmpz_mpoly_ctx.get(("x", self.width), "lex")
        a, b, c = self._parts(list(ring.gens()))
        c = [[*row, x - sum(row)] for row, x in zip(c, a, strict=True)]
        a, b = [*a, 1 - sum(a)], [*b, 1 - sum(b)]
        c.append([x - sum(column) for x, column in zip(b, zip(*c, strict=True), strict=True)])
        frequencies = [*a, *b, *(x for row in c for x in row)]
        counts = [*state.a, *state.b, *(x for row in state.c for x in row)]
        factors = (x for x, count in zip(frequencies, counts, strict=True) for _ in range(count))
        expanded = prod(within_budget(factors), start=ring.constant(1))
        return [(list(map(int, powers)), int(x)) for powers, x in within_budget(expanded.terms())]

    def estimate(self, state: Sample, order: int | None) -> Size:
        whole = census.finite_alleles(state, self.K, self.L, None)
        unlinked = census.finite_alleles(state, self.K, self.L, 0)
        return whole if order is None else Size(whole.states, unlinked.largest_level)
