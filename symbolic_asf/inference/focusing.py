"""Where ``fit`` spends its particles.

The estimate of ρ and its interval depend only on the top of the likelihood curve. So a few
particles first sketch the whole curve. The rest go to the stretch of ρ that may belong to the
interval, where further values of ρ are added if the peak is narrow. One smooth curve is fitted to
all the values, so the particles at each ρ also serve its neighbours, and the work stops as soon as
that curve is precise enough.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from symbolic_asf.inference.curve import Scale, Smooth
from symbolic_asf.inference.estimation import LogProbability
from symbolic_asf.inference.fit_result import Curve
from symbolic_asf.solvers.particles.runs import Summary
from symbolic_asf.solvers.particles.schedule import first_estimates, refine

_MARGIN = 1.0  # how far below the interval's threshold the curve still matters
_NODES_AT_TOP, _FEWEST_AT_TOP = 7, 5
_MOST_ADDITIONS = 4  # of further values of ρ, each time the top is found to be narrower
_DISTRUST = 3.0
_FIRST_LENIENCE = 2.0  # a single value may at first have this many times the curve's tolerance


class Focused(NamedTuple):
    """What the particles found.

    Attributes:
        points: Every value that was estimated.
        at_top: The estimates that decide the maximum and the interval, by increasing ρ.
        worst_error: The largest standard error of the smooth curve within the interval.
        in_time: Whether the budget lasted.
    """

    points: Curve
    at_top: dict[float, Summary]
    worst_error: float
    in_time: bool


def focus(
    scale: Scale,
    value_at: Callable[[float], LogProbability],
    drop: float,
    tolerance: float,
    executor: Executor | None,
) -> Focused:
    """Run particles until the smooth curve is within ``tolerance`` all over the interval.

    Args:
        scale: The variable in which the curve is smooth.
        value_at: Makes the estimator of the log likelihood at one ρ.
        drop: How far the log likelihood falls within the interval.
        tolerance: The standard error to aim for.
        executor: Where to make the runs, or ``None`` for here.
    """
    values = {rho: value_at(rho) for rho in scale.nodes()}
    in_time = first_estimates([x.sampler for x in values.values() if x.sampler], executor)
    for_each, additions, refined = _FIRST_LENIENCE * tolerance, 0, set[float]()
    while True:
        found = {rho: x.summary() for rho, x in sorted(values.items()) if _has_estimate(x)}
        points = Curve(np.array(list(found)), *np.array(list(map(_with_error, found.values()))).T)
        smooth = Smooth(scale, points)
        low, high = smooth.contenders(drop + _MARGIN)[[0, -1]]
        worst = float(smooth.error(smooth.contenders(drop)).max())
        at_top, inside = _nearest(scale, points.rho, low, high)

        if in_time and inside < _FEWEST_AT_TOP and additions < _MOST_ADDITIONS:
            added = {rho: value_at(rho) for rho in _spread(scale, low, high) if rho not in values}
            values, additions = values | added, additions + 1
            wanted = [(x.sampler, math.inf) for x in added.values() if x.sampler]
        else:
            settled = refined.issuperset(at_top)
            if not in_time or (settled and (worst <= tolerance or for_each <= tolerance / 2)):
                return Focused(points, {rho: found[rho] for rho in at_top}, worst, in_time)
            if settled:
                for_each *= min(max(tolerance / worst, 0.5), 0.85)
            refined.update(at_top)
            wanted = [(x, for_each) for rho in at_top if (x := values[rho].sampler)]
        in_time = refine(wanted, executor)


def _with_error(found: Summary) -> tuple[float, float]:
    """A value and its error, which is widened if the runs are too few or uneven to support it.

    Such values tend to be too low together, so that at face value they would bend the curve.
    """
    return found.log_mean, found.standard_error * (1 if found.supported else _DISTRUST)


def _has_estimate(value: LogProbability) -> bool:
    return value.sampler is None or value.sampler.particles > 0


def _nearest(scale: Scale, rhos: np.ndarray, low: float, high: float) -> tuple[list[float], int]:
    """The values of ρ between two positions, or else the few nearest, and how many are between."""
    positions = scale.position(rhos)
    distances = np.maximum(low - positions, positions - high)
    inside = int((distances <= 1e-6).sum())
    nearest = distances.argsort(kind="stable")[: max(inside, _FEWEST_AT_TOP)]
    return sorted(rhos[nearest].tolist()), inside


def _spread(scale: Scale, low: float, high: float) -> list[float]:
    """Values of ρ that are evenly spaced between two positions. Neither 0 nor infinity is one."""
    middles = low + (high - low) * (np.arange(_NODES_AT_TOP) + 0.5) / _NODES_AT_TOP
    return [float(f"{rho:.3g}") for rho in scale.rho(middles) if 0 < rho < math.inf]
