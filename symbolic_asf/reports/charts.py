"""The charts of the reports: relative errors on logarithmic axes, as SVG and as TikZ.

A ``Figure`` is first laid out as lines and labels, and each format then writes those. Matplotlib is
not used, so that reports need no optional package, and are the same byte for byte whatever is
installed.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from html import escape
from itertools import pairwise
from typing import NamedTuple

from symbolic_asf.reports.document import MARK, Figure, Panel

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
_COLOURS = "999999", "E69F00", "0072B2", "009E73", "CC79A7", "D55E00", "000000"
_DECADES = range(-6, 2)
_COLUMNS, _WIDTH, _HEIGHT, _LEFT, _TOP, _GAP_X, _GAP_Y = 3, 200, 170, 56, 58, 16, 62
Point = tuple[float, float]


class Line(NamedTuple):
    """A line through points, which are in pixels from the top left corner."""

    points: list[Point]
    colour: str = "DDDDDD"
    width: float = 0.6


class Label(NamedTuple):
    """Text at a point. ``anchor`` says which part of it is there: "start", "middle" or "end"."""

    at: Point
    text: str
    anchor: str = "middle"
    upright: bool = False


def _clipped(points: list[Point]) -> Iterator[list[Point]]:
    """The parts of a curve that lie in the range of the y axis."""
    for (x0, y0), (x1, y1) in pairwise(points):
        ends = [min(max(y, _DECADES[0]), _DECADES[-1]) for y in (y0, y1)]
        if ends == [y0, y1]:
            yield [(x0, y0), (x1, y1)]
        elif ends[0] != ends[1]:
            yield [(x0 + (x1 - x0) * (y - y0) / (y1 - y0), y) for y in ends]


def _panel(figure: Figure, panel: Panel, left: float, top: float) -> Iterator[Line | Label]:
    first, last = math.log10(panel.x[0]), math.log10(panel.x[-1])

    def place(x: float, y: float) -> Point:
        down = (_DECADES[-1] - y) / (len(_DECADES) - 1)
        return left + _WIDTH * (x - first) / (last - first), top + _HEIGHT * down

    yield Label((left + _WIDTH / 2, top - 10), panel.title)
    yield Label((left + _WIDTH / 2, top + _HEIGHT + 26), figure.x_label)
    for y in _DECADES:
        yield Line([place(first, y), place(last, y)])
        if left == _LEFT:
            yield Label((left - 5, place(first, y)[1]), f"1e{y}" if y < 0 else f"{10**y}", "end")
    if left == _LEFT:
        yield Label((12, top + _HEIGHT / 2), figure.y_label, upright=True)
    for x in range(math.ceil(first), math.floor(last) + 1):
        yield Line([place(x, _DECADES[0]), place(x, _DECADES[-1])])
        yield Label((place(x, 0)[0], top + _HEIGHT + 11), f"{10.0**x:g}")
    for colour, values in zip(_COLOURS, panel.curves.values(), strict=False):
        points = [
            (math.log10(x), min(math.log10(y), 9)) for x, y in zip(panel.x, values, strict=True)
        ]
        yield from (Line([place(*end) for end in part], colour, 1.8) for part in _clipped(points))


def _drawing(figure: Figure) -> tuple[int, int, list[Line | Label]]:
    marks: list[Line | Label] = []
    for k, (colour, name) in enumerate(zip(_COLOURS, figure.panels[0].curves, strict=False)):
        x = _LEFT + 6 + 92 * k
        marks += [Line([(x, 16), (x + 24, 16)], colour, 1.8), Label((x + 30, 16), name, "start")]
    for k, panel in enumerate(figure.panels):
        row, column = divmod(k, _COLUMNS)
        marks += _panel(
            figure, panel, _LEFT + column * (_WIDTH + _GAP_X), _TOP + row * (_HEIGHT + _GAP_Y)
        )
    rows = math.ceil(len(figure.panels) / _COLUMNS)
    return _LEFT + _COLUMNS * (_WIDTH + _GAP_X), _TOP + rows * (_HEIGHT + _GAP_Y) - 20, marks


def as_svg(figure: Figure) -> str:
    """The figure as the text of an SVG file, for the Markdown reports."""
    width, height, marks = _drawing(figure)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12" '
        'stroke-linecap="round">',
        f"<!-- {MARK} -->",
        f'<rect width="{width}" height="{height}" fill="white"/>',
    ]
    for mark in marks:
        if isinstance(mark, Line):
            points = " ".join(f"{x:.1f},{y:.1f}" for x, y in mark.points)
            parts.append(
                f'<polyline points="{points}" stroke="#{mark.colour}" stroke-width="{mark.width}"/>'
            )
        else:
            moved = "translate({:.1f} {:.1f})".format(*mark.at) + " rotate(-90)" * mark.upright
            placed = f'transform="{moved}" y="4" text-anchor="{mark.anchor}"'
            parts.append(f"<text {placed}>{escape(mark.text)}</text>")
    return "\n".join([*parts, "</svg>\n"])


def as_tikz(figure: Figure) -> str:
    """The figure as a TikZ picture that is as wide as the text, for the LaTeX report."""
    width, _, marks = _drawing(figure)
    unit = 445 / width
    parts = [rf"\definecolor{{c{x}}}{{HTML}}{{{x}}}" for x in (*_COLOURS, Line([]).colour)]
    style = r"font=\scriptsize, inner sep=0, line cap=round"
    parts.append(rf"\begin{{tikzpicture}}[x={unit:.3f}pt, y=-{unit:.3f}pt, {style}]")
    for mark in marks:
        if isinstance(mark, Line):
            path = " -- ".join(f"({x:.1f},{y:.1f})" for x, y in mark.points)
            parts.append(rf"\draw[c{mark.colour}, line width={mark.width * unit:.2f}pt] {path};")
        else:
            anchor = {"start": "west", "middle": "center", "end": "east"}[mark.anchor]
            text = mark.text.replace("θ", r"$\theta$").replace("ρ", r"$\rho$")
            options = f"anchor={anchor}" + ", rotate=90" * mark.upright
            parts.append(rf"\node[{options}] at ({mark.at[0]:.1f},{mark.at[1]:.1f}) {{{text}}};")
    return "\n".join([*parts, r"\end{tikzpicture}"])
