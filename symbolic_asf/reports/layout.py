"""Fitting computed expressions on a page, and the parts that every report shares."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

import sympy

from symbolic_asf.errors import ComputationError
from symbolic_asf.formulas.paper.quantities import Value
from symbolic_asf.model.states import State
from symbolic_asf.reports.document import Block, Display, Heading, Table
from symbolic_asf.reports.tex import Tex
from symbolic_asf.verification.results import Verification

LINE_WIDTH = 78
_SILENT = re.compile(r"\\(left|right|mathbf|frac|binom|text|begin\{\w+\}|end\{\w+\})|[{}^_ ]")


def width(latex: str) -> float:
    """Roughly how many characters wide a formula is when typeset."""
    stacked = r"\\frac\{((?:[^{}]|\{[^{}]*\})*)\}\{((?:[^{}]|\{[^{}]*\})*)\}"
    latex = re.sub(stacked, lambda match: max(match.groups(), key=width), latex)
    shown = re.sub(r"\\[A-Za-z]+", "x", _SILENT.sub(" ", latex)).replace(" ", "")
    return len(shown) + 1.2 * len(re.findall("[-+=]", shown))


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


def lines(left: str, right: Value, relation: str = "=") -> list[str]:
    """An equation, broken between the terms on its right. A long left side has its own line."""
    own_line = width(left) > 24
    room, rows = LINE_WIDTH - (4 if own_line else width(left)), [""]
    for term in signed_terms(right):
        if rows[-1] and width(f"{rows[-1]} {term}") > room:
            rows.append("")
        rows[-1] += f" {term}"
    first = rows[0].strip().removeprefix("+ ")
    if own_line and (rows[1:] or width(left) + width(first) > LINE_WIDTH):
        return [
            f"& {left}",
            rf"& \quad {relation} {first}",
            *(rf"& \qquad {row}" for row in rows[1:]),
        ]
    return [f"{left} &{relation} {first}", *(rf"&\quad {row}" for row in rows[1:])]


def equation(left: str, right: Value) -> Display:
    """One equation."""
    return Display(lines(left, right))


def equations(pairs: Iterable[tuple[str, Value]]) -> Display:
    """Several equations, aligned."""
    return Display([line for left, right in pairs for line in lines(left, right)])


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


def name(letter: str, state: State) -> str:
    """q(a, b, c) for a particular state."""
    return rf"{letter}\left({state._latex_arguments()}\right)"


def confirm_equal(first: Value, second: Value, what: str) -> None:
    """Stop the report unless two rational functions are the same."""
    numerator, _ = sympy.together(sympy.S.One * first - second).as_numer_denom()
    if sympy.expand(numerator) != 0:
        raise ComputationError(f"the reports were not written: {what} failed its check")


def evidence(verification: Verification, ids: Sequence[str]) -> list[Block]:
    """The closing section of a report."""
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
