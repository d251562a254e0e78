"""Relabelling must only rename alleles, and should bring equivalent samples to one form."""

from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

from symbolic_asf import samples
from symbolic_asf.recursions.paper.relabelling import relabel


def renamings(column, K, L):
    """Every column that differs from this one only in the order of the alleles."""
    a, b, c = column[:K], column[K : K + L], column[K + L :]
    return {
        (
            *(a[i] for i in rows),
            *(b[j] for j in order),
            *(c[i * L + j] for i in rows for j in order),
        )
        for rows, order in product(permutations(range(K)), permutations(range(L)))
    }


def relabelled(columns, K, L, dtype=np.int64):
    packed = np.array(list(columns), dtype).T.copy()
    return list(map(tuple, relabel(packed, K, L).T.tolist()))


@cache
def small_samples():
    return samples(4)


@pytest.mark.parametrize("dtype", [np.int16, np.int32, np.int64])
@pytest.mark.parametrize(("K", "L"), [(1, 1), (1, 3), (3, 1), (2, 2), (2, 3), (3, 2), (3, 3)])
def test_alleles_are_only_renamed_and_come_by_falling_margin(K, L, dtype):
    columns = np.random.default_rng(0).integers(3, size=(100, K + L + K * L)).tolist()
    for before, after in zip(columns, relabelled(columns, K, L, dtype), strict=True):
        assert after in renamings(before, K, L)
        c = np.reshape(after[K + L :], (K, L))
        for margin in (after[:K] + c.sum(axis=1), after[K : K + L] + c.sum(axis=0)):
            assert list(margin) == sorted(margin, reverse=True)


@pytest.mark.parametrize(("K", "L"), [(1, 3), (2, 2), (2, 3), (3, 2), (3, 3)])
def test_every_renaming_of_a_small_sample_gets_one_form(K, L):
    fitting = [s for s in small_samples() if s.K <= K and s.L <= L]
    assert fitting
    for s in fitting:
        a, b = np.pad(s.a, (0, K - s.K)), np.pad(s.b, (0, L - s.L))
        c = np.pad(s.c, ((0, K - s.K), (0, L - s.L)))
        twins = renamings(np.concatenate([a, b, c.ravel()]).tolist(), K, L)
        assert len(set(relabelled(twins, K, L))) == 1, s


def test_a_state_gets_the_same_form_alone_as_among_others():
    columns = np.random.default_rng(1).integers(3, size=(50, 11)).tolist()
    assert relabelled(columns, 2, 3) == [relabelled([x], 2, 3)[0] for x in columns]


def test_a_sample_that_needs_a_second_sort_gets_one_form():
    c = [0, 0, 0, 1, 1, 0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 0]
    assert len(set(relabelled(renamings([0] * 8 + c, 4, 4), 4, 4))) == 1
