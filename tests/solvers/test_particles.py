"""The compiled chain restates (2.5). Here it is tied to the recursion, and to a plain graph."""

from collections import Counter
from copy import deepcopy
from itertools import pairwise

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.model.counts import Counts
from symbolic_asf.recursions.paper.golding import golding
from symbolic_asf.solvers.particles import chain, graph, offers, runs
from symbolic_asf.solvers.particles.filtering import _systematic
from symbolic_asf.solvers.particles.problem import Rates, forced_recombinations

pytestmark = pytest.mark.xdist_group("compiled step")


def ready(sample):
    particle = graph.packed(sample)
    graph.find_cycles(particle, graph.empty_forest(sample))
    return particle


def as_sample(particle):
    K, edges = particle.totals[0].K, particle.haplotypes[: particle.totals[0].edges]
    alone = particle.alleles["alone"][: particle.totals[0].vertices].tolist()
    c = np.zeros((K, len(alone) - K), int)
    for i, j, count, _ in edges.tolist():
        c[i, j - K] += count
    sample = Sample(alone[:K], alone[K:], c)
    assert particle.alleles["linked"][: len(alone)].tolist() == [*sample.c_A, *sample.c_B]
    return sample


def mean_weights(particle, rates, chances):
    """For each target, its chance times its weight, from where the outcome of a step changes."""

    def after_a_step(uniform):
        moved = deepcopy(particle)
        weight = chain.step(moved, rates, deepcopy(chances), uniform)
        return as_sample(moved), weight

    found = Counter()

    def divide(left, right, first, last):
        if first == last or right - left < 1e-11:
            found[first[0]] += first[1] * (right - left)
        else:
            outcome = after_a_step(middle := (left + right) / 2)
            divide(left, middle, first, outcome)
            divide(middle, right, outcome, last)

    points = [(x, after_a_step(x)) for x in np.linspace(0, 1 - 1e-13, 40)]
    for (left, first), (right, last) in pairwise(points):
        divide(left, right, first, last)
    return found


def coefficients(sample, rates):
    """For each target, its coefficient in the recursion for r, from the paper's (2.5) and q0."""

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
    return expected


FOREST = Sample(a=[2, 0, 1], b=[1, 2, 0], c=[[3, 1, 0], [0, 1, 0], [0, 0, 1]])
CYCLE = Sample(a=[1, 2, 0], b=[2, 1, 1], c=[[2, 1, 0], [1, 1, 0], [0, 1, 0]])
LARGE = Sample(a=[150, 40, 1], b=[90, 60], c=[[200, 30], [1, 120], [0, 2]])
LOOSE, TIGHT = Rates(0.5, 2.25, 30.0), Rates(1.5, 0.25, 0.125)


@pytest.mark.parametrize("rates", [LOOSE, TIGHT])
@pytest.mark.parametrize("sample", [FOREST, CYCLE, Sample(a=[3, 1], b=[1, 2])], ids=str)
def test_a_step_is_the_recursion(sample, rates):
    found = mean_weights(ready(sample), rates, offers.empty_offers(sample))
    assert found == pytest.approx(coefficients(sample, rates), rel=1e-6)


@pytest.mark.parametrize(("sample", "steps"), [(FOREST, 4), (CYCLE, 5), (LARGE, 6)], ids=str)
def test_a_step_is_the_recursion_when_its_chances_are_out_of_date(sample, steps):
    particle, chances = ready(sample), offers.empty_offers(sample)
    for uniform in np.random.default_rng(2).random(steps):
        chain.step(particle, LOOSE, chances, uniform)
        chances.common[0].steps_left = 9
    assert chances.loci[0].size_then == sum(sample.margins[0]) - 1 + LOOSE.theta_A  # not renewed
    expected = coefficients(as_sample(particle), LOOSE)
    assert mean_weights(particle, LOOSE, chances) == pytest.approx(expected, rel=1e-6, abs=1e-10)


@pytest.mark.parametrize("rates", [Rates(3.0, 5.0, 200.0), TIGHT])
def test_an_event_is_on_offer_just_when_it_can_happen(rates):
    random = np.random.default_rng(1)
    pairs = np.minimum(random.geometric(0.3, (400, 2)), 15)
    sample = Sample.from_haplotypes(pairs.tolist(), missing=[])
    particle, chances, checked = ready(sample), offers.empty_offers(sample), 0
    while not graph.is_finished(particle):
        chain.step(particle, rates, chances, random.random())
        if chances.common[0].steps_left <= 0:
            continue  # all will be renewed before they are used
        edges, checked = particle.haplotypes[: particle.totals[0].edges], checked + 1
        alone, count, offered = particle.alleles["alone"], edges["count"], chances.haplotypes
        copies = alone + particle.alleles["linked"]
        possible = {
            "split": count > 0,
            "coalesce": count > 1,
            "join": (count > 0) & (alone[edges["i"]] > 0) & (alone[edges["j"]] > 0),
            "mutate_A": (count > 0) & (copies[edges["i"]] == 1),
            "mutate_B": (count > 0) & (copies[edges["j"]] == 1),
        }
        for name, can_happen in possible.items():
            assert np.array_equal(np.sign(offered[name][: len(edges)]), can_happen), name
        sums = sum(offered[name][: len(edges)] for name in possible)
        assert np.allclose(chances.sums[: len(edges) + offers.LANES], np.r_[sums, [0] * 4], atol=0)
        for name in ("lose", "free"):
            assert np.array_equal(np.sign(chances.alleles[name]), alone > 0), name
            totals = [x.sum() for x in np.split(chances.alleles[name], [sample.K])]
            assert np.allclose(chances.loci[name], totals, rtol=1e-11, atol=1e-11), name
    assert checked > 200


def test_closing_up_a_particle_keeps_its_sample():
    sample = Sample(a=[0, 2, 0, 0], b=[0, 0, 1], c=[[0, 0, 0], [1, 0, 2], [0, 0, 0], [3, 0, 1]])
    particle = ready(sample)
    particle.haplotypes[4], particle.totals[0].edges = (2, 5, 0, False), 5
    graph.drop_lost_haplotypes(particle)
    graph.drop_lost_alleles(particle, graph.empty_forest(sample))
    assert as_sample(particle) == sample.observed() and particle.totals[0].edges == 4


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
