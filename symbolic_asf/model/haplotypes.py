"""Haplotypes that are given in Python, as a list of pairs or as a DataFrame.

This module turns the arguments of ``Sample.from_haplotypes`` into a table. ``model.data`` then
counts that table by the same rules as a file.
"""

from __future__ import annotations

import reprlib
from collections import Counter
from collections.abc import Iterable, KeysView

from symbolic_asf.arguments import as_lists, whole_number
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model import frames, labels
from symbolic_asf.model.aliases import CountsByAllele, Haplotypes, Label
from symbolic_asf.model.data.haplotype_counts import COUNT, count_haplotypes
from symbolic_asf.model.data.sheet import Column, Sheet, locus_names

_WITH_COUNTS = "give the pairs alone, and how often each occurs as counts="


def _rows(haplotypes: Haplotypes) -> list[list[object]]:
    # The keys of a dict are a set, but one with an order that its values share.
    rows = as_lists(list(haplotypes) if isinstance(haplotypes, KeysView) else haplotypes)
    if not isinstance(rows, list):
        raise InputTypeError(
            f"haplotypes must be a list of (allele at A, allele at B) pairs: {_WITH_COUNTS}"
        )
    if len(frames.axes(haplotypes)) == 2:
        return rows
    if not any(isinstance(x, list) for x in rows) and any("~" in str(x) for x in rows):
        return [[x] for x in rows]
    for pair in rows:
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
    return rows


def _sheet(haplotypes: Haplotypes, rows: list[list[object]]) -> Sheet:
    columns = [
        ["" if (x := labels.allele(cell)) is None else x for cell in column]
        for column in zip(*rows, strict=True)
    ]
    if len(axes := frames.axes(haplotypes)) < 2:
        return Sheet("the list of haplotypes", [""] * len(columns), columns, is_table=False)
    # pandas makes up a heading for the row names that it wrote to a file itself.
    headings = ["" if str(x).startswith("Unnamed: ") else str(x).strip() for x in axes[1]]
    return Sheet("the DataFrame", headings, columns, row_names=list(map(str, axes[0])))


def _multiplicities(counts: object, haplotypes: Haplotypes, size: int) -> list[int]:
    index = frames.axes(haplotypes)
    if index and len(frames.axes(counts)) == 1 and len(frames.axes(counts)[0]) == size:
        given = as_lists(frames.in_order(counts, index[0], "counts", "the haplotypes"))
    else:
        given = as_lists(counts)
    if not isinstance(given, list):
        raise InputTypeError(
            f"counts must list a whole number for each haplotype, not be {reprlib.repr(counts)}"
        )
    if len(given) != size:
        raise InputError(f"counts has {len(given)} entries, but there are {size} haplotypes")
    return [whole_number(count, "an entry of counts") for count in given]


def counted(
    haplotypes: Haplotypes,
    loci: Iterable[Column] | None,
    counts: CountsByAllele | str | None,
    missing: Label | Iterable[Label],
) -> Counter[tuple[Label, Label]]:
    """How often each pair of alleles occurs, in order of appearance. ``None`` is not typed."""
    rows, axes = _rows(haplotypes), frames.axes(haplotypes)
    if len(axes) == 2 and isinstance(given := as_lists(loci), list):
        # A DataFrame's headings may be numbers, and a heading comes before a position.
        loci = [str(x) if x in axes[1] else x for x in given]
    names = locus_names(loci)
    if not (rows and rows[0]):
        return Counter()
    sheet = _sheet(haplotypes, rows)
    count: str | list[int] | None = None
    if isinstance(counts, str) and sheet.is_table:
        count = counts
    elif counts is not None:
        count = _multiplicities(counts, haplotypes, len(rows))
    elif COUNT in map(str.casefold, sheet.headings):
        # Two columns are the two loci whatever their headings, unless one joins both with ~.
        count = COUNT if len(sheet.columns) > 2 or "~" in str(rows[0]) else None
    return count_haplotypes(sheet, names, count, missing).haplotypes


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
