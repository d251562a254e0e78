"""The counts that refuse a job, against the states that it really has."""

import pytest
from helpers import FLIP, UNEVEN

from symbolic_asf import AlleleCounts, Sample
from symbolic_asf.recursions.exploring import explore
from symbolic_asf.solvers.plan import Plan

CASES = [
    (Sample(c=20), None),
    (Sample(a=9, b=2, c=5), None),
    (Sample(a=[5, 3, 3, 1]), None),
    (Sample(c=[[4, 2], [1, 3]]), None),
    (Sample(a=[2, 0], b=[0, 3], c=[[2, 0], [1, 2]]), None),
    (Sample(c=[[2, 1, 0], [0, 2, 1], [1, 0, 1]]), None),
    (Sample(c=[[int(i == j) for j in range(6)] for i in range(6)]), None),
    (AlleleCounts(2, 1, 9, 4, 3), None),
    (AlleleCounts(c=12, k=12, l=1), None),
    (Sample(c=[[4, 2], [1, 3]]), FLIP),
    (Sample(c=[[2, 0], [0, 1], [1, 1]]), UNEVEN),
]


def found(plan):
    return len(explore(plan.recursion, plan.states, order=plan.order, vanishing=plan.vanishing))


@pytest.mark.parametrize("order", [None, 0, 2])
@pytest.mark.parametrize(("state", "model"), CASES, ids=[str(x) for x, _ in CASES])
def test_the_count_is_near_the_number_of_states(state, model, order):
    plan = Plan([state], model, [1, 1], order=order)
    assert 0.7 <= plan.size.states / found(plan) <= 3


@pytest.mark.parametrize(("state", "model"), CASES, ids=[str(x) for x, _ in CASES])
def test_the_count_without_recombination_is_a_lower_bound(state, model):
    plan = Plan([state], model, [1, 1, 0])
    assert 1 / 200 <= plan.size.states / found(plan) <= 1


@pytest.mark.parametrize("state", [Sample(c=20), Sample(c=[[4, 2], [1, 3]])], ids=str)
def test_that_bound_is_close_if_every_gamete_is_linked(state):
    plan = Plan([state], None, [1, 1, 0])
    assert plan.size.states >= found(plan) / 2
