"""The value of a formula in the notation at one state, found by doing each sum term by term.

``check`` compares this value with the recursion's, and so does ``prove`` as a second check on its
proofs. So this module shares nothing with the prover, and takes the formula exactly as the user
wrote it. The value of ``unlinked`` comes from the recursion.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

import sympy
from flint import fmpq
from sympy.core.relational import Relational

from symbolic_asf import notation as n
from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.errors import InputError, TooLargeError
from symbolic_asf.formulas.closed_forms import ClosedForms
from symbolic_asf.formulas.paper import ewens
from symbolic_asf.model.mutation import Model, adapted_state
from symbolic_asf.model.states import AlleleCounts, Multiplicities, Sample, State, locus_sizes
from symbolic_asf.running.budget import within_budget
from symbolic_asf.solvers.exact.jobs import series_values


class UndefinedError(InputError):
    """The expression has no rational value at this state."""


@dataclass
class _Place:
    """The values of the indices, of the other symbols by name, and of the arrays of counts."""

    values: dict[sympy.Basic | str, Element]
    counts: dict[sympy.IndexedBase, Sequence]
    margins: Sequence[Multiplicities] = ()


_Value = Callable[[_Place], Element]
_DUMMY = sympy.Dummy()


def _whole(value: Element, what: sympy.Basic) -> int:
    if isinstance(value, int) or (isinstance(value, fmpq) and value.q == 1):
        return int(value)
    raise UndefinedError(f"{what} needs whole numbers")


def _allele(index: Element, alleles: int, what: sympy.Basic) -> int:
    if not 1 <= _whole(index, what) <= alleles:
        raise UndefinedError(f"{what} names allele {index}, and there are {alleles}")
    return int(index) - 1


@lru_cache(maxsize=2**12)
def _is_costly(x: sympy.Basic) -> bool:
    return isinstance(x, n.QA | n.QB | n.unlinked | sympy.Sum) or any(map(_is_costly, x.args))


@lru_cache(maxsize=2**12)
def _is_sure(x: sympy.Basic) -> bool:
    """Whether nothing in x is divided by."""
    return bool(not x.is_Pow or x.exp.is_positive) and all(map(_is_sure, x.args))


def _smaller(margin: Multiplicities, taken: int, named: bool) -> set[Multiplicities]:
    """What may be left of a margin when so many gametes go. Alleles not ``named`` are sorted."""
    found = {tuple(margin)}
    for _ in range(taken):
        fewer = ((*x[:i], x[i] - 1, *x[i + 1 :]) for x in found for i in range(len(x)) if x[i])
        found = {x if named else tuple(sorted(x)) for x in fewer}
    return found


class Interpreter:
    """Evaluates one well-formed expression at many states."""

    def __init__(
        self, expression: sympy.Expr, domain: Domain, thetas: Sequence[Element], model: Model
    ) -> None:
        self.domain, self.thetas, self.model = domain, thetas, model
        self.forms = ClosedForms(domain, thetas, model)
        self._series: dict[State, list[Element]] = {}
        self._parts: dict[tuple[object, ...], _Value] = {}  # a long formula repeats its factors
        # Of the unlinked terms: their highest order, and what each takes from the state's sizes.
        self._order, self._taken = 0, set[tuple[int, ...]]()
        self._value = self._compiled(expression, {})

    def __call__(self, state: State) -> Element:
        symbols = "theta_A", "theta_B", "total_a", "total_b", "total_c"
        place = _Place(dict(zip(symbols, (*self.thetas, *state.totals), strict=True)), {})
        if isinstance(state, AlleleCounts):
            place.values |= {"k": state.k, "l": state.l}
        else:
            place.margins = state.margins
            K, L = (len(x) if self.model or any(x) else 0 for x in place.margins)
            place.values |= {"K": K, "L": L}
            arrays = state.a, state.b, state.c, state.c_A, state.c_B
            place.counts = dict(zip((n.a, n.b, n.c, n.row, n.column), arrays, strict=True))
        try:
            return self.domain.number(0) + self._value(place)
        except ZeroDivisionError:
            raise UndefinedError("it divides by zero") from None

    def _with_margins(self, state: State) -> State:
        if isinstance(state, AlleleCounts):
            return AlleleCounts(*locus_sizes(state), 0, state.k, state.l)
        margins = state.margins if self.model else (sorted(x)[::-1] for x in state.margins)
        return adapted_state(Sample(*margins), self.model)

    def _likely(self, states: Iterable[State]) -> Iterator[State]:
        """The states at which the unlinked terms will probably be wanted."""
        for state in dict.fromkeys(map(self._with_margins, states if self._taken else ())):
            for taken in within_budget(self._taken):
                if isinstance(state, AlleleCounts):
                    sizes = state.a, state.b, state.k, state.l
                    a, b, k, l = (x - y for x, y in zip(sizes, taken, strict=True))
                    if min(a, b, k, l) >= 0 and a + b:
                        yield AlleleCounts(a, b, 0, k, l)
                else:
                    sides = map(_smaller, state.margins, taken, [bool(self.model)] * 2)
                    pairs = product(*map(sorted, sides))
                    yield from (self._with_margins(Sample(A, B)) for A, B in pairs if any(A + B))

    def _find(self, states: Iterable[State], order: int) -> None:
        wanted = dict.fromkeys(states)
        if new := [state for state in wanted if len(self._series.get(state, ())) <= order]:
            rows = series_values(new, order, self.domain, self.thetas, self.model)
            self._series |= dict(zip(new, rows, strict=True))

    def prepare(self, states: Sequence[State]) -> None:
        """Find the unlinked terms for all these states together, which is far quicker."""
        self._find(self._likely(states), self._order)

    def from_recursion(self, states: Sequence[State], order: int) -> list[Element]:
        """Each state's coefficient of ρ^-order. The same solve serves the unlinked terms."""
        self._find([*states, *self._likely(states if self._order <= order else ())], order)
        return [self._series[state][order] for state in states]

    def _unlinked(self, order: int, state: State) -> Element:
        self._find([state := self._with_margins(state)], self._order)
        return self._series[state][order]

    def _compiled(self, x: sympy.Basic, sides: dict[sympy.Basic, int]) -> _Value:
        """A function that gives the value of x. ``sides`` has the locus of each bound index."""
        if (key := (x, *sides.items())) not in self._parts:
            self._parts[key] = self._new_function(x, sides)
        return self._parts[key]

    def _new_function(self, x: sympy.Basic, sides: dict[sympy.Basic, int]) -> _Value:
        if x.is_Rational:
            number = int(x) if x.is_Integer else fmpq(x.p, x.q)
            return lambda _: number
        if isinstance(x, sympy.Sum):
            return self._sum(x, x.limits, sides)
        if isinstance(x, sympy.Indexed):
            return self._count(x, [self._compiled(index, sides) for index in x.indices])
        if isinstance(x, sympy.Symbol | sympy.Idx):
            key = x if x in sides else str(x)
            return lambda place: place.values[key]
        if x.is_Mul:
            return self._product(x, sides)
        if isinstance(x, sympy.Piecewise):
            pairs = [[self._compiled(part, sides) for part in pair] for pair in x.args]
            return lambda place: self._first(pairs, place)
        if x.is_Pow and x.base.func in (sympy.factorial, sympy.gamma) and x.exp.is_negative:
            # The reciprocal is 0 at a pole.
            whole = sympy.Lambda(_DUMMY, x.base.func(_DUMMY) ** x.exp)
            argument = self._compiled(x.base.args[0], sides)
            return lambda place: self._exact(whole(self._hashable(argument(place))), x)
        parts = [self._compiled(part, sides) for part in x.args]
        if x.is_Add:
            return lambda place: sum([part(place) for part in parts])
        if x.is_Pow and x.exp.is_Integer:
            base, power, one = parts[0], int(x.exp), 1 if x.exp > 0 else fmpq(1)
            return lambda place: (one * base(place)) ** power
        if isinstance(x, sympy.KroneckerDelta):
            return lambda place: int(not parts[0](place) - parts[1](place))
        function = cache(self._function(x, sides))
        return lambda place: function(
            place.margins, *(self._hashable(part(place)) for part in parts)
        )

    def _hashable(self, value: Element) -> sympy.Basic | int:
        if isinstance(value, int | sympy.Basic):
            return value
        number = self.domain.to_sympy(value)
        return int(number) if number.is_Integer else number

    def _exact(self, result: sympy.Basic, source: sympy.Basic) -> Element:
        if result in (sympy.true, sympy.false):
            return result
        if result.is_Rational:
            return int(result) if result.is_Integer else fmpq(result.p, result.q)
        if isinstance(result, Relational):
            raise UndefinedError(f"the condition {source} needs numbers for theta")
        try:
            return self.domain.convert(sympy.expand_func(result))
        except TooLargeError:
            raise
        except InputError:
            raise UndefinedError(f"{source} is {result} there") from None

    @staticmethod
    def _first(pairs: list[list[_Value]], place: _Place) -> Element:
        for value, condition in pairs:
            if condition(place):
                return value(place)
        raise UndefinedError("no case of its Piecewise applies")

    def _product(self, x: sympy.Mul, sides: dict[sympy.Basic, int]) -> _Value:
        # A zero count spares the costly factors, but not one that may be undefined.
        costly = [y for y in x.args if _is_costly(y) and _is_sure(y)]
        first = [self._compiled(y, sides) for y in x.args if y not in costly]
        last = [self._compiled(y, sides) for y in costly]

        def value(place: _Place) -> Element:
            result = 1
            for factor in first:
                result = result * factor(place)
            for factor in last:
                result = result and result * factor(place)
            return result

        return value

    def _sum(self, x: sympy.Sum, limits: Sequence[tuple], sides: dict[sympy.Basic, int]) -> _Value:
        if not limits:
            return self._compiled(x.function, sides)
        *inner, (index, start, end) = limits
        first, last = self._compiled(start, sides), self._compiled(end, sides)
        at_B = any(str(y) == "L" or sides.get(y) for y in start.free_symbols | end.free_symbols)
        summand = self._sum(x, inner, sides | {index: int(at_B)})

        def value(place: _Place) -> Element:
            low, high = _whole(first(place), x), _whole(last(place), x) + 1
            outer, total = place.values.get(index), 0
            for place.values[index] in within_budget(range(min(low, high), max(low, high))):
                total = total + summand(place)
            place.values[index] = outer
            return total if low <= high else -total  # as SymPy reads reversed limits

        return value

    @staticmethod
    def _count(x: sympy.Indexed, indices: list[_Value]) -> _Value:
        base = x.base

        def value(place: _Place) -> Element:
            entry = place.counts[base]
            for index in indices:
                entry = entry[_allele(index(place), len(entry), x)]
            return entry

        return value

    def _function(self, x: sympy.Basic, sides: dict[sympy.Basic, int]) -> Callable[..., Element]:
        def less(margin: Multiplicities, indices: Sequence[int]) -> Multiplicities:
            gone = [_allele(index, len(margin), x) for index in indices]
            return tuple(count - gone.count(allele) for allele, count in enumerate(margin))

        def Q(margins: Sequence[Multiplicities], *indices: int) -> Element:
            side = int(isinstance(x, n.QB))
            counts = less(margins[side], indices)
            margin = (self.forms.margin_A, self.forms.margin_B)[side]
            return margin(counts).probability() if min(counts) >= 0 else 0

        def unlinked(margins: Sequence[Multiplicities], order: int, *indices: int) -> Element:
            named = list(zip(x.args[1:], indices, strict=True))
            A, B = (less(margins[s], [i for y, i in named if sides[y] == s]) for s in (0, 1))
            if min(A + B) < 0 or not any(A + B):
                return int(order == min(A + B) == 0)
            return self._unlinked(order, Sample(A, B))

        def law(_: object, size: int, alleles: int) -> Element:
            theta = self.thetas[isinstance(x, n.PB)]
            return ewens.allele_number(_whole(size, x), _whole(alleles, x), theta)

        def unlinked_p(_: object, order: int, *arguments: int) -> Element:
            a, b, k, l = (_whole(y, x) for y in arguments)
            if min(a, b, k, l) < 0 or not a + b:
                return int(not any((order, a, b, k, l)))
            return self._unlinked(order, AlleleCounts(a, b, 0, k, l))

        def by_sympy(_: object, *arguments: sympy.Basic) -> Element:
            return self._exact(x.func(*arguments), x)

        if isinstance(x, n.unlinked | n.unlinked_p):
            self._order = max(self._order, int(x.args[0]))
        if isinstance(x, n.unlinked):
            self._taken.add(tuple(sum(sides.get(y) == s for y in x.args[1:]) for s in (0, 1)))
        elif isinstance(x, n.unlinked_p):
            self._taken.add(tuple(max(-int(y.as_coeff_Add()[0]), 0) for y in x.args[1:]))
        own = {
            n.QA: Q,
            n.QB: Q,
            n.unlinked: unlinked,
            n.PA: law,
            n.PB: law,
            n.unlinked_p: unlinked_p,
        }
        return own.get(x.func, by_sympy)  # type: ignore[return-value]
