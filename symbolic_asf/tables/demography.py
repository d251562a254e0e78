"""The history of population size for a table, from the user's arguments or from a file.

Users give sizes relative to N or as individuals, and times in units of 2N generations, in
generations or in years. This module scales them all to the first of these, warns where the numbers
look as if they were in other units, and can print how they were understood.
"""

from __future__ import annotations

import os
from dataclasses import dataclass
from fractions import Fraction

from symbolic_asf.errors import InputError, warn_of_input
from symbolic_asf.model.aliases import Rate, Rates
from symbolic_asf.tables.files.histories import read_history_file
from symbolic_asf.tables.history import CONSTANT, History, positive, read_history

_RANGE = 10**30
# Sizes that are all above the first are hardly relative to N. Sizes that are all below it, with
# one below the second, are hardly numbers of individuals.
_INDIVIDUALS, _FEW_INDIVIDUALS = 500, 20
_FEW_GENERATIONS, _LONG_AGO = 10, 100
_GIVE_MU = "for individuals and generations, give mu (--mu)"


@dataclass(frozen=True)
class Demography:
    """A scaled history, how its source was read, and N if a mutation rate fixes it."""

    history: History
    source: str = ""
    reference: Fraction | None = None

    def __str__(self) -> str:
        sizes, starts = self.history.sizes, (Fraction(0), *self.history.times)
        columns = {"from (2N generations)": starts, "size (N)": sizes}
        lines = [f"Size history {self.source}"]
        if N := self.reference:
            lines.append(f"N = theta / (4 mu) = {float(N):.6g} diploid individuals.")
            columns["from (generations ago)"] = tuple(2 * N * x for x in starts)
            columns["size (individuals)"] = tuple(N * x for x in sizes)
        lines.append("".join(f"{name:>{len(name) + 4}}" for name in columns))
        for k in range(len(sizes)):
            lines.append("".join(f"{float(x[k]):{len(y) + 4}.6g}" for y, x in columns.items()))
        return "\n".join(lines)


def _warn_of_units(given: History, absolute: bool) -> None:
    doubt = None
    if absolute and max(given.sizes) < _INDIVIDUALS and min(given.sizes) < _FEW_INDIVIDUALS:
        doubt = "with mu (--mu), sizes are numbers of individuals, but these look relative to N"
    elif absolute and given.times and given.times[-1] < _FEW_GENERATIONS:
        doubt = "with mu (--mu), times are generations, but these look like units of 2N"
    elif not absolute and min(given.sizes) > _INDIVIDUALS:
        doubt = f"sizes are relative to N, but these look like numbers of individuals; {_GIVE_MU}"
    elif not absolute and given.times and given.times[0] > _LONG_AGO * max(given.sizes):
        doubt = f"times are in units of 2N generations, but these look like generations; {_GIVE_MU}"
    if doubt:
        warn_of_input(doubt)


def demography(
    theta: Fraction,
    mu: Fraction | None,
    sizes: Rates | None,
    times: Rates | None,
    file: str | os.PathLike[str] | None,
    generation_time: Rate | None,
    population: str | int | None,
) -> Demography:
    """Read the arguments of ``table`` that have these names; ``file`` is its ``history``."""
    listed = sizes is not None or times is not None
    years = None if generation_time is None else positive(generation_time, "the generation time")
    if years and not (mu and (listed or file is not None)):
        raise InputError("a generation time is for a history in years, which needs mu (--mu) too")
    if population is not None and file is None:
        raise InputError("population (--population) names one of those in a history file")
    if file is not None:
        if listed:
            raise InputError("give either a history file or sizes and times, not both")
        if mu is None:
            raise InputError("a history file needs mu (--mu), the mutation rate per generation")
        name = None if population is None else str(population).strip()
        program, given, notes = read_history_file(file, mu, name)
        source = "\n".join([f"from {program}'s file {os.fspath(file)}", *notes])
        if program == "MSMC" and years:
            warn_of_input("MSMC's times are not in years, so the generation time is not used")
            years = None
        elif program == "SMC++" and not years:
            source += "\nTimes are read as generations. If they are years, give --generation-time."
    elif listed:
        given, source = read_history(sizes, times), "as given"
    else:
        return Demography(CONSTANT)
    _warn_of_units(given, absolute=mu is not None)
    if years:
        source += f"\nTimes are read as years, {float(years):g} to a generation."
    N = theta / (4 * mu) if mu else None
    history = given.divided(N, 2 * N * (years or 1)) if N else given
    if not all(1 < x * _RANGE < _RANGE**2 for x in history.sizes + history.times):
        raise InputError("scaled sizes and times must lie between 1e-30 and 1e30")
    return Demography(history, source, N)
