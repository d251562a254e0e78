"""q3, p2 and p3, against a separate implementation's values and against the recursion."""

import json
from pathlib import Path

import mpmath
import pytest
import sympy
from flint import arb, fmpq
from helpers import FLIP, THETAS, agrees, state_of

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample
from symbolic_asf.algebra.global_settings import working_precision
from symbolic_asf.formulas import stored
from symbolic_asf.formulas.evaluation.loci import Urn
from symbolic_asf.formulas.unlinked import enclosure
from symbolic_asf.formulas.unlinked.source_terms import source_of

REFERENCE = json.loads(Path(__file__).with_name("higher_orders.json").read_text())
Q, P = (asf.q0, asf.q1, asf.q2, asf.q3), (asf.p0, asf.p1, asf.p2, asf.p3)


@pytest.mark.parametrize("row", REFERENCE["samples"] + REFERENCE["allele_counts"])
def test_reference_values(row):
    found = [formula(state_of(row), **THETAS) for formula in (P if "k" in row else Q)]
    assert found == list(map(sympy.Rational, row["series"][:4]))


@pytest.mark.parametrize("row", REFERENCE["parent_independent"]["samples"])
def test_reference_values_under_parent_independent_mutation(row):
    rows = (REFERENCE["parent_independent"][name] for name in ("P_A_row", "P_B_row"))
    model = asf.FiniteAlleles(*([x] * len(x) for x in rows))
    found = [formula(state_of(row), model=model, **THETAS) for formula in Q]
    assert found == list(map(sympy.Rational, row["series"]))


p = sympy.Symbol("p")


@pytest.mark.parametrize(
    "model", [FLIP, asf.FiniteAlleles([[p, 1 - p]] * 2, [["1/2", "1/2"], [1, 0]])]
)
@pytest.mark.parametrize("thetas", [{}, {"theta_A": 0, "theta_B": 2}])
def test_every_model_of_two_alleles_is_parent_independent(model, thetas):
    sample = Sample(c=[[2, 1], [0, 0]])
    found = [formula(sample, model=model, **thetas) for formula in Q]
    assert asf.series(sample, 3, model=model, **thetas) == found


@pytest.mark.parametrize("k", [0, 1, 2, 5])
def test_allele_counts_without_mutation(k):
    counts, thetas = AlleleCounts(0, 1, 3, k, 2), {"theta_A": 0, "theta_B": 2}
    assert asf.series(counts, 3, **thetas) == [formula(counts, **thetas) for formula in P]


@pytest.mark.parametrize("order", [2, 3])
def test_the_fast_enclosure_of_a_large_sample(order):
    urns = Urn((30, 9, 2, 1), fmpq(1, 100)), Urn((20, 20, 2), fmpq(7, 3))
    cells, coefficient = {(0, 0): 15, (0, 1): 3, (1, 1): 9, (2, 2): 2}, stored.coefficient(order)
    wanted = coefficient.unlinked_demands(urns, cells)
    with working_precision(500):
        source = source_of(wanted, coefficient.relations, urns, arb(1))
        ball = enclosure._by_alternating_directions(source, 60)
        assert ball.contains(coefficient.solved(wanted, urns)) and ball.rel_accuracy_bits() >= 60


@pytest.mark.parametrize("model", [None, FLIP])
def test_approximate_and_pade_at_order_3(model):
    sample, options = Sample(c=[[14, 6], [5, 15]]), {"model": model, **THETAS}
    terms = [formula(sample, **options) for formula in Q]
    truncated = sum(x / 10 ** (6 * m) for m, x in enumerate(terms))
    assert agrees(asf.approximate(sample, 3, rho=10**6, digits=40, **options), truncated, 40)
    with mpmath.workdps(60):
        top, bottom = mpmath.pade([mpmath.mpf(x.p) / x.q for x in terms], 1, 2)
        x = mpmath.mpf(10) ** -6
        expected = mpmath.polyval(top[::-1], x) / mpmath.polyval(bottom[::-1], x)
        with pytest.warns() if asf.pade_poles(sample, 3, **options) else mpmath.workdps(60):
            assert agrees(expected, asf.pade(sample, 3, rho=10**6, **options), 40)
