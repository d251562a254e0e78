"""The equations that define the probability of a sample.

A recursion gives the probability of a sample in terms of the samples one event earlier in its
ancestry: a coalescence, a mutation or a recombination. The folder ``paper`` has the paper's two
recursions: Golding's for samples, and Ethier and Griffiths' for numbers of alleles. The folder
``process`` makes one from declared events. ``base`` says what they have in common, and
``exploring`` finds all the samples on which a given sample depends. ``solvers`` solves them.
"""

from typing import Any

from symbolic_asf.model.mutation import Model
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.recursions.base import PaperRecursion
from symbolic_asf.recursions.paper.ethier_griffiths import EthierGriffiths
from symbolic_asf.recursions.paper.golding import FiniteGolding, Golding
from symbolic_asf.recursions.paper.moments import Moments


def recursion_for(
    states: list[State], model: Model = None, *, reduced: bool = False
) -> PaperRecursion[Any]:
    """Choose the recursion for ``states``, which are all of one kind and fit the mutation model.

    ``reduced`` allows the recursion of ``moments`` for finite alleles. That has fewer unknowns, but
    its terms may be negative.
    """
    if isinstance(states[0], AlleleCounts):
        return EthierGriffiths()
    if model is not None:
        reducible = reduced and min(len(model.P_A), len(model.P_B)) > 1
        return Moments(model) if reducible else FiniteGolding(model)
    samples = [state for state in states if isinstance(state, Sample)]
    return Golding(max(s.K for s in samples), max(s.L for s in samples))
