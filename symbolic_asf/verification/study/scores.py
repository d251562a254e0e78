"""Scoring the rule of use: how many bad values it misses, and how many good ones it warns of.

A value is one sample's truncated series at one ρ. It is *bad* if it is wrong by over 10%, and
*good* otherwise. A bad value with no warning is *missed*, and a good one with a warning is a *false
alarm*.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from symbolic_asf.formulas.rule_of_use import TOLERATED_ERROR, least_trusted_rho
from symbolic_asf.verification.study.cases import Case, closed_forms

CLOSE_ERROR = 0.01


class Score(NamedTuple):
    """Counts of the values of one order, over a group of samples.

    Attributes:
        bad: The values that are wrong by over 10%.
        missed: The bad values with no warning.
        good: The other values.
        false_alarms: The good values with a warning.
        close: The good values that are within 1%.
        close_alarms: The close values with a warning.
        undecided: The values with no warning that Monte Carlo error leaves too near 10% to call.
        largest_silent_error: The largest relative error of a value with no warning.
    """

    bad: int
    missed: int
    good: int
    false_alarms: int
    close: int
    close_alarms: int
    undecided: int
    largest_silent_error: float


def threshold(case: Case, order: int) -> float:
    """The ρ below which ``approximate`` warns, for this sample and order."""
    forms = closed_forms(case.thetas, case.model)
    return float(least_trusted_rho(forms, case.sample, case.ratios[:order]))


def score(cases: Sequence[Case], order: int) -> Score:
    """The score of the rule at one order."""
    errors = np.concatenate([case.errors(order) for case in cases])
    warned = np.concatenate([np.less(case.rhos, threshold(case, order)) for case in cases])
    undecided = np.concatenate([case.undecided(order) for case in cases])
    good, close = errors <= TOLERATED_ERROR, errors <= CLOSE_ERROR
    masks = ~good, ~good & ~warned, good, good & warned, close, close & warned, undecided & ~warned
    largest = round(float(errors[~warned].max(initial=0)), 4)
    return Score._make([*(int(mask.sum()) for mask in masks), largest])


def scores(cases: Sequence[Case]) -> list[Score]:
    """The score at each order that the cases' model of mutation has, from order 0."""
    return [score(cases, order) for order in range(len(cases[0].ratios) + 1)]


def pooled(parts: Sequence[Score]) -> Score:
    """The score of several groups together."""
    *counts, largest = zip(*parts, strict=True)
    return Score._make([*map(sum, counts), max(largest)])
