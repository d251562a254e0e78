"""The closed forms for a sample whose counts are symbols, such as ``Sample(c=n)``.

The formula that is returned is right whichever positive integers replace the symbols. Its terms
take a few gametes out of the *margins*, which are the counts of each allele at one locus. The
general formula fails where a margin is so small that the terms use it up, so each such small value
gets its own case in a ``Piecewise``. A part that has no closed form stays one of the functions
defined here, which takes its value as soon as its counts are numbers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import prod
from typing import Any

import mpmath
import sympy

from symbolic_asf.algebra.balls import bits_for, is_accurate, to_mpf
from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.algebra.results.piecewise import with_cases
from symbolic_asf.algebra.special_functions import FunctionOfCounts, RateDerivative
from symbolic_asf.errors import InputError
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.closed_forms import ClosedForms, cells_of
from symbolic_asf.formulas.evaluation.coefficient import Coefficient
from symbolic_asf.formulas.evaluation.gamete_choices import Removal, demands, totals_of
from symbolic_asf.formulas.evaluation.loci import Urn
from symbolic_asf.formulas.paper import ewens
from symbolic_asf.model.mutation import Model, model_entries
from symbolic_asf.model.states import AlleleCounts, Sample, locus_sizes
from symbolic_asf.running import timings
from symbolic_asf.running.budget import checkpoint

Values = Mapping[sympy.Symbol, sympy.Integer]


def _rising(x: sympy.Expr, n: sympy.Expr) -> sympy.Expr:
    # SymPy typesets rf(2, n) much as it does a power of 2.
    if sympy.S(x).is_Integer and x > 0:
        return sympy.factorial(x + n - 1) / sympy.factorial(x - 1)
    return sympy.rf(x, n)


OF_SYMBOLS = ewens.Functions(sympy.factorial, lambda theta, n: 1 / _rising(theta + 1, n - 1))


class allele_number(FunctionOfCounts):
    """``allele_number(n, k, theta)`` is the probability of k alleles among n gametes, (2.4)."""

    count_arguments = 2

    @classmethod
    def at_counts(cls, *arguments: Any) -> sympy.Expr:
        """The probability as a rational function of θ."""
        n, k, theta = arguments
        domain, (rate,) = domain_of(theta)
        return domain.to_sympy(ewens.allele_number(int(n), int(k), rate))

    @classmethod
    def is_always_zero(cls, arguments: Sequence[Any], orders: Sequence[int]) -> bool:
        """It takes k − 1 mutations to make k alleles, so θ^(k − 1) is a factor."""
        _, k, theta = arguments[:3]
        return bool(theta == 0 and k.is_Integer and orders[0] < k - 1)


class p_unlinked(FunctionOfCounts):
    """``p_unlinked(m, a, b, k, l, theta_A, theta_B)`` is p_m(a, b, 0; k, l).

    That is the coefficient of 1/ρ^m in the probability of k alleles among a gametes typed only at
    locus A, and l alleles among b gametes typed only at locus B.
    """

    count_arguments = 5

    @classmethod
    def at_counts(cls, *arguments: Any) -> sympy.Expr:
        """The coefficient as a rational function of the two mutation rates."""
        order, a, b, k, l = map(int, arguments[:5])
        if min(a, b, k, l) < 1:
            return sympy.S.Zero
        forms = ClosedForms(*domain_of(*arguments[5:]))
        return forms.domain.to_sympy(forms.coefficient(order, AlleleCounts(a, b, 0, k, l)))

    @classmethod
    def is_always_zero(cls, arguments: Sequence[Any], orders: Sequence[int]) -> bool:
        """A locus with k alleles gives a factor θ^(k − 1), and ρ matters only if it can mutate."""
        order, alleles, thetas = arguments[0], arguments[3:5], arguments[5:7]
        return any(
            theta == 0 and k.is_Integer and times < max(k - 1, int(order != 0))
            for k, theta, times in zip(alleles, thetas, orders, strict=True)
        )


def _urns(
    margins: Sequence[Sequence[sympy.Expr]], rates: Sequence[Sequence[sympy.Expr]]
) -> tuple[Domain, list[Urn]]:
    """The two loci of ``relative_unlinked``, and the domain of their rates."""
    domain, _ = domain_of(*rates[0], *rates[1])
    return domain, [
        Urn(list(map(int, margin)), domain.convert(theta), list(map(domain.convert, alphas)))
        for margin, (theta, *alphas) in zip(margins, rates, strict=True)
    ]


class relative_unlinked(FunctionOfCounts):
    """``relative_unlinked(m, a, b, rates_A, rates_B)`` is q_m(a, b, 0) / q_0(a, b, 0).

    No gamete of that sample is typed at both loci. The tuples a and b hold the count of each
    allele. The rates of a locus are its θ, and then each θ P_i if there are finitely many alleles.
    """

    count_arguments = 3

    @classmethod
    def at_counts(cls, *arguments: Any) -> sympy.Expr:
        """The ratio as a rational function of the rates."""
        order, margins, rates = int(arguments[0]), arguments[1:3], arguments[3:]
        if min((*margins[0], *margins[1]), default=0) < 0:
            return sympy.S.Zero
        domain, urns = _urns(margins, rates)
        return domain.to_sympy(stored.coefficient(order).solved({(order, (), ()): 1}, urns))

    @classmethod
    def rounded(cls, arguments: Sequence[Any], digits: int) -> mpmath.mpf | None:
        """The ratio from a ball, which at hundreds of gametes is far quicker than the fraction."""
        order, margins, rates = arguments[0], arguments[1:3], arguments[3:]
        if not (
            order in (2, 3)
            and all(x.is_Integer and x >= 0 for margin in margins for x in margin)
            and all(x.is_Rational and x > 0 for locus in rates for x in locus)
            and prod(map(sum, margins)) > timings.MOST_STEPS_BY_SIZES
        ):
            return None
        coefficient, urns = stored.coefficient(int(order)), _urns(margins, rates)[1]
        ball = coefficient.enclosed({(int(order), (), ()): 1}, urns, bits_for(digits) + 8)
        return to_mpf(ball, digits) if is_accurate(ball, digits) else None

    @classmethod
    def is_always_zero(cls, arguments: Sequence[Any], orders: Sequence[int]) -> bool:
        """A locus that cannot mutate is sure to have one allele, and then ρ has no effect."""
        order, a, b, rates_A, rates_B = arguments[:5]
        return order != 0 and any(
            tuple(rates) == (0,) and not times and sum(count != 0 for count in margin) == 1
            for margin, rates, times in ((a, rates_A, orders[0]), (b, rates_B, orders[-1]))
        )

    @classmethod
    def is_regular_at(cls, rates: Sequence[sympy.Expr]) -> bool:
        """With finitely many alleles, the ratio is 0/0 where a rate is 0."""
        return super().is_regular_at(rates) and (len(rates) == 2 or 0 not in rates)


class allele_number_derivative(RateDerivative, allele_number):
    """A derivative of ``allele_number``. A last argument (j,) means the j-th by θ."""


class p_unlinked_derivative(RateDerivative, p_unlinked):
    """A derivative of ``p_unlinked``. A last argument (i, j) means i times by θA and j by θB."""


class relative_unlinked_derivative(RateDerivative, relative_unlinked):
    """A derivative of ``relative_unlinked``. Its last argument has the order for each rate."""


allele_number.derivative_class = allele_number_derivative
p_unlinked.derivative_class = p_unlinked_derivative
relative_unlinked.derivative_class = relative_unlinked_derivative


def by_cases(
    margins: Sequence[sympy.Expr], small: int, value: Callable[[Values], sympy.Expr]
) -> sympy.Expr:
    """A ``Piecewise`` in whose every case each margin is a number, or is greater than ``small``.

    ``value(known)`` gives the formula of the case in which the symbols in ``known`` are numbers.
    """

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
    pieces = ((value(x), sympy.And(*map(sympy.Eq, x, x.values()))) for x in cases({}, ones))
    return with_cases(sympy.Piecewise(*pieces))


def _probability(
    margin: Sequence[sympy.Expr], theta: sympy.Expr, *alphas: sympy.Expr
) -> sympy.Expr:
    """The probability of one locus: Ewens' formula, or with ``alphas`` Wright's."""
    present = [count for count in margin if count != 0]
    if alphas:
        if theta == 0:
            raise InputError("under FiniteAlleles, symbolic counts need a positive theta")
        return prod(map(_rising, alphas, margin)) / _rising(theta, sum(margin))
    orderings = prod(ewens.allele_factor(count, OF_SYMBOLS) for count in present)
    size, alleles = (sum(present), len(present)) if present else (1, 1)
    return orderings * ewens.shared_factor(size, alleles, theta, OF_SYMBOLS)


def ordered_probability(counts: Sequence[sympy.Expr], theta: sympy.Expr) -> sympy.Expr:
    """Ewens' probability (2.2) of an ordered sample with these counts of each allele."""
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


def _evaluated(x: sympy.Expr) -> sympy.Expr:
    """The expression as SymPy would build it from its parts, as it does when a pickle is opened.

    ``factor_terms`` leaves products such as −(θ + 1), which SymPy would multiply out.
    """
    return x.func(*map(_evaluated, x.args)) if x.is_Add or x.is_Mul or x.is_Pow else x


def at_sample(
    coefficient: Coefficient,
    sample: Sample,
    thetas: Sequence[sympy.Expr],
    model: Model,
    closed_part: bool = False,
) -> sympy.Expr:
    """The coefficient q_m of a sample. With ``closed_part``, only its terms with a closed form."""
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
        return _evaluated(scale * sympy.Add(closed, *unlinked))

    small = max(sum(diagram.removals(side)) for diagram in coefficient.terms for side in (0, 1))
    return by_cases([*A, *B], small, value)


def at_allele_counts(
    coefficient: Coefficient, state: AlleleCounts, thetas: Sequence[sympy.Expr]
) -> sympy.Expr:
    """The coefficient p_m for numbers of alleles.

    It needs no cases, as its weights are polynomials that are 0 where there are too few gametes.
    """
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
