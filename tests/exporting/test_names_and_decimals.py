"""What another program would misread."""

import json

import mpmath
import pytest
import sympy
from sympy import Float, Symbol

import symbolic_asf as asf
from symbolic_asf import rho


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (Float("1.5e-9") * rho, "1.5*^-9*rho"),
        (rho - Float(2e30), "rho - 2.0*^30"),
        ([mpmath.mpf("1e30"), mpmath.inf, mpmath.nan], "{1.0*^30, Infinity, Indeterminate}"),
        (Symbol("E") * sympy.E, "E*symE"),
        (Symbol("N") + Symbol("N_e"), "symN + Ne"),
        (Symbol("Gamma") * Symbol("P_i"), "symGamma*symPi"),
        (sympy.Function("N")(rho) * sympy.Function("f_1")(rho), "symN[rho]*f1[rho]"),
        (sympy.IndexedBase("theta_A")[1], "thetaA[1]"),
        (1 / sympy.binomial(rho, 2), "Binomial[rho, 2]^(-1)"),
        (sympy.Dummy("x", dummy_index=7), "x7"),
    ],
    ids=str,
)
def test_mathematica(value, expected):
    assert asf.export(value, "mathematica") == expected


@pytest.mark.parametrize(
    ("value", "format", "named"),
    [
        (Symbol("theta_1") - Symbol("theta1"), "mathematica", "theta1 and theta_1"),
        ([Symbol("theta_1"), Symbol("theta1")], "latex", "theta1 and theta_1"),
        (Symbol("N") - Symbol("symN"), "mathematica", "N and symN"),
        (Symbol("rho", positive=True) - rho, "text", "positive=True"),
        (Symbol("pi") - sympy.pi, "json", "Symbol"),
    ],
)
def test_two_symbols_never_share_a_name(value, format, named):
    with pytest.raises(asf.InputError, match=named):
        asf.export(value, format)


def test_a_number_is_no_variable():
    data = json.loads(asf.export(Float("1.5") * rho, "json"))
    assert (data["variables"], data["numerator"]) == (["rho"], [["3/2", [1]]])
    for number in (Float("1.5"), sympy.oo):
        assert json.loads(asf.export(number, "json")) == {"format": 1, "value": str(number)}


def test_an_mpf_keeps_the_working_precision():
    with mpmath.workdps(50):
        assert asf.export(mpmath.mpf(2) ** -30) == "9.31322574615478515625e-10"


def test_a_result_may_export_itself():
    class Result:
        def _export_(self, format):
            return {"json": {"x": 1}, "text": "x is 1"}.get(format, rho**2)

    assert asf.export([Result()], "json") == '{"format": 1, "values": [{"x": 1}]}'
    assert (asf.export(Result()), asf.export(Result(), "mathematica")) == ("x is 1", "rho^2")
