"""A SymPy expression multiplied out into monomials in the counts, each under its sums."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Literal, NamedTuple

import sympy

from symbolic_asf import notation as n
from symbolic_asf.algebra.domains import Element, domain_of
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.writing import SYMBOLS
from symbolic_asf.formulas.diagrams import collected
from symbolic_asf.running.budget import checkpoint

MOST_DEGREE = 24
Allele = tuple[int, int]  # a side, and a number that no other sum uses
Bound = Mapping[sympy.Symbol, Allele]
Kind = Literal["sum", "margin", "linked", "cell", "same", "is", "zero", "QA", "QB", "U", "P"]


class Atom(NamedTuple):
    """A factor of a monomial, which depends on ``alleles``.

    "sum" marks an allele as summed over. "margin", "linked" and "cell" are A_i, c_i· and c_ij.
    "same" is δ_ik, "is" is δ(A_i, *data), and "zero" is δ(polynomial, 0) with the polynomial's
    terms in ``data``. "QA", "QB" and "U" are the bases, and "P" is one for allele counts.
    """

    kind: Kind
    alleles: tuple[Allele, ...] = ()
    data: tuple = ()


Monomial = tuple[tuple[Atom, int], ...]
Polynomial = dict[Monomial, Element]


def monomial(powers: Iterable[tuple[Atom, int]]) -> Monomial:
    """A product of powers, in a standard order."""
    total: Counter[Atom] = Counter()
    for atom, power in powers:
        total[atom] += power
    return tuple(sorted(pair for pair in total.items() if pair[1]))


def times(first: Polynomial, second: Polynomial) -> Polynomial:
    """A product."""
    checkpoint()
    return collected((monomial(x + y), p * q) for x, p in first.items() for y, q in second.items())


def plus(*parts: Polynomial) -> Polynomial:
    """A sum."""
    return collected(term for part in parts for term in part.items())


def _is_never_zero(denominator: sympy.Expr) -> bool:
    """Whether the coefficient of some power of the θ has one sign at every sample."""
    for factor, _ in sympy.factor_list(denominator)[1]:
        for coefficient in sympy.Poly(factor, *SYMBOLS[:2]).coeffs():
            terms = sympy.Poly(coefficient, *SYMBOLS[2:]).as_dict()
            # No sample is empty.
            lone = {x.index(sum(x)) for x in terms if sum(x) in x}
            if len({x > 0 for x in terms.values()}) == 1 and ((0, 0, 0) in terms or len(lone) == 3):
                break
        else:
            return False
    return True


def _paired_factorials(factors: tuple[sympy.Expr, ...]) -> list[sympy.Expr]:
    """x! / (x − k)! as a falling factorial, for a count x. It is 0 if x < k."""

    def argument(factor: sympy.Expr) -> sympy.Expr | None:
        offset = {sympy.factorial: 0, sympy.gamma: 1}.get(factor.func)
        return None if offset is None else factor.args[0] - offset

    rest = list(factors)
    for top in (x for x in factors if (argument(x) or sympy.nan).is_nonnegative):
        for bottom in (x for x in rest if x.is_Pow and x.exp == -1 and argument(x.base)):
            length = argument(top) - argument(bottom.base)  # type: ignore[operator]
            if length.is_Integer and 0 <= length <= MOST_DEGREE:
                rest = [x for x in rest if x not in (top, bottom)]
                rest.append(sympy.ff(argument(top), length))
                break
    return rest


def _alleles(
    x: sympy.Expr, indices: Sequence[sympy.Expr], sides: Sequence[int] | None, bound: Bound
) -> list[Allele]:
    alleles = [bound[index] for index in indices if index in bound]
    if len(alleles) < len(indices) or (sides and [side for side, _ in alleles] != list(sides)):
        raise NotUnderstoodError(f"the prover needs each index of {x} to run over its locus")
    return alleles


class Reader:
    """Multiplies out expressions that are well formed. The scalars are the θ and the totals."""

    def __init__(self) -> None:
        self.domain, self.scalars = domain_of(*SYMBOLS)
        self.one, self._numbers = self.domain.number(1), count()

    def atom(self, kind: Kind, *alleles: Allele, data: tuple = ()) -> Polynomial:
        """One factor."""
        return {((Atom(kind, alleles, data), 1),): self.one}

    def read(self, x: sympy.Expr, bound: Bound) -> Polynomial:
        """The expression, where ``bound`` gives the allele of each index."""
        if x.is_Rational or x in SYMBOLS:
            return collected([((), self.domain.convert(x))])
        if x in (n.K, n.L):
            return self.atom("sum", (int(x == n.L), next(self._numbers)))
        if x.is_Add:
            return plus(*(self.read(part, bound) for part in x.args))
        if x.is_Mul:
            return self._product(_paired_factorials(x.args), bound)
        if x.is_Pow and x.exp.is_Integer and abs(x.exp) <= MOST_DEGREE:
            if x.exp > 0:
                return self._product([x.base] * int(x.exp), bound)
            return self._reciprocal(x, bound)
        if x.func in (sympy.binomial, sympy.ff, sympy.rf):
            top, length = x.args
            if length.is_Integer and 0 <= length <= MOST_DEGREE:
                step = 1 if x.func is sympy.rf else -1
                scale = 1 / sympy.factorial(length) if x.func is sympy.binomial else sympy.S.One
                return self._product([scale, *(top + step * k for k in range(length))], bound)
        if x.func is sympy.Sum:
            return self._sum(x, bound)
        if x.func is sympy.KroneckerDelta and len(x.args) == 2:
            return self._delta(x, bound)
        if isinstance(x, sympy.Indexed) and x.base in n.SIDES_OF:
            return self._count(x.base.name, _alleles(x, x.indices, n.SIDES_OF[x.base], bound))
        if x.func in (n.QA, n.QB):
            sides = [int(x.func is n.QB)] * len(x.args)
            return self.atom(x.func.__name__, *sorted(_alleles(x, x.args, sides, bound)))
        if x.func is n.unlinked and x.args[0].is_Integer:
            alleles = _alleles(x, x.args[1:], None, bound)
            return self.atom("U", *sorted(alleles), data=(int(x.args[0]),))
        if x.func in (n.PA, n.PB, n.unlinked_p):
            return self._allele_numbers(x)
        raise NotUnderstoodError(f"the prover has no rule for {x}")

    def _product(self, factors: list[sympy.Expr], bound: Bound) -> Polynomial:
        result: Polynomial = {(): self.one}
        for factor in factors:  # each is read afresh, so that its sums are its own
            result = times(result, self.read(factor, bound))
        return result

    def _reciprocal(self, x: sympy.Pow, bound: Bound) -> Polynomial:
        terms, power = list(self.read(x.base, bound).items()), int(x.exp)
        if len(terms) == 1:
            ((factors, scalar),) = terms
            numerator = self.domain.to_sympy(scalar).as_numer_denom()[0]
            whole = all(atom in (Atom("QA"), Atom("QB")) for atom, _ in factors)
            if whole and _is_never_zero(numerator):
                return {monomial((atom, k * power) for atom, k in factors): scalar**power}
        raise NotUnderstoodError(f"the prover cannot divide by {x.base}")

    def _sum(self, x: sympy.Sum, bound: Bound) -> Polynomial:
        *inner, (index, start, end) = x.limits
        summand = sympy.Sum(x.function, *inner) if inner else x.function
        if index in (*SYMBOLS, n.K, n.L):
            raise NotUnderstoodError(f"the prover cannot take {index} as an index")
        if start == 1 and end in (n.K, n.L):
            allele = int(end == n.L), next(self._numbers)
            return times(self.atom("sum", allele), self.read(summand, {**bound, index: allele}))
        if start.is_Integer and end.is_Integer and 0 <= end - start <= MOST_DEGREE:
            return plus(*(self.read(summand.subs(index, k), bound) for k in range(start, end + 1)))
        raise NotUnderstoodError(f"the prover has no rule for a sum from {start} to {end}")

    def _delta(self, x: sympy.KroneckerDelta, bound: Bound) -> Polynomial:
        if all(part in bound for part in x.args) and len({bound[i][0] for i in x.args}) == 1:
            return self.atom("same", *(bound[part] for part in x.args))
        terms = self.read(x.args[0] - x.args[1], bound)
        numbers = {key: self.domain.to_sympy(value) for key, value in terms.items()}
        kinds = {atom.kind for key in terms for atom, _ in key}
        if kinds - {"margin", "linked", "cell"} or not all(x.is_Rational for x in numbers.values()):
            raise NotUnderstoodError(f"the prover has no rule for {x}")
        return self.atom("zero", data=tuple(sorted((k, (x.p, x.q)) for k, x in numbers.items())))

    def _count(self, name: str, alleles: list[Allele]) -> Polynomial:
        if name in ("a", "b"):
            linked = times(self.atom("linked", *alleles), {(): -self.one})
            return plus(self.atom("margin", *alleles), linked)
        return self.atom("cell" if name == "c" else "linked", *alleles)

    def _allele_numbers(self, x: sympy.Function) -> Polynomial:
        """The data are the function's name, and by how much each argument falls short."""
        A, B = n.total_a + n.total_c, n.total_b + n.total_c
        whole = {n.PA: (A, n.k), n.PB: (B, n.l), n.unlinked_p: (0, A, B, n.k, n.l)}[x.func]
        short = [sympy.expand(y - z) for y, z in zip(whole, x.args, strict=True)]
        if not all(y.is_Integer and abs(y) <= MOST_DEGREE for y in short):
            raise NotUnderstoodError(f"the prover has no rule for the arguments of {x}")
        return self.atom("P", data=(x.func.__name__, *map(int, short)))
