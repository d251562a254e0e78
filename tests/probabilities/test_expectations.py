from collections import Counter
from fractions import Fraction
from itertools import permutations, product

import pytest
import sympy
from helpers import FLIP, RATES, THETAS, same, samples
from hypothesis import given
from sympy.utilities.iterables import multiset_partitions

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample, theta_A, theta_B
from symbolic_asf.model.symmetry import symmetries


def haplotypes(sample):
    return sum(count > 0 for row in sample.c for count in row)


def ordered_samples(n):
    """Every way for n gametes to share alleles at two loci."""
    partitions = [
        [next(k for k, block in enumerate(blocks) if gamete in block) for gamete in range(n)]
        for blocks in multiset_partitions(n)
    ]
    return [
        Sample.from_haplotypes(zip(*pair, strict=True)) for pair in product(partitions, repeat=2)
    ]


def relabellings(sample):
    for rows, columns in product(permutations(range(sample.K)), permutations(range(sample.L))):
        yield (
            tuple(sample.a[i] for i in rows),
            tuple(sample.b[j] for j in columns),
            tuple(tuple(sample.c[i][j] for j in columns) for i in rows),
        )


def test_orderings_against_a_count_of_ordered_samples():
    tally = Counter(max(relabellings(sample)) for sample in ordered_samples(4))
    assert {counts: asf.orderings(Sample(*counts)) for counts in tally} == tally
    assert asf.orderings(Sample(c=[[2, 1], [1, 2]]), FLIP) == 180


@given(samples(most=9, alleles=4))
def test_symmetries_against_a_search(sample):
    assert symmetries(sample) == list(relabellings(sample)).count((sample.a, sample.b, sample.c))


def test_symmetries_that_refinement_cannot_see():
    ring = [[int((j - i) % 6 < 2) for j in range(6)] for i in range(6)]
    two_rings = [[int(i // 3 == j // 3 and i != j) for j in range(6)] for i in range(6)]
    assert (symmetries(Sample(c=ring)), symmetries(Sample(c=two_rings))) == (12, 72)


def test_partly_typed_samples_sum_to_one():
    chosen = [sample for sample in asf.samples(3) if sample.totals == (1, 1, 2)]
    assert sum(asf.orderings(x) * asf.solve(x, **RATES) for x in chosen) == 1


@pytest.mark.parametrize("rates", [RATES, THETAS, {**THETAS, "rho": "inf"}, {"rho": 0}], ids=str)
def test_a_mean_is_the_plain_sum(rates):
    tally = Counter(ordered_samples(3))
    plain = sum(times * haplotypes(x) * asf.solve(x, **rates) for x, times in tally.items())
    assert asf.expectation(haplotypes, 3, **rates) == asf.simplify(plain)


def test_against_the_recursion_for_allele_counts():
    pairs = product(range(1, 4), repeat=2)
    joint = sum(k * l * asf.solve(AlleleCounts(c=3, k=k, l=l)) for k, l in pairs)
    one, K, KL = asf.expectation(lambda s: [1, s.K, s.K * s.L], 3)
    assert one == 1 and asf.simplify(joint) == KL
    assert same(K, sum(theta_A / (theta_A + k) for k in range(3)))


def test_values_of_any_exact_kind():
    z = sympy.Symbol("z")
    generating = asf.expectation(lambda s: z**s.L, 2)
    assert same(generating, z * (1 + z * theta_B) / (1 + theta_B))
    means = asf.expectation(lambda s: [s.K / 3, Fraction(s.K, 3), s.K > 1], 2, theta_A=1)
    assert means == [sympy.S.Half] * 3


def test_under_finite_alleles():
    assert asf.expectation(lambda s: s.c[0][1], 3, model=FLIP, **RATES) == sympy.Rational(3, 4)


@pytest.mark.parametrize(
    ("statistic", "n", "cause"),
    [
        (lambda s: s.c[0][0], 3, "alleles have no order"),
        (lambda s: s.K**0.5, 2, "cannot give an exact mean"),
        (lambda s: 1 / sympy.Integer(s.K - 1), 2, "has no mean"),
        (lambda s: [1] * s.K, 2, "equally many"),
        ("K", 2, "must be a function"),
        (haplotypes, 0, "n must be"),
        (haplotypes, 30, "lower n"),
    ],
)
def test_refusals(statistic, n, cause):
    with pytest.raises(asf.InputError, match=cause):
        asf.expectation(statistic, n)
