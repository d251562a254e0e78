"""Long formulas in lines."""

import re

import pytest
import sympy

import symbolic_asf as asf
from symbolic_asf import Sample, rho
from symbolic_asf.algebra.results import line_breaking
from symbolic_asf.reports import layout

K, i = sympy.symbols("K i")
LONG = {
    "quotient": lambda: asf.solve(Sample(c=2)),
    "derivative": lambda: asf.diff(asf.solve(Sample(c=2), theta_B=1), rho, 2),
    "rational": lambda: asf.solve(Sample(c=8), theta_A="1/100", theta_B=1, rho=10),
    "product": lambda: asf.ewens([30]),
    "equation": lambda: asf.recursion(Sample(c=[[2, 1], [1, 2]], a=[1, 1])),
    "series": lambda: asf.series(Sample(c=3), 2),
    "sums": lambda: asf.simplify(
        sympy.Sum(sum(rho**m / (i - m) for m in range(30)), (i, 1, K)) * K
    ),
}
LAYOUT = re.compile(
    r"\\(begin|end)\{(aligned|gathered)\}|\\\\|\{\}|"
    r"\\(times|cdot|q?quad|backslash|displaystyle)|[&$\s]"
)


@pytest.mark.parametrize("name", LONG)
def test_a_long_result_fits_and_loses_nothing(name):
    result = LONG[name]()
    shown, whole = result._repr_latex_(), sympy.latex(result)
    assert LAYOUT.sub("", shown) == LAYOUT.sub("", whole)
    assert (
        line_breaking.estimated_width(shown)
        < 1.1 * line_breaking.PAGE
        < line_breaking.estimated_width(whole)
    )


def test_a_short_result_is_left_alone():
    assert asf.solve(Sample(a=2))._repr_latex_() == r"$\displaystyle \frac{1}{\theta_{A} + 1}$"


def test_a_product_that_goes_on_says_so():
    factor = r"\left(x + 1\right)"
    rows = line_breaking.lines(f"a - {factor} {factor} {factor}", width=9)
    assert rows == ["a", f"{{}} - {factor} {factor}", rf"{{}} \times {factor}"]


def test_a_system_fits():
    equations = asf.system(Sample(c=[[1, 0], [0, 1]]))
    assert line_breaking.estimated_width(equations._repr_latex_()) < 1.1 * line_breaking.PAGE


def test_no_line_ends_inside_the_arguments_of_a_function():
    term = r"2 q(a - 1, b + 1, c)"
    assert line_breaking.lines(f"{term} + {term}", width=14) == [term, f"{{}} + {term}"]


def test_an_equation_of_a_report_fits_and_loses_nothing():
    polynomial = sympy.expand((rho + K) ** 20)
    lines = layout.equation("x", polynomial).lines
    assert len(lines) > 2 and all(line.count("&") == 1 for line in lines)
    assert max(map(line_breaking.estimated_width, lines)) < 49
    assert LAYOUT.sub("", "".join(lines)) == LAYOUT.sub("", f"x = {sympy.latex(polynomial)}")
    long_left = " + ".join("abcdefghijklm")
    assert layout.equation(long_left, rho).lines == [rf"{long_left} = \rho"]
