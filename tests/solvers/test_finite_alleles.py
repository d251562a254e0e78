import numpy as np
import pandas as pd
import pytest
import sympy
from helpers import FLIP, RATES, THETAS, UNEVEN, same

import symbolic_asf as asf
from symbolic_asf import FiniteAlleles, Sample

PAIR = Sample(c=[[1, 0], [0, 1]])
TRIPLE = Sample(c=[[1, 0], [0, 1], [1, 0]])
SWAP = [[0, 1], [1, 0]]


def test_sympy_solves_the_unreduced_recursion():
    model = FiniteAlleles([["1/4", "3/4"], ["1/2", "1/2"]], SWAP)
    equations = asf.system(PAIR, **RATES, model=model, lower="equations")
    (solution,) = sympy.linsolve(equations, equations.unknowns)
    for unknown, value in zip(equations.unknowns, solution, strict=True):
        assert asf.solve(unknown.state, **RATES, model=model) == value


def test_an_absent_allele_still_matters():
    first, second = Sample(c=[[2, 0], [0, 0], [0, 0]]), Sample(c=[[0, 0], [2, 0], [0, 0]])
    assert asf.solve(first, **RATES, model=UNEVEN) != asf.solve(second, **RATES, model=UNEVEN)


def test_series_closed_forms_and_pade():
    terms = asf.series(PAIR, 3, model=FLIP)
    assert terms == asf.series(PAIR, 3, model=FLIP, method="expansion")
    assert terms[:2] == [asf.q0(PAIR, model=FLIP), asf.q1(PAIR, model=FLIP)]
    assert asf.pade(PAIR, 4, **THETAS, model=FLIP) == asf.solve(PAIR, **THETAS, model=FLIP)


def test_no_mutation_is_the_limit():
    sample = Sample(c=[[2, 0], [0, 0]])
    general = asf.solve(sample, rho=1, model=FLIP)
    assert same(asf.solve(sample, theta_A=0, rho=1, model=FLIP), general.subs(asf.theta_A, 0))
    assert asf.evaluate(PAIR, theta_A=0, theta_B=1, rho=1, model=FLIP) == 0


def test_check_under_a_model():
    assert asf.check(asf.q1, 1, max_size=2, model=UNEVEN, **THETAS)
    assert not asf.check(lambda s: asf.q1(s), 1, max_size=2, model=FLIP)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: FiniteAlleles([[0.5, 0.4], [1, 0]], SWAP), "row 1 sums to 9/10"),
        (lambda: FiniteAlleles(SWAP, [[2, -1], [1, 0]]), "P_B is not stochastic"),
        (lambda: FiniteAlleles([[1, 0], [0.5, 0.5]], SWAP), "reducible"),
        (lambda: FiniteAlleles([[0, 1]], SWAP), "square"),
        (lambda: asf.solve(PAIR, model=UNEVEN), "3 alleles but the sample has 2"),
        (lambda: asf.solve(asf.AlleleCounts(c=2, k=1, l=1), model=FLIP), "infinite alleles only"),
        (lambda: asf.sigma(TRIPLE, model=UNEVEN), "the same from every parent"),
        (lambda: asf.q2(TRIPLE, model=UNEVEN), "the same from every parent"),
        (lambda: asf.approximate(TRIPLE, **RATES, model=UNEVEN), "the same from every parent"),
        (lambda: asf.solve(PAIR, model=SWAP), "FiniteAlleles"),
    ],
)
def test_bad_models(make, cause):
    with pytest.raises(asf.InputError, match=cause):
        make()


def test_matrices_as_people_write_them():
    assert FiniteAlleles(pd.DataFrame(SWAP), sympy.Matrix(SWAP)) == FLIP
    model = FiniteAlleles((np.ones((4, 4)) - np.eye(4)) / 3, [[1 - 0.7, 0.7], [0.5, 0.5]])
    assert list(map(str, model.P_A[0] + model.P_B[0])) == ["0", "1/3", "1/3", "1/3", "3/10", "7/10"]
