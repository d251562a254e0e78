"""``derive(order, process=…)`` as a user meets it, against ``series`` and against stored values."""

import json
import pickle
import shutil
import subprocess

import pytest
import sympy
from helpers import ROOT, same
from sympy.parsing.mathematica import parse_mathematica

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Gametes, Process, Sample, rho, theta_A, theta_B
from symbolic_asf.algebra.results.line_breaking import estimated_width
from symbolic_asf.derivation.many_loci import expansion, sums
from symbolic_asf.events import Coalescence, Event, Migration, Mutation, Selection, Split

pytestmark = pytest.mark.xdist_group("many loci")  # so that each expansion is derived once
REFERENCE = json.loads((ROOT / "tests" / "processes.json").read_text())
THREE, g = Process.neutral(3), sympy.Symbol("g")
CONVERSION = THREE + Split("B|AC", g * rho)
VALUES = {"theta_A": "3/7", "theta_B": "11/5", "theta_C": "2/3", "r_1": 1, "r_2": "3/2"}
PARTLY_TYPED = Gametes(["000", "000", "01*", "*01"])
UNUSUAL = Process(
    Coalescence(2, size=3),
    Coalescence(2),
    Mutation("HLA_A", "3/7", [["1/6", "1/2", "1/3"]] * 3),
    Mutation("B", "11/5", [[0, 1], ["1/4", "3/4"]]),
    Mutation("C", "2/3"),
    Split([["HLA_A"], ["B", "C"]], rho + 2),
    Split([["HLA_A"], ["B"], ["C"]], rho / 5),
    Split([["HLA_A", "C"], ["B"]], 7),
)


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


def coefficients(sample, order, process):
    return [asf.derive(m, process=process)(sample) for m in range(order + 1)]


@pytest.mark.parametrize(
    ("name", "process", "order", "rates"),
    [
        ("three loci", THREE, 2, {}),
        ("gene conversion", CONVERSION, 2, {"g": "1/3"}),
        ("four loci", Process.neutral(4), 1, {"theta_D": "1/2", "r_3": 2}),
    ],
)
def test_the_values_of_a_separate_implementation(name, process, order, rates):
    formulas = [asf.derive(m, process=process) for m in range(order + 1)]
    for case in REFERENCE[name]["values"]:
        found = [formula(Gametes(case["gametes"]), **VALUES, **rates) for formula in formulas]
        assert found == list(map(sympy.Rational, case["series"][: order + 1]))


@pytest.mark.parametrize(
    ("process", "sample", "order"),
    [
        (CONVERSION, Gametes(["000", "000", "0**"]), 2),
        (UNUSUAL, Gametes(["000", "000", "21*", "*01"], deme=2), 2),
        (THREE.subs({"theta_A": 1, "theta_B": 0}), Gametes(["000", "000", "1*1"]), 2),
        (Process.neutral(2) + Split("A|B", 1), Gametes(["00", "00", "1*"]), 3),
    ],
)
def test_each_order_is_the_series(process, sample, order):
    expected = asf.series(sample, order, process=process)
    assert all(map(same, coefficients(sample, order, process), expected))


def test_two_loci_give_the_papers_formulas():
    sample, rates = Sample(a=[1, 0], b=[0, 1], c=[[2, 1], [0, 1]]), {"theta_A": 1, "theta_B": "2/3"}
    for order in range(4):
        formula = asf.derive(order, process=Process.neutral(2))
        assert formula(sample, **rates) == asf.derive(order)(sample, **rates)
    assert formula.fully_split(sample, **rates) == asf.q3(Sample(*sample.margins), **rates)


def test_a_large_sample_that_is_untyped_at_one_locus_is_a_two_locus_sample():
    counts = [[9, 3, 1], [2, 7, 0], [1, 0, 1]]
    sample = Gametes({(i, None, j): x for i, row in enumerate(counts) for j, x in enumerate(row)})
    expected = asf.q2(Sample(c=counts), theta_A="3/7", theta_B="2/3") / sympy.Rational(5, 2) ** 2
    assert asf.derive(2, process=THREE)(sample, **VALUES) == expected


def test_summing_over_a_gamete_more_leaves_the_value():
    sample, formula = {"000": 6, "011": 5, "101": 1, "1*0": 2}, asf.derive(2, process=THREE)
    more = sum(
        formula(Gametes(sample) + Gametes([(0, 1, z)]), **VALUES) for z in (0, 1, "new allele")
    )
    assert more == formula(Gametes(sample) + Gametes(["01*"]), **VALUES)


def test_a_wrong_evaluation_is_caught(monkeypatch):
    monkeypatch.setattr(sums, "cumulant_weight", lambda parts: 1)
    assert asf.verify("three-loci")["three-loci"].verdict == "FAILS"


def test_values_are_given_by_name():
    formula, sample = asf.derive(2, process=THREE), Gametes(["000", "000"])
    in_symbols = formula(sample, theta_A=1, theta_B=None)
    assert {str(x) for x in in_symbols.free_symbols} == {"theta_B", "theta_C", "r_1", "r_2"}
    swapped = formula(sample, theta_A=1, r_1=g, r_2=2 * g)
    assert same(swapped, in_symbols.subs({"r_1": g, "r_2": 2 * g}))
    for values, message in [
        ({"theta_D": 1}, "no symbol theta_D"),
        ({"rho": 1}, "does not depend on rho"),
        ({"r_2": 0}, "B and C stay linked"),
        ({"theta_A": -1}, "negative"),
    ]:
        with pytest.raises(asf.InputError, match=message):
            formula(sample, **values)
    with pytest.raises(asf.InputError, match="wrong length"):
        formula(Gametes(["00"]))


class Nothing(Event):
    def moves(self, lineages):
        return []


TWO = Mutation("A", theta_A, [[0, 1], [1, 0]]), Mutation("B", theta_B), Split("A|B", rho)
CYCLE = [[0, 1, 0], [0, 0, 1], [1, 0, 0]]


@pytest.mark.parametrize(
    "event",
    [
        Migration(0, 1, 1),
        Coalescence(1),
        Selection("A", 1, 2),
        Nothing(),
        Split("A|B", rho**2),
        Split("A|B", 5 - rho),
        Coalescence(size=rho),
    ],
    ids=repr,
)
def test_another_process_is_refused_with_its_event(event):
    with pytest.raises(asf.InputError, match="no formula can be derived") as refusal:
        asf.derive(1, process=Process(Coalescence(), *TWO, event))
    assert repr(event) in str(refusal.value)


@pytest.mark.parametrize(
    ("events", "message"),
    [
        ([Coalescence(), Mutation("A", 1, CYCLE), *TWO[1:]], r"Mutation\('A'.*every parent"),
        ([Coalescence(), *TWO[:2], Split("A|B", 1)], "A and B stay linked"),
        ([Coalescence(size=sympy.oo), *TWO], "no lineages ever meet"),
        (TWO, "without coalescence"),
    ],
)
def test_a_process_without_the_limit_is_refused(events, message):
    with pytest.raises(asf.InputError, match=message):
        asf.derive(1, process=Process(*events))


def test_bad_arguments():
    with pytest.raises(asf.InputError, match="must be a Process"):
        asf.derive(1, process=3)
    with pytest.raises(asf.InputError, match="give no process"):
        asf.derive(1, AlleleCounts, process=THREE)
    for order, loci in [(2, 8), (0, 26), (60, 26)]:
        with pytest.raises(asf.TooLargeError, match=f"order {order} at {loci} loci"):
            asf.derive(order, process=Process.neutral(loci))


def test_a_formula_is_shown_pickled_and_exported():
    formula = asf.derive(2, process=THREE)
    text = repr(formula)
    assert "+ 1/(4*r_1*r_2) [st] (x) [st][uv] (x) [uv]" in text and "**(-" not in text
    assert "u2 = 1/r_1**2 u2(A, B)" in text and asf.export(formula) == text
    assert formula.terms["[s*] (x) [s*] (x) 1"] == 2 / sympy.Symbol("r_1") ** 2
    assert r"[st] \otimes [su] \otimes [tu]" in formula._repr_latex_()
    data = json.loads(asf.export(formula, "json"))
    assert len(data["terms"]) == len(formula.terms) == 41 and data["process"]["loci"] == list("ABC")
    stored, value = pickle.dumps(formula), formula(PARTLY_TYPED, **VALUES)
    expansion._kept.cache_clear()
    assert pickle.loads(stored) == formula and pickle.loads(stored)(PARTLY_TYPED, **VALUES) == value
    assert repr(asf.derive(0, process=THREE)).startswith("q0 = 1 (x) 1 (x) 1\n")
    assert repr(asf.derive(1, process=Process.neutral(1))).startswith("q1 = 0\n")


def test_the_command(command):
    assert command("derive", "--loci", 3)[1] == f"{asf.derive(2, process=THREE)!r}\n"
    status, out, _ = command("derive", "--loci", 3, "--order", 1, "--split", "B|AC=g")
    assert status == 0 and out.startswith("q1 = 1/(2*(g + r_1)) [st] (x) [st] (x) 1\n")
    assert "3*r_1 + 1" in command("derive", "--loci=3", "--order=1", "--split=B|AC=1/3")[1]
    for bad in (["--allele-counts"], ["--split", "B|AC"], ["--split", "B|AD=1"], ["--loci", 0]):
        assert command("derive", "--loci", 3, *bad)[0] == 2


def test_a_long_coefficient_is_broken_into_lines():
    rows = asf.export(asf.derive(2, process=CONVERSION), "latex").splitlines()[3:-2]
    assert max(estimated_width(row.removesuffix(r"\\")) for row in rows) < 34.5


@needs("pdflatex")
def test_the_latex_compiles_and_fits_the_page(tmp_path):
    body = "\n".join(asf.export(asf.derive(2, process=x), "latex") for x in (CONVERSION, UNUSUAL))
    start = r"\documentclass{article}\usepackage{amsmath}\begin{document}"
    (tmp_path / "q.tex").write_text(f"{start}\n{body}\n\\end{{document}}")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "q.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0 and "Overfull" not in done.stdout


@needs("mathics3")
def test_the_mathematica_file_gives_the_same_values(tmp_path):
    # Mathics takes about a minute for order 2 with two gametes.
    cases = [
        (1, UNUSUAL, ["000", "21*", "*11"]),
        (2, THREE.subs(VALUES), ["000", "00*"]),
    ]
    script, expected = [], []
    for number, (order, process, haplotypes) in enumerate(cases):
        formula, sample = asf.derive(order, process=process), Gametes(haplotypes, process.demes[0])
        (tmp_path / f"{number}.wl").write_text(asf.export(formula, "mathematica"))
        listed = str([list(x.alleles) for x in sample]).replace("[", "{").replace("]", "}")
        script += [f'Get["{number}.wl"];', f"Print[InputForm[q{order}[{listed}]]];"]
        value = formula(sample)
        expected.append(value.subs({x: str(x).replace("_", "") for x in value.free_symbols}))
    (tmp_path / "script.wl").write_text("\n".join([*script, "Quit[]"]))
    command = ["mathics3", "--quiet", "--no-readline", "--file", "script.wl"]
    done = subprocess.run(
        command, cwd=tmp_path, input="", timeout=900, capture_output=True, text=True, check=True
    )
    for line, value in zip(done.stdout.strip().splitlines(), expected, strict=True):
        assert same(parse_mathematica(line), value), line
