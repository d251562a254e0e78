"""The closed forms at counts that are symbols. A result is right at every positive integer.

A formula in general margins fails at the few small ones that its blocks can use up, so those are
cases of a ``Piecewise``. What has no closed form stays a function, which gives its value as soon
as it is given numbers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import prod

import sympy

from symbolic_asf.algebra.domains import Element, domain_of
from symbolic_asf.errors import InputError
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.closed_forms import ClosedForms, cells_of
from symbolic_asf.formulas.evaluation.coefficient import Coefficient
from symbolic_asf.formulas.evaluation.gamete_choices import Removal, demands, totals_of
from symbolic_asf.formulas.evaluation.loci import Urn
from symbolic_asf.formulas.paper import ewens
from symbolic_asf.model.mutation import Model, model_entries
from symbolic_asf.model.states import AlleleCounts, Sample, locus_sizes
from symbolic_asf.running.budget import checkpoint

Values = Mapping[sympy.Symbol, sympy.Integer]


def _rising(x: sympy.Expr, n: sympy.Expr) -> sympy.Expr:
    # SymPy typesets rf(2, n) much as it does a power of 2.
    if sympy.S(x).is_Integer and x > 0:
        return sympy.factorial(x + n - 1) / sympy.factorial(x - 1)
    return sympy.rf(x, n)


OF_SYMBOLS = ewens.Functions(sympy.factorial, lambda theta, n: 1 / _rising(theta + 1, n - 1))


def _are_known(*counts: sympy.Expr) -> bool:
    return all(count.is_Integer for count in counts)


class allele_number(sympy.Function):
    """``allele_number(n, k, theta)`` is (2.4)."""

    @classmethod
    def eval(cls, n: sympy.Expr, k: sympy.Expr, theta: sympy.Expr) -> sympy.Expr | None:
        if not _are_known(n, k):
            return None
        domain, (rate,) = domain_of(theta)
        return domain.to_sympy(ewens.allele_number(int(n), int(k), rate))


class p_unlinked(sympy.Function):
    """``p_unlinked(m, a, b, k, l, theta_A, theta_B)`` is p_m(a, b, 0; k, l)."""

    @classmethod
    def eval(cls, order: sympy.Integer, *arguments: sympy.Expr) -> sympy.Expr | None:
        if not _are_known(*arguments[:4]):
            return None
        a, b, k, l = map(int, arguments[:4])
        if min(a, b, k, l) < 1:
            return sympy.S.Zero
        forms = ClosedForms(*domain_of(*arguments[4:]))
        return forms.domain.to_sympy(forms.coefficient(int(order), AlleleCounts(a, b, 0, k, l)))


class relative_unlinked(sympy.Function):
    """``relative_unlinked(m, a, b, rates_A, rates_B)`` is q_m(a, b, 0) / q_0(a, b, 0).

    The rates of a locus are its θ, and then each θ P_i if there are finitely many alleles.
    """

    is_commutative = True  # which SymPy cannot tell from tuples

    @classmethod
    def eval(cls, order: sympy.Integer, *arguments: sympy.Tuple) -> sympy.Expr | None:
        margins, rates = arguments[:2], arguments[2:]
        if not _are_known(*margins[0], *margins[1]):
            return None
        domain, _ = domain_of(*rates[0], *rates[1])
        urns = [
            Urn(list(map(int, margin)), domain.convert(theta), list(map(domain.convert, alphas)))
            for margin, (theta, *alphas) in zip(margins, rates, strict=True)
        ]
        coefficient = stored.coefficient(int(order))
        return domain.to_sympy(coefficient.solved({(int(order), (), ()): 1}, urns))

    def _eval_evalf(self, precision: int) -> None:
        return None


def by_cases(
    margins: Sequence[sympy.Expr], small: int, value: Callable[[Values], sympy.Expr]
) -> sympy.Expr:
    """``value(known)`` for enough cases that each margin is a number, or is over ``small``."""

    def cases(known: Values, least: Values) -> Iterator[Values]:
        checkpoint()
        for margin in (x.xreplace(known) for x in margins):
            if margin.free_symbols and margin.xreplace(least) <= small:
                symbol = min(margin.free_symbols, key=sympy.default_sort_key)
                yield from cases({**known, symbol: least[symbol]}, least)
                yield from cases(known, {**least, symbol: least[symbol] + 1})
                return
        yield known

    ones = {symbol: sympy.S.One for margin in margins for symbol in margin.free_symbols}
    return sympy.Piecewise(
        *((value(x), sympy.And(*map(sympy.Eq, x, x.values()))) for x in cases({}, ones))
    )


def _probability(
    margin: Sequence[sympy.Expr], theta: sympy.Expr, *alphas: sympy.Expr
) -> sympy.Expr:
    """Ewens' or Wright's formula."""
    present = [count for count in margin if count != 0]
    if alphas:
        if theta == 0:
            raise InputError("under FiniteAlleles, symbolic counts need a positive theta")
        return prod(map(_rising, alphas, margin)) / _rising(theta, sum(margin))
    orderings = prod(ewens.allele_factor(count, OF_SYMBOLS) for count in present)
    size, alleles = (sum(present), len(present)) if present else (1, 1)
    return orderings * ewens.shared_factor(size, alleles, theta, OF_SYMBOLS)


def ordered_probability(counts: Sequence[sympy.Expr], theta: sympy.Expr) -> sympy.Expr:
    """(2.2)."""
    margin = [sympy.S.One * count for count in counts]
    return by_cases(
        margin, 0, lambda known: _probability([x.xreplace(known) for x in margin], theta)
    )


def _require_stored(coefficient: Coefficient) -> None:
    if coefficient.order > stored.HIGHEST_ORDER:
        raise InputError(
            f"symbolic counts reach order {stored.HIGHEST_ORDER}; for order {coefficient.order} "
            "give numbers, or use the formula's as_expr()"
        )


def at_sample(
    coefficient: Coefficient,
    sample: Sample,
    thetas: Sequence[sympy.Expr],
    model: Model,
    closed_part: bool = False,
) -> sympy.Expr:
    """q_m, or with ``closed_part`` only its terms on Q^A Q^B."""
    _require_stored(coefficient)
    A, B = ([sympy.S.One * count for count in margin] for margin in sample.margins)
    domain, elements = domain_of(*thetas, also=[*model_entries(model), *A, *B])
    forms = ClosedForms(domain, elements, model)

    def value(known: Values) -> sympy.Expr:
        def count(x: sympy.Expr) -> Element:
            x = (sympy.S.One * x).xreplace(known)
            return int(x) if x.is_Integer else domain.convert(x)

        def margins(*removals: Removal) -> list[list[sympy.Expr]]:
            return [
                list(map(domain.to_sympy, x.less(y).margin))
                for x, y in zip(urns, removals, strict=True)
            ]

        urns = forms.urns([list(map(count, margin)) for margin in (A, B)])
        cells = cells_of([list(map(count, row)) for row in sample.c])
        rates = [tuple(map(domain.to_sympy, [urn.theta, *(urn.alphas or ())])) for urn in urns]
        wanted = {} if closed_part else coefficient.unlinked_demands(urns, cells)
        unlinked = [
            domain.to_sympy(weight * urns[0].ratio(x) * urns[1].ratio(y))
            * relative_unlinked(order, *map(tuple, margins(x, y)), *rates)
            for (order, x, y), weight in wanted.items()
        ]
        scale = prod(_probability(x, *y) for x, y in zip(margins((), ()), rates, strict=True))
        closed = sympy.factor_terms(domain.to_sympy(coefficient.closed_part(urns, cells)))
        return scale * sympy.Add(closed, *unlinked)

    small = max(sum(diagram.removals(side)) for diagram in coefficient.terms for side in (0, 1))
    return by_cases([*A, *B], small, value)


def at_allele_counts(
    coefficient: Coefficient, state: AlleleCounts, thetas: Sequence[sympy.Expr]
) -> sympy.Expr:
    """p_m. Its weights are polynomials that vanish where there are too few gametes."""
    _require_stored(coefficient)
    sizes, alleles = locus_sizes(state), (state.k, state.l)
    domain, (*rates, A, B, c) = domain_of(*(sympy.S.One * x for x in (*thetas, *sizes, state.c)))
    terms = []
    for (order, *removals), weight in demands(
        coefficient.terms, rates, [[A], [B]], cells_of([[c]])
    ).items():
        taken, new = zip(*map(totals_of, removals), strict=True)
        n, k = (
            [x - y for x, y in zip(*pair, strict=True)] for pair in ((sizes, taken), (alleles, new))
        )
        base = (
            p_unlinked(order, *n, *k, *thetas) if order else prod(map(allele_number, n, k, thetas))
        )
        terms.append(domain.to_sympy(weight * rates[0] ** new[0] * rates[1] ** new[1]) * base)
    return sympy.Add(*terms)
