"""What the kernel takes from a ``Process``, and the refusal of a process that it cannot handle.

The calculus covers one deme without selection. Its events are coalescence, mutation at each locus
(infinite alleles, or at a rate that does not depend on the parent's allele), and splits. Time is
scaled so that each ordered pair of gametes coalesces at rate 1.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import Generic, NamedTuple, NoReturn, TypeVar

import sympy

from symbolic_asf.algebra.domains import Element, domain_of
from symbolic_asf.derivation.kernel.terms import Loci
from symbolic_asf.errors import InputError
from symbolic_asf.events import Coalescence, Event, Mutation, Split
from symbolic_asf.formulas.recurrent_mutation import is_parent_independent
from symbolic_asf.model.parameters import rho
from symbolic_asf.process import Process

Number = TypeVar("Number")


class Partition(NamedTuple, Generic[Number]):
    """A split: the sets of loci that it separates, and its rate."""

    parts: tuple[Loci, ...]
    rate: Number

    def divides(self, loci: Loci) -> bool:
        """Whether these loci lie in more than one part."""
        return not any(loci <= part for part in self.parts)


def rate_of_dividing(splits: Iterable[Partition[Element]], *sets: Loci) -> Element:
    """The total rate of the splits that divide every one of these sets of loci."""
    return sum(x.rate for x in splits if all(map(x.divides, sets)))


@dataclass(frozen=True)
class Events(Generic[Number]):
    """The rates of a process. Those of the ``fast`` splits are multiplied by ρ, the ``slow`` not.

    The rates are SymPy expressions when they are read, and elements of an exact field in a proof.
    """

    thetas: tuple[Number, ...]
    fast: tuple[Partition[Number], ...]
    slow: tuple[Partition[Number], ...] = ()

    def over(
        self, thetas: Sequence[Element], convert: Callable[[Number], Element]
    ) -> Events[Element]:
        """The same splits with their rates converted, and with these mutation rates."""
        fast, slow = (
            tuple(Partition(x.parts, convert(x.rate)) for x in splits)
            for splits in (self.fast, self.slow)
        )
        return Events(tuple(thetas), fast, slow)


def _refuse(event: Event, reason: str) -> NoReturn:
    raise InputError(
        f"no formula can be derived with the event {event!r}, since {reason}; series gives the "
        "coefficients of any process at a given sample"
    )


def _require_covered(event: Event, process: Process) -> None:
    # A subclass of a built-in event could mean anything, so the type must be the very one.
    if not (type(event) is Coalescence or type(event) is Mutation or type(event) is Split):
        _refuse(event, "the calculus knows only Coalescence in one deme, Mutation and Split")
    if isinstance(event, Coalescence) and event.deme != process.demes[0]:
        _refuse(event, "the calculus has only one deme")
    if isinstance(event, Mutation) and event.P and not is_parent_independent(event.P):
        _refuse(event, "the rate of mutation to each allele must be the same from every parent")
    if not isinstance(event, Split) and any(x.has(rho) for x in event.expressions):
        _refuse(event, "only the rate of a split may depend on rho")


def coalescence_rate(process: Process) -> sympy.Expr:
    """The rate for each ordered pair, by which all the other rates are divided."""
    events = process.events_of(Coalescence)
    if (rate := sympy.Add(*(x.rate for x in events))) != 0:
        return rate
    if events:
        _refuse(events[0], "no lineages ever meet")
    raise InputError("no formula can be derived without coalescence: add the event Coalescence()")


def _mutation_rate(event: Mutation) -> sympy.Expr:
    """θ, which with a matrix P is the sum of the rates α_i of changing to each allele."""
    if event.P is None:
        return event.rate
    return event.rate * sum(event.P[i - 1][i] for i in range(len(event.P)))


def _is_zero(rate: sympy.Expr) -> bool:
    return not domain_of(sympy.S.One * rate)[1][0]


@lru_cache(maxsize=16)
def _rates(process: Process) -> Events[sympy.Expr]:
    unit = coalescence_rate(process)
    fast, slow = [], []
    for split in process.events_of(Split):
        parts = tuple(frozenset(map(process.position, part)) for part in split.parts)
        if (slope := split.rate.diff(rho)).has(rho):
            slope = sympy.cancel(slope)
        constant = sympy.cancel(split.rate - rho * slope)
        if slope.has(rho) or constant.has(rho) or sympy.posify(slope)[0].is_negative:
            _refuse(split, "its rate is not a multiple of rho, or such a multiple plus a constant")
        fast += [Partition(parts, slope / unit)] * (slope != 0)
        slow += [Partition(parts, constant / unit)] * (constant != 0)
    for (x, first), (y, second) in combinations(enumerate(process.loci), 2):
        if _is_zero(rate_of_dividing(fast, frozenset({x, y}))):
            raise InputError(
                f"no formula can be derived, since the loci {first} and {second} stay linked as "
                "rho grows: add a Split that separates them, at a rate that is a multiple of "
                "symbolic_asf.rho"
            )
    thetas = tuple(_mutation_rate(x) / unit for x in process.mutations)
    return Events(thetas, tuple(fast), tuple(slow))


def events_of(process: Process) -> Events[sympy.Expr]:
    """The rates of a process, or an ``InputError`` that names the event that is in the way."""
    for event in process.events:
        _require_covered(event, process)
    return _rates(process)
