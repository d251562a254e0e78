"""Gametes and processes as objects, and what is done with a process besides solving it."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import sympy
from helpers import THETAS
from plain_process import Mergers

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Gametes, Process, Sample, rho, theta_A, theta_B
from symbolic_asf.events import Coalescence, Event, Gamete, Migration, Mutation, Selection, Split

x, g = sympy.symbols("x g")
THREE = Process.neutral(3).subs({"theta_A": 1, "theta_B": 2, "theta_C": 3, "r_1": 1, "r_2": 2})


def test_the_ways_to_give_gametes_agree():
    ways = [
        ["01", "01", "1*"],
        {"1?": 1, "01": 2, "11": 0},
        [(0, 1), ("0", "1"), (1, None), (None, None)],
        np.array([[0, 1], [0, 1], [1, np.nan]]),
        pd.DataFrame({"A": [0, 0, 1], "B": ["1", "1", "*"]}),
    ]
    assert {Gametes(way) for way in ways} == {Gametes.of(Sample(a=[0, 1], c=[[0, 2], [0, 0]]))}


def test_labels_do_not_change_a_probability_under_infinite_alleles():
    named = Gametes([("A*01", "x", 7), ("A*01", "y", 7), ("A*02", None, 7)])
    expected = asf.series(Gametes(["000", "010", "1*0"]), process=THREE)
    assert asf.series(named, process=THREE) == expected


def test_long_names_of_loci():
    mutations = Mutation("HLA-A", theta_A), Mutation("HLA-B", theta_B)
    process = Process(Coalescence(), *mutations, Split([["HLA-B"], ["HLA-A"]], rho))
    assert asf.solve(Sample(c=2), process=process) == asf.solve(Sample(c=2))


def test_a_seed_bank_slows_coalescence():
    """Lineages are dormant half of the time, so fast exchange leaves a quarter of the rate."""
    bank = Coalescence(1, sympy.oo), Migration(0, 1, x), Migration(1, 0, x)
    process = Process(*Process.neutral(1).events, *bank)
    (limit,) = asf.series(Gametes(["0", "0"]), 0, process=process, around=(x, sympy.oo))
    assert limit == 1 / (1 + 4 * theta_A)


@pytest.mark.parametrize(
    "value",
    [
        Gametes(["0*"]) + Gametes([("<b>", "a_b")], deme=2),
        Process.neutral(2) + Coalescence(1, x) + Migration(0, 1, g),
        asf.series(Sample(c=2), 1, around=(theta_A, 0)),
        asf.recursion(Gametes(["000", "01*"]), process=THREE),
    ],
    ids=lambda value: type(value).__name__,
)
def test_results_pickle_and_export(value):
    assert pickle.loads(pickle.dumps(value)) == value
    assert json.loads(asf.export(value, "json"))["format"] == 1
    for format in ("text", "latex"):
        assert asf.export(pickle.loads(pickle.dumps(value)), format) == asf.export(value, format)


def test_a_users_text_stays_text():
    process = Process(Coalescence(), Mutation("<script>", 1), Mutation("a_b$", 1))
    assert "<script>" not in process._repr_html_() and "&lt;script&gt;" in process._repr_html_()
    assert r"a\_b\$" in asf.export(process, "latex")
    assert "$" not in asf.export(Gametes([("$x", "}")]), "latex")


def test_values_reach_the_rates_of_an_own_event():
    class Faster(Event):
        def moves(self, lineages):
            return ((g * rate, after) for rate, after in Mergers().moves(lineages))

    process, pair = Process(Faster(), Mutation("A", theta_A)), Gametes(["0", "0"])
    assert asf.solve(pair, process=process) == g / (g + theta_A)
    assert asf.solve(pair, theta_A=1, process=process.subs({g: 3})) == sympy.Rational(3, 4)
    assert asf.series(pair, 1, process=process, around=(g, sympy.oo)) == [1, -theta_A]


@pytest.mark.parametrize(
    ("state", "model"),
    [
        (Sample(a=[1, 0], c=[[1, 0], [0, 1]]), None),
        (Sample(c=[[1, 0], [0, 1]]), None),
        (
            Sample(c=[[1, 0], [0, 1]]),
            asf.FiniteAlleles([[0, 1], [1, 0]], [["1/2", "1/2"], ["1/5", "4/5"]]),
        ),
        (AlleleCounts(c=2, k=2, l=1), None),
    ],
)
@pytest.mark.parametrize("around", [(rho, 0), (rho, 2), (theta_A, 0), (theta_B, sympy.oo)])
def test_the_papers_model_round_any_point_against_sympy(state, model, around):
    symbol, point = around
    rates = {name: value for name, value in (THETAS | {"rho": 3}).items() if name != symbol.name}
    exact = asf.solve(state, model=model, **rates)
    shifted = sympy.cancel(exact.subs(symbol, 1 / x if point is sympy.oo else point + x))
    expected = [shifted.diff(x, m).subs(x, 0) / sympy.factorial(m) for m in range(3)]
    found = asf.series(state, 2, model=model, around=around, **rates)
    assert found == expected == asf.series(exact, 2, around=around)
    assert found.as_expr().subs(symbol, 5) == sum(
        y * found.variable.subs(symbol, 5) ** m for m, y in enumerate(expected)
    )


def test_an_expression_round_a_point_that_is_a_symbol():
    assert asf.series(1 / (1 + x**2), 1, around=(x, g)) == [
        1 / (g**2 + 1),
        -2 * g / (g**2 + 1) ** 2,
    ]


def test_a_mean_is_expanded():
    mean = asf.expectation(lambda s: s.K * s.L, 2, theta_A=1, theta_B=1)
    assert asf.series(mean, 1) == [sympy.Rational(9, 4), sympy.Rational(1, 4)]


def test_unlinked_loci_under_selection():
    P = [["1/3", "2/3"]] * 2
    selected = Coalescence(), Mutation("A", 1, P), Selection("A", 1, x)
    both = Process(*selected, Mutation("B", 1), Split("A|B", rho))
    alone = asf.series(Gametes(["1", "1"]), process=Process(*selected), around=(x, 0))
    found = asf.series(Gametes(["10", "10"]), process=both, around=(x, 0), rho=sympy.oo)
    assert list(found) == [y / 2 for y in alone]
    far, limit = asf.evaluate(
        Gametes(["10", "10"]), process=both.subs({x: 3}), rho=[1e6, "inf"], digits=8
    )
    assert 0 < far - limit < 1e-6


def test_an_impossible_sample_has_probability_0_under_selection():
    events = Mutation("A", 1, [[0, 1], [1, 0]]), Mutation("B", 0), Selection("A", 1, 3)
    process = Process(Coalescence(), *events, Split("A|B", 1))
    assert asf.evaluate(Gametes(["00", "01"]), process=process) == 0


def leading(sample):
    margins = zip(sample.margins, (1, 2, 3), strict=False)
    return sympy.prod(asf.ewens(list(m.values()), theta) for m, theta in margins if m)


def test_check_sweeps_the_samples_of_a_process():
    result = asf.check(leading, 0, 2, process=THREE + Split("B|AC", g * rho))
    # 7 single gametes, and the pairs: at each locus, five ways to be typed and alike or not.
    assert result.holds and result.cases >= 7 + (5**3 + 3**3) // 2 - 8
    wrong = asf.check(0, 1, 2, process=THREE)
    assert sorted(map(len, wrong.counterexample.state.margins)) == [0, 1, 1]
    assert wrong.counterexample.expected == asf.series(wrong.counterexample.state, process=THREE)[1]
    assert "gametes" in wrong.counterexample.as_data()["state"]


def test_check_notices_a_formula_that_depends_on_the_names_of_alleles():
    def in_order(sample):
        counts = [sample.margins[0][allele] for allele in sorted(sample.margins[0])]
        return leading(sample) if counts == sorted(counts, reverse=True) else 0

    process = Process.neutral(2).subs({theta_A: 1, theta_B: 2})
    assert asf.check(leading, 0, 3, process=process)
    assert not asf.check(in_order, 0, 3, process=process)


def test_check_of_a_two_locus_formula_under_a_process():
    assert asf.check(asf.q1, 1, 2, process=Process.neutral(2), states=Sample)
    assert not asf.check(
        asf.q1, 1, 2, process=Process.neutral(2) + Split("A|B", rho), states=Sample
    )


class Flip(Event):
    """Mutation between two alleles, written by hand."""

    def moves(self, lineages):
        for i, gamete in enumerate(lineages):
            yield 1, (*lineages[:i], Gamete((1 - gamete.alleles[0],)), *lineages[i + 1 :])


@pytest.mark.parametrize("sample", [["0"], ["0", "0"], ["1", "1"], ["0", "1"]])
@pytest.mark.parametrize("sigma", [0, 3])
def test_mutation_of_ones_own_owes_nothing_to_a_matrix_that_has_no_rate(sample, sigma):
    rest = Coalescence(), Selection("A", 1, sigma)
    own = Process(Mutation("A", 0, [["1/3", "2/3"]] * 2), Flip(), *rest)
    built_in = Process(Mutation("A", 1, [[0, 1], [1, 0]]), *rest)
    found, expected = (asf.evaluate(Gametes(sample), process=y, digits=8) for y in (own, built_in))
    assert found == pytest.approx(expected, rel=2e-8)


def test_a_list_of_rho_that_is_in_other_rates_too():
    demes = [Coalescence(deme) for deme in range(3)]
    moving = Migration(0, 2, 1), Migration(1, 0, rho), Migration(2, 1, rho)
    process = Process(*demes, *moving, Mutation("A", rho, [[0, 1], [1, 0]]))
    sample = Gametes(["1"]) + Gametes(["1"], deme=2)
    expected = [float(asf.solve(sample, process=process, rho=y)) for y in (0, 1)]
    assert asf.evaluate(sample, process=process, rho=[0, 1]) == pytest.approx(expected, rel=1e-14)


def test_only_certified_digits_are_printed():
    process = Process(Coalescence(), Mutation("A", 1, [["1/3", "2/3"]] * 2), Selection("A", 1, 5))
    rough, fine = (asf.evaluate(Gametes(["1"]), process=process, digits=y) for y in (2, 20))
    assert str(rough) == str(pickle.loads(pickle.dumps(rough))) == "0.93"
    assert str(fine).startswith("0.92697946221223")


def test_mathematica_gets_the_whole_state_of_each_unknown():
    equation = asf.recursion(Gametes({"000": 2}), process=THREE)
    assert "q[{{0, 0, 0}, 0, 1}, {{0, 0, None}, 0, 1}, {{None, None, 0}, 0, 1}]" in asf.export(
        equation, "mathematica"
    )


def test_the_outcome_of_a_check_is_exported():
    data = json.loads(asf.export(asf.check(0, 1, 2, process=THREE), "json"))
    assert not data["holds"] and data["counterexample"]["actual"] == "0"


def test_zeros_that_hide_behind_an_irrational_number():
    root = sympy.sqrt(2)
    assert asf.series((rho**2 - 2) / (rho - root), 1, around=(rho, root)) == [2 * root, 1]
    assert asf.series(1 / (rho + (root * rho + 1) * (root * rho - 1) - 2 * rho**2), 2) == [0, 1, 1]
    q = asf.solve(Sample(c=2), theta_A=root, theta_B=1)
    (limit,) = asf.series(rho * (q - (root - 1) / 2), 0)
    assert sympy.radsimp(limit - (1 - root / 2)).expand() == 0


def test_strong_selection_among_three_alleles():
    """Under parent-independent mutation, two alleles of equal fitness act as one."""
    three, two = (
        Process(Coalescence(), Mutation("A", 1, [row] * len(row)), Selection("A", 1, 50))
        for row in (["1/2", "1/3", "1/6"], ["2/3", "1/3"])
    )
    found, lumped = (asf.evaluate(Gametes(["0", "1"]), process=y) for y in (three, two))
    assert found == pytest.approx(lumped * 3 / 4, rel=1e-14)
