"""The fast code for order 4, against the formula's definition and against the recursion."""

import json

import pytest
from flint import fmpq
from helpers import THETAS

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.derivation import compiling
from symbolic_asf.derivation.api import coefficient
from symbolic_asf.formulas.diagrams import ONE, Diagram, Graph
from symbolic_asf.formulas.evaluation import contraction
from symbolic_asf.formulas.evaluation.by_definition import Plain
from symbolic_asf.formulas.evaluation.loci import AlleleNumber, Urn
from symbolic_asf.formulas.unlinked.by_submargins import by_submargins

X, Y, ZERO = fmpq(3, 7), fmpq(11, 5), fmpq(0)
SYMBOL = domain_of(asf.theta_A)[1][0]


@pytest.mark.parametrize(
    "loci",
    [
        (Urn([3, 2, 1], X), Urn([4, 1], Y)),
        (Urn([1, 1], X), Urn([1, 1, 1, 1], Y)),
        (Urn([1], X), Urn([3, 1], Y)),
        (Urn([4], ZERO), Urn([2, 2], Y)),
        (Urn([3, 1], SYMBOL), Urn([2, 1], Y)),
        (Urn([3, 0, 2], X + 3, [X, fmpq(1), fmpq(2)]), Urn([4, 0], Y, [Y, ZERO])),
        (AlleleNumber(6, 3, X), AlleleNumber(5, 2, Y)),
        (AlleleNumber(4, 1, ZERO), AlleleNumber(4, 4, Y)),
    ],
)
def test_the_unlinked_values_are_those_of_their_recursions(loci):
    relations = coefficient(4).relations
    for order in relations:
        wanted = {(order, (), ()): 3, (order, ((0, 1, 1),), ((0, 1, 1),)): 5}
        assert by_submargins(wanted, relations, loci) == Plain(relations).total(wanted, loci)


def test_the_kept_program_is_of_the_derived_formula():
    """If this fails, run ``python -m symbolic_asf.derivation``."""
    kept = json.loads(compiling.KEPT_FILE.read_bytes())[0]
    assert kept == compiling._fingerprint(coefficient(4).terms)


def test_the_kept_program_is_not_used_for_another_formula():
    program = compiling.program_for(4, {Diagram(0, Graph()): 7 * ONE})
    assert contraction.contracted(program, [Urn([2], X), Urn([2], Y)], {(0, 0): 2}) == 7


def test_a_sample_at_which_no_term_of_the_program_vanishes():
    model = asf.FiniteAlleles([["1/6", "5/6"]] * 2, [["3/5", "2/5"]] * 2)
    sample = Sample(a=[1, 0], b=[0, 1], c=[[3, 1], [1, 3]])
    urns = [Urn([5, 4], X, [X / 6, 5 * X / 6]), Urn([4, 5], Y, [3 * Y / 5, 2 * Y / 5])]
    cells = {(0, 0): 3, (0, 1): 1, (1, 0): 1, (1, 1): 3}
    assert all(contraction.factors(coefficient(4).program, urns, cells))
    options = {"model": model, **THETAS}
    assert asf.derive(4)(sample, **options) == asf.series(sample, 4, **options)[4]


@pytest.mark.parametrize(
    ("c", "thetas"), [([[2, 1, 0], [1, 1, 0], [0, 0, 1]], THETAS), ([[2, 0], [0, 1]], {})]
)
def test_order_four_is_the_series(c, thetas):
    assert asf.derive(4)(Sample(c=c), **thetas) == asf.series(Sample(c=c), 4, **thetas)[4]
