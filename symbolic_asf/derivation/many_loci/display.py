"""Products of brackets at any number of loci, as text and as LaTeX."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count
from string import ascii_lowercase

import sympy

from symbolic_asf.derivation.brackets import copies_taken
from symbolic_asf.derivation.display import GAMETES, Style, signed
from symbolic_asf.derivation.kernel.terms import Term, links_of
from symbolic_asf.derivation.many_loci.expansion import PairValue

_SPECIAL = {"\\": r"$\backslash$", "^": r"\^{}", "~": r"\~{}"} | {x: "\\" + x for x in "#$%&_{}"}


def simplest_first(term: Term) -> tuple[object, ...]:
    """The place of a term in a formula: u_m, then the terms of two loci, of three, and so on."""
    loci = sorted({x.locus for x in term.blocks})
    return -term.base, len(loci), loci, len(links_of(term.blocks)), copies_taken(term), term


def operator(term: Term, loci: int, style: Style) -> str:
    """A term without its coefficient: the brackets at each locus, or 1 where it has none."""
    base = style.base.format(term.base) * bool(term.base)
    if base and not term.blocks:
        return base.removeprefix(r" \,").strip()
    links = links_of(term.blocks)
    # The letters are given out in the order in which the reader meets the gametes.
    ordered = sorted(term.blocks, key=lambda x: (x.locus, -len(x.gametes), x.gametes))
    met = dict.fromkeys(gamete for x in ordered for gamete in x.gametes if gamete in links)
    places = dict(zip(met, count()))
    words: list[list[tuple[list[int], str]]] = [[] for _ in range(loci)]
    for locus, mutated, gametes in ordered:
        named = sorted(places[x] for x in gametes if x in places)
        further = style.other * (len(gametes) - len(named))
        word = "".join(GAMETES[x] for x in named) + further + style.star * mutated
        words[locus].append((named or [len(places)], style.block.format(word)))
    return style.times.join("".join(x for _, x in sorted(y)) or "1" for y in words) + base


def signed_terms(terms: Mapping[Term, sympy.Expr], loci: int, style: Style) -> list[str]:
    """Each term with its sign and its coefficient."""
    order = sorted(terms, key=simplest_first)
    if order == [Term()]:
        return [f"+ {operator(Term(), loci, style)}"]
    return [signed(terms[x], operator(x, loci, style), style) for x in order if terms[x] != 0]


def locus_name(name: str, style: Style) -> str:
    """The name of a locus. In LaTeX anything but one letter is set as text."""
    if not style.latex or (len(name) == 1 and name.lower() in ascii_lowercase):
        return name
    return rf"\text{{{''.join(_SPECIAL.get(x, x) for x in name)}}}"


def signed_pairs(
    pairs: Mapping[PairValue, sympy.Expr], names: Sequence[str], style: Style
) -> list[str]:
    """The terms of u_m, as a sum over pairs of loci."""
    shape = "u_{{{}}}({}, {})" if style.latex else "u{}({}, {})"
    return [
        signed(weight, shape.format(m, *(locus_name(names[x], style) for x in loci)), style)
        for (m, *loci), weight in pairs.items()
    ]
