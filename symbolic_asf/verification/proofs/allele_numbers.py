"""Proofs of p0 and p1 for all a, b, c, k and l.

The recurrence of the Stirling numbers turns (4.2) into

    (n − 1 + θ) p(n; k) = (n − 1) p(n − 1; k) + θ p(n − 1; k − 1)    for n ≥ 1 and every k.

The obligations mention p(n; ·) at three consecutive sizes. We leave the values at the smallest as
free symbols, so that k and l do not appear at all. Each of a + c and b + c is 0, or 1, or a symbol
for every larger size. If one is small then c is listed too, and otherwise it is a symbol.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import sympy

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.formulas import leading
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.recursions.base import Parameter, diagonal
from symbolic_asf.recursions.ethier_griffiths import ethier_griffiths
from symbolic_asf.verification.outcomes import Outcome

DEPTH = 2  # one gamete lost in the recursion, and one more in (4.6)
_FREE = {locus: sympy.symbols(f"p_{locus}:{DEPTH + 2}") for locus in "AB"}
_SIZES = sympy.symbols("N_A N_B c")
_STAY = (0, 0, 0, 0, 0)
Case = tuple[int | None, int | None, int | None]  # a + c, b + c and c; None is a symbol


def cases(unlinked: bool) -> Iterator[Case]:
    """A split that covers every (a, b, c), or every one with c = 0."""
    for sizes in product([*range(DEPTH), None], repeat=2):
        small = [size for size in sizes if size is not None]
        choices: Any = [0] if unlinked else range(min(small) + 1) if small else [None]
        yield from ((sizes[0], sizes[1], c) for c in choices)


def _allele_numbers(
    domain: Domain, locus: str, theta: Element, size: Any
) -> Callable[[int, int], Element]:
    base = size if isinstance(size, int) else DEPTH

    def p(fewer_gametes: int, fewer_alleles: int) -> Element:
        if fewer_gametes > base:
            if not isinstance(size, int):
                raise NotImplementedError("the split is too shallow for this formula")
            return domain.number(0)
        if fewer_gametes == base:
            return domain.convert(_FREE[locus][fewer_alleles])
        others = size - fewer_gametes - 1
        old, new = p(fewer_gametes + 1, fewer_alleles), p(fewer_gametes + 1, fewer_alleles + 1)
        return (others * old + theta * new) / (others + theta)

    return p


class _Setting:
    def __init__(self, case: Case) -> None:
        domain, self.thetas = domain_of(theta_A, theta_B, also=[*_SIZES, *_FREE["A"], *_FREE["B"]])
        self.domain = domain
        size_A, size_B, c = (
            domain.convert(s) if x is None else x for s, x in zip(_SIZES, case, strict=True)
        )
        self.totals = size_A - c, size_B - c, c
        self.PA = _allele_numbers(domain, "A", self.thetas[0], size_A)
        self.PB = _allele_numbers(domain, "B", self.thetas[1], size_B)

    def value(self, formula: Any, move: tuple[int, ...] = _STAY) -> Element:
        a, b, c, k, l = move
        return formula(
            self.totals[2] + c, lambda t: self.PA(t - a - c, -k), lambda t: self.PB(t - b - c, -l)
        )

    def _part(self, formula: Any, rates: list[Any]) -> Element:
        terms = ethier_griffiths(*self.totals)
        right = sum(rates[x.parameter] * x.weight * self.value(formula, x.move) for x in terms)
        own = sum(rate * x for rate, x in zip(rates, diagonal(*self.totals), strict=True))
        return right - own * self.value(formula)

    def D(self, formula: Any) -> Element:
        return -self._part(formula, [int(x == Parameter.RHO) for x in Parameter])

    def R(self, formula: Any) -> Element:
        return self._part(formula, [1, *self.thetas, 0])


def prove_order(order: int) -> Outcome:
    """Prove p0, or p1 given p0, by the argument that ``obligations`` gives for q."""
    p0, p1 = leading.p0, leading.p1
    obligations: list[tuple[bool, Callable[[_Setting], Element]]] = [
        (False, lambda s: s.D(p0)),
        (True, lambda s: s.R(p0)),
    ]
    if order == 1:
        obligations = [
            (False, lambda s: s.D(p1) - s.R(p0)),
            (True, lambda s: s.R(p1)),
            (True, lambda s: s.value(p1)),
        ]
    left_over = [bool(f(_Setting(case))) for unlinked, f in obligations for case in cases(unlinked)]
    return Outcome(len(left_over), sum(left_over))


def first_order_step() -> sympy.Expr:
    """R p0 / c for large sizes, over the product of the differences in (4.6)."""
    s = _Setting((None, None, None))
    differences = (s.PA(0, 0) - s.PA(1, 0)) * (s.PB(0, 0) - s.PB(1, 0))
    return s.domain.to_sympy(s.R(leading.p0) / s.totals[2] / differences)
