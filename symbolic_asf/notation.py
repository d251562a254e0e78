"""The paper's notation as inert SymPy objects, for writing formulas that hold at every sample.

Use SymPy's own ``Sum``, ``binomial``, ``ff`` and ``KroneckerDelta``. A sum from 1 to ``K`` runs
over the alleles present at A, and one from 1 to ``L`` over those at B. Any symbol can be its index.

``a[i]`` gametes are typed at A alone and have allele i, ``b[j]`` are typed at B alone, and
``c[i, j]`` are typed at both loci. ``row[i]`` and ``column[j]`` are the sums of ``c``, and
``total_a``, ``total_b`` and ``total_c`` count all gametes of each kind. The *margin* at A lists the
copies ``a[i] + row[i]`` of each allele. Give a formula in these to ``prove`` or to ``check``.

>>> from sympy import Sum, binomial, latex
>>> print(latex(QB() * Sum(binomial(row[i], 2) * QA(i), (i, 1, K))))
Q^{B} \\sum_{i=1}^{K} Q^{A}_{i} {\\binom{c_{i \\cdot}}{2}}
"""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import sympy

from symbolic_asf.model.parameters import theta_A, theta_B

if TYPE_CHECKING:
    from sympy.printing.latex import LatexPrinter

__all__ = [
    "PA",
    "PB",
    "QA",
    "QB",
    "K",
    "L",
    "a",
    "b",
    "c",
    "column",
    "i",
    "j",
    "k",
    "l",
    "row",
    "theta_A",
    "theta_B",
    "total_a",
    "total_b",
    "total_c",
    "unlinked",
    "unlinked_p",
]  # fmt: skip
_COUNT = {"integer": True, "nonnegative": True}
_SUBSCRIPTS = {"row": r"c_{{{} \cdot}}", "column": r"c_{{\cdot {}}}"}


def _power(text: str, exponent: str | None) -> str:
    return text if exponent is None else rf"\left({text}\right)^{{{exponent}}}"


class _Total(sympy.Symbol):
    def _latex(self, printer: LatexPrinter) -> str:
        return "{" + self.name.removeprefix("total_") + "}"  # braced, to differ from the array


class _Count(sympy.Indexed):
    def _latex(self, printer: LatexPrinter) -> str:
        name, below = self.base.name, " ".join(map(printer._print, self.indices))
        return _SUBSCRIPTS.get(name, name + "_{{{}}}").format(below)


class _Counts(sympy.IndexedBase):
    def __getitem__(self, indices: sympy.Basic | tuple[sympy.Basic, ...]) -> _Count:
        return _Count(self, *(indices if isinstance(indices, tuple) else [indices]))


class _Subscripted(sympy.Function):
    letter: ClassVar[str]

    def _latex(self, printer: LatexPrinter, exp: str | None = None) -> str:
        below = " ".join(map(printer._print, self.args))
        return _power(self.letter + (below and f"_{{{below}}}"), exp)


class QA(_Subscripted):
    """Ewens' probability of the alleles at locus A, ignoring locus B. ``QA()`` is the paper's Q^A.

    Each argument is an allele that loses one copy first, so ``QA(i, i)`` has two copies fewer of
    allele i. The value is 0 if there are not so many.

    >>> from symbolic_asf import check
    >>> assert check(QA() * QB(), order=0, max_size=2)
    """

    letter = "Q^{A}"


class QB(_Subscripted):
    """Ewens' probability of the alleles at locus B, ignoring locus A. ``QB()`` is the paper's Q^B.

    Each argument is an allele that loses one copy first, as for ``QA``.

    >>> sympy.latex(QB(j, l))
    'Q^{B}_{j l}'
    """

    letter = "Q^{B}"


class unlinked(sympy.Function):
    """The coefficient of ρ^-m for the same alleles with every gamete typed at one locus only.

    ``unlinked(m)`` is the paper's q_m(a + c_A, b + c_B, 0). Further arguments are alleles, of
    either locus, that lose a copy first: ``unlinked(2, i, j)``. Each must be the index of a sum up
    to K or L, which says at which locus the allele is.

    >>> from symbolic_asf import check
    >>> assert check(unlinked(2), order=2, max_size=2, where={total_c: 0})
    """

    def _latex(self, printer: LatexPrinter, exp: str | None = None) -> str:
        order, *alleles = map(printer._print, self.args)
        return _power(f"U^{{({order})}}" + (f"_{{{' '.join(alleles)}}}" if alleles else ""), exp)


class PA(sympy.Function):
    """``PA(n, k)`` is the probability of k alleles among n gametes at A, (2.4).

    >>> from symbolic_asf import check
    >>> assert check(PA(total_a + total_c, k) * PB(total_b + total_c, l), order=0, max_size=2)
    """

    nargs = 2

    def _latex(self, printer: LatexPrinter, exp: str | None = None) -> str:
        return _power(r"p^{{A}}\left({}; {}\right)".format(*map(printer._print, self.args)), exp)


class PB(sympy.Function):
    """``PB(n, l)`` is the probability of l alleles among n gametes at B.

    >>> sympy.latex(PB(3, l))
    'p^{B}\\\\left(3; l\\\\right)'
    """

    nargs = 2

    def _latex(self, printer: LatexPrinter, exp: str | None = None) -> str:
        return _power(r"p^{{B}}\left({}; {}\right)".format(*map(printer._print, self.args)), exp)


class unlinked_p(sympy.Function):
    """The coefficient of ρ^-m in the probability of k and l alleles, when no gamete is linked.

    ``unlinked_p(m, a, b, k, l)`` is the paper's p_m(a, b, 0; k, l), for a gametes typed at A alone
    and b at B alone.

    >>> from symbolic_asf import check
    >>> assert check(unlinked_p(2, total_a, total_b, k, l), 2, max_size=2, where={total_c: 0})
    """

    nargs = 5

    def _latex(self, printer: LatexPrinter, exp: str | None = None) -> str:
        shape = r"p_{{{}}}\left({}, {}, 0; {}, {}\right)"
        return _power(shape.format(*map(printer._print, self.args)), exp)


K, L = sympy.symbols("K L", **_COUNT)
# In a formula for p, k and l are the numbers of alleles.
i, j, k, l = sympy.symbols("i j k l", integer=True)
a, b, c, row, column = (_Counts(name, **_COUNT) for name in ("a", "b", "c", "row", "column"))
total_a, total_b, total_c = (_Total(f"total_{name}", **_COUNT) for name in "abc")
# The locus of each index of a count: 0 for A, and 1 for B.
SIDES_OF = {a: (0,), row: (0,), b: (1,), column: (1,), c: (0, 1)}
