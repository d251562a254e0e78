"""Reading and writing a likelihood table in LDhat's text format, which ldpop writes too.

Three lines give n and the number of rows, then θ, then the grid of ρ. Each row after them is
``index # n00 n01 n10 n11 : values``: the counts of the four haplotypes, and the log of their
probability at each ρ. Some of LDhat's own files leave the index out, or add a line of headings.
"""

from __future__ import annotations

import gzip
import math
import re
import reprlib
from collections.abc import Iterator
from contextlib import nullcontext
from fractions import Fraction
from typing import BinaryIO

import numpy as np

from symbolic_asf.errors import InputError
from symbolic_asf.reading.text import Line, Text
from symbolic_asf.running.progress import progress
from symbolic_asf.tables import rows
from symbolic_asf.tables.grid import from_header, header_line
from symbolic_asf.tables.history import positive

_ROWS_AT_ONCE = 2000
_DECIMALS = 12
_COUNT = r"\s*([0-9]{1,12})"
_SIZES = re.compile(rf"{_COUNT}\s{_COUNT}\s*")
_ROW = re.compile(rf"\s*(?:[0-9]+\s*)?#{_COUNT}\s{_COUNT}\s{_COUNT}\s{_COUNT}\s*:(.*)")
_HEADINGS = re.compile(r"\s*Type\s.*\bRho\b.*", re.IGNORECASE)


def _pieces_of_file(
    size: int, theta: Fraction, grid: list[Fraction], logs: np.ndarray
) -> Iterator[str]:
    count, configurations = len(logs), rows.configurations(size)
    yield f"{size} {count}\n1 {float(theta)!r}\n{header_line(grid)}\n\n\n"
    line = "%d # %d %d %d %d :" + f" %.{_DECIMALS}f" * len(grid) + "\n"
    with progress("Writing", count) as advance:
        for start in range(0, count, _ROWS_AT_ONCE):
            part = slice(start, min(start + _ROWS_AT_ONCE, count))
            pairs = zip(configurations[part].tolist(), logs[part].tolist(), strict=True)
            yield "".join(line % (k, *x, *row) for k, (x, row) in enumerate(pairs, start + 1))
            advance(part.stop - start)


def write(
    raw: BinaryIO, size: int, theta: Fraction, grid: list[Fraction], logs: np.ndarray, zipped: bool
) -> None:
    """Write the rows in which both sites are polymorphic."""
    with gzip.GzipFile("", "wb", 4, raw, mtime=0) if zipped else nullcontext(raw) as stream:
        for text in _pieces_of_file(size, theta, grid, logs):
            stream.write(text.encode("ascii"))


def _read_header(text: Text) -> tuple[int, Fraction, list[Fraction]]:
    first = text.lines[0]
    if not (sizes := _SIZES.fullmatch(first.text)) or int(sizes[1]) < 2:
        problem = "a likelihood table begins with n and its number of rows"
        raise text.error(first.number, f"{problem}, not {reprlib.repr(first.text)}")
    size, count = int(sizes[1]), int(sizes[2])
    if count != (whole := rows.polymorphic_count(size)):
        problem = f"a table for n = {size} has {whole} rows, not {count}"
        hint = "; the file that LDhat's pairwise writes has only the rows of one data set"
        raise text.error(first.number, problem + hint * (count < whole))
    if len(text.lines) < 3:
        raise text.error(text.lines[-1].number, "the file is cut short in its header")
    line = text.lines[1]
    try:
        if len(rates := line.text.split()) != 2 or rates[0] != "1":
            raise InputError(f"expected 1 and theta, not {reprlib.repr(line.text)}")
        theta, line = positive(rates[1], "theta"), text.lines[2]
        return size, theta, from_header(line.text.split())
    except (InputError, OverflowError) as error:
        raise text.error(line.number, str(error)) from None


def _row_lines(text: Text) -> list[Line]:
    """The lines of the rows. A row without an index begins with #, and so passes for a comment."""
    lines = text.lines[3:]
    if lines and _HEADINGS.fullmatch(lines[0].text):
        del lines[0]
    return sorted(lines + [x for x in text.comments if _ROW.fullmatch(x.text)])


def _read_row(
    text: Text, line: Line, size: int, columns: int, is_last: bool
) -> tuple[list[int], list[float]]:
    cut = "; is the file cut short?" * is_last
    if not (row := _ROW.fullmatch(line.text)):
        raise text.error(line.number, f"expected 'index # n00 n01 n10 n11 : values'{cut}")
    counts, fields = [int(x) for x in row.groups()[:4]], row[5].split()
    if sum(counts) != size:
        raise text.error(line.number, f"the counts sum to {sum(counts)}, but n is {size}")
    if len(fields) != columns:
        problem = f"the grid has {columns} values of rho, but this row has {len(fields)}"
        raise text.error(line.number, problem + cut)
    try:
        values = list(map(float, fields))
    except ValueError:
        raise text.error(line.number, f"a value is not a number{cut}") from None
    if not (math.isfinite(sum(values)) and max(values) < 0):
        raise text.error(line.number, f"a value is not the log of a probability{cut}")
    return counts, values


def _ends_in_a_number(body: list[Line]) -> bool:
    """Whether the last value has lost digits, to judge by those before it."""
    values = [x for line in body[-20:] for x in line.text.partition(":")[2].split()]
    *others, last = (len(x.partition(".")[2]) for x in values)
    fixed = min(others) == max(others) <= _DECIMALS  # ldpop's vary by a few
    return last < min(others) - (0 if fixed else 4)


def read(text: Text) -> tuple[int, Fraction, list[Fraction], np.ndarray]:
    """n, θ, the grid, and the rows in which both sites are polymorphic."""
    (size, theta, grid), body = _read_header(text), _row_lines(text)
    count, end = rows.polymorphic_count(size), (body or text.lines)[-1].number
    parsed = (_read_row(text, line, size, len(grid), line.number == end) for line in body)
    found = [(counts, np.array(values)) for counts, values in parsed]
    if len(body) < count:
        raise text.error(end, f"the file is cut short: it has {len(body)} of its {count} rows")
    if _ends_in_a_number(body):
        raise text.error(end, "the file is cut short in its last number")
    logs = np.zeros((count, len(grid)))
    due = {tuple(x): k for k, x in enumerate(rows.configurations(size)[:count].tolist())}
    for line, (counts, values) in zip(body, found, strict=True):
        if (place := due.pop(tuple(counts), None)) is None:
            raise text.error(line.number, "this row is repeated, or is not one of LDhat's")
        logs[place] = values
    return size, theta, grid, logs
