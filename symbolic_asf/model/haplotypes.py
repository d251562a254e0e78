"""Counting a list of haplotypes."""

from __future__ import annotations

import reprlib
from collections import Counter
from collections.abc import Iterable, KeysView, Sequence
from typing import TypeAlias

from symbolic_asf.arguments import plain, whole_number
from symbolic_asf.errors import InputError, InputTypeError, warn_of_input
from symbolic_asf.model import frames, labels
from symbolic_asf.model.aliases import CountsByAllele, Haplotypes, Label

Tally: TypeAlias = Counter[tuple[Label, Label]]
_WITH_COUNTS = "give the pairs alone, and how often each occurs as counts="


def _pairs(haplotypes: Haplotypes) -> list[list[object]]:
    # The keys of a dict are a set, but one with an order that its values share.
    pairs = plain(list(haplotypes) if isinstance(haplotypes, KeysView) else haplotypes)
    if not isinstance(pairs, list):
        raise InputTypeError(
            f"haplotypes must be a list of (allele at A, allele at B) pairs: {_WITH_COUNTS}"
        )
    for pair in pairs:
        if not (isinstance(pair, list) and len(pair) == 2):
            last = pair[-1] if isinstance(pair, list) and pair else pair
            hint = f"; if that has a count, {_WITH_COUNTS}" if isinstance(last, int | float) else ""
            raise InputError(
                f"a haplotype must be a pair of alleles, not {reprlib.repr(pair)}{hint}"
            )
        if isinstance(pair[0], list):
            raise InputTypeError(
                f"an allele must be a name or a number, not {reprlib.repr(pair[0])}: {_WITH_COUNTS}"
            )
    return pairs


def _multiplicities(counts: CountsByAllele, haplotypes: Haplotypes, size: int) -> list[int]:
    index = frames.axes(haplotypes)
    if index and len(frames.axes(counts)) == 1 and len(frames.axes(counts)[0]) == size:
        given = plain(frames.in_order(counts, index[0], "counts", "the haplotypes"))
    else:
        given = plain(counts)
    if not isinstance(given, list):
        raise InputTypeError(
            f"counts must list a whole number for each haplotype, not be {reprlib.repr(counts)}"
        )
    if len(given) != size:
        raise InputError(f"counts has {len(given)} entries, but there are {size} haplotypes")
    return [whole_number(count, "an entry of counts") for count in given]


def _look_counted(names: Sequence[object], numbers: Sequence[object]) -> bool:
    """Whether two columns look like distinct haplotypes written whole, and a count for each."""
    texts = {x for x in names if isinstance(x, str) and len(x) > 1}
    digits = [str(labels.allele(x)) for x in numbers]
    # Numbers in text are common as labels, so they take more rows to raise a doubt.
    fewest = 3 if any(isinstance(x, str) for x in numbers) else 2
    return (
        len(texts) == len(names) >= fewest
        and all(map(str.isdecimal, digits))
        and not set(digits) <= {"0", "1"}
    )


def _warn_of_counts(haplotypes: Haplotypes, pairs: list[list[object]]) -> None:
    columns = list(zip(*pairs, strict=True))
    headings: Sequence[Label] = (frames.axes(haplotypes) or [[]])[-1]
    for place, column in enumerate(columns):
        numeric = all(str(labels.allele(x)).replace(".", "", 1).isdecimal() for x in column)
        named = len(headings) == 2 and frames.is_count_heading(headings[place])
        if numeric and (named or _look_counted(columns[1 - place], column)):
            which = (
                f"column {headings[place]!r}" if named else f"{('first', 'second')[place]} column"
            )
            warn_of_input(
                f"the {which} looks like counts, but is read as the alleles at locus "
                f"{'AB'[place]}. Split each haplotype into its two alleles, and give counts= "
                "(all ones, if these are alleles)"
            )
            return


def _warn_of_labels(alleles: list[Label], codes_given: bool) -> None:
    if not codes_given and (codes := labels.often_missing(alleles)):
        warn_of_input(
            f"read as an allele, though often a code for missing data: "
            f"{', '.join(map(repr, codes[:10]))}. Give missing={codes[:10]} if that means not "
            "typed, or missing=[] if it is an allele"
        )
    if found := labels.genotypes(alleles):
        warn_of_input(
            f"{found[0]!r} looks like a genotype, but is read as one allele: give each "
            "haplotype of a phased genotype as a pair of its own"
        )


def tally(
    haplotypes: Haplotypes, counts: CountsByAllele | None, missing: Label | Iterable[Label]
) -> Tally:
    """How often each pair of alleles occurs, in order of appearance. ``None`` is not typed."""
    pairs, codes = _pairs(haplotypes), labels.missing_codes(missing)
    if counts is None:
        _warn_of_counts(haplotypes, pairs)
    times = [1] * len(pairs) if counts is None else _multiplicities(counts, haplotypes, len(pairs))
    counted: Tally = Counter()
    for pair, count in zip(pairs, times, strict=True):
        at_A, at_B = (None if x in codes else x for x in map(labels.allele, pair))
        if count:
            counted[at_A, at_B] += count
    _warn_of_labels([x for pair in counted for x in pair], codes_given=missing is not None)
    return counted


def allele_order(seen: Iterable[Label], given: Iterable[Label] | None, name: str) -> list[Label]:
    """The alleles of a locus: as ``given``, or else as they are first ``seen``."""
    found = [allele for allele in dict.fromkeys(seen) if allele is not None]
    if given is None:
        return found
    order = [labels.allele(label) for label in given]
    if len(set(order)) != len(order) or None in order:
        raise InputError(f"{name} must list each allele once, and no label that means not typed")
    for allele in found:
        if allele not in order:
            raise InputError(f"the haplotypes have the allele {allele!r}, which {name} lacks")
    return order
