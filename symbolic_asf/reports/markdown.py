"""Reports as Markdown whose mathematics renders on GitHub and in Jupyter."""

from __future__ import annotations

import re
from collections.abc import Sequence

from symbolic_asf.reports.charts import as_svg
from symbolic_asf.reports.document import (
    MARK,
    Block,
    Display,
    Figure,
    Heading,
    Items,
    Page,
    Table,
    unaligned,
)

# GitHub reads Markdown before mathematics, so nothing in a formula may look like Markdown.
_DISGUISES = [
    (r"\\\\", r"\\cr "),
    (r"\\[,;!]", " "),
    (r"\\\{", r"\\lbrace "),
    (r"\\\}", r"\\rbrace "),
    (r"(?<![A-Za-z0-9])_", " _ "),
    (r"\]\(", "] ("),
    (r"<", r"\\lt "),
    (r">", r"\\gt "),
    (r"\|", r"\\vert "),
    (r"\*", r"\\ast "),
    (r"\s+", " "),
]


def _formula(latex: str) -> str:
    for pattern, replacement in _DISGUISES:
        latex = re.sub(pattern, replacement, latex)
    return latex.strip()


def _prose(text: str) -> str:
    return re.sub(r"\$([^$]+)\$", lambda match: f"${_formula(match[1])}$", " ".join(text.split()))


def _row(cells: Sequence[str]) -> str:
    return "| " + " | ".join(_prose(cell).replace("|", r"\|") for cell in cells) + " |"


def _guard_leading_bracket(line: str) -> str:
    """TeX takes a bracket at the start of a line for an optional argument."""
    return "{}" + line if line.lstrip().startswith("[") else line


def _block(block: Block) -> str:
    match block:
        case Heading(text):
            return f"## {_prose(text)}"
        case Display([line]):
            return f"$${_formula(unaligned(line))}$$"
        case Display(lines):
            return (
                "$$"
                + _formula(
                    r"\begin{aligned} "
                    + r" \\ ".join(map(_guard_leading_bracket, lines))
                    + r" \end{aligned}"
                )
                + "$$"
            )
        case Items(items, numbered):
            return "\n".join(
                f"{f'{k}.' if numbered else '-'} {_prose(x)}" for k, x in enumerate(items, 1)
            )
        case Table(head, rows):
            return "\n".join([_row(head), "|" + "---|" * len(head), *map(_row, rows)])
        case Figure():
            return f"![The {block.y_label} against {block.x_label}]({block.name}.svg)"
    return _prose(str(block))


def files(pages: Sequence[Page]) -> dict[str, str]:
    """A file for each page and each figure."""
    written = {}
    for page in pages:
        parts = [f"<!-- {MARK} -->", f"# {_prose(page.title)}", *map(_block, page.blocks)]
        written[f"{page.name}.md"] = "\n\n".join(parts) + "\n"
        written |= {f"{x.name}.svg": as_svg(x) for x in page.blocks if isinstance(x, Figure)}
    return written
