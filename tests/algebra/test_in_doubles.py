"""Doubles with a bound on their error, against mpmath at many digits."""

import random

import mpmath
import numpy as np
import pytest
import sympy

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.algebra.results import in_doubles, lambdified

n, t = sympy.symbols("n t")


def at_many_digits(function, *point):
    with mpmath.workdps(150):
        return function(mpmath, *map(mpmath.mpf, point))


def random_formula(draw, depth):
    """A function of (module, count, rate), in which nearly equal terms are often subtracted."""
    if not depth:
        order, shift = draw.randint(0, 2), draw.randint(1, 3)
        return draw.choice(
            [
                lambda m, k, x: x,
                lambda m, k, x: k + shift,
                lambda m, k, x: m.mpf(shift) / m.mpf(7),
                lambda m, k, x: m.rf(x, k),
                lambda m, k, x: m.rf(x + shift, k) / m.factorial(k),
                lambda m, k, x: m.psi(order, x + k) - m.psi(order, x + shift),
            ]
        )
    f, g, power = (
        random_formula(draw, depth - 1),
        random_formula(draw, depth - 1),
        draw.randint(2, 5),
    )
    return draw.choice(
        [
            lambda *at: f(*at) * g(*at),
            lambda *at: f(*at) ** power - g(*at),
            lambda *at: f(*at) / (1 + g(*at) ** 2),
            lambda *at: (f(*at) + g(*at)) - f(*at),
        ]
    )


def worst_error(seed):
    """The largest relative error among the values that are kept, and the share that is kept."""
    draw = random.Random(seed)
    function = random_formula(draw, 2)
    counts = [draw.choice([0, 1, 2, 5, 40, 150, 400]) for _ in range(20)]
    rates = [10 ** draw.uniform(-20, 6) for _ in counts]
    found = in_doubles.sure_values(function, [counts, rates])
    errors = [
        abs(at_many_digits(function, *point) / value - 1)
        for *point, value in zip(counts, rates, found, strict=True)
        if not np.isnan(value)
    ]
    return max(errors, default=0), len(errors) / len(counts)


def test_a_value_that_is_kept_is_within_the_tolerance():
    errors, shares = zip(*map(worst_error, range(40)), strict=True)
    assert max(errors) < in_doubles.TOLERANCE
    assert 0.3 < np.mean(shares) < 0.9


def test_that_would_fail_with_too_small_a_bound(monkeypatch):
    monkeypatch.setattr(in_doubles, "_ROUNDING", in_doubles._ROUNDING / 1000)
    assert any(worst_error(seed)[0] > in_doubles.TOLERANCE for seed in range(40))


@pytest.mark.parametrize("formula", [asf.q1, asf.sigma])
def test_a_formula_in_counts_is_right_where_doubles_serve_and_where_they_do_not(formula):
    function = sympy.lambdify((n, t), formula(Sample(c=n), theta_A=t, theta_B=t))
    sizes, rates = [1, 2, 3, 9, 180], [1e-17, 1e-6, 0.3, 40.0]
    expected = [[float(formula(Sample(c=x), theta_A=y, theta_B=y)) for y in rates] for x in sizes]
    found = function(np.array(sizes)[:, None], np.array(rates))
    assert found == pytest.approx(np.array(expected), rel=in_doubles.TOLERANCE, abs=0)


def test_ordinary_points_do_not_need_mpmath(monkeypatch):
    monkeypatch.setattr(lambdified, "by_point", None)
    function = sympy.lambdify((n, t), asf.q1(Sample(c=n), theta_A=t, theta_B=t))
    expected = [float(asf.q1(Sample(c=x), theta_A=0.5, theta_B=0.5)) for x in range(2, 9)]
    assert function(np.arange(2, 9), 0.5) == pytest.approx(expected, rel=1e-12)
