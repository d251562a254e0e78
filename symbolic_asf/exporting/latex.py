r"""LaTeX for a paper: SymPy's printer with clearer deltas, and derived formulas that fit the page.

A derived formula in the paper's notation runs to many pages. TeX breaks a page only between the
rows of an ``align*``, and never inside ``\left[ … \right]``. So each sum over alleles starts a new
row, and its summand continues over further rows between brackets of a fixed size.
"""

from __future__ import annotations

from collections.abc import Iterator

import sympy
from sympy.printing.latex import LatexPrinter

from symbolic_asf import notation
from symbolic_asf.algebra.results.line_breaking import estimated_width, lines
from symbolic_asf.derivation.api import Formula
from symbolic_asf.model.states import AlleleCounts

# In em. The text of LaTeX's article class is 34.5 em wide at 10 points, and 33 em at 12 points.
# What is left over is for the indentation of a row, and for errors in the estimated widths.
_ROW_WIDTH = 27.5
_PROBABILITIES = (
    notation.QA,
    notation.QB,
    notation.unlinked,
    notation.PA,
    notation.PB,
    notation.unlinked_p,
)

_HOW_TO_USE = r"""% {name}, derived by symbolic-asf, under infinite alleles.
% It needs \usepackage{{amsmath}}. Put it outside math mode, for example with \input."""
_SAMPLE_LEGEND = r"""
Here $a_i$, $b_j$ and $c_{ij}$ count the gametes typed at locus A only, at locus B only and at both.
A dot is an index that is summed over, and $a$, $b$ and $c$ are the totals. The indices $i$, $k$,
$i_3, \ldots$ run over the $K$ alleles at A, and $j$, $l$, $j_3, \ldots$ over the $L$ alleles at B.
$Q^A$ is Ewens' probability of an ordered sample with the counts $a_i + c_{i\cdot}$, and $Q^B$ that
of one with the counts $b_j + c_{\cdot j}$. $U^{(m)}$ is $q_m$ for those two sets of counts with no
gamete typed at both loci. Each subscript of $Q$ or $U$ takes away one copy of that allele, and a
negative count gives 0. $U^{(m)}$ is 0 if neither locus has two gametes, and otherwise"""
_COUNTS_LEGEND = r"""
Here $a$, $b$ and $c$ gametes are typed at locus A only, at locus B only and at both, and they show
$k$ alleles at A and $l$ at B. $p^A(n; k)$ is the probability of $k$ alleles among $n$ gametes at A
alone, and $p^B(n; l)$ is its counterpart at B. An impossible count gives 0. $p_m(a, b, 0; k, l)$ is
0 if neither $a$ nor $b$ exceeds 1, and otherwise"""


class _Printer(LatexPrinter):
    def _print_KroneckerDelta(self, delta: sympy.KroneckerDelta, exp: str | None = None) -> str:
        # SymPy prints δ(a_i, 1) as δ_{1 a_i}, which reads as a product.
        first, second = map(self._print, sorted(delta.args[:2], key=lambda x: bool(x.is_number)))
        text = rf"\delta_{{{first},{second}}}"
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"


def latex(value: object) -> str:
    r"""As ``sympy.latex``, but a Kronecker delta always has its comma, and its number last.

    >>> print(latex(sympy.KroneckerDelta(1, notation.a[notation.i])))
    \delta_{a_{i},1}
    """
    return str(_Printer().doprint(value))


def _term_rows(term: sympy.Expr) -> list[str]:
    """One signed term: its sums and one-locus probabilities, then the polynomial in the counts."""
    summand, limits = (term.function, term.limits) if isinstance(term, sympy.Sum) else (term, ())
    weight, probabilities = summand.as_independent(*_PROBABILITIES, as_Add=False)
    negative = not weight.is_Add and weight.could_extract_minus_sign()
    weight = -weight if negative else weight
    sums = f"\\sum_{{{','.join(latex(index) for index, *_ in limits)}}} " if limits else ""
    start = f"{'-' if negative else '+'} {sums}{latex(probabilities)}"
    if weight == 1:
        return [start]
    if estimated_width(whole := rf"{start} \, {_factor(weight)}") <= _ROW_WIDTH:
        return [whole]
    if estimated_width(_factor(weight)) <= _ROW_WIDTH - 2:
        return [start, rf"\qquad \times {_factor(weight)}"]
    polynomial = max(sympy.Mul.make_args(weight), key=lambda x: estimated_width(latex(x)))
    if (outside := weight / polynomial) != 1:
        start += rf" \, {_factor(outside)}"
    first, *rest = lines(latex(_multiplied_out(polynomial)), _ROW_WIDTH - 2)
    opening = rf"{start} \Bigl[ {first}"
    fits = estimated_width(f"{start} [ {first}") <= _ROW_WIDTH
    rows = [opening] if fits else [start, rf"\qquad \times \Bigl[ {first}"]
    rows += [rf"\qquad {row}" for row in rest]
    return [*rows[:-1], rows[-1] + r" \Bigr]"]


def _factor(value: sympy.Expr) -> str:
    return rf"\left({latex(value)}\right)" if value.is_Add else latex(value)


def _multiplied_out(polynomial: sympy.Expr) -> sympy.Expr:
    """A sum in which only the terms that are too wide for one row have been expanded."""
    terms = sympy.Add.make_args(polynomial)
    wide = [estimated_width(latex(term)) > _ROW_WIDTH - 4 for term in terms]
    return sympy.Add(*(sympy.expand(x) if y else x for x, y in zip(terms, wide, strict=True)))


def _smallest_first(term: sympy.Expr) -> tuple[object, ...]:
    calls = sorted(term.atoms(*_PROBABILITIES), key=sympy.default_sort_key)
    of_margins = any(isinstance(x, notation.unlinked | notation.unlinked_p) for x in calls)
    indices = len(term.limits) if isinstance(term, sympy.Sum) else 0
    return not of_margins, indices, sum(len(x.args) for x in calls), str(calls)


def _rows(left: list[str], right: sympy.Expr) -> Iterator[str]:
    """The rows of one equation, each with its alignment mark."""
    terms = sorted(sympy.Add.make_args(right), key=_smallest_first)
    first, *rest = (row for term in terms for row in _term_rows(term))
    first = f"= {first.removeprefix('+ ')}"
    if len(left) == 1 and estimated_width(left[0]) < 2:
        yield f"{left[0]} &{first}"
    else:
        yield from (f"& {row.removeprefix('+ ')}" for row in (*left, first))
    yield from (f"& {row}" for row in rest)


def _environment(name: str, rows: Iterator[str]) -> str:
    return f"\\begin{{{name}}}\n" + " \\\\\n".join(rows) + f"\n\\end{{{name}}}"


def derived_formula(formula: Formula) -> str:
    """A derived formula in the paper's notation, with the recursions that it needs."""
    of_counts = formula.states is AlleleCounts
    name = f"{'p' if of_counts else 'q'}_{{{formula.order}}}"
    rows, recursions = _rows([name], formula.as_expr()), formula.recursions()
    if not recursions:  # orders 0 and 1 take a few rows, and may also stand inside math mode
        return rf"\ensuremath{{{_environment('aligned', rows)}}}"
    return "\n".join(
        [
            _HOW_TO_USE.format(name=name),
            r"\begingroup\allowdisplaybreaks",
            _environment("align*", rows) + (_COUNTS_LEGEND if of_counts else _SAMPLE_LEGEND),
            *(_environment("align*", _rows(_term_rows(x.lhs), x.rhs)) for x in recursions),
            r"\endgroup",
        ]
    )
