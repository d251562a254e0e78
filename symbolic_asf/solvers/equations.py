"""The recursions as SymPy equations."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, Literal

import sympy
from sympy.printing.printer import Printer

from symbolic_asf.algebra.results import line_breaking
from symbolic_asf.algebra.results.by_size import Large, as_result
from symbolic_asf.algebra.results.stand_in import StandIn
from symbolic_asf.errors import InputError
from symbolic_asf.model.aliases import Rate
from symbolic_asf.model.mutation import Model, adapted_state
from symbolic_asf.model.parameters import mutation_rates, recombination_rate
from symbolic_asf.model.states import AlleleCounts, State, locus_sizes
from symbolic_asf.recursions import recursion_for
from symbolic_asf.recursions.base import Parameter
from symbolic_asf.recursions.equation import Term, left_terms, right_terms
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, require_time, within_budget
from symbolic_asf.solvers.api import solve_all

if TYPE_CHECKING:
    from IPython.lib.pretty import RepresentationPrinter

_SECONDS_PER_EQUATION = 4e-3
_MOST_DISPLAYED = 30


class Unknown(StandIn, sympy.Symbol):
    """The probability of ``state``: the plain symbol of its name, typeset as in the paper."""

    _kind = sympy.Symbol
    state: State

    def __new__(cls, state: State) -> Unknown:
        if isinstance(state, AlleleCounts):
            name = f"p({state._latex_arguments()})"
        elif state.K == state.L == 1:
            name = f"q{state.totals}"
        else:
            name = f"q({list(state.a)}, {list(state.b)}, {[list(row) for row in state.c]})"
        symbol = cls._standing_for(sympy.Symbol(name))
        symbol.state = state
        return symbol

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        """An unknown is printed after the rates that multiply it."""
        return 2, 0, "Unknown"

    def __reduce_ex__(self, protocol: object) -> tuple[type[Unknown], tuple[State]]:
        return Unknown, (self.state,)

    def _latex(self, printer: Printer) -> str:
        return rf"{self.name[0]}\left({self.state._latex_arguments()}\right)"


def unknown(state: State, *, model: Model = None) -> sympy.Symbol:
    """The symbol that stands for the probability of a state in ``recursion`` and ``system``.

    >>> from symbolic_asf import Sample
    >>> unknown(Sample(a=1, c=2))
    q(1, 0, 2)
    """
    return Unknown(adapted_state(state, model))


class System(list[sympy.Eq]):
    """A list of equations, with the ``unknowns`` to solve them for."""

    def __init__(self, equations: list[sympy.Eq], unknowns: list[sympy.Symbol]) -> None:
        super().__init__(equations)
        self.unknowns = unknowns

    def _too_long(self) -> bool:
        return len(self) > _MOST_DISPLAYED or any(isinstance(x, Large) for x in self)

    def __repr__(self) -> str:
        if self._too_long():
            return (
                f"<a system of {len(self):,} equations, too long to show; export(x) gives them all>"
            )
        return "[" + ",\n ".join(map(repr, self)) + "]"

    def _repr_pretty_(self, printer: RepresentationPrinter, cycle: bool) -> None:
        printer.text(repr(self))

    def _repr_latex_(self) -> str | None:
        if self._too_long():
            return None
        sides = ((sympy.latex(x.lhs), sympy.latex(x.rhs)) for x in self)
        return line_breaking.displayed(line_breaking.aligned(sides))


def _boundary_value(state: State, model: Model) -> sympy.Expr | None:
    if max(locus_sizes(state)) > 1 or (model is None and all(locus_sizes(state))):
        return None
    if isinstance(state, AlleleCounts):
        return sympy.Integer((state.k, state.l) == locus_sizes(state))
    recursion = recursion_for([state], model)
    return recursion.boundary_value(recursion.pack(state))


def _side(
    terms: list[Term], rates: list[sympy.Expr], divided: bool, known: dict[State, sympy.Expr]
) -> sympy.Expr:
    slow: dict[State, sympy.Expr] = defaultdict(int)
    fast: dict[State, sympy.Expr] = defaultdict(int)
    for parameter, coefficient, state in terms:
        if divided and parameter == Parameter.RHO:
            fast[state] += coefficient
        else:
            slow[state] += rates[parameter] * coefficient
    inverse = 1 / rates[Parameter.RHO] if divided else 1

    def value(state: State) -> sympy.Expr:
        return known[state] if state in known else Unknown(state)

    if len(slow | fast) == 1:
        (state,) = slow | fast
        return (fast[state] + inverse * slow[state]) * value(state)
    at_once, later = (sympy.Add(*(x * value(s) for s, x in part.items())) for part in (fast, slow))
    return at_once + inverse * later


def _equation(
    state: State,
    rates: list[sympy.Expr],
    model: Model,
    over_rho: bool,
    known: dict[State, sympy.Expr],
) -> sympy.Eq:
    if (value := _boundary_value(state, model)) is not None:
        return sympy.Eq(Unknown(state), value, evaluate=False)
    rho = rates[Parameter.RHO]
    divided = state.totals[2] > 0 and (rho is sympy.oo or (over_rho and rho != 0))
    left = _side(left_terms(state), rates, divided, {})
    right = as_result(_side(right_terms(state, model), rates, divided, known))
    return as_result(sympy.Eq(left, right, evaluate=False))


def recursion(
    state: State,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rate | None = None,
    model: Model = None,
    over_rho: bool = True,
) -> sympy.Eq:
    """Golding's (2.5) for a sample, or Ethier and Griffiths' (4.1) for allele counts.

    An equation with c > 0 is divided by ρ, which makes it polynomial in θA, θB and 1/ρ.
    ``over_rho=False`` leaves it as the paper prints it. A boundary state gives its value.

    >>> from symbolic_asf import Sample
    >>> recursion(Sample(c=2))
    Eq(q(0, 0, 2)*(2 + (2*theta_A + 2*theta_B + 2)/rho), 2*q(1, 1, 1) + 2*q(0, 0, 1)/rho)
    >>> recursion(Sample(c=2), over_rho=False)
    Eq(q(0, 0, 2)*(2*rho + 2*theta_A + 2*theta_B + 2), 2*rho*q(1, 1, 1) + 2*q(0, 0, 1))
    """
    rates = [sympy.S.One, *mutation_rates(theta_A, theta_B), recombination_rate(rho)]
    return _equation(adapted_state(state, model), rates, model, over_rho, {})


def _coupled(state: State, model: Model, to_boundary: bool) -> tuple[list[State], list[State]]:
    """The states that get an equation, and the smaller ones that those mention."""
    size = recursion_for([state], model).estimate(state, None)
    require_time(_SECONDS_PER_EQUATION * (size.states if to_boundary else size[1]))
    states, seen = [state], {state}
    smaller: list[State] = []
    for current in states:
        terms = right_terms(current, model) if _boundary_value(current, model) is None else []
        for term in terms:
            if term.state not in seen:
                seen.add(term.state)
                coupled = to_boundary or locus_sizes(term.state) == locus_sizes(state)
                (states if coupled else smaller).append(term.state)
        require_time(_SECONDS_PER_EQUATION * len(states))
    states.sort(key=lambda s: (-sum(locus_sizes(s)), locus_sizes(s), -s.totals[2]))
    return states, smaller


def system(
    state: State,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rate | None = None,
    model: Model = None,
    lower: Literal["solved", "symbols", "equations"] = "solved",
    over_rho: bool = True,
    budget: float | None = DEFAULT_BUDGET,
) -> System:
    """The coupled equations that share a state's margins, for SymPy's own ``solve``.

    Their right-hand sides also mention smaller states. By default those are replaced by their
    exact values. ``lower="symbols"`` leaves them as symbols, and ``lower="equations"`` adds their
    equations, down to the boundary, so that nothing rests on this package's solver.

    >>> from symbolic_asf import Sample
    >>> equations = system(Sample(c=2), theta_A=1, theta_B=1, rho=1, lower="equations")
    >>> sympy.solve(equations, equations.unknowns)[unknown(Sample(c=2))]
    101/320
    """
    if lower not in ("solved", "symbols", "equations"):
        raise InputError(f'lower must be "solved", "symbols" or "equations", not {lower!r}')
    state = adapted_state(state, model)
    rates = [sympy.S.One, *mutation_rates(theta_A, theta_B), recombination_rate(rho)]
    with budgeted(budget, "use recursion for one equation and evaluate for a number"):
        states, smaller = _coupled(state, model, to_boundary=lower == "equations")
        known = {}
        if smaller and lower == "solved":
            known = dict(zip(smaller, solve_all(smaller, rates[1:], model, budget), strict=True))
        equations = [_equation(s, rates, model, over_rho, known) for s in within_budget(states)]
    return System(equations, [Unknown(s) for s in states])
