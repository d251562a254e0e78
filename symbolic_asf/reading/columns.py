"""Finding the header of a table in a text file, and so what its columns are called.

A header cannot be told from a row of text labels with certainty. The evidence used is the *shape*
of a field, which is its text without the particular digits: a heading has a shape that nothing
below it has. Where that leaves doubt, the file is refused with the way to settle it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain, repeat, zip_longest

from symbolic_asf.errors import InputError, warn_of_input
from symbolic_asf.model import frames, labels
from symbolic_asf.model.data.haplotype_counts import COUNT
from symbolic_asf.model.data.loci import LOCUS_HEADING
from symbolic_asf.reading.text import SPACES, Row, Text, split

_MOST_TITLES, _ROWS_COMPARED = 50, 5000
_SETTLE = "Say whether there is a header with --header or --no-header (header=)"


@lru_cache(maxsize=4096)
def shape(field: str) -> str:
    """A label without its particular digits, which the labels of one column tend to share."""
    return "A" if re.fullmatch("[ACGTacgt]", field) else re.sub(r"\d+", "9", field)


def _length(fields: Sequence[str]) -> int:
    """The number of fields, less any empty ones at the end."""
    length = len(fields)
    while length and not fields[length - 1]:
        length -= 1
    return length


@dataclass(frozen=True)
class Table:
    """Rows with a field for each of ``names``. A column with no heading has the name ""."""

    names: tuple[str, ...]
    rows: list[Row]


class _Layout:
    def __init__(self, text: Text) -> None:
        self.text, self.delimiter = text, text.delimiter()
        self.rows = list(text.rows(self.delimiter))
        lengths = Counter(_length(row.fields) for row in self.rows[:_ROWS_COMPARED])
        commonest = max(lengths.values())
        self.width = max(x for x, times in lengths.items() if times == commonest)

    @cached_property
    def first_full(self) -> int:
        """The position of the first row that is not plainly a title."""
        for position, (_, fields) in enumerate(self.rows[:_MOST_TITLES]):
            size = _length(fields)
            fits = size == self.width if self.delimiter == SPACES else size >= self.width
            if fits and sum(map(bool, fields)) > 1:
                return position
        return 0

    def below(self, position: int) -> list[set[str]]:
        """The labels in each column under a row."""
        rows = (row.fields for row in self.rows[position + 1 : position + _ROWS_COMPARED])
        return [set(column) for column in zip_longest(*rows, fillvalue="")]

    def strange(self, position: int) -> list[bool]:
        """For each label of a row, whether its shape is unlike all below it."""
        own = self.rows[position].fields
        columns = zip(own, chain(self.below(position), repeat(set())), strict=False)
        # A repeat of the whole row is left out, as joined files repeat their header.
        repeated = min(map(len, own)) > 1 and any(map(LOCUS_HEADING.fullmatch, own))
        return [
            shape(field) not in {shape(x) for x in column if not (repeated and x == field)}
            for field, column in columns
            if labels.is_typed(field)
        ]

    def named_header(self, names: Collection[str]) -> int | None:
        """The position of the first row that has all these headings, or else has "count"."""
        for position, (_, fields) in enumerate(self.rows[:_MOST_TITLES]):
            headings = {x.casefold() for x in fields if x}
            wanted = {x.casefold() for x in names} or {COUNT}
            is_title = self.delimiter == SPACES and not 0 <= self.width - len(fields) <= 1
            if wanted <= headings and len(headings) > 1 and not is_title:
                return position
        return None

    def _doubt(self, position: int) -> InputError:
        number, fields = self.rows[position]
        shown = ", ".join(map(repr, fields[:6]))
        return self.text.error(number, f"{shown} may be a header or a haplotype. {_SETTLE}")

    def _is_above_row_numbers(self, position: int) -> bool:
        first = [row.fields[0] for row in self.rows[position:]]
        counted = (["", *map(str, range(k, k + len(first) - 1))] for k in (0, 1))
        return len(self.rows[position].fields) > 2 and first in counted

    def guessed_header(self) -> int | None:
        """The position of the header, if there is one."""
        position = self.first_full
        number, fields = self.rows[position]
        strange, given = self.strange(position), [x for x in fields if x]
        if self._is_above_row_numbers(position):
            return position
        if strange and all(strange):
            untyped = any(not (labels.is_typed(x) or frames.is_count_heading(x)) for x in given)
            if untyped or len(set(given)) == 1 < len(given) or all("*" in x for x in given):
                raise self._doubt(position)
            return self._header_or_title(position)
        columns = zip(fields, self.below(position), strict=False)
        recurs = [x in column or x.swapcase() in column for x, column in columns if x]
        letters = [x.upper() for x in given] == ["A", "B"]
        if letters and not all(recurs):
            return position
        positions = all(map(str.isdecimal, given)) and not any(recurs)
        if letters or positions or any(strange):
            raise self._doubt(position)
        if given == [str(k) for k in range(len(fields))]:
            warn_of_input(
                f"{self.text.name}, line {number} is read as a haplotype, but is also the header "
                f"that pandas gives to columns without names. {_SETTLE}"
            )
        return None

    def warn_of_second_header(self, position: int) -> None:
        """Of a row under the header that is unlike all the rest."""
        if len(self.rows) > position + 3 and all(strange := self.strange(position)) and strange[1:]:
            shapes = [set(map(shape, filter(labels.is_typed, x))) for x in self.below(position)]
            if all(len(x) == 1 for x in shapes):
                warn_of_input(
                    f"{self.text.name}, line {self.rows[position].number} is unlike the rows below "
                    "it, and is read as a haplotype; if it is not one, start it with #"
                )

    def _header_or_title(self, position: int) -> int:
        """A title can have as many fields as the table. Then the next row is strange as well."""
        following = position + 1
        if following + 1 >= len(self.rows) or sum(strange := self.strange(following)) < 2:
            return position
        fields = self.rows[following].fields
        if not all(strange):
            return position
        if all(LOCUS_HEADING.fullmatch(x) for x in fields if x):
            return following
        shapes = [set(map(shape, filter(labels.is_typed, x))) for x in self.below(following)]
        if all(x <= {"A"} or all("9" in form for form in x) for x in shapes):
            raise self.text.error(
                self.rows[following].number,
                "this may be the header, under a title, or a haplotype. Start a title with #, or "
                "name the two loci with --loci (loci=)",
            )
        return position

    def header_above_row_names(self) -> int | None:
        """R writes no heading for its row names, so the header is one field short."""
        position = self.first_full - 1
        if position < 0 or not 2 <= len(self.rows[position].fields) == self.width - 1:
            return None
        names = [row.fields[0] for row in self.rows[position + 1 :]]
        is_data = not any(self.strange(position + 1)[1:]) or names[0].isdecimal()
        return position if is_data and len(set(names)) == len(names) else None

    def commented_names(self) -> tuple[str, ...] | None:
        """A header written as the last comment above the table, as NumPy does."""
        start = self.rows[self.first_full].number
        above = [x.text for x in self.text.comments if x.number < start]
        names = split(above[-1].lstrip("# \t"), self.delimiter) if above else ()
        return names if _length(names) == self.width else None

    def start_without_header(self) -> int:
        """The position of the first row that is no title."""
        for position, (_, fields) in enumerate(self.rows[: self.first_full]):
            is_prose = len(fields) != self.width or any(" " in x for x in fields)
            if not (is_prose and any(self.strange(position))):
                return position
        return self.first_full

    def table(self, names: tuple[str, ...], start: int) -> Table:
        """The rows from ``start``, each as wide as ``names``."""
        body, width = self.rows[start:], len(names)
        if min(map(len, filter(None, names)), default=0) > 1:
            body = [row for row in body if row.fields[:width] != names]
        full = {x for _, x in body[:_ROWS_COMPARED] if _length(x) > 1}
        shapes = {shape(fields[0]) for fields in full}
        rows = []
        for row in body:
            if len(row.fields) != width or not row.fields[-1]:
                row = self._completed(row, width, shapes)
            rows.append(row)
        return Table(names, rows)

    def _completed(self, row: Row, width: int, first_shapes: set[str]) -> Row:
        number, fields = row
        if _length(fields) > width:
            hint = "; quote a label that has spaces" if self.delimiter == SPACES else ""
            problem = f"there are {_length(fields)} fields, but the table has {width}{hint}"
            raise self.text.error(number, problem)
        short, strange = len(fields) < width, shape(fields[0]) not in first_shapes
        if _length(fields) == 1 and strange and (short or " " in fields[0]) and width > 1:
            problem = (
                f"{fields[0][:40]!r} is not like the other rows; if it is a note, start it with #"
            )
            raise self.text.error(number, problem)
        if short and self.delimiter == SPACES:
            raise self.text.error(
                number,
                f"only {len(fields)} of {width} fields are there, and spaces do not show which is "
                "missing: write ? for an allele that is not typed",
            )
        return Row(number, (*fields, *[""] * width)[:width])


def read_columns(text: Text, headings: Collection[str], header: bool | None) -> Table:
    """The table in a file. Unless ``header`` is false, the line with ``headings`` is its header."""
    layout, position, commented = _Layout(text), None, None
    if header is not False:
        position, short = layout.named_header(headings), layout.header_above_row_names()
        if short is not None and position in (None, short):
            return layout.table(("", *layout.rows[short].fields), short + 1)
        commented = layout.commented_names()
        is_header = commented and any(x.casefold() == COUNT or x in headings for x in commented)
        if position is None and not is_header:
            position = layout.first_full if header else layout.guessed_header()
    if position is None:
        names = commented or ("",) * max(layout.width, len(layout.rows[layout.first_full].fields))
        return layout.table(names, layout.start_without_header())
    if header is None:
        layout.warn_of_second_header(position + 1)
    names = layout.rows[position].fields
    return layout.table(names[: max(_length(names), layout.width)], position + 1)
