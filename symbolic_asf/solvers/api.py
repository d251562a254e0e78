"""``solve`` and ``series``: exact probabilities and their expansions, from the recursion alone.

Neither uses a closed form, so either can be one side of a check of a formula.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Literal

import sympy

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.arguments import whole_number
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model import parameters
from symbolic_asf.model.aliases import Rate
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.mutation import Model, adapted_state, model_entries
from symbolic_asf.model.parameters import AT_INFINITE_RHO, Around
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.process import Process, require_symbol
from symbolic_asf.recursions.base import AnyState
from symbolic_asf.recursions.process.forms import selected_loci
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, require_time, within_budget
from symbolic_asf.solvers import advice, cost, process_plan
from symbolic_asf.solvers.exact.jobs import exact_values, series_values
from symbolic_asf.solvers.exact.process_jobs import process_series, process_values
from symbolic_asf.solvers.exact.series_from_solution import expand_at_infinity, expand_expression
from symbolic_asf.solvers.series_result import Series

_SYMBOLS = parameters.theta_A, parameters.theta_B, parameters.rho
_NUMBERS = "give numbers for the rates, with process.subs"


def _solve_paper_model(
    states: Sequence[State], rates: Sequence[sympy.Expr], model: Model, budget: float | None
) -> list[sympy.Expr]:
    unlinked = rates[2] is sympy.oo
    domain, values = domain_of(*rates[: 2 if unlinked else 3], also=model_entries(model))
    if unlinked:
        instead = partial(advice.for_series, states[0], 0, domain, values, model)
    else:
        instead = partial(advice.for_solution, states[0], domain, model)
    with budgeted(budget, instead):
        if unlinked:
            results = [row[0] for row in series_values(states, 0, domain, values, model)]
        else:
            results = exact_values(states, domain, values, model)
        return [domain.to_sympy(result) for result in within_budget(results)]


def _solve_process(
    samples: Sequence[Gametes], process: Process, unlinked: bool, budget: float | None
) -> list[sympy.Expr]:
    ways = [_NUMBERS] * bool(process.symbols) + ["use evaluate for a decimal, or series"]
    with budgeted(budget, process_plan.advice(process, *ways)):
        process_plan.require_neutral(process)
        if unlinked:
            domain, rows = process_series(samples, process, 0, AT_INFINITE_RHO)
            results = [row[0] for row in rows]
        else:
            domain, results = process_values(samples, process)
        return [domain.to_sympy(result) for result in within_budget(results)]


def solve_all(
    states: Sequence[AnyState],
    rates: Sequence[Rate | None],
    model: Model,
    process: Process | None,
    budget: float | None,
) -> list[sympy.Expr]:
    """:func:`solve` for several states at once, given θA, θB and ρ as a user gave them."""
    rho = parameters.recombination_rate(rates[2])
    if process is None:
        adapted = [adapted_state(state, model) for state in states]
        checked = [*parameters.mutation_rates(rates[0], rates[1]), rho]
        return _solve_paper_model(adapted, checked, model, budget)
    process = process_plan.with_rates(process, model, *rates)
    return _solve_process(list(map(process.checked, states)), process, rho is sympy.oo, budget)


@with_shared_arguments
def solve(
    state: AnyState,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rate | None = None,
    model: Model = None,
    process: Process | None = None,
    budget: float | None = DEFAULT_BUDGET,
) -> sympy.Expr:
    """The exact probability of drawing a sample from a population at equilibrium.

    The probability is that of the gametes in one given order. It is found by solving the recursion
    that ``recursion`` shows. The answer grows fast with the sample: with three symbols, about six
    gametes at two loci are within reach. ``evaluate`` and ``series`` go much further. A process
    with selection has no exact solution of this kind, and needs one of those two.

    Returns:
        A rational number, or a rational function of the rates that are left as symbols. It is in
        lowest terms, with its denominator factored.

    >>> solve(Sample(c=2), theta_A=1, theta_B=1)
    (rho**2 + 20*rho + 80)/(4*(rho + 4)*(rho + 15))
    >>> solve(Sample(c=[[2, 1], [0, 1]]), theta_A=1, theta_B="1/2", rho=0)
    2054/1526175
    >>> solve(Gametes(["0", "0", "1"]), process=Process.neutral(1))
    theta_A/((theta_A + 1)*(theta_A + 2))
    """
    return solve_all([state], (theta_A, theta_B, rho), model, process, budget)[0]


def rates_free_of_rho(
    theta_A: Rate | None, theta_B: Rate | None, model: Model
) -> tuple[sympy.Expr, sympy.Expr]:
    """θA and θB, checked for use in an expansion."""
    thetas = parameters.mutation_rates(theta_A, theta_B)
    if any(value.has(parameters.rho) for value in (*thetas, *model_entries(model))):
        raise InputError("an expansion in 1/rho needs mutation rates that do not contain rho")
    return thetas


def _paper_series(
    state: State,
    order: int,
    thetas: Sequence[sympy.Expr],
    model: Model,
    matching: bool,
    budget: float | None,
) -> list[sympy.Expr]:
    """The paper's expansion, in 1/ρ."""
    entries = model_entries(model)
    domain, values = domain_of(*thetas, also=entries)
    instead = advice.for_series if matching else advice.for_expansion
    with budgeted(budget, partial(instead, state, order, domain, values, model)):
        if matching:
            (coefficients,) = series_values([state], order, domain, values, model)
        else:
            domain, values = domain_of(*thetas, parameters.rho, also=entries)
            require_time(cost.expansion(order))
            (solution,) = exact_values([state], domain, values, model)
            coefficients = expand_at_infinity(domain, solution, parameters.rho, order)
        return [domain.to_sympy(coefficient) for coefficient in within_budget(coefficients)]


def _expression_series(
    given: object, order: int, rates: Sequence[Rate | None], around: Around
) -> list[sympy.Expr]:
    expression = parameters.finite_number(given, "the expression")
    # A probability that happens to be free of θ or ρ is a constant, and no mistake.
    names = set(map(str, expression.free_symbols))
    if names and (around.symbol not in _SYMBOLS or around.symbol.name in names):
        require_symbol(around.symbol, [expression])
    for symbol, value in zip(_SYMBOLS, rates, strict=True):
        if value is not None:
            (expression,) = expand_expression(expression, symbol, parameters.rate(value, symbol), 0)
    return expand_expression(expression, *around, order)


def _process_series(
    sample: Gametes, process: Process, order: int, around: Around, matching: bool, unlinked: bool
) -> list[sympy.Expr]:
    if unlinked and not selected_loci(process):
        if not process.own_events:
            require_symbol(around.symbol, process.symbols)
        (limit,) = _solve_process([sample], process, unlinked, DEFAULT_BUDGET)
        return expand_expression(limit, *around, order)
    domain, (coefficients,) = process_series([sample], process, order, around, matching)
    terms = [domain.to_sympy(coefficient) for coefficient in within_budget(coefficients)]
    return [expand_expression(x, *AT_INFINITE_RHO, 0)[0] for x in terms] if unlinked else terms


@with_shared_arguments
def series(
    state: AnyState | sympy.Expr,
    order: int = 2,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rate | None = None,
    model: Model = None,
    process: Process | None = None,
    around: tuple[sympy.Symbol, Rate] = AT_INFINITE_RHO,
    method: Literal["matching", "expansion"] = "matching",
    budget: float | None = DEFAULT_BUDGET,
) -> Series:
    """The first terms of a sample's probability as a power series in one rate, exactly.

    By default this is the paper's expansion for loosely linked loci, q0 + q1/ρ + q2/ρ² + …. Under
    selection, expand in σ round 0. That series has a finite radius of convergence, so use
    ``evaluate`` for the probability at a given σ.

    Args:
        state: A ``Sample``, ``AlleleCounts``, or with a process ``Gametes``. It may also be any
            rational expression, such as a mean from ``expectation``, which is then expanded.
        order: The highest power to find.
        around: The symbol to expand in, and the point, which is a number or ``oo``.
        method: ``"matching"`` equates powers in the recursion, which reaches far larger samples
            than ``solve``. Where that is not valid, as for strong migration, it gives way to
            ``"expansion"``, which expands the exact solution and is an independent route.

    Returns:
        A ``Series``. Item m is the coefficient of (symbol − point)^m, or of symbol^-m at ``oo``.

    >>> terms = series(Sample(c=2), 2, theta_A=1, theta_B=1)
    >>> terms[1], terms.as_expr()
    (1/4, 1/4 + 1/(4*rho) + 1/(4*rho**2))
    >>> from symbolic_asf import rho
    >>> list(series(Sample(c=2), 2, theta_A=1, theta_B=1, around=(rho, 0)))
    [1/3, -1/45, 61/10800]
    """
    order, centre = whole_number(order, "order"), parameters.expansion_point(around)
    if method not in ("matching", "expansion"):
        raise InputError(f'method must be "matching" or "expansion", not {method!r}')
    matching, given = method == "matching", (theta_A, theta_B, rho)
    rates = [parameters.rate(x, y) for x, y in zip(given, _SYMBOLS, strict=True)]
    for symbol, value in zip(_SYMBOLS, rates, strict=True):
        if symbol == centre.symbol and not any(x.has(symbol) for x in rates):
            raise InputError(
                f"{symbol} is the symbol of the expansion, and cannot be given the value {value}"
            )
    if isinstance(state, sympy.Expr | int):
        if model is not None or process is not None:
            raise InputTypeError("an expression is expanded as it is, without model= or process=")
        with budgeted(budget, "lower the order"):
            return Series(_expression_series(state, order, given, centre), "f", centre)
    if process is None:
        state = adapted_state(state, model)
        letter = "q" if isinstance(state, Sample) else "p"
        if centre == AT_INFINITE_RHO and rates[2] == parameters.rho:
            thetas = rates_free_of_rho(theta_A, theta_B, model)
            return Series(_paper_series(state, order, thetas, model, matching, budget), letter)
        require_symbol(centre.symbol, [*rates, *model_entries(model)])
        if isinstance(state, AlleleCounts) or rates[2] is sympy.oo:
            with budgeted(budget, "give numbers for the other rates, or use fewer gametes"):
                (solution,) = _solve_paper_model([state], rates, model, budget)
                return Series(expand_expression(solution, *centre, order), letter, centre)
        process = process_plan.paper_process(rates, model)
    else:
        process = process_plan.with_rates(process, model, *given)
    ways = [_NUMBERS] * (len(process.symbols) > 1) + ["lower the order"] * bool(order)
    with budgeted(budget, process_plan.advice(process, *ways)):
        require_time(cost.expansion(order))
        unlinked = rates[2] is sympy.oo
        terms = _process_series(process.checked(state), process, order, centre, matching, unlinked)
    return Series(terms, "q", centre)
