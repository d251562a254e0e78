"""Laws of the sampling distribution. None uses a closed form of the package."""

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import product
from math import factorial, prod

import numpy as np
from helpers import UNEVEN, rates, samples
from hypothesis import given, settings
from hypothesis import strategies as st

import symbolic_asf as asf
from symbolic_asf import AlleleCounts, Sample

few = settings(max_examples=6)
totals = st.sampled_from([(0, 0, 2), (0, 0, 3), (1, 0, 2), (1, 1, 2), (2, 1, 1), (2, 2, 0)])


def set_partitions(size):
    """Every way to name the alleles of ``size`` ordered gametes."""
    labels = [()]
    for _ in range(size):
        labels = [(*x, new) for x in labels for new in range(max(x, default=-1) + 2)]
    return labels


def ordered_samples(a, b, c):
    for at_A, at_B in product(set_partitions(a + c), set_partitions(b + c)):
        gametes = [*zip(at_A[:c], at_B[:c], strict=True)]
        gametes += [(x, None) for x in at_A[c:]] + [(None, y) for y in at_B[c:]]
        yield Sample.from_haplotypes(gametes)


def with_gamete(sample, i=None, j=None):
    a, b, c = np.pad(sample.a, (0, 1)), np.pad(sample.b, (0, 1)), np.pad(sample.c, (0, 1))
    if j is None:
        a[i] += 1
    elif i is None:
        b[j] += 1
    else:
        c[i, j] += 1
    return Sample(a, b, c)


def chinese_restaurant(counts, theta):
    tables = prod(theta * factorial(count - 1) for count in counts if count)
    return tables / prod(theta + k for k in range(sum(counts)))


@few
@given(totals, rates)
def test_samples_sum_to_one_and_to_p(totals, rates):
    q, by_alleles = cache(lambda s: asf.solve(s, **rates)), Counter()
    for sample in ordered_samples(*totals):
        by_alleles[sample.K, sample.L] += q(sample)
    assert sum(by_alleles.values()) == 1
    for (k, l), total in by_alleles.items():
        assert asf.solve(AlleleCounts(*totals, k, l), **rates) == total


@few
@given(samples(3), rates)
def test_adding_a_gamete_is_consistent(sample, rates):
    rows, columns = range(sample.K + 1), range(sample.L + 1)
    for cells in (product(rows, columns), product(rows, [None]), product([None], columns)):
        total = sum(asf.solve(with_gamete(sample, *cell), **rates) for cell in cells)
        assert total == asf.solve(sample, **rates)


@few
@given(st.sampled_from([(0, 0), (0, 1), (0, 0, 1), (0, 1, 2), (0, 0, 1, 1)]), rates)
def test_summing_out_a_locus_gives_ewens(at_A, rates):
    gametes = (zip(at_A, at_B, strict=True) for at_B in set_partitions(len(at_A)))
    total = sum(asf.solve(Sample.from_haplotypes(x), **rates) for x in gametes)
    counts = list(Counter(at_A).values())
    assert total == chinese_restaurant(counts, rates["theta_A"])
    assert total == asf.ewens(counts, rates["theta_A"])


@given(samples(5), rates, st.randoms(use_true_random=False))
def test_relabelling_and_swapping_loci_change_nothing(sample, rates, random):
    rows, columns = (random.sample(range(size), size) for size in (sample.K, sample.L))
    a, b, c = map(np.array, (sample.a, sample.b, sample.c))
    value = asf.solve(sample, **rates)
    assert asf.solve(Sample(a[rows], b[columns], c[rows][:, columns]), **rates) == value
    swapped = rates | {"theta_A": rates["theta_B"], "theta_B": rates["theta_A"]}
    assert asf.solve(Sample(b, a, c.T), **swapped) == value


@given(samples(), rates)
def test_solutions_satisfy_their_equation(sample, rates):
    equation = asf.recursion(sample, **rates)
    values = {x: asf.solve(x.state, **rates) for x in equation.free_symbols}
    assert equation.lhs.xreplace(values) == equation.rhs.xreplace(values)


@settings(max_examples=3)
@given(rates)
def test_finite_alleles_sum_to_one(rates):
    labels = {"alleles_A": range(3), "alleles_B": range(2)}
    pairs = product(product(*labels.values()), repeat=2)
    counted = Counter(Sample.from_haplotypes(pair, **labels) for pair in pairs)
    assert sum(n * asf.solve(s, **rates, model=UNEVEN) for s, n in counted.items()) == 1


def test_two_gametes_without_recombination_share_one_tree():
    theta_A, theta_B = Fraction(2, 3), Fraction(5, 7)
    value = asf.solve(Sample(c=2), theta_A=theta_A, theta_B=theta_B, rho=0)
    assert value == 1 / (1 + theta_A + theta_B)
