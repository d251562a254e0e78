"""Plots of probabilities, of their approximations, and of the likelihood of ρ.

Each function draws on the Matplotlib axes ``ax``, or on a new figure, and returns the axes, so that
the plot can be restyled or saved. Matplotlib comes with the extra ``plot``.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import product
from types import ModuleType
from typing import TYPE_CHECKING

import mpmath
import numpy as np
import sympy

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.arguments import whole_number
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import InputError, import_extra
from symbolic_asf.inference.fit_result import Fit
from symbolic_asf.model.aliases import Count, Rate, Rates
from symbolic_asf.model.mutation import Model, adapted_state
from symbolic_asf.model.parameters import numeric_rates
from symbolic_asf.model.states import AlleleCounts, Sample, State, locus_sizes
from symbolic_asf.probabilities.evaluation import probabilities
from symbolic_asf.running import timings
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, require_time, within_budget
from symbolic_asf.solvers import advice
from symbolic_asf.solvers.exact.jobs import series_values
from symbolic_asf.solvers.exact.pade_approximants import approximations
from symbolic_asf.verification.accuracy import Accuracy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DIGITS = 6  # more than a picture shows
_RHO = r"$\rho$"


def _pyplot() -> ModuleType:
    return import_extra("matplotlib.pyplot", "plot")


def _axes(ax: Axes | None) -> Axes:
    return ax or _pyplot().subplots(figsize=(6, 3.8), layout="constrained")[1]


def _draw_approximation(ax: Axes, name: str, rhos: np.ndarray, values: np.ndarray) -> None:
    ax.plot(rhos, values, "-." if "Pade" in name else "--", label=name.replace("Pade", "Padé"))


def _fewer(state: State, model: Model, budget: float) -> str:
    one_fits = advice.evaluation_fits(state, model, 1, _DIGITS, budget)
    if not one_fits and model is None and isinstance(state, Sample):
        return "use estimate, or plot the result of fit"
    return "give fewer values of rho" if one_fits else "use fewer gametes"


@with_shared_arguments
def plot_series(
    state: State,
    *,
    theta_A: Rate,
    theta_B: Rate,
    rho: Rates | None = None,
    orders: Sequence[int] = (0, 1, 2),
    pade_orders: Sequence[int] = (),
    model: Model = None,
    ax: Axes | None = None,
    budget: float | None = DEFAULT_BUDGET,
) -> Axes:
    """Plot the exact probability against ρ, beside its series in 1/ρ and Padé approximants.

    The plot shows from which ρ each approximation can be used for this state.

    Args:
        theta_A: The mutation rate θ = 4Nu at locus A, as a number.
        theta_B: The mutation rate θ = 4Nu at locus B, as a number.
        rho: The values of ρ = 4Nr to plot at, all positive. Left out, they run from 1 to 1,000.
        orders: The truncations to draw, each given by the highest power of 1/ρ that it keeps.
        pade_orders: The Padé approximants to draw, each given as the ``order`` of ``pade``.

    Returns:
        The Matplotlib axes.

    >>> ax = plot_series(Sample(c=2), theta_A=1, theta_B=1, rho=[1, 10, 100], orders=[1])
    >>> [line.get_label() for line in ax.lines]
    ['exact', 'order 1']
    """
    _pyplot()
    state = adapted_state(state, model)
    grid = [f"{x:.4g}" for x in np.geomspace(1, 1000, 31)] if rho is None else rho
    rate_A, rate_B, rhos, _ = numeric_rates(theta_A, theta_B, grid, _DIGITS)
    if not rhos or any(x == 0 or x is sympy.oo for x in rhos):
        raise InputError("the values of rho must be positive and finite")
    highest = max([0, *(whole_number(order, "an order") for order in (*orders, *pade_orders))])
    numbers, thetas = domain_of(rate_A, rate_B)
    with budgeted(budget, partial(_fewer, state, model)):
        values = probabilities([state], (rate_A, rate_B), rhos, _DIGITS, model)
        x, exact = np.array(rhos, dtype=float), np.array(values, dtype=float)[:, 0]
        if not np.all(exact > 0):
            raise InputError(f"{state} is too improbable to plot on a linear scale")
        rows = series_values([state], highest, numbers, thetas, model)
        curves = approximations(rows, list(map(numbers.convert, rhos)), orders, pade_orders)
    ax = _axes(ax)
    ax.plot(x, exact, color="black", linewidth=2, label="exact")
    for name, (curve,) in curves.items():
        _draw_approximation(ax, name, x, curve)
    room = 0.35 * (np.ptp(exact) or exact[0])  # the truncations run off to infinity at small ρ
    ax.set(
        xscale="log",
        xlabel=_RHO,
        ylabel="probability",
        ylim=(exact.min() - room, exact.max() + room),
    )
    ax.legend()
    return ax


@with_shared_arguments
def plot_errors(study: Accuracy, *, quantile: float = 0.5, ax: Axes | None = None) -> Axes:
    """Plot the relative error of each approximation against ρ, for a typical or the worst state.

    Args:
        study: A result of :func:`accuracy`.
        quantile: Which error to show at each ρ, among those of the study's states: 0.5 is the
            median, and 1 the largest.

    Returns:
        The Matplotlib axes.

    >>> from symbolic_asf import accuracy
    >>> plot_errors(accuracy(2, theta_A=1, theta_B=1, rho=[10, 100]), quantile=1).get_ylabel()
    'largest relative error'
    """
    ax = _axes(ax)
    for name, errors in study.errors.items():
        curve = np.quantile(errors, quantile, axis=0, method="higher")
        _draw_approximation(ax, name, study.rhos, curve)
    which = {0.5: "median", 1: "largest"}.get(quantile, f"{quantile:.0%} quantile of")
    label = f"{which} relative error" if len(study.states) > 1 else "relative error"
    ax.set(xscale="log", yscale="log", xlabel=_RHO, ylabel=label)
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def _draw_fit(ax: Axes, result: Fit, label: str | None) -> Axes:
    rhos, logs, errors = result.curve
    right = min(max(10 * result.interval[1], 10), rhos[-2] / 3)
    right = max([right, *(2 * x for x in (result.rho, *result.interval) if x < np.inf)])
    shown = np.isfinite(rhos) & np.isfinite(logs)
    (line,) = ax.plot(rhos[shown], logs[shown], label=label)
    colour = line.get_color()
    if result.method == "particles":
        band = ((logs + z * errors)[shown] for z in (-2, 2))
        ax.fill_between(rhos[shown], *band, color=colour, alpha=0.3, linewidth=0)
        x, y, error = (column[:-1] for column in result.points)
        ax.errorbar(x, y, 2 * error, fmt=".", color=colour, markersize=4, linewidth=0.8)
    ends = np.minimum(result.interval, right)
    interval = None if label else f"{100 * result.level:g}% interval"
    ax.plot(ends, [result.threshold] * 2, "--", color=colour, label=interval)
    marker = "o" if result.rho < np.inf else ">"
    ax.plot(min(result.rho, right), result.log_likelihood, marker, color=colour, clip_on=False)

    drop = max(result.log_likelihood - result.threshold, 1)
    heights = [result.log_likelihood - 3 * drop, result.log_likelihood + drop / 3]
    if logs[-1] > heights[0]:
        unlinked = None if label else r"$\rho = \infty$"
        ax.axhline(logs[-1], color=colour, linestyle=":", label=unlinked)
    if not ax.get_autoscaley_on():  # keep an earlier fit in view
        heights, right = [*heights, *ax.get_ylim()], max(right, ax.get_xlim()[1])
    ax.set_xscale("function", functions=(np.log1p, np.expm1))
    ticks = [0, 1, *(x for x in (3, 30) if right < 500), *10 ** np.arange(1, 16)]
    ax.set_xticks(ticks, [f"{x:g}" for x in ticks])
    ax.set(xlabel=_RHO, ylabel="log likelihood", xlim=(0, right), ylim=(min(heights), max(heights)))
    ax.legend()
    return ax


@with_shared_arguments
def plot_likelihood(
    state: State | Fit,
    *,
    theta_A: Rate | None = None,
    theta_B: Rate | None = None,
    rho: Rates | None = None,
    model: Model = None,
    label: str | None = None,
    ax: Axes | None = None,
    budget: float | None = DEFAULT_BUDGET,
) -> Axes:
    """Plot the log likelihood of the recombination rate ρ.

    For a state, the curve is exact, and has a dot at its largest value on the grid. For a result of
    ``fit``, the plot shows that curve and its confidence interval. Values from particles get bars,
    and the curve a band, of two Monte Carlo standard errors.

    Args:
        state: A ``Sample`` or ``AlleleCounts``, or a result of ``fit``. A fit has its own rates and
            model, so give none with it.
        theta_A: The mutation rate θ = 4Nu at locus A, as a number.
        theta_B: The mutation rate θ = 4Nu at locus B, as a number.
        rho: The values of ρ = 4Nr to plot at. Left out, they run from 0 to 100.
        label: The curve's name in a legend, for when several curves share the axes.

    Returns:
        The Matplotlib axes.

    >>> plot_likelihood(Sample(c=2), theta_A=1, theta_B=1, rho=[0, 1, 10]).get_ylabel()
    'log likelihood'
    """
    _pyplot()
    if isinstance(state, Fit):
        if any(x is not None for x in (theta_A, theta_B, rho, model)):
            raise InputError("a fit has its own rates and model: give them to fit, not to the plot")
        return _draw_fit(_axes(ax), state, label)
    state = adapted_state(state, model)
    grid = [f"{x:.4g}" for x in np.expm1(np.linspace(0, np.log(101), 31))] if rho is None else rho
    rate_A, rate_B, rhos, _ = numeric_rates(theta_A, theta_B, grid, 10)
    if not rhos:
        raise InputError("give at least one value of rho")
    with budgeted(budget, partial(_fewer, state, model)):
        values = probabilities([state], (rate_A, rate_B), rhos, 10, model)
    x, logs = np.array(rhos, dtype=float), np.array([float(mpmath.log(v)) for (v,) in values])
    ax = _axes(ax)
    ax.plot(x, logs, "-o", markevery=[int(logs.argmax())], label=label)
    ax.set(xlabel=_RHO, ylabel="log likelihood")
    return ax


@with_shared_arguments
def plot_allele_counts(
    a: Count = 0,
    b: Count = 0,
    c: Count = 0,
    *,
    theta_A: Rate,
    theta_B: Rate,
    rho: Rate,
    difference: bool = False,
    ax: Axes | None = None,
    budget: float | None = DEFAULT_BUDGET,
) -> Axes:
    """Plot the chance of seeing k alleles at locus A and l at locus B, as a heat map over k and l.

    This is the paper's p(a, b, c; k, l).

    Args:
        a: The number of gametes typed at locus A only.
        b: The number of gametes typed at locus B only.
        c: The number of gametes typed at both loci.
        theta_A: The mutation rate θ = 4Nu at locus A, as a number.
        theta_B: The mutation rate θ = 4Nu at locus B, as a number.
        rho: The recombination rate ρ = 4Nr between the loci, as one number.
        difference: Whether to subtract the chance at ρ = ∞, and so show what linkage adds.

    Returns:
        The Matplotlib axes.

    >>> plot_allele_counts(c=3, theta_A=1, theta_B=1, rho=5).get_xlabel()
    'alleles at A, $k$'
    """
    _pyplot()
    ks, ls = (range(min(size, 1), size + 1) for size in locus_sizes(AlleleCounts(a, b, c, 0, 0)))
    rate_A, rate_B, rhos, many = numeric_rates(theta_A, theta_B, rho, 10)
    if many:
        raise InputError("a heat map is for one value of rho")
    with budgeted(budget, "use fewer gametes"):
        require_time(timings.heat_map((ks.stop - 1) * (ls.stop - 1)))
        states = [AlleleCounts(a, b, c, k, l) for l, k in within_budget(product(ls, ks))]
        rows = probabilities(states, (rate_A, rate_B), rhos + [sympy.oo] * difference, 15, None)
    grids = np.array(rows, dtype=float).reshape(-1, len(ls), len(ks))
    ax = _axes(ax)
    if difference:
        grid = grids[0] - grids[1]
        reach = max(float(abs(grid).max()), 1e-14)  # below this there is only rounding
        mesh = ax.pcolormesh(
            ks, ls, grid, shading="nearest", cmap="RdBu_r", vmin=-reach, vmax=reach
        )
    else:
        mesh = ax.pcolormesh(ks, ls, grids[0], shading="nearest", cmap="Blues", vmin=0)
    label = r"change from $\rho = \infty$" if difference else "probability"
    ax.figure.colorbar(mesh, ax=ax, label=label)
    ax.set(xlabel="alleles at A, $k$", ylabel="alleles at B, $l$", aspect="equal")
    ax.locator_params(integer=True)
    return ax
