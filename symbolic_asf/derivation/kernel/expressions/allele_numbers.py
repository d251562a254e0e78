"""Deciding whether a formula for p, the probability of k and l alleles, is zero.

Summed against z^k, the law p^A(n; k) is (zθ)(zθ + 1) ⋯ (zθ + n − 1) over the same at z = 1. So
p^A(n − t; k − d) is p^A(n; k) times a rational function of z, θ and n, unless n < t, when it is 0.
Here n is a + c or b + c. Each of a, b and c is in turn every small number, and then a symbol that
stands for all the larger ones.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from math import prod

import sympy

from symbolic_asf.algebra.domains import Element, domain_of
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.expressions.hypothesis import Hypothesis
from symbolic_asf.derivation.kernel.expressions.monomials import Monomial, Polynomial
from symbolic_asf.derivation.kernel.expressions.reading import SYMBOLS, Reader
from symbolic_asf.formulas.diagrams import collected

Case = tuple[int | None, int | None, int | None]  # a, b and c; None is a symbol
_Term = tuple[int, int, int, int, int]  # the base, and how far the two sizes, k and l fall short


def _term(factors: Monomial) -> _Term:
    match [(*atom.data, power) for atom, power in factors if atom.kind == "P"]:
        case [("PA", t, d, 1), ("PB", u, e, 1)] if len(factors) == 2 and min(t, u) >= 0:
            return 0, t, u, d, e
        case [("unlinked_p", minus_order, t, u, d, e, 1)] if len(factors) == 1:
            return -minus_order, t, u, d, e
    raise NotUnderstoodError(
        "the prover needs each term to be linear in PA and in PB, at sizes up to a + c and b + c"
    )


def _cases(depth: int, hypothesis: Hypothesis) -> Iterator[Case]:
    """A split that covers every (a, b, c) that obeys the hypothesis, but the empty sample."""
    choices = ([*range(depth), None] if given is None else [given] for given in hypothesis.totals)
    for a, b, c in product(*choices):
        if (a, b, c) != (0, 0, 0):
            yield a, b, c


def cases_left_over(reader: Reader, polynomial: Polynomial) -> tuple[int, list[Case]]:
    """How many cases there are, and those in which the expression is not shown to vanish."""
    terms = [(_term(factors), reader.domain.to_sympy(x)) for factors, x in polynomial.items()]
    domain, (theta_A, theta_B, *totals, z, w) = domain_of(*SYMBOLS, *sympy.symbols("z w"))

    def ratio(theta: Element, z: Element, size: Element, taken: int, new: int) -> Element:
        steps = ((theta + size - k) / (z * theta + size - k) for k in range(1, taken + 1))
        return prod(steps, start=z**new)

    def values(case: Case) -> Iterator[tuple[_Term | None, Element]]:
        a, b, c = (x if y is None else domain.number(y) for x, y in zip(totals, case, strict=True))
        A, B, known = a + c, b + c, dict(zip(SYMBOLS[2:], (a, b, c), strict=True))
        sizes = [None if x is None or case[2] is None else x + case[2] for x in case[:2]]
        for term, coefficient in terms:
            base, t, u, d, e = term
            if all(size is None or size >= x for size, x in zip(sizes, (t, u), strict=True)):
                value = domain.convert(coefficient, known)
                if not base:
                    value = value * ratio(theta_A, z, A, t, d) * ratio(theta_B, w, B, u, e)
                yield term if base else None, value

    split = list(_cases(max([0, *(max(term[1:3]) for term, _ in terms)]), reader.hypothesis))
    return len(split), [case for case in split if collected(values(case))]
