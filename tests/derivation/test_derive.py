import json
import pickle

import pytest
import sympy
from helpers import THETAS, UNEVEN

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, notation
from symbolic_asf.derivation import api as derivation
from symbolic_asf.derivation.transcribing import transcribed
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.paper import sigma

SAMPLE = Sample(c=[[2, 0], [0, 1]])


def test_the_stored_formulas_are_current():
    assert stored.FILE.read_text() == derivation.stored_text()


@pytest.mark.parametrize("state", [SAMPLE, AlleleCounts(1, 0, 3, 2, 2)])
def test_each_order_is_the_series(state):
    found = [asf.derive(order, type(state))(state, **THETAS) for order in range(5)]
    assert asf.series(state, 4, **THETAS) == found


def test_the_first_orders_hold_under_any_model():
    sample = Sample(c=[[2, 0, 0], [0, 1, 0], [0, 0, 0]])
    model = asf.FiniteAlleles(*[[[0, 1, 0], [0, 0, 1], [1, 0, 0]]] * 2)
    assert asf.derive(1)(sample, model=model) == asf.series(sample, 1, model=model)[1]
    with pytest.raises(asf.InputError, match="same from every parent"):
        asf.derive(2)(sample, model=model)
    with pytest.raises(asf.InputError, match="infinite alleles"):
        asf.p2(AlleleCounts(c=2, k=1, l=1), model=UNEVEN)


def test_a_formula_is_shown_pickled_and_exported():
    formula = asf.derive(2)
    assert pickle.loads(pickle.dumps(formula)) == formula
    assert "1/8 [st][uv] (x) [st][uv]" in repr(formula)
    assert max(map(len, repr(asf.derive(3)).splitlines())) <= 100
    assert r"[s{\star}] \otimes [s{\star}]" in formula._repr_latex_()
    assert r"Q^{A}_{i k}" in asf.export(formula, "latex")
    assert "fewer[marginA, {i, k}]" in " ".join(asf.export(formula, "mathematica").split())
    assert json.loads(asf.export(formula, "json"))["value"] == asf.export(formula)
    expression = formula.as_expr()
    assert pickle.loads(pickle.dumps(expression)) == expression
    read_back = sympy.sympify(str(expression), vars(notation).copy())
    assert asf.check(read_back, 2, states=[SAMPLE, Sample(a=1, b=2, c=4)], **THETAS)


@pytest.mark.parametrize("states", [Sample, AlleleCounts])
def test_check_and_prove_take_a_derived_formula(states):
    formula = asf.derive(2, states)
    assert asf.check(formula, 2, 2) and asf.check(formula.as_expr(), 2, 2)
    # To prove a formula at its own order would only compare it with itself.
    assert asf.prove(formula, 1).verdict == asf.prove(asf.derive(1, states), 2).verdict == "refuted"


def test_a_derived_formula_is_the_papers():
    papers = transcribed(sigma.sigma) + notation.unlinked(2)
    difference = asf.derive(2).as_expr() - papers
    assert asf.prove(asf.derive(0).as_expr() + difference, 0)


@pytest.mark.parametrize("states", [Sample, AlleleCounts])
def test_the_recursions_hold_for_the_solvers_values(states):
    limit = asf.derive(0, states).as_expr()
    second, third = asf.derive(3, states).recursions()
    for equation in (second, third):
        assert asf.check(limit + equation.lhs - equation.rhs, 0, 3, **THETAS)
    assert not asf.check(limit + second.lhs - third.rhs, 0, 3, **THETAS)


def test_bad_input():
    with pytest.raises(asf.TooLargeError, match="order 12 is out of reach"):
        asf.derive(12)
    with pytest.raises(asf.TooLargeError, match="order 12 is out of reach"):
        asf.prove(0, 12)
    for arguments in [(-1,), (1.5,), (1, "samples")]:
        with pytest.raises(asf.InputError):
            asf.derive(*arguments)
    with pytest.raises(asf.InputError, match="expected Sample"):
        asf.derive(1)(AlleleCounts(c=2, k=1, l=1))


def test_the_command(command):
    assert command("derive", "--order", 1, "--short")[1].startswith("q1 = 1/2 [st] (x) [st]\n")
    status, out, _ = command("derive", "--order", 2, "--allele-counts", "--format", "latex")
    assert status == 0 and "p^{A}" in out
    assert command("derive", "--recursions")[1].count("Eq(") == 2
    assert command("derive", "--short", "--format", "json")[0] == 2
    assert command("formula", "q3", "-c", 2, "--theta", 1)[1] == "-79/4\n"
