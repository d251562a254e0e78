r"""Breaking a long formula into lines that fit the page of a notebook or of a report.

The formula is given as LaTeX, so it may come from SymPy or be written by hand. It is parsed into
*boxes*, the pieces that no space divides, and each box gets an estimated width in em (the width of
a capital M). A line is broken between terms if possible, then between factors, and only then inside
a fraction, a bracket or a long integer.

>>> lines("a + b + c + d", width=4)
['a + b', '{} + c + d']
>>> aligned([("x", "1"), ("y", "2")])
'\\begin{aligned} x &= 1 \\\\ y &= 2 \\end{aligned}'
"""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable, Iterator
from itertools import dropwhile
from typing import NamedTuple

PAGE = 42.0
_DIGIT, _LETTER, _OPERATOR, _SCRIPT, _INDENT = 0.5, 0.58, 1.25, 0.72, 1.0
_NARROWEST = 12.0
_TOKEN = re.compile(
    r"\\(?:left|right)(?![a-zA-Z])\s*(?:\\[a-zA-Z]+|\\?.)|\\(?:begin|end)\{\w+\*?\}"
    r"|\\[a-zA-Z]+|\\.|\d+|\s+|.",
    re.DOTALL,
)
_OPENS = re.compile(r"\{|\\begin\{|\\left(?![a-zA-Z])")
_CLOSES = re.compile(r"\}|\\end\{|\\right(?![a-zA-Z])")
_SIGNS = "+", "-", "=", r"\approx"
_TIMES = r"\cdot", r"\times"
_STACKED = {r"\frac": 0.3, r"\dfrac": 0.3, r"\tfrac": 0.3, r"\binom": 1.5}
_WIDTHS = {
    **dict.fromkeys(_SIGNS + _TIMES, _OPERATOR),
    **dict.fromkeys((r"\sum", r"\prod", r"\int"), 1.6),
    **dict.fromkeys((r"\mathbf", r"\mathrm", r"\text", r"\operatorname", r"\displaystyle"), 0.0),
    ",": 0.45,
    "(": 0.4,
    ")": 0.4,
    "&": 1.0,
    r"\quad": 1.0,
    r"\qquad": 2.0,
}


class _Box(NamedTuple):
    """A piece that no space divides. ``parts`` are what may be broken inside it."""

    text: str
    width: float
    frame: tuple[str, ...] = ()  # the text before, between and after the parts
    parts: tuple[list[_Box], ...] = ()


def _width(boxes: Iterable[_Box]) -> float:
    return sum(box.width for box in boxes)


def _text(boxes: Iterable[_Box]) -> str:
    return "".join(box.text for box in boxes).strip()


def _atom(token: str, tokens: Iterator[str]) -> _Box:
    if _OPENS.match(token):
        inside, closing = _parse(tokens)
        text = token + "".join(box.text for box in inside) + closing
        if token == "{":
            return _Box(text, _width(inside), (token, closing), (inside,))
        if token.startswith(r"\left"):
            return _Box(text, _width(inside) + 1.1, (f"{token} ", f" {closing}"), (inside,))
        rows = [0.0]
        for box in inside:
            rows[-1:] = [rows[-1], 0.0] if box.text == "\\\\" else [rows[-1] + box.width]
        return _Box(text, max(rows) + 1.6)
    if token in _STACKED:
        top, bottom = (_argument(tokens) for _ in range(2))
        width = max(top.width, bottom.width) + _STACKED[token]
        parts = tuple(x.parts[0] if x.text[:1] == "{" else [x] for x in (top, bottom))
        text = f"{token}{{{_text(parts[0])}}}{{{_text(parts[1])}}}"
        return _Box(text, width, (token + "{", "}{", "}"), parts)
    if token.isspace() or token.isdecimal():
        return _Box(token, _DIGIT * len(token.strip()))
    return _Box(token, _WIDTHS.get(token, 0.8 if token.isupper() else _LETTER))


def _argument(tokens: Iterator[str]) -> _Box:
    return _atom(next((x for x in tokens if not x.isspace()), "{"), tokens)


def _parse(tokens: Iterator[str]) -> tuple[list[_Box], str]:
    """The boxes up to a closing bracket, and that bracket."""
    boxes: list[_Box] = []
    scripts = 0.0  # a subscript and a superscript share their room
    for token in tokens:
        if _CLOSES.match(token):
            return boxes, token
        if token in ("^", "_"):
            script = _argument(tokens)
            width = _SCRIPT * script.width
            boxes.append(_Box(token + script.text, max(width - scripts, 0)))
            scripts = width
        else:
            boxes.append(_atom(token, tokens))
            scripts = 0.0
    return boxes, ""


def _outside_parentheses(boxes: list[_Box]) -> Iterator[tuple[_Box, bool]]:
    """Each box, and whether a break is allowed there. None is inside q(a - 1, b) and the like."""
    depth = 0
    for box in boxes:
        depth = max(depth + (box.text == "(") - (box.text == ")"), 0)
        yield box, not depth


def _terms(boxes: list[_Box]) -> list[list[_Box]]:
    """The runs between the best places to break: before a sign, and after a comma."""
    terms: list[list[_Box]] = [[]]
    for box, allowed in _outside_parentheses(boxes):
        if allowed and box.text in _SIGNS and _text(terms[-1]):
            terms.append([])
        terms[-1].append(box)
        if allowed and box.text == ",":
            terms.append([])
    return terms


def _factors(term: list[_Box]) -> list[list[_Box]]:
    """The runs between the spaces of a product. A sign or a Σ stays with what follows it."""
    factors: list[list[_Box]] = [[]]
    waiting = True
    for box, allowed in _outside_parentheses(term):
        if allowed and box.text.isspace() and not waiting:
            factors.append([])
            waiting = True
        elif not box.text.isspace() and box.text[0] not in "^_":
            waiting = box.text in (*_SIGNS, *_TIMES, r"\sum", r"\prod", r"\int")
        factors[-1].append(box)
    return factors


def _stack(rows: list[str], centred: bool) -> str:
    if len(rows) == 1:
        return rows[0]
    if centred:
        return r"\begin{gathered} " + r" \\ ".join(rows) + r" \end{gathered}"
    return r"\begin{aligned} & " + r" \\ & ".join(rows) + r" \end{aligned}"


def _narrowed(box: _Box, width: float) -> _Box:
    """A fraction, a bracket or a long integer, with lines inside it."""
    width = max(width, _NARROWEST)
    if box.width <= width:
        return box
    if box.text.isdecimal():
        digits = textwrap.wrap(box.text, int(width / _DIGIT) - 2)
        return _Box(_stack([rf"{x}\backslash" for x in digits[:-1]] + digits[-1:], False), width)
    if not box.parts:
        return box
    inside = [_stack(_fill(part, width - 2), len(box.parts) == 2) for part in box.parts]
    return _Box("".join(x + y for x, y in zip(box.frame, [*inside, ""], strict=True)), width)


def _fill(boxes: list[_Box], width: float) -> list[str]:
    rows: list[list[_Box]] = [[]]

    def room() -> float:
        return width - _width(rows[-1])

    for term in _terms(boxes):
        if _width(term) > room() and _text(rows[-1]):
            rows.append([_Box("{} ", 0)])  # so that a sign is spaced as between two terms
        for place, factor in enumerate(_factors(term)):
            # What must be broken inside anyway stays on this line, if most of the line is left.
            stays = _width(factor) > width - _OPERATOR and room() > 0.6 * width
            if place and _width(factor) > room() and not stays and _text(factor):
                rows.append([_Box(r"{} \times ", _OPERATOR)])
                factor = list(dropwhile(lambda x: x.text.strip() in ("", *_TIMES), factor))
            widest = max(factor, key=lambda box: box.width, default=None)
            spare = room() - _width(factor)
            rows[-1] += [_narrowed(x, x.width + spare) if x is widest else x for x in factor]
    return [_text(row) for row in rows]


def _boxes(latex: str) -> list[_Box]:
    return _parse(iter(_TOKEN.findall(latex)))[0]


def estimated_width(latex: str) -> float:
    """How wide a formula is on one line."""
    return _width(_boxes(latex))


def lines(latex: str, width: float = PAGE) -> list[str]:
    """A formula as lines. One that fits is left as it is."""
    boxes = _boxes(latex) if width < math.inf else []
    return [latex] if _width(boxes) <= width else _fill(boxes, width)


def broken(latex: str, width: float = PAGE) -> str:
    """A formula as one piece of LaTeX that fits."""
    return _stack(lines(latex, width), centred=False)


def aligned_lines(
    rows: Iterable[tuple[str, str]], relation: str = "=", width: float = PAGE
) -> list[str]:
    """Pairs (left, right) one below another, broken to fit. Each line has an & to align it by."""
    pairs = list(rows)
    margin = max((estimated_width(left) for left, _ in pairs), default=0.0)
    # Left sides that would leave little room get lines of their own, where they need them.
    flush = margin > 0.4 * width
    shown = []
    for left, right in pairs:
        whole = f"{left} {relation} {right}"
        if flush and estimated_width(whole) <= width:
            shown.append(f"& {whole}")
            continue
        first, *rest = lines(right, width - (0 if flush else margin) - _OPERATOR - 2 * _INDENT)
        if flush:
            shown += [*(f"& {x}" for x in lines(left, width)), rf"& \quad {relation} {first}"]
        else:
            shown.append(f"{left} &{relation} {first}")
        shown += [(r"& \qquad " if flush else r"& \quad ") + x for x in rest]
    return shown


def aligned(rows: Iterable[tuple[str, str]], relation: str = "=", width: float = PAGE) -> str:
    """The lines of ``aligned_lines`` as one piece of LaTeX."""
    shown = aligned_lines(rows, relation, width)
    return r"\begin{aligned} " + r" \\ ".join(shown) + r" \end{aligned}"


def displayed(latex: str) -> str:
    """What ``_repr_latex_`` returns for a formula that has been made to fit."""
    return rf"$\displaystyle {latex}$"
