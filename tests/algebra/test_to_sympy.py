"""Expressions put together directly must be the very ones that SymPy's constructors give."""

import random

import pytest
import sympy
from flint import fmpq, fmpq_mpoly_ctx

from symbolic_asf.algebra import to_sympy

RING = fmpq_mpoly_ctx.get(("x", 3), "lex")
x, y, z = sympy.symbols("x y z")
GENERATORS = [(x, y, z), (z, sympy.Dummy("a"), sympy.Symbol("b", positive=True)), (x, sympy.pi, y)]


def rebuilt(expression):
    return expression.func(*map(rebuilt, expression.args)) if expression.args else expression


def random_polynomial(rng, terms):
    numbers = [1, -1, 2, -2, 3, 3, 10**30, -(10**30), 7]
    return RING.from_dict(
        {tuple(rng.choices(range(5), k=3)): rng.choice(numbers) for _ in range(terms)}
    )


@pytest.mark.parametrize("generators", GENERATORS)
@pytest.mark.parametrize("longest", [1000, 3])
def test_quotients_are_as_sympy_would_build_them(monkeypatch, generators, longest):
    monkeypatch.setattr(to_sympy, "_LONGEST_FLAT_SUM", longest)
    rng, (u, v, w), point = random.Random(longest), RING.gens(), (101, 10_007, 1_000_003)
    for terms in (1, 1, 2, 2, 3, 5, 8, 20, 40, 90):
        top = random_polynomial(rng, terms) * rng.choice([1, fmpq(-6, 35), 4 * u * w**2])
        factors = rng.sample([(u + 5 * v + 11, 1), (w + 13, 2), (u * v + 17, 1)], rng.randrange(4))
        found = to_sympy.quotient_expression(top, factors, generators)
        assert sympy.srepr(found, order="none") == sympy.srepr(rebuilt(found), order="none")
        assert found == rebuilt(found) and hash(found) == hash(rebuilt(found))
        value = top(*point)
        for factor, exponent in factors:
            value /= factor(*point) ** exponent
        at_point = found.xreplace(dict(zip(generators, map(sympy.Integer, point), strict=True)))
        assert at_point == to_sympy.rational_expression(value)


def test_a_term_made_field_by_field_has_every_field_of_sympys_own():
    def fields(value):
        names = [name for kind in type(value).__mro__ for name in vars(kind).get("__slots__", ())]
        return {x: getattr(value, x, "unset") for x in names if x not in ("_mhash", "_assumptions")}

    found, expected = to_sympy._multiple(-7, [x]), -7 * x
    assert fields(found) == fields(expected)
    assert fields(found.args[0]) == fields(expected.args[0])
    assert found.args[0].is_negative and to_sympy._multiple(7, [x]).args[0].is_positive
