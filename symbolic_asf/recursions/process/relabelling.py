"""Renaming alleles so that equivalent samples coincide, at any number of loci.

Under infinite alleles any renaming keeps the probability, so correctness does not rest on the
result being a true canonical form. Two forms of one sample merely give a redundant unknown.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from symbolic_asf.recursions.process.packing import Packing
from symbolic_asf.recursions.register import distinct, scrambled


def _by_allele(digits: np.ndarray, values: np.ndarray, radix: int) -> np.ndarray:
    """For each allele and each state, the sum of the values of the entries that carry it."""
    return np.array([(values * (digits == digit)).sum(axis=0) for digit in range(1, radix)])


def relabel(columns: np.ndarray, packing: Packing, loci: Sequence[int]) -> np.ndarray:
    """Number the alleles at each of ``loci`` by falling count, breaking ties by their gametes."""
    columns, copy_of = distinct(columns)
    used = columns[int(np.argmax(columns.any(axis=1))) :]  # a view, without the empty slots
    codes, copies = packing.codes_and_copies(used)
    margins = [_by_allele(packing.digit(codes, x), copies, packing.radices[x]) for x in loci]
    unsorted = [np.any((x[:-1] <= x[1:]) & (x[1:] > 0), axis=0) for x in margins]
    if (chosen := np.flatnonzero(np.any(unsorted, axis=0))).size:
        margins = [margin[:, chosen] for margin in margins]
        codes = _sorted_alleles(codes[:, chosen], copies[:, chosen], margins, packing, loci)
        used[:, chosen] = np.sort(codes << packing.bits | copies[:, chosen], axis=0)
    return columns.take(copy_of, axis=1)


def _sorted_alleles(
    codes: np.ndarray,
    copies: np.ndarray,
    margins: list[np.ndarray],
    packing: Packing,
    loci: Sequence[int],
) -> np.ndarray:
    digits = [packing.digit(codes, locus) for locus in loci]
    others = [locus for locus in range(len(packing.radices)) if locus not in loci]
    flat_places = [x * np.intp(x.shape[1]) + np.arange(x.shape[1]) for x in digits]
    fixed = packing.part(codes, others)

    def at_entries(values: np.ndarray, place: int) -> np.ndarray:
        return np.pad(values, ((1, 0), (0, 0))).take(flat_places[place])

    # An allele's colour sums up what is known of it apart from its name: at first its count, then
    # the colours of the alleles that it is linked to, and in the end its new number.
    colours = [at_entries(margin, place) for place, margin in enumerate(margins)]
    own = scrambled(fixed << packing.bits | copies)

    def signatures(place: int) -> np.ndarray:
        mixed = own
        for colour in colours[:place] + colours[place + 1 :]:
            mixed = scrambled(mixed + colour.astype(np.uint64))
        return _by_allele(digits[place], mixed, packing.radices[loci[place]])

    rounds = 2 if len(loci) > 1 and max(map(len, margins)) > 2 else 1
    ties = [signatures(place) for place in range(len(loci))]
    colours = [
        at_entries(x + y.astype(np.uint64), n)
        for n, (x, y) in enumerate(zip(ties, margins, strict=True))
    ]
    for _ in range(rounds):
        for place, margin in enumerate(margins):
            order = np.lexsort((signatures(place), ties[place], -margin), axis=0)
            colours[place] = at_entries(np.argsort(order, axis=0) + 1, place)
    return sum((x * packing.strides[y] for x, y in zip(colours, loci, strict=True)), fixed)
