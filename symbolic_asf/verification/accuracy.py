"""``accuracy``: how far truncated series and Padé approximants are from the exact probability.

It serves samples that are small enough to solve exactly, at rates of the user's choice. The
project's own study, which goes on to large samples, is in ``verification.study``.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy

from symbolic_asf.algebra.domains import domain_of
from symbolic_asf.arguments import is_listing, whole_number
from symbolic_asf.docstrings import with_shared_arguments
from symbolic_asf.errors import InputError
from symbolic_asf.model import parameters
from symbolic_asf.model.aliases import Rate, Rates
from symbolic_asf.model.enumeration import fully_typed
from symbolic_asf.model.mutation import Model, adapted_state
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.running import timings
from symbolic_asf.running.budget import DEFAULT_BUDGET, budgeted, require_time
from symbolic_asf.solvers.exact.jobs import series_values
from symbolic_asf.solvers.exact.pade_approximants import approximations
from symbolic_asf.solvers.numeric.certified import evaluate_all

DIGITS = 10
SMALLEST_ERROR = 1e-9


@dataclass(frozen=True, repr=False)
class Accuracy:
    """The result of :func:`accuracy`: exact probabilities beside their approximations.

    Each array of probabilities has a row for each state and a column for each ρ.

    Attributes:
        states: The samples or allele counts that were studied.
        rhos: The values of ρ.
        exact: The exact probabilities.
        approximations: The values of each method. The keys are "order 0", "order 1", … for the
            truncated series, and "Pade 2", "Pade 4", … for the Padé approximants.

    >>> study = accuracy(2, theta_A=1, theta_B=1, rho=[10, 100], orders=[1], pade_orders=[2])
    >>> list(study.approximations), study.exact.shape
    (['order 1', 'Pade 2'], (4, 2))
    """

    states: list[State]
    rhos: np.ndarray
    exact: np.ndarray
    approximations: dict[str, np.ndarray]

    @property
    def errors(self) -> dict[str, np.ndarray]:
        """The relative error |approximation / exact − 1|, with the keys of ``approximations``.

        The exact values have 10 digits, so an error below 1e-9 is given as 1e-9.
        """
        return {
            name: np.maximum(abs(values / self.exact - 1), SMALLEST_ERROR)
            for name, values in self.approximations.items()
        }

    def __repr__(self) -> str:
        size = f"{len(self.states):,} states and {len(self.rhos)} values of rho"
        return f"<accuracy of {', '.join(self.approximations)} over {size}>"


def _states(
    states: int | State | Iterable[State], alleles: int | None, model: Model
) -> list[State]:
    if isinstance(states, Sample | AlleleCounts):
        states = [states]
    if not is_listing(states):
        if model is not None:
            raise InputError("under FiniteAlleles, give the samples as a list")
        size = whole_number(states, "the sample size", minimum=2)
        most = size if alleles is None else whole_number(alleles, "alleles", minimum=1)
        require_time(timings.accuracy_study(size, most))
        states = fully_typed(size, most)
    fitted = [adapted_state(state, model) for state in states]
    if len(set(map(type, fitted))) != 1:
        raise InputError("give one or more states, all samples or all allele counts")
    return fitted


def _study(
    cases: list[State],
    rates: tuple[Rate, Rate],
    rho: Rates,
    orders: Sequence[int],
    pade_orders: Sequence[int],
    model: Model,
) -> Accuracy:
    rate_A, rate_B, rhos, _ = parameters.numeric_rates(*rates, rho, DIGITS)
    if not rhos or any(x == 0 or x is sympy.oo for x in rhos):
        raise InputError("the values of rho must be positive and finite")
    highest = max([0, *(whole_number(order, "an order") for order in (*orders, *pade_orders))])
    numbers, thetas = domain_of(rate_A, rate_B)
    exact = np.array(evaluate_all(cases, thetas, rhos, DIGITS, model), dtype=float).T
    if not np.all(exact > 0):
        raise InputError(
            f"{cases[exact.min(axis=1).argmin()]} is too improbable to have a relative error"
        )
    rows = series_values(cases, highest, numbers, thetas, model)
    points = [numbers.convert(x) for x in rhos]
    arrays = approximations(rows, points, orders, pade_orders)
    return Accuracy(cases, np.array(rhos, dtype=float), exact, arrays)


@with_shared_arguments
def accuracy(
    states: int | State | Iterable[State],
    *,
    theta_A: Rate,
    theta_B: Rate,
    rho: Rates,
    orders: Sequence[int] = (0, 1, 2),
    pade_orders: Sequence[int] = (2, 4),
    alleles: int | None = None,
    model: Model = None,
    budget: float | None = DEFAULT_BUDGET,
) -> Accuracy:
    """Measure how far the series in 1/ρ and its Padé approximants are from the exact probability.

    Use it to see which order is enough for small samples at your own rates.

    Args:
        states: A ``Sample`` or ``AlleleCounts``, a list of them, or a size n. A size means every
            fully typed sample of n gametes, up to the names of the alleles.
        theta_A: The mutation rate θ = 4Nu at locus A, as a number.
        theta_B: The mutation rate θ = 4Nu at locus B, as a number.
        rho: The values of the recombination rate ρ = 4Nr to compare at, all positive and finite.
        orders: The truncations to compare, each given by the highest power of 1/ρ that it keeps.
        pade_orders: The Padé approximants to compare, each given as the ``order`` of ``pade``.
        alleles: The most alleles that a locus may have, if ``states`` is a size.

    Returns:
        An :class:`Accuracy`, which ``plot_errors`` can draw.

    >>> study = accuracy(3, theta_A=1, theta_B=1, rho=[10, 100])
    >>> len(study.states), study.errors["order 2"].max(axis=0).round(4)
    (10, array([0.1296, 0.0006]))
    """
    with budgeted(budget, "use a smaller sample, or fewer alleles or values of rho"):
        cases = _states(states, alleles, model)
        return _study(cases, (theta_A, theta_B), rho, orders, pade_orders, model)
