"""Exact solutions and series under a declared process: list the graph, and run a solver on it."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, partial

import sympy

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.algebra.elimination import SingularError
from symbolic_asf.errors import InputError
from symbolic_asf.events import BuiltIn, Split
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.parameters import Around
from symbolic_asf.process import Process, require_symbol
from symbolic_asf.recursions.base import Parameter, TermRate
from symbolic_asf.recursions.graph import Graph
from symbolic_asf.recursions.process.forms import Form, fitnesses, selected_loci
from symbolic_asf.recursions.process.recursion import ProcessRecursion
from symbolic_asf.running import timings
from symbolic_asf.solvers.exact.adjoint import root_values
from symbolic_asf.solvers.exact.series_by_matching import match_powers
from symbolic_asf.solvers.exact.series_by_perturbation import perturb
from symbolic_asf.solvers.exact.series_from_solution import (
    PoleError,
    expand_around,
    expand_expression,
)
from symbolic_asf.solvers.process_plan import (
    fewest_states,
    listed,
    rate_expressions,
    require_neutral,
    require_solvable,
    single_solution,
)

Rows = tuple[Domain, list[list[Element]]]


class _NoShortCutError(Exception):
    """Powers cannot be matched in this recursion, so its exact solution must be expanded."""


def _solution(
    samples: Sequence[Gametes], process: Process, also: Sequence[sympy.Expr] = ()
) -> tuple[Graph, Domain, list[Element]]:
    require_neutral(process)
    graph = listed(
        ProcessRecursion(process, samples, Form.REDUCED),
        samples,
        solving=partial(timings.process_solution, symbols=len(process.symbols)),
        expected=fewest_states(process, samples),
    )
    domain, _ = domain_of(also=[*rate_expressions(graph), *also])
    with single_solution():
        return graph, domain, root_values(graph, domain, [])


def process_values(samples: Sequence[Gametes], process: Process) -> tuple[Domain, list[Element]]:
    """The probability of each sample under a neutral process, and the domain that holds those."""
    require_solvable(process, samples)
    return _solution(samples, process)[1:]


def _by_matching(
    samples: Sequence[Gametes], process: Process, order: int, symbol: sympy.Symbol
) -> Rows:
    """At ∞, if the symbol is in the rates of splits alone, and those are linear in it."""
    others = [x for x in process.events_of(BuiltIn) if not isinstance(x, Split)]
    if symbol not in process.symbols or any(y.has(symbol) for x in others for y in x.expressions):
        raise _NoShortCutError

    def parts_of(rate: sympy.Expr, own: bool) -> list[TermRate]:
        if not rate.has(symbol):
            return [(Parameter.ONE, rate)]
        slope = sympy.cancel(rate.diff(symbol))
        rest = sympy.cancel(rate - slope * symbol)
        if own or slope.has(symbol) or rest.has(symbol):
            raise _NoShortCutError
        return [(x, y) for x, y in ((Parameter.RHO, slope), (Parameter.ONE, rest)) if y != 0]

    graph = listed(
        ProcessRecursion(process, samples, Form.REDUCED, parts_of=parts_of),
        samples,
        order=order,
        solving=partial(timings.process_series, order=order),
        expected=fewest_states(process, samples),
    )
    domain, _ = domain_of(also=rate_expressions(graph))
    return domain, match_powers(graph, domain, [domain.number(0)] * 2, order)


def _by_perturbation(
    samples: Sequence[Gametes], process: Process, order: int, around: Around
) -> Rows:
    """At a point where every rate is finite, and selection vanishes."""

    @cache
    def expanded(rate: sympy.Expr) -> list[sympy.Expr]:
        return expand_expression(sympy.S.One * rate, *around, order)

    for locus in selected_loci(process):
        first, *rest = fitnesses(process, locus)
        if any(expanded(sigma - first)[0] != 0 for sigma in rest):
            raise _NoShortCutError
    # At a point where a rate is negative, states that the series never lists could have a pole.
    if any(expanded(x.rate)[0].is_negative for x in process.events_of(Split)):
        raise _NoShortCutError
    graph = listed(
        ProcessRecursion(process, samples, Form.REDUCED, selective_steps=order),
        samples,
        order=order,
        leading=lambda rate: expanded(rate[1])[0] != 0,
        solving=partial(timings.process_series, order=order),
    )
    require_symbol(around.symbol, [*process.symbols, *rate_expressions(graph)])
    rates = [expanded(rate) for rate in rate_expressions(graph)]
    domain, _ = domain_of(also=[x for rate in rates for x in rate])
    return domain, perturb(graph, domain, [list(map(domain.convert, x)) for x in rates], order)


def process_series(
    samples: Sequence[Gametes], process: Process, order: int, around: Around, matching: bool = True
) -> Rows:
    """For each sample the coefficients to ``order``, by ``matching`` powers where that is valid."""
    symbol, point = around
    if not process.own_events:
        require_symbol(symbol, process.symbols)
    require_solvable(process, samples)
    no_short_cut = _NoShortCutError, SingularError, PoleError
    if matching and point is sympy.oo and not selected_loci(process):
        with suppress(*no_short_cut):
            return _by_matching(samples, process, order, symbol)
    if matching:
        with suppress(*no_short_cut):
            return _by_perturbation(samples, process, order, around)
    if selected_loci(process):
        if point is not sympy.oo and not selected_loci(neutral := process.subs({symbol: point})):
            raise InputError(
                f"there is no series in selection round {symbol} = {point}, as the process has no "
                f"single solution there. Mutation and migration must not vanish: {neutral}"
            )
        raise InputError(
            "with selection, a series can be taken only round a point where all selection "
            'vanishes, as with around=(sigma, 0), by the method "matching". Write several rates of '
            "selection as multiples of one symbol. Each coefficient can then be expanded in "
            "another symbol, with series(coefficient), and evaluate takes a finite sigma"
        )
    graph, domain, values = _solution(samples, process, [] if point is sympy.oo else [point])
    require_symbol(symbol, [*process.symbols, *rate_expressions(graph)])
    return domain, [expand_around(domain, value, symbol, point, order) for value in values]
