"""``prove``: a proof for every sample, or a counterexample, or the reason for neither.

The kernel compares the user's formula with the derived one. If they are equal, the formula is also
evaluated at a few samples and compared with the recursion's series, as a guard against a fault in
the kernel. If they are not shown to be equal, the same comparison searches for a counterexample.
"""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import sympy

from symbolic_asf.arguments import whole_number
from symbolic_asf.derivation import api as derivation
from symbolic_asf.derivation import search
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.expressions.deciding import Difference, difference
from symbolic_asf.derivation.kernel.expressions.hypothesis import EVERY_SAMPLE, Hypothesis
from symbolic_asf.derivation.wellformed import (
    as_formula,
    hypothesis_of,
    is_about_counts,
    well_formed,
)
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import ComputationError, InputError, TooLargeError
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, seconds_left
from symbolic_asf.verification.outcomes import Counterexample
from symbolic_asf.verification.user_formulas.checking import Case, outcome_of
from symbolic_asf.verification.user_formulas.hypotheses import nearest
from symbolic_asf.verification.user_formulas.suspects import suspects

# Rates that no formula is likely to single out.
_RATES = sympy.Rational(43, 101), sympy.Rational(223, 97)
_SEARCH_SECONDS, _SYMBOLIC_SECONDS, _CONFIRMING_SECONDS = 30, 10, 10
_ANOTHER_VALUE = "the recursion gives another value"
_FEW_GAMETES, _FEW_ALLELES = 8, 3  # the most in any state below
# The states of the second check, the cheapest first. Between them they have an untyped locus,
# half-typed gametes, a large count, and alleles with one copy and with several.
_CONFIRMING_SAMPLES = [
    Sample(c=2),
    Sample(b=[2, 1]),
    Sample(a=1, b=2, c=5),
    Sample(a=[0, 1], b=[1, 0], c=[[1, 2], [0, 1]]),
    Sample(a=[0, 0, 1], c=[[1], [3], [1]]),
]
_CONFIRMING_COUNTS = [
    AlleleCounts(0, 0, 2, 1, 2),
    AlleleCounts(0, 3, 0, 0, 2),
    AlleleCounts(1, 2, 5, 3, 1),
    AlleleCounts(2, 0, 3, 2, 3),
]


@dataclass(frozen=True, repr=False)
class Proof:
    """The outcome of :func:`prove`. It is true only if the verdict is "proved".

    Attributes:
        verdict: ``"proved"``, ``"refuted"`` or ``"undecided"``.
        order: The formula was claimed to be the coefficient of ρ^-order.
        reason: What was proved, or why nothing was.
        counterexample: If it is refuted, a state at which the recursion gives another value.
        where: The hypothesis, such as ``"K = 1, L = 1"``. It is empty if there was none.

    >>> from symbolic_asf.notation import total_c
    >>> proof = prove(0, order=1, where={total_c: 2})
    >>> proof.verdict, proof.where, proof.counterexample.state
    ('refuted', 'total_c = 2', Sample(c=2))
    """

    verdict: Literal["proved", "refuted", "undecided"]
    order: int
    reason: str
    counterexample: Counterexample | None = None
    where: str = ""

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    def _headline(self) -> str:
        # The reason for "proved" states the hypothesis itself.
        return self.verdict.capitalize() + (f" for {self.where}" if self.where and not self else "")

    def __repr__(self) -> str:
        if self.counterexample:
            return f"{self._headline()}{',' * bool(self.where)} {self.counterexample}"
        return f"{self._headline()}: {self.reason}"

    def _repr_markdown_(self) -> str:
        if self.counterexample:
            return f"**{self._headline()}:** {self.reason}.\n\n{self.counterexample.as_markdown()}"
        shown = self.reason if self else f"<code>{html.escape(self.reason)}</code>"
        return f"**{self._headline()}:** {shown}"

    def _export_(self, format: str) -> str | dict[str, object]:
        if format == "json":
            example = self.counterexample and self.counterexample.as_data()
            data = {name: x for name, x in vars(self).items() if name != "where" or x}
            return data | {"counterexample": example}
        if format != "text":
            raise InputError('the outcome of a proof is exported as "text" or "json"')
        return repr(self)


class Statement(NamedTuple):
    """That a formula is the coefficient of ρ^-order of q, or with ``of_counts`` of p."""

    formula: sympy.Expr
    order: int
    of_counts: bool = False
    hypothesis: Hypothesis = EVERY_SAMPLE

    def counterexample(
        self, rates: Sequence[sympy.Expr], cases: Sequence[Case], undefined: list[str]
    ) -> Counterexample | None:
        """The smallest of these states at which the recursion's series has another value."""
        outcome = outcome_of(self.formula, self.order, rates, None, cases, undefined=undefined)
        return outcome.counterexample


def left_over(
    expression: sympy.Expr, order: int, of_counts: bool, hypothesis: Hypothesis = EVERY_SAMPLE
) -> Difference:
    """The kernel's comparison of an expression with the derived coefficient."""
    known = derivation.expression(order, of_counts)
    return difference(expression, known, search.theorem(order, of_counts), of_counts, hypothesis)


def _is_small(state: State) -> bool:
    few_alleles = isinstance(state, AlleleCounts) or max(state.K, state.L) <= _FEW_ALLELES
    return few_alleles and sum(state.totals) <= _FEW_GAMETES


def disagreement(statement: Statement) -> Counterexample | str | None:
    """The second check on a proof: where the formula differs from the series, or has no value.

    The small states share one solve. A hypothesis can make states large, and then the first is
    checked, and the other large ones as time allows.
    """

    def at(*states: State) -> Counterexample | str | None:
        undefined: list[str] = []
        found = statement.counterexample(_RATES, [[x] for x in states], undefined)
        if undefined and states[1:]:
            return next(filter(None, map(at, states)), None)
        if undefined:  # perhaps only at these rates
            undefined.clear()
            found = statement.counterexample((theta_A, theta_B), [states], undefined)
        return found or next(iter(undefined), None)

    listed = _CONFIRMING_COUNTS if statement.of_counts else _CONFIRMING_SAMPLES
    first, *rest = dict.fromkeys(nearest(statement.hypothesis, state) for state in listed)
    small = [x for x in rest if not statement.hypothesis or (_is_small(x) and _is_small(first))]
    if found := at(first, *small):
        return found
    with suppress(TooLargeError), budgeted(min(_CONFIRMING_SECONDS, seconds_left()) or 1e-9, ""):
        found = next(filter(None, (at(x) for x in rest if x not in small)), None)
    return found


def refutation(statement: Statement, left: Difference | None = None) -> Counterexample | str:
    """A state at which the recursion contradicts the statement, or how the search for one ended."""
    undefined: list[str] = []
    found, ending = None, "a search found no counterexample"
    try:
        with budgeted(min(_SEARCH_SECONDS, seconds_left()) or 1e-9, ""):
            groups = suspects(statement.formula, statement.of_counts, statement.hypothesis, left)
            examples = (statement.counterexample(_RATES, cases, undefined) for cases in groups)
            found = next(filter(None, examples), None)
    except TooLargeError:
        ending = "the search for a counterexample ran out of time"
    if not found:
        return f"the formula has no value at some states: {undefined[0]}" if undefined else ending
    return _with_symbolic_rates(statement, found)


def _with_symbolic_rates(statement: Statement, found: Counterexample) -> Counterexample:
    """The same counterexample in θA and θB, if that is quick to find."""
    with suppress(TooLargeError), budgeted(min(_SYMBOLIC_SECONDS, seconds_left()) or 1e-9, ""):
        if symbolic := statement.counterexample((theta_A, theta_B), [[found.state]], []):
            return symbolic
    return replace(found, note="with theta_A = {} and theta_B = {}".format(*_RATES))


def _refuted_at_once(statement: Statement) -> Counterexample | None:
    """With many alleles given, the kernel has millions of cases, so one sample is tried first."""
    K, L = statement.hypothesis.alleles
    if (K or 0) * (L or 0) <= _FEW_ALLELES**2:
        return None
    cases = [[nearest(statement.hypothesis, _CONFIRMING_SAMPLES[0])]]
    found = statement.counterexample(_RATES, cases, [])
    return found and _with_symbolic_rates(statement, found)


def _what_is_proved(statement: Statement) -> str:
    if statement.hypothesis:
        states = "all allele counts" if statement.of_counts else "every sample"
        scope = f"{states} with {statement.hypothesis}"
    else:
        scope = "all a, b, c, k and l" if statement.of_counts else "any K and L and all counts"
    return f"this is {'p' if statement.of_counts else 'q'}{statement.order}, for {scope}"


@with_shared_arguments
def prove(
    expression: sympy.Expr | int,
    order: int,
    *,
    where: Mapping[sympy.Symbol | str, int] | None = None,
    budget: float | None = DEFAULT_BUDGET,
) -> Proof:
    """Prove or refute that your own formula is a term of the series in 1/ρ, at samples of any size.

    Mutation is to infinitely many alleles. A proof is an identity between rational functions of θA
    and θB, so it holds at all positive rates at which the formula does not divide by zero.

    Args:
        expression: The formula, written in ``symbolic_asf.notation``. One that has ``PA`` and
            ``PB`` is about p, the probability of the numbers of alleles. Any other is about q, the
            probability of the sample.
        order: The formula is claimed to be the coefficient of ρ^-order.
        where: A special case, as a dict of values for ``K``, ``L``, ``total_a``, ``total_b`` or
            ``total_c``. Once ``K`` or ``L`` is given, an index at that locus may be a number, as in
            ``QA(1)`` or ``c[1, 2]``.

    Returns:
        A ``Proof``, which is true only if its ``verdict`` is "proved". If the verdict is "refuted",
        ``counterexample`` is a state that obeys ``where``, at which the recursion gives another
        value. If it is "undecided", ``reason`` says what stood in the way.

    Raises:
        ComputationError: The proof closed, and yet the formula differs from ``series`` at one of a
            few samples. That is a fault in this package.

    >>> from sympy import binomial
    >>> from symbolic_asf.notation import QA, QB, K, L, total_c
    >>> prove(QA() * QB(), order=0)
    Proved: this is q0, for any K and L and all counts
    >>> one_allele = binomial(total_c, 2) * (QA() - QA(1)) * (QB() - QB(1))
    >>> prove(one_allele, order=1, where={K: 1, L: 1})
    Proved: this is q1, for every sample with K = 1, L = 1
    >>> prove(0, order=1).counterexample.state
    Sample(c=2)
    """
    order, left = whole_number(order, "order"), None
    if isinstance(expression, derivation.Formula):
        expression = expression.as_expr(budget=budget)
    of_counts = is_about_counts(expression := as_formula(expression))
    hypothesis = hypothesis_of(where, of_counts)
    statement, stated = Statement(expression, order, of_counts, hypothesis), str(hypothesis)
    in_our_symbols = well_formed(expression, of_counts, hypothesis)
    with search.within_reach(order, budget):
        if example := _refuted_at_once(statement):
            return Proof("refuted", order, _ANOTHER_VALUE, example, stated)
        try:
            left = left_over(in_our_symbols, order, of_counts, hypothesis)
        except NotUnderstoodError as error:
            reason = str(error)
        else:
            reason = f"{left.failures:,} of {left.cases:,} {left.unit} do not cancel"
        if left and not left.failures:
            if fault := disagreement(statement):
                raise ComputationError(
                    f"the proof was withheld, since the formula disagrees with series ({fault}). "
                    "This is a fault in symbolic-asf's prover: please report it, with the formula"
                )
            return Proof("proved", order, _what_is_proved(statement), where=stated)
        found = refutation(statement, left)
    if isinstance(found, str):
        return Proof("undecided", order, f"{reason}, and {found}", where=stated)
    return Proof("refuted", order, _ANOTHER_VALUE, found, stated)
