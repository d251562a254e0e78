"""A population size that is constant within each of a number of epochs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

from symbolic_asf.arguments import is_listing
from symbolic_asf.errors import InputError
from symbolic_asf.model.aliases import Rate, Rates
from symbolic_asf.model.parameters import numeric_rate, theta_A
from symbolic_asf.tables.grid import number_list

_RANGE = 10**30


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

    def __str__(self) -> str:
        return f"sizes={','.join(map(str, self.sizes))} times={','.join(map(str, self.times))}"


CONSTANT = History()


def positive(value: Rate, name: str) -> Fraction:
    """A positive number, exactly."""
    number = numeric_rate(value, theta_A, 30, name)
    if not number:
        raise InputError(f"{name} must be positive, not 0")
    return Fraction(number.p, number.q)


def _numbers(values: Rates | None, name: str) -> tuple[Fraction, ...]:
    if isinstance(values, str):
        values = number_list(values)
    if values is None:
        return ()
    many = is_listing(values) and getattr(values, "shape", None) != ()
    return tuple(positive(x, f"each of the {name}") for x in (values if many else [values]))


def read_history(
    sizes: Rates | None, times: Rates | None, reference: Fraction | None = None
) -> History:
    """The history that a user gave. With a ``reference`` N, it is in individuals and generations.

    >>> print(read_history([100, 0.1, 1], "0.5,0.58"))
    sizes=100,1/10,1 times=1/2,29/50
    """
    if sizes is None and times is None:
        return CONSTANT
    all_sizes, changes = _numbers(sizes, "sizes"), _numbers(times, "times (leave out the present)")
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
    if reference:
        all_sizes = tuple(x / reference for x in all_sizes)
        changes = tuple(x / (2 * reference) for x in changes)
    if not all(1 < x * _RANGE < _RANGE**2 for x in all_sizes + changes):
        raise InputError("scaled sizes and times must lie between 1e-30 and 1e30")
    return History(all_sizes, changes)
