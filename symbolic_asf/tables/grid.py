"""The values of the recombination rate ρ at which a table is computed, called its grid.

A grid is spelled as in the programs ldpop and LDhelmet: "count,max" for equal steps from 0, or
"start,step,end,step,end…". Values are kept as exact fractions, so that ten steps of 0.1 end at 1.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby, pairwise
from typing import cast

from symbolic_asf.arguments import is_listing
from symbolic_asf.errors import InputError
from symbolic_asf.model.aliases import Rate, Rates
from symbolic_asf.model.parameters import numeric_rate, rho
from symbolic_asf.numerals import require_separate_numbers

_MOST_VALUES = 100_000
_SPELLINGS = 'a grid is "count,max", or "start,step,end" with any further ",step,end"'


def _exact_rho(value: Rate) -> Fraction:
    number = numeric_rate(value, rho, 30)
    if not number.is_Rational:
        raise InputError("the values of rho in a table must be finite")
    return Fraction(number.p, number.q)


def _equal_steps(start: Fraction, step: Fraction, end: Fraction) -> list[Fraction]:
    steps = (end - start) / step if step > 0 else Fraction(0)
    if steps <= 0 or steps.denominator > 1:
        shown = (f"{float(x):g}" for x in (step, start, end))
        raise InputError("steps of {} do not lead up from {} to {} exactly".format(*shown))
    if steps > _MOST_VALUES:
        raise InputError(f"a grid can have at most {_MOST_VALUES:,} steps")
    return [start + step * (k + 1) for k in range(int(steps))]


def _from_numbers(numbers: list[Fraction]) -> list[Fraction]:
    if len(numbers) == 2:
        count, most = numbers
        if count.denominator > 1 or count < 2 or not most:
            raise InputError(
                'in the grid "count,max", count is a whole number over 1 and max is positive'
            )
        numbers = [Fraction(0), most / (count - 1), most]
    if len(numbers) % 2 == 0:
        raise InputError(f"{_SPELLINGS}, but this has {len(numbers)} numbers")
    values = numbers[:1]
    for step, end in zip(numbers[1::2], numbers[2::2], strict=True):
        values += _equal_steps(values[-1], step, end)
    return values


def read_grid(grid: Rates) -> list[Fraction]:
    """The values of ρ, exactly, from either spelling or from a sequence.

    >>> [str(x) for x in read_grid("3,10") + read_grid("0 0.5 1 2 5")]
    ['0', '5', '10', '0', '1/2', '1', '3', '5']
    """
    if isinstance(grid, str):
        return _from_numbers([_exact_rho(part) for part in number_list(grid, "the grid")])
    given = listed(grid)
    values = [_exact_rho(x) for x in given]
    if not values or any(x >= y for x, y in pairwise(values)):
        raise InputError(
            'a sequence must list values of rho in increasing order; "count,max" is given as text'
        )
    return _evened(values) if any(isinstance(x, float) for x in given) else values


def _evened(values: list[Fraction]) -> list[Fraction]:
    """Equal steps from 0, if that is what the values are but for the rounding of floats."""
    last = Fraction(f"{float(values[-1]):.15g}")
    even = [last * k / max(len(values) - 1, 1) for k in range(len(values))]
    close = all(abs(x - y) * 10**14 <= y for x, y in zip(values, even, strict=True))
    return even if close else values


def is_uniform(values: list[Fraction]) -> bool:
    """Whether the grid is of the one kind that LDhat itself reads: equal steps from 0."""
    return values[0] == 0 and len({y - x for x, y in pairwise(values)}) == 1


def header_line(values: list[Fraction]) -> str:
    """The third line of a table's file."""
    if is_uniform(values):
        return f"{len(values)} {float(values[-1])!r}"
    numbers = values[:1]
    for step, stretch in groupby(pairwise(values), lambda pair: pair[1] - pair[0]):
        numbers += [step, list(stretch)[-1][1]]
    return " ".join(repr(float(x)) for x in numbers)


def from_header(fields: Sequence[str]) -> list[Fraction]:
    """The inverse of :func:`header_line`, also for numbers that were added up in floats.

    >>> from_header("0.0 0.1 9.99999999999998 1.0 100.0".split()) == read_grid("0,.1,10,1,100")
    True
    """
    numbers = [tidied(float(_exact_rho(x))) for x in fields]
    for k in range(1, len(numbers) - 1, 2):
        start, step, end = numbers[k - 1 : k + 2]
        steps = round((end - start) / step) if step else 0
        if steps and abs(steps * step - (end - start)) <= step / 1000:
            numbers[k] = (end - start) / steps
    return _from_numbers(numbers)


def tidied(value: float) -> Fraction:
    """The short decimal that ``value`` is but for rounding errors, or else ``value`` itself."""
    short = f"{value:.9g}"
    return Fraction(short if abs(float(short) - value) <= 1e-12 * value else repr(value))


def listed(values: Rates | None) -> list[Rate]:
    """The values of a sequence, or the one value given."""
    many = is_listing(values) and getattr(values, "shape", None) != ()
    return list(cast(Iterable[Rate], values)) if many else [values]


def number_list(text: str, name: str) -> list[str]:
    """Numbers with commas or spaces between them."""
    require_separate_numbers(text, name)
    return re.split(r"\s*,\s*|\s+", text.strip()) if text.strip() else []
