"""Display, export and plots."""

import json
import pickle
import sys

import matplotlib.figure
import mpmath
import numpy as np
import pytest
import sympy
from helpers import AT_RATES, RATES, THETAS, same
from IPython.core.formatters import DisplayFormatter
from sympy.parsing.mathematica import parse_mathematica

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, rho, theta_A, theta_B
from symbolic_asf.solvers import exact

matplotlib.use("Agg")


@pytest.fixture(scope="module")
def large():
    return asf.solve(Sample(c=4))


@pytest.fixture(scope="module")
def long_rational():
    return asf.solve(Sample(c=20), theta_A="1/100", theta_B="1/100", rho=10)


def shown(value):
    return DisplayFormatter().format(value)[0]


def test_small_results_are_typeset():
    for value in (Sample(c=[[2, 1]]), AlleleCounts(c=2, k=1, l=1), asf.series(Sample(c=2), 2)):
        assert shown(value)["text/latex"].startswith("$")
    assert "<table>" in shown(asf.verify("q0-proof"))["text/html"]


def test_large_results_show_a_summary(large, long_rational):
    assert "terms" in repr(large) and "export" in repr(large) and len(repr(large)) < 300
    assert "digits" in repr(long_rational) and len(repr(long_rational)) < 300
    for value in (asf.series(Sample(c=7), 3), asf.system(Sample(c=4))):
        assert sum(map(len, shown(value).values())) < 30_000


def test_a_long_rational_prints_in_full(long_rational):
    limit = sys.get_int_max_str_digits()
    assert len(str(long_rational)) > 2 * limit
    data = json.loads(asf.export(long_rational, "json"))
    assert len(data["denominator"]) > limit == sys.get_int_max_str_digits()
    assert data["denominator"].endswith(str(long_rational.q % 10**9))
    assert sympy.latex(long_rational).startswith(r"\frac")


def test_large_results_compute_like_any_other(large, long_rational):
    expected = asf.solve(Sample(c=4), **RATES)
    assert large.xreplace(AT_RATES) == expected
    function = sympy.lambdify((theta_A, theta_B, rho), large)
    assert function(*map(float, RATES.values())) == pytest.approx(float(expected))
    assert long_rational - long_rational == 0 and 0 < long_rational < 1


def test_pickling(large, long_rational):
    values = [large, long_rational, asf.series(Sample(c=2), 2), asf.recursion(Sample(c=2))]
    for value in values:
        copy = pickle.loads(pickle.dumps(value))
        assert copy == value and repr(copy) == repr(value)
    system = pickle.loads(pickle.dumps(asf.system(Sample(c=2))))
    assert system.unknowns[0].state == Sample(c=2)
    result = pickle.loads(pickle.dumps(asf.check(lambda s: 0, 1, max_size=2)))
    assert result.counterexample.state == Sample(c=2)


def test_mathematica_reads_back():
    value = asf.solve(Sample(c=2))
    names = dict(zip(sympy.symbols("thetaA thetaB"), (theta_A, theta_B), strict=True))
    assert same(parse_mathematica(asf.export(value, "mathematica")).xreplace(names), value)
    assert "q[1, 1, 1]" in asf.export(asf.recursion(Sample(c=2)), "mathematica")
    assert asf.export(mpmath.mpf("1.5e-30"), "mathematica") == "1.5*^-30"


def test_json_has_the_exact_polynomials():
    value = asf.solve(Sample(a=1, c=2), theta_B="1/3")
    data = json.loads(asf.export(value, "json"))
    variables = sympy.symbols(data["variables"])

    def polynomial(terms):
        coefficients = {tuple(powers): sympy.Rational(number) for number, powers in terms}
        return sympy.Poly.from_dict(coefficients, *variables).as_expr()

    bottom = sympy.prod(polynomial(x["factor"]) ** x["power"] for x in data["denominator"])
    assert same(polynomial(data["numerator"]) / bottom, value)


def test_an_interrupt_leaves_the_package_usable(monkeypatch, capsys):
    expected = asf.solve(Sample(c=3), **RATES)
    monkeypatch.setenv("SYMBOLIC_ASF_PROGRESS", "1")
    monkeypatch.setattr("symbolic_asf.running.progress.DELAY_SECONDS", 0)

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as kept:
        patch.setattr(exact, "solve_linear", interrupt)
        asf.solve(Sample(c=3), **RATES)
    capsys.readouterr()
    # A notebook keeps the traceback alive, and the interrupted frames with it.
    assert asf.solve(Sample(c=3), **RATES) == expected and kept.tb
    out, error = capsys.readouterr()
    assert not out and "Solving" in error


@pytest.fixture
def ax():
    return matplotlib.figure.Figure().subplots()


def test_plot_series(ax):
    assert asf.plot_series(Sample(c=2), **THETAS, rho=[1, 10], ax=ax) is ax
    curves = {line.get_label(): line.get_ydata()[1] for line in ax.lines}
    assert curves["exact"] == pytest.approx(float(asf.solve(Sample(c=2), **THETAS, rho=10)))
    assert curves["order 0"] == pytest.approx(float(asf.q0(Sample(c=2), **THETAS)))


def test_plot_likelihood_and_errors(ax):
    asf.plot_likelihood(Sample(c=2), **THETAS, rho=[0, 10], ax=ax)
    expected = sympy.log(asf.solve(Sample(c=2), **THETAS, rho=10))
    assert ax.lines[0].get_ydata()[1] == pytest.approx(float(expected))
    study = asf.accuracy(3, **THETAS, rho=[10, 100])
    asf.plot_errors(study, quantile=1, ax=ax)
    assert np.array_equal(ax.lines[1].get_ydata(), study.errors["order 0"].max(axis=0))


def test_plot_allele_counts(ax):
    grid = asf.plot_allele_counts(a=1, c=2, **RATES, ax=ax).collections[0].get_array()
    assert grid.shape == (2, 3)
    assert grid[0, 2] == pytest.approx(float(asf.solve(AlleleCounts(1, 0, 2, 3, 1), **RATES)))


def test_plot_allele_counts_of_unlinked_loci(ax):
    grid = asf.plot_allele_counts(a=1, c=2, **THETAS, rho="inf", ax=ax).collections[0].get_array()
    limit = asf.solve(AlleleCounts(1, 0, 2, 3, 1), **THETAS, rho="inf")
    assert grid[0, 2] == pytest.approx(float(limit))


def test_a_missing_extra_says_what_to_install(monkeypatch, command, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(asf.MissingExtraError, match=r"\[plot\]"):
        asf.plot_series(Sample(c=2), **THETAS)
    arguments = "-n", 4, "--theta", 1, "--rho-grid", "2,1", "-o", tmp_path / "t"
    status, _, error = command("table", *arguments, "--scheduler", "127.0.0.1:1")
    assert status == 2 and "[dask]" in error


@pytest.mark.parametrize("modules", [None, "numpy", "math", "mpmath"])
def test_lambdify_does_not_overflow(modules):
    rates = {"theta_A": "1/100", "theta_B": "1/100"}
    function = sympy.lambdify(rho, asf.solve(Sample(c=7), **rates), modules)
    exact = [float(asf.solve(Sample(c=7), **rates, rho=x)) for x in (0, 10**6)]
    assert [float(function(x)) for x in (0, 1e6)] == pytest.approx(exact, rel=1e-15)
    if modules in (None, "numpy"):
        assert function(np.array([0, 10**6])) == pytest.approx(exact, rel=1e-15)


def test_substituting_into_a_series():
    assert asf.series(Sample(c=3), 2).subs(theta_A, 2) == [
        x.subs(theta_A, 2) for x in (asf.q0(Sample(c=3)), asf.q1(Sample(c=3)), asf.q2(Sample(c=3)))
    ]


def test_lambdify_at_a_root_and_at_a_pole(large):
    function = sympy.lambdify((theta_A, theta_B, rho), large)
    assert function(0, 0, 1) == 1 and np.isnan(function(-1, 1, 1))
    unlikely = asf.solve(Sample(c=[[2, 1], [1, 1]]), theta_A=1, theta_B=1)
    assert sympy.lambdify(rho, unlikely)(0) == 0
