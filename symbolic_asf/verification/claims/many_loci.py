"""The claims about three loci and more: the kernel's proofs, and sweeps against ``series``.

A proof here is about ``with_any_splits``, which has a split for every partition of the loci at a
rate that is a symbol. So it covers crossovers, gene conversion and any other splits at once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import sympy

from symbolic_asf.algebra.domains import Element
from symbolic_asf.derivation import brackets
from symbolic_asf.derivation.api import derive
from symbolic_asf.derivation.kernel import NotUnderstoodError
from symbolic_asf.derivation.many_loci import statements
from symbolic_asf.derivation.many_loci.expansion import expansion_of
from symbolic_asf.events import Coalescence, Mutation, Split
from symbolic_asf.model.gametes import Gametes
from symbolic_asf.model.parameters import rho
from symbolic_asf.process import Process
from symbolic_asf.solvers.api import series
from symbolic_asf.verification.claims.base import Claim, Evidence, Task
from symbolic_asf.verification.outcomes import Outcome

# Parent-independent mutation at B, gene conversion, and a split into three.
_THREE_LOCI = Process(
    Coalescence(),
    Mutation("A", "3/7"),
    Mutation("B", "11/5", [["1/6", "5/6"]] * 2),
    Mutation("C", "2/3"),
    Split("A|BC", rho),
    Split("AB|C", 3 * rho / 2),
    Split("B|AC", rho / 3),
    Split("A|B|C", rho / 5),
)
# The last two splits divide {A, B} and {C, D} at once, which no crossover does.
_FOUR_LOCI = Process(
    Coalescence(),
    *map(Mutation, "ABCD", ["3/7", "11/5", "2/3", "1/2"]),
    Split("A|BCD", rho),
    Split("AB|CD", 3 * rho / 2),
    Split("ABC|D", 2 * rho),
    Split("AD|BC", rho / 3),
    Split("AC|B|D", rho / 5),
)
_AT_THREE = [
    ["000", "000", "00*", "00*"],  # Two pairs that coalesce can have the same allele.
    ["00*", "*00", "0*0", "1*1"],
    ["000", "000", "011"],
    ["000", "010", "0*0", "*1*", "1*0"],
]
_AT_FOUR = [["0000", "0000"], ["0000", "00**", "**00"], ["0000", "0000", "0101", "*0*0"]]


def _compared(ours: Mapping[object, Element], stated: Mapping[object, Element]) -> Outcome:
    keys = ours.keys() | stated.keys()
    return Outcome(len(keys), sum(bool(ours.get(x, 0) - stated.get(x, 0)) for x in keys))


def is_the_statement(order: int, process: Process) -> Outcome:
    """Whether the formula that the kernel proves for a process is the one in ``statements``."""
    expansion = expansion_of(process)
    events = expansion.events
    try:
        proved = expansion.theorem(order).formulas[order]
    except NotUnderstoodError:
        return Outcome(1, 1)
    if order == 1:
        return _compared(proved, statements.first_order(events))  # type: ignore[arg-type]
    stated = brackets.in_blocks(events, statements.second_order(events))
    pairs = _compared(expansion.in_pairs(2) or {}, statements.weights_of_pairs(events, 2))  # type: ignore[arg-type]
    return _compared(proved, stated) + pairs  # type: ignore[arg-type]


def holds_for_any_splits(order: int, loci: int) -> Outcome:
    """The same, for all splits of so many loci at once."""
    return is_the_statement(order, statements.with_any_splits(loci))


def _third_order() -> Outcome:
    expansion = expansion_of(statements.with_any_splits(3))
    try:
        terms = len(expansion.theorem(3).formulas[3])
    except NotUnderstoodError:
        return Outcome(1, 1)
    stated = statements.weights_of_pairs(expansion.events, 3)
    return Outcome(terms) + _compared(expansion.in_pairs(3) or {}, stated)  # type: ignore[arg-type]


def _against_series(process: Process, order: int, samples: Iterable[list[str]]) -> Outcome:
    formulas, outcome = [derive(m, process=process) for m in range(order + 1)], Outcome()
    for sample in map(Gametes, samples):
        expected: list[sympy.Expr] = list(series(sample, order, process=process))
        outcome += Outcome(1, int(expected != [formula(sample) for formula in formulas]))
    return outcome


def _up_to_loci(order: int) -> Callable[[int], list[Task]]:
    return lambda most: [partial(holds_for_any_splits, order, loci) for loci in range(2, most + 1)]


def _sweep(size: int) -> list[Task]:
    return [partial(_against_series, _THREE_LOCI, 2, _AT_THREE[:size])]


_WHERE = "beyond two loci"
_ALL = (
    "any splits, all numbers of alleles and all counts, under infinite alleles or "
    "parent-independent mutation; the cases are terms"
)
CLAIMS = [
    Claim(
        "loci-q1-proof",
        _WHERE,
        "the derived first order is Bhaskar and Song's",
        f"2 to {{size}} loci, {_ALL}",
        _up_to_loci(1),
        (4, 6),
        Evidence.PROVED,
    ),
    Claim(
        "loci-q2-proof",
        _WHERE,
        "the second order is the five sums, and its fully split value is a sum over pairs of loci",
        f"2 to {{size}} loci, {_ALL}",
        _up_to_loci(2),
        (3, 4),
        Evidence.PROVED,
    ),
    Claim(
        "loci-q3-proof",
        _WHERE,
        "the third order is derived, and its fully split value is a sum over pairs of loci",
        f"3 loci, {_ALL}",
        lambda _: [_third_order],
        evidence=Evidence.PROVED,
        thorough_only=True,
    ),
    Claim(
        "three-loci",
        _WHERE,
        "orders 0 to 2 at three loci are the recursion's",
        "{size} samples, some partly typed, under one process with gene conversion and with "
        "parent-independent mutation at one locus",
        _sweep,
        (2, 4),
    ),
    Claim(
        "more-loci",
        _WHERE,
        "order 3 at three loci, and order 2 at four, are the recursion's",
        "seven samples, some partly typed, under two processes with splits that are not crossovers",
        lambda _: [
            partial(_against_series, _THREE_LOCI, 3, _AT_THREE),
            partial(_against_series, _FOUR_LOCI, 2, _AT_FOUR),
        ],
        thorough_only=True,
    ),
]
