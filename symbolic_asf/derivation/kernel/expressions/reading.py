"""Reading a SymPy expression in the notation as a polynomial in the counts.

Each rule here must hold at every sample, and whatever has no rule is refused. Nothing is ever
substituted for an index, which gets its meaning from the innermost sum that binds it.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

import sympy

from symbolic_asf import notation as n
from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.expressions.hypothesis import EVERY_SAMPLE, Hypothesis
from symbolic_asf.derivation.kernel.expressions.monomials import (
    FIRST_SUMMED,
    Allele,
    Atom,
    Kind,
    Polynomial,
    minus,
    monomial,
    plus,
    times,
)
from symbolic_asf.formulas.diagrams import collected

SYMBOLS = n.theta_A, n.theta_B, n.total_a, n.total_b, n.total_c
_NUMBERS_OF_ALLELES = n.K, n.L
_TOTALS = ((n.total_a, n.a), (n.total_c, n.row)), ((n.total_b, n.b), (n.total_c, n.column))
MOST_DEGREE = 24  # also the most terms of a sum that is written out


class Numbered(NamedTuple):
    """The index of a sum that is written out: its value, and its locus if the limits show one."""

    side: int | None
    value: int


Bound = Mapping[sympy.Symbol, Allele | Numbered]


def _is_never_zero(denominator: sympy.Expr) -> bool:
    """Whether, in each factor, the coefficient of some power of the θ has one sign throughout."""
    for factor, _ in sympy.factor_list(denominator)[1]:
        for coefficient in sympy.Poly(factor, *SYMBOLS[:2]).coeffs():
            terms = sympy.Poly(coefficient, *SYMBOLS[2:]).as_dict()
            # No sample is empty, so a term in each total alone is as good as a constant term.
            lone = {x.index(sum(x)) for x in terms if sum(x) in x}
            if len({x > 0 for x in terms.values()}) == 1 and ((0, 0, 0) in terms or len(lone) == 3):
                break
        else:
            return False
    return True


def _factorial_of(factor: sympy.Expr) -> sympy.Expr | None:
    """The x for which the factor is x!, if it is a factorial or a gamma function."""
    offset = {sympy.factorial: 0, sympy.gamma: 1}.get(factor.func)
    return None if offset is None else factor.args[0] - offset


def _is_count(x: sympy.Expr) -> bool:
    """Whether x is plainly never negative. What a user assumed of an index is not believed."""
    if x.is_Add or x.is_Mul:
        return all(map(_is_count, x.args))
    is_array = isinstance(x, sympy.Indexed) and x.base in n.SIDES_OF
    return is_array or x in (*SYMBOLS[2:], n.K, n.L) or bool(x.is_Integer and x >= 0)


def _paired_factorials(factors: Sequence[sympy.Expr]) -> list[sympy.Expr]:
    """The factors, with x! / (x − k)! as a falling factorial for a count x. It is 0 if x < k.

    A product that SymPy has not evaluated may repeat a factor, and a pair uses up only one copy.
    """
    tops: list[sympy.Expr] = []
    bottoms: list[sympy.Expr] = []
    rest = []
    for factor in factors:
        base, power = factor.args if factor.is_Pow else (factor, sympy.S.One)
        if _factorial_of(base) is not None and power.is_Integer and 0 < abs(power) <= MOST_DEGREE:
            (tops if power > 0 else bottoms).extend([base] * abs(int(power)))
        else:
            rest.append(factor)
    for top in tops:
        x = _factorial_of(top)
        for place, bottom in enumerate(bottoms if _is_count(x) else ()):
            length = x - _factorial_of(bottom)  # type: ignore[operator]
            if length.is_Integer and 0 <= length <= MOST_DEGREE:
                del bottoms[place]
                rest.append(sympy.ff(x, length, evaluate=False))
                break
        else:
            rest.append(top)
    return rest + [sympy.Pow(bottom, -1, evaluate=False) for bottom in bottoms]


class Reader:
    """Multiplies out expressions, at the samples that obey a hypothesis.

    The coefficients are elements of ``domain``, and ``scalars`` are θA, θB, a, b and c in it.
    """

    def __init__(self, hypothesis: Hypothesis = EVERY_SAMPLE, domain: Domain | None = None) -> None:
        self.hypothesis, self.domain = hypothesis, domain or domain_of(*SYMBOLS)[0]
        self.scalars = [self.domain.convert(x) for x in SYMBOLS]
        self.one, self._sums = self.domain.number(1), count(FIRST_SUMMED)
        self.known: dict[sympy.Symbol, Element] = dict(zip(SYMBOLS, self.scalars, strict=True))
        self.known |= {x: self.domain.number(y) for x, y in hypothesis.values.items()}

    def atom(self, kind: Kind, *alleles: Allele, data: tuple = ()) -> Polynomial:
        """One factor as a polynomial."""
        return {((Atom(kind, alleles, data), 1),): self.one}

    def constant(self, value: Element) -> Polynomial:
        """A number, or an element of the domain, as a polynomial."""
        return collected([((), self.one * value)])

    def read(self, x: sympy.Expr, bound: Bound) -> Polynomial:
        """The expression as a polynomial, where ``bound`` gives the meaning of each index."""
        if x.is_Rational:
            return self.constant(self.domain.convert(x))
        if isinstance(index := bound.get(x), Numbered):
            return self.constant(index.value)
        if x in self.known:
            return self.constant(self.known[x])
        if x in _NUMBERS_OF_ALLELES:
            return self.atom("sum", (int(x == n.L), next(self._sums)))
        if x.is_Add:
            return plus(*(self.read(part, bound) for part in x.args))
        if x.is_Mul:
            return self._product(_paired_factorials(x.args), bound)
        if x.is_Pow and (power := self._small(x.exp, bound)) is not None:
            if power > 0:
                return self._product([x.base] * power, bound)
            return self._reciprocal(x.base, power, bound)
        if x.func in (sympy.binomial, sympy.ff, sympy.rf):
            top, length = self.read(x.args[0], bound), self._small(x.args[1], bound)
            if length is not None and length >= 0:
                result, step = self.constant(1), 1 if x.func is sympy.rf else -1
                for k in range(length):
                    result = times(result, plus(top, self.constant(step * k)))
                    top = self.read(x.args[0], bound)  # afresh, so that its sums are its own
                    if x.func is sympy.binomial:
                        result = times(result, self.constant(self.one / (k + 1)))
                return result
        if (argument := _factorial_of(x)) is not None:
            if (size := self._small(argument, bound)) is not None and size >= 0:
                return self.read(sympy.factorial(size), bound)
        elif x.func is sympy.Sum:
            return self._sum(x.function, x.limits, bound)
        elif x.func is sympy.KroneckerDelta and len(x.args) == 2:
            return self._delta(x, bound)
        elif isinstance(x, sympy.Indexed) and x.base in n.SIDES_OF:
            return self._count(x.base.name, self._alleles(x, x.indices, n.SIDES_OF[x.base], bound))
        elif x.func in (n.QA, n.QB):
            side = int(x.func is n.QB)
            return self._ewens(side, self._alleles(x, x.args, [side] * len(x.args), bound))
        elif x.func is n.unlinked and x.args[0].is_Integer:
            sides = [bound[index][0] if index in bound else None for index in x.args[1:]]
            return self._unlinked(int(x.args[0]), self._alleles(x, x.args[1:], sides, bound))
        elif x.func in (n.PA, n.PB, n.unlinked_p):
            return self._allele_numbers(x, bound)
        raise NotUnderstoodError(f"the prover has no rule for {x}")

    def _whole(self, polynomial: Polynomial) -> int | None:
        """The value of a polynomial that is a whole number."""
        value = self.domain.to_sympy(polynomial.get((), 0))
        return int(value) if value.is_Integer and not any(polynomial.keys()) else None

    def _small(self, x: sympy.Expr, bound: Bound) -> int | None:
        """The value of an expression that is a small whole number at every sample."""
        try:
            value = int(x) if x.is_Integer else self._whole(self.read(x, bound))
        except NotUnderstoodError:
            return None
        return value if value is not None and abs(value) <= MOST_DEGREE else None

    def _product(self, factors: list[sympy.Expr], bound: Bound) -> Polynomial:
        result = self.constant(1)
        for factor in factors:  # each is read afresh, so that its sums are its own
            result = times(result, self.read(factor, bound))
        return result

    def _reciprocal(self, base: sympy.Expr, power: int, bound: Bound) -> Polynomial:
        terms = list(self.read(base, bound).items())
        if len(terms) == 1:
            ((factors, scalar),) = terms
            whole = all(atom in (Atom("QA"), Atom("QB")) for atom, _ in factors)
            if whole and self._never_vanishes(scalar):
                return {monomial((atom, k * power) for atom, k in factors): scalar**power}
        raise NotUnderstoodError(f"the prover cannot divide by {base}")

    def _never_vanishes(self, scalar: Element) -> bool:
        return _is_never_zero(self.domain.to_sympy(scalar).as_numer_denom()[0])

    def _sum(self, body: sympy.Expr, limits: Sequence[sympy.Tuple], bound: Bound) -> Polynomial:
        """SymPy lists the innermost limits first.

        A sum from m to n is the sum up to n less the sum up to m − 1, also if n < m.
        """
        if not limits:
            return self.read(body, bound)
        *inner, (index, start, end) = limits
        if index in (*SYMBOLS, n.K, n.L):
            raise NotUnderstoodError(f"the prover cannot take {index} as an index")
        sides = {0: n.K, 1: n.L}
        named = start.free_symbols | end.free_symbols
        found = {s for s in sides if sides[s] in named} | {bound[x][0] for x in named & set(bound)}
        side = (found - {None}).pop() if len(found - {None}) == 1 else None
        first, last = self._small(start, bound), self._small(end, bound)
        if first is not None and last is not None:
            added, taken = (
                plus(*(self._sum(body, inner, {**bound, index: Numbered(side, k)}) for k in values))
                for values in (range(first, last + 1), range(last + 1, first))
            )
            return minus(added, taken)
        if side is None or self.hypothesis.alleles[side] is not None:
            raise NotUnderstoodError(f"the prover has no rule for a sum from {start} to {end}")
        # In a sum over pairs, the outer sum may leave out an allele whose inner sum is empty.
        if inner and inner[-1][1:] == (1, index - 1) and start == 2:
            start = sympy.S.One
        if inner and inner[-1][1:] == (index + 1, sides[side]) and end == sides[side] - 1:
            end = sides[side]
        allele = side, next(self._sums)
        included = minus(*(self._up_to(allele, limit, bound) for limit in (end, start - 1)))
        summand = self._sum(body, inner, {**bound, index: allele})
        return times(times(self.atom("sum", allele), included), summand)

    def _up_to(self, allele: Allele, limit: sympy.Expr, bound: Bound) -> Polynomial:
        """1 if the index of the allele is at most the limit, and otherwise 0."""
        if limit == 0 or limit == _NUMBERS_OF_ALLELES[allele[0]]:
            return self.constant(int(limit != 0))
        for index, other in bound.items():
            if not isinstance(other, Numbered) and limit in (index, index - 1):
                same = self.atom("same", allele, other) if limit == index else {}
                return plus(self.atom("before", allele, other), same)
        raise NotUnderstoodError(f"the prover has no rule for a sum of the alleles up to {limit}")

    def _alleles(
        self,
        x: sympy.Expr,
        indices: Sequence[sympy.Expr],
        sides: Sequence[int | None],
        bound: Bound,
    ) -> list[Allele]:
        """The allele that each index of x stands for, which must be one of those present."""
        alleles: list[Allele] = []
        for index, side in zip(indices, sides, strict=True):
            meaning = bound.get(index)
            if side is not None and meaning and not isinstance(meaning, Numbered):
                if meaning[0] == side:
                    alleles.append(meaning)
            elif side is not None:
                number = self._small(index, bound)
                if number is not None and 1 <= number <= (self.hypothesis.alleles[side] or 0):
                    alleles.append((side, number))
        if len(alleles) < len(indices):
            raise NotUnderstoodError(
                f"the prover needs each index of {x} to run over its locus, or to be a number up "
                "to the K or L given in where"
            )
        return alleles

    def _delta(self, x: sympy.KroneckerDelta, bound: Bound) -> Polynomial:
        first, second = map(bound.get, x.args)
        summed = [y for y in (first, second) if y and not isinstance(y, Numbered)]
        if len(summed) == 2 and summed[0][0] == summed[1][0]:
            return self.atom("same", *summed)
        # Where the alleles are numbered, a total is a sum of counts that may fix a margin.
        totals = {
            total: sympy.Add(*(counts[number + 1] for number in range(alleles)))
            for alleles, pairs in zip(self.hypothesis.alleles, _TOTALS, strict=True)
            for total, counts in pairs
            if alleles is not None and total not in self.hypothesis.values
        }
        terms = minus(*(self.read(part.xreplace(totals), bound) for part in x.args))
        numbers = {key: self.domain.to_sympy(value) for key, value in terms.items()}
        kinds = {atom.kind for key in terms for atom, _ in key}
        if kinds - {"margin", "linked", "cell"} or not all(x.is_Rational for x in numbers.values()):
            raise NotUnderstoodError(f"the prover has no rule for {x}")
        return self.atom("zero", data=tuple(sorted((k, (x.p, x.q)) for k, x in numbers.items())))

    def _count(self, name: str, alleles: list[Allele]) -> Polynomial:
        if name == "c":
            return self.atom("cell", *alleles)
        margin, is_all_linked = (
            self.atom("margin", *alleles),
            self.hypothesis.totals[alleles[0][0]] == 0,
        )
        linked = margin if is_all_linked else self.atom("linked", *alleles)
        return minus(margin, linked) if name in ("a", "b") else linked

    def _ewens(self, side: int, alleles: list[Allele]) -> Polynomial:
        return self.atom("QB" if side else "QA", *sorted(alleles))

    def _unlinked(self, order: int, alleles: list[Allele]) -> Polynomial:
        if order == 0:
            return times(*(self._ewens(s, [x for x in alleles if x[0] == s]) for s in (0, 1)))
        return self.atom("U", *sorted(alleles), data=(order,))

    def _allele_numbers(self, x: sympy.Function, bound: Bound) -> Polynomial:
        """The data are the function's name, and by how much each argument falls short."""
        A, B = n.total_a + n.total_c, n.total_b + n.total_c
        whole = {n.PA: (A, n.k), n.PB: (B, n.l), n.unlinked_p: (0, A, B, n.k, n.l)}[x.func]
        if n.k in bound or n.l in bound:
            raise NotUnderstoodError(f"the prover cannot take k or l as an index around {x}")
        short = [
            self._small(sympy.expand(y - z), bound) for y, z in zip(whole, x.args, strict=True)
        ]
        if None in short:
            raise NotUnderstoodError(f"the prover has no rule for the arguments of {x}")
        if x.func is n.unlinked_p and not short[0]:
            raise NotUnderstoodError("the prover needs order 0 written with PA and PB")
        return self.atom("P", data=(x.func.__name__, *short))
