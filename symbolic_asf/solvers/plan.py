"""The first step of a solver: choose the recursion, judge the job's size, and list its states.

The *states* are all the samples on whose probabilities the answer depends. Their number is
estimated before they are listed, so that a hopeless job is refused at once.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property

from symbolic_asf.model.mutation import Model
from symbolic_asf.model.states import State, locus_sizes
from symbolic_asf.recursions import recursion_for
from symbolic_asf.recursions.base import Parameter, Size
from symbolic_asf.recursions.exploring import explore
from symbolic_asf.recursions.graph import Graph
from symbolic_asf.recursions.paper import census
from symbolic_asf.running.budget import require_memory, require_time, seconds_left
from symbolic_asf.solvers import cost


class Plan:
    """The recursion and the estimated work for finding the probabilities of ``states``.

    ``rates`` are θA, θB and ρ. Only which of them are zero matters, since an event of rate zero
    leads to no further states. With an ``order``, the plan is for the series in 1/ρ up to that
    order, and ρ is left out of ``rates``.
    """

    def __init__(
        self,
        states: Sequence[State],
        model: Model,
        rates: Sequence[object],
        *,
        order: int | None = None,
        reduced: bool = True,
    ) -> None:
        self.states, self.model, self.order = states, model, order
        self.recursion = recursion_for(list(states), model, reduced=reduced)
        self.largest = max(states, key=lambda state: sum(locus_sizes(state)))
        named = zip(list(Parameter)[1:], rates, strict=False)
        self.vanishing = [parameter for parameter, rate in named if not rate]

    @cached_property
    def size(self) -> Size:
        """Roughly how many states there are."""
        if Parameter.RHO in self.vanishing:
            return census.without_recombination(self.largest)
        return self.recursion.estimate(self.largest, self.order)

    @property
    def listing_seconds(self) -> float:
        """A lower bound on the time that it takes to find the states."""
        return cost.listing(self.largest, self.recursion, self.size)

    def graph(self, solving: Callable[[State, Size], float]) -> Graph:
        """List the states and the terms of their equations, or refuse the job as too large.

        ``solving`` gives a lower bound on the seconds that the solver will then take.
        """

        def on_growth(count: int) -> None:
            # The estimate can fall short, and then the states found so far are a better one.
            if count > self.size.states:
                found = self.size._replace(states=count)
                require_time(solving(self.largest, found))
                require_memory(cost.graph_bytes(self.recursion, found))

        if limited := seconds_left() < math.inf:
            require_time(self.listing_seconds + solving(self.largest, self.size))
            require_memory(cost.graph_bytes(self.recursion, self.size))
        return explore(
            self.recursion,
            self.states,
            order=self.order,
            vanishing=self.vanishing,
            on_growth=on_growth if limited else None,
        )
