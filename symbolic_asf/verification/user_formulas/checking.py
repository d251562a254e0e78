"""``check``: comparing a user's own formula with the recursion's series, on every small state.

The comparison is exact, but it covers only the states tried. ``proving`` covers them all.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias, cast

import sympy

from symbolic_asf.algebra.domains import Domain, Element, domain_of
from symbolic_asf.arguments import is_listing, whole_number
from symbolic_asf.derivation.kernel.expressions.hypothesis import EVERY_SAMPLE
from symbolic_asf.derivation.wellformed import (
    as_formula,
    hypothesis_of,
    is_about_counts,
    well_formed,
)
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import InputError, InputTypeError, TooLargeError
from symbolic_asf.model import enumeration
from symbolic_asf.model.aliases import Rate
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.mutation import (
    FiniteAlleles,
    Model,
    adapted_state,
    model_entries,
    require_model,
)
from symbolic_asf.model.parameters import AT_INFINITE_RHO
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.process import Process
from symbolic_asf.recursions.base import AnyState
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, require_time, within_budget
from symbolic_asf.running.parallel import completed, workers
from symbolic_asf.running.progress import progress, tracked
from symbolic_asf.solvers.api import rates_free_of_rho
from symbolic_asf.solvers.exact.jobs import series_values
from symbolic_asf.solvers.exact.process_jobs import process_series
from symbolic_asf.solvers.process_plan import require_neutral, with_rates
from symbolic_asf.verification.outcomes import Counterexample, Outcome, size_order
from symbolic_asf.verification.user_formulas import labellings, process_samples
from symbolic_asf.verification.user_formulas.equality import Comparer
from symbolic_asf.verification.user_formulas.hypotheses import obeys
from symbolic_asf.verification.user_formulas.interpreting import Interpreter, UndefinedError

_CHUNKS = 16
_SLOWER_THAN_LISTING = 20
_INSTEAD = "lower max_size or the order, or give numbers for theta"
Conjecture: TypeAlias = Callable[..., object] | sympy.Expr | int
Case = Sequence[AnyState]  # the labellings of one state


@dataclass(frozen=True, repr=False)
class CheckResult(Outcome):
    """The outcome of :func:`check`. It is true if the formula was right at every state tried.

    Attributes:
        cases: How many states were tried.
        failures: At how many of them the formula was wrong.
        counterexample: The smallest state at which it was wrong, with both values, or ``None``.
        labellings: In which orders of its alleles each sample was tried, if in several.
        where: The hypothesis, such as ``"K = 1, L = 1"``, if ``where`` was a dict.

    >>> result = check(0, order=1, max_size=2)
    >>> result.holds, result.counterexample.state
    (False, Sample(c=2))
    """

    labellings: str = ""
    where: str = ""

    @property
    def holds(self) -> bool:
        """Whether there were cases, and the formula was right in all of them."""
        return self.cases > 0 and not self.failures

    def __bool__(self) -> bool:
        return self.holds

    def _headline(self) -> str:
        cases = f"{self.cases:,} cases{self.where and f' with {self.where}'}"
        if self.holds:
            return f"Holds exactly in all {cases} (a sweep, not a proof)"
        return f"Fails in {self.failures:,} of {cases}"

    def _export_(self, format: str) -> str | dict[str, object]:
        if format == "json":
            example = self.counterexample and self.counterexample.as_data()
            return {"holds": self.holds} | vars(self) | {"counterexample": example}
        if format != "text":
            raise InputError('the outcome of a check is exported as "text" or "json"')
        return repr(self)

    def _tried(self, start: str) -> str:
        return self.labellings and f"{start}Labellings tried: {self.labellings}"

    def __repr__(self) -> str:
        ending = self._tried("\n") if self.holds else f", first {self.counterexample}"
        return self._headline() + ending

    def _repr_markdown_(self) -> str:
        if self.counterexample is None:
            return f"{self._headline()}{self._tried('. ')}."
        return f"**{self._headline()}.** The smallest:\n\n{self.counterexample.as_markdown()}"


def _signature(formula: Conjecture) -> list[inspect.Parameter]:
    with suppress(TypeError, ValueError):
        return list(inspect.signature(formula).parameters.values())  # type: ignore[arg-type]
    return []


def _kind(formula: Conjecture, process: Process | None) -> type[AnyState]:
    if isinstance(formula, sympy.Expr):
        return AlleleCounts if is_about_counts(formula) else Sample
    signature = _signature(formula)
    annotation, declared = (
        str(signature and signature[0].annotation),
        getattr(formula, "states", None),
    )
    if "AlleleCounts" in annotation or declared is AlleleCounts:
        return AlleleCounts
    of_two_loci = declared is Sample or ("Sample" in annotation and "Gametes" not in annotation)
    return Sample if process is None or of_two_loci else Gametes


def _cases(
    states: type[AnyState] | Iterable[AnyState],
    size: int,
    model: Model,
    where: Callable[..., object] | None,
) -> list[Case]:
    if isinstance(states, type) and states in (Sample, AlleleCounts):
        if where is None or states is AlleleCounts:
            require_time(_SLOWER_THAN_LISTING * enumeration.listing_seconds(states, size, model))
        if states is Sample:
            others = labellings.labellings if model is None else lambda sample: [sample]
            listed = enumeration.each_sample(size, model, where)
            return [[x for x in others(sample) if not where or where(x)] for sample in listed]
        states = enumeration.allele_counts(size)
    if isinstance(states, type) or not (is_listing(states) or isinstance(states, set)):
        raise InputTypeError("states must be Sample, AlleleCounts, or a list of states")
    fitted = list(dict.fromkeys(adapted_state(cast(State, state), model) for state in states))
    if len(set(map(type, fitted))) > 1:
        raise InputError("states must be all samples or all allele counts")
    return [[x] for x in sorted(fitted, key=enumeration.size_order) if not where or where(x)]


def _process_cases(
    states: type[AnyState] | Iterable[AnyState],
    size: int,
    process: Process,
    where: Callable[..., object] | None,
) -> list[Case]:
    if states is Sample:
        matrices = [mutation.P for mutation in process.mutations]
        if len(matrices) != 2 or matrices.count(None) == 1:
            raise InputError("a sweep of Sample needs two loci, with a matrix P at both or neither")
        return _cases(Sample, size, FiniteAlleles(*matrices) if matrices[0] else None, where)  # type: ignore[arg-type]
    if states is Gametes:
        listed = process_samples.small_samples(process, size)
        cases = [process_samples.labellings(sample, process) for sample in listed]
    elif isinstance(states, type) or not (is_listing(states) or isinstance(states, set)):
        raise InputTypeError("with a process, states must be Gametes, Sample, or a list of those")
    else:
        given = sorted(dict.fromkeys(states), key=lambda x: size_order(process.checked(x)))
        cases = [[x] for x in given]  # type: ignore[list-item]
    return [kept for case in cases if (kept := [x for x in case if not where or where(x)])]


def _constant(value: object, state: AnyState) -> object:
    return value


def _under_process(
    states: Sequence[AnyState], order: int, thetas: Sequence[sympy.Expr], process: Process
) -> tuple[Domain, list[Element], list[Element]]:
    """A domain, θA and θB in it, and each state's coefficient of ρ^-order from the recursion."""
    inner, rows = process_series(
        list(map(process.checked, states)), process, order, AT_INFINITE_RHO
    )
    domain, rates = domain_of(*thetas, also=[*inner.generators, *process.symbols])
    return domain, rates, [domain.embed(inner, row[order]) for row in within_budget(rows)]


def _called(formula: Callable[..., object], state: AnyState) -> object:
    try:
        return formula(state)
    except Exception as error:
        error.add_note(f"check called the formula with {state}")
        raise


def outcome_of(
    formula: Conjecture,
    order: int,
    thetas: Sequence[sympy.Expr],
    model: Model,
    cases: Sequence[Case],
    *,
    undefined: list[str] | None = None,
    process: Process | None = None,
) -> Outcome:
    """Compare a function, or a well-formed expression, with the recursion's series.

    Given the list ``undefined``, a state with no value is noted there, and is no failure.
    """
    states, interpreter = [cast(State, case[0]) for case in cases], None
    if process is None:
        domain, rates = domain_of(*thetas, also=model_entries(model))
    else:
        domain, rates, terms = _under_process(states, order, thetas, process)
    if isinstance(formula, sympy.Expr):
        interpreter = Interpreter(formula, domain, rates, model)
        if process is None:
            terms = interpreter.from_recursion(states, order)
        interpreter.prepare(states)
    elif process is None:
        terms = [row[order] for row in series_values(states, order, domain, rates, model)]
    comparer = Comparer(domain, rates)

    def example(state: AnyState, expected: Element) -> Counterexample | None:
        value = None if interpreter else _called(formula, state)  # type: ignore[arg-type]
        try:
            if interpreter:
                values = comparer.mismatch(expected, interpreter(cast(State, state)))
            else:
                values = comparer.mismatch_with(expected, value)
        except TooLargeError:
            raise
        except (InputError, ZeroDivisionError) as error:
            if undefined is not None and isinstance(error, UndefinedError):
                undefined.append(f"at {state}, {error}")
                return None
            raise InputError(
                f"at {state}, the formula's value cannot be compared: {error}"
            ) from None
        rounded = isinstance(value, float) or (
            isinstance(value, sympy.Basic) and value.has(sympy.Float)
        )
        note = "the formula used floats, which are read as exact decimals" if rounded else ""
        return Counterexample(state, *values, note) if values else None  # type: ignore[call-arg]

    outcome = Outcome()
    for case, term in zip(tracked(cases, "Checking", [1] * len(cases)), terms, strict=True):
        found = next(filter(None, (example(state, term) for state in case)), None)
        outcome += Outcome(1, int(found is not None), found)
    return outcome


@with_shared_arguments
def check(
    formula: Conjecture,
    order: int,
    max_size: int = 4,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    model: Model = None,
    process: Process | None = None,
    states: type[AnyState] | Iterable[AnyState] | None = None,
    where: Mapping[sympy.Symbol | str, int] | Callable[..., object] | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    budget: float | None = DEFAULT_BUDGET,
) -> CheckResult:
    """Test whether your own formula is a term of the series in 1/ρ, on every small sample.

    The formula is compared exactly with the coefficient that the recursion gives. A formula that
    passes may still be wrong at a larger sample: :func:`prove` settles every size.

    Args:
        formula: An expression in ``symbolic_asf.notation``, or a function of a state. A function
            that has a keyword ``theta_A``, ``theta_B``, ``model`` or ``process`` is passed the
            value given here.
        order: The formula is claimed to be the coefficient of ρ^-order.
        max_size: The most gametes typed at each locus. For allele counts and for ``Gametes``, the
            most gametes in all. Each sample is tried with its alleles in several orders.
        states: ``Sample``, ``AlleleCounts`` or ``Gametes``, for all small states of that kind, or
            a list of the states to try. Left out, the kind is the one that the formula is about,
            and with a process it is otherwise ``Gametes``.
        where: Tests only a special case. Give a dict of values for ``K``, ``L``, ``total_a``,
            ``total_b`` or ``total_c``, as for :func:`prove`, or a function that is true of the
            states to keep. Having no state left is an error.

    Returns:
        A ``CheckResult``, which is true if the formula was right at every state tried, and
        otherwise has the smallest ``counterexample``.

    >>> from symbolic_asf.notation import total_c
    >>> check(0, order=1, max_size=2).counterexample.state
    Sample(c=2)
    >>> assert check(0, order=1, max_size=3, where={total_c: 1})
    >>> assert check(lambda s: 0, order=1, max_size=3, where=lambda s: s.totals[2] < 2)
    """
    order, max_size = whole_number(order, "order"), whole_number(max_size, "max_size")
    require_model(model)
    thetas = rates_free_of_rho(theta_A, theta_B, model)
    if process is not None:
        process = with_rates(process, model, theta_A, theta_B)
        require_neutral(process)
    states = _kind(formula, process) if states is None else states
    if isinstance(states, Gametes):
        raise InputTypeError("states must be a list of samples: put the one sample in brackets")
    hypothesis = EVERY_SAMPLE
    if isinstance(where, Mapping):
        if not isinstance(states, type) and is_listing(states):
            states = cast(list[State], list(states))
        kinds = set(map(type, states)) if isinstance(states, list | set) else {states}
        if Gametes in kinds:
            raise InputTypeError("for Gametes, where must be a function of a sample")
        hypothesis = hypothesis_of(where, AlleleCounts in kinds)
        where = partial(obeys, hypothesis, model) if hypothesis else None
    elif where is not None and (not callable(where) or isinstance(where, sympy.Basic)):
        raise InputTypeError("where must be a dict such as {K: 1, L: 1}, or a function of a state")
    with budgeted(budget, _INSTEAD):
        if process is None:
            cases = _cases(states, max_size, model, where)
        else:
            cases = _process_cases(states, max_size, process, where)
        if not cases:
            raise InputError(
                "there is no state to check: raise max_size, or loosen where or states"
            )
        if isinstance(cases[0][0], Gametes) and isinstance(formula, sympy.Expr):
            raise InputTypeError("for Gametes, the formula must be a function of a sample")
        if isinstance(cases[0][0], Gametes) and not callable(formula):
            formula = partial(_constant, formula)
        if callable(formula) and not isinstance(formula, sympy.Expr):
            offered = {"theta_A": thetas[0], "theta_B": thetas[1], "model": model}
            given = {"theta_A": theta_A, "theta_B": theta_B, "model": model, "process": process}
            offered |= {"process": process} if process else {}
            keywords = {
                x.name: offered[x.name]
                for x in _signature(formula)
                if x.name in offered and (given[x.name] is not None or x.default is x.empty)
            }
            formula = partial(formula, **keywords)
        else:
            formula = as_formula(formula)
            well_formed(formula, isinstance(cases[0][0], AlleleCounts), hypothesis)
        task, outcome = (
            partial(outcome_of, formula, order, thetas, model, process=process),
            Outcome(),
        )
        with workers(jobs, executor) as pool:
            if pool is None:
                outcome = task(cases)
            else:
                chunks = [partial(task, cases[k::_CHUNKS]) for k in range(min(_CHUNKS, len(cases)))]
                with progress("Checking", len(chunks)) as advance:
                    for _, part in completed(chunks, pool):
                        outcome += part
                        advance()
    tried = process_samples.LABELLINGS if states is Gametes else labellings.TRIED
    tried *= any(case[1:] for case in cases)
    return CheckResult(**vars(outcome), labellings=tried, where=str(hypothesis))
