"""The error bounds of evaluate hold the exact value, even if the linear solver is poor.

A good solver is so accurate that a bound far too small would go unseen. So most of these tests
spoil SciPy's sparse solver, and require that evaluate still gives only right digits.
"""

import importlib
import pkgutil
import sys
from itertools import count
from types import SimpleNamespace

import pytest
from flint import arb, fmpq
from helpers import THETAS, agrees
from scipy.sparse.linalg import splu

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample
from symbolic_asf.algebra.balls import to_mpf
from symbolic_asf.solvers import numeric

SAMPLE = Sample(a=[1, 0], c=[[2, 1], [0, 2]])


def replace_everywhere(monkeypatch, old, new):
    for module in pkgutil.walk_packages(numeric.__path__, f"{numeric.__name__}."):
        importlib.import_module(module.name)
    for name, module in list(sys.modules.items()):
        if name.startswith("symbolic_asf.") and vars(module).get(old.__name__) is old:
            monkeypatch.setattr(module, old.__name__, new)


@pytest.fixture
def balls(monkeypatch):
    """Each ball that evaluate rounds to a number."""
    seen, _ = [], asf.evaluate  # loaded now, so that it keeps no patched function afterwards

    def recorded(value, digits):
        seen.extend([value] * isinstance(value, arb))
        return to_mpf(value, digits)

    replace_everywhere(monkeypatch, to_mpf, recorded)
    return seen


def spoil(monkeypatch, factor):
    """Multiply the solution of the nth system with each matrix by factor(n). Lists the solves."""
    solves = []

    def spoilt(*arguments, **options):
        factors, calls = splu(*arguments, **options), count()

        def solve(right):
            solves.append(next(calls))
            return factors.solve(right) * factor(solves[-1])

        return SimpleNamespace(solve=solve)

    replace_everywhere(monkeypatch, splu, spoilt)
    return solves


def holds(ball, exact):
    middle, radius = (
        fmpq(x) * fmpq(2) ** int(y) for x, y in (ball.mid().man_exp(), ball.rad().man_exp())
    )
    return abs(middle - fmpq(exact.p, exact.q)) <= radius


@pytest.mark.parametrize("state", [SAMPLE, Sample(c=7), AlleleCounts(1, 0, 4, 2, 3)], ids=str)
@pytest.mark.parametrize("rho", ["1/3", 5000])
def test_a_ball_holds_the_exact_value(balls, state, rho):
    exact = asf.solve(state, **THETAS, rho=rho)
    for digits in (5, 11, 30):
        asf.evaluate(state, **THETAS, rho=rho, digits=digits)
    assert len(balls) == 3 and all(holds(ball, exact) for ball in balls)


def test_the_radius_covers_the_error_of_a_poor_solver(monkeypatch, balls):
    exact, solves = asf.solve(SAMPLE, **THETAS, rho=2), spoil(monkeypatch, lambda _: 1 + 1e-9)
    for digits in range(4, 22):
        assert agrees(asf.evaluate(SAMPLE, **THETAS, rho=2, digits=digits), exact, digits)
    assert solves and balls and all(holds(ball, exact) for ball in balls)
    assert not holds(arb(balls[0].mid(), balls[0].rad() / 30), exact), "the test has no power"


def test_a_bound_that_the_solver_got_wrong_is_not_believed(monkeypatch, balls):
    """The first solve with a matrix is for the values, and the second for their error bound."""
    exact = asf.solve(SAMPLE, **THETAS, rho=2)
    solves = spoil(monkeypatch, lambda call: 1e-6 if call == 1 else 1 + 1e-7)
    assert agrees(asf.evaluate(SAMPLE, **THETAS, rho=2, digits=9), exact, 9)
    assert 1 in solves and all(holds(ball, exact) for ball in balls)
