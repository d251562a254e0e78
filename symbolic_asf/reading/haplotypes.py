"""Reading a sample from a text file with a haplotype in each row.

``text`` decodes the file and ``columns`` finds its header. The table is then counted by
``model.data``, whose rules also apply to a DataFrame.
"""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable
from typing import NamedTuple

from symbolic_asf.arguments import is_listing
from symbolic_asf.errors import InputError
from symbolic_asf.model import labels
from symbolic_asf.model.aliases import Label
from symbolic_asf.model.data.haplotype_counts import COUNT, HaplotypeCounts, count_haplotypes
from symbolic_asf.model.data.sheet import Column, Sheet, column_name, locus_names
from symbolic_asf.model.states import Sample, from_haplotype_counts
from symbolic_asf.reading.columns import read_columns
from symbolic_asf.reading.text import Text, read_text

_log = logging.getLogger("symbolic_asf")


class Reading(NamedTuple):
    """A sample, and a sentence on what was read."""

    sample: Sample
    account: str


def _require_table(text: Text) -> None:
    if text.comments and text.comments[0].text.startswith("##fileformat=VCF"):
        raise InputError(
            f"{text.name} is a VCF file, which has a row for each site. If it is phased, write "
            "out two sites as two columns, with a row for each haplotype"
        )
    if any(line.text.startswith(">") for line in text.lines[:2]):
        raise InputError(f"{text.name} holds sequences: write out two loci as two columns")


def _how_many(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"


def _describe_what_was_read(
    text: Text, first_line: int, found: HaplotypeCounts, sample: Sample
) -> str:
    (a, b, _), (K, L) = sample.totals, (sum(map(bool, x)) for x in sample.margins)
    (A, B), untyped = found.loci, found.haplotypes[None, None]
    comments = sum(line.number > text.lines[0].number for line in text.comments)
    return (
        f"Read {_how_many(sample.n, 'gamete')} from {text.name}, starting at line {first_line}: "
        f"{_how_many(K, 'allele')} at {A} and {L} at {B}; {a + b} partly typed."
        + f" Left out {untyped} typed at neither locus." * bool(untyped)
        + " Left out the last row, which is a total." * found.ends_with_total
        + f" Passed over {_how_many(comments, 'comment')} among the rows." * bool(comments)
    )


def read_with_account(
    path: str | os.PathLike[str],
    loci: Iterable[Column] | None,
    count: Column | None,
    missing: Label | Iterable[Label],
    header: bool | None,
) -> Reading:
    """:func:`read_haplotypes`, with its account of what was read."""
    names = locus_names(loci)
    count = None if count is None else column_name(count, "count")
    missing = list(labels.missing_codes(missing)) if is_listing(missing) else missing

    text = read_text(path)
    _require_table(text)
    named = [x.strip() for x in (*names, count) if isinstance(x, str)]
    # 1,2 is more likely to count columns, and 10234,20456 to name them.
    headings = [x for x in named if not (x.isdecimal() and len(x) < 3)]
    table = read_columns(text, headings, None if header is None else bool(header))
    if not table.rows:
        raise InputError(f"{text.name} has a header, but no haplotypes")
    if count is None and COUNT in map(str.casefold, table.names):
        count = COUNT
    columns = list(zip(*(row.fields for row in table.rows), strict=True))
    lines = [row.number for row in table.rows]
    # A spreadsheet separates by semicolons where the comma marks decimals.
    sheet = Sheet(text.name, table.names, columns, lines, decimal_comma=text.delimiter() == ";")
    found = count_haplotypes(sheet, names, count, missing)
    if found.haplotypes.total() == found.haplotypes[None, None]:
        raise InputError(f"{text.name} has no gamete that is typed at either locus")
    sample = from_haplotype_counts(found.haplotypes)
    return Reading(sample, _describe_what_was_read(text, table.rows[0].number, found, sample))


def read_haplotypes(
    path: str | os.PathLike[str],
    *,
    loci: Iterable[Column] | None = None,
    count: Column | None = None,
    missing: Label | Iterable[Label] = None,
    header: bool | None = None,
) -> Sample:
    """Read phased haplotypes at two loci from a text file, such as a CSV file.

    Each row is a haplotype, with a column for each locus or with both alleles in one cell, as in
    ``A*01:01~B*08:01``. Labels are text. What may have been misread gets an ``InputWarning``, or is
    refused with the way to settle it. What was read is logged, at the level INFO.

    Args:
        path: The file, which may be gzipped.
        loci: The two columns to read, if there are more: by heading, or by number from 1.
        count: The column that says how many gametes a row stands for. Left out, it is the column
            "count" if there is one; otherwise each row is one gamete.
        missing: A label that means not typed, or a list of them, beside a blank, ? and NA. ``[]``
            says that every other label is an allele, NA included.
        header: Whether the first line has headings. Left out, that is told from the file.

    Returns:
        A ``Sample``, which keeps the labels as ``alleles_A`` and ``alleles_B``.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "haplotypes.csv")
    ...     _ = path.write_text("A,B,count\\nA1,B7,5\\nA1,B8,2\\nA2,B8,3\\n")
    ...     read_haplotypes(path)
    Sample(c=[[5, 2], [0, 3]])
    """
    sample, account = read_with_account(path, loci, count, missing, header)
    _log.info(account)
    return sample
