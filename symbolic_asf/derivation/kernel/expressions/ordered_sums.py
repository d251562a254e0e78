"""Sums over alleles in order, such as over the pairs k < i, as sums over all alleles.

A sum over x_1 < … < x_m of F is 1/m! times the sum over all distinct alleles, if F is symmetric.
In general it is that, plus the sum over x_1 < … < x_m of the asymmetry: F less its mean over the
orders of its arguments. The asymmetry is written with the named alleles 1, …, m in place of the
x's. It cancels in the normal form only if it is zero whichever alleles those are, so a formula that
depends on how the alleles are numbered is never proved.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, permutations, product

from flint import fmpq

from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.expressions.deltas import without_equal_indices
from symbolic_asf.derivation.kernel.expressions.monomials import (
    Allele,
    Atom,
    Monomial,
    Polynomial,
    monomial,
    renamed,
    times,
)
from symbolic_asf.formulas.diagrams import collected
from symbolic_asf.running.budget import within_budget

_MOST_ORDERED = 4


def _rankings(pairs: list[tuple[Allele, ...]]) -> Iterator[list[list[Allele]]]:
    """Each order of the alleles, with ties, in which the first of every pair is the lower."""
    alleles = sorted({allele for pair in pairs for allele in pair})
    if len(alleles) > _MOST_ORDERED:
        raise NotUnderstoodError(f"the prover orders at most {_MOST_ORDERED} indices at a locus")
    for ranks in product(range(len(alleles)), repeat=len(alleles)):
        rank, used = dict(zip(alleles, ranks, strict=True)), len(set(ranks))
        if all(x < used for x in ranks) and all(rank[x] < rank[y] for x, y in pairs):
            yield [[x for x in alleles if rank[x] == place] for place in range(used)]


def _named(factors: Monomial, alleles: tuple[Allele, ...]) -> Monomial:
    for name, allele in enumerate(alleles, start=1):
        factors = renamed(factors, allele, (allele[0], name))
    return factors


def _unordered(factors: Monomial) -> Iterator[tuple[Monomial, fmpq]]:
    factors = without_equal_indices(factors)
    orders = [atom.alleles for atom, _ in factors if atom.kind == "before"]
    rest = [pair for pair in factors if pair[0].kind != "before"]
    by_side = (list(_rankings([x for x in orders if x[0][0] == side])) for side in (0, 1))
    for rankings in within_budget(product(*by_side)):
        ties = [(Atom("same", (x, tie[0])), 1) for y in rankings for tie in y for x in tie[1:]]
        tied = without_equal_indices(monomial(rest + ties))
        at_A, at_B = (tuple(tie[0] for tie in ranking) for ranking in rankings)
        shuffles = list(product(permutations(at_A), permutations(at_B)))
        share = fmpq(1, len(shuffles))
        distinct: Polynomial = {tied: share}
        for pair in (*combinations(at_A, 2), *combinations(at_B, 2)):
            distinct = times(distinct, {(): fmpq(1), ((Atom("same", pair), 1),): fmpq(-1)})
        yield from distinct.items()
        yield _named(_named(tied, at_A), at_B), fmpq(1)
        yield from ((_named(_named(tied, x), y), -share) for x, y in shuffles)


def without_order(polynomial: Polynomial) -> Polynomial:
    """The polynomial with no atom "before". It is zero only if the given polynomial is."""
    return collected(
        (result, scalar * x)
        for factors, scalar in polynomial.items()
        for result, x in (
            _unordered(factors) if any(y.kind == "before" for y, _ in factors) else [(factors, 1)]
        )
    )
