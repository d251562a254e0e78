"""evaluate, against exact rationals."""

import mpmath
import pytest
from helpers import FLIP, RATES, UNEVEN, agrees

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample

RHOS = [0, "1e-3", 7, 10**6, "inf"]
STATES = [
    (Sample(a=2, c=6), None),
    (AlleleCounts(1, 0, 5, 3, 2), None),
    (Sample(c=[[2, 1], [0, 2]]), None),
    (Sample(a=[1, 0, 0], c=[[1, 0], [0, 1], [1, 0]]), None),
    (Sample(c=[[3, 0], [1, 2]]), FLIP),
    (Sample(c=[[1, 0], [0, 1], [1, 0]]), UNEVEN),
]


@pytest.mark.parametrize("thetas", [("1e-6", "1e-6"), ("0.01", 3), (100, 100), (0, 1)], ids=str)
@pytest.mark.parametrize(("state", "model"), STATES, ids=[str(x) for x, _ in STATES])
def test_evaluate_has_the_digits_asked_for(state, model, thetas):
    options = {"theta_A": thetas[0], "theta_B": thetas[1], "model": model}
    if model and not thetas[0]:
        options["theta_A"] = "1e-30"
    exact = [asf.solve(state, rho=x, **options) for x in RHOS]
    for digits in (8, 15, 40):
        values = asf.evaluate(state, rho=RHOS, digits=digits, **options)
        assert all(agrees(x, y, digits) for x, y in zip(values, exact, strict=True))


def test_mpmaths_precision_is_neither_used_nor_changed():
    with mpmath.workdps(5):
        value = asf.evaluate(Sample(c=3), **RATES, digits=50)
        assert mpmath.mp.dps == 5
    assert agrees(value, asf.solve(Sample(c=3), **RATES), 50)
