"""A history of population size: a few stretches of time, called epochs, each of constant size."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from symbolic_asf.errors import InputError
from symbolic_asf.model.aliases import Rate, Rates
from symbolic_asf.model.parameters import numeric_rate, theta_A
from symbolic_asf.tables.grid import listed, number_list


@dataclass(frozen=True)
class History:
    """Sizes relative to the N in θ and ρ, the present first, and the times of the changes.

    Times are in units of 2N generations. The last size holds for ever.
    """

    sizes: tuple[Fraction, ...] = (Fraction(1),)
    times: tuple[Fraction, ...] = ()

    @cached_property
    def lengths(self) -> list[float]:
        """How long each epoch lasts."""
        return [*(float(y - x) for x, y in pairwise((Fraction(0), *self.times))), math.inf]

    def divided(self, size: Fraction, time: Fraction) -> History:
        """The same history in other units."""
        return History(tuple(x / size for x in self.sizes), tuple(x / time for x in self.times))

    def __str__(self) -> str:
        return f"sizes={','.join(map(str, self.sizes))} times={','.join(map(str, self.times))}"


CONSTANT = History()


def positive(value: Rate, name: str) -> Fraction:
    """A positive number, exactly."""
    number = numeric_rate(value, theta_A, 30, name)
    if not number:
        raise InputError(f"{name} must be positive, not 0")
    return Fraction(number.p, number.q)


def _positive_numbers(values: Rates | None, name: str) -> tuple[Fraction, ...]:
    given = number_list(values, f"the {name}") if isinstance(values, str) else listed(values)
    return () if values is None else tuple(positive(x, f"each of the {name}") for x in given)


def read_history(sizes: Rates | None, times: Rates | None) -> History:
    """The sizes and times that a user gave, checked, in the units that they were given in.

    >>> print(read_history([100, 0.1, 1], "0.5,0.58"))
    sizes=100,1/10,1 times=1/2,29/50
    """
    all_sizes, changes = (
        _positive_numbers(sizes, "sizes"),
        _positive_numbers(times, "times of change"),
    )
    if len(all_sizes) != len(changes) + 1:
        raise InputError(
            "a history has one more size than times, since each time ends an epoch and the last "
            f"size holds for ever; this has {len(all_sizes)} and {len(changes)}"
        )
    for earlier, later in pairwise(changes):
        if later <= earlier:
            raise InputError(
                "times must increase, going back from the present, "
                f"but {float(later):g} follows {float(earlier):g}"
            )
    return History(all_sizes, changes)
