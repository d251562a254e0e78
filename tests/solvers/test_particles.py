"""The compiled chain restates (2.5). Here it is tied to the recursion, and to a plain graph."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.model.counts import Counts
from symbolic_asf.recursions.golding import golding
from symbolic_asf.solvers.particles import chain, graph, runs
from symbolic_asf.solvers.particles.filtering import _systematic
from symbolic_asf.solvers.particles.problem import Rates, forced_recombinations

pytestmark = pytest.mark.xdist_group("compiled step")


def ready(sample):
    particle = graph.packed(sample)
    graph.find_cycles(particle, graph.empty_forest(sample))
    return particle


def after_a_step(sample, rates, uniform):
    particle = ready(sample)
    weight = chain.step(particle, rates, chain.workspace(sample), uniform)
    alone, c = particle.alleles["alone"].tolist(), np.zeros((sample.K, sample.L), int)
    for i, j, count, _ in particle.haplotypes[: particle.totals[0].edges].tolist():
        c[i, j - sample.K] = count
    target = Sample(alone[: sample.K], alone[sample.K :], c)
    assert particle.alleles["linked"].tolist() == [*target.c_A, *target.c_B]
    assert particle.totals[0].cycles == forced_recombinations(target)
    return target, weight


def mean_weights(sample, rates):
    """For each target, its chance times its weight, from where the outcome of a step changes."""
    found = Counter()

    def divide(left, right, first, last):
        if first == last or right - left < 1e-11:
            found[first[0]] += first[1] * (right - left)
        else:
            outcome = after_a_step(sample, rates, middle := (left + right) / 2)
            divide(left, middle, first, outcome)
            divide(middle, right, outcome, last)

    points = [(x, after_a_step(sample, rates, x)) for x in np.linspace(0, 1 - 1e-13, 40)]
    for (left, first), (right, last) in pairwise(points):
        divide(left, right, first, last)
    return found


@pytest.mark.parametrize("rates", [Rates(0.5, 2.25, 3.0), Rates(1.5, 0.25, 0.125)])
@pytest.mark.parametrize(
    "sample",
    [
        Sample(a=[2, 0, 1], b=[1, 2, 0], c=[[3, 1, 0], [0, 1, 0], [0, 0, 1]]),
        Sample(a=[1, 2, 0], b=[2, 1, 1], c=[[2, 1, 0], [1, 1, 0], [0, 1, 0]]),
        Sample(a=[3, 1], b=[1, 2]),
    ],
    ids=str,
)
def test_a_step_is_the_recursion(sample, rates):
    def q0(state):
        return asf.q0(state, theta_A=rates.theta_A, theta_B=rates.theta_B)

    (a, b, c), n, counts, expected = sample.totals, sample.n, Counts.of(sample), Counter()
    diagonal = n * (n - 1) + rates.theta_A * (a + c) + rates.theta_B * (b + c) + rates.rho * c
    for term in golding(counts):
        if term.weight:
            moved = counts.after(term.move)
            target = Sample(moved.a, moved.b, moved.c)
            ratio = float(q0(target) / q0(sample))
            expected[target] += (1, *rates)[term.parameter] * term.weight * ratio / diagonal
    assert mean_weights(sample, rates) == pytest.approx(expected, rel=1e-6)


@given(st.sets(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=2, max_size=10))
def test_a_haplotype_is_on_a_cycle_if_losing_it_opens_one(pairs):
    sample = Sample.from_haplotypes(sorted(pairs))
    particle, forced = ready(sample), forced_recombinations(sample)
    assert particle.totals[0].cycles == forced
    for i, j, _, on_cycle in particle.haplotypes[: len(pairs)].tolist():
        c = np.array(sample.c)
        c[i, j - sample.K] = 0
        assert on_cycle == (forced_recombinations(Sample(c=c)) < forced)


@pytest.mark.parametrize(
    "c", [[[2, 1], [0, 1]], [[1, 1], [1, 2]], [[1, 1, 1], [1, 1, 1]], [[1, 1, 0], [0, 1, 1]]]
)
def test_the_probability_vanishes_as_rho_to_the_forced_recombinations(c):
    exact = asf.solve(Sample(c=c), theta_A=1, theta_B=1)
    scaled = exact / asf.rho ** forced_recombinations(Sample(c=c))
    assert 0 < asf.limit(scaled, asf.rho, 0) < sympy.oo


def test_resampling_keeps_each_mean():
    weights, offsets = np.array([0.1, 3.0, 0.0, 0.9]), (np.arange(1000) + 0.5) / 1000
    copies = _systematic(np.tile(weights, (1000, 1)), offsets)
    assert set(copies.sum(axis=1)) == {4}
    assert copies.mean(axis=0) == pytest.approx(weights, abs=2e-3)


def test_runs_that_are_few_or_uneven_support_no_error_bar():
    noise = np.random.default_rng(1).standard_normal(100)
    assert runs.summarised(0.2 * noise, 0).supported
    assert not runs.summarised(0.2 * noise[:10], 0).supported
    assert not runs.summarised(2 * noise, 0).supported
    assert not runs.summarised(np.r_[np.zeros(99), 3], 0).supported
