"""The counts of a sample as a table for a notebook, with the labels of its alleles."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence

_UNTYPED = "<em>not typed</em>"


def _text(label: object) -> str:
    # A notebook looks for formulas between dollar signs or after a backslash, but not across tags.
    return "".join(f"<span>{x}</span>" if x in "$\\" else html.escape(x) for x in str(label))


def _row(heading: str, cells: Iterable[str], tag: str = "td") -> str:
    return f"<tr><th>{heading}</th>{''.join(f'<{tag}>{x}</{tag}>' for x in cells)}</tr>"


def labelled_counts(
    a: Sequence[int],
    b: Sequence[int],
    c: Sequence[Sequence[int]],
    alleles_A: Sequence[str],
    alleles_B: Sequence[str],
) -> str:
    """HTML with a row for each allele at A, and a column for each allele at B.

    Gametes that are typed at one locus only, if there are any, get a last column and a last row.
    """
    rows = [_row("A \\ B", [*map(_text, alleles_B), *[_UNTYPED] * any(a)], "th")]
    for label, counts, alone in zip(alleles_A, c, a, strict=True):
        rows.append(_row(_text(label), map(_text, [*counts, *[alone] * any(a)])))
    if any(b):
        rows.append(_row(_UNTYPED, [*map(_text, b), *[""] * any(a)]))
    return (
        '<table class="tex2jax_ignore mathjax_ignore">\n'
        f"<thead>{rows[0]}</thead>\n<tbody>\n" + "\n".join(rows[1:]) + "\n</tbody>\n</table>"
    )
