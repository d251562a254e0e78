"""Reading a history of population size from the files that SMC++ and MSMC write.

SMC++'s CSV has a time ``x`` and a size ``y`` in each row, and may hold several populations. MSMC's
output has a row for each epoch, with a rate of coalescence from which the size follows. Both become
a ``History`` in diploid individuals, with the times in generations (or in years, if SMC++ wrote
years).
"""

from __future__ import annotations

import os
import re
import reprlib
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from symbolic_asf import numerals
from symbolic_asf.errors import InputError, warn_of_input
from symbolic_asf.reading.text import SPACES, Row, Text, read_text, split
from symbolic_asf.tables.history import History

_LEFT, _RIGHT = "left_time_boundary", "right_time_boundary"
_NUMERIC = re.compile(rf"x|y|{_LEFT}|{_RIGHT}|lambda.*")
_READ = re.compile(rf"label|plot_type|plot_num|{_NUMERIC.pattern}")
_ROWS_OF_A_WHOLE_MODEL = 101  # SMC++ writes the present, and then 100 pieces
_NAME_ONE = "a table is for one population, so name one with --population (population=)"


class HistoryFile(NamedTuple):
    """The program that wrote a file, the history in it, and sentences on how that was read."""

    program: str
    history: History
    notes: tuple[str, ...] = ()


class _Epoch(NamedTuple):
    start: Fraction
    size: Fraction


class _Sheet:
    """The rows under a header, whose cells are asked for by the names of their columns."""

    def __init__(self, text: Text, delimiter: str, header: Row) -> None:
        self.text, self.header, self._delimiter = text, header, delimiter
        self.rows = [x for x in text.rows(delimiter) if x.number > header.number]
        if not self.rows:
            raise text.error(header.number, "there are no rows under the header")
        width = _width(header)
        if _have_row_names(self.rows, width):
            self.rows = [Row(number, fields[1:]) for number, fields in self.rows]
        # Columns that are not read may be left off a row, unless only spaces separate the fields.
        needed = max(k for k, name in enumerate(header.fields, 1) if _READ.fullmatch(name))
        for row in self.rows:
            if _normalised_headings(row.fields) == header.fields:
                raise text.error(row.number, "a second history begins; give each its own file")
            if _width(row) > width or len(row.fields) < (width if delimiter == SPACES else needed):
                problem = f"the header has {width} fields, but this row has {_width(row)}"
                raise text.error(row.number, problem)
        self._marks: dict[str, str | None] = {}

    def cell(self, row: Row, name: str) -> str:
        names = self.header.fields
        return row.fields[names.index(name)] if name in names else ""

    def number(self, row: Row, name: str) -> Fraction:
        if name not in self._marks:
            self._marks[name] = self._decimal_mark(name)
        cell = self.cell(row, name)
        if not (found := numerals.readings(cell, self._marks[name])):
            problem = f"{name} must be a finite number, not {reprlib.repr(cell)}"
            raise self.text.error(row.number, problem)
        if len(found) > 1:
            problem = f"the comma in {cell} could mark decimals or thousands"
            raise self.text.error(row.number, problem)
        return found[0]

    def positive(self, row: Row, name: str) -> Fraction:
        if (value := self.number(row, name)) <= 0:
            problem = f"a size must be positive, but {name} is {self.cell(row, name)}"
            raise self.text.error(row.number, problem)
        return value

    def times(self, rows: list[Row], name: str) -> list[Fraction]:
        times = [self.number(row, name) for row in rows]
        if times[0] < 0:
            raise self.text.error(rows[0].number, "a time cannot be negative")
        for (before, earlier), (row, later) in pairwise(zip(rows, times, strict=True)):
            if later <= earlier:
                problem = f"times must increase, but this is not after that of line {before.number}"
                raise self.text.error(row.number, problem)
        return times

    def _decimal_mark(self, name: str) -> str | None:
        """What the column shows, or else the other columns. Both programs write a point."""
        own = [self.cell(row, name) for row in self.rows]
        numeric = list(filter(_NUMERIC.fullmatch, self.header.fields))
        cells = (self.cell(row, x) for row in self.rows for x in numeric)
        mark = numerals.decimal_mark(own) or numerals.decimal_mark(cells)
        if mark or any("," in x for x in own):
            return mark
        doubtful = [x for x in own if len(numerals.readings(x)) > 1]
        if doubtful and self._delimiter != ",":
            warn_of_input(
                f"{self.text.name}: the point in {doubtful[0]} is read as a decimal point. If it "
                "marks thousands, leave it out"
            )
        return "."


def _width(row: Row) -> int:
    return max((k for k, field in enumerate(row.fields, 1) if field), default=0)


def _have_row_names(rows: list[Row], width: int) -> bool:
    """Whether each row begins with its number, for which R writes no heading."""
    names = [row.fields[0] for row in rows]
    numbered = all(x.isdecimal() and x != "0" for x in names) and len(set(names)) == len(names)
    return numbered and all(_width(row) == width + 1 for row in rows)


def _normalised_headings(fields: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(re.sub(r"[\s.-]+", "_", x.casefold()) for x in fields)


def _sheet(text: Text) -> tuple[str, _Sheet]:
    """The program and the rows, from the first line that names the columns of either program."""
    usual = text.delimiter()
    # MSMC's tabs often end up mixed with spaces. Where they have not, a field may hold a space.
    is_regular = len({len(split(x.text, usual)) for x in text.lines}) == 1
    for line in sorted(text.lines + text.comments):
        bare = line.text.lstrip("# ")
        for program, columns, delimiter in (
            ("MSMC", {_LEFT, _RIGHT}, usual if is_regular else SPACES),
            ("MSMC", {_LEFT, _RIGHT}, usual),
            *(("SMC++", {"x", "y"}, mark) for mark in (usual, ",")),
        ):
            if columns <= set(names := _normalised_headings(split(bare, delimiter))):
                return program, _Sheet(text, delimiter, Row(line.number, names))
    hint = " For SMC++'s model, run smc++ plot --csv." if text.lines[0].text[0] == "{" else ""
    raise text.error(
        text.lines[0].number,
        "expected the header of SMC++'s CSV (label,x,y,...) or of MSMC's output "
        f"(time_index {_LEFT} {_RIGHT} lambda).{hint} Give a history from any other program as "
        "--sizes and --times (sizes=, times=)",
    )


class _Curve:
    """The rows of SMC++'s CSV for one population, which are one curve of its plot."""

    def __init__(self, sheet: _Sheet, rows: list[Row]) -> None:
        self.sheet, self.rows = sheet, rows
        self.label, self.number = (sheet.cell(rows[0], x) for x in ("label", "plot_num"))
        # A file without the column is not SMC++'s own, and is read as pyrho would read it.
        kinds = [sheet.cell(row, "plot_type").casefold() or "step" for row in rows]
        for row, kind in zip(rows, kinds, strict=True):
            if kind != kinds[0] or kind not in ("path", "step"):
                problem = "plot_type must be path in all the rows of a population, or step in all"
                shown = reprlib.repr(sheet.cell(row, "plot_type"))
                raise sheet.text.error(row.number, f"{problem}, but here is {shown}")
        self.is_path = kinds[0] == "path"
        self.times, self.sizes = sheet.times(rows, "x"), [sheet.positive(x, "y") for x in rows]

    def epochs(self) -> list[_Epoch]:
        """In a ``step`` row the size holds from the time on, and in a ``path`` row up to it."""
        times, sizes = self.times, self.sizes
        if not self.is_path or len(sizes) == 1:
            return list(map(_Epoch, times, sizes))
        if sizes[0] != sizes[1] and times[0]:
            return list(map(_Epoch, [Fraction(0), *times], sizes))
        if sizes[0] != sizes[1]:
            warn_of_input(
                f"{self.sheet.text.name}, line {self.rows[0].number}: the size {float(sizes[0]):g} "
                "is not used, since the size in a path row holds up to its time, which here is 0. "
                "If each size holds from its time on, write step for path"
            )
        return list(map(_Epoch, times, sizes[1:]))

    def _ends_before(self, other: _Curve) -> bool:
        whole = len(self.rows) == len(other.rows) == _ROWS_OF_A_WHOLE_MODEL
        return not whole and self.is_path and self.times[-1] < other.times[-1]

    def repeats_last_size(self) -> bool:
        """Whether this ends as SMC++ ends a population at a split."""
        return self.is_path and self.sizes[-2:-1] == self.sizes[-1:]

    def could_descend_from(self, other: _Curve) -> bool:
        """Whether this is cut off at a split, at a time when ``other`` goes on."""
        return self._ends_before(other) and self.label != other.label and self.repeats_last_size()

    def has_split_from(self, other: _Curve) -> bool:
        """Whether this is the second population of a split model, and ``other`` the first.

        The file does not say so. But SMC++ writes the second straight after the first, and cuts
        it off at the split with a row that repeats the size before.
        """
        if self.could_descend_from(other):
            return True
        if not self._ends_before(other):
            return False
        warn_of_input(
            f"{self.sheet.text.name}: {self.label!r} ends before {other.label!r}, but not as SMC++ "
            "ends a population at a split. Its last size is taken to hold for ever"
        )
        return False


def _population_group(sheet: _Sheet, groups: list[list[Row]], population: str | None) -> int:
    """Which group of rows is the population: the one with that label, or else that plot_num."""
    labels, numbers = ([sheet.cell(x[0], name) for x in groups] for name in ("label", "plot_num"))
    if population is None and len(groups) == 1:
        return 0
    for names in (labels, numbers):
        if population is not None and names.count(population) == 1:
            return names.index(population)
    listed = ", ".join(map(repr, labels[:20]))
    if len(set(labels)) < len(labels):
        listed += f", which go by their plot_num: {', '.join(numbers[:20])}"
    if population is None:
        problem = f"a second population begins; {_NAME_ONE}. The file has {listed}"
        raise sheet.text.error(groups[1][0].number, problem)
    raise InputError(f"{sheet.text.name} has no single population {population!r}, but {listed}")


def _require_one_ancestor(own: _Curve, earlier: list[list[Row]]) -> None:
    """Refuse a population that is cut off at a split, and follows another that is cut off too.

    A split model of SMC++ has two populations. A third could have split from either of them.
    """
    if len(earlier) < 2 or not own.repeats_last_size():
        return
    family: list[_Curve] = []  # the latest whole curve, and those after it that end at a split
    for curve in (_Curve(own.sheet, rows) for rows in earlier):
        family = [*family, curve] if any(map(curve.could_descend_from, family)) else [curve]
    if len(family) > 1 and any(map(own.could_descend_from, family)):
        raise own.sheet.text.error(
            own.rows[0].number,
            f"{own.label!r} ends at a split, but so does {family[-1].label!r} before it, and the "
            f"file does not say which population {own.label!r} split from. If that is "
            f"{family[0].label!r}, keep the rows of those two alone. Otherwise give the whole "
            "history as --sizes and --times (sizes=, times=)",
        )


def _smcpp_epochs(sheet: _Sheet, population: str | None) -> tuple[list[_Epoch], tuple[str, ...]]:
    for row in sheet.rows:  # so that a row of units or totals is not taken for a population
        sheet.number(row, "x")
    curves = groupby(sheet.rows, lambda x: (sheet.cell(x, "label"), sheet.cell(x, "plot_num")))
    groups = [list(rows) for _, rows in curves]
    place = _population_group(sheet, groups, population)
    own = _Curve(sheet, groups[place])
    _require_one_ancestor(own, groups[:place])
    if not (place and own.has_split_from(ancestor := _Curve(sheet, groups[place - 1]))):
        return own.epochs(), (f"The population is {own.label or own.number}.",) * (len(groups) > 1)
    older, split_time = ancestor.epochs(), own.times[-1]
    at_split = max((k for k, x in enumerate(older) if x.start <= split_time), default=0)
    joined = [*own.epochs(), _Epoch(split_time, older[at_split].size), *older[at_split + 1 :]]
    note = f"The population is {own.label} back to the split at x = {float(split_time):g}"
    return joined, (f"{note}, and {ancestor.label} before that.",)


def _msmc_rate(sheet: _Sheet, population: str | None) -> str:
    """The column with the rate of coalescence within the population, as lambda_11 is for 1."""
    rates = [x for x in sheet.header.fields if x.startswith("lambda")]
    if len(rates) == 1 and population is None:
        return rates[0]
    if (wanted := f"lambda_{population}{population}") in rates:
        return wanted
    problem = f"{_NAME_ONE}: 0 for the column lambda_00, or 1 for lambda_11"
    if len(rates) < 2:
        problem = "this is one population, so name none" if rates else "there is no column lambda"
    raise sheet.text.error(sheet.header.number, problem)


def _msmc_epochs(sheet: _Sheet, mu: Fraction, population: str | None) -> list[_Epoch]:
    text, rows, rate = sheet.text, sheet.rows, _msmc_rate(sheet, population)
    starts = sheet.times(rows, _LEFT)
    for (before, row), start in zip(pairwise(rows), starts[1:], strict=True):
        if abs(sheet.number(before, _RIGHT) - start) > start / 100:
            raise text.error(row.number, "this epoch does not begin where the one before ends")
    sizes = [1 / (2 * mu * sheet.positive(row, rate)) for row in rows]
    if not sheet.cell(rows[-1], _RIGHT).casefold().startswith(("inf", "∞")):
        warn_of_input(
            f"{text.name}, line {rows[-1].number}: the last epoch does not end at inf, but "
            "its size is taken to hold for ever; is the file cut short?"
        )
    return [_Epoch(start / mu, size) for start, size in zip(starts, sizes, strict=True)]


def read_history_file(
    path: str | os.PathLike[str], mu: Fraction, population: str | None = None
) -> HistoryFile:
    """The history in a file of either program. The first size holds up to the present.

    Args:
        path: The file.
        mu: The mutation rate per site and generation, by which MSMC scales its numbers.
        population: Which population to read, if the file has several.
    """
    program, sheet = _sheet(read_text(path))
    epochs, notes = (
        (_msmc_epochs(sheet, mu, population), ())
        if program == "MSMC"
        else _smcpp_epochs(sheet, population)
    )
    sizes, times = tuple(x.size for x in epochs), tuple(x.start for x in epochs[1:])
    return HistoryFile(program, History(sizes, times), notes)
