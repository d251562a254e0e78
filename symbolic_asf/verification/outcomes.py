"""The result of comparing the two sides of a statement at many states.

``verify``, ``check`` and ``prove`` all report a failure in the same way, as a ``Counterexample``.
"""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

import sympy

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.algebra.results import line_breaking
from symbolic_asf.algebra.results.by_size import Large
from symbolic_asf.model import enumeration
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.recursions.base import AnyState

Case = TypeVar("Case", bound=AnyState)


def size_order(state: AnyState) -> tuple[object, ...]:
    """The key by which one counterexample is smaller than another."""
    if not isinstance(state, Gametes):
        return enumeration.size_order(state)
    typed, alleles = (sum(map(x, state.margins)) for x in (lambda y: sum(y.values()), len))
    return state.n, typed, alleles, (), repr(state)


@dataclass(frozen=True, repr=False)
class Counterexample:
    """A state where a formula's ``actual`` value is not the ``expected`` one.

    Attributes:
        state: The sample, or the allele counts.
        expected: The recursion's value there. For an equation, its left side.
        actual: The formula's value there. For an equation, its right side.
        difference: ``expected - actual``.
        note: Anything else that is needed to repeat the comparison, such as the rates.

    >>> import symbolic_asf as asf
    >>> asf.check(0, order=1, max_size=2, theta_A=1, theta_B=1).counterexample
    at Sample(c=2): difference 1/4; expected 1/4, got 0
    """

    state: AnyState
    expected: sympy.Expr
    actual: sympy.Expr
    difference: sympy.Expr
    note: str = ""

    def __repr__(self) -> str:
        return (
            f"at {self.state}{self.note and f' ({self.note})'}: difference {self.difference!r}; "
            f"expected {self.expected!r}, got {self.actual!r}"
        )

    def as_data(self) -> dict[str, object]:
        """The counterexample as plain data, for JSON.

        >>> import symbolic_asf as asf
        >>> asf.check(0, order=1, max_size=2).counterexample.as_data()["actual"]
        '0'
        """
        values = {name: str(getattr(self, name)) for name in ("expected", "actual", "difference")}
        state = self.state._export_("json") if isinstance(self.state, Gametes) else vars(self.state)
        return {"state": state, **values, "note": self.note}

    def as_markdown(self) -> str:
        """The counterexample as a table that must stand in a paragraph of its own.

        >>> import symbolic_asf as asf
        >>> "expected" in asf.check(0, order=1, max_size=2).counterexample.as_markdown()
        True
        """
        return self._repr_latex_() or f"<code>{html.escape(repr(self))}</code>"

    def _repr_latex_(self) -> str | None:
        values = {"expected": self.expected, "got": self.actual, "difference": self.difference}
        if any(isinstance(value, Large) for value in values.values()):
            return None
        rows = [(r"\text{at}", rf"\left({self.state._latex_arguments()}\right)")]
        rows += [("", rf"\text{{({self.note})}}")] * bool(self.note)
        rows += [(rf"\text{{{name}}}", sympy.latex(x)) for name, x in values.items()]
        return line_breaking.displayed(line_breaking.aligned(rows, relation=r"\quad"))


@dataclass(frozen=True)
class Outcome:
    """How many cases were compared, how many failed, and the smallest that did."""

    cases: int = 0
    failures: int = 0
    counterexample: Counterexample | None = None

    def __add__(self, other: Outcome) -> Outcome:
        found = filter(None, (self.counterexample, other.counterexample))
        smallest = min(found, key=lambda example: size_order(example.state), default=None)
        return Outcome(self.cases + other.cases, self.failures + other.failures, smallest)


# (expected, actual), and perhaps a note that tells it from the other comparisons at its state.
Comparison = tuple[Element, Element] | tuple[Element, Element, str]


def compare(
    domain: Domain, states: Iterable[Case], sides: Callable[[Case], Iterable[Comparison]]
) -> Outcome:
    """Test exact equality at each state. One for which ``sides`` yields nothing is no case."""
    cases, failed = 0, []
    for state in states:
        comparisons = list(sides(state))
        cases += bool(comparisons)
        failed += [(state, pair) for pair in comparisons if pair[0] - pair[1]][:1]
    if not failed:
        return Outcome(cases)
    state, pair = min(failed, key=lambda failure: size_order(failure[0]))
    expected, actual, difference = map(domain.to_sympy, (*pair[:2], pair[0] - pair[1]))
    return Outcome(
        cases, len(failed), Counterexample(state, expected, actual, difference, *pair[2:])
    )
