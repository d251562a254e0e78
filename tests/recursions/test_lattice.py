"""The terms of both kinds of lattice against ``golding``, the one definition of the recursion."""

from collections import Counter
from functools import cache
from itertools import permutations, product

import numpy as np
import pytest

from symbolic_asf import Sample
from symbolic_asf.recursions.paper.lattice import Lattice
from symbolic_asf.recursions.paper.plain_lattice import PlainLattice
from symbolic_asf.running import timings

pytestmark = pytest.mark.xdist_group("lattice")  # Numba then compiles its loops once
SAMPLES = [
    Sample(c=[[2, 1], [1, 2]]),
    Sample(a=[0, 1], b=[2, 0], c=[[0, 1], [2, 1]]),
    Sample(c=[[1, 1, 0], [0, 1, 1], [1, 0, 0]]),
    Sample(b=[0, 0, 1, 0], c=[[1, 0, 0, 1], [0, 1, 0, 0]]),
    Sample(c=[[2], [2], [2]]),
    Sample(a=[2, 3]),
]


@cache
def up_to_renaming(column, K, L):
    a, b, c = column[:K], column[K : K + L], column[K + L :]
    return min(
        (*(a[i] for i in rows), *(b[j] for j in cols), *(c[i * L + j] for i in rows for j in cols))
        for rows, cols in product(permutations(range(K)), permutations(range(L)))
    )


@pytest.mark.parametrize("sample", SAMPLES, ids=str)
@pytest.mark.parametrize("kind", [Lattice, PlainLattice])
def test_every_equation_is_goldings(monkeypatch, kind, sample):
    monkeypatch.setattr(timings, "LATTICE_BATCH_STATES", 50)
    monkeypatch.setattr(timings, "PLAIN_LATTICE_BATCH_STATES", 50)
    lattice, shape = kind(sample), (sample.K, sample.L)
    batches = [range(lattice.boundary), *lattice.batches]
    assert [x for batch in batches for x in batch] == list(range(len(lattice)))
    columns = np.hstack([lattice.columns(batch) for batch in batches])
    assert list(lattice.recursion.on_boundary(columns)) == [
        x < lattice.boundary for x in range(len(lattice))
    ]
    names = [up_to_renaming(tuple(column), *shape) for column in columns.T.tolist()]
    assert names[lattice.roots.target[0]] == up_to_renaming(
        tuple(lattice.recursion.pack(sample)), *shape
    )
    for batch in lattice.batches:
        found, expected = Counter(), Counter()
        for source, target, weight, rate in zip(*lattice.edges_from(batch), strict=True):
            assert target < batch.stop
            found[source, names[target], rate] += weight
        for source in batch:
            state = columns[:, source].tolist()
            for term in lattice.recursion.transitions(state):
                after = list(state)
                for place, change in term.move:
                    after[place] += change
                if term.weight:
                    expected[source, up_to_renaming(tuple(after), *shape), term.parameter] += (
                        term.weight
                    )
        assert found == expected
