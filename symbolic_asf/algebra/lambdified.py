"""What ``sympy.lambdify`` calls in place of a large result.

The polynomials of a large result overflow in floating point, even though their ratio is a
probability. So the generated code holds them as text, and has them evaluated exactly here.
"""

from __future__ import annotations

import json
import math
from functools import lru_cache, partial
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import fmpq, fmpq_mpoly_ctx

from symbolic_asf.algebra.balls import to_mpf
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.parameters import exact


def code(expression: sympy.Expr, printer: Any, function: str) -> str:
    """A call of ``function``, which is in this module, that gives the expression's value."""
    domain, (element,) = domain_of(expression)
    polynomials = [element.numerator, *domain.cofactors({}, element.denominator)]
    text = json.dumps([[(list(map(int, x)), str(y)) for x, y in p.terms()] for p in polynomials])
    arguments = ", ".join([repr(text), *map(printer._print, domain.generators)])
    return f"{printer._module_format(f'{__name__}.{function}')}({arguments})"


@lru_cache(maxsize=8)
def _polynomials(text: str, variables: int) -> list[Any]:
    ring = fmpq_mpoly_ctx.get(("x", variables))
    return [ring.from_dict({tuple(x): fmpq(y) for x, y in terms}) for terms in json.loads(text)]


def _value(text: str, digits: int, *point: Any) -> mpmath.mpf:
    numbers = [exact(x, "an argument") for x in point]
    if not all(x.is_Rational for x in numbers):
        return mpmath.nan
    top, *factors = (
        polynomial(*(fmpq(x.p, x.q) for x in numbers))
        for polynomial in _polynomials(text, len(point))
    )
    return to_mpf(top / math.prod(factors), digits) if all(factors) else mpmath.nan


def exact_mpf(text: str, *point: Any) -> mpmath.mpf:
    """The value at a point, rounded to mpmath's precision. NaN at a pole or an infinite point."""
    return +_value(text, mpmath.mp.dps + 3, *point)


def exact_floats(text: str, *points: Any) -> Any:
    """The same as floats, at numbers or at arrays of them."""
    values = np.frompyfunc(partial(_value, text, 17), len(points), 1)(*points)
    return np.asarray(values, dtype=float)[()]
