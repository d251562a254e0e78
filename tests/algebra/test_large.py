"""What is shown of a result, and what is kept."""

import copy
import json
import pickle
import re
import subprocess
import sys

import mpmath
import pytest
import sympy
from helpers import AT_RATES, RATES
from IPython.core.formatters import DisplayFormatter

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, rho, theta_A, theta_B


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
        opened = pickle.loads(pickle.dumps(value))
        assert opened == value and repr(opened) == repr(value)
    system = pickle.loads(pickle.dumps(asf.system(Sample(c=2))))
    assert system.unknowns[0].state == Sample(c=2)
    result = pickle.loads(pickle.dumps(asf.check(lambda s: 0, 1, max_size=2)))
    assert result.counterexample.state == Sample(c=2)


def test_arithmetic_keeps_a_result_from_flooding_the_page(large, long_rational):
    for value in (2 * large, rho * large, large - 1, -large, 1 / large, rho * long_rational):
        assert sum(map(len, shown(value).values())) < 300 and len(repr(value)) < 300
    assert (large / large, large * sympy.Matrix([0])) == (1, sympy.Matrix([0]))


def test_what_is_made_of_a_long_rational_prints(long_rational):
    p, q = long_rational.p, long_rational.q
    for value, expected in [(2 * long_rational, (2 * p, q)), (1 - long_rational, (q - p, q))]:
        assert (value.p, value.q) == sympy.Rational(*expected).as_numer_denom()
        assert str(value).endswith(f"{value.q % 10**9:09}")
    for printer in (sympy.ccode, sympy.cxxcode, sympy.pycode, sympy.octave_code, sympy.julia_code):
        assert float(printer(long_rational)) == p / q


def test_a_pickle_opens_without_this_package(tmp_path, long_rational):
    values = [asf.solve(Sample(c=3)), asf.solve(Sample(c=2)), long_rational]
    values.append(asf.evaluate(Sample(c=2), **RATES, digits=40))
    (tmp_path / "stored").write_bytes(pickle.dumps(values))
    script = (
        "import pickle, sys; sys.modules['symbolic_asf'] = None\n"
        "with open(sys.argv[1], 'rb') as x: sys.stdout.buffer.write(pickle.dumps(pickle.load(x)))"
    )
    command = [sys.executable, "-c", script, tmp_path / "stored"]
    plain = pickle.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert plain == values
    assert list(map(type, plain)) == [sympy.Mul, sympy.Mul, sympy.Rational, mpmath.mpf]


def test_a_number_shows_the_digits_asked_for():
    value = asf.evaluate(Sample(c=2), theta_A=1, theta_B=1, rho=0, digits=30)
    third = "0." + "3" * 30
    for kept in (value, pickle.loads(pickle.dumps(value)), copy.copy(value)):
        assert (shown([kept])["text/plain"], str(kept)) == (f"[mpf('{third}')]", third)
    assert isinstance(value, mpmath.mpf) and repr(3 * value) == "mpf('1.0')"


def test_code_for_other_languages_has_no_long_integer():
    rates = {"theta_A": 0.01, "theta_B": 0.01}
    for size, at in ((8, {"rho": 0.1}), (3, {})):
        code = sympy.ccode(asf.solve(Sample(c=size), **rates, **at))
        assert not re.search(r"(?<![.\d])\d{11,}(?![.\d])|\d{300}", code)
        expected = float(asf.evaluate(Sample(c=size), **rates, rho=0.1))
        assert eval(code, {"pow": pow, "rho": 0.1}) == pytest.approx(expected)


def test_a_ratio_of_exact_results_prints(long_rational):
    wide = asf.solve(Sample(c=8), theta_A=0.01, theta_B=0.01, rho=0.1)
    assert len(str(wide / long_rational)) > 2 * sys.get_int_max_str_digits()


def test_long_digits_reach_sympy():
    value = asf.evaluate(Sample(c=2), theta_A=1, theta_B=1, rho=0, digits=30)
    assert str(sympy.N(value, 30)) == "0." + "3" * 30
