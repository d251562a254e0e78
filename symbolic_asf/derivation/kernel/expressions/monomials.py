"""Polynomials in the counts of a sample, the form in which the prover holds an expression.

A monomial is a product of atoms, such as c_ij or Q^A_i, under sums over the alleles that the atoms
mention. Its coefficient is a rational function of θA, θB and the totals a, b and c.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple

from symbolic_asf.algebra.domains import Element
from symbolic_asf.formulas.diagrams import collected
from symbolic_asf.running.budget import checkpoint

# A side (0 for locus A, 1 for B) and a number. A number from 1 to FIRST_SUMMED − 1 names one
# particular allele, as in QA(1). Each sum over alleles has a larger number of its own.
Allele = tuple[int, int]
FIRST_SUMMED = 1000
Kind = Literal[
    "sum", "margin", "linked", "cell", "same", "before", "is", "zero", "QA", "QB", "U", "P"
]


class Atom(NamedTuple):
    """A factor of a monomial, which depends on ``alleles``. The kinds are these.

    - "sum" marks an allele as summed over.
    - "margin", "linked" and "cell" are A_i = a_i + c_i·, c_i· and c_ij.
    - "same" is 1 if its two alleles are one, and "before" is 1 if the first has the lower index.
    - "is" is δ(A_i, *data), and "zero" is δ(polynomial, 0) with the polynomial's terms in ``data``.
    - "QA", "QB" and "U" are Q^A, Q^B and u_m, less a copy of each allele. ``data`` holds m.
    - "P" is a probability of numbers of alleles: PA, PB or unlinked_p.
    """

    kind: Kind
    alleles: tuple[Allele, ...] = ()
    data: tuple = ()


Monomial = tuple[tuple[Atom, int], ...]
Polynomial = dict[Monomial, Element]


def monomial(powers: Iterable[tuple[Atom, int]]) -> Monomial:
    """A product of powers of atoms, in a standard order."""
    total: Counter[Atom] = Counter()
    for atom, power in powers:
        total[atom] += power
    return tuple(sorted(pair for pair in total.items() if pair[1]))


def times(first: Polynomial, second: Polynomial) -> Polynomial:
    """The product of two polynomials."""
    checkpoint()
    return collected((monomial(x + y), p * q) for x, p in first.items() for y, q in second.items())


def plus(*parts: Polynomial) -> Polynomial:
    """The sum of polynomials."""
    return collected(term for part in parts for term in part.items())


def minus(first: Polynomial, second: Polynomial) -> Polynomial:
    """The difference of two polynomials."""
    return plus(first, {key: -x for key, x in second.items()})


def renamed(factors: Monomial, old: Allele, new: Allele) -> Monomial:
    """The monomial with one allele in place of another."""

    def in_atom(atom: Atom) -> Atom:
        if atom.kind == "zero":
            return atom._replace(data=tuple((renamed(x, old, new), y) for x, y in atom.data))
        return atom._replace(alleles=tuple(new if x == old else x for x in atom.alleles))

    return monomial((in_atom(atom), power) for atom, power in factors)
