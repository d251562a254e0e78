"""A table of haplotypes as columns of labels, and the way to tell its owner what is doubtful."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from symbolic_asf.arguments import as_lists, whole_number
from symbolic_asf.errors import InputError, warn_of_input
from symbolic_asf.model.aliases import Label

Column: TypeAlias = str | int
"""A column, by its heading or by its number from 1."""
_MOST_LISTED = 30


@dataclass(frozen=True)
class Sheet:
    """Columns of equal length. A blank cell is "", and so is the heading of a column without one.

    Attributes:
        name: What messages call the table.
        headings: The heading of each column.
        columns: The cells of each column.
        lines: The line of each row, if the table is from a file.
        row_names: The index of a DataFrame.
        is_table: False for a bare list of pairs, which a program is likely to have made.
        decimal_comma: Whether the file is from a country that writes 9.3 as 9,3.
    """

    name: str
    headings: Sequence[str]
    columns: Sequence[Sequence[Label]]
    lines: Sequence[int] | None = None
    row_names: Sequence[Label] = ()
    is_table: bool = True
    decimal_comma: bool = False

    @property
    def is_file(self) -> bool:
        return self.lines is not None

    @property
    def length(self) -> int:
        return len(self.columns[0])

    def title(self, place: int) -> str:
        """What messages call the column at this position."""
        return self.headings[place] or f"column {place + 1}"

    def listed(self, places: Iterable[int]) -> str:
        """The headings or numbers of these columns, for a message."""
        names = [self.headings[k] or str(k + 1) for k in places]
        more = len(names) - _MOST_LISTED
        return ", ".join(names[:_MOST_LISTED]) + f" and {more} more" * (more > 0)

    def option(self, name: str, value: str = "") -> str:
        """An option as this table's owner gives it. A file may come from the command line."""
        if not self.is_file:
            return f"{'counts' if name == 'count' else name}={repr(value) if value else ''}"
        return f"--{name} {value} ({name}=)" if value else f"--{name} ({name}=)"

    def find(self, column: Column) -> int | None:
        """The position of a column, if there is such a column."""
        if isinstance(column, str):
            name, numbered = column.strip(), list(enumerate(self.headings))
            found = [k for k, x in numbered if x == name]
            found = found or [k for k, x in numbered if x.casefold() == name.casefold()]
            if len(found) > 1:
                problem = f"has {len(found)} columns named {name!r}: give a number"
                raise InputError(f"{self.name} {problem}")
            if found:
                return found[0]
        if str(column).strip().isdecimal() and 0 < int(column) <= len(self.headings):
            return int(column) - 1
        return None

    def place(self, column: Column) -> int:
        """The position of a column that must be there."""
        if (found := self.find(column)) is None:
            columns = self.listed(range(len(self.headings)))
            raise InputError(f"{self.name} has no column {column!r}. Its columns are {columns}")
        return found

    def _located(self, row: int | None, problem: str) -> str:
        if row is None:
            return f"{self.name}: {problem}"
        where = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        return f"{self.name}, {where}: {problem}"

    def error(self, row: int | None, problem: str) -> InputError:
        """An error that names the table, and the row if one is given."""
        return InputError(self._located(row, problem))

    def warn(self, row: int | None, problem: str) -> None:
        """Warn of something that may be innocent."""
        warn_of_input(self._located(row, problem))

    def object_to(self, row: int | None, problem: str) -> None:
        """Refuse a file for something that is seldom innocent. Data in Python get a warning."""
        if self.is_file:
            raise self.error(row, problem)
        self.warn(row, problem)


def column_name(value: object, argument: str) -> Column:
    """An argument that names one column."""
    return value if isinstance(value, str) else whole_number(value, argument, minimum=1)


def locus_names(loci: Iterable[Column] | None) -> list[Column]:
    """The argument ``loci``: two columns, or one whose labels join two loci, or none at all."""
    given = as_lists(loci.split(",") if isinstance(loci, str) else loci)
    names = [column_name(x, "a column in loci") for x in given] if isinstance(given, list) else []
    if loci is not None and len(names) not in (1, 2):
        raise InputError("--loci (loci=) must name two columns, as in --loci HLA-A,HLA-B")
    return names
