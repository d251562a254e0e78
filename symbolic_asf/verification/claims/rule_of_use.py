"""The claim that ``approximate`` warns of every value that is wrong by over 10%.

The evidence is numerical. The whole study takes minutes and is stored, so this claim computes part
of it again, and runs ``approximate`` itself on either side of the ρ where the warning should stop.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from math import hypot

import numpy as np
import sympy

from symbolic_asf.errors import AccuracyWarning
from symbolic_asf.formulas.approximation import approximate
from symbolic_asf.formulas.rule_of_use import TOLERATED_ERROR
from symbolic_asf.model.enumeration import fully_typed
from symbolic_asf.model.states import Sample
from symbolic_asf.verification.claims.base import Claim, Evidence, Task
from symbolic_asf.verification.outcomes import Counterexample, Outcome
from symbolic_asf.verification.study import cases, scores, stored
from symbolic_asf.verification.study.cases import Case

_TABLE_SIZE, _SMALL_SIZE = 20, 4
_EVERY = 5  # of the samples that particles measured, one in so many is estimated again
_NEW_SEED, _TOLERANCE, _MOST_STANDARD_ERRORS = 1, 0.02, 5


def _outcome(holds: bool, sample: Sample, expected: float, actual: float, note: str) -> Outcome:
    if holds:
        return Outcome(1)
    wanted, got = sympy.Float(expected, 6), sympy.Float(actual, 6)
    return Outcome(1, 1, Counterexample(sample, wanted, got, wanted - got, note))


def _two_alleles(size: int) -> Iterator[Sample]:
    """Every sample with two alleles at each locus, up to swapping the alleles or the loci."""
    for i in range(1, size // 2 + 1):
        for j in range(1, i + 1):
            for both in range(j + 1):
                yield Sample(c=[[size - i - j + both, i - both], [j - both, both]])


def same_scores(group: stored.Group, found: Sequence[Case], slack: int = 0) -> Outcome:
    """Whether cases that were measured again have their group's stored scores, and no miss.

    A count may differ by ``slack``.
    """
    outcome, sample = Outcome(), found[0].sample
    for order, (old, new) in enumerate(zip(group.scores, scores.scores(found), strict=True)):
        where = f"at order {order} in the group {group.family!r} of n = {group.size}"
        outcome += _outcome(not new.missed, sample, 0, new.missed, f"values missed {where}")
        for name, x, y in zip(old._fields, old, new, strict=True):
            allowed = slack if isinstance(x, int) else 1e-3
            outcome += _outcome(abs(x - y) <= allowed, sample, x, y, f"{name} {where}")
    return Outcome(len(found), outcome.failures, outcome.counterexample)


def _measured_again(family: str, size: int) -> Outcome:
    """The stored scores for two alleles came from tables. Here they come from the recursion."""
    group, is_table = stored.load().group(family, size), family == "two alleles"
    samples = list(_two_alleles(size)) if is_table else fully_typed(size, size)
    model = "flip" if is_table else "infinite"
    found = [x for thetas in group.thetas for x in cases.by_recursion(samples, thetas, model)]
    # The series that were read off a table are not exact, so a value on a border may change sides.
    return same_scores(group, found, slack=3 if is_table else 0)


def warned_where_scored(case: Case, order: int) -> Outcome:
    """Whether ``approximate`` warns just below the scored threshold, and is good from it on."""
    first = int(np.searchsorted(case.rhos, scores.threshold(case, order)))
    call = partial(
        approximate,
        case.sample,
        order,
        theta_A=case.thetas[0],
        theta_B=case.thetas[1],
        model=cases.MODELS[case.model],
    )
    outcome = Outcome()
    if first:
        with warnings.catch_warnings(record=True, action="always", category=AccuracyWarning) as got:
            call(rho=case.rhos[first - 1])
        note = f"warnings at order {order}, rho = {case.rhos[first - 1]:g}"
        outcome += _outcome(len(got) == 1, case.sample, 1, len(got), note)
    with warnings.catch_warnings(record=True, action="always", category=AccuracyWarning) as got:
        *values, limit = call(rho=[*case.rhos[first:], sympy.oo])
    for rho, value, log in zip(case.rhos[first:], values, case.logs[first:], strict=True):
        truth, series = float(np.exp(log)), float(value / limit)
        note = f"q / q0 at order {order}, rho = {rho:g}, with {len(got)} warnings"
        holds = not got and abs(series / truth - 1) <= TOLERATED_ERROR
        outcome += _outcome(holds, case.sample, truth, series, note)
    return outcome


def estimated_again(case: Case) -> Outcome:
    """Whether a new run of particles agrees with the stored one, at the middle value of ρ."""
    k = len(case.rhos) // 2
    log, error = cases.estimated_log(case.sample, case.thetas, case.rhos[k], _TOLERANCE, _NEW_SEED)
    agrees = abs(log - case.logs[k]) <= _MOST_STANDARD_ERRORS * hypot(
        error, case.standard_errors[k]
    )
    return _outcome(agrees, case.sample, case.logs[k], log, f"log(q / q0), rho = {case.rhos[k]:g}")


def _many_alleles() -> Outcome:
    found = [case for group in stored.load().groups if group.held_out for case in group.cases]
    outcome = Outcome()
    for case in found[::_EVERY]:
        outcome += estimated_again(case)
        for order in range(4):
            outcome += warned_where_scored(case, order)
    return Outcome(len(found[::_EVERY]), outcome.failures, outcome.counterexample)


def _tasks(size: int) -> list[Task]:
    return [
        partial(_measured_again, "two alleles", size),
        partial(_measured_again, "small", _SMALL_SIZE),
        _many_alleles,
    ]


CLAIMS = [
    Claim(
        "rule-of-use",
        "(3.1)",
        "approximate warns of every value that is wrong by over 10%, as the stored study says",
        f"orders 0 to 3; every sample of {_SMALL_SIZE} gametes, every one of {{size}} with two "
        f"alleles at each locus, and one in {_EVERY} of the held-out samples with many alleles",
        _tasks,
        (_TABLE_SIZE, _TABLE_SIZE),
        Evidence.NUMERICAL,
        thorough_only=True,
    )
]
