"""Typesetting the package's own definitions, by running them on symbols that build LaTeX.

SymPy would reorder and multiply out a formula. :class:`Tex` keeps it as it is written, so that a
report shows exactly the code that was checked.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from symbolic_asf.formulas.paper.quantities import Notation, Value
from symbolic_asf.model.counts import Counts, Move

_INDICES = {"A": "ik", "B": "jl"}


@dataclass(frozen=True)
class Tex:
    """A sum of signed terms. ``has_sum`` says that its one term ends with an open Σ."""

    terms: tuple[tuple[int, str], ...]
    has_sum: bool = False

    @classmethod
    def of(cls, value: Value) -> Tex:
        """A symbol, an integer, or a :class:`Tex` as it is."""
        if isinstance(value, int):
            return cls(((1 if value > 0 else -1, str(abs(value))),) if value else ())
        return value if isinstance(value, Tex) else cls(((1, value),))

    def signed(self) -> list[str]:
        """Each term with its sign."""
        return [f"{'+' if sign > 0 else '-'} {text}" for sign, text in self.terms]

    def __str__(self) -> str:
        return " ".join(self.signed()).removeprefix("+ ") or "0"

    def factor(self) -> tuple[int, str]:
        """The sign, and the text as a factor of a product."""
        return self.terms[0] if len(self.terms) == 1 else (1, rf"\left({self}\right)")

    def __add__(self, other: Value) -> Tex:
        return Tex(self.terms + Tex.of(other).terms)

    def __radd__(self, other: Value) -> Tex:
        return Tex.of(other) + self

    def __neg__(self) -> Tex:
        return Tex(tuple((-sign, text) for sign, text in self.terms), self.has_sum)

    def __sub__(self, other: Value) -> Tex:
        return self + -Tex.of(other)

    def __rsub__(self, other: Value) -> Tex:
        return Tex.of(other) - self

    def __mul__(self, other: Value) -> Tex:
        other = Tex.of(other)
        if not (self.terms and other.terms):
            return Tex(())
        (x, first), (y, second) = self.factor(), other.factor()
        first = rf"\left[{first}\right]" if self.has_sum else first
        text = " ".join(part for part in (first, second) if part != "1") or "1"
        return Tex(((x * y, text),), other.has_sum)

    def __rmul__(self, other: Value) -> Tex:
        return Tex.of(other) * self


def fraction(numerator: Value, denominator: Value) -> Tex:
    """A fraction."""
    return Tex.of(rf"\frac{{{numerator}}}{{{denominator}}}")


def summed(indices: str, body: Tex) -> Tex:
    """Σ over the indices. Sums that follow one another directly are merged."""
    sign, text = body.factor()
    start = r"\sum_{"
    text = (
        f"{start}{indices},{text.removeprefix(start)}"
        if text.startswith(start)
        else f"{start}{indices}}} {text}"
    )
    return Tex(((sign, text),), has_sum=True)


def _delta(count: Tex, value: int) -> Tex:
    return Tex.of(rf"\delta_{{{count},{value}}}")


def counts(labels: int = 2) -> Counts:
    """The counts, with ``labels`` indices at each locus."""
    rows, columns = (_INDICES[locus][:labels] for locus in "AB")

    def each(template: str, indices: str) -> list[Tex]:
        return [Tex.of(template.replace("#", index)) for index in indices]

    c = [each(f"c_{{{i}#}}", columns) for i in rows]
    sums = each(r"c_{#\cdot}", rows), each(r"c_{\cdot #}", columns)
    totals = Tex.of("a"), Tex.of("b"), Tex.of("c")
    return Counts(each("a_#", rows), each("b_#", columns), c, *sums, totals, _delta)


def notation() -> Notation:
    """The notation of the Appendix."""
    depth = dict.fromkeys("AB", 0)

    def Q(locus: str, *labels: int) -> Tex:
        below = "".join(_INDICES[locus][label] for label in labels)
        return Tex.of(f"Q^{locus}" + (below and f"_{{{below}}}"))

    def over(locus: str, summand: Callable[[int], Tex]) -> Tex:
        label = depth[locus]
        depth[locus] += 1
        body = summand(label)
        depth[locus] -= 1
        return summed(_INDICES[locus][label], body)

    thetas = Tex.of(r"\theta_A"), Tex.of(r"\theta_B")
    Qs, sums = (partial(Q, "A"), partial(Q, "B")), (partial(over, "A"), partial(over, "B"))
    return Notation(counts(), *thetas, *Qs, *sums, fraction)


def moved(letter: str, move: Move, parent: str = "") -> Tex:
    """q(a − e_i, b, c) and the like. With ``parent``, label 1 stands for that index."""

    def argument(name: str, steps: Sequence[tuple[int, ...]], loci: str) -> str:
        text = rf"\mathbf{{{name}}}"
        for *labels, change in steps:
            below = "".join(
                parent if x and parent else _INDICES[locus][x]
                for locus, x in zip(loci, labels, strict=True)
            )
            text += rf" {'+' if change > 0 else '-'} \mathbf{{e}}_{{{below}}}"
        return text

    return Tex.of(f"{letter}({', '.join(map(argument, 'abc', move, ('A', 'B', 'AB')))})")
