"""Turning the text of command-line options into matrices, samples, rates and mutation models.

People type a matrix as 2,1;0,1, or paste it from Python or Mathematica. All of those are read here,
without evaluating the text.
"""

from __future__ import annotations

import csv
import re
import reprlib
from typing import TYPE_CHECKING, TypedDict

from symbolic_asf.errors import InputError
from symbolic_asf.numerals import require_separate_numbers, warn_if_one_number

if TYPE_CHECKING:
    import sympy

    from symbolic_asf.model.aliases import Rate
    from symbolic_asf.model.mutation import Model
    from symbolic_asf.model.states import State

_WRAPPER = re.compile(r"(?:\w+\.)?(?:array|Matrix)(?=\()")
_SYMBOLS = "theta", "theta_A", "theta_B", "rho"


def matrix(text: str, option: str) -> list[list[str]]:
    """The entries of 2,1;0,1 or 2 1; 0 1 or [[2,1],[0,1]] or {{2,1},{0,1}}, or of lines of text.

    >>> matrix("{{2, 1}, {0, 1}}", "-c") == matrix("2 1; 0 1", "-c") == [["2", "1"], ["0", "1"]]
    True
    """
    require_separate_numbers(text, option)
    bare = _WRAPPER.sub("", text.strip()).translate(str.maketrans("{(})", "[[]]"))
    body = re.sub(r"\]\s*[,;]?\s*\[", ";", bare).strip("[] \t\r\n,;")
    lines = re.split(r"\s*;\s*|\s*[\r\n]\s*", re.sub(r"[ \t]*/[ \t]*", "/", body))
    rows = [re.split(r"\s*,\s*|\s+", line.strip()) for line in lines]
    sound = all(entry and not {"[", "]"} & set(entry) for row in rows for entry in row)
    if not sound or bare.count("[") != bare.count("]"):
        raise InputError(f"cannot read {option} {reprlib.repr(text)}: write rows as in '2,1;0,1'")
    return rows


def numbers(texts: list[str], option: str) -> list[str]:
    """The values of an option that takes a list, and may be repeated."""
    for text in texts:
        warn_if_one_number(text, option)
    return [x for text in texts for row in matrix(text, option) for x in row]


def missing_codes(texts: list[str] | None) -> list[str] | None:
    """The labels given to --missing, between commas. A label that has a comma is quoted.

    >>> missing_codes(["0,LNF", '"1,1"']), missing_codes([""]), missing_codes(None)
    (['0', 'LNF', '1,1'], [], None)
    """
    return (
        [x for text in texts for row in csv.reader(text.splitlines()) for x in row]
        if texts
        else None
    )


def _count(entry: str, option: str) -> int:
    if not re.fullmatch(r"[+-]?[0-9]{1,100}(\.0*)?", entry):
        raise InputError(f"a count in {option} must be a whole number, not {reprlib.repr(entry)}")
    return int(entry.partition(".")[0])


def _counts(text: str | None, option: str) -> int | list[list[int]]:
    if text is None:
        return 0
    rows = [[_count(entry, option) for entry in row] for row in matrix(text, option)]
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def state(a: str | None, b: str | None, c: str | None, k: int | None, l: int | None) -> State:
    """A sample, or allele counts if ``k`` and ``l`` are given."""
    from symbolic_asf.model.states import AlleleCounts, Sample

    if a is b is c is None:
        raise InputError("no sample was given: use -c, -a or -b, as in -c '2,1;0,1'")
    counts = [_counts(text, option) for text, option in ((a, "-a"), (b, "-b"), (c, "-c"))]
    if k is l is None:
        return Sample(*counts)
    totals = [x for x in counts if isinstance(x, int)]
    if k is None or l is None or totals != counts:
        raise InputError("allele counts need both -k and -l, and a single number for -a, -b and -c")
    return AlleleCounts(totals[0], totals[1], totals[2], k, l)


def rate(text: str | None) -> Rate | None:
    """A number as text, for the library to read, or one of a few names as a symbol."""
    import sympy

    return sympy.Symbol(text) if text in _SYMBOLS else text


def expansion_point(text: str) -> tuple[sympy.Symbol, sympy.Expr]:
    """The symbol and the point that are given to --around.

    >>> expansion_point("rho=0"), expansion_point("theta_A = 1/2"), expansion_point("rho=inf")
    ((rho, 0), (theta_A, 1/2), (rho, oo))
    """
    import sympy

    from symbolic_asf.model.parameters import exact

    name, equals, point = (part.strip() for part in text.partition("="))
    # A symbol may also be spelled as its option is, as in theta-a.
    symbol = {x.lower(): x for x in _SYMBOLS}.get(name.lower().replace("-", "_"))
    if not (symbol and equals):
        raise InputError(
            f"cannot read --around {reprlib.repr(text)}: write rho, theta_A or theta_B, then = "
            "and a number or inf, as in --around rho=0"
        )
    value = exact(point, "the point in --around")
    if not value.is_extended_nonnegative:
        raise InputError(
            f"the point in --around must be 0, positive or inf, not {reprlib.repr(point)}"
        )
    return sympy.Symbol(symbol), value


class Mutation(TypedDict):
    """The keywords that say how alleles mutate."""

    theta_A: Rate | None
    theta_B: Rate | None
    model: Model


def mutation(
    theta: str | None, theta_a: str | None, theta_b: str | None, p_a: str | None, p_b: str | None
) -> Mutation:
    """The keywords theta_A, theta_B and model."""
    from symbolic_asf.model.mutation import FiniteAlleles

    if theta is not None:
        if theta_a is not None or theta_b is not None:
            raise InputError("--theta sets both rates, so leave out --theta-a and --theta-b")
        theta_a = theta_b = theta
    if (p_a is None) != (p_b is None):
        raise InputError("a finite-alleles model needs both --p-a and --p-b")
    model = (
        None
        if p_a is None or p_b is None
        else FiniteAlleles(matrix(p_a, "--p-a"), matrix(p_b, "--p-b"))
    )
    return {"theta_A": rate(theta_a), "theta_B": rate(theta_b), "model": model}
