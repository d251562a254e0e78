"""The parts from which every page of the reports is made: equations, names and evidence.

A page computes its formulas, and the functions here turn them into LaTeX that fits the page.
``confirm_equal`` lets a page check a formula before showing it, and ``evidence`` makes the table
of claims with which each page ends.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import sympy

from symbolic_asf.algebra.results import line_breaking
from symbolic_asf.errors import ComputationError
from symbolic_asf.formulas.paper.quantities import Value
from symbolic_asf.recursions.base import AnyState
from symbolic_asf.reports.document import Block, Display, Heading, Table
from symbolic_asf.reports.tex import Tex
from symbolic_asf.verification.results import Verification

# The text of the A4 report is 46 em wide. The line breaker keeps about 3 em for its indents.
_PAGE = 48.0


def signed_terms(value: Value) -> list[str]:
    """The terms of a sum, each with its sign. A list is taken to be terms already."""
    if isinstance(value, Tex):
        return value.signed()
    if isinstance(value, list):
        return [text for part in value for text in signed_terms(part)]
    if isinstance(value, str):
        return [value if value.startswith(("+ ", "- ")) else f"+ {value}"]
    return [
        f"- {sympy.latex(-term)}" if term.could_extract_minus_sign() else f"+ {sympy.latex(term)}"
        for term in (sympy.S.One * value).as_ordered_terms()
    ]


def equations(pairs: Iterable[tuple[str, Value]]) -> Display:
    """Equations given as pairs (left side, right side), aligned and broken to fit the page."""
    rows = [(left, " ".join(signed_terms(right)).removeprefix("+ ")) for left, right in pairs]
    lines = line_breaking.aligned_lines(rows, width=_PAGE)
    # A single line has nothing to be aligned with.
    return Display(lines if lines[1:] else [line.removeprefix("& ") for line in lines])


def equation(left: str, right: Value) -> Display:
    """One equation, broken to fit the page."""
    return equations([(left, right)])


def product(*factors: Value) -> str:
    """Factors side by side, in this order, with brackets around sums."""
    return (
        " ".join(
            rf"\left({sympy.latex(x)}\right)"
            if getattr(x, "is_Add", False)
            else x
            if isinstance(x, str)
            else sympy.latex(x)
            for x in factors
            if x != 1
        )
        or "1"
    )


def by_powers(polynomial: sympy.Expr, variable: sympy.Symbol) -> list[str]:
    """A polynomial as terms in falling powers of one variable, with factored coefficients."""
    terms = sympy.Poly(polynomial, variable).terms()
    return [product(sympy.factor(x), variable**power) for (power,), x in terms]


def name(letter: str, state: AnyState) -> str:
    """q(a, b, c) for a particular state."""
    return rf"{letter}\left({state._latex_arguments()}\right)"


def confirm_equal(first: Value, second: Value, what: str) -> None:
    """Stop the report unless two rational functions are the same."""
    numerator, _ = sympy.together(sympy.S.One * first - second).as_numer_denom()
    if sympy.expand(numerator) != 0:
        raise ComputationError(f"the reports were not written: {what} failed its check")


def evidence(verification: Verification, ids: Sequence[str]) -> list[Block]:
    """The closing section of a page: a table of the claims with these ids, and their verdicts."""
    rows = [
        (
            f"`{x.id}`",
            x.statement,
            f"{x.evidence.capitalize()}: {x.scope}",
            f"{x.cases:,}",
            x.verdict,
        )
        for x in map(verification.__getitem__, ids)
    ]
    head = "Claim", "Statement", "Evidence", "Cases", "Verdict"
    return [Heading("Evidence"), Table(head, rows, (0.23, 0.24, 0.35, 0.08, 0.1))]
