"""The first two orders, each as one statement for any number of loci and any splits.

Write r(X) for the total rate, over ρ, of the splits that divide the set of loci X, and r(X, Y) for
that of the splits that divide both X and Y. Write [st]_X for the bracket [st] at each locus of X.
All sets have two loci or more. The first order is

    q1 = Σ_X [st]_X / (2 r(X)).

The second order is u2 plus the five sums in ``SECOND_ORDER``. Nothing here is trusted, and nothing
is computed by the kernel's rules: the claims hand these statements to the kernel, which checks them
for one number of loci at a time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from itertools import chain, combinations, product
from math import prod
from string import ascii_uppercase

import sympy

from symbolic_asf.algebra.domains import Element
from symbolic_asf.derivation.kernel.events import Events, rate_of_dividing
from symbolic_asf.derivation.kernel.graphs import set_partitions
from symbolic_asf.derivation.kernel.terms import Block, Loci, Term, Terms, combined
from symbolic_asf.events import Split
from symbolic_asf.formulas.diagrams import cumulant_weight
from symbolic_asf.model.parameters import rho
from symbolic_asf.process import Process

_Sum = Iterator[tuple[Term, Element]]
_Rate = Callable[..., Element]
s, t, u, v = range(4)


def with_any_splits(loci: int) -> Process:
    """The process with a split for every partition of the loci, at rates that are free symbols.

    Every other choice of splits is this one with values for its symbols, so a proof about it covers
    them all. The symbol r_AB is r({A, B}), and r_AB_CD is the rate of the splits that divide {A, B}
    or {C, D}. The rate of each partition follows from those by inclusion and exclusion.
    """
    names = ascii_uppercase[:loci]

    def breaking(parts: Iterable[Iterable[str]]) -> sympy.Expr:
        words = sorted(word for x in parts if len(word := "".join(sorted(x))) > 1)
        return sympy.Symbol("_".join(["r", *words]))

    def rate(parts: list[list[str]]) -> sympy.Expr:
        return -sum(
            prod(cumulant_weight(len(x)) for x in groups) * breaking(chain(*x) for x in groups)
            for groups in set_partitions(parts)
            if len(groups) < loci
        )

    splits = (Split(x, rho * rate(x)) for x in set_partitions(list(names)) if len(x) > 1)
    neutral = Process.neutral(loci).events
    return Process(*(x for x in neutral if not isinstance(x, Split)), *splits)


def _sets(loci: Iterable[int]) -> list[Loci]:
    """The subsets with two loci or more."""
    loci = sorted(loci)
    return [frozenset(x) for size in range(2, len(loci) + 1) for x in combinations(loci, size)]


def _at(loci: Iterable[int], *gametes: int, mutated: bool = False) -> tuple[Block, ...]:
    """The same bracket, or block, at each of some loci."""
    return tuple(Block(x, mutated, gametes) for x in loci)


def _rates(events: Events) -> _Rate:
    return cache(partial(rate_of_dividing, events.fast))


def first_order(events: Events) -> Terms:
    """Bhaskar and Song's formula, with its brackets multiplied out.

    Two gametes that are typed on all of X coalesce at the loci of a subset S, with the sign
    (−1)^|X − S|.
    """
    r = _rates(events)
    return combined(
        (Term(0, _at(S, s, t) + _at(X - S, s) + _at(X - S, t)), (-1) ** len(X - S) / (2 * r(X)))
        for X in _sets(range(len(events.thetas)))
        for size in range(len(X) + 1)
        for S in map(frozenset, combinations(X, size))
    )


# The weights of the second order, from the rates r of the sets named. The report prints these.


def two_pairs(X: Element, Y: Element) -> Element:
    """The weight of [st]_X [uv]_Y."""
    return 1 / (8 * X * Y)


def triangle(S: Element, T: Element, U: Element) -> Element:
    """The weight of three gametes that occur at the loci S, T and U, if every two of them meet."""
    return 1 / (S * (S + T + U))


def chain_of_two(X: Element, Y: Element, union: Element, both: Element) -> Element:
    """p(X, Y), the weight of [st]_X [su]_Y for disjoint sets. ``both`` is r(X, Y)."""
    return (1 / union + both / (2 * X * Y)) / (X + Y + union)


def one_pair(
    size: Element, theta: Element, X: Element, smaller: Element, halves: Element
) -> Element:
    """The weight of [st]_X, given the size of X, its total θ, and two sums over its subsets."""
    return ((3 * size + 1 - 2**size - theta) / X - smaller + halves) / (2 * X)


def mutation_inside(X: Element) -> Element:
    """The weight of [st]_X with a mutation in the bracket at one locus of X."""
    return -3 / (4 * X**2)


def mutation_outside(X: Element, wider: Element) -> Element:
    """The weight of [st]_X with [s★] at one more locus. ``wider`` is r of X with that locus."""
    return -2 / (wider * (wider + X))


def two_mutations(X: Element) -> Element:
    """The weight of [s★] at both loci of a pair X."""
    return 2 / X**2


def _p(r: _Rate, X: Loci, Y: Loci) -> Element:
    return chain_of_two(r(X), r(Y), r(X | Y), r(X, Y))


def _two_pairs(events: Events, r: _Rate) -> _Sum:
    for X, Y in product(_sets(range(len(events.thetas))), repeat=2):
        yield Term(0, _at(X, s, t) + _at(Y, u, v)), two_pairs(r(X), r(Y))


def _three_gametes(events: Events, r: _Rate) -> _Sum:
    """Each locus has [st], [su], [tu], [stu] or nothing, and s meets both t and u."""
    for choice in product([(), (s, t), (s, u), (t, u), (s, t, u)], repeat=len(events.thetas)):
        S, T, U = (frozenset(x for x, y in enumerate(choice) if z in y) for z in (s, t, u))
        if min(map(len, (S, T, U))) > 1 and S & T and S & U:
            term = Term(0, tuple(Block(x, False, y) for x, y in enumerate(choice) if y))
            yield term, triangle(r(S), r(T), r(U)) if T & U else _p(r, T, U)


def _one_pair(events: Events, r: _Rate) -> _Sum:
    for X in _sets(range(len(events.thetas))):
        theta = sum(events.thetas[x] for x in X)
        smaller = sum(1 / r(Y) for Y in _sets(X) if Y != X)
        halves = sum(r(Y, X - Y) * _p(r, Y, X - Y) for Y in _sets(X) if len(X - Y) > 1)
        yield Term(0, _at(X, s, t)), one_pair(len(X), theta, r(X), smaller, halves)


def _pair_and_mutation(events: Events, r: _Rate) -> _Sum:
    loci = range(len(events.thetas))
    for X, x in product(_sets(loci), loci):
        if x in X:
            yield Term(0, _at(X - {x}, s, t) + _at([x], s, t, mutated=True)), mutation_inside(r(X))
        else:
            weight = mutation_outside(r(X), r(X | {x}))
            yield Term(0, _at(X, s, t) + _at([x], s, mutated=True)), weight


def _two_mutations(events: Events, r: _Rate) -> _Sum:
    for X in map(frozenset, combinations(range(len(events.thetas)), 2)):
        yield Term(0, _at(X, s, mutated=True)), two_mutations(r(X))


SECOND_ORDER = {
    "two pairs": _two_pairs,
    "three gametes": _three_gametes,
    "one pair": _one_pair,
    "a pair and a mutation": _pair_and_mutation,
    "two mutations": _two_mutations,
}


def second_order(events: Events) -> Terms:
    """q2 in brackets."""
    r = _rates(events)
    sums = (term for part in SECOND_ORDER.values() for term in part(events, r))
    return combined([(Term(2), events.thetas[0] ** 0), *sums])


def weights_of_pairs(events: Events, order: int) -> dict[tuple[int, int, int], Element]:
    """u_order as the sum over pairs of loci x, y of their two-locus value, over r({x, y})^order."""
    pairs, r = combinations(range(len(events.thetas)), 2), _rates(events)
    return {(order, x, y): 1 / r(frozenset({x, y})) ** order for x, y in pairs}
