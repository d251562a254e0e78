"""The unlinked value q2(a, b, 0) as an explicit double sum, written in SymPy.

A report prints these very expressions, and a claim evaluates them. At one locus, ``size`` gametes
have ``counts[i]`` copies of each of K alleles. S(m) is the mean number of alleles with one copy in
a random subsample of m gametes, and h(m) is the forcing that S gives. The modes φ_m and the rates
x_m are those of ``by_sample_sizes``; ψ_n and y_n are the same at the other locus.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import sympy

from symbolic_asf.formulas.unlinked.by_sample_sizes import death_rate

size, K, i, k, m, n, theta = sympy.symbols("a K i k m n theta")
other_size, counts = sympy.Symbol("b"), sympy.IndexedBase("a")
S, h = sympy.symbols("S h", cls=sympy.Function)
phi, psi, x, y = map(sympy.IndexedBase, ("varphi", "psi", "x", "y"))

RATE = death_rate(m, theta)
SINGLETONS = sympy.Sum(
    counts[i] * sympy.binomial(size - counts[i], m - 1), (i, 1, K)
) / sympy.binomial(size, m)
FORCING = m * theta - (theta + m - 1) * S(m)
WEIGHT = (
    (-1) ** (m - k)
    * (theta + 2 * m - 1)
    * sympy.rf(theta + k, m - 1)
    * sympy.ff(size, m)
    / (sympy.factorial(k) * sympy.factorial(m - k) * sympy.rf(theta + size, m))
)
MODE = sympy.Sum(WEIGHT * h(k), (k, 2, m))
DOUBLE_SUM = 4 * sympy.Sum(phi[m] * psi[n] / (x[m] + y[n]), (n, 2, other_size), (m, 2, size))


def _written_out(expression: sympy.Expr, values: dict[sympy.Expr, sympy.Expr | int]) -> sympy.Expr:
    # Unlike subs, xreplace leaves the array a alone when it replaces the number a.
    known = {counts: counts, **{key: sympy.S(y) for key, y in values.items()}}

    def added_up(total: sympy.Sum) -> sympy.Expr:  # SymPy's doit takes many times as long
        ranges = (range(start, end.xreplace(known) + 1) for _, start, end in total.limits)
        points = (zip(total.variables, map(sympy.S, x), strict=True) for x in product(*ranges))
        return sympy.Add(*(total.function.xreplace(known | dict(x)) for x in points))

    sums = {total: added_up(total) for total in expression.atoms(sympy.Sum)}
    return expression.xreplace(known | sums).xreplace(known)


def at_one_locus(margin: Sequence[int], rate: sympy.Expr) -> dict[int, list[sympy.Expr]]:
    """S(m), h(m), φ_m and x_m, for each m from 2."""
    values = {size: sum(margin), K: len(margin), theta: rate}
    values |= {counts[allele]: count for allele, count in enumerate(margin, start=1)}
    rows = {}
    for gametes in range(2, sum(margin) + 1):
        values[m] = gametes
        for name, expression in ((S, SINGLETONS), (h, FORCING)):
            values[name(gametes)] = _written_out(expression, values)
        rest = (_written_out(expression, values) for expression in (MODE, RATE))
        rows[gametes] = [values[S(gametes)], values[h(gametes)], *rest]
    return rows


def relative_unlinked(margins: Sequence[Sequence[int]], thetas: Sequence[sympy.Expr]) -> sympy.Expr:
    """q2(a, b, 0) / q0(a, b, 0), by the double sum, for the margins a and b."""
    values = {size: sum(margins[0]), other_size: sum(margins[1])}
    for modes, rates, margin, rate in zip((phi, psi), (x, y), margins, thetas, strict=True):
        for gametes, row in at_one_locus(margin, rate).items():
            values |= {modes[gametes]: row[2], rates[gametes]: row[3]}
    return _written_out(DOUBLE_SUM, values)
