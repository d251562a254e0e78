"""The states that obey a hypothesis such as ``where={K: 1, total_c: 2}``."""

from __future__ import annotations

from collections import Counter

from symbolic_asf.derivation.kernel.expressions.hypothesis import Hypothesis
from symbolic_asf.model.mutation import Model
from symbolic_asf.model.states import AlleleCounts, Sample, State


def obeys(hypothesis: Hypothesis, model: Model, state: State) -> bool:
    """Whether a state has the values given.

    K and L count the alleles that are present, or under finite alleles all those of the model.
    """
    pairs = list(zip(hypothesis.totals, state.totals, strict=True))
    if isinstance(state, Sample):
        alleles = (len(x) if model else sum(map(bool, x)) for x in state.margins)
        given = (hypothesis.K, hypothesis.L) if model else hypothesis.alleles
        pairs += zip(given, alleles, strict=True)
    return all(wanted in (None, value) for wanted, value in pairs)


def nearest(hypothesis: Hypothesis, state: State) -> State:
    """A state that obeys the hypothesis, and otherwise differs little from the one given."""
    if not hypothesis or obeys(hypothesis, None, state):
        return state
    given = hypothesis.totals
    totals = [x if y is None else y for x, y in zip(state.totals, given, strict=True)]
    for side, alleles in enumerate(hypothesis.alleles):
        if free := [kind for kind in (2, side) if given[kind] is None]:  # room for every allele
            totals[free[0]] += max((alleles or 0) - totals[side] - totals[2], 0)
    if not any(totals):
        totals[given.index(None)] = 1
    if isinstance(state, AlleleCounts):
        sizes = totals[0] + totals[2], totals[1] + totals[2]
        k, l = (min(max(x, 1), size) for x, size in zip((state.k, state.l), sizes, strict=True))
        return AlleleCounts(totals[0], totals[1], totals[2], k, l)
    kinds: list[list[list[int | None]]] = [
        [[i, None] for i, count in enumerate(state.a) for _ in range(count)] or [[0, None]],
        [[None, j] for j, count in enumerate(state.b) for _ in range(count)] or [[None, 0]],
        [[i, j] for i, row in enumerate(state.c) for j, x in enumerate(row) for _ in range(x)]
        or [[0, 0]],
    ]
    # Further gametes repeat the first, which keeps the sample's series quick to find.
    gametes = [
        list(kind[place] if place < len(kind) else kind[0])
        for kind, total in zip(kinds, totals, strict=True)
        for place in range(total)
    ]
    for side, alleles in enumerate(hypothesis.alleles):
        if alleles is not None:
            _relabel([x for x in gametes if x[side] is not None], side, alleles)
    return Sample.from_haplotypes([tuple(gamete) for gamete in gametes], missing=[])


def _relabel(gametes: list[list[int | None]], side: int, alleles: int) -> None:
    """Change the alleles of gametes that are typed at a locus, until it has so many."""
    labels = list(dict.fromkeys(gamete[side] for gamete in gametes))
    for gamete in gametes:
        gamete[side] = min(labels.index(gamete[side]), alleles - 1)
    copies = Counter(gamete[side] for gamete in gametes)
    for gamete in reversed(gametes):
        if len(copies) < alleles and copies[gamete[side]] > 1:
            copies[gamete[side]] -= 1
            gamete[side] = len(copies)
            copies[gamete[side]] = 1
