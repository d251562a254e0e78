"""``recursion``, ``system`` and ``unknown``: the equations that the solvers solve, in SymPy."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import sympy
from sympy.printing.printer import Printer

from symbolic_asf.algebra.results import line_breaking
from symbolic_asf.algebra.results.by_size import Large, as_result
from symbolic_asf.algebra.results.stand_in import StandIn
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import InputError
from symbolic_asf.model.aliases import Rate
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.mutation import Model, adapted_state
from symbolic_asf.model.parameters import mutation_rates, recombination_rate
from symbolic_asf.model.states import AlleleCounts
from symbolic_asf.process import Process
from symbolic_asf.recursions import recursion_for
from symbolic_asf.recursions.base import AnyState, Parameter
from symbolic_asf.recursions.equation import PaperEquations, ProcessEquations, Term
from symbolic_asf.running import timings
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, require_time, within_budget
from symbolic_asf.solvers.api import solve_all
from symbolic_asf.solvers.process_plan import require_neutral, require_solvable, with_rates

if TYPE_CHECKING:
    from IPython.lib.pretty import RepresentationPrinter

_MOST_DISPLAYED = 30


class Unknown(StandIn, sympy.Symbol):
    """The probability of ``state``: the plain symbol of its name, typeset as in the paper."""

    _kind = sympy.Symbol
    state: AnyState

    def __new__(cls, state: AnyState) -> Unknown:
        if isinstance(state, AlleleCounts):
            name = f"p({state._latex_arguments()})"
        elif isinstance(state, Gametes):
            name = f"q({state._text_arguments()})"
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

    def __reduce_ex__(self, protocol: object) -> tuple[type[Unknown], tuple[AnyState]]:
        return Unknown, (self.state,)

    def _latex(self, printer: Printer) -> str:
        return rf"{self.name[0]}\left({self.state._latex_arguments()}\right)"


@with_shared_arguments
def unknown(
    state: AnyState, *, model: Model = None, process: Process | None = None
) -> sympy.Symbol:
    """The symbol that stands for a state's probability in ``recursion`` and ``system``.

    Returns:
        A SymPy symbol. For a ``Sample`` with one allele at each locus, q(a, b, c) has a gametes
        typed at A only, b at B only, and c at both. For ``Gametes``, ``1:01^2`` stands for two
        copies of the haplotype 01 in deme 1.

    >>> from symbolic_asf import Sample
    >>> unknown(Sample(a=1, c=2))
    q(1, 0, 2)
    """
    if process is not None:
        return Unknown(with_rates(process, model, None, None).checked(state))
    return Unknown(state if isinstance(state, Gametes) else adapted_state(state, model))


class System(list[sympy.Eq]):
    """The equations that ``system`` returns: a list of ``sympy.Eq``, with their unknowns.

    Attributes:
        unknowns: The symbols to solve the equations for. Each is the probability of one state.

    >>> from symbolic_asf import Sample
    >>> equations = system(Sample(c=2))
    >>> len(equations), equations.unknowns
    (3, [q(0, 0, 2), q(1, 1, 1), q(2, 2, 0)])
    """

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


class _Writer:
    """Writes the equations below one state, from the arguments of ``recursion`` or ``system``."""

    source: Any  # PaperEquations or ProcessEquations, each for its own kind of state
    state: AnyState

    def __init__(
        self,
        state: AnyState,
        rates: Sequence[Rate | None],
        model: Model,
        process: Process | None,
        over_rho: bool,
    ) -> None:
        self.rates = [sympy.S.One, *mutation_rates(*rates[:2]), recombination_rate(rates[2])]
        self.over_rho = over_rho
        if process is None:
            self.state, self.source = adapted_state(state, model), PaperEquations(model)
        else:
            declared = with_rates(process, model, *rates[:2])
            self.state = declared.checked(state)
            self.source = ProcessEquations(declared, [self.state], self.rates[Parameter.RHO])

    def _side(
        self, terms: list[Term], divided: bool, known: Mapping[AnyState, sympy.Expr]
    ) -> sympy.Expr:
        slow: dict[AnyState | None, sympy.Expr] = defaultdict(int)
        fast: dict[AnyState | None, sympy.Expr] = defaultdict(int)
        for parameter, coefficient, state in terms:
            if divided and parameter == Parameter.RHO:
                fast[state] += coefficient
            else:
                slow[state] += self.rates[parameter] * coefficient
        inverse = 1 / self.rates[Parameter.RHO] if divided else 1

        def value(state: AnyState | None) -> sympy.Expr:
            if state is None:
                return sympy.S.One
            return known[state] if state in known else Unknown(state)

        if len(slow | fast) == 1:
            (state,) = slow | fast
            return (fast[state] + inverse * slow[state]) * value(state)
        at_once, later = (sympy.Add(*(x * value(s) for s, x in y.items())) for y in (fast, slow))
        return at_once + inverse * later

    def equation(self, state: AnyState, known: Mapping[AnyState, sympy.Expr]) -> sympy.Eq:
        """One state's equation, with the ``known`` probabilities put in on its right."""
        if (value := self.source.known_value(state)) is not None:
            return sympy.Eq(Unknown(state), value, evaluate=False)
        rho, own = self.rates[Parameter.RHO], self.source.left(state)
        divided = any(term.parameter == Parameter.RHO for term in own) and (
            rho is sympy.oo or (self.over_rho and rho != 0)
        )
        left = self._side(own, divided, {})
        right = as_result(self._side(self.source.right(state), divided, known))
        return as_result(sympy.Eq(left, right, evaluate=False))

    def coupled(self, to_boundary: bool) -> tuple[list[AnyState], list[AnyState]]:
        """The states that get an equation, and the others that those equations mention."""
        sizes, states, seen = self.source.sizes, [self.state], {self.state, None}
        others: list[AnyState] = []
        for current in states:
            terms = self.source.right(current) if self.source.known_value(current) is None else []
            for term in terms:
                if term.state not in seen:
                    seen.add(term.state)
                    inside = to_boundary or sizes(term.state) == sizes(self.state)
                    (states if inside else others).append(term.state)
            require_time(timings.WRITING_AN_EQUATION * len(states))
        # With equal sizes at the loci, the state with fewer gametes is the more tightly linked.
        states.sort(key=lambda s: (-sum(sizes(s)), sizes(s), s.n))
        return states, others


@with_shared_arguments
def recursion(
    state: AnyState,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rate | None = None,
    model: Model = None,
    process: Process | None = None,
    over_rho: bool = True,
) -> sympy.Eq:
    """The equation that relates a sample's probability to the probabilities one event earlier.

    The left side is the probability times the total rate of events. The right side has a term for
    each event that could have led to the sample. For a ``Sample`` this is Golding's recursion,
    equation (2.5) of the paper. For ``AlleleCounts`` it is Ethier and Griffiths' equation (4.1).

    Args:
        over_rho: Whether an equation with recombination in it is divided by ρ, which makes it a
            polynomial in θA, θB and 1/ρ. ``False`` leaves it as the paper prints it.

    Returns:
        A ``sympy.Eq`` in the symbols that ``unknown`` gives. For a state whose probability is
        known without an equation, such as one gamete typed at one locus, it states that value.

    >>> from symbolic_asf import Sample
    >>> recursion(Sample(c=2))
    Eq(q(0, 0, 2)*(2 + (2*theta_A + 2*theta_B + 2)/rho), 2*q(1, 1, 1) + 2*q(0, 0, 1)/rho)
    >>> recursion(Sample(c=2), over_rho=False)
    Eq(q(0, 0, 2)*(2*rho + 2*theta_A + 2*theta_B + 2), 2*rho*q(1, 1, 1) + 2*q(0, 0, 1))
    """
    with budgeted(DEFAULT_BUDGET, "check that your own event yields finitely many moves"):
        writer = _Writer(state, (theta_A, theta_B, rho), model, process, over_rho)
        return writer.equation(writer.state, {})


@with_shared_arguments
def system(
    state: AnyState,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rate | None = None,
    model: Model = None,
    process: Process | None = None,
    lower: Literal["solved", "symbols", "equations"] = "solved",
    over_rho: bool = True,
    budget: float | None = DEFAULT_BUDGET,
) -> System:
    """The equations that must be solved together with a sample's own, for SymPy's ``solve``.

    Recombination and coalescence lead back and forth among the states that have the same number
    of gametes typed at each locus. This gives the equation of each of those states.

    Args:
        lower: What to do with the smaller states that the equations mention. ``"solved"`` puts in
            their exact probabilities, ``"symbols"`` leaves them as symbols, and ``"equations"``
            adds their equations too, so that nothing rests on this package's solver.
        over_rho: Whether each equation with recombination in it is divided by ρ.

    Returns:
        A list of ``sympy.Eq``, whose attribute ``unknowns`` lists the symbols to solve for.

    >>> from symbolic_asf import Sample
    >>> equations = system(Sample(c=2), theta_A=1, theta_B=1, rho=1, lower="equations")
    >>> sympy.solve(equations, equations.unknowns)[unknown(Sample(c=2))]
    101/320
    """
    if lower not in ("solved", "symbols", "equations"):
        raise InputError(f'lower must be "solved", "symbols" or "equations", not {lower!r}')
    writer = _Writer(state, (theta_A, theta_B, rho), model, process, over_rho)
    with budgeted(budget, "use recursion for one equation and evaluate for a number"):
        if isinstance(writer.state, Gametes):
            if lower != "symbols":
                require_neutral(writer.source.process)
                require_solvable(writer.source.process, [writer.state])
        else:
            size = recursion_for([writer.state], model).estimate(writer.state, None)
            count = size.states if lower == "equations" else size.largest_level
            require_time(timings.WRITING_AN_EQUATION * count)
        states, smaller = writer.coupled(to_boundary=lower == "equations")
        known = {}
        if smaller and lower == "solved":
            values = solve_all(smaller, (theta_A, theta_B, rho), model, process, budget)
            known = dict(zip(smaller, values, strict=True))
        equations = [writer.equation(s, known) for s in within_budget(states)]
    return System(equations, [Unknown(s) for s in states])
