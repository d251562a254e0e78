"""The equations, each written once, as weighted transitions between states."""

from typing import Any

from symbolic_asf.model.mutation import Model
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.recursions.base import PaperRecursion
from symbolic_asf.recursions.ethier_griffiths import EthierGriffiths
from symbolic_asf.recursions.golding import FiniteGolding, Golding
from symbolic_asf.recursions.moments import Moments


def recursion_for(
    states: list[State], model: Model = None, *, reduced: bool = False
) -> PaperRecursion[Any]:
    """The recursion that covers ``states``, which are all of one kind and fit the model.

    ``reduced`` allows one with fewer unknowns, whose terms may be negative.
    """
    if isinstance(states[0], AlleleCounts):
        return EthierGriffiths()
    if model is not None:
        reducible = reduced and min(len(model.P_A), len(model.P_B)) > 1
        return Moments(model) if reducible else FiniteGolding(model)
    samples = [state for state in states if isinstance(state, Sample)]
    return Golding(max(s.K for s in samples), max(s.L for s in samples))
