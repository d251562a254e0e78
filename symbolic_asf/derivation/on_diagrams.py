"""The kernel's operators and rules at two loci, applied to diagrams, for worked examples."""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpq_mpoly

from symbolic_asf.derivation.kernel import operators, relations
from symbolic_asf.derivation.kernel.graphs import standard
from symbolic_asf.derivation.kernel.two_loci import EVENTS, as_diagrams, as_terms
from symbolic_asf.formulas.diagrams import SIDES, Combination, Diagram, collected


def combined(terms: Iterable[tuple[Diagram, fmpq_mpoly]]) -> Combination:
    """A sum of diagrams, with those that differ only in numbering added up."""
    return collected((Diagram(x.base, standard(x.graph)), y) for x, y in terms)


def D(diagrams: Combination) -> Combination:
    """c F − Σ c_ij F(with a gamete ij split): the part of the recursion that has the factor ρ."""
    return as_diagrams(operators.D(EVENTS, as_terms(diagrams)))


def R(diagrams: Combination) -> Combination:
    """The right-hand side of the recursion less the left, without the terms in ρ."""
    return as_diagrams(operators.R(EVENTS, as_terms(diagrams)))


def parts_of_R(diagrams: Combination) -> list[Combination]:
    """The shares of R that come from coalescence, from mutation at A, and from mutation at B."""
    terms = as_terms(diagrams)
    mutations = (operators.mutation(EVENTS, side, terms) for side in SIDES)
    return [as_diagrams(x) for x in (operators.coalescence(EVENTS, terms), *mutations)]


def reduced(diagrams: Combination) -> Combination:
    """The same function, with the further gametes of plain blocks removed by the urn."""
    return as_diagrams(relations.reduced(EVENTS, as_terms(diagrams), {}))
