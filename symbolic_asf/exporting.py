"""Results as text for other programs."""

from __future__ import annotations

import json
import re
from typing import Any

import mpmath
import sympy
from sympy.printing.mathematica import MCodePrinter

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.algebra.large import unlimited_digits
from symbolic_asf.errors import InputError, InputTypeError
from symbolic_asf.model.parameters import shortest_decimal
from symbolic_asf.model.states import AlleleCounts, Sample
from symbolic_asf.solvers.equations import Unknown
from symbolic_asf.solvers.series_result import Series

FORMATS = ("text", "latex", "mathematica", "json")
JSON_FORMAT = 1


def _arguments(state: Sample | AlleleCounts) -> str:
    counts = state.totals if isinstance(state, Sample) and state.K == state.L == 1 else None
    listed = json.dumps(counts or list(vars(state).values()))
    return listed[1:-1].replace("[", "{").replace("]", "}")


class _Mathematica(MCodePrinter):
    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        if isinstance(symbol, Unknown):
            return f"{symbol.name[0]}[{_arguments(symbol.state)}]"
        return re.sub(r"[\W_]", "", symbol.name)  # theta_A would be a pattern

    def _print_Decimal(self, number: Any) -> str:
        return str(number).replace("e", "*^").replace("+", "")


class Decimal(sympy.AtomicExpr):
    """A number that prints with exactly the digits given."""

    def __init__(self, text: str) -> None:
        self.text = text

    def _hashable_content(self) -> tuple[str]:
        return (self.text,)

    def _sympystr(self, printer: Any) -> str:
        return self.text

    def _latex(self, printer: Any) -> str:
        return re.sub(r"e\+?(.*)", r" \\cdot 10^{\1}", self.text)


def _terms(polynomial: Any) -> list[list[Any]]:
    return [[str(number), list(map(int, powers))] for powers, number in polynomial.terms()]


def as_data(value: Any) -> Any:
    """The JSON form. Numbers that could be large or fractional are strings."""
    if isinstance(value, Sample | AlleleCounts):
        return vars(value)
    if isinstance(value, Series):
        return {"order": value.order, "coefficients": [as_data(x) for x in value]}
    if isinstance(value, list):
        return {"values": [as_data(x) for x in value]}
    if isinstance(value, sympy.Eq):
        return {"left": str(value.lhs), "right": str(value.rhs)}
    if isinstance(value, Decimal):
        return {"value": value.text}
    if value.is_Rational:
        return {"value": str(value), "numerator": str(value.p), "denominator": str(value.q)}
    domain, (element,) = domain_of(value)
    if not domain.generators:
        return as_data(domain.to_sympy(element))
    factors = [
        (domain.cofactors({}, {key: 1})[0], power) for key, power in element.denominator.items()
    ]
    return {
        "value": str(value),
        "variables": [str(x) for x in domain.generators],
        "numerator": _terms(element.numerator),
        "denominator": [{"factor": _terms(factor), "power": power} for factor, power in factors],
    }


def _checked(value: Any, digits: int | None) -> Any:
    if isinstance(value, mpmath.mpf):
        text = mpmath.nstr(value, digits, strip_zeros=False) if digits else shortest_decimal(value)
        return Decimal(text)
    if isinstance(value, list | tuple):
        return [_checked(x, digits) for x in value]
    if not isinstance(value, sympy.Expr | sympy.Eq | Series | Sample | AlleleCounts):
        raise InputTypeError(f"a {type(value).__name__} is not a result that can be exported")
    return value


def _rendered(value: Any, format: str) -> str:
    if isinstance(value, Sample | AlleleCounts):
        shapes = {
            "latex": f"({value._latex_arguments()})",
            "mathematica": f"{{{_arguments(value)}}}",
        }
        return shapes.get(format, repr(value))
    if isinstance(value, Series) and format == "text":
        return "\n".join(f"{value.letter}{m} = {x}" for m, x in enumerate(value))
    if isinstance(value, Series | list) and format == "mathematica":
        return "{" + ", ".join(_rendered(x, format) for x in value) + "}"
    if isinstance(value, list):
        return (" \\\\\n" if format == "latex" else "\n").join(_rendered(x, format) for x in value)
    return {"text": str, "latex": sympy.latex, "mathematica": _Mathematica().doprint}[format](value)


def export(value: Any, format: str = "text", *, digits: int | None = None) -> str:
    r"""All of a result, however large, as "text", "latex", "mathematica" or "json".

    ``value`` is an expression, series, equation, state or mpf, or a list of them. ``digits``
    rounds an mpf. Mathematica's names for θA and θB are thetaA and thetaB.

    >>> from symbolic_asf import q0
    >>> export(q0(Sample(c=2)), "mathematica")
    '1/((thetaA + 1)*(thetaB + 1))'
    >>> print(export(q0(Sample(c=2), theta_B=1), "latex"))
    \frac{1}{2 \left(\theta_{A} + 1\right)}
    """
    if format not in FORMATS:
        raise InputError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    with unlimited_digits():
        value = _checked(value, digits)
        if format == "json":
            return json.dumps({"format": JSON_FORMAT, **as_data(value)})
        return _rendered(value, format)
