"""What comparing the two sides of a statement finds."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

import sympy

from symbolic_asf.algebra.domains import Domain, Element
from symbolic_asf.algebra.results import line_breaking
from symbolic_asf.algebra.results.by_size import Large
from symbolic_asf.model.enumeration import size_order
from symbolic_asf.model.states import State

Case = TypeVar("Case", bound=State)


@dataclass(frozen=True, repr=False)
class Counterexample:
    """A state where a formula's ``actual`` value is not the ``expected`` one.

    ``difference`` is expected − actual. For an equation, these are its left and right sides.
    """

    state: State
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
        """The JSON form."""
        values = {name: str(getattr(self, name)) for name in ("expected", "actual", "difference")}
        return {"state": vars(self.state), **values, "note": self.note}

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
