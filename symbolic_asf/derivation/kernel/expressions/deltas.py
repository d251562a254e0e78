"""Removing the Kronecker deltas from a monomial, until only those that fix a margin are left.

A delta of two indices joins their sums into one. Deltas of counts, such as δ(a_i, 0) δ(c_i·, 2),
often fix the margin A_i of their allele between them. Each count of that allele then has only a few
possible values, and on those a delta equals a polynomial.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product
from math import prod

from flint import fmpq

from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.expressions.monomials import (
    Allele,
    Atom,
    Monomial,
    Polynomial,
    monomial,
    plus,
    renamed,
    times,
)
from symbolic_asf.formulas.diagrams import collected

_MOST_VALUES = 12


def without_equal_indices(factors: Monomial) -> Monomial:
    """The monomial with the first allele of each atom "same" replaced by the second."""
    for atom, _ in factors:
        if atom.kind == "same":
            old, new = atom.alleles
            gone = (atom, Atom("sum", (old,))) if old != new else (atom,)
            rest = tuple(pair for pair in factors if pair[0] not in gone)
            return without_equal_indices(renamed(rest, old, new))
    return factors


def _fixed_margins(zeros: list[Polynomial]) -> Iterator[tuple[Allele, fmpq]]:
    """The margins that one equation fixes, or the sum or difference of two."""
    pairs = [
        plus(x, {key: sign * number for key, number in y.items()})
        for x, y in combinations(zeros, 2)
        for sign in (1, -1)
    ]
    for equation in zeros + pairs:
        match [key for key in equation if key]:
            case [((Atom("margin", (allele,)), 1),) as key]:
                yield allele, -equation.get((), fmpq(0)) / equation[key]


def _values(polynomial: Polynomial, sizes: dict[Allele, int]) -> set[fmpq]:
    """A set that holds every value of the polynomial, given these margins."""
    atoms = sorted({atom for key in polynomial for atom, _ in key})
    ranges = []
    for atom in atoms:
        bounds = [sizes[allele] for allele in atom.alleles if allele in sizes]
        if not bounds or (atom.kind != "margin" and min(bounds) > _MOST_VALUES):
            raise NotUnderstoodError(
                "the prover has no rule for a Kronecker delta of counts, unless the deltas "
                "beside it fix the margin of their allele at a small number"
            )
        ranges.append(bounds if atom.kind == "margin" else range(min(bounds) + 1))
    return {
        sum(
            x * prod(point[atoms.index(atom)] ** k for atom, k in key)
            for key, x in polynomial.items()
        )
        for point in product(*ranges)
    }


def without_deltas(factors: Monomial) -> Polynomial:
    """The monomial with rational coefficients, and no "same" or "zero"."""
    factors = without_equal_indices(factors)
    zeros = [
        collected((key, fmpq(*number)) for key, number in atom.data)
        for atom, _ in factors
        if atom.kind == "zero"
    ]
    sizes: dict[Allele, int] = {}
    for allele, size in _fixed_margins(zeros):
        if size.q != 1 or size < 1 or sizes.setdefault(allele, int(size)) != size:
            return {}
    fixed = [(Atom("is", (allele,), (size,)), 1) for allele, size in sizes.items()]
    result = {monomial([*(pair for pair in factors if pair[0].kind != "zero"), *fixed]): fmpq(1)}
    for polynomial in zeros:
        values = _values(polynomial, sizes)
        if 0 not in values:
            return {}
        for other in values - {0}:  # on those values, a delta equals this product
            result = times(result, plus(times(polynomial, {(): -1 / other}), {(): fmpq(1)}))
    return result
