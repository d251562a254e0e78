"""The terms that each built-in event adds to the equations of many states at once.

Each class here is one kind of term. It knows its weight on the diagonal, which is the total weight
of its moves whether or not the alleles rule them out, and the moves that are not ruled out.
``recursions.process.forms`` chooses the terms for the events of a process.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import sympy

from symbolic_asf.recursions.process.packing import Entries, Packing


class Change(NamedTuple):
    """Moves that each remove a gamete from some slots of a state, and add gametes of some codes."""

    state: np.ndarray
    weight: np.ndarray
    removed: Sequence[np.ndarray]
    added: Sequence[np.ndarray]


class Batch:
    """Some states, with what more than one kind of term needs to know of them."""

    def __init__(self, packing: Packing, columns: np.ndarray) -> None:
        self.packing, self.count = packing, columns.shape[1]
        self.entries = packing.entries(columns)
        loci = range(len(packing.radices))
        self.digits = np.array([packing.digit(self.entries.code, x) for x in loci])
        self.deme = packing.deme(self.entries.code)

    def gametes(self, which: np.ndarray) -> np.ndarray:
        """For each state, how many of its gametes are in the entries that a mask picks."""
        totals = np.bincount(self.entries.state, self.entries.copies * which, self.count)
        return totals.astype(np.int64)

    def replacing(self, which: np.ndarray, *codes: np.ndarray) -> Change:
        """Each gamete in the entries that a mask picks is replaced by gametes with these codes."""
        chosen = self.entries.select(which)
        return Change(chosen.state, chosen.copies, [chosen.slot], [x[which] for x in codes])


@dataclass(frozen=True)
class Term(ABC):
    """A kind of move. Its diagonal is weighted by ``leaving``, and its moves by ``arriving``."""

    leaving: sympy.Expr
    arriving: sympy.Expr

    @abstractmethod
    def diagonal(self, batch: Batch) -> np.ndarray:
        """For each state, the total weight of the moves."""

    @abstractmethod
    def changes(self, batch: Batch) -> Iterator[Change]:
        """The moves that the alleles allow."""


@dataclass(frozen=True)
class Merging(Term):
    """Two gametes in one deme become their common ancestor."""

    deme: int

    def diagonal(self, batch: Batch) -> np.ndarray:
        present = batch.gametes(batch.deme == self.deme)
        return present * (present - 1)

    def changes(self, batch: Batch) -> Iterator[Change]:
        here = np.flatnonzero(batch.deme == self.deme)
        entries = batch.entries.select(here)
        alike = entries.select(entries.copies > 1)
        yield Change(alike.state, alike.copies * (alike.copies - 1), [alike.slot], [])
        first, second = _pairs(entries)
        code = np.full(len(first), self.deme)
        for digits, stride in zip(batch.digits[:, here], batch.packing.strides, strict=True):
            one, other = digits[first], digits[second]
            code += np.maximum(one, other) * stride
            agree = np.flatnonzero((one == other) | (one == 0) | (other == 0))
            first, second, code = first[agree], second[agree], code[agree]
        weight = 2 * entries.copies[first] * entries.copies[second]
        yield Change(
            entries.state[first], weight, [entries.slot[first], entries.slot[second]], [code]
        )


def _pairs(entries: Entries) -> tuple[np.ndarray, np.ndarray]:
    """Every two different entries of one state."""
    places = np.arange(len(entries.state))
    later = np.searchsorted(entries.state, entries.state, side="right") - places - 1
    first = places.repeat(later)
    return first, first + 1 + np.arange(len(first)) - (np.cumsum(later) - later).repeat(later)


@dataclass(frozen=True)
class NewAllele(Term):
    """Under infinite alleles, the only copy of an allele arose by mutation, and is forgotten."""

    locus: int

    def diagonal(self, batch: Batch) -> np.ndarray:
        return batch.gametes(batch.digits[self.locus] > 0)

    def changes(self, batch: Batch) -> Iterator[Change]:
        digits, entries = batch.digits[self.locus], batch.entries
        allele = entries.state * batch.packing.radices[self.locus] + digits
        only_copy = (np.bincount(allele, entries.copies)[allele] == 1) & (digits > 0)
        yield batch.replacing(only_copy, batch.packing.retyped(entries.code, self.locus, 0))


@dataclass(frozen=True)
class Retyping(Term):
    """A gamete's digit at a locus changes from ``before`` to ``after``. Digit 0 is "not typed".

    With ``lone``, this is only in states where no other gamete is typed at the locus.
    """

    locus: int
    before: int
    after: int
    lone: bool = False

    def _chosen(self, batch: Batch) -> np.ndarray:
        digits = batch.digits[self.locus]
        if not self.lone:
            return digits == self.before
        return (digits == self.before) & (batch.gametes(digits > 0)[batch.entries.state] == 1)

    def diagonal(self, batch: Batch) -> np.ndarray:
        return batch.gametes(self._chosen(batch))

    def changes(self, batch: Batch) -> Iterator[Change]:
        codes = batch.packing.retyped(batch.entries.code, self.locus, self.after)
        yield batch.replacing(self._chosen(batch), codes)


@dataclass(frozen=True)
class Splitting(Term):
    """A gamete that is typed in two or more parts of a partition becomes a gamete for each part."""

    parts: tuple[tuple[int, ...], ...]

    def _divided(self, batch: Batch) -> np.ndarray:
        return np.sum([batch.digits[list(part)].any(axis=0) for part in self.parts], axis=0) > 1

    def diagonal(self, batch: Batch) -> np.ndarray:
        return batch.gametes(self._divided(batch))

    def changes(self, batch: Batch) -> Iterator[Change]:
        parts = (batch.packing.part(batch.entries.code, part) for part in self.parts)
        yield batch.replacing(self._divided(batch), *parts)


@dataclass(frozen=True)
class Migrating(Term):
    """A gamete moves from one deme to another."""

    source: int
    dest: int

    def diagonal(self, batch: Batch) -> np.ndarray:
        return batch.gametes(batch.deme == self.source)

    def changes(self, batch: Batch) -> Iterator[Change]:
        moved = batch.entries.code + (self.dest - self.source)
        yield batch.replacing(batch.deme == self.source, moved)


@dataclass(frozen=True)
class Branching(Term):
    """Each gamete brings one more into its deme, typed at one locus alone."""

    locus: int
    digit: int

    def diagonal(self, batch: Batch) -> np.ndarray:
        return batch.gametes(batch.deme >= 0)

    def changes(self, batch: Batch) -> Iterator[Change]:
        for deme in range(len(batch.packing.demes)):
            present = batch.gametes(batch.deme == deme)
            states = np.flatnonzero(present)
            code = deme + self.digit * batch.packing.strides[self.locus]
            yield Change(states, present[states], [], [np.full(len(states), code)])
