"""The parts that a report is made of: headings, prose, formulas, lists, tables and figures.

A module in ``pages`` builds a ``Page`` from these parts, and ``markdown`` or ``latex`` writes it
out. Prose is a plain string, which may hold ``$mathematics$``, ``**bold**``, code in backticks, and
``[links](page.md)``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

MARK = "Written by symbolic-asf report. Edits will be overwritten."


@dataclass(frozen=True)
class Heading:
    """The title of a section."""

    text: str


@dataclass(frozen=True)
class Display:
    """Displayed mathematics. With several lines, each has one & at which they are aligned."""

    lines: Sequence[str]


def unaligned(line: str) -> str:
    """A line of a display without its alignment mark. Those of a matrix have spaces, and stay."""
    return line.replace("&=", "=")


@dataclass(frozen=True)
class Items:
    """A list, numbered or not."""

    items: Sequence[str]
    numbered: bool = False


@dataclass(frozen=True)
class Table:
    """Rows of prose. ``widths`` are shares of a printed page, for tables whose cells must wrap."""

    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    widths: Sequence[float] = ()


@dataclass(frozen=True)
class Panel:
    """Curves over a common x, on logarithmic axes."""

    title: str
    x: Sequence[float]
    curves: dict[str, Sequence[float]]


@dataclass(frozen=True)
class Figure:
    """Panels that share their axes and legend."""

    name: str
    x_label: str
    y_label: str
    panels: Sequence[Panel]


Block = str | Heading | Display | Items | Table | Figure


@dataclass(frozen=True)
class Page:
    """One report. ``name`` is its file's stem."""

    name: str
    title: str
    blocks: Sequence[Block]
