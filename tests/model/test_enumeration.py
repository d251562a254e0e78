from itertools import islice, permutations, product

import pytest
from helpers import UNEVEN

import symbolic_asf as asf
from symbolic_asf import Sample
from symbolic_asf.model.enumeration import each_sample, least_count, level, partitions, size_order


def orbit(s):
    """The least of a sample's relabellings, by trying them all."""
    return min(
        (
            [s.a[i] for i in rows],
            [s.b[j] for j in columns],
            [s.c[i][j] for i in rows for j in columns],
        )
        for rows, columns in product(permutations(range(s.K)), permutations(range(s.L)))
    )


def test_each_class_of_samples_is_listed_once_and_in_order():
    margins = [margin for size in range(5) for margin in partitions(size)]
    every = {str(orbit(s)) for A in margins for B in margins if A or B for s in level(A, B)}
    listed = asf.samples(4)
    assert sorted(str(orbit(s)) for s in listed) == sorted(every)
    for states in (listed, asf.samples(2, UNEVEN), asf.allele_counts(4)):
        assert states == sorted(states, key=size_order)


def test_fully_typed_samples_number_as_the_multiset_partitions():
    listed = list(each_sample(7, where=lambda s: s.n == s.totals[2]))
    assert [sum(s.n == n for s in listed) for n in range(1, 8)] == [1, 4, 10, 33, 91, 298, 910]


def test_listing_is_lazy():
    assert list(islice(each_sample(10**6), 3)) == asf.samples(1)[:3]


def swallowing(s):
    try:
        return s.c[0][0] == 2
    except Exception:
        return False


@pytest.mark.parametrize(
    "where",
    [
        lambda s: s.K == s.L == 1,
        lambda s: s.margins[0] == (2, 1) and s.c_A[0] == 1,
        lambda s: s == Sample(c=2),
        lambda s: s in [Sample(c=2)] or s.n == 1,
        lambda s: not s != Sample(c=2),  # noqa: SIM202
        lambda s: s in {Sample(c=2)},
        lambda s: "a=" in repr(s),
        lambda s: getattr(s, "a", None) == (1,),
        swallowing,
    ],
)
def test_a_filter_keeps_what_it_would_keep_of_the_whole_list(where):
    expected = [s for s in asf.samples(3) if where(s)]
    assert expected and list(each_sample(3, where=where)) == expected


def test_an_error_in_a_filter_is_not_hidden():
    with pytest.raises(ZeroDivisionError):
        list(each_sample(2, where=lambda s: 1 / (s.n - 2)))


@pytest.mark.parametrize("size", range(5))
def test_the_counts_that_refuse_a_listing_are_lower_bounds(size):
    assert least_count(Sample, size) <= len(asf.samples(size))
    assert least_count(asf.AlleleCounts, size) <= len(asf.allele_counts(size))
    assert least_count(Sample, size // 2, UNEVEN) <= len(asf.samples(size // 2, UNEVEN))
