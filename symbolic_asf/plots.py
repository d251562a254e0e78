"""Plots. Each function draws on ``ax``, or on a new figure, and returns the axes."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import TYPE_CHECKING, Any

import mpmath
import numpy as np

from symbolic_asf.errors import InputError, import_extra
from symbolic_asf.inference.evaluation import evaluate, probabilities
from symbolic_asf.model.mutation import Model
from symbolic_asf.model.parameters import numeric_rates
from symbolic_asf.model.states import AlleleCounts, State, locus_sizes, require_state
from symbolic_asf.running.budget import DEFAULT_BUDGET, Budget
from symbolic_asf.verification.accuracy import Accuracy, accuracy

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_RHO = r"$\rho$"


def _pyplot() -> Any:
    return import_extra("matplotlib.pyplot", "plot")


def _axes(ax: Axes | None) -> Axes:
    return ax or _pyplot().subplots(figsize=(6, 3.8), layout="constrained")[1]


def _curve(name: str) -> dict[str, Any]:
    return {"label": name.replace("Pade", "Padé"), "linestyle": "-." if "Pade" in name else "--"}


def plot_series(
    state: State,
    *,
    theta_A: Any,
    theta_B: Any,
    rho: Sequence[Any] | None = None,
    orders: Sequence[int] = (0, 1, 2),
    pade_orders: Sequence[int] = (),
    model: Model = None,
    ax: Axes | None = None,
) -> Axes:
    """The exact probability against ρ, with truncations of its series and Padé approximants."""
    _pyplot()
    require_state(state)
    rhos: Any = [f"{x:.4g}" for x in np.geomspace(1, 1000, 46)] if rho is None else rho
    study = accuracy(
        state,
        theta_A=theta_A,
        theta_B=theta_B,
        rho=rhos,
        orders=orders,
        pade_orders=pade_orders,
        model=model,
    )
    ax, exact = _axes(ax), study.exact[0]
    ax.plot(study.rhos, exact, color="black", linewidth=2, label="exact")
    for name, values in study.approximations.items():
        ax.plot(study.rhos, values[0], **_curve(name))
    room = 0.35 * (np.ptp(exact) or exact[0])  # the truncations run off to infinity at small ρ
    ax.set(
        xscale="log",
        xlabel=_RHO,
        ylabel="probability",
        ylim=(exact.min() - room, exact.max() + room),
    )
    ax.legend()
    return ax


def plot_errors(study: Accuracy, *, quantile: float = 0.5, ax: Axes | None = None) -> Axes:
    """A quantile, across the states of an :func:`accuracy` study, of each relative error."""
    ax = _axes(ax)
    for name, errors in study.errors.items():
        ax.plot(study.rhos, np.quantile(errors, quantile, axis=0, method="higher"), **_curve(name))
    which = {0.5: "median", 1: "largest"}.get(quantile, f"{quantile:.0%} quantile of")
    label = f"{which} relative error" if len(study.states) > 1 else "relative error"
    ax.set(xscale="log", yscale="log", xlabel=_RHO, ylabel=label)
    ax.grid(alpha=0.3)
    ax.legend()
    return ax


def plot_likelihood(
    state: State,
    *,
    theta_A: Any,
    theta_B: Any,
    rho: Sequence[Any] | None = None,
    model: Model = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The exact log likelihood of ρ, with a dot at the largest value on the grid."""
    _pyplot()
    grid: Any = (
        [f"{x:.4g}" for x in np.expm1(np.linspace(0, np.log(101), 31))] if rho is None else rho
    )
    rhos = numeric_rates(theta_A, theta_B, grid, 10)[2]
    values = evaluate(state, theta_A=theta_A, theta_B=theta_B, rho=rhos, digits=10, model=model)
    x, logs = np.array(rhos, dtype=float), np.array([float(mpmath.log(v)) for v in values])
    ax = _axes(ax)
    ax.plot(x, logs, "-o", markevery=[int(logs.argmax())], label=label)
    ax.set(xlabel=_RHO, ylabel="log likelihood")
    return ax


def plot_allele_counts(
    a: int = 0,
    b: int = 0,
    c: int = 0,
    *,
    theta_A: Any,
    theta_B: Any,
    rho: Any,
    ax: Axes | None = None,
) -> Axes:
    """p(a, b, c; k, l) as a heat map over k and l."""
    _pyplot()
    ks, ls = (range(min(size, 1), size + 1) for size in locus_sizes(AlleleCounts(a, b, c, 0, 0)))
    rate_A, rate_B, rhos, many = numeric_rates(theta_A, theta_B, rho, 10)
    if many:
        raise InputError("a heat map is for one value of rho")
    allowed = Budget(DEFAULT_BUDGET, "use p0 and p1")
    allowed.require(1e-6 * min(len(ks) * len(ls), 1e9) ** 2.5)
    states = [AlleleCounts(a, b, c, k, l) for l, k in product(ls, ks)]
    (values,) = probabilities(states, (rate_A, rate_B), rhos, 10, None, allowed)
    ax = _axes(ax)
    grid = np.array(values, dtype=float).reshape(len(ls), len(ks))
    mesh = ax.pcolormesh(ks, ls, grid, shading="nearest", cmap="Blues", vmin=0)
    ax.figure.colorbar(mesh, ax=ax, label="probability")
    ax.set(xlabel="alleles at A, $k$", ylabel="alleles at B, $l$", aspect="equal")
    ax.locator_params(integer=True)
    return ax
