"""A sample from a table of haplotypes."""

from __future__ import annotations

import logging
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple, TypeAlias

from symbolic_asf.arguments import is_listing, plain, whole_number
from symbolic_asf.errors import InputError, warn_of_input
from symbolic_asf.model import frames, labels
from symbolic_asf.model.aliases import Label
from symbolic_asf.model.states import Sample
from symbolic_asf.reading import genotypes
from symbolic_asf.reading.columns import COUNT, Table, read_columns
from symbolic_asf.reading.text import Row, Text, read_text

Column: TypeAlias = str | int
Pair: TypeAlias = tuple[str | None, str | None]
MOST_LABELS = 1000
_NOT_AVAILABLE = {"NA", "N/A", "#N/A", "n/a", "<NA>", "\\N"}  # as R, Excel and SQL write a blank
_NUMBER = re.compile(r"\+?[0-9]{1,15}([.,][0-9]{0,30})?([eE]\+?[0-9]{1,2})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([ '’_,.])[0-9]{3}(\1[0-9]{3})*")
_TOTAL = re.compile(r"(grand )?(totals?|sum|all):?", re.IGNORECASE)
_log = logging.getLogger("symbolic_asf")


class Reading(NamedTuple):
    """A sample, and a sentence on what was read."""

    sample: Sample
    account: str


def _listed(table: Table, places: Iterable[int]) -> str:
    names = [table.names[x] or str(x + 1) for x in places]
    return ", ".join(names[:30]) + f" and {len(names) - 30} more" * (len(names) > 30)


def _place(text: Text, table: Table, column: Column) -> int:
    """Where a column is, given its heading or its number from 1."""
    numbered = list(enumerate(table.names))
    if isinstance(column, str):
        name = column.strip()
        found = [k for k, x in numbered if x == name]
        found = found or [k for k, x in numbered if x.casefold() == name.casefold()]
        if len(found) > 1:
            raise InputError(f"{text.name} has {len(found)} columns named {name!r}: give a number")
        if found:
            return found[0]
    if str(column).strip().isdecimal() and 0 < int(column) <= len(numbered):
        return int(column) - 1
    columns = _listed(table, range(len(numbered)))
    raise InputError(f"{text.name} has no column {column!r}. Its columns are {columns}")


def _candidates(table: Table, counts: int | None) -> list[int]:
    """The columns that could be loci: not the counts, nor empty ones, nor unnamed row names."""
    places = [
        k
        for k, name in enumerate(table.names)
        if k != counts and (name or any(row.fields[k] for row in table.rows))
    ]
    if len(places) > 2 and any(table.names) and not table.names[places[0]]:
        distinct = len({row.fields[places[0]] for row in table.rows}) == len(table.rows)
        return places[distinct:]
    return places


def _loci(text: Text, table: Table, loci: Sequence[Column], counts: int | None) -> list[int]:
    places = _candidates(table, counts)
    countable = [table.names[k] for k in places if frames.is_count_heading(table.names[k])]
    countable *= counts is None
    paired = genotypes.has_paired_columns(table.names)
    if loci:
        chosen = [_place(text, table, column) for column in loci]
        if len({*chosen, counts}) < 3:
            raise InputError("the two loci and the count must be different columns")
        if unused := [x for x in countable if table.names.index(x) not in chosen]:
            warn_of_input(
                f"each row of {text.name} is read as one gamete. If the column {unused[0]!r} "
                "says how many, name it with --count (count=)"
            )
        if paired:
            warn_of_input(
                f"{text.name} seems to have two columns for each locus. Only the two named are "
                f"read, as one haplotype. {genotypes.UNPHASED}"
            )
        return chosen
    columns = _listed(table, places)
    if len(places) < 2 or (len(places) == 2 and countable and len(countable[0]) > 1):
        besides = " beside the counts" if counts is not None or countable else ""
        raise InputError(
            f"{text.name} needs a column for each of two loci, but has one{besides}: {columns}. "
            "Separate the two alleles of a haplotype with a comma, tab, semicolon or space"
        )
    if len(places) > 2:
        advice = "choose two as the loci with --loci NAME,NAME (loci=)"
        if countable or (counts is None and not any(table.names)):
            advice += ", and name a column of counts with --count (count=)"
        if paired:
            advice += f". It seems to have two columns for each locus. {genotypes.UNPHASED}"
        raise InputError(f"{text.name} has the columns {columns}: {advice}")
    return places


def _count(text: Text, number: int, field: str) -> int:
    if grouped := _GROUPED.fullmatch(field):
        if grouped[1] in ",." and not grouped[2]:
            problem = f"the count {field} may have a decimal mark or a thousands mark: leave it out"
            raise text.error(number, problem)
        field = field.replace(grouped[1], "")
    if _NUMBER.fullmatch(field):
        count = Decimal(field.replace(",", "."))
        if count == int(count):
            return int(count)
    shown = f"not {field[:40]!r}" if field else "but is empty"
    raise text.error(number, f"a count must be a whole number of gametes, {shown}")


def _without_total(text: Text, rows: list[Row], counts: int) -> list[Row]:
    """The rows, less a last one that sums the others."""
    number, fields = rows[-1]
    others = [x for k, x in enumerate(fields) if x and k != counts]
    if len(rows) < 2 or not all(map(_TOTAL.fullmatch, others)):
        return rows
    total = sum(_count(text, row.number, row.fields[counts]) for row in rows[:-1])
    if _count(text, number, fields[counts]) == total:
        return rows[:-1]
    if others:
        raise text.error(number, f"this total is not that of the counts above, which is {total}")
    return rows


def _alleles(
    text: Text, rows: list[Row], place: int, missing: Label | Iterable[Label]
) -> dict[str, str | None]:
    """What each label in a column stands for. ``None`` is not typed."""
    codes = labels.missing_codes(missing) - {None}
    if codes or missing is None:
        codes |= _NOT_AVAILABLE
    lines = {row.fields[place]: row.number for row in reversed(rows)}
    if len(lines) > MOST_LABELS:
        raise InputError(f"column {place + 1} of {text.name} has over {MOST_LABELS:,} labels")
    read = {x: labels.allele(x) for x in sorted(lines, key=lines.__getitem__)}
    typed = [x for x, allele in read.items() if allele is not None and allele not in codes]
    for label in typed:
        if "\n" in label:
            raise text.error(lines[label], "a label runs over several lines; is a quotation open?")
    for label in labels.often_missing(typed) if missing is None else ():
        raise text.error(
            lines[label],
            f"{label!r} may be an allele, or may mean not typed. Give --missing={label} "
            f"(missing={label!r}) if it means not typed, or --missing '' (missing=[]) if not",
        )
    if genotype := genotypes.genotype_among(typed):
        reason = genotypes.PHASED if "|" in genotype else genotypes.UNPHASED
        raise text.error(lines[genotype], f"{genotype!r} is a genotype. {reason}")
    return dict.fromkeys(read) | {x: str(read[x]) for x in typed}


def _require_table(text: Text) -> None:
    if text.comments and text.comments[0].text.startswith("##fileformat=VCF"):
        raise InputError(
            f"{text.name} is a VCF file, which has a row for each site. If it is phased, write "
            "out two sites as two columns, with a row for each haplotype"
        )
    if any(line.text.startswith(">") for line in text.lines[:2]):
        raise InputError(f"{text.name} holds sequences: write out two loci as two columns")


def _column(value: object, name: str) -> Column:
    return value if isinstance(value, str) else whole_number(value, name, minimum=1)


def read_with_account(
    path: str | os.PathLike[str],
    loci: Iterable[Column] | None,
    count: Column | None,
    missing: Label | Iterable[Label],
) -> Reading:
    """:func:`read_haplotypes`, with its account of what was read."""
    given = plain(loci.split(",") if isinstance(loci, str) else loci)
    wanted = [_column(x, "a column in loci") for x in given] if isinstance(given, list) else []
    if loci is not None and len(wanted) != 2:
        raise InputError("--loci (loci=) must name two columns, as in --loci HLA-A,HLA-B")
    count = None if count is None else _column(count, "count")
    missing = list(labels.missing_codes(missing)) if is_listing(missing) else missing

    text = read_text(path)
    _require_table(text)
    named = [x.strip() for x in (*wanted, count) if isinstance(x, str)]
    # 1,2 is more likely to count columns, and 10234,20456 to name them.
    headings = [x for x in named if not (x.isdecimal() and len(x) < 3)]
    table = read_columns(text, headings, by_position=bool(wanted) and not headings)
    if not table.rows:
        raise InputError(f"{text.name} has a header, but no haplotypes")
    if count is None and COUNT in map(str.casefold, table.names):
        count = COUNT
    counts = None if count is None else _place(text, table, count)
    at_A, at_B = _loci(text, table, wanted, counts)
    rows = table.rows if counts is None else _without_total(text, table.rows, counts)

    alleles_A, alleles_B = (_alleles(text, rows, place, missing) for place in (at_A, at_B))
    tally: Counter[Pair] = Counter()
    for number, fields in rows:
        times = 1 if counts is None else _count(text, number, fields[counts])
        tally[alleles_A[fields[at_A]], alleles_B[fields[at_B]]] += times
    untyped = tally.pop((None, None), 0)
    if not tally.total():
        raise InputError(f"{text.name} has no gamete that is typed at either locus")
    sample = Sample.from_haplotypes(list(tally), counts=list(tally.values()), missing=[])

    (a, b, _), (K, L) = sample.totals, (sum(map(bool, x)) for x in sample.margins)
    A, B = (table.names[k] or f"column {k + 1}" for k in (at_A, at_B))
    account = (
        f"Read {sample.n} gametes from {text.name}, with {K} alleles at {A} and {L} at {B}; "
        f"{a + b} are partly typed."
    )
    return Reading(sample, account + f" Left out {untyped} typed at neither locus." * bool(untyped))


def read_haplotypes(
    path: str | os.PathLike[str],
    *,
    loci: Iterable[Column] | None = None,
    count: Column | None = None,
    missing: Label | Iterable[Label] = None,
) -> Sample:
    """A sample from a delimited text file, with a haplotype in each row. It may be gzipped.

    A column named "count", or the one that ``count`` names, says how many gametes a row stands
    for. If there are more than two others, ``loci`` names those to read. A column is named by its
    heading, or by its number from 1. Labels are text, so 01 is not 1. A blank, ? and NA mean not
    typed, and so do the codes in ``missing``. What was read is logged, at the level INFO.
    """
    sample, account = read_with_account(path, loci, count, missing)
    _log.info(account)
    return sample
