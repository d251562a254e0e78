"""Samples at any number of loci as columns of integers, so that NumPy can move many at once.

Each kind of gamete has a *code*. Its lowest digit is the deme, and then comes a digit for each
locus: 0 for "not typed", or 1 plus the number of the allele. An *entry* holds a code in its high
bits and the number of such gametes in its low bits. A column lists a sample's entries in rising
order, after as many zeros as fill it up.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from math import prod
from typing import NamedTuple

import numpy as np

from symbolic_asf.errors import TooLargeError
from symbolic_asf.model.aliases import Label
from symbolic_asf.model.gametes import Gamete


class Entries(NamedTuple):
    """The entries of some columns that are not zero, in order of state."""

    state: np.ndarray
    slot: np.ndarray  # the row of the entry in its column
    code: np.ndarray
    copies: np.ndarray

    def select(self, which: np.ndarray) -> Entries:
        """The entries that a mask or an index array picks."""
        return Entries(*(field[which] for field in self))


class Packing:
    """The codes for given alleles at each locus and given demes, in states of bounded size."""

    def __init__(
        self, alleles: Sequence[Sequence[Label]], demes: Sequence[int], most_gametes: int
    ) -> None:
        self.alleles, self.demes = [list(x) for x in alleles], list(demes)
        self.radices = [len(x) + 1 for x in alleles]
        # Each digit has whole bits to itself, since a shift is far quicker than a division.
        widths = [(len(demes) - 1).bit_length(), *(len(x).bit_length() for x in alleles)]
        *self._shifts, code_bits = accumulate(widths)
        self._masks = [(1 << width) - 1 for width in widths[1:]]
        self.strides = [1 << shift for shift in self._shifts]
        self.bits = most_gametes.bit_length()
        self.largest_entry = (1 << code_bits + self.bits) - 1
        if self.largest_entry >= 2**62:
            raise TooLargeError(
                "this sample has too many loci, alleles or gametes for an exact answer"
            )
        self.width = min(len(demes) * (prod(self.radices) - 1), most_gametes)
        self._entry_type = np.int32 if self.largest_entry < 2**31 else np.int64
        self._digits = [{None: 0} | {y: n for n, y in enumerate(x, 1)} for x in self.alleles]

    def code(self, gamete: Gamete) -> int:
        """The code of one gamete. An unknown allele raises ``KeyError``."""
        parts = zip(self.strides, self._digits, gamete.alleles, strict=True)
        return self.demes.index(gamete.deme) + sum(x * digits[y] for x, digits, y in parts)

    def gamete(self, code: int) -> Gamete:
        """The gamete that has a code."""
        parts = zip(self.alleles, self._shifts, self._masks, strict=True)
        alleles = ([None, *names][code >> shift & mask] for names, shift, mask in parts)
        return Gamete(tuple(alleles), self.demes[code % self.strides[0]])

    def column(self, counts: Mapping[int, int]) -> list[int]:
        """A state, from the number of gametes with each code. Those typed nowhere are left out."""
        least = self.strides[0]
        entries = sorted(x << self.bits | n for x, n in counts.items() if n and x >= least)
        return [0] * (self.width - len(entries)) + entries

    def counts(self, column: Iterable[int]) -> dict[int, int]:
        """The number of gametes with each code in one state."""
        return dict(divmod(entry, 1 << self.bits) for entry in column if entry)

    def codes_and_copies(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The two parts of every entry."""
        return columns >> self.bits, columns & ((1 << self.bits) - 1)

    def entries(self, columns: np.ndarray) -> Entries:
        """Every kind of gamete that is present in each state."""
        state, slot = np.nonzero(columns.T)
        return Entries(state, slot, *self.codes_and_copies(columns[slot, state].astype(np.int64)))

    def digit(self, codes: np.ndarray, locus: int) -> np.ndarray:
        """0 for a gamete that is not typed at the locus, and otherwise 1 + its allele's number."""
        return codes >> self._shifts[locus] & self._masks[locus]

    def deme(self, codes: np.ndarray) -> np.ndarray:
        """The place of each gamete's deme in ``demes``."""
        return codes & self.strides[0] - 1

    def retyped(self, codes: np.ndarray, locus: int, digit: int | np.ndarray) -> np.ndarray:
        """The same gametes with another digit at one locus."""
        return codes + (digit - self.digit(codes, locus)) * self.strides[locus]

    def part(self, codes: np.ndarray, loci: Iterable[int]) -> np.ndarray:
        """The same gametes, typed at the given loci only."""
        return codes & sum((self._masks[x] << self._shifts[x] for x in loci), self.strides[0] - 1)

    def changed(
        self,
        columns: np.ndarray,
        states: np.ndarray,
        removed: Iterable[np.ndarray],
        added: Sequence[np.ndarray],
    ) -> np.ndarray:
        """The ``states``, each less a gamete in every slot removed, and plus every code added."""
        rows = np.zeros((len(states), self.width + len(added)), self._entry_type)
        rows[:, : self.width] = columns.T[states]
        each = np.arange(len(states))
        for slots in removed:
            left = rows[each, slots] - 1
            rows[each, slots] = np.where(left & ((1 << self.bits) - 1), left, 0)
        for spare, codes in enumerate(added, self.width):
            typed = codes >= self.strides[0]
            same = (rows >> self.bits) == np.where(typed, codes, -1).astype(rows.dtype)[:, None]
            rows += same
            rows[:, spare] = np.where(typed & ~same.any(axis=1), codes << self.bits | 1, 0)
        rows.sort(axis=1)
        return rows[:, len(added) :].T
