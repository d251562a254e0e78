"""Each way to an enclosure, against exact rationals."""

import pytest
import sympy
from helpers import THETAS, agrees

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.recursions.paper.lattice import Lattice
from symbolic_asf.running import timings
from symbolic_asf.solvers import plan
from symbolic_asf.solvers.numeric import certified

pytestmark = pytest.mark.xdist_group("lattice")  # Numba then compiles its loops once


def test_the_iterative_solver_has_them_too(monkeypatch):
    monkeypatch.setattr(timings, "MOST_DIRECT_UNKNOWNS", 0)
    sample = Sample(c=[[3, 1], [1, 2]])
    for at in (1, 10**6):
        exact = asf.solve(sample, **THETAS, rho=at)
        assert agrees(asf.evaluate(sample, **THETAS, rho=at, digits=30), exact, 30)


@pytest.mark.parametrize(
    "sample",
    [
        Sample(c=[[1, 3], [2, 2]]),
        Sample(a=[0, 1, 0], b=[0, 1], c=[[1, 0], [0, 1], [2, 1]]),
        Sample(c=[[1, 3, 2]]),
        Sample(a=[3, 4]),
        Sample(a=[3, 4], b=1),
    ],
    ids=str,
)
@pytest.mark.parametrize("compiled", [False, True])
def test_edges_made_on_demand_give_them_too(monkeypatch, compiled, sample):
    options = {"theta_A": "1e-6", "theta_B": 3}
    exact = [asf.solve(sample, rho=x, **options) for x in ("1e-9", 7, 10**6)]
    monkeypatch.setattr(certified, "_FEWEST_LATTICE_STATES", 0)
    monkeypatch.setattr(certified, "_MOST_REDUNDANCY", 100)
    monkeypatch.delattr(plan, "explore")
    if compiled:
        monkeypatch.setattr(timings, "STATES_TO_COMPILE", 0)
    else:
        monkeypatch.delattr(Lattice, "equations")  # all that calls the compiled loops
    for digits in (10, 30):
        values = asf.evaluate(sample, rho=["1e-9", 7, 10**6], digits=digits, **options)
        assert all(agrees(x, y, digits) for x, y in zip(values, exact, strict=True))


def test_rates_beyond_the_range_of_doubles():
    sample, options = Sample(c=[[1, 1], [0, 1]]), {"theta_A": "1e-400", "theta_B": 1, "rho": 2}
    assert agrees(asf.evaluate(sample, **options), asf.solve(sample, **options), 15)


@pytest.mark.parametrize("digits", [3, 6, 10, 25])
def test_values_of_rho_that_share_their_terms(monkeypatch, digits):
    monkeypatch.setattr(timings, "MOST_DIRECT_UNKNOWNS", 0)
    state, rhos = Sample(a=[1, 0], c=[[2, 1], [0, 2]]), [0, "1/3", 40, "1e-70", 3000]
    values = asf.evaluate(state, **THETAS, rho=rhos, digits=digits)
    for rho, value in zip(rhos, values, strict=True):
        assert agrees(value, asf.solve(state, **THETAS, rho=sympy.Rational(rho)), digits)
