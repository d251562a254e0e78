"""Size histories as SMC++ and MSMC write them."""

from __future__ import annotations

import os
import re
import reprlib
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from symbolic_asf.errors import warn_of_input
from symbolic_asf.reading.text import SPACES, Row, Text, read_text, split
from symbolic_asf.tables.history import History

_NUMBER = re.compile(r"[+-]?([0-9]{1,99}\.?[0-9]{0,99}|\.[0-9]{1,99})(e[+-]?[0-9]{1,3})?", re.I)
_LEFT, _RIGHT = "left_time_boundary", "right_time_boundary"
_ONE_POPULATION = "a table is for one population, so keep the rows of one"


class HistoryFile(NamedTuple):
    """The program that wrote a file, and its history in individuals and the file's own time."""

    program: str
    history: History


class _Epoch(NamedTuple):
    line: int
    start: Fraction
    size: Fraction


class _Sheet:
    """The rows under a header, by the names of their columns."""

    def __init__(self, text: Text, delimiter: str, header: Row) -> None:
        self.text, self.header = text, header
        self._marks: dict[str, str] = {}
        self.rows = [x for x in text.rows(delimiter) if x.number > header.number]
        if not self.rows:
            raise text.error(header.number, "there are no rows under the header")
        width = _width(header)
        for row in self.rows:
            if _names(row.fields) == header.fields:
                raise text.error(row.number, f"a second history begins; {_ONE_POPULATION}")
            if _width(row) != width:
                problem = f"the header has {width} fields, but this row has {_width(row)}"
                raise text.error(row.number, problem)

    def cell(self, row: Row, name: str) -> str:
        names = self.header.fields
        return row.fields[names.index(name)] if name in names else ""

    def number(self, row: Row, name: str) -> Fraction:
        shown = self.cell(row, name)
        if name not in self._marks:
            self._marks[name] = self._decimal_mark(name)
        cell = _plain(shown, self._marks[name])
        if not _NUMBER.fullmatch(cell):
            problem = f"{name} must be a finite number, not {reprlib.repr(shown)}"
            raise self.text.error(row.number, problem)
        return Fraction(cell)

    def positive(self, row: Row, name: str, meaning: str) -> Fraction:
        if (value := self.number(row, name)) <= 0:
            problem = f"{meaning} must be positive, but {name} is {self.cell(row, name)}"
            raise self.text.error(row.number, problem)
        return value

    def _decimal_mark(self, name: str) -> str:
        """A point, unless the commas in a column can only be decimal commas."""
        cells = [self.cell(x, name) for x in self.rows]
        if not (with_comma := [k for k, x in enumerate(cells) if "," in x]):
            return "."
        point, comma = (sum(bool(_NUMBER.fullmatch(_plain(x, y))) for x in cells) for y in ".,")
        if point == comma:
            problem = f"the comma in {cells[with_comma[0]]} could mark decimals or thousands"
            raise self.text.error(self.rows[with_comma[0]].number, problem)
        return "." if point > comma else ","


def _plain(cell: str, mark: str) -> str:
    """A number without separators of thousands, and with a point for its decimal ``mark``."""
    other = "," if mark == "." else "."
    whole, found, rest = cell.replace("−", "-").partition(mark)
    if re.fullmatch(rf"[1-9][0-9]{{0,2}}([{other} '][0-9]{{3}})+", whole):
        whole = re.sub("[^0-9]", "", whole)
    return "" if other in whole + rest else whole + "." * len(found) + rest


def _width(row: Row) -> int:
    return max((k for k, field in enumerate(row.fields, 1) if field), default=0)


def _names(fields: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(re.sub(r"[\s-]+", "_", x.casefold()) for x in fields)


def _sheet(text: Text) -> tuple[str, _Sheet]:
    """The program and the rows, from the first line that names the columns of either."""
    usual = text.delimiter()
    for line in sorted(text.lines + text.comments):
        bare = line.text.lstrip("# ")
        # MSMC's tabs often end up mixed with spaces.
        for program, columns, delimiter in (
            ("MSMC", {_LEFT, _RIGHT}, SPACES),
            ("MSMC", {_LEFT, _RIGHT}, usual),
            *(("SMC++", {"x", "y"}, mark) for mark in (usual, ",")),
        ):
            if columns <= set(names := _names(split(bare, delimiter))):
                return program, _Sheet(text, delimiter, Row(line.number, names))
    hint = "; for SMC++'s model, run smc++ plot --csv" if text.lines[0].text[0] == "{" else ""
    raise text.error(
        text.lines[0].number,
        "expected the header of SMC++'s CSV (label,x,y,...) or of MSMC's output "
        f"(time_index {_LEFT} {_RIGHT} lambda){hint}",
    )


def _smcpp(sheet: _Sheet) -> Iterator[_Epoch]:
    for row in sheet.rows:
        for name in ("label", "plot_num"):
            if (own := sheet.cell(row, name)) != (first := sheet.cell(sheet.rows[0], name)):
                change = f"{name} changes from {reprlib.repr(first)} to {reprlib.repr(own)}"
                raise sheet.text.error(row.number, f"{change}; {_ONE_POPULATION}")
        yield _Epoch(row.number, sheet.number(row, "x"), sheet.positive(row, "y", "a size"))


def _msmc(sheet: _Sheet, mu: Fraction) -> Iterator[_Epoch]:
    text, rates = sheet.text, [x for x in sheet.header.fields if x.startswith("lambda")]
    if len(rates) != 1:
        problem = f"a table is for one population, with one column lambda, not {len(rates)}"
        raise text.error(sheet.header.number, problem)
    for row, before in zip(sheet.rows, [None, *sheet.rows], strict=False):
        left, rate = sheet.number(row, _LEFT), sheet.positive(row, rates[0], "a size")
        yield _Epoch(row.number, left / mu, 1 / (2 * mu * rate))
        if before and abs(sheet.number(before, _RIGHT) - left) > left / 100:
            raise text.error(row.number, "this epoch does not begin where the one before ends")
    if not sheet.cell(sheet.rows[-1], _RIGHT).casefold().startswith("inf"):
        warn_of_input(
            f"{text.name}, line {sheet.rows[-1].number}: the last epoch does not end at inf, but "
            "its size is taken to hold for ever; is the file cut short?"
        )


def read_history_file(path: str | os.PathLike[str], mu: Fraction) -> HistoryFile:
    """The history in a file of either program. The first size holds up to the present."""
    program, sheet = _sheet(text := read_text(path))
    epochs: list[_Epoch] = []
    for epoch in _msmc(sheet, mu) if program == "MSMC" else _smcpp(sheet):
        if epoch.start < 0:
            raise text.error(epoch.line, "a time cannot be negative")
        if epochs and epoch.start <= epochs[-1].start:
            problem = f"times must increase, but this is not after that of line {epochs[-1].line}"
            raise text.error(epoch.line, problem)
        epochs.append(epoch)
    sizes, times = tuple(x.size for x in epochs), tuple(x.start for x in epochs[1:])
    return HistoryFile(program, History(sizes, times))
