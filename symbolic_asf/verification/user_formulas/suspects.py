"""Where to look for a counterexample to a formula that the prover could not prove.

The states are small ones, ones shaped like the terms that failed to cancel, and ones with a large
count. Each is first changed, if need be, so that it obeys the user's hypothesis.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

import sympy

from symbolic_asf.derivation.kernel.expressions.deciding import Difference
from symbolic_asf.derivation.kernel.expressions.explicit_counts import Case
from symbolic_asf.derivation.kernel.expressions.hypothesis import Hypothesis
from symbolic_asf.derivation.kernel.expressions.normal_form import Pattern
from symbolic_asf.derivation.kernel.graphs import union
from symbolic_asf.formulas.diagrams import SIDES
from symbolic_asf.model import enumeration
from symbolic_asf.model.states import AlleleCounts, Sample, State
from symbolic_asf.verification.user_formulas.hypotheses import nearest
from symbolic_asf.verification.user_formulas.labellings import labellings

_MOST_PATTERNS, _LARGEST = 8, 40


def _shaped_like(pattern: Pattern) -> Sample:
    """A sample with a gamete for each edge, and the margins that the deltas ask for."""
    graph = union(pattern.pieces)
    only = [
        [
            max(taken, 1, *(x.point + (x.kind != "delta") for x in function), degree) - degree
            for (function, taken, _), degree in zip(
                graph.vertices(s), graph.degrees(s), strict=True
            )
        ]
        or [1]
        for s in SIDES
    ]
    c = [[graph.edges.count((i, j)) for j in range(len(only[1]))] for i in range(len(only[0]))]
    return Sample(only[0], only[1], c)


def _in_case(case: Case) -> list[State]:
    """The least sample of a case of explicit counts, and some larger ones."""
    K, L = max(case)[0], max(j for _, j in case)

    def sample(more: Mapping[tuple[int, int], int]) -> Sample:
        counts = {cell: x.least + x.is_open * more.get(cell, 0) for cell, x in case.items()}
        rows, columns = range(1, K + 1), range(1, L + 1)
        linked = [[counts[i, j] for j in columns] for i in rows]
        return Sample([counts[i, 0] for i in rows], [counts[0, j] for j in columns], linked)

    steps = [{}, *({cell: 1} for cell in case), *(dict.fromkeys(case, x) for x in (1, 2))]
    return [sample(more) for more in steps]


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
    expression: sympy.Expr, of_counts: bool, hypothesis: Hypothesis, left: Difference | None
) -> Iterator[list[Sequence[State]]]:
    """Groups of states, the cheapest first.

    ``left`` is what did not cancel, or ``None`` if the kernel could not read the expression. Where
    the expression may depend on the order of the alleles, each sample comes in several orders.
    """
    seen: set[State] = set()
    patterns = left.patterns if left else ()
    labels = (x for y in patterns for piece in y.pieces for s in SIDES for x in piece.vertices(s))
    in_order = not patterns or any(label.name for label in labels)

    def fresh(states: Sequence[State]) -> Iterator[list[Sequence[State]]]:
        new = [
            state
            for state in dict.fromkeys(nearest(hypothesis, x) for x in states)
            if state not in seen
        ]
        seen.update(new)
        if new:
            yield [labellings(x) if in_order and isinstance(x, Sample) else [x] for x in new]

    small = enumeration.allele_counts if of_counts else enumeration.samples
    yield from fresh(small(2))
    yield from fresh(
        [AlleleCounts(0, 0, c, 1, 1) if of_counts else Sample(c=c) for c in range(3, 9)]
    )
    yield from fresh(small(3))
    for state in _in_case(left.case) if left and left.case else ():
        yield from fresh([state])
    shaped = sorted(set(map(_shaped_like, patterns)), key=enumeration.size_order)
    for sample in shaped[:_MOST_PATTERNS]:
        yield from fresh([sample])
    for size in range(4, 9):
        yield from fresh(_with_a_count(size, of_counts))
    yield from fresh(small(4))
    named = sorted(abs(int(x)) for x in expression.atoms(sympy.Integer) if 7 < abs(x) < _LARGEST)
    for size in (x + more for x in named for more in (0, 1)):
        yield from fresh(_with_a_count(size, of_counts))
