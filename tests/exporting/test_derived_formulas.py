"""The LaTeX and Mathematica exports of a derived formula hold its value, and can be used.

Two tests need another program on the PATH, and are skipped without it: ``pdflatex``, and
``mathics3`` from the package Mathics3, which is best installed in an environment of its own.
"""

import functools
import re
import shutil
import subprocess

import pytest
import sympy
from helpers import ROOT, same
from sympy.parsing.mathematica import parse_mathematica

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, notation
from symbolic_asf.algebra.results.line_breaking import estimated_width
from symbolic_asf.exporting.latex import latex
from symbolic_asf.reports import markdown

FORMULAS = [(1, Sample), (2, Sample), (3, Sample), (2, AlleleCounts)]
pytestmark = pytest.mark.xdist_group("derived formulas")  # so that each is exported once
each_formula = pytest.mark.parametrize(("order", "states"), FORMULAS)
ATOMS = (sympy.Indexed, sympy.KroneckerDelta, sympy.Symbol, sympy.Function)


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@functools.cache
def exported(order, states, format):
    return asf.export(asf.derive(order, states), format)


def displays(text):
    """The rows of each displayed equation."""
    found = re.findall(r"\\begin\{align\S+\n(.*?)\n\\end\{align", text, re.DOTALL)
    return [x.split(" \\\\\n") for x in found]


def value_of_latex(text, numbers):
    """LaTeX read as arithmetic, with a number for each count, delta and probability."""
    text = re.sub(r"\\sum_\S+|&|\\qquad|\\times|\\,", " ", text)
    for atom in sorted(numbers, key=lambda x: -len(latex(x))):
        letters = re.escape(latex(atom))
        text = re.sub(rf"(?<![\\a-z]){letters}", f"({numbers[atom]})", text)
    text = re.sub(r"\\left|\\right|\\Big[lr]|\{\} ", "", text).replace("}{", "}/{")
    text = text.replace(r"\frac", "").replace("^", "**").translate(str.maketrans("{[}]", "(())"))
    return sympy.sympify(re.sub(r"(?<=[\d)])\s*(?=\()|(?<=\))\s*(?=\d)", "*", text))


@each_formula
def test_the_latex_has_every_term_of_the_formula_and_of_its_recursions(order, states):
    formula = asf.derive(order, states)
    sides = [formula.as_expr(), *(side for x in formula.recursions() for side in x.args)]
    summands = [x.replace(sympy.Sum, lambda summand, *_: summand) for x in sides]
    atoms = {x for side in summands for x in side.atoms(*ATOMS)}
    atoms -= {notation.i, notation.j, *(x.base.label for x in atoms if x.is_Indexed)}
    numbers = {x: sympy.prime(k) for k, x in enumerate(sorted(atoms, key=str), 1)}
    written = [
        x for rows in displays(exported(order, states, "latex")) for x in " ".join(rows).split("=")
    ]
    values = [value_of_latex(x, numbers) for x in written[1:]]
    assert values == [x.xreplace(numbers) for x in summands]


@each_formula
def test_each_row_of_latex_is_narrower_than_the_page(order, states):
    rows = [x for rows in displays(exported(order, states, "latex")) for x in rows]
    assert 0 < max(map(estimated_width, rows)) < 33


def test_a_delta_has_its_comma():
    delta = sympy.KroneckerDelta(notation.b[notation.j], 2)
    assert asf.export(delta**2 + 1, "latex") == r"\delta_{b_{j},2} + 1"


@needs("pdflatex")
def test_the_latex_compiles_and_nothing_runs_off_the_page(tmp_path):
    parts = [exported(*x, "latex") for x in FORMULAS]
    parts += [rf"\[ {parts[0]} \]", rf"\[ {asf.derive(3).short_form('latex')} \]"]
    start = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "all.tex").write_text("\n\n".join([start, *parts, r"\end{document}"]))
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "Overfull" not in done.stdout
    assert int(re.search(r"\((\d+) pages", done.stdout)[1]) > 10


@each_formula
def test_the_mathematica_package_defines_every_function_that_it_calls(order, states):
    text = exported(order, states, "mathematica")
    code = re.sub(r'\(\*.*?\*\)|".*?"', "", text, flags=re.DOTALL)
    called = set(re.findall(r"\b([a-z]\w*)\[(?!\[)", code))
    defined = set(re.findall(r"^(\w+)\[", code, re.MULTILINE))
    assert called - defined <= ({"recursion"} if order < 2 else set())
    assert f"{'q' if states is Sample else 'p'}{order}" in defined and "Hold[" not in code


@needs("mathics3")
def test_the_mathematica_package_gives_the_coefficients_of_the_recursion(tmp_path):
    # Mathics takes seconds for a sample of three gametes.
    half_typed = Sample(a=[0, 1], b=[1], c=[[2], [0]])
    absent = Sample(a=[0, 0], b=[1, 0], c=[[0, 0], [1, 1]])
    rates, theta = {"theta_A": "3/7", "theta_B": "11/5"}, sympy.Symbol("t")
    calls = {
        "q1[{0, 1}, {1}, {{2}, {0}}, 3/7, 11/5]": asf.series(half_typed, 1, **rates)[1],
        "q2[{0, 0}, {1, 0}, {{0, 0}, {1, 1}}, 3/7, 11/5]": asf.series(absent, 2, **rates)[2],
        "q2[{{2}}, t, 2]": asf.series(Sample(c=2), 2, theta_A=theta, theta_B=2)[2],
        "q3[{1}, {0}, {{2}}, 3/7, 11/5]": asf.series(Sample(a=1, c=2), 3, **rates)[3],
        "p2[1, 0, 2, 2, 1, 3/7, 11/5]": asf.series(AlleleCounts(1, 0, 2, 2, 1), 2, **rates)[2],
    }
    script = []
    for number, formula in enumerate(FORMULAS):
        (tmp_path / f"{number}.wl").write_text(exported(*formula, "mathematica"))
        script.append(f'Get["{number}.wl"];')
    script += [f"Print[InputForm[{call}]];" for call in calls]
    (tmp_path / "script.wl").write_text("\n".join([*script, "Quit[]"]))
    command = ["mathics3", "--quiet", "--no-readline", "--file", "script.wl"]
    done = subprocess.run(
        command, cwd=tmp_path, input="", timeout=300, capture_output=True, text=True, check=True
    )
    printed = done.stdout.strip().splitlines()
    for line, expected in zip(printed, calls.values(), strict=True):
        assert same(parse_mathematica(line), expected)


def test_the_manual_typesets_the_short_form_that_it_prints():
    page = (ROOT / "docs" / "exporting-formulas.md").read_text("utf-8")
    assert f"$${markdown._formula(asf.derive(2).short_form('latex'))}$$" in page
