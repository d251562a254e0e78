"""The terms of a recursion, read off its definition as events that befall gametes.

A weight such as a_i (a_i − 1) counts ways to choose distinct gametes of one allele. The move then
says what replaces them. The recursion is run once, on symbols, for one allele at each locus.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product
from math import prod
from typing import NamedTuple, NoReturn

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz

from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.formulas.diagrams import collected
from symbolic_asf.model.counts import Counts
from symbolic_asf.recursions import ethier_griffiths, golding
from symbolic_asf.recursions.base import Parameter, Transition

Gametes = tuple[int, ...]  # how many are typed at A alone, at B alone, and at both
_RING = fmpq_mpoly_ctx.get(("a", "b", "cell", "row", "column"), "lex")
_a, _b, _cell, _row, _column = _RING.gens()


class Event(NamedTuple):
    """Gametes that share their alleles are replaced by others, at most one for each locus.

    If none is left at a locus that had one, the event is a mutation there, and has the factor α.
    """

    parameter: Parameter
    before: Gametes
    after: Gametes

    def lost(self, side: int) -> int:
        """By how many the margin at a locus falls."""
        return self.before[side] + self.before[2] - self.after[side] - self.after[2]

    def mutates(self, side: int) -> bool:
        """Whether the lineage at a locus ends."""
        return self.lost(side) > 0 == self.after[side] + self.after[2]


Events = dict[Event, fmpq]


def _refuse(*_: object) -> NoReturn:
    raise NotUnderstoodError("the recursion asks for the value of a count")


@dataclass(frozen=True, eq=False)
class _Count:
    """A polynomial in the counts, times deltas that say which others are zero."""

    value: fmpq_mpoly
    zeros: tuple[fmpq_mpoly, ...] = ()

    def __add__(self, other: _Count | int) -> _Count:
        other = _count(other)
        if self.zeros or other.zeros:
            raise NotUnderstoodError("the recursion adds Kronecker deltas")
        return _Count(self.value + other.value)

    def __mul__(self, other: _Count | int) -> _Count:
        other = _count(other)
        return _Count(self.value * other.value, self.zeros + other.zeros)

    def __sub__(self, other: _Count | int) -> _Count:
        return self + -1 * other

    __radd__, __rmul__ = __add__, __mul__
    __eq__ = __bool__ = _refuse  # type: ignore[assignment]


def _count(value: _Count | int) -> _Count:
    return value if isinstance(value, _Count) else _Count(_RING.constant(value))


def _delta(count: _Count, value: int) -> _Count:
    return _Count(_RING.constant(1), ((count - value).value,))


def _events(term: Transition, weight: fmpq_mpoly, change: Gametes) -> Iterator[tuple[Event, fmpq]]:
    """Write the powers in the weight as falling factorials."""
    for powers, number in weight.terms():
        for before in product(*(range(power + 1) for power in powers[:3])):
            if ways := number * prod(map(fmpz.stirling_s2, powers, before)):
                after = tuple(x + y for x, y in zip(before, change, strict=True))
                yield Event(term.parameter, before, after), ways * term.factor


def _checked(terms: Iterator[tuple[Event, fmpq]]) -> Events:
    events = collected(terms)
    for event in events:
        left = [event.after[side] + event.after[2] for side in (0, 1)]
        had = [event.before[side] + event.before[2] for side in (0, 1)]
        rates = [event.parameter == x for x in (Parameter.THETA_A, Parameter.THETA_B)]
        if (
            min(event.after) < 0
            or any(x > min(y, 1) for x, y in zip(left, had, strict=True))
            or rates != [event.mutates(0), event.mutates(1)]
            or any(event.mutates(side) and had[side] > 1 for side in (0, 1))
        ):
            raise NotUnderstoodError(f"the recursion has a term of an unknown kind: {event}")
    return events


def _without_deltas(term: Transition, weight: _Count) -> fmpq_mpoly:
    """The w with weight = w δ(margin, 1), for a mutation under infinite alleles."""
    side = {Parameter.THETA_A: 0, Parameter.THETA_B: 1}.get(term.parameter)
    if side is None:
        if weight.zeros:
            raise NotUnderstoodError("the recursion has a Kronecker delta outside a mutation")
        return weight.value
    only, linked = ("a", "row") if side == 0 else ("b", "column")
    sums = (sum(x) for size in (1, 2) for x in combinations(weight.zeros, size))
    chosen = _cell if term.move.c else (_a, _b)[side]
    # The three ways for an allele to have one copy.
    cases = [{only: x, linked: 1 - x, "cell": y} for x, y in ((1, 0), (0, 0), (0, 1))]
    if (_a + _row, _b + _column)[side] - 1 in list(sums) and all(
        all(x.subs(case).is_constant() for x in weight.zeros)
        and weight.value * int(not any(x.subs(case) for x in weight.zeros)) == chosen.subs(case)
        for case in cases
    ):
        return chosen
    raise NotUnderstoodError("the recursion has a mutation that is not to a new allele")


def of_samples() -> Events:
    """Golding's recursion (2.5)."""
    a, b, cell, row, column = map(_Count, _RING.gens())
    total = _Count(_RING.constant(0), (_RING.constant(1),))  # a weight that uses it is rejected
    counts = Counts([a], [b], [[cell]], [row], [column], (total, total, total), _delta)

    def terms() -> Iterator[tuple[Event, fmpq]]:
        for term in golding.golding(counts):
            weight, move = _without_deltas(term, _count(term.weight)), term.move
            # A term with one index may choose one linked gamete, whatever its other allele is.
            most = (2, 2, 2, 0, 0) if move.c else (2, 0, 0, 1, 0) if move.a else (0, 2, 0, 0, 1)
            if any(x > y for x, y in zip(weight.degrees(), most, strict=True)) or (
                move.a and move.b and not move.c
            ):
                raise NotUnderstoodError(f"the recursion has the unknown weight {weight}")
            change = tuple(sum(step[-1] for step in steps) for steps in move)
            yield from _events(term, weight.compose(_a, _b, _cell, _cell, _cell), change)

    return _checked(terms())


def of_allele_counts() -> Events:
    """Ethier and Griffiths' recursion (4.1), where a mutation also lowers k or l by one."""

    def terms() -> Iterator[tuple[Event, fmpq]]:
        for term in ethier_griffiths.ethier_griffiths(*map(_Count, (_a, _b, _cell))):
            fewer = [-(term.parameter == x) for x in (Parameter.THETA_A, Parameter.THETA_B)]
            if list(term.move[3:]) != fewer:
                raise NotUnderstoodError("the recursion changes k or l without a mutation")
            yield from _events(term, _count(term.weight).value, term.move[:3])

    return _checked(terms())
