"""``prove``: a proof for every sample, or a counterexample, or the reason for neither."""

from __future__ import annotations

import html
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

import sympy

from symbolic_asf.arguments import whole_number
from symbolic_asf.derivation import api as derivation
from symbolic_asf.derivation import search
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.kernel.expressions.deciding import Difference, difference
from symbolic_asf.derivation.wellformed import is_about_counts, well_formed
from symbolic_asf.errors import InputError, TooLargeError
from symbolic_asf.model.parameters import theta_A, theta_B
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, seconds_left
from symbolic_asf.verification.conjectures import Case, outcome_of
from symbolic_asf.verification.outcomes import Counterexample
from symbolic_asf.verification.suspects import suspects

# The search runs at rates that no formula is likely to single out.
_SEARCH_RATES = sympy.Rational(43, 101), sympy.Rational(223, 97)
_SEARCH_SECONDS, _SYMBOLIC_SECONDS = 30, 10


@dataclass(frozen=True, repr=False)
class Proof:
    """The outcome of :func:`prove`. It is true only if the verdict is "proved".

    ``reason`` says what the verdict rests on. ``counterexample`` is there if it is "refuted".
    """

    verdict: Literal["proved", "refuted", "undecided"]
    order: int
    reason: str
    counterexample: Counterexample | None = None

    def __bool__(self) -> bool:
        return self.verdict == "proved"

    def __repr__(self) -> str:
        if self.counterexample:
            return f"Refuted {self.counterexample}"
        return f"{self.verdict.capitalize()}: {self.reason}"

    def _repr_markdown_(self) -> str:
        shown = self.counterexample and self.counterexample._repr_latex_()
        shown = shown or f"<code>{html.escape(str(self.counterexample or self.reason))}</code>"
        if self.verdict == "proved":
            shown = self.reason
        return f"**{self.verdict.capitalize()}:** {shown}"

    def _export_(self, format: str) -> str | dict[str, object]:
        if format == "json":
            example = self.counterexample and self.counterexample.as_data()
            return vars(self) | {"counterexample": example}
        if format != "text":
            raise InputError('the outcome of a proof is exported as "text" or "json"')
        return repr(self)


def left_over(expression: sympy.Expr, order: int, of_counts: bool) -> Difference:
    """The kernel's comparison of an expression with the derived coefficient."""
    known = derivation.expression(order, of_counts)
    return difference(expression, known, search.theorem(order, of_counts), of_counts)


def _search(
    expression: sympy.Expr, order: int, of_counts: bool, remainder: Difference | None
) -> Counterexample | str:
    """A state at which the recursion contradicts the expression, or how the search ended."""
    undefined: list[str] = []

    def example(rates: Sequence[sympy.Expr], cases: Sequence[Case]) -> Counterexample | None:
        return outcome_of(expression, order, rates, None, cases, undefined=undefined).counterexample

    found, ending = None, "a search found no counterexample"
    try:
        with budgeted(min(_SEARCH_SECONDS, seconds_left()) or 1e-9, ""):
            groups = suspects(expression, of_counts, remainder.patterns if remainder else None)
            found = next(filter(None, (example(_SEARCH_RATES, cases) for cases in groups)), None)
    except TooLargeError:
        ending = "the search for a counterexample ran out of time"
    if not found:
        return f"the formula has no value at some states: {undefined[0]}" if undefined else ending
    with suppress(TooLargeError), budgeted(min(_SYMBOLIC_SECONDS, seconds_left()) or 1e-9, ""):
        if symbolic := example((theta_A, theta_B), [[found.state]]):
            return symbolic
    return replace(found, note="with theta_A = {} and theta_B = {}".format(*_SEARCH_RATES))


def refutation(
    expression: sympy.Expr, order: int, of_counts: bool, remainder: Difference | None = None
) -> Counterexample | None:
    """A counterexample, if a short search finds one."""
    found = _search(expression, order, of_counts, remainder)
    return None if isinstance(found, str) else found


def prove(
    expression: sympy.Expr | int, order: int, *, budget: float | None = DEFAULT_BUDGET
) -> Proof:
    """Decide whether an expression in ``symbolic_asf.notation`` is the coefficient of ρ^-order.

    "proved" means for any K and L and all counts, under infinite alleles. "refuted" comes with a
    state at which the recursion itself gives another value. An expression in ``PA`` and ``PB`` is
    taken to be about p.

    >>> from symbolic_asf.notation import QA, QB
    >>> prove(QA() * QB(), order=0).verdict
    'proved'
    >>> prove(0, order=1).counterexample.state
    Sample(c=2)
    """
    order, remainder = whole_number(order, "order"), None
    if isinstance(expression, derivation.Formula):
        expression = expression.as_expr(budget=budget)
    expression = well_formed(expression)
    of_counts = is_about_counts(expression)
    with search.within_reach(order, budget):
        try:
            remainder = left_over(expression, order, of_counts)
        except NotUnderstoodError as error:
            reason = str(error)
        else:
            kind = "cases" if of_counts else "sums"
            if not remainder.failures:
                scope = "all a, b, c, k and l" if of_counts else "any K and L and all counts"
                name = f"{'p' if of_counts else 'q'}{order}"
                return Proof("proved", order, f"this is {name}, for {scope}")
            reason = f"{remainder.failures:,} of {remainder.cases:,} {kind} do not cancel"
        found = _search(expression, order, of_counts, remainder)
    if isinstance(found, str):
        return Proof("undecided", order, f"{reason}, and {found}")
    return Proof("refuted", order, "the recursion gives another value", found)
