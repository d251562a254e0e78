"""The JSON form of a result, as plain lists and dicts. ``docs/results.md`` lists the keys.

A rational function is given both as text and as exact polynomials, so that a program can read it
without parsing a formula.
"""

from __future__ import annotations

import sympy
from flint import fmpq_mpoly

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.exporting.decimals import Decimal
from symbolic_asf.model.parameters import AT_INFINITE_RHO, exact
from symbolic_asf.model.states import AlleleCounts, Sample
from symbolic_asf.solvers.series_result import Series


def _polynomial_as_data(polynomial: fmpq_mpoly) -> list[list[object]]:
    return [[str(number), list(map(int, powers))] for powers, number in polynomial.terms()]


def _expression_as_data(value: sympy.Expr) -> dict[str, object]:
    if value.is_Rational:
        return {"value": str(value), "numerator": str(value.p), "denominator": str(value.q)}
    infinite = value.has(sympy.oo, -sympy.oo, sympy.zoo, sympy.nan)
    if isinstance(value, Decimal | sympy.Float | sympy.Piecewise) or infinite:
        return {"value": str(value)}
    domain, (element,) = domain_of(exact(value, "the value"))
    if not domain.generators:
        return _expression_as_data(domain.to_sympy(element))
    factors = [
        (domain.cofactors({}, {key: 1})[0], power) for key, power in element.denominator.items()
    ]
    return {
        "value": str(value),
        "variables": [str(x) for x in domain.generators],
        "numerator": _polynomial_as_data(element.numerator),
        "denominator": [
            {"factor": _polynomial_as_data(factor), "power": power} for factor, power in factors
        ],
    }


def _counts_as_data(counts: object) -> object:
    if isinstance(counts, tuple):
        return [_counts_as_data(x) for x in counts]
    return counts if isinstance(counts, int) else str(counts)


def as_data(value: object) -> dict[str, object]:
    """The JSON form. Symbols, and numbers that could be large or fractional, are strings."""
    if isinstance(value, Sample | AlleleCounts):
        return {name: _counts_as_data(x) for name, x in vars(value).items()}
    if isinstance(value, Series):
        data = {"order": value.order, "coefficients": [as_data(x) for x in value]}
        elsewhere = {"around": [str(x) for x in value.around]}
        return data if value.around == AT_INFINITE_RHO else data | elsewhere
    if isinstance(value, list):
        return {"values": [as_data(x) for x in value]}
    if isinstance(value, sympy.Eq):
        return {"left": str(value.lhs), "right": str(value.rhs)}
    return value if isinstance(value, dict) else _expression_as_data(value)
