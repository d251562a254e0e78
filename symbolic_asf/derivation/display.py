"""Two-locus diagrams as text and as LaTeX, as in ``1/2 [st] (x) [st]``.

The brackets at locus A stand before the product sign, and those at locus B after it. Letters name
linked gametes, a circle is any further gamete, and a star is a mutation.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import sympy

from symbolic_asf.derivation.kernel.writing import SYMBOLS, factored
from symbolic_asf.formulas.diagrams import SIDES, Combination, Diagram, Graph

GAMETES = "stuvwxyzefghmnpr"
_SYMBOLS = *SYMBOLS[:2], *sympy.symbols("N_A N_B c")


class Style(NamedTuple):
    """How the parts of a term are written. ``block`` and ``base`` are formats."""

    latex: bool
    block: str
    other: str
    star: str
    times: str
    base: str


TEXT = Style(False, "[{}]", "o", "*", " (x) ", " u{}")
LATEX = Style(True, "[{}]", r"{\circ}", r"{\star}", r" \otimes ", r" \, u_{{{}}}")
# The blocks themselves, where they are not replaced by cumulants.
BLOCKS = LATEX._replace(block=r"\langle {} \rangle")


def side_of(graph: Graph, side: int, style: Style) -> str:
    """The blocks at one locus. A single gamete that nothing happens to is left out."""
    words = [
        "".join(GAMETES[k] for k, edge in enumerate(graph.edges) if edge[side] == vertex)
        + style.other * block.others
        + style.star * block.mutated
        for vertex, block in enumerate(graph.vertices(side))
    ]
    shown = [word for word in words if len(word) > 1 or style is BLOCKS]
    shown.sort(key=lambda word: (GAMETES + word[0]).index(word[0]))
    return "".join(map(style.block.format, shown)) or "1"


def operator(diagram: Diagram, style: Style) -> str:
    """A term without its coefficient."""
    base = style.base.format(diagram.base) * bool(diagram.base)
    if base and diagram.graph == Graph():
        return base.removeprefix(r" \,").strip()
    return style.times.join(side_of(diagram.graph, side, style) for side in SIDES) + base


def signed(coefficient: sympy.Expr, rest: str, style: Style) -> str:
    """A term with its sign."""
    negative = coefficient.as_coeff_Mul()[0] < 0
    number = -coefficient if negative else coefficient
    text = sympy.latex(number) if style.latex else str(number)
    if number.is_Pow and number.exp.is_negative and not style.latex:
        text = str(sympy.Mul(1, number, evaluate=False))  # 1/x**2, and not x**(-2)
    if number.is_Add:
        text = rf"\left({text}\right)" if style.latex else f"({text})"
    factors = [x for x in (text, rest) if x != "1"]
    return f"{'-' if negative else '+'} {' '.join(factors) or 1}"


def coefficient_of(terms: Combination, diagram: Diagram) -> sympy.Expr:
    """A coefficient in SymPy, where N_A and N_B are the sizes of the margins."""
    return factored(terms[diagram], _SYMBOLS)


def signed_terms(terms: Combination, style: Style) -> Iterator[str]:
    """Each term with its sign."""
    return (signed(coefficient_of(terms, x), operator(x, style), style) for x in terms)
