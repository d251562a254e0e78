"""Three ways to write the equations of a process, which all have the same solution.

They differ only at loci with a mutation matrix, and only by the *sum rule*: the probabilities
with each allele in turn on one gamete add up to the probability with that gamete not typed there.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import Enum, auto

import sympy

from symbolic_asf.events import Coalescence, Migration, Mutation, Selection, Split
from symbolic_asf.model.mutation import TransitionMatrix
from symbolic_asf.process import Process
from symbolic_asf.recursions.process import terms
from symbolic_asf.recursions.process.terms import Retyping, Term

ZERO, ONE = sympy.S.Zero, sympy.S.One


class Form(Enum):
    """How mutation among named alleles, and selection, are written."""

    DECLARED = auto()
    """Move for move as the events define it. This is what a user is shown."""

    POSITIVE = auto()
    """With no negative term if neutral, as the error bound of the sparse solver needs."""

    REDUCED = auto()
    """Without one allele of each such locus, which leaves far fewer unknowns."""


def terms_of(
    process: Process, form: Form, left_out: Mapping[int, int], normalise: bool
) -> list[Term]:
    """The terms of the built-in events. ``left_out`` has each locus's allele that never occurs.

    As declared, the equations of the only gamete that is typed at a locus fix the frequencies of
    its alleles only up to a factor. With ``normalise`` the sum rule is worked into them.
    """
    deme, found = process.demes.index, list[Term]()
    for event in process.events:
        match event:
            case Coalescence(rate=rate):
                found.append(terms.Merging(rate, rate, deme(event.deme)))
            case Migration(rate=rate):
                found.append(terms.Migrating(rate, rate, deme(event.source), deme(event.dest)))
            case Split(rate=rate):
                parts = tuple(tuple(map(process.position, part)) for part in event.parts)
                found.append(terms.Splitting(rate, rate, parts))
            case Mutation(rate=rate, P=None):
                found.append(terms.NewAllele(rate, rate, process.position(event.locus)))
            case Mutation(rate=rate, P=P) if P:
                locus = process.position(event.locus)
                found += _mutation(locus, rate, P, form, left_out.get(locus), normalise)
                found += _selection(locus, fitnesses(process, locus), form, left_out.get(locus))
    return [term for term in found if term.leaving != 0 or term.arriving != 0]


def fitnesses(process: Process, locus: int) -> list[sympy.Expr]:
    """The total σ of each allele at a locus. The list is empty under infinite alleles."""
    mutation = process.mutations[locus]
    here = [x for x in process.events_of(Selection) if x.locus == mutation.locus]
    alleles = range(len(mutation.P or ()))
    return [sympy.Add(*(x.rate for x in here if x.allele == allele)) for allele in alleles]


def selected_loci(process: Process) -> list[int]:
    """The loci whose alleles differ in fitness."""
    loci = range(len(process.loci))
    return [x for x in loci if len({sympy.cancel(y) for y in fitnesses(process, x)}) > 1]


def forgettable_loci(process: Process) -> list[int]:
    """The loci where the allele of a lone typed gamete is known to be independent of all else.

    That is so at a neutral locus, unless there is a user's event, which may be a kind of mutation
    or selection.
    """
    if process.own_events:
        return []
    return sorted(set(range(len(process.loci))) - set(selected_loci(process)))


def _common_part(P: TransitionMatrix, allele: int) -> sympy.Expr:
    """The chance of mutating to an allele that every other allele has at least."""
    chances = {row[allele] for parent, row in enumerate(P) if parent != allele} or {sympy.S.One}
    return min(chances) if len(chances) == 1 or all(x.is_number for x in chances) else ZERO


def _mutation(
    locus: int,
    theta: sympy.Expr,
    P: TransitionMatrix,
    form: Form,
    left_out: int | None,
    normalise: bool,
) -> Iterator[Term]:
    """θ (Σ_t P[t][i] q(t) − q(i)) for each gamete with allele i.

    By the sum rule, any amount s_i may be taken from every P[t][i], if θ s_i q(not typed) is added.
    """
    alleles = [allele for allele in range(len(P)) if allele != left_out]
    common = [_common_part(P, allele) for allele in range(len(P))]

    def shifted(shift: Sequence[sympy.Expr]) -> Iterator[Term]:
        for i in alleles:
            staying = ZERO if form is Form.DECLARED else P[i][i] - shift[i]
            yield Retyping(theta * (1 - staying), theta * shift[i], locus, i + 1, 0)
            for t in alleles:
                if t != i or form is Form.DECLARED:
                    yield Retyping(ZERO, theta * (P[t][i] - shift[i]), locus, i + 1, t + 1)

    if left_out is not None:
        yield from shifted(P[left_out])
    elif form is Form.POSITIVE and theta != 0 and any(x != 0 for x in common):
        yield from shifted(common)
    else:
        yield from shifted([ZERO] * len(P))
        # The sum rule itself, q(not typed) − Σ_t q(t) = 0, is added to a lone gamete's equations.
        for i in alleles if normalise else ():
            yield Retyping(ONE, ONE, locus, i + 1, 0, lone=True)
            yield from (Retyping(ZERO, -ONE, locus, i + 1, t + 1, True) for t in alleles if t != i)


def _selection(
    locus: int, fitness: Sequence[sympy.Expr], form: Form, left_out: int | None
) -> Iterator[Term]:
    """Σ_i σ_i (q(the gamete is typed i) − q(one more gamete, typed i)) for each gamete.

    By the sum rule, a constant may be taken from every σ_i.
    """
    reference = ZERO if form is Form.DECLARED else fitness[left_out or 0]
    for allele, sigma in enumerate(fitness):
        digit, gain = allele + 1, sigma - reference
        yield terms.Branching(ZERO, -gain, locus, digit)
        yield from (Retyping(ZERO, gain, locus, before, digit) for before in (0, digit))
