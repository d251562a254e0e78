"""A sample from a table of haplotypes."""

from __future__ import annotations

import logging
import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import cache
from itertools import islice
from typing import NamedTuple, TypeAlias

from symbolic_asf.arguments import is_listing, plain, whole_number
from symbolic_asf.errors import InputError, warn_of_input
from symbolic_asf.model import frames, labels
from symbolic_asf.model.aliases import Label
from symbolic_asf.model.states import Sample
from symbolic_asf.reading import doubts, genotypes
from symbolic_asf.reading.columns import COUNT, Table, read_columns
from symbolic_asf.reading.text import Row, Text, read_text

Column: TypeAlias = str | int
Pair: TypeAlias = tuple[str | None, str | None]
MOST_LABELS = 1000
_NOT_AVAILABLE = {"NA", "N/A", "#N/A", "n/a", "<NA>", "\\N"}  # as R, Excel and SQL write a blank
_NUMBER = re.compile(r"\+?[0-9]{1,15}([.,][0-9]{0,30})?([eE]\+?[0-9]{1,2})?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([ '’_,.])[0-9]{3}(\1[0-9]{3})*")
_NOT_DATA = "start the line with # to leave it out"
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


def _without_total(text: Text, rows: list[Row], loci: list[int], counts: int | None) -> list[Row]:
    """The rows, less a last one that sums the others. Any other total is refused."""
    number, fields = rows[-1]
    own = [fields[k] for k in loci if fields[k]]
    if counts is not None and rows[1:]:
        total = sum(_count(text, row.number, row.fields[counts]) for row in rows[:-1])
        if _count(text, number, fields[counts]) == total:
            if not own or any(map(frames.is_total, own)):
                rows = rows[:-1]
            elif len(own) == 1 and rows[2:] and all(own[0] not in x for _, x in rows[:-1]):
                raise text.error(number, f"this may be the total of the counts above; {_NOT_DATA}")
    is_total = cache(frames.is_total)
    for number, fields in rows:
        if is_total(fields[loci[0]]) or is_total(fields[loci[1]]):
            raise text.error(number, f"this total is not that of all the counts above; {_NOT_DATA}")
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
        if " #" in label:
            raise text.error(lines[label], f"{label!r} has a comment; give that a line of its own")
    for label in (labels.often_missing(typed) + doubts.zero_among_sizes(typed)) * (missing is None):
        raise text.error(
            lines[label],
            f"{label!r} may be an allele, or may mean not typed. Give --missing={label} "
            f"(missing={label!r}) if it means not typed, or --missing '' (missing=[]) if not",
        )
    if genotype := genotypes.genotype_among(typed):
        reason = genotypes.PHASED if "|" in genotype else genotypes.UNPHASED
        raise text.error(lines[genotype], f"{genotype!r} is a genotype. {reason}")
    if base := doubts.mixed_case(typed):
        warn_of_input(
            f"{text.name}, line {lines[base]}: {base} is another allele than {base.upper()}"
        )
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


def _counted(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _account(text: Text, table: Table, loci: list[int], sample: Sample, untyped: int) -> str:
    (a, b, _), (K, L) = sample.totals, (sum(map(bool, x)) for x in sample.margins)
    A, B = (table.names[k] or f"column {k + 1}" for k in loci)
    comments = sum(line.number > text.lines[0].number for line in text.comments)
    return (
        f"Read {_counted(sample.n, 'gamete')} from {text.name}, starting at line "
        f"{table.rows[0].number}: {_counted(K, 'allele')} at {A} and {L} at {B}; "
        f"{a + b} partly typed."
        + f" Left out {untyped} typed at neither locus." * bool(untyped)
        + f" Passed over {_counted(comments, 'comment')} among the rows." * bool(comments)
    )


def _warn_of_doubts(
    text: Text, table: Table, loci: list[int], counted: bool, tally: Counter[Pair]
) -> None:
    for doubt in islice(() if counted else doubts.of_counts(table, loci), 1):
        warn_of_input(f"each row of {text.name} is read as one gamete. {doubt}")
    alleles = [set(filter(None, column)) for column in zip(*tally, strict=True)]
    if coding := genotypes.possible_coding([table.names[k] for k in loci], alleles):
        warn_of_input(f"{text.name} is read as haplotypes, but {coding}. {genotypes.UNPHASED}")


def read_with_account(
    path: str | os.PathLike[str],
    loci: Iterable[Column] | None,
    count: Column | None,
    missing: Label | Iterable[Label],
    header: bool | None,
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
    table = read_columns(text, headings, None if header is None else bool(header))
    if not table.rows:
        raise InputError(f"{text.name} has a header, but no haplotypes")
    if count is None and COUNT in map(str.casefold, table.names):
        count = COUNT
    counts = None if count is None else _place(text, table, count)
    at_A, at_B = chosen = _loci(text, table, wanted, counts)
    rows = _without_total(text, table.rows, chosen, counts)

    alleles_A, alleles_B = (_alleles(text, rows, place, missing) for place in (at_A, at_B))
    tally: Counter[Pair] = Counter()
    for number, fields in rows:
        times = 1 if counts is None else _count(text, number, fields[counts])
        tally[alleles_A[fields[at_A]], alleles_B[fields[at_B]]] += times
    untyped = tally.pop((None, None), 0)
    if not tally.total():
        raise InputError(f"{text.name} has no gamete that is typed at either locus")
    sample = Sample.from_haplotypes(list(tally), counts=list(tally.values()), missing=[])
    _warn_of_doubts(text, table, chosen, counts is not None, tally)
    return Reading(sample, _account(text, table, chosen, sample, untyped))


def read_haplotypes(
    path: str | os.PathLike[str],
    *,
    loci: Iterable[Column] | None = None,
    count: Column | None = None,
    missing: Label | Iterable[Label] = None,
    header: bool | None = None,
) -> Sample:
    """A sample from a delimited text file, with a haplotype in each row. It may be gzipped.

    A column named "count", or the one that ``count`` names, says how many gametes a row stands
    for. If there are more than two others, ``loci`` names those to read. A column is named by its
    heading, or by its number from 1. Labels are text, so 01 is not 1. A blank, ? and NA mean not
    typed, and so do the codes in ``missing``. ``header`` says whether there is one, where the file
    leaves that in doubt. What was read is logged, at the level INFO.
    """
    sample, account = read_with_account(path, loci, count, missing, header)
    _log.info(account)
    return sample
