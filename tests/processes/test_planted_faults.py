"""Each claim about processes, and the bounds under selection, must notice a broken engine."""

import numpy as np
import pytest

import symbolic_asf as asf
from symbolic_asf.recursions.process import forms, terms
from symbolic_asf.solvers.numeric import finite_selection


def doubled(kind):
    """Every move of one kind, and its diagonal, at twice the rate."""
    diagonal, changes = kind.diagonal, kind.changes

    def twice(self, batch):
        return (x._replace(weight=2 * x.weight) for x in changes(self, batch))

    return [(kind, "diagonal", lambda *x: 2 * diagonal(*x)), (kind, "changes", twice)]


def reversed_fitness(process, locus, right=forms.fitnesses):
    return [-x for x in right(process, locus)]


FAULTS = {
    "process-terms": doubled(terms.Splitting),
    "process-values": doubled(terms.NewAllele),
    "process-margin": doubled(terms.Merging),
    "strobeck-morgan": doubled(terms.Splitting),
    "wright": [(forms, "fitnesses", reversed_fitness)],
    "wright-numbers": [
        (finite_selection, "rarity_in_bits", lambda _, x: np.full(x.shape[1], 150)),
    ],
    "selection-form": doubled(terms.Branching),
    "robertson": doubled(terms.Splitting),
}


@pytest.mark.parametrize("claim", FAULTS)
def test_the_claim_fails(claim, monkeypatch):
    for fault in FAULTS[claim]:
        monkeypatch.setattr(*fault)
    assert not asf.verify([claim])
