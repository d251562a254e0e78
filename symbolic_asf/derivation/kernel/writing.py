"""Writing two-locus diagrams as SymPy expressions in the paper's notation, under infinite alleles.

``for_samples`` gives a formula for the probability q of a sample, and ``for_allele_counts`` one for
the probability p of the numbers of alleles. ``prove`` compares a user's formula with these.
"""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from math import prod

import sympy
from flint import fmpq_mpoly

from symbolic_asf import notation as n
from symbolic_asf.derivation.kernel.indexed import Index, in_indices, is_leaf
from symbolic_asf.formulas.diagrams import (
    LINKED,
    SIDES,
    SIZES,
    THETAS,
    Combination,
    Graph,
)
from symbolic_asf.formulas.evaluation.gamete_choices import totals_of, with_one_allele

SYMBOLS = n.theta_A, n.theta_B, n.total_a, n.total_b, n.total_c
MARGINS = n.total_a + n.total_c, n.total_b + n.total_c
_MOST_FACTORED = 3  # longer sums are shorter as they are


def factored(polynomial: fmpq_mpoly, symbols: Sequence[sympy.Expr]) -> sympy.Expr:
    """A polynomial as a product of irreducible ones, with these in place of its variables."""

    def expanded(factor: fmpq_mpoly) -> sympy.Expr:
        return sympy.Add(
            *(
                sympy.Mul(int(number), *(x ** int(k) for x, k in zip(symbols, powers, strict=True)))
                for powers, number in factor.terms()
            )
        )

    content, factors = polynomial.factor()
    number = sympy.Rational(int(content.p), int(content.q))
    return sympy.Mul(*(expanded(x) ** int(k) for x, k in factors), number)


def _in_totals(polynomial: fmpq_mpoly) -> sympy.Expr:
    return factored(polynomial.compose(*THETAS, *(x + LINKED for x in SIZES), LINKED), SYMBOLS)


def index_name(side: int, place: int) -> sympy.Symbol:
    """i, k, i_3, … at A, and j, l, j_3, … at B."""
    first = ((n.i, n.k), (n.j, n.l))[side]
    return first[place] if place < 2 else sympy.Symbol(f"{first[0]}_{place + 1}", integer=True)


@cache
def _count(i: sympy.Symbol | None, j: sympy.Symbol | None) -> sympy.Expr:
    """c_ij, summed over each index that is missing."""
    return n.c[i, j] if i and j else n.row[i] if i else n.column[j] if j else n.total_c


@cache
def _margin(side: int, x: sympy.Symbol) -> sympy.Expr:
    return n.b[x] + n.column[x] if side else n.a[x] + n.row[x]


def _summand(graph: Graph[Index]) -> tuple[list[tuple[int, ...]], sympy.Expr]:
    """What each index that is summed over takes from its margin, and the product of counts."""
    names: list[dict[int, sympy.Symbol]] = []
    taken, factors = [], []
    for side in SIDES:
        labels = graph.vertices(side)
        summed = [vertex for vertex in range(len(labels)) if not is_leaf(graph, side, vertex)]
        summed.sort(key=labels.__getitem__, reverse=True)
        names.append({vertex: index_name(side, place) for place, vertex in enumerate(summed)})
        taken.append(tuple(labels[vertex].taken for vertex in summed))
        for vertex, x in names[side].items():
            margin = _margin(side, x)
            factors.append(margin ** labels[vertex].power)
            factors += [
                SYMBOLS[side] * sympy.KroneckerDelta(margin, t) for t in labels[vertex].mutated
            ]
    factors += [_count(names[0].get(row), names[1].get(column)) for row, column in graph.edges]
    return taken, sympy.Mul(*factors)


def for_samples(terms: Combination) -> sympy.Expr:
    """A formula for q, with one sum for each way of taking gametes from the margins."""
    groups = defaultdict(list)
    for (base, graph), coefficient in in_indices(terms).items():
        taken, counts = _summand(graph)
        groups[base, tuple(taken)].append(_in_totals(coefficient) * counts)
    sums = []
    for (base, copies), summands in groups.items():
        indices = [
            [index_name(side, place) for place in range(len(copies[side]))] for side in SIDES
        ]
        at_A, at_B = (
            [x for x, times in zip(indices[side], copies[side], strict=True) for _ in range(times)]
            for side in SIDES
        )
        value = n.unlinked(base, *at_A, *at_B) if base else n.QA(*at_A) * n.QB(*at_B)
        limits = [(x, 1, (n.K, n.L)[side]) for side in SIDES for x in indices[side]]
        counts = sympy.Add(*summands)
        summand = value * (sympy.factor(counts) if len(summands) <= _MOST_FACTORED else counts)
        sums.append(sympy.Sum(summand, *limits) if limits else summand)
    return sympy.Add(*sums)


def for_allele_counts(terms: Combination) -> sympy.Expr:
    """A formula for p: the case of one allele at each locus, with a new one per mutation."""
    parts = []
    for (base, *removals), coefficient in with_one_allele(terms).items():
        taken, new = zip(*map(totals_of, removals), strict=True)
        (A, B), k, l = map(operator.sub, MARGINS, taken), n.k - new[0], n.l - new[1]
        value = n.unlinked_p(base, A, B, k, l) if base else n.PA(A, k) * n.PB(B, l)
        parts.append(_in_totals(coefficient * prod(map(pow, THETAS, new))) * value)
    return sympy.Add(*parts)
