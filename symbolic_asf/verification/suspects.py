"""The states at which a formula that was not proved is most likely to be wrong."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import product

import sympy

from symbolic_asf.derivation.kernel.expressions.normal_form import Pattern
from symbolic_asf.derivation.kernel.graphs import union
from symbolic_asf.formulas.diagrams import SIDES
from symbolic_asf.model import enumeration
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.verification.labellings import labellings

_MOST_PATTERNS, _LARGEST = 8, 40


def _shaped_like(pattern: Pattern) -> Sample:
    """A sample with a gamete for each edge, and the margins that the deltas ask for."""
    graph = union(pattern.pieces)
    only = [
        [
            max(taken, 1, *(x.point + (x.kind != "delta") for x in function), degree) - degree
            for (function, taken), degree in zip(graph.vertices(s), graph.degrees(s), strict=True)
        ]
        or [1]
        for s in SIDES
    ]
    c = [[graph.edges.count((i, j)) for j in range(len(only[1]))] for i in range(len(only[0]))]
    return Sample(only[0], only[1], c)


def _with_a_count(size: int, of_counts: bool) -> list[State]:
    if of_counts:
        shapes = (0, 0, size), (size, 0, 2), (0, size, 2)
        return [AlleleCounts(*x, k, l) for x in shapes for k, l in product({1, 2, size}, repeat=2)]
    return [
        Sample(c=size),
        *(Sample(a, b, 2) for a, b in ((size, 0), (0, size), (size - 2, size - 2))),
        Sample(c=[[size, 0], [0, 1]]),
        Sample(c=[[size - 1, 1], [1, 0]]),
    ]


def suspects(
    expression: sympy.Expr, of_counts: bool, patterns: Sequence[Pattern] | None
) -> Iterator[list[Sequence[State]]]:
    """Groups of states, the cheapest first.

    ``patterns`` are the sums that did not cancel. If the kernel could not read the expression it
    may depend on the order of the alleles, so each sample comes with its labellings.
    """
    seen: set[State] = set()

    def fresh(states: Sequence[State]) -> Iterator[list[Sequence[State]]]:
        new = [state for state in dict.fromkeys(states) if state not in seen]
        seen.update(new)
        if new:
            yield [
                labellings(x) if patterns is None and isinstance(x, Sample) else [x] for x in new
            ]

    small = enumeration.allele_counts if of_counts else enumeration.samples
    yield from fresh(small(2))
    yield from fresh(
        [AlleleCounts(0, 0, c, 1, 1) if of_counts else Sample(c=c) for c in range(3, 9)]
    )
    yield from fresh(small(3))
    shaped = sorted(set(map(_shaped_like, patterns or ())), key=enumeration.size_order)
    for sample in shaped[:_MOST_PATTERNS]:
        yield from fresh([sample])
    for size in range(4, 9):
        yield from fresh(_with_a_count(size, of_counts))
    yield from fresh(small(4))
    named = sorted(abs(int(x)) for x in expression.atoms(sympy.Integer) if 7 < abs(x) < _LARGEST)
    for size in (x + more for x in named for more in (0, 1)):
        yield from fresh(_with_a_count(size, of_counts))
