"""Testing a user's own formula against the recursion."""

from __future__ import annotations

import html
import inspect
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

import sympy

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.arguments import is_listing, whole_number
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model import enumeration, parameters
from symbolic_asf.model.mutation import Model, fit, model_entries, require_model
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.running.budget import DEFAULT_BUDGET, Budget
from symbolic_asf.running.parallel import completed, workers
from symbolic_asf.running.progress import progress, tracked
from symbolic_asf.solvers.api import rates_free_of_rho
from symbolic_asf.solvers.jobs import series_values
from symbolic_asf.verification.outcomes import Comparison, Outcome, compare

_CHUNKS = 16
_SLOWER_THAN_LISTING = 20
_INSTEAD = "lower max_size or the order, or give numbers for theta"


@dataclass(frozen=True, repr=False)
class CheckResult(Outcome):
    """The outcome of :func:`check`. It is true if the formula holds."""

    @property
    def holds(self) -> bool:
        """Whether there were cases, and the formula was right in all of them."""
        return self.cases > 0 and not self.failures

    def __bool__(self) -> bool:
        return self.holds

    def _headline(self) -> str:
        if self.holds:
            return f"Holds exactly in all {self.cases:,} cases (a sweep, not a proof)"
        return f"Fails in {self.failures:,} of {self.cases:,} cases"

    def __repr__(self) -> str:
        return self._headline() + ("" if self.holds else f", first {self.counterexample}")

    def _repr_markdown_(self) -> str:
        if self.counterexample is None:
            return f"{self._headline()}."
        shown = self.counterexample._repr_latex_()
        shown = shown or f"<code>{html.escape(repr(self.counterexample))}</code>"
        return f"**{self._headline()}.** The smallest:\n\n{shown}"


def _signature(formula: Callable[..., Any]) -> list[inspect.Parameter]:
    with suppress(TypeError, ValueError):
        return list(inspect.signature(formula).parameters.values())
    return []


def _all_states(kind: type, size: int, model: Model, allowed: Budget) -> list[Any]:
    allowed.require(_SLOWER_THAN_LISTING * enumeration.listing_seconds(kind, size, model))
    if kind is AlleleCounts:
        return enumeration.allele_counts(size, budget=None)
    return enumeration.samples(size, model, budget=None)


def _cases(states: Any, size: int, model: Model, allowed: Budget) -> list[Any]:
    if states is Sample or states is AlleleCounts:
        states = _all_states(states, size, model, allowed)
    elif not (is_listing(states) or isinstance(states, set)):
        raise InputTypeError("states must be Sample, AlleleCounts, or a list of states")
    fitted = list(dict.fromkeys(fit(state, model) for state in states))
    if len(set(map(type, fitted))) > 1:
        raise InputError("states must be all samples or all allele counts")
    return sorted(fitted, key=enumeration.size_order)


def _as_element(domain: Domain, value: Any, known: dict[str, Element], state: State) -> Element:
    try:
        expression = parameters.exact(value, "the value")
        if not expression.is_rational_function():
            expression = sympy.gammasimp(sympy.expand_func(expression.doit()))
        if stray := sorted({x.name for x in expression.free_symbols} - set(known)):
            raise InputError(f"it has the symbol {stray[0]}, and may have only {', '.join(known)}")
        symbols = {x: known[x.name] for x in expression.free_symbols}
        return domain.convert(expression, symbols)
    except (InputError, ZeroDivisionError) as error:
        raise InputError(f"at {state}, the formula's value cannot be compared: {error}") from None


def _check_states(
    formula: Callable[[Any], Any],
    order: int,
    thetas: tuple[sympy.Expr, sympy.Expr],
    model: Model,
    allowed: Budget,
    states: list[State],
) -> Outcome:
    domain, rates = domain_of(*thetas, also=model_entries(model))
    # Symbols are matched by name, so that the user's may carry assumptions.
    known = dict(zip(("theta_A", "theta_B"), rates, strict=True))
    known |= {x.name: domain.convert(x) for x in domain.generators if x.is_Symbol}
    rows = series_values(states, order, domain, rates, model, allowed)
    expected = {state: row[order] for state, row in zip(states, rows, strict=True)}

    def sides(state: State) -> Iterator[Comparison]:
        try:
            value = formula(state)
        except Exception as error:
            error.add_note(f"check called the formula with {state}")
            raise
        rounded = isinstance(value, float) or (
            isinstance(value, sympy.Basic) and value.has(sympy.Float)
        )
        note = "the formula used floats, which are read as exact decimals" if rounded else ""
        yield expected[state], _as_element(domain, value, known, state), note

    return compare(domain, tracked(states, "Checking", [1] * len(states)), sides)


def check(
    formula: Callable[[Any], Any],
    order: int,
    max_size: int = 4,
    *,
    theta_A: Any = None,
    theta_B: Any = None,
    model: Model = None,
    states: type | Iterable[State] | None = None,
    where: Callable[[Any], bool] | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    budget: float | None = DEFAULT_BUDGET,
) -> CheckResult:
    """Test exactly whether ``formula(state)`` is the coefficient of ρ^-order.

    The states are all samples whose margins total at most ``max_size`` at each locus. With
    ``states=AlleleCounts``, or a formula annotated as taking them, they are all allele counts with
    a + b + c ≤ ``max_size``. ``states`` may also be a list, and ``where`` keeps only some. Having
    no state left is an error. A formula that has a keyword ``theta_A``, ``theta_B`` or ``model``
    is passed the value given here.

    >>> assert check(lambda s: 0, 1, where=lambda s: s.totals[2] < 2)
    >>> check(lambda s: 0, 1).counterexample.state
    Sample(c=2)
    """
    if not callable(formula) or isinstance(formula, sympy.Expr):
        raise InputTypeError("formula must be a function from a state to an expression")
    order, max_size = whole_number(order, "order"), whole_number(max_size, "max_size")
    require_model(model)
    thetas, allowed = rates_free_of_rho(theta_A, theta_B, model), Budget(budget, _INSTEAD)
    signature = _signature(formula)
    if states is None:
        counts = signature and "AlleleCounts" in str(signature[0].annotation)
        states = AlleleCounts if counts else Sample
    cases = [x for x in _cases(states, max_size, model, allowed) if where is None or where(x)]
    if not cases:
        raise InputError("there is no state to check: raise max_size, or loosen where or states")
    offered = {"theta_A": thetas[0], "theta_B": thetas[1], "model": model}
    given = {"theta_A": theta_A, "theta_B": theta_B, "model": model}
    keywords = {
        x.name: offered[x.name]
        for x in signature
        if x.name in offered and (given[x.name] is not None or x.default is x.empty)
    }
    task = partial(_check_states, partial(formula, **keywords), order, thetas, model, allowed)
    with workers(jobs, executor) as pool:
        if pool is None:
            return CheckResult(**vars(task(cases)))
        chunks = [partial(task, cases[start::_CHUNKS]) for start in range(min(_CHUNKS, len(cases)))]
        outcome = Outcome()
        with progress("Checking", len(chunks)) as advance:
            for _, part in completed(chunks, pool):
                outcome += part
                advance()
    return CheckResult(**vars(outcome))
