import dataclasses
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample

MATRIX = [[2, 1], [0, 1]]


@pytest.mark.parametrize("kind", [np.array, sympy.Matrix, tuple, lambda x: np.array(x, float)])
def test_containers(kind):
    assert Sample(c=kind(MATRIX), a=kind([1, 0])) == Sample([1, 0], [0, 0], MATRIX)


def test_states_are_values():
    for state in (Sample(c=MATRIX), AlleleCounts(c=2, k=1, l=1)):
        assert {state: 1}[pickle.loads(pickle.dumps(state))] == 1
        with pytest.raises(dataclasses.FrozenInstanceError):
            state.a = 3


def test_haplotypes():
    gametes = [("x", "u"), ("y", None), (float("nan"), "v"), (None, None), ("x", "u")]
    assert Sample.from_haplotypes(gametes) == Sample([0, 1], [0, 1], [[2, 0], [0, 0]])
    ordered = Sample.from_haplotypes([(1, 0)], alleles_A=[0, 1], alleles_B=[0, 1])
    assert ordered.c == ((0, 0), (1, 0))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Sample(c=-1), "negative"),
        (lambda: Sample(c=[[1.5]]), "whole number"),
        (lambda: Sample(c=float("nan")), "whole number"),
        (lambda: Sample(c="3"), "whole number"),
        (lambda: Sample(c=True), "whole number"),
        (lambda: Sample(c=[[1, 2], [3]]), "equally long"),
        (lambda: Sample(c=[1, 2]), "matrix"),
        (lambda: Sample(c=MATRIX, a=[1]), "per row"),
        (lambda: Sample(c=MATRIX, b=[1, 0, 0]), "per column"),
        (lambda: Sample(), "empty"),
        (lambda: Sample(c=[[0, 0]]), "empty"),
        (lambda: Sample.from_haplotypes([]), "empty"),
        (lambda: Sample.from_haplotypes([(1, 2, 3)]), "pair"),
        (lambda: Sample.from_haplotypes([(1, 2)], alleles_A=[0]), "lacks"),
        (lambda: Sample(MATRIX), r"Sample\(c="),
        (lambda: Sample(c=pd.DataFrame(MATRIX, ["x", "y"]), a=pd.Series({"z": 1})), "labels"),
        (lambda: asf.ewens([2, -1]), "in counts"),
        (lambda: AlleleCounts(c=3, k=2), "l, the number of alleles"),
        (lambda: AlleleCounts(k=1), "empty"),
        (lambda: AlleleCounts(c=2, k=-1, l=1), "negative"),
        (lambda: asf.solve([[2]]), "Sample"),
        (lambda: asf.q1(AlleleCounts(c=2, k=1, l=1)), "Sample"),
        (lambda: asf.series(Sample(c=2), -1), "negative"),
    ],
)
def test_bad_states(make, cause):
    with pytest.raises(asf.InputError, match=cause):
        make()


@pytest.mark.parametrize(
    "tenth",
    [
        0.1,
        "0.1",
        "1/10",
        "1e-1",
        Fraction(1, 10),
        Decimal("0.1"),
        np.float64(0.1),
        np.float32(0.1),
        sympy.Float(0.1),
        sympy.Rational(1, 10),
    ],
    ids=repr,
)
def test_every_spelling_of_a_rate(tenth):
    assert asf.solve(Sample(a=2), theta_A=tenth) == sympy.Rational(10, 11)


@pytest.mark.parametrize("name", ["theta_A", "theta_B", "rho"])
@pytest.mark.parametrize("value", [-1, "-1/2", float("nan"), "x + 1", "1/0", 1j, [1], "-inf"])
def test_bad_rates(name, value):
    with pytest.raises(asf.InputError, match=name):
        asf.solve(Sample(c=2), **{name: value})


def test_text_is_never_run(tmp_path):
    with pytest.raises(asf.InputError):
        asf.solve(Sample(c=2), rho=f"open({str(tmp_path / 'x')!r}, 'w')")
    assert not list(tmp_path.iterdir())


def test_the_symbols_are_plain():
    assert (asf.theta_A, asf.theta_B, asf.rho) == sympy.symbols("theta_A theta_B rho")


def test_pandas_counts_are_matched_by_label():
    c = pd.DataFrame(MATRIX, index=["x", "y"], columns=["u", "v"])
    sample = Sample(a=pd.Series({"y": 3, "x": 0}), b=pd.Series({"v": 1}), c=c)
    assert sample == Sample([0, 3], [0, 1], MATRIX)
    assert Sample(a=pd.Series([3, 0]), c=c) == Sample(a=[3, 0], c=MATRIX)
