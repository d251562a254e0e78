"""Counting the haplotypes in a table, and saying what is doubtful about it.

This is the one path from data to counts: ``read_haplotypes`` and ``Sample.from_haplotypes`` both
take it.
"""

from __future__ import annotations

import shlex
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, repeat
from typing import NamedTuple

from symbolic_asf.errors import InputError
from symbolic_asf.model import labels
from symbolic_asf.model.aliases import Label
from symbolic_asf.model.data import counts as counting
from symbolic_asf.model.data import genotypes, loci, odd_labels
from symbolic_asf.model.data.sheet import Column, Sheet

COUNT = "count"
MOST_LABELS = 1000
_MOST_NAMED = 10
_NOT_AVAILABLE = {"NA", "N/A", "#N/A", "n/a", "<NA>", "\\N"}  # as R, Excel and SQL write a blank


class HaplotypeCounts(NamedTuple):
    """What a table holds.

    Attributes:
        haplotypes: How many gametes have each pair of alleles, in the order in which the pairs
            first appear. ``None`` is an allele that was not typed.
        loci: What the two loci are called.
        ends_with_total: Whether the last row was left out as a total.
    """

    haplotypes: Counter[tuple[Label, Label]]
    loci: tuple[str, str]
    ends_with_total: bool = False


@dataclass
class _Alleles:
    """The alleles of one locus whose labels are text: how many gametes have each, and where."""

    name: str
    gametes: Counter[str] = field(default_factory=Counter)
    first_row: dict[str, int] = field(default_factory=dict)


def _read(locus: loci.Locus, codes: set[Label]) -> list[Label]:
    """The allele in each row, or ``None`` where it is not typed."""
    alleles = {cell: labels.allele(cell) for cell in set(locus.cells)}
    alleles = {cell: None if x in codes else x for cell, x in alleles.items()}
    return [alleles[cell] for cell in locus.cells]


def _require_labels(sheet: Sheet, locus: _Alleles) -> None:
    """Refuse what shows that a file was not split into fields as its writer meant."""
    if len(locus.gametes) > MOST_LABELS:
        raise InputError(f"{locus.name} of {sheet.name} has over {MOST_LABELS:,} labels")
    for label, row in locus.first_row.items():
        if "\n" in label:
            raise sheet.error(row, "a label runs over several lines; is a quotation open?")
        if " #" in label:
            raise sheet.error(row, f"{label!r} has a comment; give that a line of its own")


def _how_to_settle(sheet: Sheet, doubtful: list[str], codes: set[Label]) -> str:
    listed = [*sorted(map(str, codes)), *doubtful][: len(codes) + _MOST_NAMED]
    typed = f"missing={listed}"
    if sheet.is_file:
        given = ",".join(f'"{x}"' if "," in x else x for x in listed)
        typed = f"--missing={shlex.quote(given)} ({typed})"
    advice = f"To read as not typed, give {typed}"
    return advice if codes else f"{advice}. {_how_to_vouch(sheet)}"


def _how_to_vouch(sheet: Sheet) -> str:
    none = "--missing '' (missing=[])" if sheet.is_file else "missing=[]"
    return f"If every label is an allele, give {none}"


def _name_false_alleles(
    sheet: Sheet, both: list[_Alleles], codes: set[Label], are_declared: bool
) -> set[str]:
    """Name the labels that may mean "not typed", all in one message, and return them."""
    rows: dict[str, int] = {}
    sure: list[str] = []
    for locus, other in (both, both[::-1]):
        own = odd_labels.missing_codes(locus.gametes)
        rest = {
            x: n for x, n in locus.gametes.items() if x not in own and not labels.genotypes([x])
        }
        sure += own
        beside = other.gametes if sheet.is_table else ()
        unlike = odd_labels.unlike_the_rest(rest, beside, sheet.decimal_comma)
        # Another spelling of an ordinary label is named as that, and not as a failed typing.
        pairs = [x for x in odd_labels.spelled_twice(rest) if not set(x) <= set(unlike)]
        for label in own + [x for x in unlike if not any(x in pair for pair in pairs)]:
            rows[label] = min(rows.get(label, sheet.length), locus.first_row[label])
    if not rows or (are_declared and not codes):
        return set()
    found = sorted(rows, key=rows.__getitem__)
    shown = ", ".join(map(repr, found[:_MOST_NAMED])) + ", …" * (len(found) > _MOST_NAMED)
    problem = f"{shown} may be {'alleles' if found[1:] else 'an allele'}, or may mean not typed"
    if errors := list(filter(labels.SPREADSHEET_ERROR.fullmatch, found)):
        problem = f"{errors[0]!r} is a spreadsheet's error, where an allele should be"
    elif not sure:
        problem = f"unlike the other labels of the locus, but read as alleles all the same: {shown}"
    complain = sheet.object_to if sure and not are_declared else sheet.warn
    complain(rows[found[0]], f"{problem}. {_how_to_settle(sheet, found, codes)}")
    return set(found)


def _inspect(sheet: Sheet, both: list[_Alleles], codes: set[Label], are_declared: bool) -> None:
    for locus in both:
        if sheet.is_file:
            _require_labels(sheet, locus)
        if found := genotypes.several_alleles(locus.gametes, sheet.option("missing")):
            sheet.object_to(locus.first_row[found[0]], found[1])
    named = _name_false_alleles(sheet, both, codes, are_declared)
    for locus in both:
        alleles = [x for x in locus.gametes if x not in named]
        if twice := list(islice(odd_labels.spelled_twice(alleles), _MOST_NAMED)):
            pairs = "; ".join(f"{x!r} and {y!r}" for x, y in twice)
            sheet.warn(
                max(locus.first_row[x] for x in twice[0]),
                f"read as two alleles at {locus.name}, but may be one written in two ways: "
                f"{pairs}. If so, write them alike",
            )
    if sheet.is_table:
        _name_genotypes(sheet, both, are_alleles=are_declared and not codes)


def _name_genotypes(sheet: Sheet, both: list[_Alleles], are_alleles: bool) -> None:
    """Warn of a table that may be of genotypes. The user may have said that labels are alleles."""
    gametes, start = [x.gametes for x in both], "this is read as haplotypes, but"
    if not are_alleles and (coding := genotypes.possible_coding(gametes)):
        sheet.warn(None, f"{start} {coding}. {genotypes.UNPHASED}. {_how_to_vouch(sheet)}")
    elif genotypes.may_be_one_locus([x.name for x in both], gametes):
        doubt = "the two columns may be the two alleles of one locus, or an individual's haplotypes"
        sheet.warn(None, f"{start} {doubt}. {genotypes.UNPHASED}")


def count_haplotypes(
    sheet: Sheet,
    names: Sequence[Column],
    count: Column | list[int] | None,
    missing: Label | Iterable[Label],
) -> HaplotypeCounts:
    """Count the haplotypes of a table.

    Args:
        sheet: The table.
        names: The loci that the user named, if any.
        count: The column of counts, or the counts themselves, or ``None`` for one gamete a row.
        missing: The labels that mean "not typed", or ``None`` if the user has not said.
    """
    place = sheet.place(count) if isinstance(count, str | int) else None
    pairs = loci.chosen(sheet, names, place, are_counted=count is not None)
    counts = count if isinstance(count, list) else None
    if place is not None:
        counts = counting.in_column(sheet, place)
    length = counting.without_total(sheet, pairs[0], counts) if sheet.is_table else sheet.length
    declared = labels.missing_codes(missing) - {None}
    codes = set(declared)
    if sheet.is_file and (declared or missing is None):
        codes |= _NOT_AVAILABLE

    haplotypes: Counter[tuple[Label, Label]] = Counter()
    both = [_Alleles(locus.name) for locus in pairs[0]]
    for A, B in pairs:
        rows = zip(_read(A, codes), _read(B, codes), counts or repeat(1), strict=False)
        for row, (at_A, at_B, times) in enumerate(islice(rows, length)):
            if times:
                if (at_A, at_B) not in haplotypes:
                    for locus, allele in zip(both, (at_A, at_B), strict=True):
                        if isinstance(allele, str):
                            locus.first_row.setdefault(allele, row)
                haplotypes[at_A, at_B] += times
    for haplotype, times in haplotypes.items():
        for locus, allele in zip(both, haplotype, strict=True):
            if isinstance(allele, str):
                locus.gametes[allele] += times

    _inspect(sheet, both, declared, are_declared=missing is not None)
    if sheet.is_table and len(pairs) == 1:
        loci.name_merged_cells(sheet, pairs[0], length)
    if counts is None:
        counting.name_unread(sheet, pairs, length)
    return HaplotypeCounts(haplotypes, (both[0].name, both[1].name), length < sheet.length)
